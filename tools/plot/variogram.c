/* Sample variograms and their clouds. */
#include <math.h>

#include "kinds.h"
#include "models.h"
#include "pairs.h"

/* The rows of one pair in one direction. */
typedef struct {
    size_t first, n;
    size_t pair, direction; /* numbered as they first appear */
} series;

typedef struct {
    plot_columns columns;
    double *np, *dist, *gamma, *azimuth, *dip, *fitted, *irf[2], *box[PLOT_NBOX];
    double *pair, *form; /* texts */
    double reach;
    bool is_covariance;
    const char **pairs; /* without the column, one that is "" */
    size_t npairs;

    /* All of them, or in a copy for a panel those of its pair. */
    series *series;
    size_t nseries;
    plot_model_view model;
} lags;

static const char *const irf_names[] = {"linvariogram", "quadvariogram"};

static bool agree(const double *values, size_t i, size_t j)
{
    return !values || values[i] == values[j];
}

static spat_status find_series(plot_job *job, lags *v)
{
    size_t ndirections = 0;
    v->nseries = v->columns.ngroups;
    v->series = SPAT_RAW(&job->figure.pool, v->nseries, series);
    v->pairs = SPAT_RAW(&job->figure.pool, v->nseries, const char *);
    if (!v->series || !v->pairs)
        return spat_no_memory(&job->c->err);
    for (size_t g = 0; g < v->nseries; g++) {
        size_t first = v->columns.starts[g];
        series s = {first, plot_group_size(&v->columns, g), v->npairs, ndirections};
        const char *pair = v->pair ? plot_object(&v->columns, v->pair[first]) : "";
        for (const series *other = v->series; other < v->series + g; other++) {
            if (strcmp(v->pairs[other->pair], pair) == 0)
                s.pair = other->pair;
            if (agree(v->azimuth, first, other->first) && agree(v->dip, first, other->first))
                s.direction = other->direction;
        }
        v->pairs[s.pair] = pair;
        v->npairs += s.pair == v->npairs;
        ndirections += s.direction == ndirections;
        v->series[g] = s;
    }
    return SPAT_OK;
}

static spat_status read_lags(plot_job *job, size_t value_column, lags *v)
{
    static const char *const box_names[PLOT_NBOX] = {"min", "q1", "median", "q3", "max"};
    plot_need(&v->columns, plot_column(job, "dist"), &v->dist);
    plot_need(&v->columns, value_column, &v->gamma);
    plot_need(&v->columns, plot_column(job, "azimuth"), &v->azimuth);
    plot_need(&v->columns, plot_column(job, "dip"), &v->dip);
    plot_need(&v->columns, plot_column(job, "np"), &v->np);
    plot_need_texts(&v->columns, plot_column(job, "pair"), &v->pair);
    plot_need_texts(&v->columns, plot_column(job, "form"), &v->form);
    plot_want(&v->columns, plot_column(job, "fitted"), &v->fitted);
    for (int i = 0; i < 2; i++)
        plot_want(&v->columns, plot_column(job, irf_names[i]), &v->irf[i]);
    for (int i = 0; i < PLOT_NBOX; i++)
        plot_want(&v->columns, plot_column(job, box_names[i]), &v->box[i]);
    plot_group_by(&v->columns, plot_column(job, "pair"));
    plot_group_by(&v->columns, plot_column(job, "azimuth"));
    plot_group_by(&v->columns, plot_column(job, "dip"));
    spat_status st = plot_read(job, &v->columns);
    if (st != SPAT_OK)
        return st;
    double range[2] = {0, 0};
    plot_extend(range, v->dist, v->columns.n);
    v->reach = range[1];
    v->is_covariance = plot_has(job, "correlation");
    return find_series(job, v);
}

/* A copy with only one pair's series, and its model. */
static spat_status select_pair(plot_job *job, const lags *all, size_t pair, lags *v)
{
    *v = *all;
    v->nseries = 0;
    if (!(v->series = SPAT_NEW(&job->figure.pool, all->nseries, series)))
        return spat_no_memory(&job->c->err);
    for (size_t i = 0; i < all->nseries; i++)
        if (all->series[i].pair == pair)
            v->series[v->nseries++] = all->series[i];
    bool is_pseudo =
        v->form && strcmp(plot_object(&v->columns, v->form[v->series->first]), "pseudo") == 0;
    plot_model_form form = v->is_covariance ? PLOT_AS_COVARIANCE
                           : is_pseudo      ? PLOT_AS_PSEUDO
                                            : PLOT_AS_VARIOGRAM;
    return plot_view_model(job, v->pair ? v->pairs[pair] : job->pair, form, v->reach, &v->model);
}

