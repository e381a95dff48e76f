/* Assertions and table runners on top of cmocka. */
#ifndef SUPPORT_CHECK_H
#define SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "spatial/spatial.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The tolerance is absolute up to |expected| = 1, and relative beyond. NaN always fails. */
#define assert_close(got, expected, tolerance) \
    check_close(got, expected, tolerance, #got, __FILE__, __LINE__)
void check_close(double got, double expected, double tolerance, const char *what, const char *file,
                 int line);

/* The call may pass `&err`, whose message is shown if it fails. */
#define assert_ok(call)                         \
    do {                                        \
        spat_error err = {0};                   \
        if ((call) != SPAT_OK)                  \
            fail_msg("%s: %s", #call, err.msg); \
    } while (0)

/* Runs a test for each row of a table, as its *state. A row starts with its name. */
#define RUN_CASES(test, cases) run_cases(#test, test, cases, COUNT(cases), sizeof *(cases))
int run_cases(const char *group, CMUnitTestFunction test, const void *cases, size_t n, size_t size);

/* Moves a zeroed context through the instruction sets that the processor has, on one thread. */
bool next_isa(spat_context *ctx);

/* The same with 1, 2 and 5 threads for each set. */
bool next_context(spat_context *ctx);

/* Keeps the result of one thread in `kept`, and requires the same bits from more threads. */
void assert_repeats(const spat_context *ctx, void *kept, const void *result, size_t bytes);

/* Zeroed, and never NULL. Release with free(). */
#define NEW(count, type) ((type *)checked_calloc(count, sizeof(type)))
void *checked_calloc(size_t count, size_t size);

spat_model *model_from(const char *expression);

#endif
