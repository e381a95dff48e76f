/* The summary of a validation. */
#include <math.h>

#include "spatial/xval.h"

#define NORMAL_975 1.959963984540054

/* Of a normal forecast; with no spread it is the absolute error. */
static double ranked_probability_score(double residual, double spread)
{
    if (spread == 0)
        return fabs(residual);
    double z = residual / spread;
    return residual * erf(z / M_SQRT2) + spread * (M_SQRT2 * exp(-z * z / 2) - 1) / sqrt(M_PI);
}

void spat_xval_add(spat_xval_sums *sums, const double *residual, const double *var,
                   const double *zscore, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        double error = residual[i], spread = sqrt(var[i]), z = zscore[i];
        if (isnan(error))
            continue;
        sums->n++;
        sums->error += error;
        sums->absolute += fabs(error);
        sums->square += error * error;
        sums->crps += ranked_probability_score(error, spread);
        sums->covered += isnan(spread) ? spread : fabs(error) <= NORMAL_975 * spread;
        if (isnan(z))
            continue;
        sums->scored++;
        sums->z += z;
        sums->z_square += z * z;
    }
}

spat_xval_summary spat_xval_average(const spat_xval_sums *s)
{
    return (spat_xval_summary){.n = s->n,
                               .me = s->error / s->n,
                               .mae = s->absolute / s->n,
                               .rmse = sqrt(s->square / s->n),
                               .mean_z = s->z / s->scored,
                               .rms_z = sqrt(s->z_square / s->scored),
                               .crps = s->crps / s->n,
                               .coverage95 = s->covered / s->n};
}

spat_xval_summary spat_xval_summarise(const spat_xval *x)
{
    spat_xval_sums sums = {0};
    spat_xval_add(&sums, x->residual, x->var, x->zscore, x->n);
    return spat_xval_average(&sums);
}
