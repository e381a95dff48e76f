/* The inside of a point-process model: terms, each a row of the table in kinds.c. */
#ifndef SPAT_PROCESS_PROCESS_H
#define SPAT_PROCESS_PROCESS_H

#include "model/expression.h"
#include "spatial/process.h"

#define SPAT_PP_NAME_SIZE 64

typedef enum {
    SPAT_PP_NONE,
    SPAT_PP_LAMBDA,
    SPAT_PP_KAPPA,
    SPAT_PP_CENTRES,
    SPAT_PP_MU,
    SPAT_PP_VAR,
    SPAT_PP_SIGMA,
    SPAT_PP_RADIUS,
    SPAT_PP_INNER,
    SPAT_PP_BETA,
    SPAT_PP_GAMMA,
    SPAT_PP_R,
    SPAT_PP_HC,
    SPAT_PP_SPACING,
    SPAT_PP_P,
    SPAT_PP_LOG_MEAN,
    SPAT_PP_SCALE,
    SPAT_PP_NU,
    SPAT_PP_SIZE,
    SPAT_PP_DIAMETER,
    SPAT_PP_TREND,
    SPAT_PP_SUBCLUSTERS,
    SPAT_PP_OUTER,
    SPAT_PP_PRIMARIES,
    SPAT_PP_RATIO,
    SPAT_PP_POWER,
    SPAT_PP_BETA1,
    SPAT_PP_BETA2,
    SPAT_PP_GAMMA1,
    SPAT_PP_GAMMA2,
    SPAT_PP_GAMMA12 = SPAT_PP_GAMMA1 + SPAT_MAX_PIECES, /* after a factor for each piece */
    SPAT_PP_R1,
    SPAT_PP_X0 = SPAT_PP_R1 + SPAT_MAX_PIECES,
    SPAT_PP_Y0,
    SPAT_PP_INTERCEPT, /* the rest are the coefficients of a log-linear intensity */
    SPAT_PP_X,
    SPAT_PP_Y,
    SPAT_PP_XX,
    SPAT_PP_XY,
    SPAT_PP_YY,
    SPAT_PP_COVARIATE,
    SPAT_PP_NPARAMS = SPAT_PP_COVARIATE + SPAT_MAX_GRIDS
} spat_pp_param;

#define SPAT_PP_MOST_PARAMS (2 + 2 * SPAT_MAX_PIECES)

typedef struct spat_sampler spat_sampler;

typedef struct {
    const char *name;
    const spat_sampler *sampler;
    int variant;                               /* among those that share the sampler */
    spat_pp_param params[SPAT_PP_MOST_PARAMS]; /* in their order by position */
    spat_pp_param aliased;
    const char *alias; /* spatstat's name for that one */
} spat_process_kind;

typedef struct {
    const spat_process_kind *kind;
    bool is_factor;
    double param[SPAT_PP_NPARAMS]; /* NaN if it is not given */
    size_t ncovariates;
    char covariates[SPAT_MAX_GRIDS][SPAT_PP_NAME_SIZE];
} spat_process_term;

struct spat_process {
    size_t n;
    spat_process_term terms[SPAT_MAX_PROCESS_TERMS];
};

/* Adds a term, and sets a parameter of the last one: by its name, or else by its position. */
spat_status spat_process_add(spat_process *process, spat_word name, bool is_factor,
                             spat_error *err);
spat_status spat_process_set(spat_process *process, spat_word name, size_t position, double value,
                             spat_error *err);

/* Which of the last term's parameters that would be. loglinear takes a name that it does not know
 * for a further covariate. */
spat_status spat_process_find(spat_process *process, spat_word name, size_t position,
                              spat_pp_param *param, spat_error *err);

spat_status spat_process_copy(const spat_process *process, spat_process **out, spat_error *err);

const char *spat_pp_param_name(spat_pp_param param);
/* The same, or a covariate's. */
const char *spat_pp_term_name(const spat_process_term *term, spat_pp_param param);

/* Member k, from 0, of a numbered run of parameters. */
static inline spat_pp_param spat_pp_nth(spat_pp_param first, size_t k)
{
    return (spat_pp_param)(first + k);
}

#endif
