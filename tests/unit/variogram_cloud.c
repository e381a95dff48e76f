/* The variogram cloud against a double loop. */
#include "support/check.h"
#include "support/plain_pairs.h"
#include "support/sample.h"

#define TOLERANCE 1e-10

static const double azimuths[] = {10, 100};

typedef struct {
    const char *name;
    sample_spec data;
    spat_vgram_opts opts;
} cloud_case;

static const cloud_case cases[] = {
    {"2 data", {.n = 2, 1}, {.cutoff = 50}},
    {"more than a batch", {.n = 380, 2}, {.cutoff = 50}},
    {"ties and duplicates", {.n = 129, 2, REPEATED}, {.cutoff = 5}},
    {"directions", {.n = 129, 2}, {.cutoff = 9, .azimuths = azimuths, .nazimuths = 2}},
    {"groups in 3-D", {.n = 200, 3, .ngroups = 70}, {.cutoff = 20}},
    {"products of residuals", {.n = 65, 2}, {.cutoff = 9, .trend = 1, .covariogram = true}},
    {"sphere", {.n = 65, 2, GLOBE}, {.cutoff = 9000}},
};

typedef struct {
    const spat_vgram_opts *opts;
    const plain_pair *pairs;
    size_t npairs;
    size_t next; /* counts through all the pairs once for each direction */
} cursor;

/* Moves to the next pair that is due, or returns NULL. */
static const plain_pair *advance(cursor *c)
{
    while (c->next < c->npairs * plain_directions(c->opts)) {
        const plain_pair *pair = &c->pairs[c->next % c->npairs];
        if (plain_in_direction(pair, c->opts, c->next++ / c->npairs))
            return pair;
    }
    return NULL;
}

static spat_status check_batch(void *user, const spat_cloud_pair *pairs, size_t n, spat_error *err)
{
    (void)err;
    cursor *c = user;
    for (const spat_cloud_pair *got = pairs; got < pairs + n; got++) {
        const plain_pair *due = advance(c);
        assert_non_null(due);
        assert_close(got->line[0], (double)due->first + 1, 0);
        assert_close(got->line[1], (double)due->second + 1, 0);
        assert_close(got->dist, due->dist, TOLERANCE);
        assert_close(got->root, sqrt(fabs(due->difference)), TOLERANCE);
        assert_close(got->gamma,
                     c->opts->covariogram ? due->product : due->difference * due->difference / 2,
                     TOLERANCE);
    }
    return SPAT_OK;
}

static void lists_every_pair_in_order(void **state)
{
    const cloud_case *c = *state;
    spat_points data = sample_make(c->data, 61);
    size_t n;
    plain_pair *pairs = plain_pairs(&data, &c->opts, c->opts.cutoff, &n);
    assert_true(n > 0);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        cursor at = {&c->opts, pairs, n, 0};
        assert_ok(spat_vgram_cloud(&data, &c->opts, &ctx, check_batch, &at, &err));
        assert_null(advance(&at));
    }
    free(pairs);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(lists_every_pair_in_order, cases) > 0;
}
