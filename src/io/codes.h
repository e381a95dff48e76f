/* Numbers such as -999 that stand for a missing value in files which do not say so. */
#ifndef SPAT_IO_CODES_H
#define SPAT_IO_CODES_H

#include "spatial/points.h"

/* Looks through one column of the points, whose numbers are `stride` apart. */
void spat_warn_of_codes(const spat_points *pts, const double *numbers, size_t stride,
                        const char *column, const spat_context *ctx);

#endif
