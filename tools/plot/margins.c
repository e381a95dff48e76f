/* The rows and columns of a grid: their effects, their summaries and the pocket plot. */
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "kinds.h"

#define SUSPECT_U 3 /* Cressie (1993), section 2.2 */

spat_status plot_effects(plot_job *job)
{
    plot_columns rows = {0};
    double *level, *value;
    plot_want(&rows, plot_column(job, "level"), &level);
    plot_need(&rows, plot_column(job, "value"), &value);
    plot_group_by(&rows, plot_column(job, "effect"));
    spat_status st = plot_read(job, &rows);
    for (size_t g = 0; st == SPAT_OK && g < rows.ngroups && job->figure.npanels < PLOT_MAX_PANELS;
         g++) {
        size_t first = rows.starts[g], n = plot_group_size(&rows, g);
        if (strcmp(rows.names[g], "all") == 0) {
            job->figure.legend_title =
                plot_format(&job->figure, "overall effect %.6g", value[first]);
            continue;
        }
        double range[2] = {INFINITY, -INFINITY};
        plot_extend(range, level + first, n);
        plot_panel *panel =
            plot_new_panel(&job->figure, plot_format(&job->figure, "%s coordinate", rows.names[g]),
                           plot_format(&job->figure, "%s effect", rows.names[g]));
        if (range[0] <= range[1])
            plot_add_guide(panel, range[0], 0, range[1], 0);
        plot_layer layer = {PLOT_LINE,           n,          level + first, value + first,
                            .colour = PLOT_BLUE, .size = 0.8};
        plot_add_curve(job, panel, layer);
        layer.mark = PLOT_POINTS;
        layer.size = 2;
        if (n <= 100)
            plot_add(panel, layer);
    }
    job->figure.columns = spat_min(job->figure.npanels, 3);
    if (st == SPAT_OK && job->figure.npanels == 0)
        st = spat_fail(&job->c->err, SPAT_EINVAL,
                       "%s: there is nothing to draw but the overall effect",
                       spat_table_source(job->table));
    return st;
}

/* The mean gap between the levels, and the range that bars on them take. */
static double level_step(const double *level, size_t n, double range[2])
{
    range[0] = INFINITY;
    range[1] = -INFINITY;
    plot_extend(range, level, n);
    double step = range[1] > range[0] ? (range[1] - range[0]) / (double)(n - 1) : 1;
    range[0] -= 0.7 * step;
    range[1] += 0.7 * step;
    return step;
}

static void add_centres(plot_job *job, plot_panel *panel, const double *level, const double *mean,
                        const double *median, size_t n)
{
    double size = n > 100 ? 1 : 2;
    if (!job->is_text)
        plot_add(panel,
                 (plot_layer){PLOT_LINE, n, level, median, .colour = PLOT_BLUE, .size = 0.6});
    plot_add(panel, (plot_layer){PLOT_POINTS, n, level, median, .colour = PLOT_BLUE, .size = size,
                                 .label = "median"});
    plot_add(panel, (plot_layer){PLOT_POINTS, n, level, mean, .colour = PLOT_RED, .symbol = 1,
                                 .size = 0.85 * size, .label = "mean"});
}

static void add_u(plot_job *job, plot_panel *panel, const double *level, const double *u, size_t n)
{
    double range[2], step = level_step(level, n, range);
    double *low = plot_numbers(job, n), *high = plot_numbers(job, n);
    if (!low || !high)
        return;
    for (size_t i = 0; i < n; i++) {
        low[i] = u[i] > 0 ? 0 : u[i];
        high[i] = u[i] < 0 ? 0 : u[i];
    }
    plot_add(panel, (plot_layer){PLOT_BARS, n, level, high, low, .colour = PLOT_MID_BLUE,
                                 .size = 0.6 * step});
    for (int sign = -1; sign <= 1; sign += 2)
        plot_add_guide(panel, range[0] + step / 5, sign * SUSPECT_U, range[1] - step / 5,
                       sign * SUSPECT_U);
}

