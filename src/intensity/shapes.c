#include "intensity/shapes.h"

static double within_one(double y)
{
    return y < -1 ? -1 : y > 1 ? 1 : y;
}

static double gaussian_margin(double y)
{
    return erf(y * M_SQRT1_2) / 2;
}

static double gaussian_row(const void *user, spat_xy p)
{
    (void)user;
    return gaussian_margin(p.x) * exp(-p.y * p.y / 2) / sqrt(2 * M_PI);
}

static double parabolic_margin(double y)
{
    y = within_one(y);
    return (y * (5 - 2 * y * y) * sqrt((1 - y) * (1 + y)) / 3 + asin(y)) / M_PI;
}

static double parabolic_row(const void *user, spat_xy p)
{
    (void)user;
    return M_2_PI * p.x * (1 - p.y * p.y - p.x * p.x / 3);
}

static double product_margin(double y)
{
    y = within_one(y);
    return y * (3 - y * y) / 4;
}

static double product_row(const void *user, spat_xy p)
{
    (void)user;
    return product_margin(p.x) * 0.75 * (1 - p.y * p.y);
}

static double flat_margin(double y)
{
    y = within_one(y);
    return (y * sqrt((1 - y) * (1 + y)) + asin(y)) / M_PI;
}

static double flat_row(const void *user, spat_xy p)
{
    (void)user;
    return M_1_PI * p.x;
}

/* clang-format off */
/* The spreads are the roots of 1/6 and 1/5. */
static const spat_kernel_shape shapes[] = {
    [SPAT_SMOOTH_GAUSSIAN] =
        {SPAT_PROFILE_GAUSSIAN, M_1_PI / 2, 1, 9, false, true, {gaussian_row, NULL, false}, gaussian_margin},
    [SPAT_SMOOTH_EPANECHNIKOV] =
        {SPAT_PROFILE_PARABOLIC, M_2_PI, 0.40824829046386302, 1, false, false, {parabolic_row, NULL, true}, parabolic_margin},
    [SPAT_SMOOTH_PRODUCT] =
        {SPAT_PROFILE_PRODUCT, 9.0 / 16, 0.44721359549995794, 1, true, true, {product_row, NULL, true}, product_margin}};

const spat_kernel_shape spat_flat_shape =
    {SPAT_PROFILE_FLAT, M_1_PI, 0.5, 1, false, false, {flat_row, NULL, true}, flat_margin};
/* clang-format on */

const spat_kernel_shape *spat_shape_of(spat_smoothing_kernel kernel)
{
    return &shapes[kernel];
}
