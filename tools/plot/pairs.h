/* A panel for each variable and each pair of them. */
#ifndef PLOT_PAIRS_H
#define PLOT_PAIRS_H

#include <string.h>

#include "job.h"

#define PLOT_NO_PAIR ((size_t)-1)

/* For each panel, the number of its pair, or PLOT_NO_PAIR where it is to be blank. */
typedef struct {
    size_t n, pairs[PLOT_MAX_PANELS];
} plot_pair_plan;

static inline bool plot_is_cross(const char *pair)
{
    return strchr(pair, ':') != NULL;
}

/* Chooses among distinct names, "A" or "A:B": that of --pair; or all, as a lower triangle; or, if
 * they are too many, the variables alone. */
spat_status plot_plan_pairs(plot_job *job, const char *const *names, size_t n,
                            plot_pair_plan *plan);

/* Adds the plan's next panel, against distances out to `reach`. */
plot_panel *plot_new_pair_panel(plot_job *job, const plot_pair_plan *plan, const char *const *names,
                                const char *yname, double reach);

/* With both axes from zero. */
plot_panel *plot_new_lag_panel(plot_job *job, const char *yname);
/* Marks zero, if something in the panel is below it. */
void plot_mark_zero(plot_panel *panel, double reach);

#endif
