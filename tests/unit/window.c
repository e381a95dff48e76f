/* Windows against plain geometry: their measures, edges, overlaps, hulls and random points. */
#include "geom/window.h"
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"
#include "support/scene.h"

typedef struct {
    const char *name;
    scene_shape shape;
    double measure; /* from the figure's parts */
} shape_case;

static const shape_case shapes[] = {
    {"rectangle", RECTANGLE, 12 * 9},
    {"disc", DISC, 25 * M_PI},
    {"triangle", TRIANGLE, 57},
    {"ell", ELL, 12 * 6 + 7 * 4},
    {"castle", CASTLE, 14 * 12 - (4 + 2.5 + 7 + 4 + 9.5) - 6},
    {"islands", ISLANDS, 10 * 12 - 6 * 5 + 6 + 14.5},
    /* 100 triangles: 50 sin(3.6) (0.6 * 5.7^2 + 0.4 * 5.7 * 6.4 + 0.18 cos(28.8)), in degrees. */
    {"star", STAR, 107.50909619917142},
    {"brick", BRICK, 8 * 7 * 6},
};

static const placement placements[] = {{0, 1}, {-100.3, 0.1}, {5e6 + 0.1, 1.1}, {0, 1e-7}};

/* One shape, in one place, with its rings written in one way. */
typedef struct {
    plain_window plain;
    placement place;
    double rounding; /* of a placed coordinate, in the plain window's units */
    double unit;     /* of measure */
    spat_window *window;
} view;

enum { WRITINGS = 4, VIEWS = WRITINGS * COUNT(placements) };

/* The rings run as given, backward, and in both mixtures; in half of those they are closed. */
static void open_views(scene_shape shape, view views[VIEWS])
{
    static const unsigned reversed[WRITINGS] = {0, 15, 5, 10};
    for (size_t i = 0; i < VIEWS; i++) {
        view *v = &views[i];
        *v = (view){.plain = shape_of(shape), .place = placements[i / WRITINGS]};
        v->rounding = 1e-15 * (fabs(v->place.offset) / v->place.scale + 15);
        v->unit = pow(v->place.scale, v->plain.dim);
        v->window = place_window(&v->plain, v->place, reversed[i % WRITINGS], i % WRITINGS >= 2);
    }
}

static void close_views(view views[VIEWS])
{
    for (size_t i = 0; i < VIEWS; i++)
        spat_window_free(views[i].window);
}

static void has_its_measure(void **state)
{
    const shape_case *c = *state;
    view views[VIEWS];
    open_views(c->shape, views);
    assert_close(plain_measure(&views->plain), c->measure, 1e-14);
    for (const view *v = views; v < views + VIEWS; v++) {
        assert_int_equal(spat_window_dim(v->window), v->plain.dim);
        assert_close(spat_window_measure(v->window) / v->unit, c->measure, v->rounding);
    }
    close_views(views);
}

static void assert_site(const view views[VIEWS], const double site[3])
{
    double clearance = plain_clearance(&views->plain, site);
    for (const view *v = views; v < views + VIEWS; v++) {
        bool inside = clearance > -1e-14;
        if (!inside && clearance > -10 * v->rounding)
            continue; /* it may be placed on either side */
        double placed[3];
        place_site(v->place, v->plain.dim, site, placed);
        if (spat_window_contains(v->window, placed) != inside)
            fail_msg("view %td puts %.17g,%.17g,%.17g on the wrong side", v - views, site[0],
                     site[1], site[2]);
        if (inside)
            assert_close(spat_window_clearance(v->window, placed) / v->place.scale, clearance,
                         v->rounding);
    }
}

