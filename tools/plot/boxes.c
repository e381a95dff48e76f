/* Box plots. */
#include <math.h>

#include "job.h"

static void set_stroke(double *values, size_t i, double from, double to)
{
    values[3 * i] = from;
    values[3 * i + 1] = to;
    values[3 * i + 2] = NAN;
}

void plot_add_boxes(plot_job *job, plot_panel *panel, size_t n, const double *x,
                    double *const box[PLOT_NBOX], double width, uint32_t colour)
{
    double *whiskers = plot_numbers(job, 6 * n), *medians = plot_numbers(job, 6 * n);
    if (!whiskers || !medians)
        return;
    for (size_t i = 0; i < n; i++) {
        set_stroke(whiskers, i, x[i], x[i]);
        set_stroke(whiskers + 3 * n, i, box[0][i], box[4][i]);
        set_stroke(medians, i, x[i] - width / 2, x[i] + width / 2);
        set_stroke(medians + 3 * n, i, box[2][i], box[2][i]);
    }
    plot_add(panel, (plot_layer){PLOT_LINE, 3 * n, whiskers, whiskers + 3 * n, .colour = colour,
                                 .size = 0.8});
    plot_add(panel, (plot_layer){PLOT_BARS, n, x, box[3], box[1], .colour = colour, .size = width});
    plot_add(panel, job->is_text
                        ? (plot_layer){PLOT_POINTS, n, x, box[2], .size = 1}
                        : (plot_layer){PLOT_LINE, 3 * n, medians, medians + 3 * n, .size = 1.2});
}
