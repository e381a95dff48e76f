/* Kernels' masses and Dirichlet tiles within windows, against slicing and clipping. */
#include <gsl/gsl_integration.h>

#include "core/order.h"
#include "intensity/mass.h"
#include "support/check.h"
#include "support/scene.h"

/* An upright line through the window, and a kernel to integrate along it. */
typedef struct {
    const plain_window *window;
    spat_kernel_profile profile;
    double h;
    const double *site;
} slicing;

/* In bandwidths, the mass of the kernel's slice at x from one y to another. */
static double slice_mass(spat_kernel_profile profile, double x, double from, double to)
{
    if (profile == SPAT_PROFILE_GAUSSIAN)
        return exp(-x * x / 2) / sqrt(8 * M_PI) * (erf(to / M_SQRT2) - erf(from / M_SQRT2));
    double room = fmax(1 - x * x, 0), end = profile == SPAT_PROFILE_PRODUCT ? 1 : sqrt(room);
    from = fmin(fmax(from, -end), end);
    to = fmin(fmax(to, -end), end);
    double cubes = (pow(to, 3) - pow(from, 3)) / 3;
    return profile == SPAT_PROFILE_PRODUCT     ? 9.0 / 16 * room * (to - from - cubes)
           : profile == SPAT_PROFILE_PARABOLIC ? 2 / M_PI * (room * (to - from) - cubes)
                                               : (to - from) / M_PI;
}

static size_t crossings(const plain_window *w, double x, double *y)
{
    size_t n = 0;
    if (w->kind == PLAIN_DISC) {
        double half = sqrt(fmax(pow(w->radius, 2) - pow(x - w->low[0] - w->radius, 2), 0));
        y[n++] = w->low[1] + w->radius - half;
        y[n++] = w->low[1] + w->radius + half;
        return n;
    }
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *a = w->vertex[v], *b = plain_next_vertex(w, v);
        if ((a[0] > x) != (b[0] > x))
            y[n++] = a[1] + (x - a[0]) * (b[1] - a[1]) / (b[0] - a[0]);
    }
    if (n)
        spat_sort_doubles(y, n);
    return n;
}

static double slice(double x, void *user)
{
    const slicing *s = user;
    double y[PLAIN_MAX_VERTICES], sum = 0;
    for (size_t i = 0, n = crossings(s->window, x, y); i + 1 < n; i += 2)
        sum += slice_mass(s->profile, (x - s->site[0]) / s->h, (y[i] - s->site[1]) / s->h,
                          (y[i + 1] - s->site[1]) / s->h);
    return sum / s->h;
}

static double sliced_mass(slicing s)
{
    enum { LIMIT = 500, PARTS = 24 };
    const plain_window *w = s.window;
    double reach = s.h * (s.profile == SPAT_PROFILE_GAUSSIAN ? 9 : 1);
    double low = fmax(s.site[0] - reach, w->low[0]), high = fmin(s.site[0] + reach, w->high[0]);
    double stops[PLAIN_MAX_VERTICES + PARTS + 1], sum = 0;
    size_t n = 0;
    for (; n <= PARTS; n++)
        stops[n] = low + (high - low) * (double)n / PARTS;
    for (size_t v = 0; w->kind != PLAIN_DISC && v < plain_vertices(w); v++)
        stops[n++] = fmin(fmax(w->vertex[v][0], low), high);
    spat_sort_doubles(stops, n);
    gsl_integration_workspace *space = gsl_integration_workspace_alloc(LIMIT);
    for (size_t i = 1; i < n; i++) {
        double part = 0, error;
        if (stops[i] > stops[i - 1])
            gsl_integration_qag(&(gsl_function){slice, &s}, stops[i - 1], stops[i], 1e-18, 1e-13,
                                LIMIT, GSL_INTEG_GAUSS21, space, &part, &error);
        sum += part;
    }
    gsl_integration_workspace_free(space);
    return sum;
}

typedef struct {
    const char *name;
    scene_spec spec;
} scene_case;

static const scene_case windows[] = {
    {"rectangle", {RECTANGLE, EDGES, 10}},      {"disc", {DISC, EDGES, 10}},
    {"triangle", {TRIANGLE, EDGES, 10}},        {"castle", {CASTLE, EDGES, 24}},
    {"castle, inside", {CASTLE, SCATTERED, 6}}, {"islands, far", {ISLANDS, EDGES, 20, FAR}},
    {"star, tiny", {STAR, SCATTERED, 4, TINY}}, {"disc, far", {DISC, SCATTERED, 6, FAR}}};

