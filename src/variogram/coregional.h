/* The linear model of coregionalisation as a problem in its ranges, shapes and angles alone. At any
 * values of those the best sills are found exactly. */
#ifndef SPAT_VARIOGRAM_COREGIONAL_H
#define SPAT_VARIOGRAM_COREGIONAL_H

#include "variogram/cofit.h"
#include "variogram/sills.h"

/* A term is a structure with its factors, and has one matrix of sills. */
typedef struct {
    const spat_joint_classes *classes;
    spat_unknowns unknowns; /* whose sills are all held at 1 */
    spat_curves curves;
    size_t nterms, structure_of[SPAT_MAX_STRUCTURES];
    double peaks[SPAT_MAX_STRUCTURES]; /* each term's greatest gamma at unit sill */
    spat_sills sills;                  /* in units of the variables' deviations over that */
    double *work;
    spat_attempt best;
} spat_coregional;

/* The pool owns the arrays. */
spat_status spat_coregional_init(spat_coregional *c, const spat_joint_classes *classes,
                                 const spat_model *template_model, spat_pool *pool,
                                 spat_error *err);
spat_fit_problem spat_coregional_problem(spat_coregional *c);

/* The sum of squares with the sills as they are. */
double spat_coregional_sum(const spat_coregional *c);

static inline const spat_structure *spat_coregional_term(const spat_coregional *c, size_t term)
{
    return &c->unknowns.model.structures[c->structure_of[term]];
}

static inline double *spat_coregional_sill(const spat_coregional *c, size_t term, size_t a,
                                           size_t b)
{
    return &c->sills.x[spat_sill_index(&c->sills, term, a, b)];
}

/* Gives the sills that are 0 but for the solver's margin that value, and warns of what the
 * variograms leave open or make singular. */
void spat_coregional_review(spat_coregional *c, const spat_context *ctx);

#endif
