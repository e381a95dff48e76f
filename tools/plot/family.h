/* A curve for each group of rows, with its theoretical value and its envelope. */
#ifndef PLOT_FAMILY_H
#define PLOT_FAMILY_H

#include "job.h"

typedef struct {
    plot_columns columns;
    double *x, *value;
    double *theo, *lo, *hi; /* each may be NULL */
    plot_axis axes[2];
    const char *group_name;
    bool is_local;    /* the groups are points */
    bool is_discrete; /* nothing lies between the rows, so they are marked */
} plot_family;

/* All in one panel: a few groups in colours, and many faintly under their mean. */
plot_panel *plot_add_family(plot_job *job, const plot_family *k);

/* Several envelopes would hide each other, and so have a panel each. */
bool plot_needs_multiples(const plot_family *k);
void plot_add_family_multiples(plot_job *job, const plot_family *k);

#endif
