/* Estimates of linear functions, with their tests. */
#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/order.h"
#include "core/report.h"
#include "design/functions.h"
#include "design/gls.h"

/* A function's image is linear in its weights: they whitened, then those on the floating levels as
 * they were, and last the estimate. So a sum of functions needs no solving of its own. */
typedef struct {
    const spat_gls *gls;
    spat_functions functions;
    size_t width;
    double *images, *sum;
    double *lengths; /* of the whitened columns */
    double critical; /* of t, for an interval */
    spat_pool pool;
    spat_effects *out;
    size_t undetermined;
} estimating;

static bool take_images(estimating *e)
{
    const spat_gls *g = e->gls;
    size_t p = g->x.p;
    e->width = p + g->x.nfloating + 1;
    e->images = SPAT_RAW(&e->pool, e->functions.n * e->width, double);
    e->sum = SPAT_RAW(&e->pool, e->width, double);
    e->lengths = SPAT_RAW(&e->pool, p, double);
    if (e->pool.failed)
        return false;
    for (size_t k = 0; k < e->functions.n; k++) {
        const double *weights = e->functions.weights + k * p;
        double *image = memcpy(e->images + k * e->width, weights, p * sizeof *image);
        spat_triangle_whiten(&g->triangle, image);
        memcpy(image + p, weights, g->x.nfloating * sizeof *image);
        image[e->width - 1] = spat_dot(p, weights, g->beta);
    }
    for (size_t j = 0; j < p; j++)
        e->lengths[j] = cblas_dnrm2((int)j + 1, spat_triangle_column(&g->triangle, j), 1);
    return true;
}

static double length_of(const spat_gls *g, const double *image)
{
    double squares = 0;
    for (size_t j = 0; j < g->x.p; j++)
        squares += spat_is_aliased(&g->triangle, j) ? 0 : image[j] * image[j];
    return sqrt(squares);
}

/* In this and the next, less than `rounding` of a weight counts as none. */
static bool is_determined(const estimating *e, const double *image, double rounding)
{
    double tolerance = SPAT_DEPENDENT * length_of(e->gls, image);
    for (size_t j = 0; j < e->gls->x.p; j++)
        if (spat_is_aliased(&e->gls->triangle, j) &&
            fabs(image[j]) > tolerance * e->lengths[j] + rounding)
            return false;
    return true;
}

static bool floats(const spat_gls *g, const double *image, double rounding)
{
    for (size_t j = 0; j < g->x.nfloating; j++)
        if (fabs(image[g->x.p + j]) > rounding)
            return true;
    return false;
}

static void add_row(estimating *e, const char *term, double estimate, double se, bool is_normal)
{
    double df = is_normal ? NAN : (double)e->gls->df, t = se > 0 ? estimate / se : NAN;
    double reach = se * (is_normal ? gsl_cdf_ugaussian_Qinv(0.025) : e->critical);
    double p = isnan(t)    ? NAN
               : is_normal ? 2 * gsl_cdf_ugaussian_Q(fabs(t))
                           : 2 * gsl_cdf_tdist_Q(fabs(t), df);
    e->out->rows[e->out->n++] =
        (spat_effect){term, estimate, se, t, p, df, estimate - reach, estimate + reach, NAN};
}

static void add_image(estimating *e, const char *term, const double *image, double rounding,
                      bool determined)
{
    const spat_gls *g = e->gls;
    double scale = g->known_scale ? 1 : sqrt(g->squares / (double)g->df);
    add_row(e, term, determined ? image[e->width - 1] : NAN,
            determined && !floats(g, image, rounding) ? scale * length_of(g, image) : NAN,
            g->known_scale);
}

/* Of a sum whose shares have this size together. */
static void add_sum(estimating *e, const char *term, const double *image, double size)
{
    double rounding = 1e-12 * size;
    bool determined = is_determined(e, image, rounding);
    e->undetermined += !determined;
    add_image(e, term, image, rounding, determined);
}

/* As in R, the others are those of the regression without the aliased columns. */
static void add_coefficients(estimating *e)
{
    const spat_gls *g = e->gls;
    for (size_t j = 0; j < e->functions.n; j++)
        add_image(e, e->functions.names[j], e->images + j * e->width, 0,
                  !spat_is_aliased(&g->triangle, j));
    for (const spat_effect *gamma = g->gamma; gamma < g->gamma + g->ngamma; gamma++)
        add_row(e, gamma->term, gamma->estimate, gamma->se, true);
}

static void add_means(estimating *e)
{
    for (size_t k = 0; k < e->functions.n; k++)
        add_sum(e, e->functions.names[k], e->images + k * e->width, 1);
}

