/* The kinds of picture. To add one, write its function and give it a row in kinds.c. */
#ifndef PLOT_KINDS_H
#define PLOT_KINDS_H

#include "job.h"

/* Chooses the kind by `name`, or if that is NULL by the table's columns, and builds the figure. */
spat_status plot_draw(plot_job *job, const char *name);

/* Each reads job->table, which has the columns of its row, and adds panels to job->figure. */
spat_status plot_variogram(plot_job *job);
spat_status plot_cloud(plot_job *job);
spat_status plot_model(plot_job *job);
spat_status plot_lag_scatter(plot_job *job);

spat_status plot_lag_map(plot_job *job);
spat_status plot_prediction(plot_job *job);
spat_status plot_surface(plot_job *job);
spat_status plot_realisations(plot_job *job);
spat_status plot_moments(plot_job *job);
spat_status plot_polish(plot_job *job);
spat_status plot_bubbles(plot_job *job);
spat_status plot_choropleth(plot_job *job);
spat_status plot_pattern(plot_job *job);
spat_status plot_intensity(plot_job *job);
spat_status plot_quadrats(plot_job *job);
spat_status plot_distances(plot_job *job);

spat_status plot_validation(plot_job *job);
spat_status plot_reliability(plot_job *job);
spat_status plot_effects(plot_job *job);
spat_status plot_margins(plot_job *job);
spat_status plot_pocket(plot_job *job);
spat_status plot_estimates(plot_job *job);
spat_status plot_distribution(plot_job *job);
spat_status plot_profile(plot_job *job);
spat_status plot_curves(plot_job *job);
spat_status plot_chart(plot_job *job);
spat_status plot_radial(plot_job *job);
spat_status plot_test_graph(plot_job *job);

spat_status plot_criterion(plot_job *job);
spat_status plot_cumulative_residuals(plot_job *job);
spat_status plot_frequencies(plot_job *job);
spat_status plot_mean_squares(plot_job *job);
spat_status plot_fours(plot_job *job);
spat_status plot_paired_quadrats(plot_job *job);
spat_status plot_ratios(plot_job *job);
spat_status plot_correlation(plot_job *job);

#endif
