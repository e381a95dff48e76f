/* Equation numbers are Cressie's (1993), or Matérn's (1960) where marked M. Each formula is
 * arranged to keep its digits at small h. */
#include "model/family.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* 2.3.7 */
static double linear(double h, double shape)
{
    (void)shape;
    return h;
}

/* 2.3.8 */
static double spherical(double h, double shape)
{
    (void)shape;
    return h < 1 ? h * (1.5 - 0.5 * h * h) : 1;
}

/* 2.3.9 */
static double exponential(double h, double shape)
{
    (void)shape;
    return -expm1(-h);
}

/* 2.3.10 */
static double rational_quadratic(double h, double shape)
{
    (void)shape;
    return h * h / (1 + h * h);
}

/* 2.3.12 */
static double power(double h, double exponent)
{
    return pow(h, exponent);
}

/* Section 2.5.1 */
static double gaussian(double h, double shape)
{
    return exponential(h * h, shape);
}

static double cauchy(double h, double beta)
{
    return -expm1(-beta * log1p(h * h));
}

/* Section 2.5.2 */
static double damped_cosine(double h, double frequency)
{
    double half = sin(frequency * h / 2);
    return exponential(h, 0) + 2 * exp(-h) * half * half;
}

/* M 3.2.6, the overlap of two balls in 1, 2 and 5 dimensions; in 3 it is the spherical. */
static double tent(double h, double shape)
{
    (void)shape;
    return fmin(h, 1);
}

static double circular(double h, double shape)
{
    (void)shape;
    return h < 1 ? M_2_PI * (h * sqrt((1 - h) * (1 + h)) + asin(h)) : 1;
}

static double pentaspherical(double h, double shape)
{
    (void)shape;
    return h < 1 ? h * (1.875 - h * h * (1.25 - 0.375 * h * h)) : 1;
}

/* M 2.4.7 */
static double matern(double h, double nu)
{
    if (h > 600)
        return 1;
    if (h < 1e-300 || nu * log(2 / h) > 400) /* K would overflow; the leading term is exact */
        return nu > 1 ? h * h / (4 * (nu - 1)) : 0;
    gsl_sf_result scaled;
    if (gsl_sf_bessel_Knu_scaled_e(nu, h, &scaled))
        return NAN;
    return fmax(1 - 2 * pow(h / 2, nu) * scaled.val / tgamma(nu) * exp(-h), 0);
}

/* M 2.4.9 */
static double whittle(double h, double shape)
{
    (void)shape;
    return matern(h, 1);
}

/* M 2.4.11: 1 - k! (2 / h)^k J_k(h) */
static double bessel(double h, double k)
{
    if (h * h < 16 * (k + 1)) {
        double term = -1, sum = 0;
        for (int i = 1; fabs(term) > 1e-17 * sum; i++) {
            term *= -h * h / (4 * i * (k + i));
            sum += term;
        }
        return sum;
    }
    if (k < 0) /* GSL wants an order of at least zero, so use the recurrence */
        return 1 - (1 - bessel(h, k + 1)) +
               h * h / (4 * (k + 1) * (k + 2)) * (1 - bessel(h, k + 2));
    gsl_sf_result j;
    if (gsl_sf_bessel_Jnu_e(k, h, &j) || isnan(j.val)) /* it divides 0 by 0 at some zeros */
        gsl_sf_bessel_Jnu_e(k, h * (1 + 1e-15), &j);
    return 1 - tgamma(k + 1) * pow(2 / h, k) * j.val;
}

/* 2.3.11 */
static double wave(double h, double shape)
{
    (void)shape;
    return h < 0.5 ? bessel(h, 0.5) : 1 - sin(h) / h;
}

/* Section 5.4: minus the generalised covariances h^2 log h, h^3, -h^4 log h and -h^5. */
static double spline(double h, double shape)
{
    (void)shape;
    return h > 0 ? -h * h * log(h) : 0;
}

static double cubic(double h, double shape)
{
    (void)shape;
    return -h * h * h;
}

static double quartic_spline(double h, double shape)
{
    return -h * h * spline(h, shape);
}

static double quintic(double h, double shape)
{
    return -h * h * cubic(h, shape);
}

