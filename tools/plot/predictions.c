/* Predictions with their uncertainty, from kriging or from simulations. */
#include <math.h>
#include <string.h>

#include "fields.h"
#include "kinds.h"

static void remark(plot_job *job, const char *text)
{
    const char *earlier = job->figure.legend_title;
    job->figure.legend_title = earlier ? plot_format(&job->figure, "%s; %s", earlier, text) : text;
}

/* With a nugget, the few nodes that fall on data stand apart, and would take up most of a scale. */
static void scale_between_data(plot_job *job, const double *pred, const double *se, size_t n)
{
    double all[2] = {0, 0}, ranges[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    size_t exact = 0;
    plot_extend(all, se, n);
    for (size_t i = 0; i < n; i++) {
        if (se[i] <= 1e-6 * all[1]) {
            exact++;
            continue;
        }
        plot_extend(ranges[0], pred + i, 1);
        plot_extend(ranges[1], se + i, 1);
    }
    job->figure.panels[1].axes[PLOT_SCALE].from_zero = exact == n;
    if (!exact || 10 * exact > n || ranges[1][0] < 0.3 * ranges[1][1])
        return;
    for (int i = 0; i < 2; i++)
        plot_fix_axis(&job->figure.panels[i].axes[PLOT_SCALE], ranges[i]);
    remark(job, plot_format(&job->figure, "the scales leave out %zu node%s on data", exact,
                            spat_plural(exact)));
}

/* The columns of --exceed and --diagnostics. */
typedef struct {
    size_t n, columns[PLOT_MAX_PANELS];
    double *values[PLOT_MAX_PANELS];
} further_layers;

static void want_further(plot_job *job, plot_sites *sites, further_layers *further)
{
    size_t first = plot_column(job, "pred") + 1, most = job->is_text ? 6 : PLOT_MAX_PANELS - 4,
           total = 0;
    bool has_diagnostics = plot_has(job, "sk_sum");
    for (size_t c = first; c < spat_table_width(job->table); c++) {
        bool is_diagnostic =
            has_diagnostics && c >= plot_column(job, "n") && c <= plot_column(job, "slope");
        if ((!is_diagnostic && isnan(plot_level(job, c))) || total++ >= most)
            continue;
        further->columns[further->n] = c;
        plot_want(&sites->columns, c, &further->values[further->n++]);
    }
    if (total > most)
        spat_note(&job->c->ctx, SPAT_WARNING,
                  "only the first %zu of the %zu further layers are drawn; --column picks any one",
                  most, total);
}

/* A word in the heading says as much as a diagnostic map of one colour. */
static void add_further(plot_job *job, const plot_sites *sites, size_t column, const double *values)
{
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, values, sites->columns.n);
    if (range[0] == range[1] && isnan(plot_level(job, column)))
        remark(job, plot_format(&job->figure, "%s is %.4g throughout",
                                spat_table_name(job->table, column), range[0]));
    else if (range[0] <= range[1])
        plot_add_column(job, sites, column, values);
}

spat_status plot_prediction(plot_job *job)
{
    size_t first = plot_column(job, "pred");
    if (job->column)
        return plot_draw_layer(job, NULL, first, first, NULL);
    plot_sites sites = {0};
    further_layers further = {0};
    double *pred, *se;
    plot_want(&sites.columns, first, &pred);
    plot_want(&sites.columns, plot_column(job, "var"), &se);
    want_further(job, &sites, &further);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_plane(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, pred, sites.columns.n)) != SPAT_OK)
        return st;
    se = plot_has_any(se, sites.columns.n) ? se : NULL;
    for (size_t i = 0; se && i < sites.columns.n; i++)
        se[i] = se[i] < 0 ? 0 : sqrt(se[i]);
    plot_find_grid(job, &sites);
    if (sites.dim == 1) {
        plot_add_transect(job, &sites, "prediction", pred, se);
    } else {
        plot_add_field(job, &sites, "prediction", pred, PLOT_VIRIDIS);
        if (se) {
            plot_add_field(job, &sites, "standard error", se, PLOT_MAGMA);
            scale_between_data(job, pred, se, sites.columns.n);
        }
    }
    for (size_t i = 0; i < further.n; i++)
        add_further(job, &sites, further.columns[i], further.values[i]);
    return plot_finish_fields(job, &sites, 1);
}

/* The mean, the standard deviation, and the first share above a level. */
spat_status plot_moments(plot_job *job)
{
    size_t first = plot_column(job, "mean"), share = plot_column(job, "sd") + 1;
    if (job->column)
        return plot_draw_layer(job, NULL, first, first, NULL);
    const char *name =
        share < spat_table_width(job->table) ? spat_table_name(job->table, share) : "";
    plot_sites sites = {0};
    double *mean, *sd, *above;
    plot_want(&sites.columns, first, &mean);
    plot_want(&sites.columns, share - 1, &sd);
    plot_want(&sites.columns, strncmp(name, "p_", 2) ? SPAT_NO_COLUMN : share, &above);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_plane(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, mean, sites.columns.n)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    if (sites.dim == 1) {
        plot_add_transect(job, &sites, "mean", mean, sd);
    } else {
        plot_add_field(job, &sites, "mean", mean, PLOT_VIRIDIS);
        plot_add_field(job, &sites, "standard deviation", sd, PLOT_MAGMA);
        scale_between_data(job, mean, sd, sites.columns.n);
    }
    if (above)
        plot_add_field(job, &sites, plot_format(&job->figure, "share above %s", name + 2), above,
                       PLOT_VIRIDIS);
    return plot_finish_fields(job, &sites, 1);
}
