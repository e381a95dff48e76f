#include "krige/field.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "geom/metric.h"
#include "model/covariance.h"

spat_place spat_datum_place(const spat_field *field, size_t row)
{
    spat_place place = spat_place_of(field->data, row);
    place.variable = field->variable ? field->variable[row] : 0;
    return place;
}

double spat_datum_variance(const spat_field *field, size_t row)
{
    return spat_variable_variance(field, field->variable ? field->variable[row] : 0) +
           (field->data->error ? field->data->error[row] : 0);
}

void spat_field_covariances(const spat_field *field, bool nugget, size_t variable,
                            const double site[3], const double *const sites[3],
                            const size_t *variables, size_t n, double *out)
{
    enum { RUN = 256 };
    const spat_coregion *c = field->coregion;
    if (!c) {
        field->kernels->covariances(&field->cov, nugget, site, sites, n, out);
        return;
    }
    _Alignas(SPAT_MAX_LANES * sizeof(double)) double unit[RUN];
    memset(out, 0, n * sizeof *out);
    for (size_t first = 0; first < n; first += RUN)
        for (size_t term = 0, m = spat_min(RUN, n - first); term < c->nterms; term++) {
            const double *const run[3] = {sites[0] + first, sites[1] + first, sites[2] + first};
            const double *sills = c->sills[term][variable];
            field->kernels->covariances(&c->terms[term], nugget, site, run, m, unit);
            for (size_t j = 0; j < m; j++)
                out[first + j] += sills[variables ? variables[first + j] : 0] * unit[j];
        }
}

void spat_node_coords(const spat_field *field, const spat_place *place, size_t node,
                      double coords[3])
{
    for (int d = 0; d < 3; d++)
        coords[d] = place->coords[d] + spat_support_at(field, place)->offsets[node][d];
}

void spat_node_site(const spat_field *field, const spat_place *place, size_t node, double site[3])
{
    double coords[3];
    spat_node_coords(field, place, node, coords);
    spat_site_from(field->cov.sphere_radius, coords, site);
}

size_t spat_support_scratch(const spat_support *support)
{
    return 4 * spat_round_up(support->nnodes, SPAT_MAX_LANES);
}

/* The nugget averages out over a block, so it is in neither this nor the covariances to data. */
double spat_target_variance(const spat_field *field, const spat_place *place, double *scratch)
{
    const spat_support *support = spat_support_at(field, place);
    if (place->variable)
        return field->coregion->at_zero[place->variable][place->variable];
    if (!isnan(support->variance))
        return support->variance;
    size_t n = support->nnodes, room = spat_support_scratch(support) / 4;
    double site[3], sum = 0, *row = scratch + 3 * room;
    for (size_t q = 0; q < room; q++) {
        spat_node_site(field, place, q < n ? q : 0, site);
        for (size_t d = 0; d < 3; d++)
            scratch[d * room + q] = site[d];
    }
    const double *const sites[3] = {scratch, scratch + room, scratch + 2 * room};
    for (size_t q = 0; q < n; q++) {
        spat_node_site(field, place, q, site);
        spat_field_covariances(field, false, 0, site, sites, NULL, n, row);
        sum += support->weights[q] * spat_dot(n, support->weights, row);
    }
    return sum;
}

void spat_target_drift(const spat_field *field, const spat_place *origin, const spat_place *place,
                       double *terms)
{
    const spat_drift *drift = &field->drift;
    const spat_support *support = spat_support_at(field, place);
    if (!support->is_block || drift->degree < 2) { /* a plane's mean is its centre's value */
        spat_drift_terms(drift, origin, place, terms);
        return;
    }
    memset(terms, 0, drift->nterms * sizeof *terms);
    for (size_t q = 0; q < support->nnodes; q++) {
        spat_place node = *place;
        double own[SPAT_MAX_TERMS];
        spat_node_coords(field, place, q, node.coords);
        spat_drift_terms(drift, origin, &node, own);
        for (size_t j = 0; j < drift->nterms; j++)
            terms[j] += support->weights[q] * own[j];
    }
}

