/* Estimates with their 95% intervals, one to a row. */
#include <math.h>
#include <string.h>

#include "kinds.h"

enum { MOST_TERMS = 100, MOST_SCALES = 8 };
#define UNLIKE_SIZES 20 /* a ratio at which the smaller would be flattened */

typedef struct {
    plot_columns columns;
    double *estimate, *low, *high;
    const char **names;
} terms;

static spat_status read_terms(plot_job *job, terms *t)
{
    double *term, *se, *azimuth, *dip, *group = NULL;
    bool has_ends = plot_has(job, "lo") && plot_has(job, "hi");
    plot_need_texts(&t->columns, plot_column(job, "term"), &term);
    plot_need(&t->columns, plot_column(job, "estimate"), &t->estimate);
    plot_want(&t->columns, plot_column(job, "se"), &se);
    plot_want(&t->columns, plot_column(job, has_ends ? "lo" : "se"), &t->low);
    plot_want(&t->columns, plot_column(job, has_ends ? "hi" : "se"), &t->high);
    plot_want(&t->columns, plot_column(job, "azimuth"), &azimuth);
    plot_want(&t->columns, plot_column(job, "dip"), &dip);
    plot_group_by(&t->columns, plot_column(job, "term"));
    size_t first = spat_min(plot_column(job, "model"), plot_column(job, "term"));
    if (first > 0)
        plot_need_texts(&t->columns, 0, &group);
    spat_status st = plot_read(job, &t->columns);
    if (st != SPAT_OK)
        return st;
    if (!(t->names = SPAT_RAW(&job->figure.pool, t->columns.n, const char *)))
        return spat_no_memory(&job->c->err);
    for (size_t i = 0; i < t->columns.n; i++) {
        const char *name = plot_object(&t->columns, term[i]);
        const char *direction = plot_direction_name(job, azimuth, dip, i, true);
        t->names[i] = direction ? plot_format(&job->figure, "%s, %s", name, direction) : name;
        if (group)
            t->names[i] =
                plot_format(&job->figure, "%s, %s %s", t->names[i], spat_table_name(job->table, 0),
                            (const char *)plot_object(&t->columns, group[i]));
        if (!has_ends) {
            t->low[i] = t->estimate[i] - PLOT_NORMAL_95 * se[i];
            t->high[i] = t->estimate[i] + PLOT_NORMAL_95 * se[i];
        }
    }
    return SPAT_OK;
}

static double size_of(const terms *t, size_t i)
{
    return fmax(fabs(t->estimate[i]), fmax(fabs(t->low[i]), fabs(t->high[i])));
}

static bool is_intercept(const terms *t, size_t i)
{
    return strncmp(t->names[i], "intercept", strlen("intercept")) == 0;
}

/* The end of the run of terms that can share an axis with the first. */
static size_t end_of_scale(const terms *t, size_t first, size_t n)
{
    double range[2] = {INFINITY, 0};
    for (size_t i = first; i < n; i++) {
        double size = size_of(t, i);
        plot_extend(range, &size, size > 0);
        if (range[1] > UNLIKE_SIZES * range[0] || is_intercept(t, i) != is_intercept(t, first))
            return i;
    }
    return n;
}

static void add_terms(plot_job *job, const terms *t, size_t first, size_t n)
{
    plot_panel *panel = plot_new_panel(&job->figure, "estimate", "");
    double *y = plot_numbers(job, n), *bar_x = plot_numbers(job, 3 * n),
           *bar_y = plot_numbers(job, 3 * n), range[2] = {INFINITY, -INFINITY};
    if (!y || !bar_x || !bar_y)
        return;
    for (size_t i = 0; i < n; i++) {
        y[i] = bar_y[3 * i] = bar_y[3 * i + 1] = -(double)i;
        bar_x[3 * i] = t->low[first + i];
        bar_x[3 * i + 1] = t->high[first + i];
        bar_x[3 * i + 2] = NAN;
    }
    plot_name_rows(panel, t->names + first, n);
    panel->axes[PLOT_Y].hides_name = !cli_given(job->c, "ylabel");
    if (plot_has_any(bar_x, 3 * n))
        plot_add(panel, (plot_layer){PLOT_LINE, 3 * n, bar_x, bar_y, .colour = PLOT_BLUE,
                                     .size = 1.3, .label = "95% interval"});
    plot_add(panel, (plot_layer){PLOT_POINTS, n, t->estimate + first, y, .colour = PLOT_BLUE,
                                 .size = 2.4});
    /* Zero is marked, unless reaching it would squeeze the intervals. */
    plot_extend(range, bar_x, 3 * n);
    plot_extend(range, t->estimate + first, n);
    if (fmax(range[0], -range[1]) <= 3 * (range[1] - range[0]))
        plot_add_guide(panel, 0, 0.5 - (double)n, 0, 0.5);
}

spat_status plot_estimates(plot_job *job)
{
    terms t = {0};
    spat_status st = read_terms(job, &t);
    if (st != SPAT_OK)
        return st;
    size_t n = spat_min(t.columns.n, MOST_TERMS);
    if (n < t.columns.n)
        spat_note(&job->c->ctx, SPAT_WARNING, "only the first %zu of the %zu terms are drawn", n,
                  t.columns.n);
    job->figure.has_own_x = true;
    for (size_t first = 0, end; first < n; first = end) {
        end = job->figure.npanels + 1 < MOST_SCALES ? end_of_scale(&t, first, n) : n;
        add_terms(job, &t, first, end - first);
        job->figure.panels[job->figure.npanels - 1].axes[PLOT_X].hides_name = end < n;
    }
    return SPAT_OK;
}
