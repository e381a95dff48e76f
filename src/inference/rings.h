/* A pair potential that is level over rings, and the neighbours that a site has in each. */
#ifndef SPAT_INFERENCE_RINGS_H
#define SPAT_INFERENCE_RINGS_H

#include "geom/plane.h"
#include "inference/fitting.h"

/* Term 0 is the point itself, whose factor is beta, and term 1 + k its neighbours in ring k. */
enum { SPAT_RING_TERMS = 1 + SPAT_MAX_PIECES };

typedef struct {
    size_t n;
    double r[SPAT_MAX_PIECES]; /* the outer radii */
    double factor[SPAT_RING_TERMS];
    bool is_free[SPAT_RING_TERMS];
} spat_rings;

static inline double spat_rings_reach(const spat_rings *rings)
{
    return rings->r[rings->n - 1];
}

/* Without a hard core, no factor of a ring may be above 1. */
static inline bool spat_rings_have_core(const spat_rings *rings)
{
    return rings->factor[1] == 0;
}

/* Beta times the factors of a site's neighbours. */
double spat_rings_intensity(const spat_rings *rings, const double *terms);

/* Some points, ready to be counted. Zeroed, it may be released. */
typedef struct {
    size_t nrings;
    double limits2[SPAT_MAX_PIECES], *d2;
    spat_cells cells;
} spat_census;

/* With room for so many, and none yet; add them to its cells. False if memory ran out. */
bool spat_census_init(spat_census *census, const spat_rings *rings, const spat_window *window,
                      bool torus, size_t most);
void spat_census_release(spat_census *census);

/* The terms of a site. A member does not count itself. */
void spat_census_terms(const spat_census *census, const double site[3], bool is_member,
                       double *terms);

#endif
