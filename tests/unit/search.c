/* The neighbour search against a full sort. */
#include "geom/search.h"
#include "geom/metric.h"
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

enum { TARGETS = 90 };

typedef enum {
    NEARBY,  /* among the data */
    FAR,     /* up to a hundred times their extent away */
    HALVES,  /* on multiples of a half, where a lattice has ties */
    SKIPPING /* on a datum, which is left out */
} target_kind;

typedef struct {
    const char *name;
    sample_spec data;
    target_kind targets;
    plain_rule rule;
} search_case;

#define ELLIPSE .azimuth = 35, .ratio = 0.2

static const search_case cases[] = {
    {"one datum", {.n = 1, 2}, NEARBY, {.nmax = 4}},
    {"one datum, skipped", {.n = 1, 2}, SKIPPING, {.nmax = 4}},
    {"a leaf and one", {.n = 33, 2}, NEARBY, {.nmax = 32}},
    {"nmax above n", {.n = 40, 2}, SKIPPING, {.nmax = 100}},
    {"nmax 1", {.n = 700, 2}, NEARBY, {.nmax = 1}},
    {"nmax 16", {.n = 700, 2}, NEARBY, {.nmax = 16}},
    {"nmax 150", {.n = 700, 2}, NEARBY, {.nmax = 150}},
    {"radius", {.n = 700, 2}, NEARBY, {.radius = 1.2}},
    {"radius and nmax", {.n = 700, 2}, NEARBY, {.nmax = 10, .radius = 2}},
    {"skip", {.n = 500, 2}, SKIPPING, {.nmax = 8}},
    {"far from the origin", {.n = 500, 2, .offset = 5e6}, NEARBY, {.nmax = 8}},
    {"clustered", {.n = 900, 2, CLUSTERED}, NEARBY, {.nmax = 12}},
    {"clustered, far targets", {.n = 900, 2, CLUSTERED}, FAR, {.nmax = 12}},
    {"clustered, skip", {.n = 500, 2, CLUSTERED}, SKIPPING, {.nmax = 5, .radius = 0.5}},
    {"ties", {.n = 625, 2, LATTICE}, HALVES, {.nmax = 7}},
    {"ties, nmax 1", {.n = 625, 2, LATTICE}, HALVES, {.nmax = 1}},
    {"ties on the radius", {.n = 625, 2, LATTICE}, HALVES, {.radius = 5}},
    {"ties, skip", {.n = 625, 2, LATTICE}, SKIPPING, {.nmax = 10}},
    {"ties, decimal origin",
     {.n = 400, 2, LATTICE, .offset = 0.1},
     SKIPPING,
     {.nmax = 10, .radius = 2}},
    {"quadrants", {.n = 500, 2}, NEARBY, {.nmax = 12, .sectors = 4}},
    {"uneven sectors", {.n = 500, 2}, SKIPPING, {.nmax = 10, .radius = 3, .sectors = 3}},
    {"two sectors", {.n = 300, 2}, NEARBY, {.nmax = 5, .sectors = 2}},
    {"one sector", {.n = 300, 2}, NEARBY, {.nmax = 5, .sectors = 1}},
    {"sectors, far targets", {.n = 500, 2, CLUSTERED}, FAR, {.nmax = 16, .sectors = 8}},
    {"sectors, data on the edges", {.n = 625, 2, LATTICE}, HALVES, {.nmax = 16, .sectors = 8}},
    {"frame", {.n = 500, 2}, NEARBY, {.nmax = 12, ELLIPSE}},
    {"frame and ellipse", {.n = 500, 2}, SKIPPING, {.radius = 6, ELLIPSE}},
    {"frame and circle",
     {.n = 500, 2},
     NEARBY,
     {.nmax = 12, .radius = 3, ELLIPSE, .round_radius = true}},
    {"frame and sectors", {.n = 500, 2}, NEARBY, {.nmax = 12, .sectors = 4, ELLIPSE}},
    {"frame and ties", {.n = 625, 2, LATTICE}, HALVES, {.nmax = 7, ELLIPSE}},
    {"1-D", {.n = 300, 1}, NEARBY, {.nmax = 6}},
    {"1-D ties", {.n = 40, 1, LATTICE}, HALVES, {.nmax = 3}},
    {"3-D", {.n = 700, 3}, NEARBY, {.nmax = 20, .radius = 6}},
    {"3-D ties", {.n = 729, 3, LATTICE}, SKIPPING, {.nmax = 11}},
    {"octants", {.n = 500, 3}, NEARBY, {.nmax = 16, .sectors = 8}},
    {"dateline", {.n = 500, 2, DATELINE}, NEARBY, {.nmax = 12, .radius = 220}},
    {"globe", {.n = 500, 2, GLOBE}, SKIPPING, {.nmax = 12}},
    {"globe, beyond the antipode", {.n = 100, 2, GLOBE}, NEARBY, {.radius = 30000}},
    {"globe, sectors", {.n = 300, 2, GLOBE}, NEARBY, {.nmax = 12, .sectors = 4}},
};

