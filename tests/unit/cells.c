/* The cells of a simulation against a plain loop, as points come and go. */
#include "geom/cells.h"
#include "support/check.h"
#include "support/sample.h"

enum { MOST = 300, STEPS = 3000 };

typedef enum {
    ANYWHERE,
    KNOT, /* all in one cell, which overflows many times */
    NODES /* quarters of the sides, so sites repeat, lie on the edge, and tie with the reach */
} layout;

typedef struct {
    const char *name;
    layout layout;
    double reach, expected, offset;
} test_case;

static const test_case cases[] = {
    {"a short reach", ANYWHERE, 0.5, MOST, 0},
    {"cells just twice the reach", ANYWHERE, 0.999999, 1e4, 0},
    {"two cells along a side", ANYWHERE, 1.9, MOST, 0},
    {"a reach beyond half the box", ANYWHERE, 5, MOST, 0},
    {"a reach beyond the box", ANYWHERE, 100, MOST, 0},
    {"far more points than expected", ANYWHERE, 0.8, 0, 0},
    {"far from the origin", ANYWHERE, 0.8, MOST, 5e6},
    {"a knot", KNOT, 0.05, MOST, 0},
    {"duplicates and ties", NODES, 1, MOST, 0},
    {"ties across the edge", NODES, 2, MOST, -3},
    {"no reach", NODES, 0, MOST, 0},
};

static const double sides[3] = {12, 8, 4};

typedef struct {
    const test_case *c;
    int dim;
    bool torus;
    uint64_t seed;
    size_t n;
    double site[MOST][3];
    spat_cells cells;
} trial;

static void draw_site(trial *t, double site[3])
{
    site[2] = 0;
    for (int d = 0; d < (t->dim == 3 ? 3 : 2); d++) {
        double share = t->c->layout == NODES  ? (double)draw_below(&t->seed, 5) / 4
                       : t->c->layout == KNOT ? 0.01 * draw_uniform(&t->seed)
                                              : draw_uniform(&t->seed);
        site[d] = t->c->offset + sides[d] * share;
    }
}

static void check_site(trial *t, const double site[3], double bound2)
{
    double expected[MOST], *got = NEW(t->n + 1, double);
    size_t n = 0;
    for (size_t i = 0; i < t->n; i++) {
        double d2 = 0;
        for (int d = 0; d < (t->dim == 3 ? 3 : 2); d++) {
            double lag = fabs(t->site[i][d] - site[d]);
            lag = t->torus && lag > sides[d] / 2 ? sides[d] - lag : lag;
            d2 += lag * lag;
        }
        if (d2 <= bound2)
            expected[n++] = d2;
    }
    assert_int_equal(spat_cells_count(&t->cells, site, bound2, SIZE_MAX), n);
    size_t enough = 1 + draw_below(&t->seed, 6);
    assert_in_range(spat_cells_count(&t->cells, site, bound2, enough), n < enough ? n : enough, n);
    assert_int_equal(spat_cells_list(&t->cells, site, bound2, got), n);
    for (size_t i = 0; i < n; i++) {
        size_t j = i;
        while (j < n && got[j] != expected[i])
            j++;
        assert_true(j < n);
        got[j] = got[i];
    }
    free(got);
}

/* The count rises and falls by turns, so that blocks are freed and used again. */
static void come_and_go(trial *t)
{
    for (size_t step = 0; step < STEPS; step++) {
        double site[3], births = step / 500 % 2 ? 0.15 : 0.8;
        draw_site(t, site);
        if (t->n < MOST && draw_uniform(&t->seed) < births) {
            assert_true(spat_cells_add(&t->cells, site));
            memcpy(t->site[t->n++], site, sizeof site);
        } else if (t->n) {
            double *gone = t->site[draw_below(&t->seed, t->n)];
            memcpy(site, gone, sizeof site);
            spat_cells_remove(&t->cells, site);
            memmove(gone, t->site[--t->n], sizeof site);
        }
        assert_int_equal(t->cells.n, t->n);
        if (step % 2)
            draw_site(t, site);
        check_site(t, site, t->c->reach * t->c->reach * (step % 3 ? 1 : draw_uniform(&t->seed)));
    }
}

static void matches_a_plain_loop(void **state)
{
    const test_case *c = *state;
    for (int variant = 0; variant < 4; variant++) {
        trial t = {.c = c, .dim = 2 + variant / 2, .torus = variant % 2, .seed = 11};
        spat_box box = {{0}, {0}};
        for (int d = 0; d < t.dim; d++) {
            box.low[d] = c->offset;
            box.high[d] = c->offset + sides[d];
        }
        assert_true(spat_cells_init(&t.cells, t.dim, &box, t.torus, c->reach, c->expected));
        come_and_go(&t);
        spat_cells_release(&t.cells);
    }
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_a_plain_loop, cases) > 0;
}
