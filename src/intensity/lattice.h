/* A Gaussian of deviation h is the convolution of two of deviation h / sqrt(2), and the trapezoid
 * rule gives that integral to rounding: at a step s, its relative error along an axis is
 * 2 exp(-pi^2 h^2 / 2 s^2), which is 1.2e-15, and nodes beyond a stencil hold less than exp(-36) of
 * the peak. So points spread their stencils on a lattice once, and a target gathers one stencil,
 * however wide the kernel is. No term is negative, so nothing cancels. */
#ifndef SPAT_INTENSITY_LATTICE_H
#define SPAT_INTENSITY_LATTICE_H

#include "core/memory.h"
#include "kernel/kernel.h"

/* Of a point's term, as a share of the kernel's peak. */
#define SPAT_LATTICE_ERROR 1e-14

/* A stencil spread with this weight is gathered as the Gaussian profile. */
#define SPAT_LATTICE_UNIT (M_2_PI * SPAT_LATTICE_STEP * SPAT_LATTICE_STEP)

/* The nodes of a lattice that holds the stencil of any site in the box. */
double spat_lattice_size(const spat_box *box, double bandwidth);

/* That lattice, zeroed. NULL if memory ran out. */
spat_gauss_lattice *spat_lattice_new(const spat_box *box, double bandwidth, spat_pool *pool);

#endif
