#include "support/check.h"

void check_close(double got, double expected, double tolerance, const char *what, const char *file,
                 int line)
{
    if (isfinite(expected) && fabs(got - expected) <= tolerance * fmax(1, fabs(expected)))
        return;
    print_error("%s is %.17g; expected %.17g within %g\n", what, got, expected, tolerance);
    _fail(file, line);
}

int run_cases(const char *group, CMUnitTestFunction test, const void *cases, size_t n, size_t size)
{
    struct CMUnitTest *tests = NEW(n, struct CMUnitTest);
    for (size_t i = 0; i < n; i++) {
        void *row = (char *)cases + i * size;
        tests[i] = (struct CMUnitTest){
            .name = *(const char **)row, .test_func = test, .initial_state = row};
    }
    int failed = _cmocka_run_group_tests(group, tests, n, NULL, NULL);
    free(tests);
    return failed;
}

bool next_isa(spat_context *ctx)
{
    ctx->threads = 1;
    while (ctx->isa < SPAT_ISA_AVX512) {
        ctx->isa++;
        if (spat_isa_in_use(ctx->isa) == ctx->isa)
            return true;
    }
    return false;
}

bool next_context(spat_context *ctx)
{
    if (ctx->threads != 1 && ctx->threads != 2)
        return next_isa(ctx);
    ctx->threads = ctx->threads == 1 ? 2 : 5;
    return true;
}

void assert_repeats(const spat_context *ctx, void *kept, const void *result, size_t bytes)
{
    if (ctx->threads == 1)
        memcpy(kept, result, bytes);
    else if (memcmp(kept, result, bytes) != 0)
        fail_msg("on %s, %d threads and one differ", spat_isa_name(ctx->isa), ctx->threads);
}

void *checked_calloc(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    if (!block)
        abort();
    return block;
}

spat_model *model_from(const char *expression)
{
    spat_model *model;
    assert_ok(spat_model_parse(expression, &model, &err));
    return model;
}
