#include "kernel/kernel.h"

const spat_kernels *spat_kernels_select(spat_isa cap)
{
#ifdef __x86_64__
    if ((!cap || cap >= SPAT_ISA_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return &spat_kernels_avx512;
    if ((!cap || cap >= SPAT_ISA_AVX2) && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &spat_kernels_avx2;
#else
    (void)cap;
#endif
    return &spat_kernels_generic;
}

spat_isa spat_isa_in_use(spat_isa cap)
{
    return spat_kernels_select(cap)->isa;
}

const char *spat_isa_name(spat_isa isa)
{
    static const char *const names[] = {"best", "generic", "avx2", "avx512"};
    return names[isa];
}
