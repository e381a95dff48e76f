/* A column of WKT points, as GIS programs write, gives the table columns x, y and perhaps z. */
#ifndef SPAT_IO_POINTS_WKT_H
#define SPAT_IO_POINTS_WKT_H

#include "io/table.h"

/* Adds the columns, if the rows from `first` on have points and the table has no x or y. */
void spat_layout_points(spat_layout *layout, const spat_sample *sample, size_t first,
                        spat_pool *pool);

/* Fills those cells of the batch. */
spat_status spat_table_split_points(spat_table *table, spat_error *err);

#endif
