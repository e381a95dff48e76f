/* The summaries of a pattern, by double loops over the definitions in ppk(1). */
#ifndef SUPPORT_PLAIN_PATTERN_H
#define SUPPORT_PLAIN_PATTERN_H

#include "support/scene.h"

/* The measure of a ball, or of a cap on the sphere. */
double plain_ball(const plain_window *w, double r);

/* K, L, g, markcov or markvar at each r, from all the centres or, unless it is NO_ROW, from one.
 * The options name their correction. */
void plain_pair_summary(const scene *s, const spat_pattern_opts *opts, size_t centre,
                        const double *r, size_t nr, double *value);

/* G, F or J at each r. On the sphere, only G. */
void plain_nearest_summary(const scene *s, const spat_pattern_opts *opts, const double *r,
                           size_t nr, double *value);

/* The number of the chosen points. */
double plain_count(const scene *s, const bool *chosen);

#endif
