/* Makes the errors of a regression independent, by the kriging system or by Vecchia's sequence. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "core/wide.h"
#include "design/errors.h"
#include "geom/points.h"
#include "krige/system.h"
#include "krige/vecchia.h"
#include "model/frame.h"

/* One group's rows of the columns. */
typedef struct {
    spat_error_group group;
    const spat_model *model;
    size_t p, stride;
    double *columns;
    spat_sequence sequence;
    double *copy;
    double condition;
} job;

static spat_status whiten_exactly(job *j, const spat_context *ctx, spat_error *err)
{
    size_t n = j->group.sites.n;
    const size_t *rows = j->group.rows;
    char what[80] = "";
    spat_append(what, sizeof what, "the covariance matrix of %zu data", n);
    spat_status st =
        spat_memory_check(sizeof(double) * (double)n * (double)n, what, "give --vecchia 30", err);
    if (st != SPAT_OK)
        return st;
    spat_system s;
    if (spat_system_lay_out(&s, &j->group.field, NULL, n, &s.pool)) {
        spat_system_fill(&s, ctx);
        spat_system_factor(&s, ctx);
    }
    if (isfinite(j->condition = s.condition)) {
        for (size_t c = 0; c < j->p; c++)
            for (size_t i = 0; i < n; i++)
                j->copy[c * n + i] = j->columns[c * j->stride + rows[i]];
        spat_solve_columns(ctx, n, s.l, s.ld, j->p, j->copy);
        for (size_t c = 0; c < j->p; c++)
            for (size_t i = 0; i < n; i++)
                j->columns[c * j->stride + rows[i]] = j->copy[c * n + i];
    }
    st = s.pool.failed ? spat_no_memory(err) : SPAT_OK;
    spat_pool_release(&s.pool);
    return st;
}

static void take_innovations(void *arg, size_t c, size_t worker)
{
    (void)worker;
    const job *j = arg;
    const spat_ordering *o = j->sequence.ordering;
    double *column = j->columns + c * j->stride, *by_position = j->copy + c * o->n;
    for (size_t at = 0; at < o->n; at++)
        by_position[at] = column[j->group.rows[o->row[at]]];
    for (size_t at = 0; at < o->n; at++) {
        size_t turn = o->turn[at];
        double rest = by_position[at];
        for (size_t k = turn * o->m; k < turn * o->m + spat_ordering_count(o, turn); k++)
            rest -= j->sequence.weights[k] * by_position[o->neighbours[k]];
        column[j->group.rows[o->row[at]]] = rest / sqrt(j->sequence.variance[turn]);
    }
}

static spat_status whiten_in_sequence(job *j, size_t m, const spat_context *ctx, spat_error *err)
{
    spat_error_group *g = &j->group;
    if (m > SPAT_MAX_VECCHIA)
        return spat_fail(err, SPAT_EOPTION,
                         "--vecchia may be at most %d, unless it takes in all the data",
                         SPAT_MAX_VECCHIA);
    spat_frame frame;
    spat_ordering ordering;
    bool framed = spat_model_near_frame(j->model, &g->sites, &frame) < 1;
    const spat_vecchia vecchia = {&ordering, &g->field.cov, g->sites.n, g->field.shared_sites,
                                  *ctx};
    spat_status st = spat_ordering_init(&ordering, NULL, &g->sites, m, framed ? &frame : NULL, ctx,
                                        &g->pool, err);
    if (st != SPAT_OK ||
        (st = spat_sequence_init(&j->sequence, &vecchia, &g->pool, err)) != SPAT_OK)
        return st;
    double *variance = j->sequence.variance;
    if (!g->field.cov.bounded) /* the anchor may have any variance */
        variance[0] = variance[1];
    j->condition = j->sequence.doubtful ? SPAT_SINGULAR_CONDITION : 1;
    for (size_t turn = 0; turn < g->sites.n; turn++)
        j->condition = variance[turn] > 0 ? j->condition : INFINITY;
    if (isfinite(j->condition))
        spat_parallel(ctx, j->p, take_innovations, j);
    return SPAT_OK;
}

static spat_status whiten_group(job *j, size_t m, const spat_context *ctx, spat_error *err)
{
    size_t n = j->group.sites.n;
    if (!(j->copy = SPAT_RAW(&j->group.pool, n * j->p, double)))
        return spat_no_memory(err);
    return m && m < n - 1 ? whiten_in_sequence(j, m, ctx, err) : whiten_exactly(j, ctx, err);
}

spat_status spat_errors_whiten(const spat_errors *e, size_t vecchia, size_t p, double *columns,
                               const spat_context *ctx, spat_error *err)
{
    const spat_context silent = spat_context_silent(ctx);
    const char *source = spat_points_source(&e->sites);
    double worst = 1;
    spat_status st = SPAT_OK;
    for (size_t g = 0; st == SPAT_OK && g < e->ngroups; g++) {
        job j = {.model = e->models[g], .p = p, .stride = e->sites.n, .columns = columns};
        if ((st = spat_error_group_init(&j.group, e, g, &silent, err)) == SPAT_OK)
            st = whiten_group(&j, vecchia, &silent, err);
        spat_error_group_release(&j.group);
        worst = fmax(worst, j.condition);
    }
    if (st == SPAT_OK && worst > SPAT_SINGULAR_CONDITION)
        return spat_fail(err, SPAT_ESINGULAR,
                         "%s: the errors' covariance matrix is singular or too ill-conditioned to "
                         "solve; add nug, or use a rougher family",
                         source);
    if (st == SPAT_OK && worst > SPAT_DOUBTFUL_CONDITION)
        spat_note(ctx, SPAT_WARNING,
                  "%s: the errors' covariance matrix is ill-conditioned, so few digits hold; add "
                  "nug, or use a rougher family",
                  source);
    return st;
}
