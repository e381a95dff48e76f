/* The table of kernels, each a density with bandwidth 1. */
#ifndef SPAT_INTENSITY_SHAPES_H
#define SPAT_INTENSITY_SHAPES_H

#include "intensity/outline.h"
#include "kernel/smoothing.h"
#include "spatial/intensity.h"

typedef struct {
    spat_kernel_profile profile;
    double peak;   /* the density over the profile */
    double spread; /* the standard deviation along an axis */
    double reach;  /* beyond it the profile is 0, or below 5e-18 */
    bool is_square, is_separable;
    /* Within the reach, the integral of the density from (0, y) to (x, y). */
    spat_antiderivative row;
    /* The mass from 0 to y, over all x. */
    double (*margin)(double y);
} spat_kernel_shape;

const spat_kernel_shape *spat_shape_of(spat_smoothing_kernel kernel);

/* Uniform on a disc. */
extern const spat_kernel_shape spat_flat_shape;

#endif
