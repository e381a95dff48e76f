/* Kriging of one target by its weights, which is slower, and serves every rule and support. */
#ifndef SPAT_KRIGE_WEIGHING_H
#define SPAT_KRIGE_WEIGHING_H

#include "krige/kriger.h"

/* Arrays that a worker keeps, each with room for the largest neighbourhood. */
enum { SPAT_WEIGHING_ARRAYS = 6 };

typedef struct {
    const spat_kriger *kriger;
    spat_krige_worker *worker;
    const spat_place *place;
    bool is_left_out; /* the place is that of a datum, which is not to be used */
    const spat_system *system;
    spat_withheld withheld;
    double *scratch;
    spat_solution solution; /* its prediction is of field.value */
    double *spare;          /* the other arrays, `room` apart */
    size_t room;
} spat_weighing;

/* Without the datum at position `skip`. The result lasts until the worker's next call. */
spat_outcome spat_krige_weigh(const spat_kriger *kriger, spat_krige_worker *worker,
                              const spat_place *place, size_t skip, spat_weighing *out);

/* Each of these changes the solution of ordinary weights into its own. */
spat_outcome spat_weigh_nonnegative(spat_weighing *weighing);
spat_outcome spat_weigh_median(spat_weighing *weighing);
spat_outcome spat_weigh_collocated(spat_weighing *weighing);

/* The prediction of a withheld datum when the median polish, too, is fitted without it. It is given
 * less the polish of all the data. */
double spat_repolished(const spat_weighing *weighing, size_t row);

#endif