static spat_status check_block(const spat_krige_opts *opts, int dim, size_t along, spat_error *err)
{
    if (opts->nblock != 1 && opts->nblock != (size_t)dim)
        return spat_fail(err, SPAT_EOPTION, "the block has %zu sides and the data are %d-D",
                         opts->nblock, dim);
    for (size_t d = 0; d < opts->nblock; d++)
        if (!(opts->block[d] > 0 && opts->block[d] <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EOPTION, "a side of the block is %g; it must be positive",
                             opts->block[d]);
    if (pow((double)along, dim) > SPAT_MAX_BLOCK_NODES)
        return spat_fail(err, SPAT_EOPTION, "the block has %.6g nodes, and the limit is %d",
                         pow((double)along, dim), SPAT_MAX_BLOCK_NODES);
    return SPAT_OK;
}

static bool place_nodes(spat_support *support, const spat_krige_opts *opts, int dim, size_t along)
{
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(along);
    if (!rule)
        return false;
    for (size_t q = 0; q < support->nnodes; q++) {
        support->weights[q] = 1;
        size_t digits = q;
        for (int d = 0; d < dim; d++, digits /= along) {
            double share, weight;
            gsl_integration_glfixed_point(-0.5, 0.5, digits % along, &share, &weight, rule);
            support->offsets[q][d] = share * opts->block[opts->nblock > 1 ? d : 0];
            support->weights[q] *= weight;
        }
    }
    gsl_integration_glfixed_table_free(rule);
    /* The rule's weights can miss 1 by more than rounding, which would bias the mean. */
    double total = 0;
    for (size_t q = 0; q < support->nnodes; q++)
        total += support->weights[q];
    for (size_t q = 0; q < support->nnodes; q++)
        support->weights[q] /= total;
    return true;
}

spat_status spat_support_init(spat_field *field, const spat_krige_opts *opts, spat_pool *pool,
                              spat_error *err)
{
    int dim = field->data->dim;
    size_t along = !opts->nblock ? 1 : opts->block_points ? opts->block_points : 4;
    spat_status st = opts->nblock ? check_block(opts, dim, along, err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    spat_support *support = &field->support;
    *support =
        (spat_support){opts->nblock > 0, (size_t)lround(pow((double)along, dim)), NULL, NULL, NAN};
    support->offsets = spat_pool_zeroed(pool, support->nnodes, sizeof *support->offsets);
    support->weights = SPAT_NEW(pool, support->nnodes, double);
    double *scratch = SPAT_RAW(pool, spat_support_scratch(support), double);
    if (pool->failed || (support->is_block && !place_nodes(support, opts, dim, along)))
        return spat_no_memory(err);

    if (!support->is_block) {
        support->weights[0] = 1;
        support->variance = field->cov.sill + field->cov.nugget;
    } else if (!(field->cov.sphere_radius > 0)) {
        support->variance = spat_target_variance(field, &(spat_place){0}, scratch);
    }
    return SPAT_OK;
}

double spat_field_scale(const spat_field *field)
{
    return spat_covariance_scale(&field->cov);
}

bool spat_surely_conditioned(const spat_field *field, size_t n)
{
    double noise = field->cov.error + (field->shared_sites ? 0 : field->cov.nugget);
    return !field->coregion && !field->data->error && !field->cov.order &&
           (double)n * spat_field_scale(field) < noise * SPAT_DOUBTFUL_CONDITION;
}

spat_outcome spat_outcome_of(double condition, bool estimable)
{
    if (!(condition <= SPAT_SINGULAR_CONDITION))
        return SPAT_SINGULAR;
    if (!estimable)
        return SPAT_NO_DRIFT;
    return condition > SPAT_DOUBTFUL_CONDITION ? SPAT_DOUBTFUL : SPAT_PREDICTED;
}
