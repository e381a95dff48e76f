/* What a job may use of the machine, and where its remarks go. */
#ifndef SPATIAL_CONTEXT_H
#define SPATIAL_CONTEXT_H

#include <stddef.h>

#define SPAT_VERSION "0.1.0"
#define SPAT_MAX_THREADS 1024

typedef enum { SPAT_ISA_BEST, SPAT_ISA_GENERIC, SPAT_ISA_AVX2, SPAT_ISA_AVX512 } spat_isa;

typedef enum {
    SPAT_WARNING, /* the result needs the user's attention */
    SPAT_DETAIL   /* how the job was done */
} spat_level;

/* Every spat_context argument may be NULL, which equals a zeroed one. Objects keep a copy.
 * The callbacks run on the calling thread. Results do not depend on the number of threads. */
typedef struct {
    int threads;  /* 0: OMP_NUM_THREADS, else SLURM_CPUS_PER_TASK, else the CPUs allowed */
    spat_isa isa; /* the widest instruction set to use */
    void (*note)(void *user, spat_level level, const char *message);
    void (*progress)(void *user, double fraction);
    void *user;
    void (*input)(void *user, const void *bytes, size_t size); /* sees each file as it is read */
} spat_context;

/* Call once from main(), before any thread starts. It changes the whole process: GSL stops
 * aborting, OpenBLAS leaves threading to this library, and an OpenBLAS too old to know the
 * processor is moved from its fallback kernel to the one that the processor supports. */
void spat_process_setup(void);

/* The instruction set that a job with this cap runs on, and its name. */
spat_isa spat_isa_in_use(spat_isa cap);
const char *spat_isa_name(spat_isa isa);

/* The name of the kernel that OpenBLAS runs. */
const char *spat_blas_name(void);

#endif
