/* Grids: reading, placing over data, and the nodes' values and order. */
#include "support/check.h"

typedef struct {
    const char *text;
    size_t count[3];
    double last[3];
} grid_case;

static const grid_case given[] = {
    {"0:1:0.1", {11, 1, 1}, {1}},
    {"0:0.3:0.1,5:5:1", {4, 1, 1}, {0.3, 5}},
    {"0:10:3,-2:2:2,1e3:2e3:250", {4, 3, 5}, {9, 2, 2000}},
    {"0:1:0.3333334", {4, 1, 1}, {1.0000002}},
};

/* Over the box from (2, -1) to (12, 3), which the cells must cover. */
static const grid_case placed[] = {
    {"11", {11, 5, 1}, {12, 3}},
    {"5", {5, 3, 1}, {12, 4}},
    {"101", {101, 41, 1}, {12, 3}},
    {"2", {2, 2, 1}, {12, 9}},
};

static void check_extent(const spat_grid *grid, const grid_case *c)
{
    assert_memory_equal(grid->count, c->count, sizeof c->count);
    assert_int_equal(spat_grid_size(grid), c->count[0] * c->count[1] * c->count[2]);
    for (int d = 0; d < grid->dim; d++)
        assert_close(spat_grid_coord(grid, d, c->count[d] - 1), c->last[d], 0);
}

static void includes_the_ends(void **state)
{
    const grid_case *c = *state;
    spat_grid grid;
    assert_ok(spat_grid_parse(c->text, &grid, &err));
    check_extent(&grid, c);
}

static void covers_the_data(void **state)
{
    const grid_case *c = *state;
    double x[] = {2, 12, 7}, y[] = {3, 0, -1}, z[] = {1, 2, 3};
    spat_points pts = {.n = 3, .dim = 2, .coord = {x, y}, .value = z};
    spat_grid grid;
    assert_ok(spat_grid_parse(c->text, &grid, &err));
    assert_ok(spat_grid_place(&grid, &pts, &err));
    check_extent(&grid, c);
}

static const char *const malformed[] = {"",
                                        "1",
                                        "2.5",
                                        "-4",
                                        "0:1",
                                        "0:1:0",
                                        "0:1:-1",
                                        "1:0:1",
                                        "0:1:1,",
                                        "0:1:1x",
                                        "0:1:1:1",
                                        "0:1:1,0:1:1,0:1:1,0:1:1",
                                        "0:1e6:1,0:1e6:1",
                                        "0:1e999:1"};

static void is_refused(void **state)
{
    spat_grid grid;
    assert_int_equal(spat_grid_parse(*(const char **)*state, &grid, NULL), SPAT_EOPTION);
}

typedef struct {
    const char *text;
    double first, step, divisor; /* whole numbers, so that their quotient is correctly rounded */
} decimal_case;

static const decimal_case decimals[] = {
    {"-5:5:0.1", -50, 1, 10},
    {"0.07:30:0.03", 7, 3, 100},
    {"5400000.05:5400100:0.15", 540000005, 15, 100},
    {"-1e-4:1e-4:1e-6", -100, 1, 1e6},
};

static void has_decimal_nodes(void **state)
{
    const decimal_case *c = *state;
    spat_grid grid;
    assert_ok(spat_grid_parse(c->text, &grid, &err));
    assert_true(grid.count[0] > 100);
    for (size_t i = 0; i < grid.count[0]; i++)
        assert_close(spat_grid_coord(&grid, 0, i), (c->first + c->step * (double)i) / c->divisor,
                     0);
}

typedef struct {
    const char *name;
    bool north_first;
    size_t start, n;
} run_case;

static const run_case runs[] = {
    {"all nodes", false, 0, 24},
    {"from within a row", false, 6, 13},
    {"from the north", true, 3, 21},
};

static void runs_with_x_fastest(void **state)
{
    const run_case *c = *state;
    spat_grid grid;
    double x[24], y[24], z[24];
    assert_ok(spat_grid_parse("0:3:1,0:2:1,0:1:1", &grid, &err));
    spat_grid_nodes(&grid, c->north_first, c->start, c->n, (double *[3]){x, y, z});
    for (size_t i = 0; i < c->n; i++) {
        size_t node = c->start + i, row = node / 4 % 3;
        assert_close(x[i], (double)(node % 4), 0);
        assert_close(y[i], (double)(c->north_first ? 2 - row : row), 0);
        assert_close(z[i], floor((double)node / 12), 0);
    }
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(includes_the_ends, given);
    failed += RUN_CASES(covers_the_data, placed);
    failed += RUN_CASES(is_refused, malformed);
    failed += RUN_CASES(has_decimal_nodes, decimals);
    failed += RUN_CASES(runs_with_x_fastest, runs);
    return failed > 0;
}
