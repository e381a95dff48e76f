/* The vector covariance kernel against the scalar semivariogram. */
#include "model/covariance.h"
#include "geom/metric.h"
#include "kernel/kernel.h"
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

#define FORMULA 1e-13
#define TABLE 1e-10

enum { N = 2003, ROOM = N + SPAT_MAX_LANES }; /* the last vector is not full */

typedef struct {
    const char *model;
    int dim;
    double sill; /* without nugget; 0 if unbounded, where the kernel gives minus gamma */
    double tolerance, nugget;
} kernel_case;

static const kernel_case flat_cases[] = {
    {"nug(0.5)", 2, 0, FORMULA, 0.5},
    {"sph(1,1)", 3, 1, FORMULA, 0},
    {"exp(1,1)", 2, 1, FORMULA, 0},
    {"gau(1,1)", 3, 1, FORMULA, 0},
    {"lin(1)", 2, 0, FORMULA, 0},
    {"tent(1,1)", 1, 1, FORMULA, 0},
    {"cir(1,1)", 2, 1, FORMULA, 0},
    {"pen(1,1)", 3, 1, FORMULA, 0},
    {"rq(1,1)", 2, 1, FORMULA, 0},
    {"hol(1,1)", 3, 1, FORMULA, 0},
    {"jbes(1,1,1.3)", 2, 1, FORMULA, 0},
    {"dcos(1,1,0.9)", 2, 1, FORMULA, 0},
    {"sep(1,1,azimuth=20,ratio=0.5)", 3, 1, FORMULA, 0},
    {"mat(1,1,0.5)", 2, 1, FORMULA, 0},
    {"mat(1,1,1.5)", 2, 1, FORMULA, 0},
    {"mat(1,1,2.5)", 3, 1, FORMULA, 0},
    {"mat(1,1,0.05)", 2, 1, TABLE, 0},
    {"mat(1,1,0.2)", 2, 1, TABLE, 0},
    {"mat(1,1,0.75)", 3, 1, TABLE, 0},
    {"mat(1,1,2)", 2, 1, TABLE, 0},
    {"mat(1,1,3.7)", 2, 1, TABLE, 0},
    {"mat(1,1,10)", 2, 1, TABLE, 0},
    {"mat(1,1,27.3)", 2, 1, TABLE, 0},
    {"mat(1,1,50)", 2, 1, TABLE, 0},
    {"bes(1,1)", 2, 1, TABLE, 0},
    {"cau(1,1,0.05)", 2, 1, TABLE, 0},
    {"cau(1,1,2)", 3, 1, TABLE, 0},
    {"cau(1,1,50)", 2, 1, TABLE, 0},
    {"pow(1,0.01)", 2, 0, TABLE, 0},
    {"pow(1,1.99)", 3, 0, TABLE, 0},
    {"exp(2,3,azimuth=30,ratio=0.2)", 2, 2, FORMULA, 0},
    {"sph(2,3,azimuth=30,dip=20,rake=10,ratio=0.5,ratio2=0.25)", 3, 2, FORMULA, 0},
    {"nug(0.5)+exp(2,3)*gau(1.5,2)+sph(1,7)+lin(0.1)", 2, 4, FORMULA, 0.5},
    {"sph(1,7)+mat(2,3,0.8,azimuth=70,ratio=0.4)*hol(1,2)", 2, 3, TABLE, 0},
};

/* The ranges are in km on the Earth. */
static const kernel_case sphere_cases[] = {
    {"nug(0.5)+exp(1,3000)", 2, 1, 1e-12, 0.5},
    {"sph(1,19000)", 2, 1, 1e-12, 0},
    {"lin(0.0001)", 2, 0, 1e-12, 0},
    {"mat(1,2000,0.3)", 2, 1, TABLE, 0},
};

typedef struct {
    double origin[3], gamma[N];
    _Alignas(64) double x[ROOM];
    _Alignas(64) double y[ROOM];
    _Alignas(64) double z[ROOM];
} lags;

static void set_site(lags *l, size_t j, const double site[3])
{
    l->x[j] = site[0];
    l->y[j] = site[1];
    l->z[j] = site[2];
}

/* Site 0 is at the origin. */
static void check_kernel(const kernel_case *c, const spat_model *model, const spat_points *pts,
                         const lags *l)
{
    spat_pool pool = {0};
    spat_covariance cov;
    assert_ok(spat_covariance_init(&cov, model, pts, &pool, &err));
    const double *const sites[3] = {l->x, l->y, l->z};
    _Alignas(64) double got[ROOM];
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        const spat_kernels *kernels = spat_kernels_select(ctx.isa);
        kernels->covariances(&cov, true, l->origin, sites, N, got);
        for (size_t j = 0; j < N; j++)
            assert_close(got[j], c->sill + c->nugget - l->gamma[j], c->tolerance);
        kernels->covariances(&cov, false, l->origin, sites, 1, got);
        assert_close(got[0], c->sill, c->tolerance);
    }
    spat_pool_release(&pool);
}

/* Distances from 1e-9 to 1e5 in random directions. They are shuffled, so that one vector holds lags
 * below, within and beyond a table. */
static void matches_scalar(void **state)
{
    const kernel_case *c = *state;
    spat_model *model = model_from(c->model);
    spat_points pts = sample_make((sample_spec){.n = 10, c->dim}, 81);
    lags l = {0};
    uint64_t seed = 82;
    for (size_t j = 1; j < N; j++) {
        double lag[3] = {0}, distance = pow(10, -9 + 14.0 * (double)(j * 773 % N - 1) / (N - 2));
        for (int d = 0; d < c->dim; d++)
            lag[d] = draw_uniform(&seed) - 0.5;
        double scale = distance / plain_distance(0, l.origin, lag);
        for (int d = 0; d < c->dim; d++)
            lag[d] *= scale;
        set_site(&l, j, lag);
        l.gamma[j] = spat_model_gamma(model, lag);
    }
    check_kernel(c, model, &pts, &l);
    sample_free(&pts);
    spat_model_free(model);
}

static void matches_scalar_on_sphere(void **state)
{
    const kernel_case *c = *state;
    spat_model *model = model_from(c->model);
    spat_points pts = sample_make((sample_spec){.n = N, 2, GLOBE}, 83);
    lags l = {0};
    double first[3], coords[3], site[3];
    sample_site(&pts, 0, first);
    spat_site_of(&pts, 0, l.origin);
    for (size_t j = 0; j < N; j++) {
        sample_site(&pts, j, coords);
        spat_site_of(&pts, j, site);
        set_site(&l, j, site);
        l.gamma[j] =
            spat_model_gamma(model, (double[3]){plain_distance(pts.sphere_radius, first, coords)});
    }
    check_kernel(c, model, &pts, &l);
    sample_free(&pts);
    spat_model_free(model);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(matches_scalar, flat_cases);
    failed += RUN_CASES(matches_scalar_on_sphere, sphere_cases);
    return failed > 0;
}
