/* Random and semi-systematic samples of distances from a map: Byth, sections 2.2 and 2.4. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "distance/survey.h"
#include "geom/metric.h"

enum { ORDERS = 3, ROWS_PER_TASK = 512, MOST_TRIES = 100000 };

#define NO_PLANT ((size_t)-1)

/* A grid over the inner region's bounding box, with one node in each cell. */
typedef struct {
    double low[2], side[2];
    size_t cells[2];
    double offset[2]; /* of a node in its cell, as a share of it */
} lattice;

typedef struct {
    const spat_nn_survey *survey;
    spat_random *random;
    spat_sheet *sheet;
    spat_probe probe;
    lattice grid;
    size_t *plants; /* the position in the tree of each row's */
    spat_pool pool;
} sampler;

static spat_status too_narrow(const spat_nn_survey *s, spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL, "a guard of %g leaves too little of the window to sample",
                     s->guard);
}

static spat_status place_at_random(sampler *s, spat_error *err)
{
    for (size_t i = 0; i < s->sheet->n; i++) {
        double site[3];
        size_t tries = 0;
        do {
            if (tries++ == MOST_TRIES)
                return too_narrow(s->survey, err);
            spat_window_draw(s->survey->window, s->random, site);
        } while (!spat_survey_is_inner(s->survey, site));
        s->sheet->point[0][i] = site[0];
        s->sheet->point[1][i] = site[1];
    }
    return SPAT_OK;
}

/* Takes m of the inner nodes, each with the same chance, and returns how many there were. */
static size_t take_nodes(sampler *s)
{
    const lattice *g = &s->grid;
    size_t seen = 0, m = s->sheet->n;
    for (size_t node = 0; node < g->cells[0] * g->cells[1]; node++) {
        const size_t cell[2] = {node % g->cells[0], node / g->cells[0]};
        double site[3] = {0};
        for (int d = 0; d < 2; d++)
            site[d] =
                g->low[d] + ((double)cell[d] + g->offset[d]) * g->side[d] / (double)g->cells[d];
        if (!spat_window_contains(s->survey->window, site) ||
            !spat_survey_is_inner(s->survey, site))
            continue;
        size_t row = seen < m ? seen : spat_random_below(s->random, seen + 1);
        seen++;
        for (int d = 0; row < m && d < 2; d++)
            s->sheet->point[d][row] = site[d];
    }
    return seen;
}

/* The grid is the coarsest, of nearly square cells, that has enough nodes in the inner region. */
static spat_status place_on_grid(sampler *s, spat_error *err)
{
    lattice *g = &s->grid;
    const spat_box *bounds = &s->survey->window->bounds;
    for (int d = 0; d < 2; d++) {
        g->low[d] = bounds->low[d] + s->survey->guard;
        g->side[d] = bounds->high[d] - s->survey->guard - g->low[d];
        g->offset[d] = spat_random_uniform(s->random);
    }
    int shorter = g->side[1] < g->side[0];
    for (size_t m = s->sheet->n, nodes = m; nodes < 100 * m + MOST_TRIES; nodes += nodes / 16 + 1) {
        double across = sqrt((double)nodes * g->side[shorter] / g->side[!shorter]);
        g->cells[shorter] = spat_max((size_t)(across + 0.5), 1);
        g->cells[!shorter] = spat_ceil_div(nodes, g->cells[shorter]);
        if (take_nodes(s) >= m)
            return SPAT_OK;
    }
    return too_narrow(s->survey, err);
}

/* The plots lie midway between the nodes. One that crosses a side of the grid goes on at the other,
 * so that every inner plant is as likely to be listed. */
static bool is_listed(const sampler *s, const double site[3])
{
    const lattice *g = &s->grid;
    for (int d = 0; s->survey->sampling == SPAT_NN_SEMI_SYSTEMATIC && d < 2; d++) {
        double along = (site[d] - g->low[d]) / g->side[d] * (double)g->cells[d] - g->offset[d];
        if (fabs(along - floor(along) - 0.5) > sqrt(s->survey->listed) / 2)
            return false;
    }
    return spat_survey_is_inner(s->survey, site);
}

/* The list is pooled, since one plant from each plot would favour the lonely ones. */
static bool choose_plants(sampler *s, const size_t *given)
{
    const spat_kdtree *tree = &s->probe.tree;
    size_t *list = SPAT_RAW(&s->pool, tree->n, size_t), n = 0;
    if (!list)
        return false;
    for (size_t at = 0; at < tree->n; at++)
        list[tree->row[at]] = at;
    if (given) {
        for (size_t i = 0; i < s->sheet->n; i++)
            s->plants[i] = list[given[i]];
        return true;
    }
    for (size_t row = 0; row < tree->n; row++) {
        double site[3];
        spat_kdtree_site(tree, list[n] = list[row], site);
        n += is_listed(s, site);
    }
    for (size_t i = 0; i < s->sheet->n; i++) {
        size_t pick = n ? spat_random_below(s->random, n) : 0;
        s->plants[i] = n ? list[pick] : NO_PLANT;
        list[pick] = list[n -= n > 0];
    }
    return true;
}

static size_t record(const sampler *s, const spat_query *query, spat_nn_measure first, size_t row,
                     spat_hit *hits)
{
    size_t found = spat_probe_find(&s->probe, query, hits);
    for (size_t j = 0; j < query->k; j++)
        s->sheet->measured[first + j][row] = j < found ? sqrt(hits[j].d2) : NAN;
    return found;
}

