/* K and its relatives. The statistic is the column before theo, under its own name. */
#include <math.h>
#include <string.h>

#include "kinds.h"

typedef struct {
    plot_columns columns;
    double *r, *value, *theo, *lo, *hi;
    const char *abscissa, *statistic, *group_name;
    bool is_local;
} curves;

static spat_status read_curves(plot_job *job, curves *k)
{
    size_t theo = plot_column(job, "theo");
    if (theo < 2)
        return spat_fail(&job->c->err, SPAT_EINVAL, "%s: r and the statistic must come before theo",
                         spat_table_source(job->table));
    size_t r = theo - 2, line = plot_column(job, "line");
    k->abscissa = spat_table_name(job->table, r);
    k->statistic = spat_table_name(job->table, theo - 1);
    k->is_local = line < r && r - line > 1;
    k->group_name = r ? spat_table_name(job->table, 0) : NULL;
    plot_group_by(&k->columns, k->is_local ? line : r ? 0 : SPAT_NO_COLUMN);
    plot_need(&k->columns, r, &k->r);
    plot_want(&k->columns, theo - 1, &k->value);
    plot_want(&k->columns, theo, &k->theo);
    plot_want(&k->columns, plot_has(job, "hi") ? plot_column(job, "lo") : SPAT_NO_COLUMN, &k->lo);
    plot_want(&k->columns, plot_column(job, "hi"), &k->hi);
    return plot_read(job, &k->columns);
}

/* The same curves less theo, which shows what a steep K or L hides. */
static curves departures(plot_job *job, const curves *k)
{
    curves less = *k;
    double **columns[] = {&less.value, &less.theo, &less.lo, &less.hi};
    for (size_t c = 0; c < sizeof columns / sizeof *columns; c++) {
        double *from = *columns[c], *to = from ? plot_numbers(job, k->columns.n) : NULL;
        for (size_t i = 0; to && i < k->columns.n; i++)
            to[i] = from[i] - k->theo[i];
        *columns[c] = to ? to : from;
    }
    return less;
}

static plot_layer curve(const curves *k, size_t group, const double *values, uint32_t colour,
                        const char *label)
{
    size_t first = k->columns.starts[group], n = plot_group_size(&k->columns, group);
    return (plot_layer){n > 1 ? PLOT_LINE : PLOT_POINTS,
                        n,
                        k->r + first,
                        values + first,
                        .colour = colour,
                        .size = 1.3,
                        .label = label};
}

static void add_theory(plot_job *job, plot_panel *panel, const curves *k, size_t group,
                       uint32_t colour, bool is_labelled)
{
    plot_layer theo = curve(k, group, k->theo, colour, is_labelled ? "theoretical" : NULL);
    theo.dashed = true;
    theo.size = 0.9;
    plot_add_curve(job, panel, theo);
}

static void add_one(plot_job *job, plot_panel *panel, const curves *k, size_t group)
{
    bool is_first = panel == job->figure.panels;
    if (k->lo) {
        plot_layer band = curve(k, group, k->hi, PLOT_PALE, is_first ? "envelope" : NULL);
        band.mark = band.n > 1 ? PLOT_BAND : PLOT_BARS;
        band.size = 0.02 * band.x[0];
        band.base = k->lo + k->columns.starts[group];
        plot_add_curve(job, panel, band);
    }
    add_theory(job, panel, k, group, PLOT_RED, is_first);
    plot_add_curve(job, panel, curve(k, group, k->value, PLOT_BLACK, is_first ? "observed" : NULL));
}

/* For F and G it follows each group's intensity. */
static bool shares_theory(const curves *k)
{
    size_t n = plot_group_size(&k->columns, 0);
    for (size_t i = n; i < k->columns.n; i++)
        if (fabs(k->theo[i] - k->theo[i % n]) > 1e-9 * fabs(k->theo[i]))
            return false;
    return true;
}

static void add_few(plot_job *job, plot_panel *panel, const curves *k)
{
    bool is_first = panel == job->figure.panels, is_shared = shares_theory(k);
    job->figure.legend_title = k->group_name;
    for (size_t g = 0; g < k->columns.ngroups; g++) {
        plot_layer layer =
            curve(k, g, k->value, plot_series_colour(g), is_first ? k->columns.names[g] : NULL);
        layer.symbol = g;
        plot_add_curve(job, panel, layer);
    }
    for (size_t g = 0; g < (is_shared ? 1 : k->columns.ngroups); g++)
        add_theory(job, panel, k, g, is_shared ? PLOT_GREY : plot_series_colour(g), is_first && !g);
}

