#include "support/plain_cokriging.h"

#include <stdio.h>

#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

static bool is(const plain_term *term, const char *family)
{
    return strcmp(term->family, family) == 0;
}

static double sill_of(const plain_term *term, size_t v, size_t w)
{
    return term->sills[v > w ? v * (v + 1) / 2 + w : w * (w + 1) / 2 + v];
}

static int print_term(char *text, size_t size, const plain_term *t, double sill)
{
    if (is(t, "exp*gau"))
        return snprintf(text, size, "exp(%.17g,%g)*gau(1,%g)", sill, t->range, t->range);
    return t->range > 0 ? snprintf(text, size, "%s(%.17g,%g)", t->family, sill, t->range)
                        : snprintf(text, size, "%s(%.17g)", t->family, sill);
}

spat_comodel *plain_comodel(const plain_term *model, size_t nvariables)
{
    char text[2000], *at = text, *end = text + sizeof text;
    for (int v = 0; v < (int)nvariables; v++)
        for (int w = 0; w <= v; w++) {
            at += snprintf(at, (size_t)(end - at), w < v ? "%c:%c=" : "%c=", 'A' + w, 'A' + v);
            for (const plain_term *t = model; t->family; t++) {
                at += print_term(at, (size_t)(end - at), t, sill_of(t, (size_t)v, (size_t)w));
                *at++ = t[1].family ? '+' : ';';
            }
        }
    *at = '\0';
    spat_comodel *models;
    assert_ok(spat_comodel_parse(text, &models, &err));
    return models;
}

plain_block plain_box(int dim, const double *sides)
{
    plain_block block = {.n = (size_t)1 << dim};
    for (size_t q = 0; q < block.n; q++) {
        block.share[q] = 1 / (double)block.n;
        for (int d = 0; d < dim; d++)
            block.shift[q][d] = (q >> d & 1 ? 1 : -1) * sides[d] / sqrt(12);
    }
    return block;
}

static long double unit_covariance(const plain_term *t, double h)
{
    double u = t->range > 0 ? h / t->range : 0, h2_log = h > 0 ? h * h * log(h) : 0;
    return is(t, "sph")       ? (u < 1 ? 1 - 1.5 * u + 0.5 * u * u * u : 0)
           : is(t, "exp")     ? exp(-u)
           : is(t, "gau")     ? exp(-u * u)
           : is(t, "exp*gau") ? exp(-u - u * u)
           : is(t, "lin")     ? -h
           : is(t, "pow")     ? -pow(h, t->range)
           : is(t, "tps")     ? h2_log
           : is(t, "gc3")     ? h * h * h
           : is(t, "tps4")    ? -h * h * h2_log
           : is(t, "gc5")     ? -pow(h, 5)
                              : 0;
}

typedef struct {
    const spat_variables *variables;
    const plain_term *model;
    const spat_predict_opts *opts;
    const spat_points *targets;
    size_t target;
    const plain_block *block;
    bool is_block;
} problem;

static long double covariance(const problem *p, const plain_datum *a, const plain_datum *b,
                              bool nugget)
{
    double h = plain_distance(p->targets->sphere_radius, a->site, b->site);
    long double sum = a == b ? a->error : 0;
    for (const plain_term *t = p->model; t->family; t++)
        sum += sill_of(t, a->variable, b->variable) * (is(t, "nug")   ? nugget && h == 0
                                                       : is(t, "err") ? a == b
                                                                      : unit_covariance(t, h));
    return sum;
}

static plain_datum node_of(const problem *p, size_t q)
{
    plain_datum node = {0};
    sample_site(p->targets, p->target, node.site);
    for (int d = 0; d < 3; d++)
        node.site[d] += p->block->shift[q][d];
    return node;
}

static long double to_target(const problem *p, const plain_datum *datum)
{
    long double sum = 0;
    for (size_t q = 0; q < p->block->n; q++) {
        const plain_datum node = node_of(p, q);
        sum += p->block->share[q] * covariance(p, datum, &node, !p->is_block);
    }
    return sum;
}

static void add_neighbours(const problem *p, size_t v, plain_system *s)
{
    const spat_krige_opts *o = &p->opts->krige;
    const spat_points *own = &p->variables->of[v];
    double site[3], mean = !o->has_mean ? 0 : v ? p->opts->means[v - 1] : o->mean;
    sample_site(p->targets, p->target, site);
    size_t *rows = NEW(own->n, size_t);
    size_t n = plain_neighbours(own, &(plain_rule){.nmax = o->nmax, .radius = o->radius}, site,
                                NO_ROW, rows);
    for (size_t i = 0; i < n; i++) {
        plain_datum *datum = &s->data[s->n++];
        *datum = (plain_datum){v, rows[i], .value = own->value[rows[i]] - mean,
                               .error = own->error ? own->error[rows[i]] : 0};
        sample_site(own, rows[i], datum->site);
    }
    free(rows);
}

