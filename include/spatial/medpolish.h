/* Median polish: Cressie (1993), section 3.5, and its weighted form, section 6.2.3. */
#ifndef SPATIAL_MEDPOLISH_H
#define SPATIAL_MEDPOLISH_H

#include "spatial/grid.h"

typedef enum { SPAT_ROWS_FIRST, SPAT_COLUMNS_FIRST } spat_sweep_order;

/* Columns are levels of the first coordinate, rows of the second and layers of the third. */
typedef struct {
    spat_sweep_order first;
    size_t sweeps;  /* passes over all the axes; 0: until nothing changes */
    spat_grid snap; /* each datum goes to the nearest node; zeroed: the data's own lines */
} spat_polish_opts;

typedef struct spat_polish spat_polish;

/* Uses weighted medians if the points have weights. opts may be NULL. */
spat_status spat_polish_fit(const spat_points *pts, const spat_polish_opts *opts,
                            const spat_context *ctx, spat_polish **out, spat_error *err);
void spat_polish_free(spat_polish *polish);

double spat_polish_overall(const spat_polish *polish);

/* The occupied levels of an axis, rising, and their effects. Returns how many there are. */
size_t spat_polish_effects(const spat_polish *polish, int axis, const double **levels,
                           const double **effects);

/* Each datum less the effects of its cell. */
const double *spat_polish_residuals(const spat_polish *polish);

/* The effects interpolated and extrapolated linearly (eq. 3.5.19); NaN at a NaN site. */
void spat_polish_surface(const spat_polish *polish, const spat_points *sites, double *fit);

#endif
