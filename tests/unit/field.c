/* Simulated fields against their models and against kriging. Each estimate must be within four
 * standard errors, or where hundreds are compared, 4.5. */
#include <stdio.h>

#include "core/normals.h"
#include "support/check.h"
#include "support/replicates.h"

enum { MOST_NODES = 128, NDATA = 14, NLAGS = 6 };
enum {
    CHOLESKY = 1 << SPAT_GRF_CHOLESKY,
    CIRCULANT = 1 << SPAT_GRF_CIRCULANT,
    SPECTRAL = 1 << SPAT_GRF_SPECTRAL,
    BANDS = 1 << SPAT_GRF_BANDS,
    SEQUENTIAL = 1 << SPAT_GRF_SEQUENTIAL,
    ALL = CHOLESKY | CIRCULANT | SPECTRAL | BANDS | SEQUENTIAL
};

#define LINE "0:23:1"
#define PLANE "0:7:1,0:7.5:1.5"
#define SPACE "0:3:1,0:3:1,0:1.5:0.5"

typedef struct {
    spat_grid grid;
    double coord[3][MOST_NODES], covariate[MOST_NODES];
    spat_points pts;
} nodes;

static void lay_nodes(nodes *at, const char *grid)
{
    assert_ok(spat_grid_parse(grid, &at->grid, &err));
    at->pts = (spat_points){.n = spat_grid_size(&at->grid),
                            .dim = at->grid.dim,
                            .coord = {at->coord[0], at->coord[1], at->coord[2]},
                            .covariates = at->covariate};
    spat_grid_nodes(&at->grid, false, 0, at->pts.n, at->pts.coord);
}

static const spat_context one_thread = {.threads = 1};

static spat_grf_opts opts_for(int method, const nodes *at)
{
    bool has_lines = method == SPAT_GRF_SPECTRAL || method == SPAT_GRF_BANDS;
    return (spat_grf_opts){(spat_grf_method)method, &at->grid, .lines = has_lines ? 12 : 0};
}

/* In nodes. A lag that does not fit the grid is cut down to its dimension. */
static const int lags[NLAGS][3] = {{1, 0, 0}, {2, 1, 0},  {2, -1, 0},
                                   {0, 1, 1}, {1, 2, -2}, {-1, 0, 3}};

typedef struct {
    const nodes *at;
    int lag[NLAGS][3];
    tally gamma[NLAGS], square;
} sample;

static spat_status add_sample(void *user, uint64_t replicate, const double *z, spat_error *err)
{
    (void)replicate, (void)err;
    sample *s = user;
    const int nx = (int)s->at->grid.count[0], ny = (int)s->at->grid.count[1], n = (int)s->at->pts.n;
    for (int l = 0; l < NLAGS; l++) {
        double sum = 0, pairs = 0;
        for (int i = 0; i < n; i++) {
            int x = i % nx + s->lag[l][0], y = i / nx % ny + s->lag[l][1];
            int j = ((i / nx / ny + s->lag[l][2]) * ny + y) * nx + x;
            if (x < 0 || x >= nx || y < 0 || y >= ny || j < 0 || j >= n)
                continue;
            sum += (z[i] - z[j]) * (z[i] - z[j]) / 2;
            pairs++;
        }
        tally_add(&s->gamma[l], sum / pairs);
    }
    tally_add(&s->square, (z[0] * z[0] + z[n - 1] * z[n - 1]) / 2);
    return SPAT_OK;
}

typedef struct {
    const char *model, *grid;
    int methods;
    double variance; /* 0: it is unbounded */
} variogram_case;

