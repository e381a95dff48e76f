/* The search for the global maximum. Trials are spread over all that is plausible, and each hill is
 * climbed, on a rough likelihood from few points. Only the highest go on to the full one. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "model/frame.h"
#include "variogram/likelihood.h"

enum {
    EXACT_THROUGHOUT =
        250,             /* data: up to so many, the exact likelihood is as quick as a rough one */
    EXACT_IF_WIDE = 500, /* the same for a design that the rough one must leave out */
    ROUGH_SAMPLE = 400,  /* as for spat_vecchia_sample() */
    FINER_SAMPLE = 4000,
    MOST_TRIALS = 400,
    MOST_FINALISTS = 4
};

#define FRAMED_RATIO 0.7 /* under a stronger anisotropy, the neighbours are chosen again */

static bool is_noise(const spat_unknowns *u, size_t j)
{
    return !u->model.structures[u->each[j].structure].family->semivariance;
}

static bool is_factor(const spat_unknowns *u, size_t j)
{
    return u->model.structures[u->each[j].structure].is_factor;
}

bool spat_has_free_scale(const spat_model *model)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (!s->is_factor && !s->free[SPAT_PSILL] && s->param[SPAT_PSILL] > 0)
            return false;
    return true;
}

static void settle_sills(spat_likelihood *l, double noise, spat_attempt *t)
{
    const spat_unknowns *u = &l->unknowns;
    for (size_t j = 0; j < u->nsills; j++)
        t->x[j] = is_noise(u, j) ? noise : 0;
    t->value = spat_likelihood_at(l, t->x, NULL);
    if (!isfinite(t->value) || !spat_has_free_scale(&u->model) || !(l->squares > 0))
        return;
    double factor = l->squares / l->freedom;
    t->value += (l->freedom * (log(factor) + 1) - l->squares) / 2;
    for (size_t j = 0; j < u->nsills; j++)
        t->x[j] = is_noise(u, j)    ? t->x[j] * factor
                  : is_factor(u, j) ? 0
                                    : fmin(fmax(log(factor), u->lower[j]), u->upper[j]);
}

static void spread(spat_likelihood *l, spat_attempt *trials, size_t n)
{
    const spat_unknowns *u = &l->unknowns;
    size_t dims = u->n - u->nsills + 1;
    for (size_t k = 0; k < n; k++) {
        for (size_t j = u->nsills; j < u->n; j++) {
            const spat_unknown *own = &u->each[j];
            double share = spat_even_share(k, j - u->nsills, dims);
            if (own->param == SPAT_SHAPE) /* few values, as each needs a table */
                share = (floor(share * 5) + 0.5) / 5;
            trials[k].x[j] = own->search_low + share * (own->search_high - own->search_low);
        }
        settle_sills(l, 3 * pow(1e-3, spat_even_share(k, dims - 1, dims)), &trials[k]);
    }
    spat_sort_trials(trials, n);
}

/* A model that ends at its range has many small hills. */
static bool is_rugged(const spat_model *model)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (s->free[SPAT_RANGE] && (s->family->form == SPAT_FORM_SCALAR ||
                                    s->family->semivariance(1, fmax(s->param[SPAT_SHAPE], 1)) == 1))
            return true;
    return false;
}

/* How many points each of the sample stands for. */
static double coarseness(const spat_likelihood *l)
{
    return l->how->sample.n ? (double)l->field.data->n / (double)l->how->sample.n : 1;
}

/* Returns the number of summits, which are sorted. */
static size_t climb_hills(spat_likelihood *l, spat_attempt *trials, spat_attempt *summits)
{
    const spat_unknowns *u = &l->unknowns;
    size_t dims = u->n - u->nsills, found = 0;
    bool rugged = is_rugged(&u->model);
    size_t n = spat_min((rugged ? 160 : 32) * spat_max(dims, 1), MOST_TRIALS),
           hills = (rugged ? 10 : 2) + dims;
    spread(l, trials, n);
    for (size_t k = 0; k < n && found < hills && isfinite(trials[k].value); k++)
        if (spat_heads_a_valley(u, trials, rugged ? n : n / 4, k))
            summits[found++] = trials[k];
    summits[found] = trials[0];
    if (spat_unknowns_start(u, summits[found].x))
        settle_sills(l, 0.1, &summits[found++]);
    for (size_t k = 0; k < found; k++) {
        summits[k].value = spat_likelihood_climb(l, 1e-4 * pow(coarseness(l), 1.5), summits[k].x);
        spat_progress(&l->ctx, (double)k + 1, 2 * (double)found);
    }
    spat_sort_trials(summits, found);
    return found;
}