static spat_status check_model_found(plot_job *job, bool is_found)
{
    if (is_found || !job->kriging.models)
        return SPAT_OK;
    return spat_fail(&job->c->err, SPAT_EINVAL, "the model has nothing for %s",
                     job->pair ? job->pair : "any pair of the table");
}

static void add_model_for(plot_job *job, plot_panel *panel, const lags *v, const series *s,
                          plot_layer style)
{
    plot_add_model_along(job, panel, &v->model, v->azimuth[s->first], v->dip ? v->dip[s->first] : 0,
                         style);
}

static plot_layer against_distance(const lags *v, const series *s, const double *values,
                                   plot_mark mark, double size)
{
    return (plot_layer){.mark = mark,
                        .n = s->n,
                        .x = v->dist + s->first,
                        .y = values + s->first,
                        .colour = plot_series_colour(s->direction),
                        .symbol = (s->direction + s->direction / PLOT_NSERIES) % PLOT_NSERIES,
                        .size = size};
}

static void add_values(plot_job *job, plot_panel *panel, const lags *v, const double *values)
{
    bool has_model = v->model.model, has_fit = v->fitted && values == v->gamma;
    bool model_turns = has_model && v->azimuth && v->model.is_anisotropic;
    const series *end = v->series + v->nseries;
    for (const series *s = v->series; s < end; s++) {
        plot_layer line = against_distance(v, s, values, PLOT_LINE, has_model ? 0.4 : 0.7);
        if (model_turns)
            add_model_for(job, panel, v, s, (plot_layer){.colour = line.colour});
        else if (v->nseries > 1 && !job->is_text && !has_fit)
            plot_add(panel, line);
        if (has_fit)
            plot_add(panel, against_distance(v, s, v->fitted, PLOT_LINE, 1.2));
    }
    if (has_model && !model_turns)
        plot_add_model(job, panel, &v->model, PLOT_BLACK);
    double size = v->columns.n / v->npairs > 150 ? 1.2 : job->figure.columns > 2 ? 1.6 : 2.2;
    for (const series *s = v->series; s < end; s++) {
        plot_layer points = against_distance(v, s, values, PLOT_POINTS, size);
        points.label = plot_direction_name(job, v->azimuth, v->dip, s->first, s->direction == 0);
        plot_add(panel, points);
    }
    if (model_turns)
        plot_add(panel, (plot_layer){.mark = PLOT_LINE, .size = 1.2, .label = v->model.label});
    if (has_fit)
        plot_add(panel, (plot_layer){.mark = PLOT_LINE,
                                     .colour = v->azimuth ? PLOT_GREY : PLOT_BLUE,
                                     .size = 1.2,
                                     .label = "fitted"});
    plot_mark_zero(panel, v->reach);
}

/* The mean distance from one class to the next. */
static double class_width(const lags *v)
{
    size_t most = 1;
    for (size_t i = 0; i < v->nseries; i++)
        most = spat_max(most, v->series[i].n);
    return v->reach / (double)most;
}

/* The longest whiskers of squared differences would flatten the boxes. */
static void cut_whiskers(plot_job *job, plot_panel *panel, const lags *v)
{
    double boxes[2] = {0, 0}, whiskers[2] = {0, 0};
    plot_extend(boxes, v->box[3], v->columns.n);
    plot_extend(whiskers, v->box[4], v->columns.n);
    if (whiskers[1] < 4 * boxes[1] ||
        !plot_fix_axis(&panel->axes[PLOT_Y], (double[]){0, 2 * boxes[1]}))
        return;
    panel->title =
        plot_format(&job->figure, "whiskers are cut; the longest reaches %.4g", whiskers[1]);
}

/* They have their own panel, as with a robust estimator they are not on the scale of gamma. */
static void add_boxes(plot_job *job, const lags *v)
{
    plot_panel *panel = plot_new_lag_panel(job, "cloud of each class");
    double nseries = (double)v->nseries, width = 0.6 * class_width(v) / nseries;
    for (size_t g = 0; g < v->nseries; g++) {
        const series *s = &v->series[g];
        double *centres = plot_numbers(job, s->n), *box[PLOT_NBOX];
        if (!centres)
            return;
        for (size_t i = 0; i < s->n; i++)
            centres[i] = v->dist[s->first + i] + ((double)g - (nseries - 1) / 2) * width;
        for (int i = 0; i < PLOT_NBOX; i++)
            box[i] = v->box[i] + s->first;
        plot_add_boxes(job, panel, s->n, centres, box, width, plot_series_colour(s->direction));
    }
    cut_whiskers(job, panel, v);
}

