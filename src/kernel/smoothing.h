/* What the loops of kernel smoothing work on. */
#ifndef SPAT_KERNEL_SMOOTHING_H
#define SPAT_KERNEL_SMOOTHING_H

#include <stddef.h>

/* A kernel's shape, which is 1 at the origin. x, y and r are in bandwidths. */
typedef enum {
    SPAT_PROFILE_GAUSSIAN,  /* exp(-r^2 / 2), and 0 from r = 20 */
    SPAT_PROFILE_PARABOLIC, /* 1 - r^2 */
    SPAT_PROFILE_PRODUCT,   /* (1 - x^2) (1 - y^2) */
    SPAT_PROFILE_FLAT       /* 1 up to r = 1; it has a mass, and no sums */
} spat_kernel_profile;

typedef struct {
    spat_kernel_profile profile;
    const double *coord[2], *weight;
    double site[2], per_bandwidth;
} spat_smoothing;

/* A stencil is exp(-r^2) at the nodes nearest to a site, this many along each axis. */
#define SPAT_STENCIL 32
#define SPAT_LATTICE_STEP 0.375 /* bandwidths */

/* Node SPAT_STENCIL / 2 - 1 of each axis is at the origin. */
typedef struct {
    double origin[2], per_step;
    size_t count[2];
    double *values; /* x fastest, with SPAT_STENCIL zeros before and after */
} spat_gauss_lattice;

#endif