/* Climbs again from each distinct summit that is nearly as high as the best, and leaves the best
 * first. */
static size_t refine(spat_likelihood *l, spat_attempt *summits, size_t n, double margin,
                     double tolerance)
{
    size_t kept = 1;
    for (size_t k = 1; k < n && kept < MOST_FINALISTS; k++)
        if (summits[k].value < summits[0].value + margin &&
            summits[k].value >
                summits[kept - 1].value + margin / 5 / (l->field.data->n > FINER_SAMPLE ? 1 : 100))
            summits[kept++] = summits[k];
    for (size_t k = 0; k < kept; k++) {
        double *x = summits[k].x;
        summits[k].value = spat_likelihood_climb(l, tolerance, x);
        /* More points may be too close together for so smooth a model with so little noise. */
        const spat_unknowns *u = &l->unknowns;
        for (int tries = 0; !isfinite(summits[k].value) && tries < 30; tries++) {
            for (size_t j = 0; j < u->n; j++)
                if (is_noise(u, j))
                    x[j] = 10 * x[j] + 1e-10;
                else if (u->each[j].param == SPAT_RANGE || u->each[j].param == SPAT_SHAPE)
                    x[j] = fmax(x[j] - 0.15, u->lower[j]);
            summits[k].value = spat_likelihood_climb(l, tolerance, x);
        }
    }
    spat_sort_trials(summits, kept);
    return kept;
}

static spat_status choose_final(spat_likelihood *l, size_t m, const spat_approximation *rough,
                                const double *x, spat_approximation *final, spat_error *err)
{
    spat_frame frame;
    spat_likelihood_set(l, x);
    const spat_model *model = &l->unknowns.model;
    bool framed = spat_model_near_frame(model, l->field.data, &frame) < FRAMED_RATIO;
    l->how = final;
    if (m && (framed || m != rough->ordering.m))
        return spat_likelihood_approximate(l, m, framed ? model : NULL, final, err);
    spat_pool_release(&final->pool);
    *final = (spat_approximation){
        .exact = m == 0, .ordering = rough->ordering, .columns = rough->columns};
    return SPAT_OK;
}

static bool is_exact_throughout(const spat_likelihood *l, size_t m, size_t rough_m)
{
    size_t n = l->field.data->n;
    if (l->design && (l->design->group || (l->design->p > SPAT_MAX_TERMS && n <= EXACT_IF_WIDE)))
        return true;
    return n <= EXACT_THROUGHOUT && (m == 0 || m >= rough_m);
}

spat_status spat_likelihood_search(spat_likelihood *l, size_t m, spat_approximation *rough,
                                   spat_approximation *final, spat_attempt *best, spat_error *err)
{
    size_t n = l->field.data->n;
    spat_attempt *trials = calloc(2 * (size_t)MOST_TRIALS, sizeof *trials),
                 *summits = trials + MOST_TRIALS;
    if (!trials)
        return spat_no_memory(err);
    l->how = rough;
    rough->exact = is_exact_throughout(l, m, rough->ordering.m);
    rough->sample = (spat_thinning){0};
    bool ok = rough->exact || n <= 4 * (size_t)ROUGH_SAMPLE ||
              spat_vecchia_sample(&rough->sample, &rough->ordering, ROUGH_SAMPLE, &rough->pool);
    size_t found = ok ? climb_hills(l, trials, summits) : 0;
    double margin = 5 * coarseness(l);
    if (found && !rough->exact && n > 4 * (size_t)FINER_SAMPLE &&
        (ok = spat_vecchia_sample(&rough->sample, &rough->ordering, FINER_SAMPLE, &rough->pool))) {
        found = refine(l, summits, found, margin, 0.01 * coarseness(l));
        margin = coarseness(l);
    }
    spat_status st = ok ? SPAT_OK : spat_no_memory(err);
    if (ok && found && (st = choose_final(l, m, rough, summits->x, final, err)) == SPAT_OK)
        refine(l, summits, found, margin, n > FINER_SAMPLE ? 1e-3 : 1e-9);
    *best = found ? *summits : (spat_attempt){.value = INFINITY};
    free(trials);
    if (st == SPAT_OK && l->status != SPAT_OK)
        st = spat_fail(err, l->status, "%s", l->error.msg);
    if (st == SPAT_OK && !isfinite(best->value))
        st =
            spat_fail(err, SPAT_ESINGULAR,
                      "the model is singular for these sites, whatever its parameters; add nug, or "
                      "use a rougher family");
    return st;
}