static void measure_from_point(const sampler *s, size_t row)
{
    const spat_sheet *sheet = s->sheet;
    spat_hit near[ORDERS], hits[ORDERS];
    spat_query query = {{sheet->point[0][row], sheet->point[1][row]}, SPAT_PROBE_ALL, .k = ORDERS};
    record(s, &query, SPAT_NN_X1, row, near);
    const double *a = near[0].lag, *b = near[1].lag;
    sheet->measured[SPAT_NN_ANGLE][row] =
        near->d2 > 0 ? 180 * (atan2(fabs(a[0] * b[1] - a[1] * b[0]), spat_dot3(a, b)) / M_PI) : NAN;

    query = spat_query_from(&s->probe, near->position, 1);
    record(s, &query, SPAT_NN_W, row, hits);
    query.k = ORDERS;
    query.away = a;
    if (near->d2 > 0)
        record(s, &query, SPAT_NN_Z1, row, hits);
    for (int j = 0; near->d2 == 0 && j < ORDERS; j++) /* on a plant, no side is the far one */
        sheet->measured[SPAT_NN_Z1 + j][row] = NAN;
}

static void measure_from_plant(const sampler *s, size_t row)
{
    size_t at = s->plants[row];
    spat_hit hits[ORDERS];
    s->sheet->plant[row] = NAN;
    for (int j = 0; j < ORDERS; j++)
        s->sheet->measured[SPAT_NN_Y1 + j][row] = NAN;
    if (at == NO_PLANT)
        return;
    const spat_query query = spat_query_from(&s->probe, at, ORDERS);
    record(s, &query, SPAT_NN_Y1, row, hits);
    s->sheet->plant[row] = (double)spat_points_line(s->survey->pts, s->probe.tree.row[at]);
}

static void measure_task(void *arg, size_t task, size_t worker)
{
    (void)worker;
    const sampler *s = arg;
    size_t end = spat_min((task + 1) * ROWS_PER_TASK, s->sheet->n);
    for (size_t row = task * ROWS_PER_TASK; row < end; row++) {
        measure_from_point(s, row);
        if (s->sheet->plant)
            measure_from_plant(s, row);
    }
}

static bool make_sheet(const spat_nn_survey *survey, spat_sheet *out)
{
    spat_pool pool = {0};
    bool has_plants = !survey->at || survey->plants;
    *out = (spat_sheet){.n = survey->size, .source = "the sample"};
    for (int m = 0; m < SPAT_NN_MEASURES; m++)
        if (has_plants || m < SPAT_NN_Y1 || m > SPAT_NN_Y3)
            out->measured[m] = SPAT_RAW(&pool, out->n, double);
    out->plant = has_plants ? SPAT_RAW(&pool, out->n, double) : NULL;
    for (int d = 0; d < 2; d++)
        out->point[d] = SPAT_RAW(&pool, out->n, double);
    return (out->storage = spat_pool_detach(&pool)) != NULL;
}

static spat_status place_points(sampler *s, spat_error *err)
{
    const spat_points *at = s->survey->at;
    if (!at)
        return s->survey->sampling == SPAT_NN_RANDOM ? place_at_random(s, err)
                                                     : place_on_grid(s, err);
    for (size_t i = 0; i < at->n; i++)
        for (int d = 0; d < 2; d++)
            s->sheet->point[d][i] = at->coord[d][i];
    s->sheet->line = at->line;
    s->sheet->source = at->source;
    return SPAT_OK;
}

spat_status spat_survey_sample(const spat_nn_survey *survey, bool is_simulated, spat_random *random,
                               const spat_context *ctx, spat_sheet *out, spat_error *err)
{
    sampler s = {.survey = survey, .random = random, .sheet = out};
    s.plants = SPAT_RAW(&s.pool, survey->size, size_t);
    bool ok =
        make_sheet(survey, out) && s.plants && spat_survey_probe(survey, ctx, &s.probe, &s.pool);
    spat_status st = ok ? place_points(&s, err) : spat_no_memory(err);
    if (st == SPAT_OK && out->plant && !choose_plants(&s, is_simulated ? NULL : survey->plants))
        st = spat_no_memory(err);
    if (st == SPAT_OK)
        spat_parallel(ctx, spat_ceil_div(out->n, ROWS_PER_TASK), measure_task, &s);
    else
        spat_sheet_free(out);
    spat_pool_release(&s.pool);
    return st;
}

spat_status spat_nn_sample(const spat_nn_survey *survey, const spat_context *ctx, spat_sheet *out,
                           spat_error *err)
{
    *out = (spat_sheet){0};
    if (survey->sampling == SPAT_NN_CENSUS)
        return spat_fail(err, SPAT_EOPTION, "a sample needs a way of sampling");
    spat_nn_survey s;
    spat_random random = spat_random_stream(survey->seed, survey->stream);
    spat_status st = spat_survey_settle(survey, ORDERS, &s, err);
    if (st == SPAT_OK)
        st = spat_survey_sample(&s, false, &random, ctx, out, err);
    if (st != SPAT_OK)
        return st;
    spat_note(ctx, SPAT_DETAIL, "sampled %zu points, with a guard of %g", s.size, s.guard);
    size_t chosen = 0;
    while (out->plant && chosen < out->n && !isnan(out->plant[chosen]))
        chosen++;
    if (out->plant && chosen < out->n)
        spat_note(ctx, SPAT_WARNING,
                  "there are only %zu plants to choose from, for a sample of %zu", chosen, out->n);
    return SPAT_OK;
}
