/* What the analyses share: their arguments, and the making of their tables. */
#ifndef SPAT_QUADRAT_TABLE_H
#define SPAT_QUADRAT_TABLE_H

#include "core/memory.h"
#include "core/random.h"
#include "spatial/quadrat.h"

/* It lives in the table's pool, so a trial may keep it. */
typedef struct {
    const spat_quadrats *quadrats;
    spat_quadrat_opts opts;
    spat_pool *pool;
    const spat_context *ctx; /* these two last only until the analysis returns */
    spat_quadrat_table *table;
} spat_analysis;

/* spat_analyse() is the three steps in one. The last releases the table after a failure. */
spat_status spat_analysis_begin(const spat_quadrat_opts *opts, const spat_context *ctx,
                                spat_quadrat_table *table, spat_analysis **out, spat_error *err);
spat_status spat_analysis_end(spat_quadrat_table *table, spat_status status);
spat_status spat_analyse(spat_status (*work)(spat_analysis *analysis, spat_error *err),
                         const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                         const spat_context *ctx, spat_quadrat_table *out, spat_error *err);

/* With a heading there is room for labels. After these, test the pool's `failed`. */
void spat_table_shape(spat_analysis *analysis, size_t nrows, const char *heading);
/* Columns full of NaN. */
double *spat_add_column(spat_analysis *analysis, const char *name);
double *spat_add_exact(spat_analysis *analysis, const char *name);
/* With simulations this one is left to their verdict, and what is put in it is not used. */
double *spat_add_verdict(spat_analysis *analysis, const char *name);

/* Sets the trial, if there are to be simulations. Returns each row's side, to begin with that of
 * the options, or NULL if memory ran out. */
spat_side *spat_set_trial(spat_analysis *analysis, const double *observed, spat_replica simulate,
                          const void *user);

/* The stream of simulation k. */
spat_random spat_analysis_stream(const spat_analysis *analysis, size_t k);

#endif
