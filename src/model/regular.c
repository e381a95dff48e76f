#include "model/regular.h"

#include "core/report.h"

bool spat_structure_turns(const spat_structure *s)
{
    bool turns = !spat_structure_is_isotropic(s);
    for (spat_param p = SPAT_AZIMUTH; p < SPAT_NPARAMS; p++)
        turns |= s->free[p];
    return turns;
}

spat_status spat_curves_init(spat_curves *c, const spat_lag_set *lags, const spat_model *model,
                             spat_pool *pool, spat_error *err)
{
    *c = (spat_curves){.lags = *lags, .gammas = SPAT_NEW(pool, lags->n * model->n, double)};
    if (pool->failed)
        return spat_no_memory(err);
    return lags->nblock ? spat_lag_rule_init(&c->rule, lags, model, pool, err) : SPAT_OK;
}

/* A structure and its factors. */
typedef struct {
    const spat_structure *structures;
    size_t n;
    double maps[SPAT_MAX_STRUCTURES][3][3];
} term;

static double gamma_of(term *t, const double lag[3])
{
    double gamma = 0;
    for (size_t i = 0; i < t->n; i++) { /* correlations multiply */
        double own = spat_structure_gamma(&t->structures[i], t->maps[i], lag);
        gamma += own - gamma * own;
    }
    return gamma;
}

static double mean_gamma(term *t, const spat_lag_rule *rule, size_t lag)
{
    double mean = 0;
    for (size_t q = rule->starts[lag]; q < rule->starts[lag + 1]; q++)
        mean += rule->nodes[q].weight * gamma_of(t, rule->nodes[q].lag);
    return mean;
}

/* Returns the variance. */
static double tabulate(const spat_curves *c, term *t, double *gammas)
{
    for (size_t i = 0; i < t->n; i++)
        spat_structure_map(&t->structures[i], t->maps[i]);
    const spat_family *family = t->structures->family;
    bool averaged = c->lags.nblock && family->semivariance;
    double within = averaged ? mean_gamma(t, &c->rule, c->lags.n)
                             : c->lags.nblock && family->kind == SPAT_KIND_NUGGET;
    for (size_t i = 0; i < c->lags.n; i++)
        gammas[i] =
            (averaged ? mean_gamma(t, &c->rule, i) : gamma_of(t, c->lags.vectors[i])) - within;
    return 1 - within;
}

static bool has_changed(const spat_structure *now, const spat_structure *before)
{
    bool changed = before->family == NULL;
    for (spat_param p = SPAT_RANGE; p < SPAT_NPARAMS; p++)
        changed |= now->free[p] && now->param[p] != before->param[p];
    return changed;
}

void spat_curves_update(spat_curves *c, const spat_model *model)
{
    term t;
    for (size_t first = 0; first < model->n; first += t.n) {
        bool changed = false;
        t.structures = &model->structures[first];
        for (t.n = 0; !t.n || (first + t.n < model->n && t.structures[t.n].is_factor); t.n++) {
            changed |= has_changed(&t.structures[t.n], &c->tabulated.structures[first + t.n]);
            c->tabulated.structures[first + t.n] = t.structures[t.n];
        }
        if (changed)
            c->variances[first] = tabulate(c, &t, c->gammas + first * c->lags.n);
    }
}
