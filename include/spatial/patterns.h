/* The patterns of a table: one for each of its groups, cut to a window. */
#ifndef SPATIAL_PATTERNS_H
#define SPATIAL_PATTERNS_H

#include "spatial/pattern.h"
#include "spatial/read.h"

typedef struct {
    const char *from, *to; /* labels in the dataset's column of types; NULL: all points */
    bool drop_outside;
} spat_patterns_opts;

typedef struct {
    size_t n; /* the dataset's groups, or 1 */
    spat_pattern *patterns;
    size_t **rows; /* for each, its points' rows in the dataset */
    void *storage;
} spat_patterns;

/* Borrows the dataset's name. opts may be NULL, and so may window, which keeps every row. */
spat_status spat_patterns_split(const spat_dataset *dataset, const spat_window *window,
                                const spat_patterns_opts *opts, const spat_context *ctx,
                                spat_patterns *out, spat_error *err);
void spat_patterns_free(spat_patterns *patterns);

#endif
