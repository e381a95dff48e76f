/* The Monte Carlo test of any statistics, whole and in shards. */
#include <stdio.h>
#include <unistd.h>

#include "support/check.h"

/* Simulation k gives k, k mod 4, and k only where that is even. */
static spat_status count_up(const void *user, size_t k, const spat_context *ctx, double *statistics,
                            spat_error *error)
{
    (void)ctx;
    statistics[0] = (double)k;
    statistics[1] = (double)(k % 4);
    statistics[2] = k % 2 ? NAN : (double)k;
    if (!user || k < *(const size_t *)user)
        return SPAT_OK;
    snprintf(error->msg, sizeof error->msg, "too late");
    return SPAT_EINVAL;
}

static const double observed[] = {18, 3, 1};
static const spat_side sides[] = {SPAT_SIDE_BOTH, SPAT_SIDE_ABOVE, SPAT_SIDE_BELOW};

static void ranks_by_hand(void **state)
{
    (void)state;
    const spat_trial trial = {3, observed, sides, .nsim = 19, .rank = 2, .simulate = count_up};
    spat_verdict v;
    assert_ok(spat_trial_run(&trial, NULL, &v, &err));
    const double got[] = {v.p[0], v.p[1], v.p[2], v.lo[0], v.hi[0], v.hi[2], v.mean[0], v.sd[0]},
                 expected[] = {2 * 3 / 20.0, 6 / 20.0, 1 / 10.0, 2,
                               18,           16,       10,       sqrt(19 * 20 / 12.0)};
    for (size_t i = 0; i < sizeof got / sizeof *got; i++)
        assert_close(got[i], expected[i], 1e-14);
    spat_verdict_free(&v);
}

static void the_first_failure_is_told(void **state)
{
    (void)state;
    const spat_trial trial = {3, observed, .nsim = 3000, .simulate = count_up,
                              .user = &(size_t){1500}};
    spat_verdict v;
    spat_error err;
    assert_int_equal(spat_trial_run(&trial, &(spat_context){.threads = 3}, &v, &err), SPAT_EINVAL);
    assert_string_equal(err.msg, "simulation 1500: too late");
}

static void write_two_trials(const char *path, const spat_job *job)
{
    const spat_trial trial = {3, observed, sides, .nsim = 2500, .rank = 3, .simulate = count_up};
    const spat_column columns[] = {spat_constant_column("test", "a,b"),
                                   {.name = "p"},
                                   {.name = "hi"},
                                   {.name = "sd"},
                                   {.name = "sign"}};
    spat_writer *writer;
    assert_ok(
        spat_writer_open(&(spat_write_opts){.path = path, .job = job}, NULL, NULL, &writer, &err));
    for (size_t number = 0; number < 2; number++)
        assert_ok(spat_trial_write(writer, number, &trial, columns, 5, NULL, &err));
    assert_ok(spat_writer_close(writer, SPAT_OK, &err));
}

static void take_text(const char *path, char text[1000])
{
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    text[fread(text, 1, 999, file)] = '\0';
    fclose(file);
    unlink(path);
}

static void shards_give_the_whole(void **state)
{
    (void)state;
    char folder[] = "/tmp/trialXXXXXX", paths[4][40], whole[1000], merged[1000];
    assert_non_null(mkdtemp(folder));
    for (size_t i = 0; i < 4; i++) {
        snprintf(paths[i], sizeof paths[i], "%s/%zu", folder, i);
        write_two_trials(paths[i], i ? &(spat_job){.tool = "test", .shard = {i, 3}} : NULL);
    }
    take_text(paths[0], whole);
    assert_ok(spat_merge((const char *[]){paths[3], paths[1], paths[2]}, 3,
                         &(spat_write_opts){.path = paths[0]}, NULL, &err));
    take_text(paths[0], merged);
    for (size_t i = 1; i < 4; i++)
        unlink(paths[i]);
    rmdir(folder);
    assert_string_equal(merged, whole);
    assert_non_null(strstr(whole, "\"a,b\",0.0007993605116,2496,721.9764539,-\n")); /* 1 in 1251 */
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(ranks_by_hand),
                                       cmocka_unit_test(the_first_failure_is_told),
                                       cmocka_unit_test(shards_give_the_whole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
