/* An unbounded model has no covariance. But weights that reproduce polynomials up to its order see
 * only Z(s) - a(s)'Z(anchors), where the anchors are some of the data and a(s) is their Lagrange
 * basis. So that may stand for Z, with any independent a(s)'W added. Its covariance
 *
 *     K(s, t) = C(s, t) - a(s)'b(t) - b(s)'a(t),   b(s) = C(anchors, s) - level a(s) / 2,
 *
 * is positive definite, and Cholesky's method serves every model. For the variogram of one variable
 * the anchor is the first datum, and a is 1. */
#ifndef SPAT_KRIGE_ANCHORS_H
#define SPAT_KRIGE_ANCHORS_H

#include "krige/field.h"

typedef struct {
    size_t n;          /* 0 for a bounded model */
    size_t nterms;     /* of the drift, which they must reproduce */
    size_t *term, *at; /* which terms; and each anchor's place in the system */
    size_t ld;         /* of the next two: a row for each datum, then one for each of those terms */
    double *a, *b;
    double *level;
} spat_anchors;

/* Chooses them among the n data of these rows. False if memory ran out. */
bool spat_anchors_choose(spat_anchors *anchors, const spat_field *field, const size_t *rows,
                         size_t n, spat_pool *pool);

/* Turns the lower triangle of C into that of K. */
void spat_anchors_apply(spat_anchors *anchors, size_t n, double *matrix, size_t ld);

/* From a target's drift, and in b its covariances with the anchors, sets its a and b. Their entries
 * are `stride` apart. */
void spat_anchors_at(const spat_anchors *anchors, const double *drift, double *a, double *b,
                     size_t stride);

#endif
