#include "support/plain_kriging.h"

#include "support/check.h"
#include "support/plain_algebra.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

enum { ALONG = 4, MAX_NODES = ALONG * ALONG * ALONG };

typedef struct {
    const spat_points *data, *targets;
    const spat_model *model;
    const spat_krige_opts *opts;
    double nugget, error;
    double sill; /* simple kriging has no border, and uses gamma - sill; else 0 */
    size_t nterms, nnodes;
    double shift[MAX_NODES][3], share[MAX_NODES];
} problem;

double plain_sill_of(const spat_model *model, const char *family)
{
    double sum = 0;
    for (size_t s = 0; s < spat_model_size(model); s++)
        if (strcmp(spat_model_family(model, s), family) == 0)
            sum += spat_model_param(model, s, SPAT_PSILL);
    return sum;
}

/* The four-point Gauss-Legendre rule in closed form. A point is a single node. */
static void place_nodes(problem *p)
{
    const spat_krige_opts *o = p->opts;
    int dim = o->nblock ? p->data->dim : 0;
    p->nnodes = (size_t)pow(ALONG, dim);
    for (size_t q = 0; q < p->nnodes; q++) {
        p->share[q] = 1;
        size_t digits = q;
        for (int d = 0; d < dim; d++, digits /= ALONG) {
            double outer = digits & 1 ? 1 : -1, side = digits & 2 ? 1 : -1;
            double node = side * sqrt(3.0 / 7 + outer * 2 / 7 * sqrt(1.2));
            p->shift[q][d] = node / 2 * o->block[o->nblock > 1 ? d : 0];
            p->share[q] *= (18 - outer * sqrt(30)) / 72;
        }
    }
}

