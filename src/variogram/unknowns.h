/* The free parameters of a template, as unknowns of about unit size, and the search over them. */
#ifndef SPAT_VARIOGRAM_UNKNOWNS_H
#define SPAT_VARIOGRAM_UNKNOWNS_H

#include "core/optimise.h"
#include "model/model.h"

typedef struct {
    size_t structure;
    spat_param param;
    double search_low, search_high; /* where starting values are spread */
    double start;                   /* the user's, or NaN */
} spat_unknown;

/* The sills come first. They are at least 0, and are otherwise left to the criterion. */
typedef struct {
    double shortest, longest; /* the lags that the data have; set these first */
    spat_model model;         /* at the unknowns last set */
    size_t n, nsills;
    spat_unknown each[SPAT_MAX_UNKNOWNS];
    double lower[SPAT_MAX_UNKNOWNS], upper[SPAT_MAX_UNKNOWNS];
} spat_unknowns;

spat_status spat_unknowns_list(spat_unknowns *unknowns, const spat_model *template_model,
                               spat_error *err);

/* Sets all but the sills of the model. */
void spat_unknowns_set_shapes(spat_unknowns *unknowns, const double *x);

typedef struct {
    double value; /* of the criterion */
    double x[SPAT_MAX_UNKNOWNS];
} spat_attempt;

/* Coordinate `axis` of point k of a sequence that fills the unit cube evenly. */
double spat_even_share(size_t k, size_t axis, size_t dims);
void spat_sort_trials(spat_attempt *trials, size_t n);

/* Whether no better one of n sorted trials lies next to trial k, in all but the sills. */
bool spat_heads_a_valley(const spat_unknowns *unknowns, const spat_attempt *sorted, size_t n,
                         size_t k);

/* Puts the user's starting values, but for the sills, in x. False if there are none. */
bool spat_unknowns_start(const spat_unknowns *unknowns, double *x);

/* The model as a result: with its angles in their usual ranges, and nothing free. */
spat_status spat_unknowns_result(const spat_unknowns *unknowns, spat_model **out, spat_error *err);

/* The templates that are tried when none is given. mat, which has one more parameter, is last. */
#define SPAT_NUSUAL 4
extern const char *const spat_usual_templates[SPAT_NUSUAL];

#endif
