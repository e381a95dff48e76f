#include "family.h"

#include <math.h>

static bool has_envelope(const plot_family *k)
{
    return plot_has_any(k->lo, k->columns.n);
}

static plot_layer curve(const plot_family *k, size_t group, const double *values, uint32_t colour,
                        const char *label)
{
    size_t first = k->columns.starts[group], n = plot_group_size(&k->columns, group);
    return (plot_layer){n > 1 ? PLOT_LINE : PLOT_POINTS,
                        n,
                        k->x + first,
                        values + first,
                        .colour = colour,
                        .size = 1.3,
                        .label = label};
}

static void add_theory(plot_job *job, plot_panel *panel, const plot_family *k, size_t group,
                       uint32_t colour, bool is_labelled)
{
    if (!k->theo)
        return;
    plot_layer theo = curve(k, group, k->theo, colour, is_labelled ? "theoretical" : NULL);
    theo.dashed = true;
    theo.size = 0.9;
    plot_add_curve(job, panel, theo);
}

static void add_values(plot_job *job, plot_panel *panel, const plot_family *k, plot_layer layer)
{
    enum { MOST_MARKED = 40 };
    plot_add_curve(job, panel, layer);
    if (!k->is_discrete || layer.mark == PLOT_POINTS || layer.n > MOST_MARKED)
        return;
    layer.mark = PLOT_POINTS;
    layer.size = 1.8;
    layer.label = NULL;
    plot_add(panel, layer);
}

static void add_one(plot_job *job, plot_panel *panel, const plot_family *k, size_t group)
{
    bool is_first = panel == job->figure.panels;
    if (has_envelope(k)) {
        plot_layer band = curve(k, group, k->hi, PLOT_PALE, is_first ? "envelope" : NULL);
        band.mark = band.n > 1 ? PLOT_BAND : PLOT_BARS;
        band.size = 0.02 * fabs(band.x[0]);
        band.base = k->lo + k->columns.starts[group];
        plot_add_curve(job, panel, band);
    }
    add_theory(job, panel, k, group, PLOT_RED, is_first);
    add_values(job, panel, k,
               curve(k, group, k->value, PLOT_BLACK, is_first && k->theo ? "observed" : NULL));
}

/* For F and G it follows each group's intensity. */
static bool shares_theory(const plot_family *k)
{
    size_t n = plot_group_size(&k->columns, 0);
    for (size_t i = n; k->theo && i < k->columns.n; i++)
        if (fabs(k->theo[i] - k->theo[i % n]) > 1e-9 * fabs(k->theo[i]))
            return false;
    return true;
}

static void add_few(plot_job *job, plot_panel *panel, const plot_family *k)
{
    bool is_first = panel == job->figure.panels, is_shared = shares_theory(k);
    job->figure.legend_title = k->group_name;
    for (size_t g = 0; g < k->columns.ngroups; g++) {
        plot_layer layer =
            curve(k, g, k->value, plot_series_colour(g), is_first ? k->columns.names[g] : NULL);
        layer.symbol = g;
        add_values(job, panel, k, layer);
    }
    for (size_t g = 0; g < (is_shared ? 1 : k->columns.ngroups); g++)
        add_theory(job, panel, k, g, is_shared ? PLOT_GREY : plot_series_colour(g), is_first && !g);
}

/* The mean at each x, if the groups have the same x. */
static void add_mean(plot_job *job, plot_panel *panel, const plot_family *k, const char *label)
{
    size_t n = plot_group_size(&k->columns, 0);
    double *mean = plot_numbers(job, n), *count = plot_numbers(job, n);
    if (!mean || !count)
        return;
    for (size_t i = 0; i < k->columns.n; i++) {
        if (k->x[i] != k->x[i % n])
            return;
        if (!isnan(k->value[i]))
            mean[i % n] += (k->value[i] - mean[i % n]) / ++count[i % n];
    }
    for (size_t i = 0; i < n; i++)
        mean[i] = count[i] > 0 ? mean[i] : NAN;
    plot_add_curve(job, panel, curve(k, 0, mean, PLOT_BLACK, label));
}

static void add_many(plot_job *job, plot_panel *panel, const plot_family *k)
{
    enum { MOST_CURVES = 1000, MOST_VERTICES = 2 * PLOT_MOST_POINTS };
    bool is_first = panel == job->figure.panels;
    size_t ngroups = k->columns.ngroups,
           every_curve = ngroups > MOST_CURVES ? spat_ceil_div(ngroups, MOST_CURVES) : 1;
    size_t every_row = spat_ceil_div(k->columns.n / every_curve, MOST_VERTICES);
    if (is_first && every_curve > 1)
        spat_note(&job->c->ctx, SPAT_WARNING, "one in %zu of the %zu curves is drawn", every_curve,
                  ngroups);
    if (is_first && every_row > 1)
        spat_note(&job->c->ctx, SPAT_WARNING,
                  "the single curves are drawn at one in %zu of their rows", every_row);
    for (size_t g = 0; g < ngroups; g += every_curve) {
        plot_layer layer = curve(k, g, k->value, PLOT_BLUE, NULL);
        size_t n = spat_ceil_div(layer.n - 1, every_row) + 1;
        double *x = plot_numbers(job, n), *y = plot_numbers(job, n);
        if (!x || !y)
            return;
        for (size_t i = 0; i < n; i++) {
            x[i] = layer.x[spat_min(i * every_row, layer.n - 1)];
            y[i] = layer.y[spat_min(i * every_row, layer.n - 1)];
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

static plot_panel *new_panel(plot_job *job, const plot_family *k)
{
    plot_panel *panel = plot_new_panel(&job->figure, k->axes[PLOT_X].name, k->axes[PLOT_Y].name);
    panel->axes[PLOT_X] = k->axes[PLOT_X];
    panel->axes[PLOT_Y] = k->axes[PLOT_Y];
    return panel;
}

plot_panel *plot_add_family(plot_job *job, const plot_family *k)
{
    plot_panel *panel = new_panel(job, k);
    if (k->columns.ngroups == 1)
        add_one(job, panel, k, 0);
    else if (k->columns.ngroups <= PLOT_NSERIES && !k->is_local)
        add_few(job, panel, k);
    else
        add_many(job, panel, k);
    return panel;
}

bool plot_needs_multiples(const plot_family *k)
{
    return has_envelope(k) && k->columns.ngroups > 1;
}

void plot_add_family_multiples(plot_job *job, const plot_family *k)
{
    for (size_t g = 0, n = plot_plan_multiples(job, k->columns.ngroups); g < n; g++) {
        plot_panel *panel = new_panel(job, k);
        panel->title = plot_format(&job->figure, "%s %s", k->group_name, k->columns.names[g]);
        add_one(job, panel, k, g);
    }
}
