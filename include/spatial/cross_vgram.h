/* Sample variograms of several variables, and of each pair of them: Cressie (1993), section 2.3.1.
 */
#ifndef SPATIAL_CROSS_VGRAM_H
#define SPATIAL_CROSS_VGRAM_H

#include "spatial/comodel.h"
#include "spatial/variables.h"
#include "spatial/variogram.h"

typedef struct {
    char pair[SPAT_PAIR_NAME]; /* "A" or "A:B" */
    bool is_cross;
    spat_vgram vgram; /* the variance of a cross-covariogram is the root of the two's product */
} spat_named_vgram;

typedef struct {
    size_t n;
    spat_named_vgram *of; /* each variable, and then A:B, A:C, ..., B:C, ... */
    spat_cross_form form;
} spat_cross_vgram;

/* All share the classes, whose default cutoff comes from all the sites. Each variable has its own
 * drift and centre, and group labels mean the same in all.
 *
 * Increments use the sites that have both variables, and count each pair of those once. Values at
 * one site and of one line go together; any others there are averaged, with a warning. The robust
 * and median estimates are (gamma(A + B) - gamma(A - B)) / 4, with each variable in units of its
 * median absolute deviation.
 *
 * The pseudo form and the covariogram pair every A at s + h with every B at s. A direction holds
 * the h that point along it, and not their opposites. Distance 0 has a class of its own.
 *
 * There are no boxes, and no slope estimator. opts may be NULL. */
spat_status spat_cross_vgram_compute(const spat_variables *variables, const spat_vgram_opts *opts,
                                     const spat_context *ctx, spat_cross_vgram *out,
                                     spat_error *err);
void spat_cross_vgram_free(spat_cross_vgram *cross);

/* One shard's part of that, and the joining of the parts. *merger starts as NULL. */
spat_status spat_cross_vgram_portion(const spat_variables *variables, const spat_vgram_opts *opts,
                                     const spat_portion *portion, const spat_context *ctx,
                                     spat_error *err);
typedef struct spat_cross_merger spat_cross_merger;
spat_status spat_cross_merger_add(spat_cross_merger **merger, const double *numbers, size_t n,
                                  spat_error *err);
spat_status spat_cross_merger_finish(spat_cross_merger *merger, spat_cross_vgram *out,
                                     spat_error *err);
void spat_cross_merger_free(spat_cross_merger *merger);

#endif
