/* Counts in quadrats: Cressie (1993), section 8.2, and Douglas in the discussion of Ripley (1977).
 * ppquad(1) has the formulas, and the columns of each table. */
#ifndef SPATIAL_QUADRAT_H
#define SPATIAL_QUADRAT_H

#include "spatial/pattern.h"

#define SPAT_MAX_QUADRATS 10000000
#define SPAT_MAX_QUADRAT_COUNT 10000000 /* of a count that is given */
#define SPAT_MAX_CLUSTER_COUNT 100000   /* of one that a cluster law is fitted to */

/* Which of two cells has a point on the edge between them. */
typedef enum { SPAT_EDGES_LOWER, SPAT_EDGES_UPPER } spat_edge_rule;

typedef struct {
    size_t cells[3]; /* along each axis of the window's bounding box; 0: 5 */
    spat_edge_rule edges;
    size_t ndiscs; /* or this many discs, at random and wholly in the window */
    double radius;
    bool may_overlap;
    uint64_t seed, stream;
} spat_quadrat_layout_opts;

/* Quadrats laid on a window, which is borrowed. opts may be NULL. */
typedef struct spat_quadrat_layout spat_quadrat_layout;
spat_status spat_quadrat_layout_new(const spat_window *window, const spat_quadrat_layout_opts *opts,
                                    spat_quadrat_layout **out, spat_error *err);
void spat_quadrat_layout_free(spat_quadrat_layout *layout);

typedef struct {
    size_t n;
    double *count;
    const double *area;                /* NULL: they are equal */
    size_t cells[2];                   /* of a full plane grid, whose x runs fastest; else 0 */
    double side[2];                    /* of those cells */
    const spat_quadrat_layout *layout; /* NULL for counts that were given */
    size_t npoints;                    /* in the layout's window */
    bool from_frequencies;
    void *storage;
} spat_quadrats;

/* Each of these four leaves *out zeroed after a failure. */

/* Counts the `chosen` points, or all if that is NULL. They must be in the window. */
spat_status spat_quadrats_count(const spat_quadrat_layout *layout, const spat_points *pts,
                                const bool *chosen, spat_quadrats *out, spat_error *err);
/* A row for each quadrat: the coordinate is its count, and the weight, if any, its area. */
spat_status spat_quadrats_from_rows(const spat_points *rows, spat_quadrats *out, spat_error *err);
/* The coordinate is a count, and the value the number of quadrats that have it. */
spat_status spat_quadrats_from_frequencies(const spat_points *rows, spat_quadrats *out,
                                           spat_error *err);
/* The centres of all the cells of a plane grid, in any order, with counts as their values. */
spat_status spat_quadrats_from_grid(const spat_points *rows, spat_quadrats *out, spat_error *err);
void spat_quadrats_free(spat_quadrats *quadrats);

typedef enum {
    SPAT_LAW_POISSON,
    SPAT_LAW_NEYMAN,
    SPAT_LAW_THOMAS,
    SPAT_LAW_NBINOM,
    SPAT_LAW_POISBINOM
} spat_count_law;

const char *spat_count_law_name(spat_count_law law);

typedef enum { SPAT_VARIANCE_UNBIASED, SPAT_VARIANCE_PLAIN } spat_variance_divisor;
typedef enum { SPAT_SHUFFLE_COUNTS, SPAT_SHUFFLE_BLOCKS } spat_shuffle;
typedef enum { SPAT_JOIN_Y_FIRST, SPAT_JOIN_X_FIRST } spat_join_order;

/* An analysis ignores what it has no use for. */
typedef struct {
    spat_side side;
    bool has_side;                 /* without one, above for Mead's test and both for the rest */
    spat_variance_divisor divisor; /* of the indices */
    spat_count_law law;
    size_t nu;             /* trials of the Poisson-binomial law; 0: the likeliest */
    double least_expected; /* classes are pooled until they expect this many quadrats; 0: 1 */
    spat_join_order first;
    spat_shuffle shuffle; /* of Greig-Smith's analysis */
    size_t nlags;         /* 0: half the cells along each axis */
    size_t nsim, rank;    /* as in spat_trial; nsim 0: no simulation */
    uint64_t seed;
    uint64_t first_replicate; /* simulation k, from 1, uses this stream plus k */
} spat_quadrat_opts;

#define SPAT_QUADRAT_COLUMNS 10

typedef struct {
    const char *name;
    double *values; /* NaN where not defined; NULL if they are to come from the trial's verdict */
    bool is_exact;  /* counts and coordinates, which are not to be rounded */
} spat_quadrat_column;

/* The result of an analysis. With simulations it borrows the analysis's arguments but for opts, and
 * `trial`, which has a statistic for each row, is ready for spat_trial_run() or spat_trial_write().
 */
typedef struct {
    size_t nrows, ncolumns;
    const char *heading; /* of the labels: "test", "term", or NULL if the rows have none */
    const char **labels;
    spat_quadrat_column columns[SPAT_QUADRAT_COLUMNS];
    spat_trial trial; /* nsim is 0 if there is none */
    void *storage;
} spat_quadrat_table;

/* The values of the column with this name, or NULL. */
const double *spat_quadrat_values(const spat_quadrat_table *table, const char *name);
void spat_quadrat_table_free(spat_quadrat_table *table);

/* The analyses. opts may be NULL, and *out is zeroed after a failure. */
typedef spat_status spat_quadrat_analysis(const spat_quadrats *quadrats,
                                          const spat_quadrat_opts *opts, const spat_context *ctx,
                                          spat_quadrat_table *out, spat_error *err);

/* The centre, area, count and expected count of each quadrat of a layout. */
spat_quadrat_analysis spat_quadrat_list;

/* Pearson's test of complete randomness, and the indices of dispersion. */
spat_quadrat_analysis spat_quadrat_dispersion;

/* A law fitted by maximum likelihood: its parameters, its frequencies, and its goodness of fit. */
spat_quadrat_analysis spat_quadrat_fit, spat_quadrat_expected, spat_quadrat_goodness;

/* The analyses across scales, which need a full plane grid. */
spat_quadrat_analysis spat_quadrat_greig_smith, spat_quadrat_mead, spat_quadrat_paired;

/* The 2 by 2 table of the presence of the pattern's `from` and `to` points. */
spat_status spat_quadrat_association(const spat_quadrat_layout *layout, const spat_pattern *pattern,
                                     const spat_quadrat_opts *opts, const spat_context *ctx,
                                     spat_quadrat_table *out, spat_error *err);

#endif
