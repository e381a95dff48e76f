/* The share of a kernel that lies in a window, which is Cressie's p_h(s). */
#ifndef SPAT_INTENSITY_MASS_H
#define SPAT_INTENSITY_MASS_H

#include "intensity/lattice.h"
#include "intensity/shapes.h"

/* To rounding, about any site. */
double spat_mass_inside(const spat_window *window, const spat_kernel_shape *shape, double bandwidth,
                        const double site[2]);

/* The same for one bandwidth, and sites of the window. */
typedef struct {
    const spat_window *window;
    const spat_kernel_shape *shape;
    double bandwidth;
    const spat_kernels *kernels;
    const spat_gauss_lattice *lattice; /* NULL: each is integrated */
} spat_masses;

/* Gives them a lattice if that is quicker for so many sites. False if memory ran out. */
bool spat_masses_expect(spat_masses *masses, size_t nsites, const spat_context *ctx,
                        spat_pool *pool);

double spat_masses_at(const spat_masses *masses, const double site[2]);

#endif