/* Nodes are level with corners, where a ray's crossings are easily miscounted. */
static void places_nodes_and_random_points(void **state)
{
    const shape_case *c = *state;
    view views[VIEWS];
    open_views(c->shape, views);
    const plain_window *w = &views->plain;
    uint64_t seed = 3;
    for (int z = (int)w->low[2] - (w->dim == 3); z <= w->high[2] + (w->dim == 3); z++)
        for (int y = (int)w->low[1] - 1; y <= w->high[1] + 1; y++)
            for (int x = (int)w->low[0] - 1; x <= w->high[0] + 1; x++) {
                double site[3] = {x, y, z};
                assert_site(views, site);
                for (int d = 0; d < 3; d++) {
                    site[d] += d < w->dim ? draw_uniform(&seed) : 0;
                    assert_site(views, site);
                }
            }
    close_views(views);
}

static void holds_its_edge_and_no_more(void **state)
{
    const shape_case *c = *state;
    view views[VIEWS];
    open_views(c->shape, views);
    uint64_t seed = 4;
    for (size_t i = 0; i < 300; i++) {
        double site[3];
        draw_on_edge(&views->plain, i, &seed, site);
        assert_close(plain_clearance(&views->plain, site), 0, 1e-14);
        assert_site(views, site);
        for (int d = 0; d < 3 && d < views->plain.dim; d++)
            site[d] += (i % 3 ? 1e-6 : 1e-9) * (draw_uniform(&seed) - 0.5);
        assert_site(views, site);
    }
    close_views(views);
}

/* Whole lags lay edges along edges, and corners on corners. */
static void overlaps_its_shift(void **state)
{
    const shape_case *c = *state;
    view views[VIEWS];
    open_views(c->shape, views);
    uint64_t seed = 5;
    for (size_t i = 0; i < (c->shape == STAR ? 40 : 400); i++) {
        double lag[3] = {0}, placed[3], reach = i % 4 < 2 ? 3 : 15;
        for (int d = 0; i && d < 3 && d < views->plain.dim; d++) {
            lag[d] = reach * (2 * draw_uniform(&seed) - 1);
            lag[d] = i % 2 ? round(lag[d]) : lag[d];
        }
        double share = i ? plain_overlap(&views->plain, lag) / c->measure : 1;
        for (const view *v = views; v < views + VIEWS; v++) {
            place_site((placement){0, v->place.scale}, v->plain.dim, lag, placed);
            assert_close(spat_window_overlap(v->window, placed) / v->unit / c->measure, share,
                         1e-13 + v->rounding);
        }
    }
    close_views(views);
}

/* Pearson's statistic on k cells has mean k - 1 and variance 2 (k - 1). Both tails matter: counts
 * that are too even are not independent. */
static void assert_fits(const double *counts, const double *shares, size_t ncells, double n)
{
    double chi2 = 0, freedom = -1;
    for (size_t i = 0; i < ncells; i++) {
        double expected = n * shares[i];
        chi2 += expected > 0 ? (counts[i] - expected) * (counts[i] - expected) / expected : 0;
        freedom += expected > 0;
    }
    assert_true(freedom > 30);
    assert_close((chi2 - freedom) / sqrt(2 * freedom), 0, 4);
}

enum { SIDE = 16, CELLS = SIDE * SIDE * SIDE, DRAWS = 20000 };

/* The unit cells that are wholly inside have known shares, and cell 0 takes the rest. */
static void share_out(const plain_window *w, double *shares)
{
    shares[0] = 1;
    for (int i = 1; i < (w->dim == 3 ? CELLS : SIDE * SIDE); i++) {
        const int cell[] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        double middle[3];
        for (int d = 0; d < 3; d++)
            middle[d] = w->low[d] + cell[d] + 0.5;
        bool whole = plain_clearance(w, middle) > (w->kind == PLAIN_BOX ? 0 : M_SQRT1_2);
        shares[i] = whole / plain_measure(w);
        shares[0] -= shares[i];
    }
}

