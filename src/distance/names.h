/* The choice of tests by name. */
#ifndef SPAT_DISTANCE_NAMES_H
#define SPAT_DISTANCE_NAMES_H

#include "spatial/nearest.h"

/* Sets chosen[i] if the list, which has commas between its words, has known[i]. A word that is not
 * known is an error that lists those that are. */
spat_status spat_choose_tests(const char *list, const char *const *known, size_t n, bool *chosen,
                              spat_error *err);

/* The tail that speaks for the alternative. */
spat_side spat_tail_toward(spat_nn_alternative alternative, bool high_is_clustered);

#endif
