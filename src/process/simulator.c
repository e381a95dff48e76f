/* A whole model in a window: its terms laid over each other, thinned, and held to a count. */
#include <stdlib.h>

#include "core/threads.h"
#include "geom/points.h"
#include "process/sampler.h"

#define BYTES_PER_POINT (3.0 * sizeof(spat_site) + SPAT_CELL_BYTES)

struct spat_simulator {
    spat_process process;
    spat_simulator_opts opts;
    spat_part parts[SPAT_MAX_PROCESS_TERMS];
    double points, effort, bytes;
    spat_pool pool;
};

static spat_status check_options(const spat_simulator *s, unsigned uses, spat_error *err)
{
    const spat_simulator_opts *o = &s->opts;
    const char *problem = NULL;
    if (o->iterations && !(uses & SPAT_USES_ITERATIONS))
        problem = "--iterations is for a Markov chain, and this model needs none";
    else if (o->intensity && !(uses & SPAT_USES_INTENSITY))
        problem = "--intensity-grid is for poisson; thin another model with --retention-grid";
    else if (o->retention && !(uses & SPAT_USES_RETENTION))
        problem = "--retention-grid is for thin, as in thomas(25,4,0.03)*thin";
    else if (o->potential && !(uses & SPAT_USES_POTENTIAL))
        problem = "--potential is for pairpiece";
    else if (o->ngrids && !(uses & SPAT_USES_GRIDS))
        problem = "--covariate-grid is for loglinear";
    else if (o->radial && !(uses & SPAT_USES_RADIAL))
        problem = "--radial is for the models on a cone, such as conepoisson";
    else if (spat_process_needs_pattern(&s->process) != (o->ngiven > 0))
        problem = "a model that starts with thin and a given pattern go together";
    return problem ? spat_fail(err, SPAT_EOPTION, "%s", problem) : SPAT_OK;
}

static spat_status check_size(const spat_simulator *s, spat_error *err)
{
    static const char advice[] = "lower the intensity, or check the units of the window";
    if (!(s->points <= SPAT_MAX_POINTS))
        return spat_fail(err, SPAT_ENOMEM,
                         "a simulation would hold about %.2g points, and the limit is %.0g; %s",
                         s->points, SPAT_MAX_POINTS, advice);
    double most_effort = SPAT_MAX_EFFORT * (s->opts.iterations ? 100 : 1);
    if (!(s->effort <= most_effort))
        return spat_fail(err, SPAT_EINVAL,
                         "a simulation would take about %.2g operations, and the limit is %.0g; "
                         "check the model's distances against the window",
                         s->effort, most_effort);
    return spat_memory_check(s->bytes, "a simulation", advice, err);
}

static spat_status prepare(spat_simulator *s, const spat_window *window, const spat_context *ctx,
                           spat_error *err)
{
    if (s->opts.torus && window->kind != SPAT_WINDOW_BOX)
        return spat_fail(err, SPAT_EOPTION, "a torus needs a rectangular window");
    for (size_t i = 0; i < s->opts.ngiven; i++)
        s->points = fmax(s->points, (double)s->opts.given[i].n);
    unsigned uses = 0;
    for (size_t i = 0; i < s->process.n; i++) {
        const spat_process_term *term = &s->process.terms[i];
        const spat_sampler *sampler = term->kind->sampler;
        spat_part *part = &s->parts[i];
        *part = (spat_part){.kind = term->kind,
                            .param = term->param,
                            .term = term,
                            .window = window,
                            .opts = &s->opts,
                            .count = s->process.n == 1 ? s->opts.count : 0,
                            .thinned = s->points};
        spat_status st = window->kind == SPAT_WINDOW_SPHERE && sampler != &spat_poisson_sampler &&
                                 sampler != &spat_thin_sampler
                             ? spat_fail(err, SPAT_EOPTION, "on a sphere the only model is poisson")
                             : sampler->prepare(part, ctx, &s->pool, err);
        if (st == SPAT_OK && !term->is_factor && part->has_types != s->parts->has_types)
            st =
                spat_fail(err, SPAT_EOPTION, "a model with two types can be added only to another");
        if (st != SPAT_OK) {
            spat_error_prefix(err, "%s", term->kind->name);
            return st;
        }
        uses |= part->uses;
        s->points += part->points;
        s->effort += part->effort;
        s->bytes += part->bytes;
    }
    s->bytes += s->points * BYTES_PER_POINT;
    spat_status st = check_options(s, uses, err);
    return st == SPAT_OK ? check_size(s, err) : st;
}

