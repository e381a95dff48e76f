#include "support/plain_algebra.h"

#include "support/check.h"

static void pivot(size_t n, size_t width, long double *a, size_t k)
{
    size_t best = k;
    for (size_t i = k + 1; i < n; i++)
        if (fabsl(a[i * width + k]) > fabsl(a[best * width + k]))
            best = i;
    for (size_t j = k; j < width; j++) {
        long double kept = a[k * width + j];
        a[k * width + j] = a[best * width + j];
        a[best * width + j] = kept;
    }
}

void plain_solve(size_t n, size_t m, long double *a)
{
    size_t width = n + m;
    for (size_t k = 0; k < n; k++) {
        pivot(n, width, a, k);
        for (size_t i = k + 1; i < n; i++) {
            long double factor = a[i * width + k] / a[k * width + k];
            for (size_t j = k; j < width; j++)
                a[i * width + j] -= factor * a[k * width + j];
        }
    }
    for (size_t side = n; side < width; side++)
        for (size_t i = n; i-- > 0;) {
            long double rest = a[i * width + side];
            for (size_t j = i + 1; j < n; j++)
                rest -= a[i * width + j] * a[j * width + side];
            a[i * width + side] = rest / a[i * width + i];
        }
}

size_t plain_terms(const spat_points *data, int degree, const spat_points *pts, size_t i,
                   const double *shift, long double *terms)
{
    size_t p = 0;
    terms[p++] = 1;
    for (int d = 0; degree >= 1 && d < pts->dim; d++)
        terms[p++] = (long double)pts->coord[d][i] - data->coord[d][0] + (shift ? shift[d] : 0);
    for (int d = 0; degree == 2 && d < pts->dim; d++)
        for (int e = 0; e <= d; e++)
            terms[p++] = terms[1 + d] * terms[1 + e];
    for (size_t c = 0; c < pts->ncovariates; c++)
        terms[p++] = pts->covariates[i * pts->ncovariates + c];
    return p;
}

void plain_residuals(const spat_points *pts, int degree, double *residuals)
{
    long double f[PLAIN_MAX_TERMS + 1], normal[PLAIN_MAX_TERMS * (PLAIN_MAX_TERMS + 1)] = {0};
    size_t p = 0;
    for (size_t i = 0; i < pts->n; i++) {
        p = plain_terms(pts, degree, pts, i, NULL, f);
        f[p] = pts->value[i];
        for (size_t j = 0; j < p; j++)
            for (size_t k = 0; k <= p; k++)
                normal[j * (p + 1) + k] += f[j] * f[k];
    }
    plain_solve(p, 1, normal);
    for (size_t i = 0; i < pts->n; i++) {
        long double rest = pts->value[i];
        plain_terms(pts, degree, pts, i, NULL, f);
        for (size_t j = 0; j < p; j++)
            rest -= f[j] * normal[j * (p + 1) + p];
        residuals[i] = (double)rest;
    }
}
