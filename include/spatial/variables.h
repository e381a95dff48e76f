/* Several variables, each at its own sites, and the forms in which they are analysed. */
#ifndef SPATIAL_VARIABLES_H
#define SPATIAL_VARIABLES_H

#include "spatial/transform.h"

#define SPAT_MAX_VARIABLES 12
#define SPAT_LEVEL_NAME 52 /* room for "p_" and a number */
#define SPAT_RANK_NAME "rank"

/* All have the same coordinates and covariates. The first is the one that is predicted. */
typedef struct {
    size_t n;
    spat_points of[SPAT_MAX_VARIABLES];
    const char *names[SPAT_MAX_VARIABLES];
} spat_variables;

/* Zeroed, it changes nothing. */
typedef struct {
    spat_transform transform; /* of each variable; only its kind and power are read */
    double time_scale; /* positive: the last coordinate is time, and a unit of it counts as this
                          much distance */

    /* One variable becomes the indicator of exceeding each level, named as by spat_level_name(),
     * and after those its rank, as a share from 0 to 1. */
    const double *levels;
    size_t nlevels;
} spat_recoding;

typedef struct {
    spat_variables variables;
    spat_transform transforms[SPAT_MAX_VARIABLES];
    void *storage;
} spat_recoded;

/* The result borrows what it leaves unchanged. Release it whatever the outcome. */
spat_status spat_variables_recode(const spat_variables *variables, const spat_recoding *recoding,
                                  spat_recoded *out, spat_error *err);
void spat_recoded_free(spat_recoded *recoded);

/* "p_" and the level. */
void spat_level_name(double level, char name[SPAT_LEVEL_NAME]);

#endif