spat_status spat_simulator_new(const spat_process *process, const spat_window *window,
                               const spat_simulator_opts *opts, const spat_context *ctx,
                               spat_simulator **out, spat_error *err)
{
    spat_simulator *s = *out = calloc(1, sizeof *s);
    if (!s)
        return spat_no_memory(err);
    s->process = *process;
    if (opts)
        s->opts = *opts;
    spat_status st = prepare(s, window, ctx, err);
    if (st != SPAT_OK) {
        spat_simulator_free(s);
        *out = NULL;
    }
    return st;
}

void spat_simulator_free(spat_simulator *s)
{
    if (s)
        spat_pool_release(&s->pool);
    free(s);
}

static bool add_given(const spat_points *given, spat_sites *sites)
{
    for (size_t i = 0; i < given->n; i++) {
        double site[3];
        spat_point_coords(given, i, site);
        if (!spat_sites_add(sites, site))
            return false;
        sites->items[i].value = given->value ? given->value[i] : NAN;
    }
    return true;
}

static spat_status draw_once(const spat_simulator *s, const spat_points *given, spat_random *random,
                             spat_sites *all, spat_error *err)
{
    spat_sites layer = {0}, *sites = all;
    all->n = 0;
    spat_status st = !given || add_given(given, all) ? SPAT_OK : spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i < s->process.n; i++) {
        const spat_part *part = &s->parts[i];
        if ((st = part->kind->sampler->draw(part, random, sites, err)) != SPAT_OK)
            spat_error_prefix(err, "%s", part->kind->name);
        if (i + 1 < s->process.n && s->process.terms[i + 1].is_factor)
            continue;
        for (size_t j = 0; st == SPAT_OK && j < layer.n; j++)
            if (spat_sites_add(all, layer.items[j].at))
                all->items[all->n - 1] = layer.items[j];
            else
                st = spat_no_memory(err);
        layer.n = 0;
        sites = &layer;
    }
    free(layer.memory.data);
    return st;
}

/* Conditions on the count by rejection, and stops once the counts so far show that it is futile. */
static spat_status draw_counted(const spat_simulator *s, const spat_points *given,
                                spat_random *random, spat_sites *sites, spat_error *err)
{
    const double wanted = (double)s->opts.count, each = s->effort + 100;
    double mean = 0, squares = 0;
    for (size_t drawn = 1;; drawn++) {
        spat_status st = draw_once(s, given, random, sites, err);
        if (st != SPAT_OK || !s->opts.count || sites->n == s->opts.count)
            return st;
        double tries = (double)drawn, deviation = (double)sites->n - mean;
        mean += deviation / tries;
        squares += deviation * ((double)sites->n - mean);
        double sd = sqrt(squares / tries);
        if ((tries >= fmax(20, 1e7 / each) && fabs(wanted - mean) > 4.5 * sd) ||
            tries > fmax(1000, 1e9 / each))
            return spat_fail(err, SPAT_EINVAL,
                             "none of %zu patterns had exactly %zu points; their count had mean "
                             "%.1f and standard deviation %.1f",
                             drawn, s->opts.count, mean, sd);
    }
}

