/* Sample variograms, their clouds, and models. */
#include <math.h>
#include <string.h>

#include "geom/metric.h"
#include "kinds.h"
#include "model/model.h"

enum { MODEL_STEPS = 200 };

static double gamma_along(const spat_model *model, double azimuth, double dip, double distance)
{
    double axes[3][3];
    spat_direction_axes(azimuth, dip, 0, axes);
    const double lag[3] = {distance * axes[0][0], distance * axes[0][1], distance * axes[0][2]};
    return spat_model_gamma(model, lag);
}

/* NaN if it has none. */
static double total_sill(const spat_model *model)
{
    const double one = 1;
    for (size_t i = 0; i < model->n; i++)
        if (model->structures[i].family->kind == SPAT_KIND_UNBOUNDED)
            return NAN;
    return spat_model_combine(model, &one, 0);
}

/* The first structure that is not isotropic, or NULL. */
static const spat_structure *anisotropy(const spat_model *model)
{
    for (size_t i = 0; i < model->n; i++)
        if (!spat_structure_is_isotropic(&model->structures[i]))
            return &model->structures[i];
    return NULL;
}

static const char *describe(plot_job *job, const spat_model *model)
{
    char text[1024] = "";
    for (size_t i = 0; i < model->n; i++) {
        const char *joint = !i ? "" : spat_model_is_factor(model, i) ? " * " : " + ";
        spat_append(text, sizeof text, "%s%s", joint, spat_model_family(model, i));
        for (spat_param p = SPAT_PSILL; p <= SPAT_SHAPE; p++) {
            double value = spat_model_param(model, i, p);
            if (!isnan(value))
                spat_append(text, sizeof text, value >= 1e3 && value < 1e7 ? "%s%.0f" : "%s%.3g",
                            p == SPAT_PSILL ? "(" : ", ", value);
        }
        spat_append(text, sizeof text, ")");
    }
    return plot_format(&job->figure, "%s", text);
}

/* How a model is drawn: out to a distance, and perhaps as a covariance. */
typedef struct {
    const spat_model *model;
    double reach;
    bool as_covariance;
} model_view;

static void add_model_along(plot_job *job, plot_panel *panel, const model_view *view,
                            double azimuth, double dip, plot_layer style)
{
    double *x = plot_numbers(job, MODEL_STEPS + 1), *y = plot_numbers(job, MODEL_STEPS + 1);
    double sill = total_sill(view->model);
    if (!x || !y)
        return;
    for (int i = 0; i <= MODEL_STEPS; i++) {
        x[i] = view->reach * i / MODEL_STEPS;
        /* It starts from the nugget, which is the limit at 0 and not the value there. */
        y[i] = gamma_along(view->model, azimuth, dip, i ? x[i] : 1e-15 * view->reach);
        y[i] = view->as_covariance ? sill - y[i] : y[i];
    }
    style.mark = PLOT_LINE;
    style.n = MODEL_STEPS + 1;
    style.x = x;
    style.y = y;
    style.size = 1.2;
    plot_add(panel, style);
}

/* With no direction to follow, an anisotropic model is drawn along and across its major axis. */
static void add_model(plot_job *job, plot_panel *panel, const model_view *view, uint32_t colour)
{
    const spat_structure *s = anisotropy(view->model);
    double azimuth = s ? s->param[SPAT_AZIMUTH] : 90, across = fmod(azimuth + 90, 180);
    const char *label = describe(job, view->model);
    if (s)
        label = plot_format(&job->figure, "%s at azimuth %.3g", label, azimuth);
    add_model_along(job, panel, view, azimuth, s ? s->param[SPAT_DIP] : 0,
                    (plot_layer){.colour = colour, .label = label});
    if (s)
        add_model_along(
            job, panel, view, across, 0,
            (plot_layer){.colour = colour,
                         .dashed = true,
                         .label = plot_format(&job->figure, "at azimuth %.3g", across)});
}