/* Each margin has its centres above its u. */
spat_status plot_margins(plot_job *job)
{
    plot_columns rows = {0};
    double *level, *mean, *median, *u;
    plot_need(&rows, plot_column(job, "level"), &level);
    plot_want(&rows, plot_column(job, "mean"), &mean);
    plot_want(&rows, plot_column(job, "median"), &median);
    plot_want(&rows, plot_column(job, "u"), &u);
    plot_group_by(&rows, plot_column(job, "margin"));
    spat_status st = plot_read(job, &rows);
    if (st != SPAT_OK)
        return st;
    size_t nmargins = job->figure.columns = rows.ngroups;
    if (nmargins > 3)
        return spat_fail(&job->c->err, SPAT_EINVAL,
                         "%s: there are %zu margins, and a grid has at most 3",
                         spat_table_source(job->table), nmargins);
    for (size_t i = 0; i < 2 * nmargins; i++) {
        bool is_u = i >= nmargins;
        size_t g = is_u ? i - nmargins : i, first = rows.starts[g], n = plot_group_size(&rows, g);
        plot_panel *panel =
            plot_new_panel(&job->figure, plot_format(&job->figure, "%s coordinate", rows.names[g]),
                           is_u ? "u" : "value");
        double range[2];
        level_step(level + first, n, range);
        plot_fix_axis(&panel->axes[PLOT_X], range);
        panel->axes[PLOT_X].hides_name = !is_u;
        panel->axes[PLOT_Y].hides_name = g > 0;
        panel->height = is_u && !job->is_text ? 0.55 : 0;
        if (is_u)
            add_u(job, panel, level + first, u + first, n);
        else
            add_centres(job, panel, level + first, mean + first, median + first, n);
    }
    return SPAT_OK;
}

/* Tukey's box: whiskers end within 1.5 times the spread of the hinges. It reorders the values, and
 * leaves only those beyond the whiskers. */
static void take_box(double *values, size_t n, double *const box[PLOT_NBOX], size_t at)
{
    double middle = ((double)n + 1) / 2, hinge = (floor(middle) + 1) / 2;
    double low = box[1][at] = spat_order_statistic(values, n, hinge);
    double high = box[3][at] = spat_order_statistic(values, n, (double)n + 1 - hinge);
    double ends[2] = {low, high};
    box[2][at] = spat_order_statistic(values, n, middle);
    for (size_t i = 0; i < n; i++)
        if (fmax(low - values[i], values[i] - high) <= 1.5 * (high - low)) {
            plot_extend(ends, values + i, 1);
            values[i] = NAN;
        }
    box[0][at] = ends[0];
    box[4][at] = ends[1];
}

spat_status plot_pocket(plot_job *job)
{
    plot_columns rows = {0};
    double *level, *values, *box[PLOT_NBOX], range[2];
    size_t column;
    spat_status st =
        spat_table_find(job->table, job->column ? job->column : "p", &column, &job->c->err);
    if (st != SPAT_OK)
        return st;
    plot_need(&rows, plot_column(job, "level"), &level);
    plot_need(&rows, column, &values);
    plot_group_by(&rows, plot_column(job, "level"));
    if ((st = plot_read(job, &rows)) != SPAT_OK)
        return st;
    size_t n = rows.ngroups;
    double *x = plot_numbers(job, (1 + PLOT_NBOX) * n);
    if (!x)
        return spat_no_memory(&job->c->err);
    for (size_t i = 0; i < PLOT_NBOX; i++)
        box[i] = x + (1 + i) * n;
    for (size_t g = 0; g < n; g++) {
        x[g] = level[rows.starts[g]];
        take_box(values + rows.starts[g], plot_group_size(&rows, g), box, g);
    }
    plot_panel *panel = plot_new_panel(
        &job->figure, "row or column coordinate",
        plot_format(&job->figure, "pocket statistic %s", spat_table_name(job->table, column)));
    plot_add_boxes(job, panel, n, x, box, 0.65 * level_step(x, n, range), PLOT_MID_BLUE);
    plot_add(panel, (plot_layer){PLOT_POINTS, rows.n, level, values, .colour = PLOT_BLUE,
                                 .symbol = job->is_text ? 2 : 0, .size = n > 60 ? 0.6 : 1.2});
    plot_add_guide(panel, range[0], 0, range[1], 0);
    return SPAT_OK;
}
