/* The count of how predictions went, and what to tell the user about it. */
#ifndef SPAT_KRIGE_TALLY_H
#define SPAT_KRIGE_TALLY_H

#include "krige/field.h"

typedef struct {
    size_t counts[SPAT_NOUTCOMES];
    char first[SPAT_NOUTCOMES][100]; /* the coordinates of the first target with each outcome */
    char cause[400];                 /* of the first ill-conditioned system */
} spat_tally;

void spat_tally_add(spat_tally *tally, spat_outcome outcome, const spat_points *targets, size_t i);
void spat_tally_merge(spat_tally *tally, const spat_tally *later);

static inline size_t spat_tally_predicted(const spat_tally *tally)
{
    return tally->counts[SPAT_PREDICTED] + tally->counts[SPAT_DOUBTFUL];
}

/* Says why the system of these rows of the data is ill-conditioned, and what to do. */
void spat_explain_conditioning(const spat_field *field, const size_t *rows, size_t n, char *text,
                               size_t size);

/* It fails if no target has a prediction, unless they are only a part of the job's. */
spat_status spat_tally_report(const spat_tally *tally, bool is_part, const spat_context *ctx,
                              spat_error *err);

#endif
