/* A model's structures at a fixed set of lags, between points or between equal blocks. Regularised
 * over a block B, gamma(h) is the mean of the point gamma between B and B + h, less its mean within
 * B: Cressie (1993), section 2.3.1. The nugget averages out, and measurement error does not. */
#ifndef SPAT_MODEL_REGULAR_H
#define SPAT_MODEL_REGULAR_H

#include "core/memory.h"
#include "model/model.h"

typedef struct {
    size_t n;
    double (*vectors)[3];
    bool has_directions; /* else each stands for all the directions of the block's space */
    const double *block; /* its sides, east, north and up; some may be 0 */
    size_t nblock;       /* 0 for points */
} spat_lag_set;

typedef struct {
    double lag[3], weight;
} spat_lag_node;

/* The mean between two blocks at lag i is over nodes[starts[i]] up to nodes[starts[i + 1]]. One
 * more set, after the last lag's, gives the mean within a block. */
typedef struct {
    size_t *starts;
    spat_lag_node *nodes;
} spat_lag_rule;

/* For this model, with any values of its free parameters. The pool owns the arrays. */
spat_status spat_lag_rule_init(spat_lag_rule *rule, const spat_lag_set *lags,
                               const spat_model *model, spat_pool *pool, spat_error *err);

/* All at unit sill, as spat_model_combine() takes them. A product is under its first structure, and
 * its factors have zeros. */
typedef struct {
    spat_lag_set lags;
    spat_lag_rule rule;
    spat_model tabulated;
    double *gammas;                        /* lags.n for each structure */
    double variances[SPAT_MAX_STRUCTURES]; /* of a point or block, where there is a sill */
} spat_curves;

/* Borrows the arrays of lags. */
spat_status spat_curves_init(spat_curves *curves, const spat_lag_set *lags, const spat_model *model,
                             spat_pool *pool, spat_error *err);

/* Computes, after the first call, only the structures whose free shapes have changed. */
void spat_curves_update(spat_curves *curves, const spat_model *model);

static inline double spat_curves_gamma(const spat_curves *curves, const spat_model *model,
                                       size_t lag)
{
    return spat_model_combine(model, curves->gammas + lag, curves->lags.n);
}

/* Whether its gamma depends on direction, or may once it is fitted. */
bool spat_structure_turns(const spat_structure *structure);

#endif