static const spat_kernel_shape *shape_number(size_t i)
{
    return i < 3 ? spat_shape_of((spat_smoothing_kernel)i) : &spat_flat_shape;
}

static void masses_match_slices(void **state)
{
    static const double bandwidths[] = {0.3, 2, 7, 300}; /* 2 and 7 touch edges and corners */
    scene s = scene_make(((const scene_case *)*state)->spec, 1);
    const spat_points *pts = &s.pattern.pts;
    for (size_t k = 0; k < 4 * COUNT(bandwidths); k++)
        for (size_t i = 0; i < s.n; i++) {
            const spat_kernel_shape *shape = shape_number(k % 4);
            double h = bandwidths[k / 4], site[] = {pts->coord[0][i], pts->coord[1][i]};
            double expected = sliced_mass((slicing){&s.plain, shape->profile, h, s.site[i]});
            double tolerance = shape->profile == SPAT_PROFILE_GAUSSIAN ? 1e-12 : 1e-8;
            assert_close(spat_mass_inside(s.window, shape, h * s.scale, site) / expected, 1,
                         tolerance + 3 * (s.tolerance - 1e-9));
        }
    scene_free(&s);
}

static void lattice_gives_the_same_masses(void **state)
{
    scene s = scene_make(((const scene_case *)*state)->spec, 2);
    const spat_points *pts = &s.pattern.pts;
    for (int k = 0; k < 3; k++) {
        double h = 0.7 * pow(30, k) * s.scale;
        spat_pool pool = {0};
        spat_masses m = {s.window, spat_shape_of(SPAT_SMOOTH_GAUSSIAN), h};
        assert_true(spat_masses_expect(&m, 100000, NULL, &pool));
        assert_int_equal(m.lattice == NULL, s.plain.kind == PLAIN_BOX);
        for (spat_context ctx = {0}; next_isa(&ctx);)
            for (size_t i = 0; i < s.n; i++) {
                const double site[] = {pts->coord[0][i], pts->coord[1][i]};
                m.kernels = spat_kernels_select(ctx.isa);
                assert_close(spat_masses_at(&m, site) /
                                 spat_mass_inside(s.window, m.shape, h, site),
                             1, 1e-12 + s.tolerance - 1e-9);
            }
        spat_pool_release(&pool);
    }
    scene_free(&s);
}

static spat_window *window_from(const char *text)
{
    spat_window *window;
    assert_ok(spat_window_parse(text, NULL, &window, &err));
    return window;
}

/* Sectors make up their disc, and at its apex a round kernel has the share of the opening. */
static void sectors_divide_a_disc(void **state)
{
    (void)state;
    static const double sites[][2] = {{1, 2}, {3, 3}, {1, 7}, {-2.5, 1}, {4, -2}};
    spat_window *disc = window_from("disc:1,2,5"), *narrow = window_from("sector:1,2,5,0,110"),
                *wide = window_from("sector:1,2,5,110,360");
    for (size_t k = 0; k < 4; k++) {
        const spat_kernel_shape *shape = shape_number(k);
        for (size_t i = 0; i < 5 * COUNT(sites); i++) {
            const double h = 0.25 * pow(4, (double)(i % 5)), *site = sites[i / 5];
            assert_close(spat_mass_inside(narrow, shape, h, site) +
                             spat_mass_inside(wide, shape, h, site),
                         spat_mass_inside(disc, shape, h, site), 1e-13);
        }
        if (!shape->is_square)
            assert_close(spat_mass_inside(wide, shape, 0.5, sites[0]), 250.0 / 360, 1e-13);
    }
    assert_close(spat_mass_inside(narrow, shape_number(0), 4, sites[0]),
                 110.0 / 360 * -expm1(-25.0 / 32), 1e-13);
    spat_window_free(disc);
    spat_window_free(narrow);
    spat_window_free(wide);
}

enum { DISC_VERTICES = 8192, ROOM = 2 * DISC_VERTICES };