static double spline_steepness(double h, double shape)
{
    return 2 * spline(h, shape) - h * h;
}

static double cubic_steepness(double h, double shape)
{
    return 3 * cubic(h, shape);
}

static double quartic_spline_steepness(double h, double shape)
{
    return 4 * quartic_spline(h, shape) + h * h * h * h;
}

static double quintic_steepness(double h, double shape)
{
    return 5 * quintic(h, shape);
}

static double spherical_steepness(double h, double shape)
{
    (void)shape;
    return h < 1 ? 1.5 * h * (1 - h * h) : 0;
}

static double exponential_steepness(double h, double shape)
{
    (void)shape;
    return h * exp(-h);
}

static double gaussian_steepness(double h, double shape)
{
    return 2 * exponential_steepness(h * h, shape);
}

static double matern_steepness(double h, double nu)
{
    return 2 * nu * (matern(h, nu) - matern(h, nu + 1));
}

static double whittle_steepness(double h, double shape)
{
    (void)shape;
    return matern_steepness(h, 1);
}

static double power_steepness(double h, double exponent)
{
    return exponent * pow(h, exponent);
}

static double tent_steepness(double h, double shape)
{
    (void)shape;
    return h < 1 ? h : 0;
}

static double circular_steepness(double h, double shape)
{
    (void)shape;
    return h < 1 ? 2 * M_2_PI * h * sqrt((1 - h) * (1 + h)) : 0;
}

static double pentaspherical_steepness(double h, double shape)
{
    (void)shape;
    return h < 1 ? 1.875 * h * (1 - h * h) * (1 - h * h) : 0;
}

static double cauchy_steepness(double h, double beta)
{
    return 2 * beta * h * h * pow(1 + h * h, -beta - 1);
}

static double rational_steepness(double h, double shape)
{
    (void)shape;
    return cauchy_steepness(h, 1);
}

static double bessel_steepness(double h, double k)
{
    return h * h * (1 - bessel(h, k + 1)) / (2 * (k + 1));
}

static double wave_steepness(double h, double shape)
{
    return 1 - wave(h, shape) - cos(h);
}

static double damped_cosine_steepness(double h, double frequency)
{
    return h * exp(-h) * (cos(frequency * h) + frequency * sin(frequency * h));
}

static int in_1d(double shape)
{
    (void)shape;
    return 1;
}

static int in_2d(double shape)
{
    (void)shape;
    return 2;
}

static int in_3d(double shape)
{
    (void)shape;
    return 3;
}

static int bessel_dimensions(double k)
{
    return (int)fmin(2 * k + 2, 3);
}

static int damped_cosine_dimensions(double frequency)
{
    return frequency > 1 ? 1 : frequency > 1 / sqrt(3) ? 2 : 3;
}

#define ALWAYS INFINITY
#define NEVER NAN
#define BOUNDED SPAT_KIND_BOUNDED
#define UNBOUNDED SPAT_KIND_UNBOUNDED

