/* The variograms of several variables are weighted sums of terms, each of which is one traversal of
 * pairs. A whole job and a merge of shards add up the same terms. */
#ifndef SPAT_VARIOGRAM_CROSS_H
#define SPAT_VARIOGRAM_CROSS_H

#include "spatial/cross_vgram.h"
#include "variogram/setup.h"

typedef struct {
    size_t number; /* among the job's terms */
    char pair[SPAT_PAIR_NAME];
    bool is_cross;
    bool continues; /* it adds to the term before, on the same pairs */
    spat_cross_form form;
    double weight;
} spat_cross_term;

/* Adds the term's variogram to the result, and releases it. */
spat_status spat_cross_add(spat_cross_vgram *cross, const spat_cross_term *term, spat_vgram *vgram,
                           spat_error *err);

/* Sends the portion's part of a term. */
spat_status spat_cross_send(spat_vgram_setup *setup, const spat_cross_term *term,
                            const spat_portion *portion, spat_error *err);

typedef struct {
    spat_points sites; /* whose values are the first variable's */
    double *second;
    size_t averaged;       /* the sites at which several values stand for one */
    size_t first_averaged; /* a line of the first such */
} spat_common_sites;

/* The sites of one group that have both variables. The pool owns them. False without memory. */
bool spat_find_common_sites(const spat_points *first, const spat_points *second, spat_pool *pool,
                            spat_common_sites *out);

#endif