static const variogram_case variogram_cases[] = {
    {"nug(0.3)+exp(1,4)", LINE, ALL, 1.3},
    {"tent(2,5)", LINE, ALL - BANDS, 2},
    {"dcos(1,5,1.2)", LINE, CHOLESKY | CIRCULANT | SEQUENTIAL, 1},
    {"nug(0.2)+sph(1,6,azimuth=50,ratio=0.4)+exp(0.5,2,azimuth=120,ratio=0.5)", PLANE, ALL, 1.7},
    {"gau(2,6,azimuth=60,ratio=0.6)", PLANE, ALL - SEQUENTIAL, 2},
    {"mat(1,2,1.3)", PLANE, ALL, 1},
    {"mat(1,3,0.1)+bes(1,2)", PLANE, SPECTRAL | BANDS, 2},
    {"rq(1,3)+cau(1,2,0.4)", PLANE, SPECTRAL | BANDS, 2},
    {"cir(1,6,azimuth=20,ratio=0.5)", PLANE, SPECTRAL | CIRCULANT, 1},
    {"sep(1,4,azimuth=30,ratio=0.5)", PLANE, SPECTRAL | CIRCULANT, 1},
    {"hol(2,1)*exp(1,5)", PLANE, ALL - BANDS, 2},
    {"nug(0.5)+pow(1,1.4,azimuth=70,ratio=0.5)", PLANE, CHOLESKY | SEQUENTIAL, 0},
    {"lin(2)", LINE, CHOLESKY | SEQUENTIAL, 0},
    {"nug(0.1)+sph(1,4,azimuth=40,ratio=0.5,dip=25,rake=15,ratio2=0.4)", SPACE, ALL, 1.1},
    {"exp(1,0.7)+gau(1,1.2)", SPACE, ALL, 2},
    {"pen(1,4)", SPACE, SPECTRAL, 1}};

static void check_variogram(const variogram_case *c, const spat_model *model, const sample *s,
                            int method)
{
    char what[160];
    for (int l = 0; l < NLAGS; l++) {
        double lag[3];
        for (int d = 0; d < 3; d++)
            lag[d] = s->lag[l][d] * s->at->grid.step[d];
        snprintf(what, sizeof what, "method %d, lag %d", method, l);
        assert_mean(what, &s->gamma[l], spat_model_gamma(model, lag), 0.025);
    }
    if (c->variance > 0)
        assert_mean("the variance", &s->square, c->variance, 0.03);
}

static void reproduces_the_variogram(void **state)
{
    const variogram_case *c = *state;
    spat_model *model = model_from(c->model);
    nodes at;
    lay_nodes(&at, c->grid);
    for (int method = SPAT_GRF_CHOLESKY; method <= SPAT_GRF_SEQUENTIAL; method++) {
        if (!(c->methods >> method & 1))
            continue;
        sample s = {&at, .square = {0}};
        for (int l = 0; l < NLAGS; l++)
            for (int d = 0; d < 3 && d < at.grid.dim; d++)
                s.lag[l][d] = at.grid.dim == 1 ? 1 + l * l / 2 : lags[l][d];
        spat_grf_opts opts = opts_for(method, &at);
        opts.anchor = (const double[]){2.5, 1};
        opts.nanchor = c->variance > 0 ? 0 : (size_t)at.grid.dim;
        spat_grf *grf;
        assert_ok(spat_grf_new(model, &at.pts, NULL, &opts, &one_thread, &grf, &err));
        assert_ok(spat_grf_each(grf, &(spat_grf_request){.seed = 1, .count = 2500}, add_sample, &s,
                                &err));
        check_variogram(c, model, &s, method);
        spat_grf_free(grf);
    }
    spat_model_free(model);
}

typedef struct {
    const char *name, *model, *grid;
    int methods;
    spat_krige_opts kriging;
    size_t ncovariates;
} conditional_case;

