/* Values at sites, drawn as maps or, along a line, as transects. */
#ifndef PLOT_FIELDS_H
#define PLOT_FIELDS_H

#include "sites.h"

/* Reads the sites, and brings them to a plane or a line. */
spat_status plot_read_plane(plot_job *job, plot_sites *sites);

/* Each adds a panel. se may be NULL. */
plot_panel *plot_add_transect(plot_job *job, const plot_sites *sites, const char *name,
                              const double *values, const double *se);
plot_panel *plot_add_field(plot_job *job, const plot_sites *sites, const char *name,
                           const double *values, plot_palette palette);
/* A column under its name, or if it holds chances on a scale from 0 to 1. */
void plot_add_column(plot_job *job, const plot_sites *sites, size_t column, const double *values);

/* Marks the data of --points. Of transects, only the first `nvalued` are on the data's scale. */
spat_status plot_add_data(plot_job *job, const plot_sites *sites, size_t nvalued);
/* Arranges the panels, and does that if it was asked for. */
spat_status plot_finish_fields(plot_job *job, const plot_sites *sites, size_t nvalued);

/* A whole figure, with a panel for each group of rows and one scale for all. */
spat_status plot_draw_multiples(plot_job *job, const plot_sites *sites, const char *group,
                                const char *name, const double *values, plot_palette palette);

/* A whole figure of one column, which --column may replace, after `nleading` that hold the
 * coordinates. The title may be NULL. */
spat_status plot_draw_layer(plot_job *job, const char *coords, size_t nleading, size_t column,
                            const char *title);

#endif
