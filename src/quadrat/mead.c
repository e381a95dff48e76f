/* Mead's "2 within 4" test: Cressie (1993), eq. 8.2.5. Four units can be paired in three ways. */
#include <gsl/gsl_cdf.h>
#include <math.h>

#include "core/report.h"
#include "quadrat/blocks.h"

#define MOST_EXACT 3000 /* fours, beyond which the normal law serves for their sum */

typedef struct {
    size_t fours[3]; /* those whose ranks are 0, 2 and this index */
    size_t n, sum;   /* of them all, and of their observed ranks */
} ranks;

static void add_four(ranks *r, const double unit[4])
{
    double all = unit[0] + unit[1] + unit[2] + unit[3], gap[3];
    for (int k = 0; k < 3; k++)
        gap[k] = fabs(2 * (unit[0] + unit[k + 1]) - all);
    double least = fmin(gap[0], fmin(gap[1], gap[2])), most = fmax(gap[0], fmax(gap[1], gap[2]));
    if (least == most)
        return;
    double middle = gap[0] + gap[1] + gap[2] - least - most;
    r->fours[middle == least ? 0 : middle == most ? 2 : 1]++;
    r->sum += gap[0] == least ? 0 : gap[0] == most ? 2 : 1;
    r->n++;
}

/* `chance` has room for the sums from 0 to 2 MOST_EXACT. */
static double exact_p(const ranks *r, spat_side side, double *chance)
{
    size_t top = 0;
    chance[0] = 1;
    for (size_t middle = 0; middle < 3; middle++)
        for (size_t four = 0; four < r->fours[middle]; four++) {
            chance[++top] = 0;
            chance[++top] = 0;
            for (size_t t = top + 1; t-- > 0;) {
                double own = (chance[t] + (t >= middle ? chance[t - middle] : 0) +
                              (t >= 2 ? chance[t - 2] : 0)) /
                             3;
                chance[t] = own > 1e-300 ? own : 0; /* subnormal numbers are slow */
            }
        }
    return spat_sided_p(side, fmin(spat_total(chance, r->sum + 1), 1),
                        fmin(spat_total(chance + r->sum, top + 1 - r->sum), 1));
}

typedef struct {
    double *size, *fours, *sum, *theo, *z, *p;
} columns;

static void judge(const ranks *r, spat_side side, double *room, const columns *c, size_t row)
{
    const double m[3] = {(double)r->fours[0], (double)r->fours[1], (double)r->fours[2]};
    c->fours[row] = (double)r->n;
    c->sum[row] = (double)r->sum;
    c->theo[row] = (2 * m[0] + 3 * m[1] + 4 * m[2]) / 3;
    if (!r->n)
        return;
    double sd = sqrt(8 * m[0] + 6 * m[1] + 8 * m[2]) / 3;
    double z = c->z[row] = (c->sum[row] - c->theo[row]) / sd;
    double half_step = (r->fours[1] ? 0.5 : 1) / sd;
    c->p[row] = r->n <= MOST_EXACT ? exact_p(r, side, room)
                                   : spat_sided_p(side, gsl_cdf_ugaussian_P(z + half_step),
                                                  gsl_cdf_ugaussian_Q(z - half_step));
}

static spat_status study_fours(spat_analysis *a, spat_error *err)
{
    spat_nest nest;
    spat_status st = spat_nest_cells(a, 2, &nest, err);
    if (st != SPAT_OK)
        return st;
    columns c;
    spat_table_shape(a, nest.njoins - 1, NULL);
    c.size = spat_add_exact(a, "size");
    c.fours = spat_add_exact(a, "fours");
    c.sum = spat_add_exact(a, "T");
    c.theo = spat_add_column(a, "theo");
    c.z = spat_add_column(a, "z");
    c.p = spat_add_column(a, "p");
    double *room = SPAT_RAW(a->pool, 2 * MOST_EXACT + 1, double);
    if (a->pool->failed)
        return spat_no_memory(err);
    for (size_t row = 0, n = nest.n; row + 1 < nest.njoins; row++, n /= 2) {
        ranks r = {0};
        for (size_t i = 0; i < n; i += 4)
            add_four(&r, nest.count + i);
        c.size[row] = ldexp(2, (int)row);
        judge(&r, a->opts.has_side ? a->opts.side : SPAT_SIDE_ABOVE, room, &c, row);
        spat_join_pairs(nest.count, n);
    }
    return SPAT_OK;
}

spat_status spat_quadrat_mead(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                              const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(study_fours, quadrats, opts, ctx, out, err);
}
