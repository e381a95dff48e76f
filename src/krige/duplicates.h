/* Data that share a site, which make a kriging system singular unless they carry error. */
#ifndef SPAT_KRIGE_DUPLICATES_H
#define SPAT_KRIGE_DUPLICATES_H

#include "core/memory.h"
#include "spatial/krige.h"

typedef struct {
    spat_points pts;   /* borrows the input's arrays if nothing was merged */
    size_t *rows;      /* in the input; NULL if nothing was merged */
    bool shared_sites; /* duplicates remain */
} spat_merged;

/* takes_repeats: by default they stay, as measurements with error. A merged site has the sum of its
 * rows' weights. Release the result with spat_merged_free(), whatever the outcome. */
spat_status spat_merge_duplicates(const spat_points *pts, bool takes_repeats,
                                  spat_duplicates policy, const spat_context *ctx, spat_merged *out,
                                  spat_error *err);
void spat_merged_free(spat_merged *merged);

/* first[i] is the first row at row i's site. Returns the number of later rows, or n on failure. */
size_t spat_find_first_rows(const spat_points *pts, size_t *first);

#endif
