#include "inference/scoring.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/optimise.h"

#define LEAST_NEW 1e-11      /* of a term's variance, that the terms before it must leave */
#define LEAST_CURVATURE 1e-7 /* less is what remains of a slope that rises for ever */

/* The free terms, with their means taken out and scaled alike. x is the step from the start. */
typedef struct {
    spat_scoring *s;
    size_t n, term[SPAT_SCORED];
    double mean[SPAT_SCORED], scale[SPAT_SCORED], observed[SPAT_SCORED];
} standard;

spat_scoring spat_scoring_of(size_t p)
{
    spat_scoring s = {.p = p};
    for (size_t j = 0; j < p; j++) {
        s.lower[j] = -INFINITY;
        s.upper[j] = INFINITY;
    }
    return s;
}

static const double *node_at(const spat_scoring *s, size_t i)
{
    return s->nodes + i * (s->p + 1);
}

/* Starts a free intercept where the expected count is the observed one. */
static void match_count(spat_scoring *s)
{
    double top = -INFINITY, sum = 0;
    for (size_t i = 0; i < s->n; i++)
        top = fmax(top, spat_dot(s->p, node_at(s, i) + 1, s->theta));
    for (size_t i = 0; i < s->n; i++)
        sum += *node_at(s, i) * exp(spat_dot(s->p, node_at(s, i) + 1, s->theta) - top);
    s->theta[0] += log(s->observed[0] / sum) - top;
}

static void add_term(standard *z, size_t j)
{
    const spat_scoring *s = z->s;
    double total = 0, mean = 0, squares = 0;
    for (size_t i = 0; i < s->n; i++) {
        double weight = *node_at(s, i), gap = node_at(s, i)[1 + j] - mean;
        total += weight;
        mean += gap * (weight / total);
        squares += weight * gap * (node_at(s, i)[1 + j] - mean);
    }
    bool is_centred = j > 0 && !s->is_held[0];
    double scale = sqrt(squares / total + (is_centred ? 0 : mean * mean));
    z->mean[z->n] = is_centred ? mean : 0;
    z->scale[z->n] = scale > 1e-12 * fabs(mean) ? 1 / scale : 0;
    z->observed[z->n] = (s->observed[j] - z->mean[z->n] * s->observed[0]) * z->scale[z->n];
    z->term[z->n++] = j;
}

/* What the step loses, with the lower triangle of its curvature mirrored at the end. */
static double loss(void *user, const double *x, spat_slope *slope)
{
    const standard *z = user;
    const spat_scoring *s = z->s;
    double value = -spat_dot(z->n, x, z->observed);
    for (size_t a = 0; slope && a < z->n; a++) {
        slope->gradient[a] = -z->observed[a];
        memset(slope->curvature[a], 0, z->n * sizeof(double));
    }
    for (size_t i = 0; i < s->n; i++) {
        const double *terms = node_at(s, i) + 1;
        double own[SPAT_SCORED], sum = spat_dot(s->p, terms, s->theta);
        for (size_t a = 0; a < z->n; a++)
            sum += x[a] * (own[a] = (terms[z->term[a]] - z->mean[a]) * z->scale[a]);
        double expected = terms[-1] * exp(sum);
        value += expected;
        for (size_t a = 0; slope && a < z->n; a++) {
            slope->gradient[a] += expected * own[a];
            for (size_t b = 0; b <= a; b++)
                slope->curvature[a][b] += expected * own[a] * own[b];
        }
    }
    for (size_t a = 0; slope && a < z->n; a++)
        for (size_t b = 0; b < a; b++)
            slope->curvature[b][a] = slope->curvature[a][b];
    return isnan(value) ? INFINITY : value;
}

/* Cholesky's factor of the curvature, in which a term on a bound stands apart. Returns the first
 * term whose pivot is below `least`, or that share of its diagonal if `least` is 0; or else n. */
