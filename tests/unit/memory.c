/* Sizes that cannot be met are refused before anything is allocated. */
#include "core/memory.h"
#include "support/check.h"

static void refuses_an_absurd_size(void **state)
{
    (void)state;
    spat_error error = {0};
    assert_int_equal(spat_memory_check(1e18, "the matrix", "use less", &error), SPAT_ENOMEM);
    assert_non_null(strstr(error.msg, "the matrix"));
    assert_non_null(strstr(error.msg, "use less"));
    assert_ok(spat_memory_check(1e6, "the matrix", "use less", &err));
}

static void refuses_a_product_that_wraps(void **state)
{
    (void)state;
    spat_pool pool = {0};
    assert_null(SPAT_NEW(&pool, SIZE_MAX / sizeof(double) + 2, double));
    assert_true(pool.failed);
    spat_pool_release(&pool);

    spat_buffer buffer = {0};
    assert_null(spat_buffer_reserve(&buffer, SIZE_MAX / 2 + 2, 2));
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(refuses_an_absurd_size),
                                       cmocka_unit_test(refuses_a_product_that_wraps)};
    return cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
