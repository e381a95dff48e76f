#include "support/plain_likelihood.h"

#include "support/check.h"
#include "support/plain_algebra.h"
#include "support/plain_geometry.h"
#include "support/plain_kriging.h"
#include "support/sample.h"

static long double total_sill(const spat_model *model)
{
    long double sum = 0, term = 0;
    for (size_t s = 0; s < spat_model_size(model); s++) {
        const char *family = spat_model_family(model, s);
        if (strcmp(family, "lin") == 0 || strcmp(family, "pow") == 0)
            return 1e7L;
        double sill = spat_model_param(model, s, SPAT_PSILL);
        sum += spat_model_is_factor(model, s) ? 0 : term;
        term = spat_model_is_factor(model, s) ? term * sill : sill;
    }
    return sum + term;
}

long double *plain_covariances(const spat_points *pts, const spat_model *model)
{
    size_t n = pts->n;
    long double *k = NEW(n * n, long double), sill = total_sill(model);
    double error = plain_sill_of(model, "err");
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            double a[3], b[3], lag[3];
            sample_site(pts, i, a);
            sample_site(pts, j, b);
            plain_lag(pts->sphere_radius, a, b, lag);
            bool shared = a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
            k[i * n + j] = k[j * n + i] = sill - (shared ? error : spat_model_gamma(model, lag));
        }
        k[i * n + i] = sill;
    }
    return k;
}

static size_t count_terms(const spat_points *pts, int degree)
{
    long double terms[PLAIN_MAX_TERMS];
    return plain_terms(pts, degree, pts, 0, NULL, terms);
}

/* k with a border of the first p terms, and room for m right-hand sides. */
static long double *bordered(const spat_points *pts, int degree, size_t p, const long double *k,
                             size_t m)
{
    size_t n = pts->n, width = n + p + m;
    long double *a = NEW((n + p) * width, long double), terms[PLAIN_MAX_TERMS];
    for (size_t i = 0; i < n; i++) {
        memcpy(a + i * width, k + i * n, n * sizeof *k);
        plain_terms(pts, degree, pts, i, NULL, terms);
        for (size_t j = 0; j < p; j++)
            a[i * width + n + j] = a[(n + j) * width + i] = terms[j];
    }
    return a;
}

/* With a border, the determinant is |K| |X' K^-1 X|, and the quadratic form is the residuals'. */
static long double solve_values(const spat_points *pts, int degree, size_t p, const long double *k,
                                long double *squares)
{
    size_t n = pts->n, width = n + p + 1;
    long double *a = bordered(pts, degree, p, k, 1), log_determinant = 0;
    for (size_t i = 0; i < n; i++)
        a[i * width + n + p] = pts->value[i];
    plain_solve(n + p, 1, a);
    *squares = 0;
    for (size_t i = 0; i < n + p; i++) {
        log_determinant += logl(fabsl(a[i * width + i]));
        *squares += i < n ? pts->value[i] * a[i * width + n + p] : 0;
    }
    free(a);
    return log_determinant;
}

double plain_likelihood(const spat_points *pts, int degree, bool restricted, const long double *k)
{
    size_t p = count_terms(pts, degree), freedom = pts->n - (restricted ? p : 0);
    long double squares, unused, log_determinant = solve_values(pts, degree, p, k, &squares);
    if (!restricted)
        log_determinant = solve_values(pts, degree, 0, k, &unused);
    return (double)((double)freedom * log(2 * M_PI) + log_determinant + squares) / 2;
}

long double *plain_precision(const spat_points *pts, int degree, bool restricted,
                             const long double *k)
{
    size_t n = pts->n, p = restricted ? count_terms(pts, degree) : 0, width = 2 * n + p;
    long double *a = bordered(pts, degree, p, k, n);
    for (size_t i = 0; i < n; i++)
        a[i * width + n + p + i] = 1;
    plain_solve(n + p, n, a);
    for (size_t i = 0; i < n; i++)
        memmove(a + i * n, a + i * width + n + p, n * sizeof *a);
    return a;
}

long double plain_conditional(size_t n, const long double *k, size_t row, const size_t *given,
                              size_t count, long double *weights)
{
    long double *a = NEW((count + 1) * (count + 1), long double), variance = k[row * n + row];
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= count; j++)
            a[i * (count + 1) + j] = k[given[i] * n + (j < count ? given[j] : row)];
    plain_solve(count, 1, a);
    for (size_t i = 0; i < count; i++) {
        weights[i] = a[i * (count + 1) + count];
        variance -= weights[i] * k[given[i] * n + row];
    }
    free(a);
    return variance;
}

double *plain_factor(const spat_points *pts, const spat_model *model)
{
    size_t n = pts->n;
    long double *k = plain_covariances(pts, model);
    double *factor = NEW(n * n, double);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++) {
            double rest = (double)k[i * n + j];
            for (size_t t = 0; t < j; t++)
                rest -= factor[i * n + t] * factor[j * n + t];
            factor[i * n + j] = i == j ? sqrt(rest) : rest / factor[j * n + j];
        }
    free(k);
    return factor;
}

void plain_simulate(spat_points *pts, const double *factor, uint64_t *state)
{
    size_t n = pts->n;
    for (size_t i = 0; i < n; i++) {
        double radius = sqrt(-2 * log(1 - draw_uniform(state))); /* Box and Muller */
        pts->value[i] = radius * cos(2 * M_PI * draw_uniform(state));
    }
    for (size_t i = n; i-- > 0;) {
        double sum = 0;
        for (size_t j = 0; j <= i; j++)
            sum += factor[i * n + j] * pts->value[j];
        pts->value[i] = sum;
    }
}