static size_t factor(const standard *z, const spat_slope *slope, double least, double *l)
{
    const bool *apart = z->s->is_on_bound;
    for (size_t a = 0; a < z->n; a++) {
        for (size_t b = 0; b <= a; b++) {
            double sum = apart[z->term[a]] || apart[z->term[b]] ? a == b : slope->curvature[a][b];
            for (size_t c = 0; c < b; c++)
                sum -= l[c * z->n + a] * l[c * z->n + b];
            if (a == b && !(sum > (least > 0 ? least : LEAST_NEW * slope->curvature[a][a])))
                return a;
            l[b * z->n + a] = a == b ? sqrt(sum) : sum / l[b * z->n + b];
        }
    }
    return z->n;
}

/* Takes the inverse of the curvature back to the terms as they were given. */
static void invert(const standard *z, const double *l)
{
    spat_scoring *s = z->s;
    double rows[SPAT_SCORED][SPAT_SCORED] = {{0}};
    for (size_t a = 0; a < z->n; a++)
        if (!s->is_on_bound[z->term[a]]) {
            rows[0][a] = -z->mean[a] * z->scale[a];
            rows[z->term[a]][a] = z->scale[a];
        }
    for (size_t j = 0; z->n && j < s->p; j++)
        spat_solve_lower(z->n, l, z->n, rows[j]);
    for (size_t j = 0; j < s->p; j++)
        for (size_t k = 0; k < s->p; k++)
            s->inverse[j][k] = spat_dot(z->n, rows[j], rows[k]);
}

/* Whether Newton's step from here is a small part of a standard error. */
static bool has_arrived(const standard *z, const double *l, spat_slope *slope)
{
    for (size_t a = 0; a < z->n; a++)
        slope->gradient[a] *= !z->s->is_on_bound[z->term[a]];
    if (z->n)
        spat_solve_lower(z->n, l, z->n, slope->gradient);
    return spat_dot(z->n, slope->gradient, slope->gradient) < 1e-5;
}

static spat_scoring_outcome climb(standard *z, double *l)
{
    spat_scoring *s = z->s;
    double x[SPAT_SCORED] = {0}, lower[SPAT_SCORED] = {0}, upper[SPAT_SCORED] = {0};
    for (size_t a = 0; a < z->n; a++) {
        lower[a] = (s->lower[z->term[a]] - s->theta[z->term[a]]) / z->scale[a];
        upper[a] = (s->upper[z->term[a]] - s->theta[z->term[a]]) / z->scale[a];
    }
    const spat_smooth problem = {z->n, lower, upper, loss, z};
    spat_slope slope;
    spat_minimise_smooth(&problem, 1e-12, x);
    s->maximum = spat_dot(s->p, s->theta, s->observed) - loss(z, x, &slope);
    for (size_t a = 0; a < z->n; a++) {
        size_t j = z->term[a];
        s->is_on_bound[j] = x[a] <= lower[a] || x[a] >= upper[a];
        s->theta[j] = fmin(fmax(s->theta[j] + x[a] * z->scale[a], s->lower[j]), s->upper[j]);
        s->theta[0] -= x[a] * z->scale[a] * z->mean[a];
    }
    size_t flat = factor(z, &slope, LEAST_CURVATURE, l);
    s->culprit = z->n ? z->term[flat < z->n ? flat : z->n - 1] : 0;
    if (flat < z->n || !isfinite(s->maximum) || !has_arrived(z, l, &slope))
        return SPAT_SCORING_DIVERGED;
    invert(z, l);
    return SPAT_SCORING_DONE;
}

spat_scoring_outcome spat_scoring_solve(spat_scoring *s)
{
    standard z = {.s = s};
    memset(s->is_on_bound, 0, sizeof s->is_on_bound);
    if (!s->is_held[0])
        match_count(s);
    for (size_t j = 0; j < s->p; j++)
        if (!s->is_held[j])
            add_term(&z, j);
    spat_slope slope;
    double l[SPAT_SCORED * SPAT_SCORED];
    s->culprit = 0;
    if (isinf(loss(&z, (double[SPAT_SCORED]){0}, &slope)))
        return SPAT_SCORING_DIVERGED;
    size_t dependent = factor(&z, &slope, 0, l);
    if (dependent == z.n)
        return climb(&z, l);
    s->culprit = z.term[dependent];
    return SPAT_SCORING_DEPENDENT;
}
