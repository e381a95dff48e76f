/* The global minimum of a least-squares fit, and what to say about it. */
#ifndef SPAT_VARIOGRAM_SEARCH_H
#define SPAT_VARIOGRAM_SEARCH_H

#include "spatial/context.h"
#include "variogram/unknowns.h"

typedef struct {
    spat_unknowns *unknowns;
    spat_least_squares squares; /* with work for twice as many unknowns */
    /* Finds roughly the best sills at the other unknowns in x, and returns the sum of squares. */
    double (*settle)(void *user, double *x);
    double height; /* the length of the residuals if each is out by the variogram's whole height */
} spat_fit_problem;

spat_status spat_fit_search(const spat_fit_problem *problem, spat_attempt *best, spat_error *err);

/* Warns of each unknown that is on a bound, or that the variogram does not determine. The model
 * must be set at `best`, and stays so. */
void spat_fit_diagnose(const spat_fit_problem *problem, spat_attempt *best,
                       const spat_context *ctx);

/* Fits a template, keeps the result as number i, and gives its sum of squares. */
typedef spat_status (*spat_template_fitter)(void *user, size_t i, const spat_model *template_model,
                                            double *sum, spat_error *err);

typedef struct {
    spat_template_fitter fit;
    void *user;
    size_t nclasses;
    bool of_blocks;         /* so err stands in for nug */
    double criterion_scale; /* turns a sum of squares into the stated criterion */
} spat_fit_choice;

/* Fits the template, as number 0; or if it is NULL each of the usual ones, and says which is best.
 */
spat_status spat_fit_choose(const spat_fit_choice *choice, const spat_model *template_model,
                            const spat_context *ctx, size_t *best, spat_error *err);

#endif
