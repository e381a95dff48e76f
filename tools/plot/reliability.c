/* How often a level was exceeded, against the chance that was given for it. */
#include <math.h>

#include "core/order.h"
#include "kinds.h"

enum { MOST_CLASSES = 10, LEAST_IN_CLASS = 20 };

/* Wilson's 95% interval for a share of n. */
static void find_interval(double share, double n, double ends[2])
{
    double z2 = PLOT_NORMAL_95 * PLOT_NORMAL_95 / n;
    double half = sqrt(z2 * share * (1 - share) + z2 * z2 / 4);
    ends[0] = (share + z2 / 2 - half) / (1 + z2);
    ends[1] = (share + z2 / 2 + half) / (1 + z2);
}

/* Each forecast is a chance, with an outcome of 0 or 1 as its weight. They are sorted, and cut into
 * classes of equal size, except that equal chances stay together. */
static void add_classes(plot_job *job, plot_panel *panel, const spat_weighted *forecasts, size_t n)
{
    size_t nclasses = spat_max(spat_min(n / LEAST_IN_CLASS, MOST_CLASSES), 1), m = 0;
    double *x = plot_numbers(job, nclasses), *y = plot_numbers(job, nclasses);
    double *bar_x = plot_numbers(job, 3 * nclasses), *bar_y = plot_numbers(job, 3 * nclasses);
    if (!x || !y || !bar_x || !bar_y)
        return;
    for (size_t first = 0, end = 0; first < n; first = end, m++) {
        size_t goal = first + spat_ceil_div(n - first, nclasses - m);
        for (; end < goal || (end < n && forecasts[end].value == forecasts[end - 1].value); end++) {
            x[m] += forecasts[end].value;
            y[m] += forecasts[end].weight;
        }
        x[m] /= (double)(end - first);
        y[m] /= (double)(end - first);
        bar_x[3 * m] = bar_x[3 * m + 1] = x[m];
        bar_x[3 * m + 2] = NAN;
        find_interval(y[m], (double)(end - first), bar_y + 3 * m);
    }
    plot_add(panel, (plot_layer){PLOT_LINE, 3 * m, bar_x, bar_y, .colour = PLOT_MID_BLUE, .size = 1,
                                 .label = "95% interval"});
    plot_add(panel, (plot_layer){PLOT_POINTS, m, x, y, .colour = PLOT_BLUE, .size = 2,
                                 .label = "class of chances"});
}

static void add_level(plot_job *job, size_t column, const double *chance, const double *observed,
                      size_t nrows)
{
    spat_weighted *forecasts = SPAT_RAW(&job->figure.pool, nrows, spat_weighted);
    plot_panel *panel = plot_new_panel(&job->figure, "chance given", "share observed");
    double level = plot_level(job, column), squares = 0;
    size_t n = 0;
    for (size_t i = 0; forecasts && i < nrows; i++) {
        double outcome = observed[i] > level;
        forecasts[n++] = (spat_weighted){chance[i], outcome};
        squares += (chance[i] - outcome) * (chance[i] - outcome);
    }
    if (!n)
        return;
    spat_sort_weighted(forecasts, n);
    panel->stretch = 1;
    panel->title = plot_format(&job->figure, "above %s, Brier score %.3g",
                               spat_table_name(job->table, column) + 2, squares / (double)n);
    add_classes(job, panel, forecasts, n);
    plot_add_guide(panel, 0, 0, 1, 1);
}

spat_status plot_reliability(plot_job *job)
{
    plot_columns rows = {0};
    size_t columns[PLOT_MAX_PANELS], nlevels = 0, only = SPAT_NO_COLUMN;
    double *observed, *chances[PLOT_MAX_PANELS];
    spat_status st =
        job->column ? spat_table_find(job->table, job->column, &only, &job->c->err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    for (size_t c = 0; c < spat_table_width(job->table); c++) {
        if (isnan(plot_level(job, c)) || (job->column && c != only) || nlevels++ >= PLOT_MAX_PANELS)
            continue;
        columns[nlevels - 1] = c;
        plot_need(&rows, c, &chances[nlevels - 1]);
    }
    if (!nlevels)
        return cli_usage_error(job->c,
                               "a reliability diagram needs a column p_LEVEL of xval --exceed");
    plot_need(&rows, plot_column(job, "observed"), &observed);
    if ((st = plot_read(job, &rows)) != SPAT_OK)
        return st;
    size_t npanels = plot_plan_multiples(job, nlevels);
    for (size_t i = 0; i < npanels && i < nlevels; i++)
        add_level(job, columns[i], chances[i], observed, rows.n);
    return SPAT_OK;
}