static const conditional_case conditional_cases[] = {
    {"simple", "exp(1,3)", PLANE, ALL, {.has_mean = true, .mean = 8}, 0},
    {"ordinary", "nug(0.2)+sph(1,6,azimuth=50,ratio=0.5)", PLANE, ALL, {0}, 0},
    {"universal", "mat(1,1,1.5)", PLANE, ALL, {.trend = 2}, 0},
    {"external drift", "nug(0.1)+exp(1,2)", PLANE, ALL, {0}, 1},
    {"with error", "err(0.4)+nug(0.1)+exp(1,3)", PLANE, ALL, {.trend = 1}, 0},
    {"smooth", "nug(0.01)+gau(1,3)", PLANE, CHOLESKY | CIRCULANT | SEQUENTIAL, {0}, 0},
    {"unbounded", "err(0.2)+lin(1)", PLANE, CHOLESKY | SEQUENTIAL, {.trend = 1}, 0},
    {"on a line", "sph(1,8)", LINE, ALL, {0}, 0},
    {"in space", "exp(1,0.8)", SPACE, ALL, {0}, 0}};

/* Three data are on nodes, and the rest between them or a little outside. */
static void lay_data(nodes *data, nodes *at)
{
    static double values[NDATA];
    spat_random random = spat_random_stream(7, 0);
    data->pts = (spat_points){NDATA,
                              at->pts.dim,
                              {data->coord[0], data->coord[1], data->coord[2]},
                              .value = values,
                              .ncovariates = at->pts.ncovariates,
                              .covariates = data->covariate};
    for (size_t i = 0; i < NDATA; i++) {
        for (int d = 0; d < at->pts.dim; d++)
            data->coord[d][i] =
                i < 3 ? at->coord[d][9 * i + 2]
                      : (1.2 * spat_random_uniform(&random) - 0.3) * at->coord[d][at->pts.n - 1];
        values[i] = 9 + 2 * spat_random_uniform(&random);
        data->covariate[i] = sin(data->coord[0][i]);
    }
    for (size_t i = 0; i < at->pts.n; i++)
        at->covariate[i] = sin(at->coord[0][i]);
}

static void agrees_with_kriging(void **state)
{
    const conditional_case *c = *state;
    const double count = 3000, level = 10;
    spat_model *model = model_from(c->model);
    nodes at = {0}, data = {0};
    lay_nodes(&at, c->grid);
    at.pts.ncovariates = c->ncovariates;
    lay_data(&data, &at);
    double pred[MOST_NODES], var[MOST_NODES], layers[3 * MOST_NODES];
    spat_kriger *kriger;
    assert_ok(spat_kriger_new(&data.pts, model, &c->kriging, NULL, &kriger, &err));
    assert_ok(spat_kriger_predict(kriger, &at.pts, pred, var, &err));
    spat_kriger_free(kriger);

    for (int method = SPAT_GRF_CHOLESKY; method <= SPAT_GRF_SEQUENTIAL; method++) {
        if (!(c->methods >> method & 1))
            continue;
        spat_grf_opts opts = opts_for(method, &at);
        opts.lines *= 4; /* the error of a variance is that of normal numbers */
        /* Forty neighbours would miss the smooth model's prediction by a tenth of its error. */
        opts.vecchia = method == SPAT_GRF_SEQUENTIAL && strstr(c->model, "gau") ? 61 : 0;
        opts.has_mean = c->kriging.has_mean;
        opts.mean = c->kriging.mean;
        opts.trend = c->kriging.trend;
        spat_grf *grf;
        assert_ok(spat_grf_new(model, &at.pts, &data.pts, &opts, &one_thread, &grf, &err));
        assert_ok(spat_grf_summarise(grf, &(spat_grf_request){.seed = 2, .count = (size_t)count},
                                     &level, 1, layers, &err));
        spat_grf_free(grf);
        for (size_t i = 0, n = at.pts.n; i < n; i++) {
            double sd = sqrt(var[i]), p = erfc((level - pred[i]) / sd / M_SQRT2) / 2;
            if (!(fabs(layers[i] - pred[i]) <= 4.5 * sd / sqrt(count) &&
                  fabs(layers[n + i] - sd) <= 4.5 * sd / sqrt(2 * count) &&
                  (opts.lines || /* so few make no normal tail */
                   fabs(layers[2 * n + i] - p) <= 4.5 * sqrt(p * (1 - p) / count) + 3 / count)))
                fail_msg("method %d, node %zu: %g, %g and %g, for %g, %g and %g", method, i,
                         layers[i], layers[n + i], layers[2 * n + i], pred[i], sd, p);
        }
    }
    spat_model_free(model);
}

