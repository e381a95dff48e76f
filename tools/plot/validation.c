/* What cross-validation leaves to be judged. */
#include <math.h>

#include "core/number.h"
#include "kinds.h"
#include "sites.h"

static plot_panel *add_scatter(plot_job *job, const char *yname, const double *pred,
                               const double *y, size_t n)
{
    plot_panel *panel = plot_new_panel(&job->figure, "predicted", yname);
    plot_add_points(job, panel,
                    (plot_layer){PLOT_POINTS, n, pred, y, .colour = PLOT_BLUE,
                                 .size = n > 1000 ? 0.9 : 1.5, .faint = n > 1000},
                    "data");
    return panel;
}

/* Values that are mostly within three units of zero. */
static plot_panel *add_histogram(plot_job *job, const char *name, const double *z, size_t n,
                                 double unit)
{
    enum { MOST_BARS = 60 };
    double range[2] = {-3 * unit, 3 * unit}, width = unit * (n > 2000 ? 0.25 : 0.5), total = 0;
    plot_panel *panel = plot_new_panel(&job->figure, name, "density");
    panel->axes[PLOT_Y].from_zero = true;
    plot_extend(range, z, n);
    while (range[1] / width - range[0] / width > MOST_BARS - 2)
        width *= 2;
    double start = floor(range[0] / width);
    size_t nbars = (size_t)(floor(range[1] / width) - start) + 1;
    double *centres = plot_numbers(job, nbars), *density = plot_numbers(job, nbars);
    double *zeros = plot_numbers(job, nbars);
    if (!centres || !density || !zeros)
        return panel;
    for (size_t i = 0; i < n; i++)
        if (!isnan(z[i])) {
            density[(size_t)(floor(z[i] / width) - start)]++;
            total++;
        }
    for (size_t i = 0; i < nbars; i++) {
        centres[i] = (start + (double)i + 0.5) * width;
        density[i] /= fmax(total, 1) * width;
    }
    plot_add(panel, (plot_layer){PLOT_BARS, nbars, centres, density, zeros, .colour = PLOT_MID_BLUE,
                                 .size = 0.92 * width});
    return panel;
}

static void add_scores(plot_job *job, const double *z, size_t n)
{
    enum { STEPS = 120 };
    plot_panel *panel = add_histogram(job, "z-score", z, n, 1);
    double *x = plot_numbers(job, STEPS + 1), *y = plot_numbers(job, STEPS + 1);
    if (!x || !y)
        return;
    for (int i = 0; i <= STEPS; i++) {
        x[i] = -3.5 + 7.0 * i / STEPS;
        y[i] = exp(-x[i] * x[i] / 2) / sqrt(2 * M_PI);
    }
    panel->title = "z-scores and N(0, 1)";
    plot_add(panel, (plot_layer){PLOT_LINE, STEPS + 1, x, y, .size = 1});
}

static double rounded(double value, int digits)
{
    char text[SPAT_NUMBER_SIZE];
    *spat_format_number(text, value, digits) = '\0';
    spat_parse_number(text, '.', &value);
    return value;
}

/* Joins each datum that was pulled in to its new value. `observed` keeps the input's digits, so a
 * datum that --digits only rounded does not count. */
static void add_edits(plot_job *job, plot_panel *panel, const double *pred, const double *observed,
                      const double *edited, size_t n)
{
    enum { MOST_DIGITS = 10 };
    int digits = 1;
    for (size_t i = 0; i < n; i++)
        while (digits < MOST_DIGITS && rounded(pred[i], digits) != pred[i])
            digits++;
    double *x = plot_numbers(job, 3 * n), *y = plot_numbers(job, 3 * n),
           *ends = plot_numbers(job, 3 * n);
    size_t m = 0;
    if (!x || !y || !ends)
        return;
    for (size_t i = 0; i < n; i++) {
        if (isnan(edited[i]) || rounded(observed[i], digits) == rounded(edited[i], digits))
            continue;
        x[m] = x[m + 1] = pred[i];
        y[m] = observed[i];
        y[m + 1] = ends[m + 1] = edited[i];
        x[m + 2] = y[m + 2] = ends[m] = ends[m + 2] = NAN;
        m += 3;
    }
    if (!job->is_text)
        plot_add(panel, (plot_layer){PLOT_LINE, m, x, y, .colour = PLOT_RED, .size = 0.6});
    plot_add(panel,
             (plot_layer){PLOT_POINTS, m, x, ends, .colour = PLOT_RED, .symbol = 1, .size = 1.6,
                          .label = plot_format(&job->figure, "edited value (%zu)", m / 3)});
}

spat_status plot_validation(plot_job *job)
{
    plot_sites sites = {0};
    double *observed, *pred, *residual, *zscore, *edited;
    plot_need(&sites.columns, plot_column(job, "observed"), &observed);
    plot_need(&sites.columns, plot_column(job, "pred"), &pred);
    plot_need(&sites.columns, plot_column(job, "residual"), &residual);
    plot_want(&sites.columns, plot_column(job, "zscore"), &zscore);
    plot_want(&sites.columns, plot_column(job, "edited"), &edited);
    spat_status st = plot_find_sites(job, NULL, plot_column(job, "observed"), NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_sites(job, &sites)) != SPAT_OK)
        return st;
    sites.dim += sites.may_be_solid; /* xval carries no covariates */
    plot_flatten(job, &sites, false);
    plot_straighten(&sites);

    size_t n = sites.columns.n;
    double range[2] = {INFINITY, -INFINITY}, squares = 0, sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += residual[i];
        squares += residual[i] * residual[i];
    }
    double rmse = sqrt(squares / (double)n);
    job->figure.columns = 2;
    plot_extend(range, pred, n);
    plot_panel *panel = add_scatter(job, "observed", pred, observed, n);
    plot_add_guide(panel, range[0], range[0], range[1], range[1]);
    if (edited)
        add_edits(job, panel, pred, observed, edited, n);
    if (!panel->title)
        panel->title = plot_format(&job->figure, "n = %zu, RMSE %.3g", n, rmse);
    panel = add_scatter(job, "residual", pred, residual, n);
    plot_add_guide(panel, range[0], 0, range[1], 0);
    if (!panel->title)
        panel->title = plot_format(&job->figure, "mean error %.3g", sum / (double)n);
    if (plot_has_any(zscore, n))
        add_scores(job, zscore, n);
    else /* the predictor gives no variance */
        add_histogram(job, "residual", residual, n, isnormal(rmse) ? rmse : 1)->title = "residuals";
    if (sites.dim == 1)
        add_scatter(job, "residual", sites.coord[0], residual, n)->axes[PLOT_X].name =
            sites.names[0];
    else
        plot_add_map(job, &sites, "residual", residual, PLOT_DIVERGING, PLOT_BUBBLES);
    return SPAT_OK;
}
