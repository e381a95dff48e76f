/* Disjunctive kriging: Cressie (1993), eqs. 5.1.5 to 5.1.9. If pairs of normal scores are jointly
 * normal with correlation rho, their Hermite polynomials of degree k have the correlation rho^k,
 * and those of different degrees have none. So each degree is kriged on its own. */
#include <math.h>

#include "core/report.h"
#include "krige/anamorphosis.h"
#include "krige/predictor.h"

enum { USUAL_TERMS = 20 };

typedef struct {
    double mean, coefficients[SPAT_MAX_LEVELS];
    double remainder; /* the variance in the terms that are left out */
} expansion;

static spat_status prepare(spat_predictor *p, spat_error *err)
{
    const spat_points *scores = p->setup.variables;
    size_t nterms = p->opts.hermite ? p->opts.hermite : USUAL_TERMS, n = scores->n;
    expansion *x = p->state = SPAT_NEW(&p->pool, 1, expansion);
    spat_status st = spat_memory_check((double)(nterms * n) * sizeof(double),
                                       "the Hermite polynomials", "lower --hermite", err);
    if (st != SPAT_OK)
        return st;
    double *terms = SPAT_RAW(&p->pool, nterms * n, double), h[SPAT_MAX_LEVELS + 1];
    if (p->pool.failed)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        spat_hermite_of_value(p->recoded.transforms, p->values[i], nterms + 1, h);
        for (size_t k = 0; k < nterms; k++)
            terms[k * n + i] = h[k + 1];
    }
    spat_moments whole = spat_value_moments(p->recoded.transforms, 0, 1);
    spat_hermite_coefficients(p->recoded.transforms, nterms, x->coefficients);
    x->mean = whole.mean;
    x->remainder = whole.variance;

    spat_points term = *scores;
    spat_kriging setup = {.variables = &term, .nvariables = 1};
    spat_krige_opts opts = p->opts.krige;
    opts.has_mean = true;
    opts.mean = 0;
    st = spat_comodel_find(p->models, p->recoded.variables.names[0], NULL, &setup.model, err);
    for (size_t k = 0; st == SPAT_OK && k < nterms; k++) {
        x->remainder -= x->coefficients[k] * x->coefficients[k];
        term.value = terms + k * n;
        setup.power = (int)k + 1;
        st = spat_predictor_add_kriger(p, &setup, &opts, err);
    }
    return st;
}

static double chance_above(const spat_predictor *p, const spat_estimate *estimates, double level)
{
    double y = spat_score_to_exceed(p->recoded.transforms, level), h[SPAT_MAX_LEVELS], sum = 0;
    if (isinf(y))
        return y < 0;
    spat_hermite(y, p->nkrigers, h);
    for (size_t k = 0; k < p->nkrigers; k++)
        sum += h[k] / sqrt((double)k + 1) * estimates[k].pred;
    return spat_normal_tail(y) + spat_normal_density(y) * sum;
}

static void finish(const spat_predictor *p, const spat_estimate *estimates, double *results)
{
    const expansion *x = p->state;
    const spat_recoding *r = &p->opts.recoding;
    results[0] = x->mean;
    results[1] = fmax(x->remainder, 0);
    for (size_t k = 0; k < p->nkrigers; k++) {
        results[0] += x->coefficients[k] * estimates[k].pred;
        results[1] += x->coefficients[k] * x->coefficients[k] * estimates[k].var;
    }
    for (size_t i = 0; i < r->nlevels; i++)
        results[2 + i] = chance_above(p, estimates, spat_point_level(p, i, results[0]));
    spat_repair_order(results + 2, r->nlevels);
}

const spat_scheme spat_disjunctive_scheme = {prepare, finish};
