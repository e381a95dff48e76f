/* A profile likelihood, with the level of its 95% interval. */
#include <math.h>

#include "kinds.h"

#define CHI_SQUARED_95 3.841458821

spat_status plot_profile(plot_job *job)
{
    plot_columns columns = {0};
    double *value, *deviance, range[2] = {INFINITY, -INFINITY};
    plot_group_by(&columns, plot_column(job, "parameter"));
    plot_need(&columns, plot_column(job, "value"), &value);
    plot_need(&columns, plot_column(job, "deviance"), &deviance);
    spat_status st = plot_read(job, &columns);
    if (st != SPAT_OK)
        return st;
    size_t n = plot_group_size(&columns, 0);
    plot_panel *panel = plot_new_panel(&job->figure, columns.names[0], "deviance");
    panel->axes[PLOT_Y].from_zero = true;
    plot_extend(range, value, n);
    plot_add_segment(
        panel, range[0], CHI_SQUARED_95, range[1], CHI_SQUARED_95,
        (plot_layer){.colour = PLOT_RED, .size = 1, .dashed = true, .label = "95% limit"});
    plot_add_curve(job, panel,
                   (plot_layer){PLOT_LINE, n, value, deviance, .colour = PLOT_BLUE, .size = 1.3});
    plot_add_points(job, panel,
                    (plot_layer){PLOT_POINTS, n, value, deviance, .colour = PLOT_BLUE, .size = 2},
                    "values");
    return SPAT_OK;
}
