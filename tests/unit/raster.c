/* Finding a raster from its nodes, and the cell that holds a site. */
#include "spatial/raster.h"
#include "support/check.h"
#include "support/sample.h"

enum { COLUMNS = 7, ROWS = 5, NODES = COLUMNS * ROWS };

typedef struct {
    const char *name;
    double first[2], step[2];
    unsigned missing_columns; /* a bit for each */
    double rounding;          /* of the nodes as they were printed */
} grid_case;

static const grid_case grids[] = {
    {"whole numbers", {0, 0}, {1, 1}, 0, 0},
    {"decimal steps", {-0.3, 0.1}, {0.1, 0.7}, 0, 0},
    {"far from the origin", {500012.5, 4000012.5}, {25, 25}, 0, 0},
    {"fine cells far from the origin", {500000.05, 4000000.05}, {0.1, 0.1}, 0, 0},
    {"tiny cells", {0, 0}, {1e-12, 3e-12}, 0, 0},
    {"missing columns", {2, 3}, {0.5, 2}, 0x1a, 0},
    {"thirds printed short", {0, 0}, {1.0 / 3, 2.0 / 3}, 0, 1e-4},
};

static double value_of(const grid_case *c, int column, int row)
{
    bool missing = (c->missing_columns >> column & 1) || (column == 2 && row == 3);
    return missing ? NAN : 10.0 * row + column;
}

/* The nodes come in random order. */
static spat_raster raster_of(const grid_case *c)
{
    double columns[3][NODES] = {{0}};
    size_t n = 0;
    uint64_t seed = 3;
    for (int node = 0; node < NODES; node++) {
        const int index[2] = {node % COLUMNS, node / COLUMNS};
        double own[3] = {0, 0, value_of(c, index[0], index[1])};
        if (isnan(own[2]))
            continue;
        for (int d = 0; d < 2; d++) {
            own[d] = c->first[d] + index[d] * c->step[d];
            own[d] = c->rounding > 0 ? round(own[d] / c->rounding) * c->rounding : own[d];
        }
        size_t place = draw_below(&seed, n + 1);
        for (int d = 0; d < 3; d++) {
            columns[d][n] = columns[d][place];
            columns[d][place] = own[d];
        }
        n++;
    }
    const spat_points pts = {
        .n = n, .dim = 2, .coord = {columns[0], columns[1]}, .value = columns[2]};
    spat_raster raster;
    assert_ok(spat_raster_from_points(&pts, &raster, &err));
    return raster;
}

/* The site is in cells from the south-west corner. */
static void assert_at(const grid_case *c, const spat_raster *raster, double x, double y,
                      double expected)
{
    double got = spat_raster_at(raster, c->first[0] + (x - 0.5) * c->step[0],
                                c->first[1] + (y - 0.5) * c->step[1]);
    if (got != expected && !(isnan(got) && isnan(expected)))
        fail_msg("at %g,%g cells from the corner: %g, not %g", x, y, got, expected);
}

static void finds_the_grid(void **state)
{
    const grid_case *c = *state;
    spat_raster raster = raster_of(c);
    assert_int_equal(raster.grid.count[0], COLUMNS);
    assert_int_equal(raster.grid.count[1], ROWS);
    for (int row = -1; row <= ROWS; row++)
        for (int column = -1; column <= COLUMNS; column++) {
            bool inside = row >= 0 && row < ROWS && column >= 0 && column < COLUMNS;
            for (int k = 0; k < 4; k++)
                assert_at(c, &raster, column + (k & 1 ? 0.01 : 0.99), row + (k & 2 ? 0.01 : 0.99),
                          inside ? value_of(c, column, row) : NAN);
        }
    assert_at(c, &raster, NAN, 1, NAN);
    assert_at(c, &raster, 1, INFINITY, NAN);
    spat_raster_free(&raster);
}

static void edges_go_east_and_south(void **state)
{
    const grid_case *c = *state;
    spat_raster raster = raster_of(c);
    for (int y = 0; c->rounding == 0 && y <= ROWS; y++)
        for (int x = 0; x <= COLUMNS; x++)
            assert_at(c, &raster, x, y, value_of(c, x - (x == COLUMNS), y - (y > 0)));
    spat_raster_free(&raster);
}

typedef struct {
    const char *name, *message;
    size_t n;
    double x[5], y[5];
} refusal;

static const refusal refusals[] = {
    {"one node", "at least 2 by 2", 1, {0}, {0}},
    {"one row", "at least 2 by 2", 3, {0, 1, 2}, {4, 4, 4}},
    {"a repeated node", "has a value already", 5, {0, 1, 0, 1, 1}, {0, 0, 1, 1, 0}},
    {"uneven steps", "regular grid", 4, {0, 1, 2.4142, 0}, {0, 0, 0, 1}},
    {"far too few nodes", "regular grid", 3, {0, 1, 1000}, {0, 1, 1000}},
};

static void refuses(void **state)
{
    refusal c = *(const refusal *)*state;
    double values[5] = {0};
    const spat_points pts = {.n = c.n, .dim = 2, .coord = {c.x, c.y}, .value = values};
    spat_raster raster;
    spat_error err;
    assert_int_equal(spat_raster_from_points(&pts, &raster, &err), SPAT_EINVAL);
    assert_non_null(strstr(err.msg, c.message));
    assert_null(raster.values);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(finds_the_grid, grids);
    failed += RUN_CASES(edges_go_east_and_south, grids);
    return failed + RUN_CASES(refuses, refusals) > 0;
}
