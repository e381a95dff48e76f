/* Rows that have coordinates, and the panels that map them. */
#ifndef PLOT_SITES_H
#define PLOT_SITES_H

#include "job.h"

/* It points into itself, so do not copy it. */
typedef struct {
    plot_columns columns;
    int dim;
    double *coord[3];
    const char *names[3];
    bool may_be_solid; /* the third column may be a coordinate, or only a covariate */
    double stretch;
    bool is_unwrapped; /* longitudes are within 180 degrees of `centre` */
    double centre;

    spat_grid grid;
    double *row_of_node; /* NaN where there is none; NULL unless the sites are nodes of `grid` */
    plot_shape outline;  /* of the window */

    bool ignores_polygons; /* set it before plot_find_sites() */
    double *shapes;        /* handles, if the rows are polygons; `coord` is then their centres */
} plot_sites;

static inline const plot_shape *plot_shape_of(const plot_sites *sites, size_t row)
{
    return plot_object(&sites->columns, sites->shapes[row]);
}

/* Finds the coordinates by `coords`, else by -c, else by their names among the first `nleading`
 * columns. If `value` is not NULL, it gets the column of --column or -z, or the only other one.
 * Without -c, WKT polygons stand for coordinates. Add any further columns to sites->columns, and
 * then read. */
spat_status plot_find_sites(plot_job *job, const char *coords, size_t nleading, size_t *value,
                            plot_sites *sites);
/* If the first column is none of the coordinates, groups the rows by it and returns its name. */
const char *plot_group_before_sites(const plot_job *job, plot_sites *sites);
/* Reads the window too. */
spat_status plot_read_sites(plot_job *job, plot_sites *sites);

/* Each brings the sites nearer to what can be drawn: 3-D to a slice or a plan, a straight row to a
 * line, and the nodes of a grid to that grid. */
void plot_flatten(plot_job *job, plot_sites *sites, bool may_slice);
void plot_straighten(plot_sites *sites);
void plot_find_grid(plot_job *job, plot_sites *sites);

plot_panel *plot_new_map(plot_job *job, const plot_sites *sites, const char *title);
void plot_add_outline(plot_panel *panel, const plot_sites *sites);

/* Fills the rows' polygons by their values, and draws their borders. */
void plot_add_areas(plot_job *job, plot_panel *panel, const plot_sites *sites,
                    const double *values);

/* A map of values: as polygons or a grid's cells if there are any, and otherwise with this mark. */
plot_panel *plot_add_map(plot_job *job, const plot_sites *sites, const char *title,
                         const double *values, plot_palette palette, plot_mark mark);

#endif