static spat_status add_pairs(estimating *e, spat_error *err)
{
    const char *const *names = e->functions.names;
    size_t n = e->functions.n, size = 0;
    for (size_t k = 0; k < n; k++)
        size += (n - 1) * (strlen(names[k]) + 1);
    char *text = SPAT_RAW(&e->pool, size, char);
    if (!text)
        return spat_no_memory(err);
    for (size_t a = 0; a < n; a++)
        for (size_t b = a + 1; b < n; b++) {
            for (size_t j = 0; j < e->width; j++)
                e->sum[j] = e->images[b * e->width + j] - e->images[a * e->width + j];
            add_sum(e, text, e->sum, 2);
            text = stpcpy(stpcpy(stpcpy(text, names[b]), "-"), names[a]) + 1;
        }
    return SPAT_OK;
}

static spat_status add_contrast(estimating *e, const char *text, spat_error *err)
{
    size_t n = e->functions.n, name_length = 0;
    double *shares = SPAT_RAW(&e->pool, n, double);
    char *name = spat_pool_string(&e->pool, text);
    spat_status st = e->pool.failed
                         ? spat_no_memory(err)
                         : spat_contrast_parse(text, &e->functions, shares, &name_length, err);
    if (st != SPAT_OK)
        return st;
    name[name_length] = '\0';
    cblas_dgemv(CblasColMajor, CblasNoTrans, (int)e->width, (int)n, 1, e->images, (int)e->width,
                shares, 1, 0, memset(e->sum, 0, e->width * sizeof *e->sum), 1);
    add_sum(e, name, e->sum, cblas_dasum((int)n, shares, 1));
    return SPAT_OK;
}

/* Holm's step-down adjustment. */
static bool adjust_for_multiplicity(estimating *e)
{
    spat_effect *rows = e->out->rows;
    spat_weighted *tests = SPAT_RAW(&e->pool, e->out->n, spat_weighted);
    size_t n = 0;
    for (size_t k = 0; tests && k < e->out->n; k++)
        if (!isnan(rows[k].p))
            tests[n++] = (spat_weighted){rows[k].p, (double)k};
    if (n)
        spat_sort_weighted(tests, n);
    double highest = 0;
    for (size_t k = 0; k < n; k++) {
        highest = fmax(highest, fmin((double)(n - k) * tests[k].value, 1));
        rows[(size_t)tests[k].weight].p_holm = highest;
    }
    return tests != NULL;
}

static spat_status make_room(estimating *e, const spat_effects_opts *opts, spat_error *err)
{
    size_t n = e->functions.n;
    size_t nrows = opts->pairs        ? n * (n - 1) / 2
                   : opts->ncontrasts ? opts->ncontrasts
                                      : n + e->gls->ngamma;
    spat_status st = spat_memory_check(2 * sizeof(spat_effect) * (double)nrows +
                                           2 * sizeof(double) * (double)(n * e->gls->x.p),
                                       "the table of effects", "ask for some with --contrast", err);
    if (st == SPAT_OK &&
        !((e->out->rows = SPAT_RAW(&e->pool, nrows, spat_effect)) && take_images(e)))
        st = spat_no_memory(err);
    return st;
}

static spat_status estimate(estimating *e, const spat_effects_opts *opts, spat_error *err)
{
    const spat_regressors *x = &e->gls->x;
    if (opts->pairs && (opts->ncontrasts || !opts->factor))
        return spat_fail(err, SPAT_EOPTION,
                         "--pairs needs a factor, and does not go with --contrast");
    spat_status st = opts->factor
                         ? spat_mean_functions(x, opts->factor, &e->functions, &e->pool, err)
                         : spat_coefficient_functions(x, &e->functions, &e->pool, err);
    if (st != SPAT_OK || (st = make_room(e, opts, err)) != SPAT_OK)
        return st;
    for (size_t k = 0; st == SPAT_OK && k < opts->ncontrasts; k++)
        st = add_contrast(e, opts->contrasts[k], err);
    if (opts->pairs)
        st = add_pairs(e, err);
    else if (!opts->ncontrasts)
        (opts->factor ? add_means : add_coefficients)(e);
    return st == SPAT_OK && !adjust_for_multiplicity(e) ? spat_no_memory(err) : st;
}

spat_status spat_gls_effects(const spat_gls *g, const spat_effects_opts *opts, spat_effects *out,
                             spat_error *err)
{
    *out = (spat_effects){0};
    estimating e = {.gls = g,
                    .critical = g->known_scale ? NAN : gsl_cdf_tdist_Qinv(0.025, (double)g->df),
                    .out = out};
    spat_status st = estimate(&e, opts ? opts : &(spat_effects_opts){0}, err);
    if (!(out->storage = spat_pool_detach(&e.pool)) && st == SPAT_OK)
        st = spat_no_memory(err);
    if (st == SPAT_OK && e.undetermined)
        spat_note(&g->ctx, SPAT_WARNING,
                  "%zu of the %zu estimates would depend on aliased coefficients, and %s NA",
                  e.undetermined, out->n, e.undetermined == 1 ? "is" : "are");
    return st;
}

void spat_effects_free(spat_effects *effects)
{
    spat_pool_free(effects->storage);
    *effects = (spat_effects){0};
}
