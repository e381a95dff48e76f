/* Variogram models as curves. */
#ifndef PLOT_MODELS_H
#define PLOT_MODELS_H

#include "job.h"

/* What is drawn is offset + sign * gamma, out to a distance. */
typedef struct {
    const spat_model *model; /* NULL: there is none to draw */
    double reach, offset, sign;
    const char *label;
    bool is_one_of_many; /* so the legend cannot give its numbers */
    bool is_anisotropic;
} plot_model_view;

typedef enum { PLOT_AS_VARIOGRAM, PLOT_AS_COVARIANCE, PLOT_AS_PSEUDO } plot_model_form;

/* Reads those of -m or -M, if either is given. */
spat_status plot_read_models(plot_job *job);

/* Finds a pair's model, if it has one. With a NULL pair, the job's only model. */
spat_status plot_view_model(plot_job *job, const char *pair, plot_model_form form, double reach,
                            plot_model_view *view);

void plot_add_model_along(plot_job *job, plot_panel *panel, const plot_model_view *view,
                          double azimuth, double dip, plot_layer style);
/* With no direction to follow, an anisotropic model is drawn along and across its major axis. */
void plot_add_model(plot_job *job, plot_panel *panel, const plot_model_view *view, uint32_t colour);

#endif
