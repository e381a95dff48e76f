/* What the pair kernels work on. */
#ifndef SPAT_KERNEL_PAIRS_H
#define SPAT_KERNEL_PAIRS_H

#include <stdbool.h>
#include <stddef.h>

#define SPAT_TILE 64
#define SPAT_FAR 1e150 /* the coordinate of padding, and so beyond every cutoff */

typedef struct {
    double low[3], high[3];
} spat_box;

/* Up to SPAT_TILE points that lie close together, padded to that many. When both tiles of a call
 * are the same one, each of its pairs is taken once. */
typedef struct {
    const double *coord[3], *value;
    size_t n;
    const spat_box *box;
} spat_tile;

typedef enum {
    SPAT_PAIR_SQUARE, /* (z1 - z2)^2 */
    SPAT_PAIR_ROOT,   /* |z1 - z2|^(1/2) */
    SPAT_PAIR_PRODUCT /* z1 z2 */
} spat_pair_statistic;

/* A double cone about an axis, cut to a cylinder. */
typedef struct {
    double axes[3][3];   /* along it, and two across it */
    double cosine, sine; /* of the half angle */
    double width2;       /* the cylinder's squared radius */
    double slack;        /* the rounding of a lag */
    bool is_single;      /* only the half that the axis points into */
} spat_cone;

/* Class c holds the pairs with limits2[c] < d2 <= limits2[c + 1], where d2 is the squared straight
 * distance and limits2[0] is negative. Its sums are three vectors: of counts, of distances and of
 * the statistic. */
typedef struct {
    int dim;              /* 2 or 3 */
    double sphere_radius; /* positive: distances are arcs, and lags point east and north */
    spat_pair_statistic statistic;
    const spat_cone *cone; /* NULL: all directions */
    const double *limits2;
    size_t nclasses;
    double classes_per_unit; /* of distance, if they are evenly spaced; only a first guess */
} spat_pair_rule;

typedef struct {
    double d2[SPAT_TILE]; /* huge where there is no pair, or it is outside the cone */
    double dist[SPAT_TILE], statistic[SPAT_TILE], lag[3][SPAT_TILE];
} spat_pair_row;

/* The least and the greatest squared distance between two boxes. They are rounded as the distances
 * of points are, so they bound those exactly. */
static inline double spat_box_gap2(const spat_box *a, const spat_box *b)
{
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        double ahead = b->low[d] - a->high[d], behind = a->low[d] - b->high[d];
        double gap = ahead > behind ? ahead : behind;
        gap = gap > 0 ? gap : 0;
        sum += gap * gap;
    }
    return sum;
}

static inline double spat_box_span2(const spat_box *a, const spat_box *b)
{
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        double ahead = b->high[d] - a->low[d], behind = a->high[d] - b->low[d];
        double span = ahead > behind ? ahead : behind;
        sum += span * span;
    }
    return sum;
}

#endif
