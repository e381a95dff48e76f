/* The density of the distance from the origin: Byth, sections 5.3 and 5.5. */
#include <gsl/gsl_sf_bessel.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "theta/kernels.h"
#include "theta/study.h"

typedef struct {
    const spat_study *study;
    const double *radii;
    double reach;
    spat_radial *table;
    double *curvature;
} smoothing;

static void smooth_at(void *job, size_t node, size_t worker)
{
    (void)worker;
    const smoothing *m = job;
    size_t n = m->study->data.n;
    double h = m->study->opts.bandwidth, r = m->table->r[node], s = r / h, sum = 0, bend = 0;
    bool is_quartic = m->study->opts.kernel == SPAT_THETA_QUARTIC;
    size_t end = spat_count_below(m->radii, n, r + m->reach);
    for (size_t i = spat_count_below(m->radii, n, r - m->reach); i < end; i++) {
        double own = m->radii[i] / h;
        if (is_quartic) { /* less the mirror image, so that the density starts from 0 */
            sum += spat_quartic(s - own) - spat_quartic(s + own);
            bend += spat_quartic_curvature(s - own) - spat_quartic_curvature(s + own);
        } else {
            sum += s * exp(-(s - own) * (s - own) / 2) * gsl_sf_bessel_I0_scaled(s * own);
        }
    }
    m->table->density[node] = fmax(sum, 0) / ((double)n * h);
    m->curvature[node] = bend / ((double)n * h * h * h);
}

spat_status spat_study_radial(spat_study *s, spat_theta_axis r, size_t steps, spat_radial *out,
                              double **curvature, spat_error *err)
{
    spat_status st = spat_study_settle_bandwidth(s, err);
    const double *radii = spat_study_radii(s, 0, s->data.n);
    if (st != SPAT_OK || !radii)
        return st == SPAT_OK ? spat_no_memory(err) : st;
    bool is_quartic = s->opts.kernel == SPAT_THETA_QUARTIC;
    double h = s->opts.bandwidth,
           last = radii[s->data.n - 1] + (is_quartic ? SPAT_QUARTIC_REACH : 5) * h;
    if (!r.n && last > h * (double)steps)
        spat_note(&s->ctx, SPAT_WARNING,
                  "the radial density's rows are more than a bandwidth apart");
    if ((st = spat_study_axis(s, &r, "r", last, steps, true, err)) != SPAT_OK)
        return st;
    *out = (spat_radial){r.n, r.items, SPAT_RAW(&s->pool, r.n, double), NULL};
    smoothing m = {s, radii, (is_quartic ? SPAT_QUARTIC_REACH : SPAT_GAUSSIAN_REACH) * h, out,
                   SPAT_RAW(&s->pool, r.n, double)};
    if (s->pool.failed)
        return spat_no_memory(err);
    spat_parallel(&s->ctx, r.n, smooth_at, &m);
    if (curvature)
        *curvature = m.curvature;
    return SPAT_OK;
}

spat_status spat_theta_radial(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    spat_radial table;
    double *curvature;
    spat_status st = spat_study_radial(s, s->opts.r, s->opts.steps, &table, &curvature, err);
    if (st != SPAT_OK)
        return st;
    out->nrows = table.n;
    out->columns[out->ncolumns++] = (spat_theta_column){"r", table.r, false};
    out->columns[out->ncolumns++] = (spat_theta_column){"density", table.density, false};
    if (s->opts.kernel == SPAT_THETA_QUARTIC)
        out->columns[out->ncolumns++] = (spat_theta_column){"curvature", curvature, false};
    return SPAT_OK;
}
