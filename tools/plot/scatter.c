/* Each value against those a lag away: Cressie (1993), section 2.2. */
#include <math.h>

#include <gsl/gsl_statistics_double.h>

#include "kinds.h"

typedef struct {
    plot_columns columns;
    double *lag, *tail, *head, *azimuth, *dip;
} lagged;

/* By lag first, so that the short lags of every direction are among the panels. */
static bool comes_before(const lagged *s, size_t group, size_t other)
{
    const double *const keys[] = {s->lag, s->azimuth, s->dip};
    size_t i = s->columns.starts[group], j = s->columns.starts[other];
    for (int k = 0; k < 3; k++)
        if (keys[k] && keys[k][i] != keys[k][j])
            return keys[k][i] < keys[k][j];
    return group < other;
}

/* The group that follows another, or with SIZE_MAX the first. */
static size_t next_group(const lagged *s, size_t last)
{
    size_t next = SIZE_MAX;
    for (size_t g = 0; g < s->columns.ngroups; g++)
        if ((last == SIZE_MAX || comes_before(s, last, g)) &&
            (next == SIZE_MAX || comes_before(s, g, next)))
            next = g;
    return next;
}

static void add_class(plot_job *job, const lagged *s, size_t group, const double range[2])
{
    size_t first = s->columns.starts[group], n = plot_group_size(&s->columns, group);
    const double *tail = s->tail + first, *head = s->head + first;
    const char *direction = plot_direction_name(job, s->azimuth, s->dip, first, true);
    double r = gsl_stats_correlation(tail, 1, head, 1, n);
    plot_panel *panel = plot_new_panel(&job->figure, "Z(s)", "Z(s + h)");
    panel->stretch = 1;
    panel->title = plot_format(&job->figure, "lag %.4g%s%s%s", s->lag[first], direction ? ", " : "",
                               direction ? direction : "",
                               isfinite(r) ? plot_format(&job->figure, ", r = %.2f", r) : "");
    plot_add_points(job, panel,
                    (plot_layer){PLOT_POINTS, n, tail, head, .colour = PLOT_BLUE,
                                 .size = n > 1000 || job->figure.columns > 2 ? 0.9 : 1.5,
                                 .faint = s->columns.n > 500 * s->columns.ngroups},
                    "pairs");
    plot_add_guide(panel, range[0], range[0], range[1], range[1]);
}

spat_status plot_lag_scatter(plot_job *job)
{
    lagged s = {0};
    plot_need(&s.columns, plot_column(job, "lag"), &s.lag);
    plot_need(&s.columns, plot_column(job, "tail"), &s.tail);
    plot_need(&s.columns, plot_column(job, "head"), &s.head);
    plot_need(&s.columns, plot_column(job, "azimuth"), &s.azimuth);
    plot_need(&s.columns, plot_column(job, "dip"), &s.dip);
    plot_group_by(&s.columns, plot_column(job, "lag"));
    plot_group_by(&s.columns, plot_column(job, "azimuth"));
    plot_group_by(&s.columns, plot_column(job, "dip"));
    spat_status st = plot_read(job, &s.columns);
    if (st != SPAT_OK)
        return st;
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, s.tail, s.columns.n);
    plot_extend(range, s.head, s.columns.n);
    size_t npanels = plot_plan_multiples(job, s.columns.ngroups);
    for (size_t i = 0, group = SIZE_MAX; i < npanels; i++)
        add_class(job, &s, group = next_group(&s, group), range);
    return SPAT_OK;
}
