/* What a picture is drawn from, and the helpers that the pictures share. */
#ifndef PLOT_JOB_H
#define PLOT_JOB_H

#include "../cli/kriging.h"
#include "../cli/window.h"
#include "columns.h"
#include "scale.h"

/* Beyond this a layer is binned or thinned, so that a PDF or SVG stays small. */
#define PLOT_MOST_POINTS 20000

#define PLOT_NORMAL_95 1.959963984540054

typedef struct {
    cli *c;
    spat_table *table; /* with no rows read yet */
    bool is_text;
    bool has_reduced; /* a layer, and said so */

    const char *column, *points, *pair;
    double slice;
    cli_reals ranges[PLOT_NAXES]; /* each has two numbers, or none */
    cli_kriging kriging;          /* for its models, which may be NULL */
    cli_window window;

    plot_figure figure;
} plot_job;

static inline size_t plot_column(const plot_job *job, const char *name)
{
    return spat_table_lookup(job->table, name);
}

static inline bool plot_has(const plot_job *job, const char *name)
{
    return plot_column(job, name) != SPAT_NO_COLUMN;
}

static inline bool plot_maps_polygons(const plot_job *job)
{
    return !job->c->columns.coords && plot_holds_polygons(job->table);
}

/* A row's direction, perhaps after the word for it. Either column may be NULL; without azimuths, so
 * is the result. */
const char *plot_direction_name(plot_job *job, const double *azimuth, const double *dip, size_t row,
                                bool with_heading);

/* The level of a column p_LEVEL after pred, which holds the chance of exceeding it; else NaN. */
double plot_level(const plot_job *job, size_t column);

static inline spat_status plot_read(plot_job *job, plot_columns *columns)
{
    return plot_read_columns(columns, job->table, &job->c->ctx, &job->figure.pool, &job->c->err);
}

/* If a column comes before `first`, groups the rows by it and returns its name; else NULL. */
const char *plot_group_before(const plot_job *job, const char *first, plot_columns *columns);

/* Fails if all are missing. */
spat_status plot_check_values(plot_job *job, const double *values, size_t n);

/* NULL if memory ran out, which plot_settle() reports. */
static inline double *plot_numbers(plot_job *job, size_t n)
{
    return SPAT_NEW(&job->figure.pool, n, double);
}

/* Each adds a layer; if that is too large they reduce it, and say so. Points are binned, as counts
 * of `noun` or as the means of their values. A line or band keeps its extremes. */
void plot_add_points(plot_job *job, plot_panel *panel, plot_layer layer, const char *noun);
void plot_add_curve(plot_job *job, plot_panel *panel, plot_layer layer);
void plot_add_image(plot_job *job, plot_panel *panel, const spat_grid *grid, const double *values);

/* Box plots at x, each of five numbers from the lower whisker's end to the upper one's. */
enum { PLOT_NBOX = 5 };
void plot_add_boxes(plot_job *job, plot_panel *panel, size_t n, const double *x,
                    double *const box[PLOT_NBOX], double width, uint32_t colour);

size_t plot_columns_for(size_t npanels);
/* Makes the figure small multiples of so many groups, and returns how many it has room for. */
size_t plot_plan_multiples(plot_job *job, size_t ngroups);

#endif