static void add_pair_counts(plot_job *job, const lags *v)
{
    plot_panel *panel = plot_new_lag_panel(job, "pairs");
    panel->height = 0.3;
    for (const series *s = v->series; v->nseries > 1 && s < v->series + v->nseries; s++) {
        if (!job->is_text)
            plot_add(panel, against_distance(v, s, v->np, PLOT_LINE, 0.5));
        plot_add(panel, against_distance(v, s, v->np, PLOT_POINTS, 1.4));
    }
    plot_layer bars = against_distance(v, v->series, v->np, PLOT_BARS, 0.55 * class_width(v));
    if (v->nseries > 1 || !(bars.base = plot_numbers(job, bars.n)))
        return;
    bars.colour = PLOT_PALE_BLUE;
    plot_add(panel, bars);
    plot_add(panel, against_distance(v, v->series, v->np, PLOT_COUNTS, 0));
}

/* A variogram by itself has room for the table's other columns beneath it. */
static void add_details(plot_job *job, lags *v)
{
    v->model.model = NULL; /* it is of gamma alone */
    for (int i = 0; i < 2; i++)
        if (plot_has_any(v->irf[i], v->columns.n))
            add_values(job, plot_new_lag_panel(job, irf_names[i]), v, v->irf[i]);
    if (v->box[0] && v->box[1] && v->box[2] && v->box[3] && v->box[4])
        add_boxes(job, v);
    if (v->np)
        add_pair_counts(job, v);
    for (size_t i = 0; i + 1 < job->figure.npanels; i++) {
        plot_axis *x = &job->figure.panels[i].axes[PLOT_X];
        x->hides_name = x->hides_numbers = true;
    }
}

spat_status plot_variogram(plot_job *job)
{
    lags all = {0}, v;
    plot_pair_plan plan = {.n = 1};
    spat_status st = read_lags(job, plot_column(job, "gamma"), &all);
    /* Where the table has no pairs, --pair chooses among the models. */
    if (st == SPAT_OK && (all.pair || !job->kriging.models))
        st = plot_plan_pairs(job, all.pairs, all.npairs, &plan);
    bool has_model = false;
    for (size_t i = 0; st == SPAT_OK && i < plan.n; i++) {
        plot_panel *panel = plot_new_pair_panel(
            job, &plan, all.pairs, all.is_covariance ? "covariance" : "semivariance", all.reach);
        if (panel->is_blank || (st = select_pair(job, &all, plan.pairs[i], &v)) != SPAT_OK)
            continue;
        has_model |= v.model.model != NULL;
        if (job->kriging.models && !v.model.model && panel->title)
            panel->title = plot_format(&job->figure, "%s (no model)", panel->title);
        add_values(job, panel, &v, v.gamma);
        if (plan.n == 1)
            add_details(job, &v);
    }
    return st == SPAT_OK ? check_model_found(job, has_model) : st;
}

spat_status plot_cloud(plot_job *job)
{
    lags v = {0};
    size_t column = plot_column(job, "gamma");
    spat_status st =
        job->column ? spat_table_find(job->table, job->column, &column, &job->c->err) : SPAT_OK;
    bool is_gamma = column == plot_column(job, "gamma");
    if (st == SPAT_OK && !is_gamma && job->kriging.models)
        st = cli_usage_error(job->c, "a model goes only with the column gamma");
    if (st == SPAT_OK && plot_has(job, "pair"))
        st = cli_usage_error(job->c, "a cloud is of one variable, and this table has pairs");
    if (st != SPAT_OK || (st = read_lags(job, column, &v)) != SPAT_OK ||
        (st = plot_view_model(job, job->pair, PLOT_AS_VARIOGRAM, v.reach, &v.model)) != SPAT_OK)
        return st;
    size_t npanels = plot_plan_multiples(job, v.nseries);
    for (const series *s = v.series; s < v.series + npanels; s++) {
        plot_panel *panel = plot_new_lag_panel(job, is_gamma ? "half squared difference"
                                                             : spat_table_name(job->table, column));
        plot_layer pairs =
            against_distance(&v, s, v.gamma, PLOT_POINTS, v.columns.n > 2000 ? 0.9 : 1.4);
        pairs.colour = PLOT_BLUE;
        pairs.symbol = 0;
        pairs.faint = v.columns.n > 200;
        panel->title = plot_direction_name(job, v.azimuth, v.dip, s->first, true);
        plot_add_points(job, panel, pairs, "pairs");
        if (v.model.model && v.azimuth)
            add_model_for(job, panel, &v, s,
                          (plot_layer){.colour = PLOT_RED, .label = v.model.label});
        else if (v.model.model)
            plot_add_model(job, panel, &v.model, PLOT_RED);
    }
    return check_model_found(job, v.model.model);
}