static plot_panel *new_lag_panel(plot_job *job, const char *yname)
{
    plot_panel *panel = plot_new_panel(&job->figure, "distance", yname);
    panel->axes[PLOT_X].from_zero = panel->axes[PLOT_Y].from_zero = true;
    return panel;
}

/* Half as far again as the model takes to reach 95% of its sill. */
static double natural_reach(const spat_model *model)
{
    const spat_structure *s = anisotropy(model);
    double azimuth = s ? s->param[SPAT_AZIMUTH] : 90, longest = 0, sill = total_sill(model);
    for (size_t i = 0; i < model->n; i++)
        longest = fmax(longest, spat_model_param(model, i, SPAT_RANGE));
    if (!(longest > 0))
        return 1;
    double nugget = gamma_along(model, azimuth, 0, 1e-15 * longest), reach = longest;
    for (int i = 0; i < 30 && gamma_along(model, azimuth, 0, reach) < 0.95 * sill + 0.05 * nugget;
         i++)
        reach *= 1.1;
    return 1.5 * reach;
}

spat_status plot_model(plot_job *job)
{
    spat_status st = spat_comodel_read(job->table, &job->kriging.models, &job->c->err);
    if (st != SPAT_OK)
        return st;
    const spat_model *model = spat_comodel_model(job->kriging.models, 0);
    const cli_reals *xrange = &job->ranges[PLOT_X];
    const model_view view = {model, xrange->n ? xrange->items[1] : natural_reach(model), false};
    plot_panel *panel = new_lag_panel(job, "semivariance");
    double sill = total_sill(model);
    if (!isnan(sill))
        plot_add_segment(panel, 0, sill, view.reach, sill,
                         (plot_layer){.colour = PLOT_GREY, .size = 0.6, .dashed = true});
    add_model(job, panel, &view, PLOT_BLUE);
    return SPAT_OK;
}

enum { NBOX = 5 };

/* Its groups are the directions. */
typedef struct {
    plot_columns columns;
    double *np, *dist, *gamma, *azimuth, *dip, *box[NBOX];
    model_view model;
} lags;

static spat_status read_lags(plot_job *job, size_t value_column, lags *v)
{
    static const char *const box_names[NBOX] = {"min", "q1", "median", "q3", "max"};
    plot_need(&v->columns, plot_column(job, "dist"), &v->dist);
    plot_need(&v->columns, value_column, &v->gamma);
    plot_need(&v->columns, plot_column(job, "azimuth"), &v->azimuth);
    plot_need(&v->columns, plot_column(job, "dip"), &v->dip);
    plot_need(&v->columns, plot_column(job, "np"), &v->np);
    for (int i = 0; i < NBOX; i++)
        plot_want(&v->columns, plot_column(job, box_names[i]), &v->box[i]);
    plot_group_by(&v->columns, plot_column(job, "azimuth"));
    plot_group_by(&v->columns, plot_column(job, "dip"));
    spat_status st = plot_read(job, &v->columns);
    if (st != SPAT_OK)
        return st;
    double range[2] = {0, 0};
    plot_extend(range, v->dist, v->columns.n);
    v->model = (model_view){job->kriging.model, range[1], plot_has(job, "correlation")};
    if (v->model.model && v->model.as_covariance && isnan(total_sill(v->model.model)))
        return cli_usage_error(job->c, "the model has no sill, and so no covariance to draw");
    return SPAT_OK;
}

static const char *direction_name(plot_job *job, const lags *v, size_t group)
{
    size_t row = v->columns.starts[group];
    if (!v->azimuth)
        return NULL;
    return v->dip ? plot_format(&job->figure, "%g/%g", v->azimuth[row], v->dip[row])
                  : plot_format(&job->figure, "%g", v->azimuth[row]);
}

static const char *direction_heading(const lags *v)
{
    return !v->azimuth ? NULL : v->dip ? "azimuth/dip" : "azimuth";
}

static void add_group_model(plot_job *job, plot_panel *panel, const lags *v, size_t group,
                            plot_layer style)
{
    size_t row = v->columns.starts[group];
    add_model_along(job, panel, &v->model, v->azimuth[row], v->dip ? v->dip[row] : 0, style);
}

