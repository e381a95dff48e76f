/* The variogram by lag vector against a double loop. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/plain_pairs.h"
#include "support/sample.h"

typedef struct {
    const char *name;
    sample_spec data;
    spat_vgram_opts opts;
} map_case;

static const map_case cases[] = {
    {"uniform", {.n = 300, 2}, {.width = 2, .nlags = 4}},
    {"empty cells", {.n = 65, 2, CLUSTERED}, {.width = 3, .nlags = 6}},
    {"lags on the cells' edges", {.n = 200, 2, REPEATED}, {.width = 2, .nlags = 3}},
    {"robust", {.n = 129, 2}, {.width = 3, .nlags = 3, .estimator = SPAT_VGRAM_ROBUST}},
    {"covariogram of groups",
     {.n = 200, 2, .ngroups = 2},
     {.width = 3, .nlags = 3, .covariogram = true}},
    {"1-D", {.n = 64, 1}, {.width = 1, .nlags = 10}},
    {"3-D", {.n = 129, 3}, {.width = 5, .nlags = 2}},
    {"sphere", {.n = 129, 2, DATELINE}, {.width = 300, .nlags = 3}},
};

/* A cell holds its edge that is farther from zero. SIZE_MAX off the map. */
static size_t cell_of(const map_case *c, const double lag[3], double sign)
{
    double half = (double)c->opts.nlags, cell = 0;
    for (int d = 0; d < c->data.dim; d++) {
        double steps = ceil(fabs(lag[d]) / c->opts.width - 0.5 - PLAIN_TIE);
        if (steps > half)
            return SIZE_MAX;
        cell += (half + copysign(steps, sign * lag[d])) * pow(2 * half + 1, d);
    }
    return (size_t)cell;
}

/* A pair counts at h and at -h, but only once in the central cell. */
static spat_lag *plain_map(const map_case *c, const spat_points *data, size_t ncells)
{
    size_t n;
    plain_pair *pairs = plain_pairs(data, &c->opts, INFINITY, &n);
    size_t *cells = NEW(n, size_t);
    for (size_t i = 0; i < n; i++) {
        size_t ahead = cell_of(c, pairs[i].lag, 1), behind = cell_of(c, pairs[i].lag, -1);
        cells[i] = ahead < behind ? ahead : behind;
    }
    spat_lag *lags = NEW(ncells, spat_lag);
    for (size_t cell = 0; cell <= ncells / 2; cell++)
        lags[cell] = lags[ncells - 1 - cell] = plain_estimate(pairs, cells, n, cell, &c->opts);
    free(cells);
    free(pairs);
    return lags;
}

static void matches_double_loop(void **state)
{
    const map_case *c = *state;
    spat_points data = sample_make(c->data, 51);
    size_t side = 2 * c->opts.nlags + 1, ncells = (size_t)pow((double)side, data.dim);
    spat_lag *expected = plain_map(c, &data, ncells), *kept = NEW(ncells, spat_lag);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_vgram got;
        spat_grid grid;
        assert_ok(spat_vgram_map(&data, &c->opts, &ctx, &grid, &got, &err));
        assert_int_equal(got.n, ncells);
        for (int d = 0; d < data.dim; d++) {
            assert_int_equal(grid.count[d], side);
            assert_close(spat_grid_coord(&grid, d, c->opts.nlags + 1), c->opts.width, 0);
        }
        for (size_t cell = 0; cell < ncells; cell++)
            assert_same_lag(&got.lags[cell], &expected[cell], &c->opts);
        assert_repeats(&ctx, kept, got.lags, ncells * sizeof *kept);
        spat_vgram_free(&got);
    }
    free(expected);
    free(kept);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_double_loop, cases) > 0;
}