static void draws_uniform_points(void **state)
{
    const shape_case *c = *state;
    const plain_window w = shape_of(c->shape);
    const placement place = placements[c->shape % COUNT(placements)];
    spat_window *window = place_window(&w, place, 0, false);
    double *counts = NEW(CELLS, double), *shares = NEW(CELLS, double);
    share_out(&w, shares);
    spat_random random = spat_random_stream(6, c->shape);
    for (size_t i = 0; i < DRAWS; i++) {
        double site[3];
        spat_window_draw(window, &random, site);
        size_t cell = 0;
        for (int d = 2; d >= 0; d--) {
            site[d] = d < w.dim ? (site[d] - place.offset) / place.scale : site[d];
            cell = cell * SIDE + (size_t)fmax(site[d] - w.low[d], 0);
        }
        assert_true(plain_contains(&w, site));
        assert_true(cell < CELLS);
        counts[shares[cell] > 0 ? cell : 0]++;
    }
    assert_fits(counts, shares, CELLS, DRAWS);
    free(counts);
    free(shares);
    spat_window_free(window);
}

static void covers_the_sphere_evenly(void **state)
{
    (void)state;
    enum { BANDS = 9, GORES = 12 };
    double counts[BANDS * GORES] = {0}, shares[BANDS * GORES];
    for (int band = 0; band < BANDS; band++)
        for (int gore = 0; gore < GORES; gore++)
            shares[band * GORES + gore] =
                (cos(band * M_PI / BANDS) - cos((band + 1) * M_PI / BANDS)) / (2 * GORES);
    spat_window *window;
    assert_ok(spat_window_sphere(3, &window, &err));
    assert_close(spat_window_measure(window), 36 * M_PI, 1e-15);
    spat_random random = spat_random_stream(7, 0);
    for (size_t i = 0; i < DRAWS; i++) {
        double site[3];
        spat_window_draw(window, &random, site);
        assert_true(fabs(site[0]) < 180 && fabs(site[1]) < 90);
        assert_true(isinf(spat_window_clearance(window, site)));
        counts[(int)((site[1] + 90) / 180 * BANDS) * GORES +
               (int)((site[0] + 180) / 360 * GORES)]++;
    }
    assert_fits(counts, shares, COUNT(counts), DRAWS);
    spat_window_free(window);
}

typedef struct {
    const char *name;
    scene_spec data;
} hull_case;

static const hull_case hulls[] = {
    {"scattered", {RECTANGLE, .n = 60}},
    {"many corners", {DISC, EDGES, .n = 60}},
    {"clumps", {CASTLE, CLUMPED, .n = 60}},
    {"points along the sides", {TRIANGLE, EDGES, .n = 40}},
    {"duplicates", {ELL, DOUBLED, .n = 60}},
    {"nodes", {CASTLE, NODES, DECIMAL}},
    {"far from the origin", {TRIANGLE, DOUBLED, 60, FAR}},
    {"tiny", {STAR, .n = 60, TINY}},
};

/* Jarvis's march, from the least point to the farthest of those that have all on their left. */
static plain_window wrap(const scene *s)
{
    plain_window hull = {.kind = PLAIN_POLYGON, .dim = 2, .nrings = 1};
    const double *start = s->site[0];
    for (size_t i = 1; i < s->n; i++)
        if (s->site[i][0] + 1e-3 * M_PI * s->site[i][1] < start[0] + 1e-3 * M_PI * start[1])
            start = s->site[i];
    const double *at = start;
    do {
        assert_true(hull.ends[0] < PLAIN_MAX_VERTICES);
        memcpy(hull.vertex[hull.ends[0]++], at, sizeof *hull.vertex);
        const double *next = at;
        for (size_t i = 0; i < s->n; i++) {
            const double *p = s->site[i];
            double left = (next[0] - at[0]) * (p[1] - at[1]) - (next[1] - at[1]) * (p[0] - at[0]);
            if (left < -1e-12 ||
                (left < 1e-12 && plain_distance(0, at, p) > plain_distance(0, at, next)))
                next = p;
        }
        at = next;
    } while (plain_distance(0, at, start) > 0);
    return hull;
}