/* Sutherland and Hodgman's step, which keeps the signed area right for any ring. */
static size_t keep_nearer(double (*ring)[2], size_t n, const double *own, const double *other)
{
    static double kept[ROOM][2];
    size_t count = 0;
    for (size_t v = 0; v < n; v++) {
        const double *ends[] = {ring[v], ring[(v + 1) % n]};
        double over[2] = {0};
        for (int k = 0; k < 4; k++)
            over[k / 2] +=
                (other[k % 2] - own[k % 2]) * (2 * ends[k / 2][k % 2] - own[k % 2] - other[k % 2]);
        if (over[0] <= 0)
            memcpy(kept[count++], ends[0], sizeof *kept);
        for (int d = 0; d < 2 && over[0] * over[1] < 0; count += (size_t)d++)
            kept[count][d] = ends[0][d] + over[0] / (over[0] - over[1]) * (ends[1][d] - ends[0][d]);
    }
    memcpy(ring, kept, count * sizeof *kept);
    return count;
}

/* A disc becomes a polygon of the same area. */
static size_t copy_ring(const plain_window *w, size_t r, double (*ring)[2])
{
    if (w->kind != PLAIN_DISC) {
        size_t first = r ? w->ends[r - 1] : 0;
        memcpy(ring, w->vertex + first, (w->ends[r] - first) * sizeof *ring);
        return w->ends[r] - first;
    }
    double step = 2 * M_PI / DISC_VERTICES, radius = w->radius * sqrt(step / sin(step));
    for (size_t v = 0; v < DISC_VERTICES; v++) {
        ring[v][0] = w->low[0] + w->radius + radius * cos(step * (double)v);
        ring[v][1] = w->low[1] + w->radius + radius * sin(step * (double)v);
    }
    return DISC_VERTICES;
}

static double clipped_area(const scene *s, size_t i)
{
    static double ring[ROOM][2];
    const double *own = s->site[i];
    double area = 0, sharers = 0;
    for (size_t j = 0; j < s->n; j++)
        sharers += s->site[j][0] == own[0] && s->site[j][1] == own[1];
    for (size_t r = 0; r < (s->plain.kind == PLAIN_DISC ? 1 : s->plain.nrings); r++) {
        size_t n = copy_ring(&s->plain, r, ring);
        for (size_t j = 0; j < s->n; j++)
            n = keep_nearer(ring, n, own, s->site[j]);
        for (size_t v = 0; v < n; v++)
            area += (ring[v][0] - own[0]) * (ring[(v + 1) % n][1] - ring[(v + n - 1) % n][1]) / 2;
    }
    return area / sharers;
}

static const scene_case tilings[] = {{"one point", {ISLANDS, SCATTERED, 1}},
                                     {"two in a disc", {DISC, SCATTERED, 2}},
                                     {"disc", {DISC, SCATTERED, 60}},
                                     {"on a circle", {DISC, EDGES, 30}},
                                     {"disc, nodes", {DISC, NODES}},
                                     {"rectangle", {RECTANGLE, SCATTERED, 600}},
                                     {"castle, clumps", {CASTLE, CLUMPED, 300}},
                                     {"ell, nodes", {ELL, NODES, DECIMAL}},
                                     {"islands, nodes", {ISLANDS, NODES, FAR}},
                                     {"repeats", {CASTLE, DOUBLED, 90}},
                                     {"star", {STAR, SCATTERED, 100, TINY}}};

static void tiles_match_clipping(void **state)
{
    scene s = scene_make(((const scene_case *)*state)->spec, 3);
    const spat_intensity_opts opts = {.method = SPAT_INTENSITY_DIRICHLET};
    spat_intensity *e;
    assert_ok(spat_intensity_new(&s.pattern.pts, s.window, &opts, NULL, &e, &err));
    double total = 0, *mapped = NEW(s.n, double);
    assert_ok(spat_intensity_at(e, &s.pattern.pts, mapped, &err));
    for (size_t i = 0; i < s.n; i++) {
        double area = spat_intensity_tiles(e)[i].area / (s.scale * s.scale);
        assert_close(area, clipped_area(&s, i), s.tolerance);
        if (plain_clearance(&s.plain, s.site[i]) < 1e-12)
            assert_true(spat_intensity_tiles(e)[i].meets_edge);
        assert_close(mapped[i] * spat_intensity_tiles(e)[i].area, 1, 1e-15);
        total += area;
    }
    free(mapped);
    assert_close(total, plain_measure(&s.plain), s.tolerance);
    spat_intensity_free(e);
    scene_free(&s);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(sectors_divide_a_disc)};
    return RUN_CASES(masses_match_slices, windows) +
           RUN_CASES(lattice_gives_the_same_masses, windows) +
           RUN_CASES(tiles_match_clipping, tilings) + cmocka_run_group_tests(tests, NULL, NULL);
}
