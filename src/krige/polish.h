/* The inside of a median polish. */
#ifndef SPAT_KRIGE_POLISH_H
#define SPAT_KRIGE_POLISH_H

#include "core/memory.h"
#include "spatial/medpolish.h"

typedef struct {
    size_t nlevels;
    double *levels, *effects;
    size_t *starts, *rows; /* the data of each level, as spat_order_by_label() lists them */
} spat_polish_axis;

struct spat_polish {
    spat_pool pool;
    int dim;
    double meridian; /* NaN, or the longitude that the others are unwrapped about */
    double overall;
    spat_polish_axis axes[3];
    double *residuals;
};

/* Sorts the data into the columns, rows and layers of the table. */
spat_status spat_polish_tabulate(spat_polish *polish, const spat_points *pts, spat_grid snap,
                                 const spat_context *ctx, spat_error *err);

/* The number of effects that are free to differ. */
size_t spat_polish_freedom(const spat_polish *polish);

/* The surface at one place. */
double spat_polish_at(const spat_polish *polish, const double coords[3]);

#endif