static void enlarge(plain_window *hull, double factor)
{
    double centroid[2] = {0}, area = plain_measure(hull);
    for (size_t v = 0; v < hull->ends[0]; v++) {
        const double *a = hull->vertex[v], *b = plain_next_vertex(hull, v);
        for (int d = 0; d < 2; d++)
            centroid[d] += (a[d] + b[d]) * (a[0] * b[1] - b[0] * a[1]) / (6 * area);
    }
    for (size_t v = 0; v < hull->ends[0]; v++)
        for (int d = 0; d < 2; d++)
            hull->vertex[v][d] = centroid[d] + factor * (hull->vertex[v][d] - centroid[d]);
}

/* A convex window with the right area, and these corners on its edge, is the right one. */
static void hull_is_ripley_and_rassons(void **state)
{
    const hull_case *c = *state;
    scene s = scene_make(c->data, 8);
    plain_window hull = wrap(&s);
    enlarge(&hull, sqrt((double)s.n / (double)(s.n - hull.ends[0])));
    spat_window *window;
    assert_ok(spat_window_hull(&s.pattern.pts, &window, &err));
    assert_close(spat_window_measure(window) / (s.scale * s.scale), plain_measure(&hull),
                 s.tolerance);
    for (size_t v = 0; v < hull.ends[0]; v++) {
        double corner[3];
        place_site(c->data.place, 2, (double[3]){hull.vertex[v][0], hull.vertex[v][1]}, corner);
        assert_close(spat_window_clearance(window, corner) / s.scale, 0, s.tolerance);
    }
    spat_window_free(window);
    scene_free(&s);
}

static void hull_needs_a_point_within(void **state)
{
    (void)state;
    double x[] = {0.1, 0.2, 0.3, 0.4, 0.7}, on_line[] = {0.3, 0.6, 0.9, 1.2, 2.1},
           on_parabola[] = {0.01, 0.04, 0.09, 0.16, 0.49};
    for (size_t n = 1; n <= COUNT(x); n++)
        for (int curved = 0; curved < 2; curved++) {
            const spat_points pts = {
                .n = n, .dim = 2, .coord = {x, curved ? on_parabola : on_line}};
            spat_window *window;
            assert_int_equal(spat_window_hull(&pts, &window, NULL), SPAT_EINVAL);
            assert_null(window);
        }
}

enum { MAX_CORNERS = 12 };

typedef struct {
    const char *name;
    const char *complaint; /* NULL: it is accepted */
    double area;
    size_t ends[3];
    double xy[2 * MAX_CORNERS];
} rings_case;

#define SQUARE 0, 0, 4, 0, 4, 4, 0, 4

