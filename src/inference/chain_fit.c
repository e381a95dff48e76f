/* Monte Carlo likelihood: Cressie (1993), section 8.5.5. Chains at the present estimate sample the
 * count and the pairs in each ring. Reweighted, those give the likelihood nearby, and its maximum
 * is the next estimate. */
#include <stdlib.h>
#include <string.h>

#include "core/linalg.h"
#include "core/threads.h"
#include "inference/pseudo.h"
#include "process/chain.h"

enum { CHAINS = 4, SAMPLES = 2000, ROUGH_SAMPLES = 200, BURN_IN = 20, ROUNDS = 60 };
#define GAP 5.0     /* steps between samples for each unit of activity: two lifetimes of a point */
#define TRUSTED 1.5 /* the longest step, in standard errors */
#define ARRIVED 0.7
#define MOST_STEPS 1e11

/* Points that attract can gather in knots that grow almost without end, and ever more slowly. */
enum { MOST_GROWTH = 3, SPARE_POINTS = 50 };

typedef struct {
    spat_random random;
    spat_sites sites;
    bool failed, has_run_away;
} chain;

typedef struct {
    const spat_domain *domain;
    spat_rings *rings;
    spat_part part;
    size_t gap, each; /* samples of a chain */
    chain chains[CHAINS];
    double observed[SPAT_RING_TERMS];
    double *nodes; /* a weight, 1, and each statistic less the data's */
} sampling;

static size_t width_of(const sampling *s)
{
    return 3 + s->rings->n;
}

/* The number of points, and of pairs in each ring. */
static bool count_pairs(const sampling *s, const spat_sites *sites, double *counts)
{
    spat_census earlier;
    bool ok = spat_census_init(&earlier, s->rings, s->domain->window, s->domain->torus, sites->n);
    memset(counts, 0, (1 + s->rings->n) * sizeof *counts);
    for (size_t i = 0; ok && i < sites->n; i++) {
        double terms[SPAT_RING_TERMS];
        spat_census_terms(&earlier, sites->items[i].at, false, terms);
        for (size_t j = 0; j <= s->rings->n; j++)
            counts[j] += terms[j];
        ok = spat_cells_add(&earlier.cells, sites->items[i].at);
    }
    spat_census_release(&earlier);
    return ok;
}

static bool advance(const sampling *s, chain *c)
{
    const spat_gibbs *model = s->part.plan;
    c->failed = !spat_chain_run(&s->part, s->gap, &c->random, &c->sites);
    c->has_run_away = model->attracts && c->sites.n > MOST_GROWTH * s->domain->n + SPARE_POINTS;
    return !c->failed && !c->has_run_away;
}

static void run_chain(void *job, size_t task, size_t worker)
{
    (void)worker;
    sampling *s = job;
    chain *c = &s->chains[task];
    for (size_t i = 0; i < BURN_IN; i++)
        if (!advance(s, c))
            return;
    for (size_t i = 0; !c->failed && i < s->each && advance(s, c); i++) {
        double *node = s->nodes + (task * s->each + i) * width_of(s);
        c->failed = !count_pairs(s, &c->sites, node + 2);
        node[0] = node[1] = 1;
        for (size_t j = 0; j <= s->rings->n; j++)
            node[2 + j] -= s->observed[j];
    }
}

static spat_status check_chain(const sampling *s, const chain *c, spat_error *err)
{
    if (c->has_run_away)
        return spat_fail(err, SPAT_EINVAL,
                         "the points attract so strongly that the chains grow from %zu to %zu "
                         "points, so the Monte Carlo likelihood does not converge; thomas may suit "
                         "better",
                         s->domain->n, c->sites.n);
    return c->failed ? spat_no_memory(err) : SPAT_OK;
}

static spat_status draw_samples(sampling *s, size_t samples, const spat_context *ctx,
                                spat_error *err)
{
    static const spat_process_kind tabulated = {.name = "pairpiece", .variant = SPAT_TABULATED};
    double param[SPAT_PP_NPARAMS];
    for (int p = 0; p < SPAT_PP_NPARAMS; p++)
        param[p] = p == SPAT_PP_BETA ? s->rings->factor[0] : NAN;
    const spat_potential potential = {
        .n = s->rings->n, .r = s->rings->r, .gamma = s->rings->factor + 1};
    const spat_simulator_opts opts = {
        .iterations = 1, .torus = s->domain->torus, .potential = &potential};
    s->part =
        (spat_part){.kind = &tabulated, .param = param, .window = s->domain->window, .opts = &opts};
    double gap = GAP * fmax(s->rings->factor[0] * s->domain->window->measure, (double)s->domain->n);
    if (gap * (double)samples > MOST_STEPS)
        return spat_fail(err, SPAT_EINVAL,
                         "at beta = %g the chains would need %.2g steps; use --method pl",
                         s->rings->factor[0], gap * (double)samples);
    s->gap = (size_t)gap;
    s->each = spat_ceil_div(samples, CHAINS);
    spat_pool pool = {0};
    spat_status st = spat_gibbs_sampler.prepare(&s->part, NULL, &pool, err);
    if (st == SPAT_OK)
        spat_parallel(ctx, CHAINS, run_chain, s);
    for (size_t c = 0; st == SPAT_OK && c < CHAINS; c++)
        st = check_chain(s, &s->chains[c], err);
    spat_pool_release(&pool);
    s->part = (spat_part){0};
    return st;
}