/* A direction's values against distance. */
static plot_layer series(const lags *v, size_t group, const double *values, plot_mark mark,
                         double size)
{
    size_t first = v->columns.starts[group];
    return (plot_layer){.mark = mark,
                        .n = plot_group_size(&v->columns, group),
                        .x = v->dist + first,
                        .y = values + first,
                        .colour = plot_series_colour(group),
                        .symbol = (group + group / PLOT_NSERIES) % PLOT_NSERIES,
                        .size = size};
}

static void add_estimates(plot_job *job, const lags *v)
{
    plot_panel *panel = new_lag_panel(job, v->model.as_covariance ? "covariance" : "semivariance");
    const spat_model *model = v->model.model;
    size_t ngroups = v->columns.ngroups;
    bool model_turns = model && v->azimuth && anisotropy(model);
    if (v->model.as_covariance)
        plot_add_segment(panel, 0, 0, v->model.reach, 0,
                         (plot_layer){.colour = PLOT_GREY, .size = 0.5, .dashed = true});
    for (size_t g = 0; g < ngroups; g++) {
        plot_layer line = series(v, g, v->gamma, PLOT_LINE, model ? 0.4 : 0.7);
        if (model_turns)
            add_group_model(job, panel, v, g, (plot_layer){.colour = line.colour});
        else if (ngroups > 1 && !job->is_text)
            plot_add(panel, line);
    }
    if (model && !model_turns)
        add_model(job, panel, &v->model, PLOT_BLACK);
    for (size_t g = 0; g < ngroups; g++) {
        plot_layer points = series(v, g, v->gamma, PLOT_POINTS, v->columns.n > 150 ? 1.2 : 2.2);
        points.label = direction_name(job, v, g);
        if (points.label && g == 0)
            points.label = plot_format(&job->figure, "%s %s", direction_heading(v), points.label);
        plot_add(panel, points);
    }
    if (model_turns)
        plot_add(panel,
                 (plot_layer){.mark = PLOT_LINE, .size = 1.2, .label = describe(job, model)});
}

/* The mean distance from one class to the next. */
static double class_width(const lags *v)
{
    size_t most = 1;
    for (size_t g = 0; g < v->columns.ngroups; g++)
        most = spat_max(most, plot_group_size(&v->columns, g));
    return v->model.reach / (double)most;
}

/* They have their own panel, as with a robust estimator they are not on the scale of gamma. */
static void add_boxes(plot_job *job, const lags *v)
{
    plot_panel *panel = new_lag_panel(job, "cloud of each class");
    double ngroups = (double)v->columns.ngroups, width = 0.6 * class_width(v) / ngroups;
    for (size_t g = 0; g < v->columns.ngroups; g++) {
        plot_layer boxes = series(v, g, v->box[3], PLOT_BARS, width);
        plot_layer whiskers = series(v, g, v->box[4], PLOT_LINE, 0.6);
        plot_layer medians = series(v, g, v->box[2], PLOT_POINTS, 1.6);
        size_t first = v->columns.starts[g], n = boxes.n;
        double *centres = plot_numbers(job, n), *x = plot_numbers(job, 3 * n),
               *y = plot_numbers(job, 3 * n);
        if (!centres || !x || !y)
            return;
        for (size_t i = 0; i < n; i++) {
            centres[i] = boxes.x[i] + ((double)g - (ngroups - 1) / 2) * width;
            x[3 * i] = x[3 * i + 1] = x[3 * i + 2] = centres[i];
            y[3 * i] = v->box[0][first + i];
            y[3 * i + 1] = whiskers.y[i];
            y[3 * i + 2] = NAN;
        }
        boxes.x = medians.x = centres;
        boxes.base = v->box[1] + first;
        medians.colour = PLOT_BLACK;
        plot_add(panel, (plot_layer){PLOT_LINE, 3 * n, x, y, .colour = boxes.colour, .size = 0.6});
        plot_add(panel, boxes);
        plot_add(panel, medians);
    }
}

