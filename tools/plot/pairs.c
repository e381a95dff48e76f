#include "pairs.h"

#include <strings.h>

#include "core/report.h"

enum { WIDEST_TRIANGLE = 4 };

/* In either order and any case. */
static bool is_pair_of(const char *pair, const char *a, size_t length, const char *b)
{
    const char *colon = strchr(pair, ':');
    size_t first = colon ? (size_t)(colon - pair) : 0;
    return colon &&
           ((first == length && !strncasecmp(pair, a, length) && !strcasecmp(colon + 1, b)) ||
            (first == strlen(b) && !strncasecmp(pair, b, first) && strlen(colon + 1) == length &&
             !strncasecmp(colon + 1, a, length)));
}

static spat_status plan_one(plot_job *job, const char *const *names, size_t n, plot_pair_plan *plan)
{
    const char *colon = strchr(job->pair, ':');
    char known[160] = "";
    for (size_t i = 0; i < n; i++) {
        if (colon ? is_pair_of(names[i], job->pair, (size_t)(colon - job->pair), colon + 1)
                  : strcasecmp(names[i], job->pair) == 0) {
            *plan = (plot_pair_plan){1, {i}};
            return SPAT_OK;
        }
        spat_append(known, sizeof known, "%s%s", i ? ", " : "", names[i]);
    }
    return cli_usage_error(job->c, "--pair is '%s'; the table has %s", job->pair,
                           *known ? known : "no pairs");
}

/* False unless every pair has its place, and some are crosses. */
static bool plan_triangle(const char *const *names, size_t n, const plot_pair_plan *variables,
                          plot_pair_plan *plan)
{
    size_t k = variables->n, placed = 0;
    if (k > WIDEST_TRIANGLE || k == n)
        return false;
    plan->n = k * k;
    for (size_t i = 0; i < plan->n; i++) {
        size_t row = i / k, column = i % k;
        const char *a = names[variables->pairs[column]], *b = names[variables->pairs[row]];
        plan->pairs[i] = row == column ? variables->pairs[row] : PLOT_NO_PAIR;
        for (size_t p = 0; column < row && p < n; p++)
            plan->pairs[i] = is_pair_of(names[p], a, strlen(a), b) ? p : plan->pairs[i];
        placed += plan->pairs[i] != PLOT_NO_PAIR;
    }
    return placed == n;
}

spat_status plot_plan_pairs(plot_job *job, const char *const *names, size_t n, plot_pair_plan *plan)
{
    if (job->pair)
        return plan_one(job, names, n, plan);
    plot_pair_plan variables = {0};
    for (size_t i = 0; i < n && variables.n < PLOT_MAX_PANELS; i++)
        if (!plot_is_cross(names[i]))
            variables.pairs[variables.n++] = i;
    if (!job->is_text && plan_triangle(names, n, &variables, plan)) {
        job->figure.columns = variables.n;
        return SPAT_OK;
    }
    plan->n = spat_min(n, PLOT_MAX_PANELS);
    for (size_t i = 0; i < plan->n; i++)
        plan->pairs[i] = i;
    if (variables.n > WIDEST_TRIANGLE)
        *plan = variables;
    if (plan->n < n)
        spat_note(&job->c->ctx, SPAT_WARNING,
                  "only %zu of the %zu variograms are drawn; --pair picks any one", plan->n, n);
    job->figure.columns = plot_columns_for(plan->n);
    return SPAT_OK;
}

plot_panel *plot_new_lag_panel(plot_job *job, const char *yname)
{
    plot_panel *panel = plot_new_panel(&job->figure, "distance", yname);
    panel->axes[PLOT_X].from_zero = panel->axes[PLOT_Y].from_zero = true;
    return panel;
}

plot_panel *plot_new_pair_panel(plot_job *job, const plot_pair_plan *plan, const char *const *names,
                                const char *yname, double reach)
{
    size_t i = job->figure.npanels, columns = spat_max(job->figure.columns, 1);
    plot_panel *panel = plot_new_lag_panel(job, yname);
    panel->is_blank = plan->pairs[i] == PLOT_NO_PAIR;
    panel->title = panel->is_blank || !*names[plan->pairs[i]] ? NULL : names[plan->pairs[i]];
    panel->axes[PLOT_X].hides_name = i + columns < plan->n;
    panel->axes[PLOT_Y].hides_name = i % columns > 0;
    panel->axes[PLOT_Y].hides_numbers = panel->is_blank;
    if (plan->n > 1)
        plot_fix_axis(&panel->axes[PLOT_X], (double[]){0, 1.04 * reach});
    return panel;
}

void plot_mark_zero(plot_panel *panel, double reach)
{
    double range[2] = {0, 0};
    for (const plot_layer *layer = panel->layers; layer; layer = layer->next)
        plot_extend(range, layer->y, layer->n);
    if (range[0] < 0)
        plot_add_guide(panel, 0, 0, reach, 0);
}