/* clang-format off */
const spat_family spat_families[] = {
    {"nug",  "nugget",         NULL, NULL,
        SPAT_KIND_NUGGET, SPAT_FORM_SCALAR, {0}, in_3d, ALWAYS, false, 0, 0},
    {"err",  "error",          NULL, NULL,
        SPAT_KIND_ERROR,  SPAT_FORM_SCALAR, {0}, in_3d, ALWAYS, false, 0, 0},
    {"sph",  "spherical",      spherical, spherical_steepness,
        BOUNDED,   SPAT_FORM_SPH,    {0}, in_3d, ALWAYS, false, 0, 0},
    {"exp",  "exponential",    exponential, exponential_steepness,
        BOUNDED,   SPAT_FORM_EXP,    {0}, in_3d, ALWAYS, false, 0, 0},
    {"gau",  "gaussian",       gaussian, gaussian_steepness,
        BOUNDED,   SPAT_FORM_GAU,    {0}, in_3d, NEVER,  false, 0, 0},
    {"mat",  "matern",         matern, matern_steepness,
        BOUNDED,   SPAT_FORM_TABLE, {"nu", 0, 50, 0.05, 10}, in_3d, 0.5, false, 0, 0},
    {"bes",  "whittle",        whittle, whittle_steepness,
        BOUNDED,   SPAT_FORM_TABLE,  {0}, in_3d, NEVER,  false, 0, 0},
    {"lin",  "linear",         linear, linear,
        UNBOUNDED, SPAT_FORM_LIN,    {0}, in_3d, ALWAYS, false, 0, 1},
    {"pow",  "power",          power, power_steepness,
        UNBOUNDED, SPAT_FORM_TABLE, {"exponent", 0, 2 - 0x1p-52, 0.01, 1.99}, in_3d, 1, false, 0, 0},
    {"tent", "triangular",     tent, tent_steepness,
        BOUNDED,   SPAT_FORM_TENT,   {0}, in_1d, NEVER,  false, 0, 0},
    {"cir",  "circular",       circular, circular_steepness,
        BOUNDED,   SPAT_FORM_SCALAR, {0}, in_2d, NEVER,  false, 0, 0},
    {"pen",  "pentaspherical", pentaspherical, pentaspherical_steepness,
        BOUNDED,   SPAT_FORM_PEN,    {0}, in_3d, NEVER,  false, 0, 0},
    {"rq",   "rational",       rational_quadratic, rational_steepness,
        BOUNDED,   SPAT_FORM_RQ,     {0}, in_3d, NEVER,  false, 0, 0},
    {"cau",  "cauchy",         cauchy, cauchy_steepness,
        BOUNDED,   SPAT_FORM_TABLE, {"beta", 0, 50, 0.05, 20}, in_3d, NEVER, false, 0, 0},
    {"hol",  "wave",           wave, wave_steepness,
        BOUNDED,   SPAT_FORM_SCALAR, {0}, in_3d, NEVER,  false, 0, 0},
    {"jbes", "jbessel",        bessel, bessel_steepness,
        BOUNDED,   SPAT_FORM_SCALAR, {"order", -0.5 - 0x1p-53, 50, 0.5, 20}, bessel_dimensions, NEVER, false, 0, 0},
    {"dcos", "dampedcosine",   damped_cosine, damped_cosine_steepness,
        BOUNDED,   SPAT_FORM_SCALAR, {"frequency", 0, 1000, 0.01, 1}, damped_cosine_dimensions, NEVER, false, 0, 0},
    {"sep",  "separable",      exponential, exponential_steepness,
        BOUNDED,   SPAT_FORM_EXP,    {0}, in_3d, NEVER,  true, 0, 0},
    {"tps",  "spline",         spline, spline_steepness,
        UNBOUNDED, SPAT_FORM_TABLE,  {0}, in_3d, NEVER,  false, 1, 2},
    {"gc3",  "gc3",            cubic, cubic_steepness,
        UNBOUNDED, SPAT_FORM_TABLE,  {0}, in_3d, NEVER,  false, 1, 3},
    {"tps4", "spline4",        quartic_spline, quartic_spline_steepness,
        UNBOUNDED, SPAT_FORM_TABLE,  {0}, in_3d, NEVER,  false, 2, 4},
    {"gc5",  "gc5",            quintic, quintic_steepness,
        UNBOUNDED, SPAT_FORM_TABLE,  {0}, in_3d, NEVER,  false, 2, 5},
};
/* clang-format on */

const size_t spat_nfamilies = sizeof spat_families / sizeof *spat_families;

static bool is_named(const char *name, const char *text, size_t length)
{
    return strlen(name) == length && strncasecmp(name, text, length) == 0;
}

const spat_family *spat_family_named(const char *name, size_t length)
{
    for (const spat_family *f = spat_families; f < spat_families + spat_nfamilies; f++)
        if (is_named(f->name, name, length) || is_named(f->long_name, name, length))
            return f;
    return NULL;
}

double spat_family_growth(const spat_family *family, double length, double shape)
{
    return family->order ? pow(length, family->power) : family->semivariance(length, shape);
}

spat_form spat_family_form(const spat_family *family, double shape)
{
    if (family->semivariance != matern)
        return family->form;
    return shape == 0.5   ? SPAT_FORM_EXP
           : shape == 1.5 ? SPAT_FORM_MAT32
           : shape == 2.5 ? SPAT_FORM_MAT52
                          : SPAT_FORM_TABLE;
}