/* Of the process without measurement error. Within a block no two points coincide. */
static double semivariance(const problem *p, const double a[3], const double b[3], bool in_block)
{
    double lag[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    double distance = plain_distance(p->data->sphere_radius, a, b);
    if (distance == 0)
        return (in_block ? p->nugget : 0) - p->sill;
    if (p->data->sphere_radius > 0)
        memcpy(lag, (double[3]){distance}, sizeof lag);
    return spat_model_gamma(p->model, lag) - p->error - p->sill;
}

static void node_site(const problem *p, size_t target, size_t q, double site[3])
{
    sample_site(p->targets, target, site);
    for (int d = 0; d < 3; d++)
        site[d] += p->shift[q][d];
}

static long double mean_to_target(const problem *p, const double site[3], size_t target)
{
    long double sum = 0;
    for (size_t q = 0; q < p->nnodes; q++) {
        double node[3];
        node_site(p, target, q, node);
        sum += p->share[q] * semivariance(p, site, node, p->opts->nblock > 0);
    }
    return sum;
}

static long double mean_within_target(const problem *p, size_t target)
{
    long double sum = 0;
    for (size_t q = 0; q < p->nnodes; q++) {
        double node[3];
        node_site(p, target, q, node);
        sum += p->share[q] * mean_to_target(p, node, target);
    }
    return sum;
}

static void fill_matrix(const problem *p, const size_t *rows, size_t n, size_t width,
                        long double *a)
{
    for (size_t i = 0; i < n; i++) {
        double site[3], other[3];
        sample_site(p->data, rows[i], site);
        for (size_t j = 0; j <= i; j++) {
            sample_site(p->data, rows[j], other);
            a[i * width + j] = a[j * width + i] = semivariance(p, site, other, false);
        }
        a[i * width + i] -= p->error;
        long double f[PLAIN_MAX_TERMS];
        plain_terms(p->data, p->opts->trend, p->data, rows[i], NULL, f);
        for (size_t j = 0; j < p->nterms; j++)
            a[i * width + n + j] = a[(n + j) * width + i] = f[j];
    }
}

/* Adds to a zeroed column. */
static void fill_side(const problem *p, const size_t *rows, size_t n, size_t target, size_t width,
                      long double *column)
{
    for (size_t i = 0; i < n; i++) {
        double site[3];
        sample_site(p->data, rows[i], site);
        column[i * width] = mean_to_target(p, site, target);
    }
    for (size_t q = 0; q < p->nnodes; q++) {
        long double f[PLAIN_MAX_TERMS];
        plain_terms(p->data, p->opts->trend, p->targets, target, p->shift[q], f);
        for (size_t j = 0; j < p->nterms; j++)
            column[(n + j) * width] += p->share[q] * f[j];
    }
}

static plain_prediction conclude(const problem *p, const size_t *rows, size_t n, size_t target,
                                 size_t width, const long double *solution)
{
    plain_prediction out = {.n = n, .row = NEW(n, size_t), .weight = NEW(n, double)};
    long double *side = NEW(n + p->nterms, long double);
    fill_side(p, rows, n, target, 1, side);
    long double mean = p->opts->has_mean ? p->opts->mean : 0, pred = mean;
    long double weighted = 0, multiplier = 0;
    for (size_t i = 0; i < n; i++) {
        out.row[i] = rows[i];
        out.weight[i] = (double)solution[i * width];
        pred += solution[i * width] * (p->data->value[rows[i]] - mean);
        weighted += solution[i * width] * side[i];
    }
    for (size_t j = n; j < n + p->nterms; j++)
        multiplier += solution[j * width] * side[j];
    out.pred = (double)pred;
    out.multiplier = (double)multiplier;
    out.var = (double)(weighted + multiplier - mean_within_target(p, target));
    free(side);
    return out;
}

/* Predicts m targets from `first` on, all from the same rows. */
static void solve(const problem *p, const size_t *rows, size_t n, size_t first, size_t m,
                  plain_prediction *out)
{
    size_t order = n + p->nterms, width = order + m;
    long double *a = NEW(order * width, long double);
    fill_matrix(p, rows, n, width, a);
    for (size_t t = 0; t < m; t++)
        fill_side(p, rows, n, first + t, width, a + order + t);
    plain_solve(order, m, a);
    for (size_t t = 0; t < m; t++)
        out[first + t] = conclude(p, rows, n, first + t, width, a + order + t);
    free(a);
}

static plain_rule rule_of(const spat_model *model, const spat_krige_opts *o)
{
    plain_rule rule = {.nmax = o->nmax,
                       .radius = o->radius,
                       .sectors = o->sectors,
                       .round_radius = o->search == SPAT_SEARCH_RANKED};
    size_t last = spat_model_size(model) - 1;
    if (o->search != SPAT_SEARCH_ISOTROPIC && spat_model_param(model, last, SPAT_RATIO) < 1) {
        rule.azimuth = spat_model_param(model, last, SPAT_AZIMUTH);
        rule.ratio = spat_model_param(model, last, SPAT_RATIO);
    }
    return rule;
}

plain_prediction *plain_krige(const spat_points *data, const spat_model *model,
                              const spat_krige_opts *opts, const spat_points *targets)
{
    problem p = {data,
                 targets,
                 model,
                 opts,
                 .nugget = plain_sill_of(model, "nug"),
                 .error = plain_sill_of(model, "err")};
    long double f[PLAIN_MAX_TERMS];
    if (opts->has_mean)
        p.sill = spat_model_gamma(model, (double[3]){1e12}) - p.error;
    else
        p.nterms = plain_terms(data, opts->trend, data, 0, NULL, f);
    place_nodes(&p);

    plain_prediction *out = NEW(targets->n, plain_prediction);
    plain_rule rule = rule_of(model, opts);
    size_t *rows = NEW(data->n, size_t), together = opts->nmax || opts->radius > 0 ? 1 : targets->n;
    for (size_t t = 0; t < targets->n; t += together) {
        double site[3];
        sample_site(targets, t, site);
        size_t n = plain_neighbours(data, &rule, site, NO_ROW, rows);
        if (n > 0 && n >= opts->nmin)
            solve(&p, rows, n, t, together, out);
        else
            out[t] = (plain_prediction){.pred = NAN, .var = NAN};
    }
    free(rows);
    return out;
}

void plain_predictions_free(plain_prediction *predictions, size_t n)
{
    for (size_t t = 0; t < n; t++) {
        free(predictions[t].row);
        free(predictions[t].weight);
    }
    free(predictions);
}
