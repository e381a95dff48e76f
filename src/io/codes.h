/* Numbers that look like data and probably are not: undeclared codes, and a row of totals. */
#ifndef SPAT_IO_CODES_H
#define SPAT_IO_CODES_H

#include "spatial/points.h"
#include "spatial/table.h"

/* Looks through one column of the points, whose numbers are `stride` apart. */
void spat_warn_of_codes(const spat_points *pts, const double *numbers, size_t stride,
                        const char *column, const spat_context *ctx);

/* Looks at the labels in one row of the batch. */
void spat_warn_of_total(const spat_table *table, size_t row, const spat_context *ctx);

#endif