static spat_status to_points(const spat_sites *sites, const spat_part *first, bool with_values,
                             spat_points *out, spat_error *err)
{
    const spat_window *w = first->window;
    spat_pool pool = {0};
    *out = (spat_points){.n = sites->n,
                         .dim = w->dim,
                         .sphere_radius = w->kind == SPAT_WINDOW_SPHERE ? w->radius : 0,
                         .value = with_values ? SPAT_RAW(&pool, sites->n, double) : NULL,
                         .group = first->has_types ? SPAT_RAW(&pool, sites->n, size_t) : NULL};
    for (int d = 0; d < w->dim; d++) {
        double *coord = out->coord[d] = SPAT_RAW(&pool, sites->n, double);
        for (size_t i = 0; coord && i < sites->n; i++)
            coord[i] = sites->items[i].at[d];
    }
    for (size_t i = 0; out->value && i < sites->n; i++)
        out->value[i] = sites->items[i].value;
    for (size_t i = 0; out->group && i < sites->n; i++)
        out->group[i] = (size_t)sites->items[i].value;
    return spat_points_adopt(out, &pool, err);
}

spat_status spat_simulate(const spat_simulator *s, uint64_t seed, uint64_t replicate,
                          spat_points *out, spat_error *err)
{
    *out = (spat_points){0};
    const spat_points *given =
        s->opts.ngiven ? &s->opts.given[(replicate - 1) % s->opts.ngiven] : NULL;
    /* A pattern that is thinned under the seed that made it must not meet the same numbers. */
    spat_random random = spat_random_stream(seed, given ? ~replicate : replicate);
    spat_sites sites = {0};
    spat_status st = draw_counted(s, given, &random, &sites, err);
    if (st == SPAT_OK)
        st = to_points(&sites, s->parts, given && given->value, out, err);
    free(sites.memory.data);
    return st;
}

typedef struct {
    uint64_t replicate;
    spat_points pts;
    spat_status status;
    spat_error error;
} outcome;

typedef struct {
    const spat_simulator *simulator;
    uint64_t seed;
    outcome *outcomes;
} batch;

static void simulate_one(void *job, size_t task, size_t worker)
{
    (void)worker;
    const batch *b = job;
    outcome *own = &b->outcomes[task];
    own->status = spat_simulate(b->simulator, b->seed, own->replicate, &own->pts, &own->error);
}

/* Enough to keep the threads busy, and no more than the memory holds. */
static size_t batch_size(const spat_simulator *s, size_t workers)
{
    size_t size =
        workers * (size_t)fmax(fmin(2e6 / (s->effort + 1), fmin(1e5 / (s->points + 1), 256)), 1);
    while (size > 1 && spat_memory_check((double)size * s->bytes, "", "", NULL))
        size /= 2;
    return size;
}

spat_status spat_simulate_each(const spat_simulator *s, uint64_t seed, size_t count,
                               spat_shard shard, const spat_context *ctx, spat_pattern_sink sink,
                               void *user, spat_error *err)
{
    size_t size = batch_size(s, spat_workers(ctx, count));
    batch b = {s, seed, calloc(size, sizeof(outcome))};
    spat_status st = b.outcomes ? SPAT_OK : spat_no_memory(err);
    for (uint64_t end, item = spat_shard_next(shard, 0, &end); st == SPAT_OK && item < count;) {
        size_t n = 0;
        while (n < size && item < count) {
            b.outcomes[n++].replicate = ++item;
            item = item < end ? item : spat_shard_next(shard, item, &end);
        }
        spat_parallel(ctx, n, simulate_one, &b);
        for (size_t i = 0; i < n; i++) {
            outcome *own = &b.outcomes[i];
            if (st == SPAT_OK)
                st = own->status == SPAT_OK ? sink(user, own->replicate, &own->pts, err)
                                            : spat_fail(err, own->status, "%s", own->error.msg);
            spat_points_free(&own->pts);
        }
        spat_progress(ctx, (double)item, (double)count);
    }
    free(b.outcomes);
    return st;
}