static void add_collocated(const problem *p, plain_system *s)
{
    const spat_points *data = p->variables->of;
    for (size_t width = data->ncovariates, c = 0; c < width; c++) {
        long double sum = 0;
        for (size_t i = 0; i < data->n; i++)
            sum += data->covariates[i * width + c];
        double mean = p->opts->nmeans ? p->opts->means[c] : (double)(sum / data->n);
        plain_datum *datum = &s->data[s->n++];
        *datum = (plain_datum){c + 1, NO_ROW,
                               .value = p->targets->covariates[p->target * width + c] - mean};
        sample_site(p->targets, p->target, datum->site);
    }
}

static size_t terms_at(const problem *p, const spat_points *pts, size_t row, const double *shift,
                       long double *terms)
{
    int degree = p->opts->krige.trend;
    for (const plain_term *t = p->model; t->family; t++)
        degree =
            (int)fmax(degree, is(t, "tps4") || is(t, "gc5") ? 2 : is(t, "tps") || is(t, "gc3"));
    size_t count = plain_terms(p->variables->of, degree, pts, row, shift, terms);
    return p->opts->krige.has_mean ? 0 : count - (p->opts->collocated ? pts->ncovariates : 0);
}

/* Each variable's terms take `each` columns, after the data's. */
static void fill_border(const problem *p, plain_system *s, size_t each)
{
    size_t order = s->n + s->nterms, first = s->n;
    long double f[PLAIN_MAX_TERMS];
    for (size_t i = 0; i < s->n && s->data[i].row != NO_ROW; i++) {
        const plain_datum *datum = &s->data[i];
        first += i && datum->variable != datum[-1].variable ? each : 0;
        terms_at(p, &p->variables->of[datum->variable], datum->row, NULL, f);
        for (size_t j = 0; j < each; j++)
            s->matrix[i * order + first + j] = s->matrix[(first + j) * order + i] = f[j];
    }
    for (size_t q = 0; q < p->block->n; q++) {
        terms_at(p, p->targets, p->target, p->block->shift[q], f);
        for (size_t j = 0; j < each; j++)
            s->side[s->n + j] += p->block->share[q] * f[j];
    }
}

plain_system plain_system_at(const spat_variables *variables, const plain_term *model,
                             const spat_predict_opts *opts, const spat_points *targets,
                             size_t target, const plain_block *block)
{
    static const plain_block point = {.n = 1, .share = {1}};
    const problem p = {variables, model, opts, targets, target, block ? block : &point, block};
    long double f[PLAIN_MAX_TERMS];
    size_t most = PLAIN_VARIABLES, each = terms_at(&p, targets, target, NULL, f);
    for (size_t v = 0; v < variables->n; v++)
        most += variables->of[v].n;
    plain_system s = {.data = NEW(most, plain_datum),
                      .mean = opts->krige.has_mean ? opts->krige.mean : 0};
    for (size_t v = 0; v < variables->n; v++) {
        size_t before = s.n;
        add_neighbours(&p, v, &s);
        s.nterms += !v || s.n > before ? each : 0;
    }
    if (opts->collocated)
        add_collocated(&p, &s);

    size_t order = s.n + s.nterms;
    s.matrix = NEW(order * order, long double);
    s.side = NEW(order, long double);
    for (size_t i = 0; i < s.n; i++) {
        s.side[i] = to_target(&p, &s.data[i]);
        for (size_t j = 0; j <= i; j++)
            s.matrix[i * order + j] = s.matrix[j * order + i] =
                covariance(&p, &s.data[i], &s.data[j], true);
    }
    for (size_t q = 0; q < p.block->n; q++) {
        const plain_datum node = node_of(&p, q);
        s.own += p.block->share[q] * to_target(&p, &node);
    }
    fill_border(&p, &s, each);
    return s;
}

void plain_system_free(plain_system *s)
{
    free(s->data);
    free(s->matrix);
    free(s->side);
}

long double *plain_weights(const plain_system *s, uint64_t unused)
{
    size_t order = s->n + s->nterms, width = order + 1;
    long double *a = NEW(order * width, long double), *weights = NEW(order, long double);
    for (size_t i = 0; i < order; i++, unused >>= 1) {
        for (size_t j = 0; j < order; j++)
            a[i * width + j] = unused & 1 ? i == j : s->matrix[i * order + j];
        a[i * width + order] = unused & 1 ? 0 : s->side[i];
    }
    plain_solve(order, 1, a);
    for (size_t i = 0; i < order; i++)
        weights[i] = a[i * width + order];
    free(a);
    return weights;
}

plain_estimate plain_estimate_with(const plain_system *s, const long double *weights)
{
    long double pred = s->mean, spread = 0, shared = 0;
    for (size_t i = 0; i < s->n; i++) {
        pred += weights[i] * s->data[i].value;
        shared += weights[i] * s->side[i];
        for (size_t j = 0; j < s->n; j++)
            spread += weights[i] * weights[j] * s->matrix[i * (s->n + s->nterms) + j];
    }
    return (plain_estimate){(double)pred, (double)(s->own - 2 * shared + spread), (double)spread,
                            (double)shared};
}

plain_estimate plain_best_estimate(const plain_system *s)
{
    if (s->n == 0 || s->data->variable)
        return (plain_estimate){NAN, NAN, NAN, NAN};
    long double *weights = plain_weights(s, 0);
    plain_estimate best = plain_estimate_with(s, weights);
    free(weights);
    return best;
}
