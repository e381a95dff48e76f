#include "models.h"

#include <math.h>

#include "geom/metric.h"
#include "kinds.h"
#include "model/model.h"
#include "pairs.h"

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

spat_status plot_read_models(plot_job *job)
{
    cli_kriging *k = &job->kriging;
    return k->expression || k->model_file ? cli_kriging_read_models(job->c, k) : SPAT_OK;
}

/* The models of a pair and of its two variables; NULL where there is none. */
static void find_models(plot_job *job, const char *pair, const spat_model *found[3])
{
    const spat_comodel *models = job->kriging.models;
    const char *colon = strchr(pair, ':'), *b = colon ? colon + 1 : NULL;
    const char *a = colon ? plot_format(&job->figure, "%.*s", (int)(colon - pair), pair) : pair;
    spat_error ignored;
    spat_comodel_find(models, a, b, &found[0], &ignored);
    spat_comodel_find(models, a, NULL, &found[1], &ignored);
    spat_comodel_find(models, b ? b : a, NULL, &found[2], &ignored);
}

spat_status plot_view_model(plot_job *job, const char *pair, plot_model_form form, double reach,
                            plot_model_view *view)
{
    const spat_comodel *models = job->kriging.models;
    const spat_model *found[3] = {0};
    *view = (plot_model_view){.reach = reach, .sign = form == PLOT_AS_COVARIANCE ? -1 : 1};
    if (!models)
        return SPAT_OK;
    if (pair)
        find_models(job, pair, found);
    else if (spat_comodel_size(models) == 1)
        found[0] = spat_comodel_model(models, 0);
    else
        return cli_usage_error(job->c, "the model is of several variables; choose one with --pair");
    if (!found[0] || (form == PLOT_AS_PSEUDO && !(found[1] && found[2])))
        return SPAT_OK;
    if (spat_model_order(found[0]) > 0)
        return spat_fail(&job->c->err, SPAT_EINVAL,
                         "the model is a generalised covariance of order %d, which has no "
                         "variogram to draw; judge it with xval",
                         spat_model_order(found[0]));
    if (form == PLOT_AS_COVARIANCE)
        view->offset = total_sill(found[0]);
    if (form == PLOT_AS_PSEUDO)
        view->offset = (total_sill(found[1]) + total_sill(found[2])) / 2 - total_sill(found[0]);
    if (isnan(view->offset))
        return cli_usage_error(job->c, "the model has no sill, and so no %s to draw",
                               form == PLOT_AS_PSEUDO ? "pseudo cross variogram" : "covariance");
    view->model = found[0];
    view->is_anisotropic = anisotropy(found[0]);
    view->is_one_of_many = pair && !job->pair && job->figure.columns > 1;
    view->label = view->is_one_of_many ? "model" : describe(job, found[0]);
    return SPAT_OK;
}

void plot_add_model_along(plot_job *job, plot_panel *panel, const plot_model_view *view,
                          double azimuth, double dip, plot_layer style)
{
    double *x = plot_numbers(job, MODEL_STEPS + 1), *y = plot_numbers(job, MODEL_STEPS + 1);
    if (!x || !y)
        return;
    for (int i = 0; i <= MODEL_STEPS; i++) {
        x[i] = view->reach * i / MODEL_STEPS;
        /* It starts from the nugget, which is the limit at 0 and not the value there. */
        y[i] = gamma_along(view->model, azimuth, dip, i ? x[i] : 1e-15 * view->reach);
        y[i] = view->offset + view->sign * y[i];
    }
    style.mark = PLOT_LINE;
    style.n = MODEL_STEPS + 1;
    style.x = x;
    style.y = y;
    style.size = 1.2;
    plot_add(panel, style);
}

void plot_add_model(plot_job *job, plot_panel *panel, const plot_model_view *view, uint32_t colour)
{
    const spat_structure *s = anisotropy(view->model);
    double azimuth = s ? s->param[SPAT_AZIMUTH] : 90, across = fmod(azimuth + 90, 180);
    plot_layer along = {.colour = colour, .label = view->label};
    plot_layer other = {.colour = colour, .dashed = true, .label = "across the major axis"};
    if (s && !view->is_one_of_many) {
        along.label = plot_format(&job->figure, "%s at azimuth %.3g", view->label, azimuth);
        other.label = plot_format(&job->figure, "at azimuth %.3g", across);
    }
    plot_add_model_along(job, panel, view, azimuth, s ? s->param[SPAT_DIP] : 0, along);
    if (s)
        plot_add_model_along(job, panel, view, across, 0, other);
}

/* Half as far again as the model takes to reach 95% of its sill; 0 if it has no range. */
static double natural_reach(const spat_model *model)
{
    const spat_structure *s = anisotropy(model);
    double azimuth = s ? s->param[SPAT_AZIMUTH] : 90, longest = 0, sill = total_sill(model);
    for (size_t i = 0; i < model->n; i++)
        longest = fmax(longest, spat_model_param(model, i, SPAT_RANGE));
    if (!(longest > 0))
        return 0;
    double nugget = gamma_along(model, azimuth, 0, 1e-15 * longest), reach = longest;
    for (int i = 0; i < 30 && !model->is_cross &&
                    gamma_along(model, azimuth, 0, reach) < 0.95 * sill + 0.05 * nugget;
         i++)
        reach *= 1.1;
    return 1.5 * reach;
}

static spat_status add_lone_model(plot_job *job, plot_panel *panel, const char *pair, double reach)
{
    plot_model_view view;
    spat_status st = plot_view_model(job, *pair ? pair : NULL, PLOT_AS_VARIOGRAM, reach, &view);
    if (st != SPAT_OK || !view.model)
        return st;
    if (view.is_one_of_many)
        view.label = plot_format(&job->figure, "%s = %s", pair, describe(job, view.model));
    double sill = total_sill(view.model);
    if (!isnan(sill))
        plot_add_segment(panel, 0, sill, reach, sill,
                         (plot_layer){.colour = PLOT_GREY, .size = 0.6, .dashed = true});
    plot_add_model(job, panel, &view, PLOT_BLUE);
    plot_mark_zero(panel, reach);
    return SPAT_OK;
}

spat_status plot_model(plot_job *job)
{
    spat_status st = spat_comodel_read(job->table, &job->kriging.models, &job->c->err);
    if (st != SPAT_OK)
        return st;
    const spat_comodel *models = job->kriging.models;
    const char *names[SPAT_MAX_PAIRS];
    size_t n = spat_comodel_size(models);
    for (size_t i = 0; i < n; i++)
        names[i] = spat_comodel_pair(models, i);
    plot_pair_plan plan = {0};
    st = plot_plan_pairs(job, names, n, &plan);
    double reach = 0;
    for (size_t i = 0; i < plan.n; i++)
        if (plan.pairs[i] != PLOT_NO_PAIR)
            reach = fmax(reach, natural_reach(spat_comodel_model(models, plan.pairs[i])));
    reach = job->ranges[PLOT_X].n ? job->ranges[PLOT_X].items[1] : reach > 0 ? reach : 1;
    for (size_t i = 0; st == SPAT_OK && i < plan.n; i++) {
        plot_panel *panel = plot_new_pair_panel(job, &plan, names, "semivariance", reach);
        if (!panel->is_blank)
            st = add_lone_model(job, panel, panel->title ? panel->title : "", reach);
    }
    return st;
}