/* The mean at each r, if the groups have the same r. */
static void add_mean(plot_job *job, plot_panel *panel, const curves *k, const char *label)
{
    size_t n = plot_group_size(&k->columns, 0);
    double *mean = plot_numbers(job, n), *count = plot_numbers(job, n);
    if (!mean || !count)
        return;
    for (size_t i = 0; i < k->columns.n; i++) {
        if (k->r[i] != k->r[i % n])
            return;
        if (!isnan(k->value[i]))
            mean[i % n] += (k->value[i] - mean[i % n]) / ++count[i % n];
    }
    for (size_t i = 0; i < n; i++)
        mean[i] = count[i] > 0 ? mean[i] : NAN;
    plot_add_curve(job, panel, curve(k, 0, mean, PLOT_BLACK, label));
}

static void add_many(plot_job *job, plot_panel *panel, const curves *k)
{
    enum { MOST_CURVES = 1000, MOST_VERTICES = 2 * PLOT_MOST_POINTS };
    bool is_first = panel == job->figure.panels;
    size_t ngroups = k->columns.ngroups,
           every_curve = ngroups > MOST_CURVES ? spat_ceil_div(ngroups, MOST_CURVES) : 1;
    size_t every_r = spat_ceil_div(k->columns.n / every_curve, MOST_VERTICES);
    if (is_first && every_curve > 1)
        spat_note(&job->c->ctx, SPAT_WARNING, "one in %zu of the %zu curves is drawn", every_curve,
                  ngroups);
    if (is_first && every_r > 1)
        spat_note(&job->c->ctx, SPAT_WARNING,
                  "the single curves are drawn at one in %zu of their r", every_r);
    for (size_t g = 0; g < ngroups; g += every_curve) {
        plot_layer layer = curve(k, g, k->value, PLOT_BLUE, NULL);
        size_t n = spat_ceil_div(layer.n - 1, every_r) + 1;
        double *x = plot_numbers(job, n), *y = plot_numbers(job, n);
        if (!x || !y)
            return;
        for (size_t i = 0; i < n; i++) {
            x[i] = layer.x[spat_min(i * every_r, layer.n - 1)];
            y[i] = layer.y[spat_min(i * every_r, layer.n - 1)];
        }
        layer = (plot_layer){layer.mark, n, x, y, .colour = PLOT_BLUE, .size = 0.4, .faint = true};
        if (is_first && g == 0)
            layer.label = plot_format(&job->figure, "each %s (%zu)",
                                      k->is_local ? "point" : k->group_name, ngroups);
        plot_add(panel, layer);
    }
    add_mean(job, panel, k, is_first ? "mean" : NULL);
    if (shares_theory(k))
        add_theory(job, panel, k, 0, PLOT_RED, is_first);
}

static plot_panel *new_curve_panel(plot_job *job, const curves *k, bool is_departure)
{
    const char *less = !is_departure                    ? ""
                       : strcmp(k->statistic, "L") == 0 ? " - r"
                                                        : " - theoretical";
    plot_panel *panel =
        plot_new_panel(&job->figure, k->abscissa,
                       plot_format(&job->figure, "%s(%s)%s", k->statistic, k->abscissa, less));
    panel->axes[PLOT_X].from_zero = strcmp(k->abscissa, "r") == 0;
    panel->axes[PLOT_Y].from_zero = !is_departure;
    return panel;
}

static void add_groups(plot_job *job, plot_panel *panel, const curves *k)
{
    if (k->columns.ngroups == 1)
        add_one(job, panel, k, 0);
    else if (k->columns.ngroups <= PLOT_NSERIES && !k->is_local)
        add_few(job, panel, k);
    else
        add_many(job, panel, k);
}

spat_status plot_curves(plot_job *job)
{
    curves k = {0};
    spat_status st = read_curves(job, &k);
    if (st != SPAT_OK)
        return st;
    bool is_steep = strcmp(k.statistic, "K") == 0 || strcmp(k.statistic, "L") == 0;
    const curves less = is_steep ? departures(job, &k) : k;
    if (k.lo && k.columns.ngroups > 1) {
        for (size_t g = 0, n = plot_plan_multiples(job, k.columns.ngroups); g < n; g++) {
            plot_panel *panel = new_curve_panel(job, &k, is_steep);
            panel->title = plot_format(&job->figure, "%s %s", k.group_name, k.columns.names[g]);
            add_one(job, panel, &less, g);
        }
        return SPAT_OK;
    }
    add_groups(job, new_curve_panel(job, &k, false), &k);
    if (is_steep)
        add_groups(job, new_curve_panel(job, &k, true), &less);
    job->figure.columns = job->figure.npanels;
    return SPAT_OK;
}