static const rings_case rings[] = {
    {"bow tie", "crosses", 0, {4}, {0, 0, 4, 4, 4, 0, 0, 3}},
    {"bow tie with a vertex at the knot", "crosses", 0, {6}, {0, 0, 2, 2, 5, 5, 5, -1, 2, 2, 0, 4}},
    {"pentagram", "crosses", 0, {5}, {0, 0, 3, 9, 6, 0, -1, 6, 7, 6}},
    {"parts that overlap", "crosses", 0, {4, 8}, {SQUARE, 2, 2, 6, 2, 6, 6, 2, 6}},
    {"hole through the edge", "crosses", 0, {4, 7}, {SQUARE, 1, 1, 6, 2, 1, 3}},
    {"rings that cross at vertices", "crosses", 0, {4, 8}, {SQUARE, 2, 2, 4, 1, 6, 2, 4, 3}},
    {"rings that cross at shared corners", "crosses", 0, {4, 8}, {SQUARE, 2, 2, 4, 0, 6, 2, 4, 4}},
    {"shared edge", "along itself", 0, {4, 8}, {SQUARE, 4, 0, 8, 0, 8, 4, 4, 4}},
    {"partly shared edge", "along itself", 0, {4, 7}, {SQUARE, 4, 1, 6, 2, 4, 3}},
    {"shared slanting edge", "along itself", 0, {3, 6}, {0, 0, 9, 3, 0, 5, 3, 1, 5, -2, 6, 2}},
    {"ring given twice", "along itself", 0, {4, 8}, {SQUARE, SQUARE}},
    {"spike", "along itself", 0, {6}, {0, 0, 4, 0, 4, 4, 7, 6, 4, 4, 0, 4}},
    {"ring on a line", "along itself", 0, {3}, {0, 0, 1, 1, 3, 3}},
    {"ring of two corners", "three corners", 0, {4, 7}, {SQUARE, 1, 1, 2, 2, 2, 2}},
    {"vertex that is no number", "not a number", 0, {4}, {0, 0, 4, 0, NAN, 4, 0, 4}},

    {"parts that touch at a corner", NULL, 20, {4, 8}, {SQUARE, 4, 4, 6, 4, 6, 6, 4, 6}},
    {"one ring that touches itself",
     NULL,
     20,
     {8},
     {0, 0, 4, 0, 4, 4, 6, 4, 6, 6, 4, 6, 4, 4, 0, 4}},
    {"hole that touches the edge", NULL, 14, {4, 7}, {SQUARE, 2, 0, 3, 2, 1, 2}},
    {"hole that touches every side", NULL, 8, {4, 8}, {SQUARE, 2, 0, 4, 2, 2, 4, 0, 2}},
    {"hole that touches a slanting edge", NULL, 21, {3, 6}, {0, 0, 9, 3, 0, 5, 3, 1, 4, 2, 1, 2}},
    {"hole before its ring", NULL, 14, {3, 7}, {1, 1, 3, 1, 1, 3, SQUARE}},
    {"holes that touch", NULL, 14, {4, 7, 10}, {SQUARE, 1, 1, 2, 2, 1, 3, 2, 2, 3, 1, 3, 3}},
    {"repeated and straight vertices", NULL, 16, {7}, {0, 0, 1, 0, 4, 0, 4, 0, 4, 4, 0, 4, 0, 2}},
};

static void judges_rings(void **state)
{
    const rings_case *c = *state;
    size_t nrings = 1 + (c->ends[1] > 0) + (c->ends[2] > 0);
    for (size_t i = 0; i < 2 * COUNT(placements); i++) {
        const placement place = placements[i / 2];
        double coord[2][MAX_CORNERS];
        for (size_t k = 0; k < COUNT(c->xy); k++) /* a mirror image runs the other way */
            coord[(k + i) % 2][k / 2] = place.offset + place.scale * c->xy[k];
        spat_window *window;
        spat_error err = {0};
        spat_status status =
            spat_window_polygon(coord[0], coord[1], c->ends, nrings, &window, &err);
        if (c->complaint ? !strstr(err.msg, c->complaint) : status != SPAT_OK)
            fail_msg("in place %zu, the message is '%s'", i / 2, err.msg);
        if (c->complaint) {
            assert_int_equal(status, SPAT_EINVAL);
            assert_null(window);
        } else {
            assert_close(spat_window_measure(window) / (place.scale * place.scale), c->area, 1e-8);
        }
        spat_window_free(window);
    }
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(covers_the_sphere_evenly),
                                       cmocka_unit_test(hull_needs_a_point_within)};
    int failed = RUN_CASES(has_its_measure, shapes);
    failed += RUN_CASES(places_nodes_and_random_points, shapes);
    failed += RUN_CASES(holds_its_edge_and_no_more, shapes);
    failed += RUN_CASES(overlaps_its_shift, shapes);
    failed += RUN_CASES(draws_uniform_points, shapes);
    failed += RUN_CASES(hull_is_ripley_and_rassons, hulls);
    failed += RUN_CASES(judges_rings, rings);
    return failed + cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
