/* The inside of a simulator. A method draws the field at the distinct sites of the data and the
 * targets. Kriging its misfit at the data then makes it conditional: Cressie (1993), eq. 3.6.21. */
#ifndef SPAT_FIELD_GRF_H
#define SPAT_FIELD_GRF_H

#include "core/normals.h"
#include "core/report.h"
#include "krige/kriger.h"
#include "spatial/field.h"

#define SPAT_NO_FIELD_SITE ((size_t)-1)

/* A few replicates that are drawn together. No replicate's values depend on its place here. */
typedef struct {
    size_t n;
    spat_random *streams;
    double *fields; /* for each replicate, `width` numbers */
    double *scratch;
} spat_draw;

/* What a method has prepared. */
typedef struct {
    spat_pool pool;
    void *state;
    size_t together;         /* the most replicates in a draw */
    size_t scratch;          /* the numbers that a draw needs */
    size_t width;            /* a value for each site, and then any of the method's own */
    bool lacks_nugget;       /* which is then added site by site */
    char approximation[200]; /* empty if it is exact */
} spat_grf_plan;

typedef struct {
    const char *name;
    /* A failure says why the method cannot do this job. */
    spat_status (*prepare)(spat_grf *grf, spat_grf_plan *plan, spat_error *err);
    void (*draw)(const spat_grf *grf, const spat_draw *draw);
} spat_grf_sampler;

extern const spat_grf_sampler spat_grf_cholesky, spat_grf_circulant, spat_grf_spectral,
    spat_grf_bands, spat_grf_sequential;

struct spat_grf {
    spat_context ctx;
    spat_pool pool;
    spat_grf_opts opts;
    const spat_model *model; /* opts.grid and this are borrowed only while it is prepared */
    const spat_kernels *kernels;
    spat_covariance cov;
    spat_ziggurat ziggurat;

    spat_points targets;
    spat_merged data;       /* it has no points in an unconditional simulation */
    const double *measured; /* its values before the transform; NULL for an anchor */
    spat_transform transform;
    spat_points sites;
    size_t ndata_sites;                     /* they come first */
    size_t *site_of_datum, *site_of_target; /* or SPAT_NO_FIELD_SITE */

    spat_grf_method method;
    const spat_grf_sampler *sampler;
    spat_grf_plan plan;
    double most_nodes;   /* of an embedding */
    bool must_be_exact;  /* an approximation is of no use yet */
    spat_kriger *kriger; /* NULL without data */
};

/* Lists the distinct sites. Those of a grid come in its order, whatever that of the targets. */
spat_status spat_grf_list_sites(spat_grf *grf, spat_error *err);

/* Makes grf->kriger, with so many neighbours, or else with a global system. */
spat_status spat_grf_prepare_kriger(spat_grf *grf, size_t vecchia, spat_error *err);

/* The frame in which to look for neighbours, or NULL. */
const spat_frame *spat_grf_frame(const spat_grf *grf, spat_frame *room);

#endif