typedef struct {
    double coords[3];
    size_t skip, n, *rows;
} query;

/* The first half walk in short steps, which the searcher's cache serves. The rest jump about. */
static void place_target(const search_case *c, const spat_points *data, const spat_points *random,
                         size_t t, query *q)
{
    q->skip = c->targets == SKIPPING ? t % data->n : NO_ROW;
    if (c->targets == SKIPPING) {
        sample_site(data, q->skip, q->coords);
        return;
    }
    sample_site(random, t < TARGETS / 2 ? 0 : t, q->coords);
    for (int d = 0; d < data->dim; d++) {
        double *x = &q->coords[d];
        *x += t < TARGETS / 2 ? (d ? 0.04 : 0.15) * (double)t : 0;
        if (c->targets == FAR)
            *x = (*x - SAMPLE_SIDE / 2) * 200;
        if (c->targets == HALVES)
            *x = round(2 * *x) / 2;
    }
}

static void sort_for_each_target(const search_case *c, const spat_points *data, query *queries)
{
    sample_spec spec = c->data;
    spec.n = TARGETS;
    if (spec.layout < DATELINE)
        spec.layout = UNIFORM;
    spat_points random = sample_make(spec, 32);
    for (size_t t = 0; t < TARGETS; t++) {
        query *q = &queries[t];
        place_target(c, data, &random, t, q);
        q->rows = NEW(data->n, size_t);
        q->n = plain_neighbours(data, &c->rule, q->coords, q->skip, q->rows);
    }
    sample_free(&random);
}

static void check_query(const spat_search *search, spat_searcher *searcher, const query *q)
{
    const size_t *positions, *row = search->tree.row;
    size_t skip = SPAT_NO_POSITION, matched = 0;
    for (size_t i = 0; i < search->tree.n; i++)
        if (row[i] == q->skip)
            skip = i;
    double site[3];
    spat_site_from(search->pts->sphere_radius, q->coords, site);
    if (q->skip != NO_ROW)
        assert_int_equal(spat_search_exact(search, site), skip);

    assert_int_equal(spat_search_around(searcher, site, skip, &positions), q->n);
    for (size_t i = 0; i < q->n; i++) {
        assert_true(i == 0 || positions[i] > positions[i - 1]);
        for (size_t j = 0; j < q->n; j++)
            matched += row[positions[i]] == q->rows[j];
    }
    assert_int_equal(matched, q->n);
}

static void matches_full_sort(void **state)
{
    const search_case *c = *state;
    const plain_rule *plain = &c->rule;
    spat_points data = sample_make(c->data, 31);
    query queries[TARGETS];
    sort_for_each_target(c, &data, queries);

    spat_frame frame = {.origin = {3, 4, 0}};
    plain_ellipse_map(plain, frame.map);
    spat_search_rule rule = {.nmax = plain->nmax ? plain->nmax : data.n,
                             .radius = plain->radius > 0 ? plain->radius : INFINITY,
                             .sectors = plain->sectors,
                             .frame = plain->ratio > 0 ? &frame : NULL,
                             .frame_stretch = plain->round_radius ? 1 / plain->ratio : 0};
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_pool pool = {0};
        spat_search search;
        assert_true(spat_search_init(&search, &data, &rule, &ctx, &pool));
        spat_searcher *searcher = spat_searcher_new(&search, &pool);
        assert_non_null(searcher);
        for (size_t t = 0; t < TARGETS; t++)
            check_query(&search, searcher, &queries[t]);
        spat_pool_release(&pool);
    }
    for (size_t t = 0; t < TARGETS; t++)
        free(queries[t].rows);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_full_sort, cases) > 0;
}
