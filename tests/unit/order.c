/* Medians, against their definitions. */
#include "core/order.h"
#include "support/check.h"
#include "support/sample.h"

typedef struct {
    const char *name;
    size_t n;
    spat_weighted items[6];
    double median;
} weighted_case;

static const weighted_case weighted[] = {
    {"one value", 1, {{4, 2}}, 4},
    {"equal weights, odd", 3, {{9, 1}, {1, 1}, {4, 1}}, 4},
    {"equal weights, even", 4, {{9, 1}, {1, 1}, {4, 1}, {6, 1}}, 5},
    {"one outweighs the rest", 3, {{9, 2.5}, {1, 1}, {4, 1}}, 9},
    {"even split", 3, {{9, 3}, {1, 1}, {4, 2}}, 6.5},
    {"even split but for rounding", 3, {{9, 0.3}, {1, 0.1}, {4, 0.2}}, 6.5},
    {"split within a tie", 4, {{2, 1}, {1, 1}, {2, 1}, {7, 1}}, 2},
};

static void has_weighted_median(void **state)
{
    weighted_case c = *(const weighted_case *)*state;
    assert_close(spat_weighted_median(c.items, c.n), c.median, 0);
}

typedef struct {
    const char *name;
    size_t levels, heaviest;
} repeat_case;

static const repeat_case repeats[] = {
    {"all equal", 1, 3},
    {"many ties", 4, 3},
    {"few ties", 1000, 5},
    {"unit weights", 1000, 1},
};

/* A whole weight stands for that many copies. Counting them by level sorts them. */
static void equals_median_of_copies(void **state)
{
    const repeat_case *c = *state;
    uint64_t seed = 91;
    for (size_t n = 1; n <= 100; n++) {
        spat_weighted items[100];
        double copies[500], sorted[500] = {0};
        size_t counts[1000] = {0}, m = 0;
        for (size_t i = 0; i < n; i++) {
            size_t level = draw_below(&seed, c->levels),
                   weight = 1 + draw_below(&seed, c->heaviest);
            items[i] = (spat_weighted){(double)level, (double)weight};
            for (counts[level] += weight; weight > 0; weight--)
                copies[m++] = (double)level;
        }
        for (size_t level = 0, k = 0; level < c->levels; level++)
            while (counts[level]-- > 0)
                sorted[k++] = (double)level;
        double median = (sorted[(m - 1) / 2] + sorted[m / 2]) / 2;
        assert_close(spat_weighted_median(items, n), median, 0);
        assert_close(spat_median(copies, m), median, 0);
    }
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(has_weighted_median, weighted);
    failed += RUN_CASES(equals_median_of_copies, repeats);
    return failed > 0;
}
