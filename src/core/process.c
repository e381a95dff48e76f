/* The process-wide settings of the libraries underneath. */
#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <stdlib.h>
#include <string.h>

#include "spatial/context.h"

#ifdef __x86_64__
/* Present when OpenBLAS was built to choose its kernel at run time. */
extern void gotoblas_dynamic_init(void) __attribute__((weak));
extern void gotoblas_dynamic_quit(void) __attribute__((weak));

static const char *supported_blas_kernel(void)
{
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))
        return "SkylakeX";
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? "Haswell" : NULL;
}

/* On a processor newer than itself OpenBLAS falls back to its Prescott kernel, which is several
 * times slower. It chose while it was being loaded, so make it choose again. */
static void replace_fallback_kernel(void)
{
    const char *kernel = supported_blas_kernel();
    if (!kernel || !gotoblas_dynamic_init || !gotoblas_dynamic_quit ||
        getenv("OPENBLAS_CORETYPE") || strcmp(spat_blas_name(), "Prescott") != 0 ||
        setenv("OPENBLAS_CORETYPE", kernel, 1) != 0)
        return;
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv("OPENBLAS_CORETYPE");
}
#endif

void spat_process_setup(void)
{
    gsl_set_error_handler_off();
    openblas_set_num_threads(1);
#ifdef __x86_64__
    replace_fallback_kernel();
#endif
}

const char *spat_blas_name(void)
{
    return openblas_get_corename();
}
