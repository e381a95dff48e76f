/* Patterns about an origin: Byth's chart of signs, and her densities. A column before r names
 * the groups. */
#include <math.h>
#include <string.h>

#include "fields.h"
#include "kinds.h"

typedef struct {
    plot_columns columns;
    double *r, *other, *value, *sign;
} chart;

static void add_signs(plot_job *job, plot_panel *panel, const chart *k, size_t group)
{
    static const struct {
        const char *sign, *label;
        uint32_t colour;
        size_t symbol;
        double size;
    } marks[] = {{"+", "above the envelope", PLOT_RED, PLOT_ABOVE, 3.75},
                 {"0", "within it", PLOT_GREY, 0, 1},
                 {"-", "below it", PLOT_BLUE, PLOT_BELOW, 3}};
    size_t first = k->columns.starts[group], n = plot_group_size(&k->columns, group);
    for (size_t m = 0; m < sizeof marks / sizeof *marks; m++) {
        double *y = plot_numbers(job, n);
        for (size_t i = 0; y && i < n; i++)
            y[i] = strcmp(plot_object(&k->columns, k->sign[first + i]), marks[m].sign) == 0
                       ? k->other[first + i]
                       : NAN;
        if (plot_has_any(y, n))
            plot_add_points(job, panel,
                            (plot_layer){PLOT_POINTS, n, k->r + first, y, .colour = marks[m].colour,
                                         .symbol = marks[m].symbol, .size = marks[m].size,
                                         .label = marks[m].label},
                            "rows");
    }
}

spat_status plot_chart(plot_job *job)
{
    chart k = {0};
    bool is_star = plot_has(job, "Kstar"), has_signs = plot_has(job, "sign");
    const char *other = is_star ? "s" : "t", *statistic = is_star ? "Kstar" : "K1";
    if (!plot_has(job, other) || !plot_has(job, statistic))
        return spat_fail(&job->c->err, SPAT_EINVAL, "%s: a chart needs t and K1, or s and Kstar",
                         spat_table_source(job->table));
    const char *group = plot_group_before(job, "r", &k.columns);
    plot_group_by(&k.columns, is_star ? plot_column(job, "theta") : SPAT_NO_COLUMN);
    plot_need(&k.columns, plot_column(job, "r"), &k.r);
    plot_need(&k.columns, plot_column(job, other), &k.other);
    plot_need(&k.columns, plot_column(job, statistic), &k.value);
    if (has_signs)
        plot_need_texts(&k.columns, plot_column(job, "sign"), &k.sign);
    spat_status st = plot_read(job, &k.columns);
    if (st != SPAT_OK)
        return st;
    for (size_t g = 0, count = plot_plan_multiples(job, k.columns.ngroups); g < count; g++) {
        size_t first = k.columns.starts[g], n = plot_group_size(&k.columns, g);
        plot_panel *panel = plot_new_panel(&job->figure, "r", other);
        panel->axes[PLOT_X].from_zero = panel->axes[PLOT_Y].from_zero = true;
        job->figure.legend_title = statistic;
        panel->title = has_signs || count > 1 ? NULL : statistic;
        if (k.columns.names && !panel->title)
            panel->title = plot_format(&job->figure, "%s%s%s %s", group ? group : "",
                                       group && is_star ? ", " : "", is_star ? "theta" : "",
                                       k.columns.names[g]);
        if (has_signs)
            add_signs(job, panel, &k, g);
        else
            plot_add_points(job, panel,
                            (plot_layer){PLOT_BUBBLES, n, k.r + first, k.other + first,
                                         .value = k.value + first},
                            "rows");
    }
    return SPAT_OK;
}

spat_status plot_radial(plot_job *job)
{
    static const char *const names[] = {"density", "curvature"};
    plot_columns rows = {0};
    double *r, *values[2];
    job->figure.legend_title = plot_group_before(job, "r", &rows);
    plot_need(&rows, plot_column(job, "r"), &r);
    for (size_t c = 0; c < 2; c++)
        plot_want(&rows, plot_column(job, names[c]), &values[c]);
    spat_status st = plot_read(job, &rows);
    size_t ngroups = spat_min(rows.ngroups, PLOT_NSERIES);
    if (st == SPAT_OK && ngroups < rows.ngroups)
        spat_note(&job->c->ctx, SPAT_WARNING, "only the first %zu of the %zu curves are drawn",
                  ngroups, rows.ngroups);
    for (size_t c = 0; st == SPAT_OK && c < 2 && values[c]; c++) {
        plot_panel *panel = plot_new_panel(&job->figure, "r", names[c]);
        panel->axes[PLOT_Y].from_zero = c == 0;
        for (size_t g = 0; g < ngroups; g++) {
            size_t first = rows.starts[g], n = plot_group_size(&rows, g);
            plot_add_curve(job, panel,
                           (plot_layer){n > 1 ? PLOT_LINE : PLOT_POINTS, n, r + first,
                                        values[c] + first, .colour = plot_series_colour(g),
                                        .symbol = g, .size = 1.3,
                                        .label = rows.names ? rows.names[g] : NULL});
        }
    }
    return st;
}

spat_status plot_test_graph(plot_job *job)
{
    size_t first = plot_column(job, "density");
    if (job->column)
        return plot_draw_layer(job, NULL, first, first, NULL);
    plot_sites sites = {0};
    double *density, *laplacian;
    plot_need(&sites.columns, first, &density);
    plot_need(&sites.columns, plot_column(job, "laplacian"), &laplacian);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_plane(job, &sites)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    plot_add_field(job, &sites, "density", density, PLOT_VIRIDIS);
    plot_add_field(job, &sites, "laplacian", laplacian, PLOT_DIVERGING)->keeps_scale = true;
    return plot_finish_fields(job, &sites, 0);
}