/* The classes reach into the tail, which has an algorithm of its own. */
static void normal_numbers_have_the_normal_distribution(void **state)
{
    (void)state;
    enum { N = 1000, RUNS = 8000, CLASSES = 18 };
    spat_ziggurat ziggurat;
    spat_ziggurat_init(&ziggurat);
    spat_random random = spat_random_stream(1, 1);
    double x[N], counts[CLASSES] = {0};
    for (int run = 0; run < RUNS; run++) {
        spat_normals(&ziggurat, &random, N, x, 1);
        for (int i = 0; i < N; i++)
            if (fabs(x[i]) < CLASSES / 4.0)
                counts[(int)(2 * x[i] + CLASSES / 2.0)]++;
    }
    for (int c = 0; c < CLASSES; c++) {
        double low = (c - CLASSES / 2.0) / 2;
        double expected = N * RUNS * (erfc(low / M_SQRT2) - erfc((low + 0.5) / M_SQRT2)) / 2;
        assert_estimate("a class", counts[c], sqrt(expected), expected, 0.07);
    }
}

typedef struct {
    const char *model;
    double mu, var, scale;
    bool is_smooth; /* nu is 1.5 */
} cox_case;

static const cox_case cox_cases[] = {{"lgcp(mu=-0.2,var=0.8,scale=2)", -0.2, 0.8, 2, false},
                                     {"lgcp(0.1,0.6,2,1.5)", 0.1, 0.6, 2, true}};

/* The pairs at about r, weighted by translation, estimate intensity^2 exp(C(r)). */
static void cox_has_its_moments(void **state)
{
    const cox_case *c = *state;
    const double width = 0.25, intensity = exp(c->mu + c->var / 2);
    replicates r = replicates_of(c->model, RECTANGLE, (spat_simulator_opts){0});
    tally count = {0}, pairs[12] = {{0}};
    for (int k = 0; k < 700; k++) {
        replicates_next(&r);
        double sums[COUNT(pairs)] = {0};
        for (size_t i = 0; i < r.n; i++)
            for (size_t j = 0; j < i; j++) {
                double dx = fabs(r.site[i][0] - r.site[j][0]),
                       dy = fabs(r.site[i][1] - r.site[j][1]);
                size_t ring = (size_t)(sqrt(dx * dx + dy * dy) / width);
                if (ring < COUNT(pairs))
                    sums[ring] += 2 / ((12 - dx) * (9 - dy));
            }
        tally_add(&count, (double)r.n / (12 * 9));
        for (size_t ring = 0; ring < COUNT(pairs); ring++)
            tally_add(&pairs[ring], sums[ring] / (M_PI * width * width * (double)(2 * ring + 1)));
    }
    assert_mean("the intensity", &count, intensity, 0.02);
    for (size_t ring = 1; ring < COUNT(pairs); ring += 2) {
        double h = ((double)ring + 0.5) * width / c->scale * (c->is_smooth ? sqrt(3) : 1);
        double covariance = c->var * exp(-h) * (c->is_smooth ? 1 + h : 1);
        assert_mean("the pairs", &pairs[ring], intensity * intensity * exp(covariance), 0.05);
    }
    replicates_free(&r);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_numbers_have_the_normal_distribution)};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           RUN_CASES(reproduces_the_variogram, variogram_cases) +
           RUN_CASES(agrees_with_kriging, conditional_cases) +
           RUN_CASES(cox_has_its_moments, cox_cases);
}