/* The longest whiskers of squared differences would flatten the boxes. */
static void cut_whiskers(plot_job *job, const lags *v)
{
    plot_panel *panel = &job->figure.panels[job->figure.npanels - 1];
    double boxes[2] = {0, 0}, whiskers[2] = {0, 0};
    plot_extend(boxes, v->box[3], v->columns.n);
    plot_extend(whiskers, v->box[4], v->columns.n);
    if (whiskers[1] < 4 * boxes[1] ||
        !plot_fix_axis(&panel->axes[PLOT_Y], (double[]){0, 2 * boxes[1]}))
        return;
    panel->title =
        plot_format(&job->figure, "whiskers are cut; the longest reaches %.4g", whiskers[1]);
}

static void add_pair_counts(plot_job *job, const lags *v)
{
    plot_panel *panel = new_lag_panel(job, "pairs");
    panel->height = 0.3;
    for (size_t g = 0; v->columns.ngroups > 1 && g < v->columns.ngroups; g++) {
        if (!job->is_text)
            plot_add(panel, series(v, g, v->np, PLOT_LINE, 0.5));
        plot_add(panel, series(v, g, v->np, PLOT_POINTS, 1.4));
    }
    plot_layer bars = series(v, 0, v->np, PLOT_BARS, 0.55 * class_width(v));
    if (v->columns.ngroups > 1 || !(bars.base = plot_numbers(job, bars.n)))
        return;
    bars.colour = PLOT_PALE_BLUE;
    plot_add(panel, bars);
    plot_add(panel, series(v, 0, v->np, PLOT_COUNTS, 0));
}

spat_status plot_variogram(plot_job *job)
{
    lags v = {0};
    spat_status st = read_lags(job, plot_column(job, "gamma"), &v);
    if (st != SPAT_OK)
        return st;
    add_estimates(job, &v);
    if (v.box[0] && v.box[1] && v.box[2] && v.box[3] && v.box[4]) {
        add_boxes(job, &v);
        cut_whiskers(job, &v);
    }
    if (v.np)
        add_pair_counts(job, &v);
    for (size_t i = 0; i + 1 < job->figure.npanels; i++) {
        plot_axis *x = &job->figure.panels[i].axes[PLOT_X];
        x->hides_name = x->hides_numbers = true;
    }
    return SPAT_OK;
}

spat_status plot_cloud(plot_job *job)
{
    lags v = {0};
    size_t column = plot_column(job, "gamma");
    spat_status st =
        job->column ? spat_table_find(job->table, job->column, &column, &job->c->err) : SPAT_OK;
    bool is_gamma = column == plot_column(job, "gamma");
    if (st == SPAT_OK && !is_gamma && job->kriging.model)
        st = cli_usage_error(job->c, "a model goes only with the column gamma");
    if (st != SPAT_OK || (st = read_lags(job, column, &v)) != SPAT_OK)
        return st;
    size_t npanels = plot_plan_multiples(job, v.columns.ngroups);
    for (size_t g = 0; g < npanels; g++) {
        plot_panel *panel = new_lag_panel(job, is_gamma ? "half squared difference"
                                                        : spat_table_name(job->table, column));
        plot_layer pairs = series(&v, g, v.gamma, PLOT_POINTS, v.columns.n > 2000 ? 0.9 : 1.4);
        pairs.colour = PLOT_BLUE;
        pairs.symbol = 0;
        pairs.faint = v.columns.n > 200;
        if (v.azimuth)
            panel->title = plot_format(&job->figure, "%s %s", direction_heading(&v),
                                       direction_name(job, &v, g));
        plot_add_points(job, panel, pairs, "pairs");
        if (v.model.model && v.azimuth)
            add_group_model(
                job, panel, &v, g,
                (plot_layer){.colour = PLOT_RED, .label = g ? NULL : describe(job, v.model.model)});
        else if (v.model.model)
            add_model(job, panel, &v.model, PLOT_RED);
    }
    return SPAT_OK;
}
