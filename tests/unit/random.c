/* Uniformity of the random streams, by chi-squared tests on fixed seeds. */
#include <gsl/gsl_cdf.h>

#include "core/random.h"
#include "support/check.h"

enum { DRAWS = 48000 };

static void assert_uniform(const size_t *counts, size_t cells)
{
    double expected = DRAWS / (double)cells, chi2 = 0;
    for (size_t i = 0; i < cells; i++)
        chi2 += pow((double)counts[i] - expected, 2) / expected;
    assert_close(gsl_cdf_chisq_P(chi2, (double)cells - 1), 0.5, 0.4999);
}

/* Numbers the 24 orders of 0 to 3 by their inversions. */
static size_t rank_of(const size_t items[4])
{
    size_t rank = 0, seen = 0;
    for (size_t i = 0; i < 4; i++) {
        seen |= (size_t)1 << items[i];
        rank *= 4 - i;
        for (size_t j = i + 1; j < 4; j++)
            rank += items[j] < items[i];
    }
    assert_int_equal(seen, 15);
    return rank;
}

typedef struct {
    const char *name;
    uint64_t seed_step, stream_step;
} stream_case;

static const stream_case streams[] = {
    {"one stream", 0, 0},
    {"successive seeds", 1, 0},
    {"successive streams", 0, 1},
};

static void shuffles_uniformly(void **state)
{
    const stream_case *c = *state;
    size_t counts[24] = {0};
    spat_random random = spat_random_stream(1, 0);
    for (uint64_t i = 0; i < DRAWS; i++) {
        if (c->seed_step || c->stream_step)
            random = spat_random_stream(i * c->seed_step, i * c->stream_step);
        size_t items[4] = {0, 1, 2, 3};
        spat_random_shuffle(&random, items, 4);
        counts[rank_of(items)]++;
    }
    assert_uniform(counts, COUNT(counts));
}

/* A plain remainder would fall in the first third twice as often. */
static void draws_uniformly_below_a_large_bound(void **state)
{
    (void)state;
    size_t counts[3] = {0};
    spat_random random = spat_random_stream(2, 0);
    for (int i = 0; i < DRAWS; i++) {
        uint64_t third = spat_random_below(&random, UINT64_C(3) << 62) >> 62;
        assert_true(third < 3);
        counts[third]++;
    }
    assert_uniform(counts, COUNT(counts));
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(draws_uniformly_below_a_large_bound)};
    return RUN_CASES(shuffles_uniformly, streams) + cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
