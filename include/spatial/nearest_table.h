/* Field sheets from files, and the tables of the distance methods. */
#ifndef SPATIAL_NEAREST_TABLE_H
#define SPATIAL_NEAREST_TABLE_H

#include "spatial/nearest.h"
#include "spatial/table.h"
#include "spatial/write.h"

typedef struct {
    size_t n; /* the groups, as they first appear, or 1 */
    spat_sheet *sheets;
    const char *group_column, **group_names; /* NULL without groups */
    void *storage;
} spat_sheets;

/* Reads the columns that are named as the measures are, with x, y and z for x1, y1 and z1. Or
 * `columns` names them all, as in "x1=near,z1=5". The groups are by the column `by`, or else one
 * named sim. Either may be NULL. *out is zeroed after a failure. */
spat_status spat_sheets_read(spat_table *table, const char *columns, const char *by,
                             const spat_context *ctx, spat_sheets *out, spat_error *err);
void spat_sheets_free(spat_sheets *sheets);

/* In these, `group` is a constant column to come first, or NULL, and `number` is as for
 * spat_trial_write(). */

/* point_x,point_y,plant and the measures. */
spat_status spat_sheet_write(spat_writer *writer, const spat_column *group, const spat_sheet *sheet,
                             spat_error *err);

/* The leading columns, then dist, dist2 and so on, and the line of the nearest, as neighbour. */
spat_status spat_nn_neighbours_write(spat_writer *writer, const spat_column *leading,
                                     size_t nleading, const spat_points *pts,
                                     const spat_nn_neighbours *neighbours, spat_error *err);

/* k,ratio,dist,theo, and with simulations lo,hi,p. */
spat_status spat_nn_ratios_write(spat_writer *writer, const spat_column *group, size_t number,
                                 const spat_nn_ratios *ratios, const spat_context *ctx,
                                 spat_error *err);

/* test,statistic,p,theo,n,law,tail,clustering; for the scan, with mean for theo, and then x,y. */
spat_status spat_nn_tests_write(spat_writer *writer, const spat_column *group, size_t number,
                                const spat_nn_tests *tests, const spat_context *ctx,
                                spat_error *err);

/* term,estimate,se,n. */
spat_status spat_nn_intensities_write(spat_writer *writer, const spat_column *group,
                                      const spat_nn_intensities *intensities, spat_error *err);

#endif
