/* The triangulation against its definition, on sites that are hard for one. */
#include "geom/delaunay.h"
#include "support/check.h"
#include "support/sample.h"

enum { SIDE = 9, N = SIDE * SIDE };

typedef enum { SCATTER, GRID, CIRCLE, WHEEL, TWO_LINES, FAN } shape;

typedef struct {
    const char *name;
    shape shape;
    double step, turn, offset;
    size_t on_hull; /* 0: unknown */
} mesh_case;

static const mesh_case cases[] = {
    {"scatter", SCATTER, 1, 0, 0, 0},
    {"scatter in UTM", SCATTER, 1, 0, 5e6, 0},
    {"tiny scatter", SCATTER, 1e-90, 0, 0, 0},
    {"huge scatter", SCATTER, 1e90, 0, 0, 0},
    {"grid", GRID, 1, 0, 0, 4 * (SIDE - 1)},
    {"decimal grid in UTM", GRID, 0.1, 0, 5e6, 4 * (SIDE - 1)},
    {"turned grid", GRID, 1, 0.4, 0, 4 * (SIDE - 1)},
    {"turned grid in UTM", GRID, 2.5, 1.1, 5e6, 4 * (SIDE - 1)},
    {"circle", CIRCLE, 1, 0, 0, N},
    {"circle in UTM", CIRCLE, 10, 0, 5e6, N},
    {"circle and centre", WHEEL, 1, 0, 0, N - 1},
    {"two lines", TWO_LINES, 1, 0.7, 1e3, N},
    {"a line and one site off it", FAN, 1, 0.7, 1e3, N},
};

static spat_xy site_of(shape shape, size_t i, uint64_t *state)
{
    double angle = 2 * M_PI * (double)i / N;
    switch (shape) {
    case SCATTER:
        return (spat_xy){SIDE * draw_uniform(state), SIDE * draw_uniform(state)};
    case GRID:
        return (spat_xy){(double)(i % SIDE), floor((double)i / SIDE)};
    case TWO_LINES:
        return (spat_xy){floor((double)i / 2), (double)(i % 2)};
    case FAN:
        return i ? (spat_xy){(double)i, 0} : (spat_xy){7.3, 5};
    default:
        return shape == WHEEL && i == 0 ? (spat_xy){0, 0} : (spat_xy){cos(angle), sin(angle)};
    }
}

/* In plain arithmetic, from the circumcentre. */
static void assert_circle_is_empty(const spat_delaunay *mesh, const spat_triangle *t)
{
    spat_xy a = mesh->site[t->corner[0]], b = spat_xy_from(a, mesh->site[t->corner[1]]),
            c = spat_xy_from(a, mesh->site[t->corner[2]]);
    double twice = 2 * (b.x * c.y - b.y * c.x), b2 = spat_xy_dot(b, b), c2 = spat_xy_dot(c, c);
    spat_xy centre = {(c.y * b2 - b.y * c2) / twice, (b.x * c2 - c.x * b2) / twice};
    assert_true(twice > 1e-9);
    for (size_t i = 0; i < mesh->n; i++)
        assert_true(spat_xy_distance2(centre, spat_xy_from(a, mesh->site[i])) >
                    spat_xy_dot(centre, centre) * (1 - 1e-6));
}

static bool joined(const spat_delaunay *mesh, size_t i, size_t j)
{
    for (size_t k = mesh->first[i]; k < mesh->first[i + 1]; k++)
        if (mesh->neighbours[k] == j)
            return true;
    return false;
}

static void is_delaunay_in_any_order(void **state)
{
    const mesh_case *c = *state;
    double x[2][N], y[2][N];
    uint64_t seed = 5;
    for (size_t i = 0; i < N; i++) {
        spat_xy s = site_of(c->shape, i, &seed);
        x[0][i] = x[1][i * 7 % N] = c->offset + c->step * (s.x * cos(c->turn) - s.y * sin(c->turn));
        y[0][i] = y[1][i * 7 % N] = c->offset + c->step * (s.x * sin(c->turn) + s.y * cos(c->turn));
    }
    spat_pool pool = {0};
    spat_delaunay mesh = {0}, shuffled = {0};
    assert_ok(spat_delaunay_build(&mesh, &(spat_points){.n = N, 2, {x[0], y[0]}}, &pool, &err));
    assert_ok(spat_delaunay_build(&shuffled, &(spat_points){.n = N, 2, {x[1], y[1]}}, &pool, &err));

    size_t on_hull = 0;
    for (size_t i = 0; i < mesh.n; i++) {
        on_hull += mesh.on_hull[i];
        for (size_t j = 0; j < N; j++)
            assert_int_equal(joined(&mesh, i, j), joined(&shuffled, j * 7 % N, i * 7 % N));
    }
    if (c->on_hull)
        assert_int_equal(on_hull, c->on_hull);
    assert_int_equal(mesh.ntriangles, 2 * N - 2 - on_hull); /* Euler */
    for (size_t t = 0; t < mesh.ntriangles; t++)
        assert_circle_is_empty(&mesh, &mesh.triangles[t]);
    spat_pool_release(&pool);
}

int main(void)
{
    return RUN_CASES(is_delaunay_in_any_order, cases);
}