/* The unknowns are the changes in the factors' logarithms, after one that scales the weights. */
static spat_scoring pose(const sampling *s)
{
    spat_scoring scoring = spat_scoring_of(width_of(s) - 1);
    scoring.nodes = s->nodes;
    scoring.n = CHAINS * s->each;
    scoring.observed[0] = 1;
    spat_rings_pose(s->rings, 1, &scoring);
    for (size_t j = 1; j < scoring.p; j++) {
        scoring.lower[j] = -1;
        scoring.upper[j] = fmin(scoring.upper[j] - scoring.theta[j], 1);
        scoring.theta[j] = 0;
        /* A ring in which no sample has a pair says only that its factor is too low. */
        bool varies = false;
        for (size_t i = 1; i < scoring.n; i++)
            varies |= s->nodes[i * width_of(s) + 1 + j] != s->nodes[1 + j];
        if (!varies && !scoring.is_held[j]) {
            scoring.is_held[j] = true;
            scoring.theta[j] = s->nodes[1 + j] < 0 ? scoring.upper[j] : scoring.lower[j];
        }
    }
    return scoring;
}

/* In standard errors: the spread of the logarithms of the new weights. */
static double step_length(const spat_scoring *scoring)
{
    double sum = 0, squares = 0, n = (double)scoring->n;
    for (size_t i = 0; i < scoring->n; i++) {
        double own =
            spat_dot(scoring->p, scoring->theta, scoring->nodes + i * (scoring->p + 1) + 1);
        sum += own;
        squares += own * own;
    }
    return sqrt(fmax(squares / n - sum * sum / (n * n), 0));
}

/* Returns whether the samples were from near enough to the maximum. */
static bool take_step(sampling *s, spat_ring_errors *errors)
{
    spat_rings *rings = s->rings;
    spat_scoring scoring = pose(s);
    bool is_near = spat_scoring_solve(&scoring) == SPAT_SCORING_DONE;
    double length = step_length(&scoring), share = length > TRUSTED ? TRUSTED / length : 1;
    bool is_capped = !spat_rings_have_core(rings);
    for (size_t j = 0; j <= rings->n; j++) {
        double step = scoring.theta[1 + j];
        if (!rings->is_free[j] || rings->factor[j] == 0)
            continue;
        rings->factor[j] *= exp(share * step);
        if ((errors->is_on_bound[j] = j && is_capped && rings->factor[j] > 1 - 1e-12))
            rings->factor[j] = 1;
        errors->variance[j] = scoring.inverse[1 + j][1 + j];
        is_near &= fabs(step) < 1;
    }
    return is_near && length < ARRIVED;
}

static spat_status iterate(sampling *s, size_t samples, const spat_context *ctx,
                           spat_ring_errors *errors, spat_error *err)
{
    bool is_rough = true;
    for (int round = 1; round <= ROUNDS; round++) {
        spat_status st =
            draw_samples(s, is_rough ? spat_min(ROUGH_SAMPLES, samples) : samples, ctx, err);
        if (st != SPAT_OK)
            return st;
        bool is_near = take_step(s, errors);
        if (is_near && !is_rough) {
            spat_note(ctx, SPAT_DETAIL,
                      "the likelihood took %d rounds, with samples %zu steps apart", round, s->gap);
            return SPAT_OK;
        }
        is_rough &= !is_near;
    }
    return spat_fail(err, SPAT_EINVAL,
                     "the Monte Carlo likelihood does not converge in %d rounds; raise --samples, "
                     "or use --method pl",
                     ROUNDS);
}

spat_status spat_chain_fit(const spat_fitting *f, const spat_domain *d, spat_rings *rings,
                           spat_ring_errors *errors, spat_error *err)
{
    size_t samples = f->opts.samples ? f->opts.samples : SAMPLES;
    sampling s = {.domain = d, .rings = rings};
    bool ok = (s.nodes = calloc(samples + CHAINS, width_of(&s) * sizeof(double)));
    for (size_t c = 0; c < CHAINS; c++) {
        /* A seed for each chain keeps it apart from the simulation that made the pattern. */
        s.chains[c].random =
            spat_random_stream(f->opts.seed ^ spat_mix(c + 1), f->opts.first_replicate);
        for (size_t i = 0; ok && i < d->n; i++)
            ok = spat_sites_add(&s.chains[c].sites, (double[3]){d->sites[i].x, d->sites[i].y});
    }
    spat_status st = ok && count_pairs(&s, &s.chains->sites, s.observed)
                         ? iterate(&s, samples, f->ctx, errors, err)
                         : spat_no_memory(err);
    for (size_t c = 0; c < CHAINS; c++)
        free(s.chains[c].sites.memory.data);
    free(s.nodes);
    return st;
}
