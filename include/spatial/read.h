/* Points, variograms, models, rasters and windows from files. */
#ifndef SPATIAL_READ_H
#define SPATIAL_READ_H

#include "spatial/cross_vgram.h"
#include "spatial/process.h"
#include "spatial/table.h"
#include "spatial/variables.h"
#include "spatial/variogram.h"
#include "spatial/window.h"

/* Which columns to use. Each is a name or 1-based number; a list has commas between them. */
typedef struct {
    const char *coords; /* NULL: x,y or lon,lat or easting,northing, else the first two */
    const char *value;  /* NULL: the only other numeric column, or the third without a header */
    const char *covariates;
    const char *weights;
    const char *groups;               /* rows that agree in all these columns form a group */
    double sphere_radius;             /* as in spat_points */
    bool planar;                      /* do not warn about columns named lon,lat */
    bool keep_text;                   /* for spat_dataset_text() */
    bool no_value;                    /* a pattern: there is no value unless `value` names one */
    const char *types;                /* a column of labels, for spat_dataset_type() */
    const spat_covariate_grid *grids; /* the dataset borrows them */
    size_t ngrids;
    bool several;       /* `value` may be a list, and a row needs only one of those */
    const char *time;   /* a further coordinate */
    const char *errors; /* variances of measurement error, of the first value */
    bool keep_cells;    /* for spat_dataset_cell() */
} spat_column_opts;

/* The points of a table, with the names and the text that they came with. */
typedef struct spat_dataset spat_dataset;

/* Reads the rest of the table. Rows that lack a value in a used column are skipped and counted in a
 * warning. With `like`, the columns are those named as in that dataset. opts may be NULL. */
spat_status spat_dataset_read(spat_table *table, const spat_column_opts *opts,
                              const spat_dataset *like, const spat_context *ctx, spat_dataset **out,
                              spat_error *err);
/* A dataset with no points, which only names coordinates: those of a table, whose rows stay unread,
 * or if that is NULL, `dim` of x, y and z, or lon and lat. */
spat_status spat_dataset_blank(spat_table *table, const spat_column_opts *opts, int dim,
                               const spat_context *ctx, spat_dataset **out, spat_error *err);
void spat_dataset_free(spat_dataset *dataset);

/* The rows that have the first value. Texts are those of these rows. */
const spat_points *spat_dataset_points(const spat_dataset *dataset);
const spat_variables *spat_dataset_variables(const spat_dataset *dataset);
const char *spat_dataset_covariate_name(const spat_dataset *dataset, size_t covariate);
/* Fields 0 to dim - 1 are the coordinates, and field dim is the value. Columns without a header are
 * called x, y, z and value. */
const char *spat_dataset_name(const spat_dataset *dataset, int field);
const char *spat_dataset_text(const spat_dataset *dataset, size_t row, int field);

/* With keep_cells, all the table's columns, used or not. A cell is as from spat_table_text(). */
size_t spat_dataset_width(const spat_dataset *dataset);
const char *spat_dataset_heading(const spat_dataset *dataset, size_t column);
const char *spat_dataset_cell(const spat_dataset *dataset, size_t row, size_t column);

/* The groups are numbered as they first appear. A name is the group's text, with a carriage return
 * between several columns. */
size_t spat_dataset_groups(const spat_dataset *dataset);
const char *spat_dataset_group_name(const spat_dataset *dataset, size_t group);

/* Sets chosen[row] for each row of the type with this label. Fails, listing them, if there is none.
 */
spat_status spat_dataset_type(const spat_dataset *dataset, const char *label, bool *chosen,
                              spat_error *err);

/* Fills in the covariates of sites that have only coordinates. Each must come from a grid, or be a
 * coordinate itself, as in a trend along x alone. */
spat_status spat_dataset_covariates_at(const spat_dataset *dataset, spat_points *sites,
                                       spat_error *err);

/* Reads a table of targets batch by batch, taking the coordinates and covariates of a dataset. */
typedef struct spat_site_reader spat_site_reader;

spat_status spat_site_reader_new(spat_table *table, const spat_dataset *like,
                                 spat_site_reader **out, spat_error *err);
/* Row i of *sites is row i of the table's batch, with NaN where missing. n is 0 at the end. */
spat_status spat_site_reader_next(spat_site_reader *reader, spat_points *sites, spat_error *err);
/* Which coordinate a column of the table holds, or -1. */
int spat_site_reader_axis(const spat_site_reader *reader, size_t column);
void spat_site_reader_free(spat_site_reader *reader);

/* A table of np,dist,gamma, and perhaps azimuth and dip. Fails if it has several pairs. */
spat_status spat_vgram_read(spat_table *table, const spat_context *ctx, spat_vgram *out,
                            spat_error *err);
/* The same, which may also have the columns `pair` and `form`. The pairs come as they first appear;
 * without that column there is one, labelled "". *out is zeroed after a failure. */
spat_status spat_cross_vgram_read(spat_table *table, const spat_context *ctx, spat_cross_vgram *out,
                                  spat_error *err);

/* A model table: a row for each structure. */
spat_status spat_model_read(spat_table *table, spat_model **out, spat_error *err);
/* The same, which may also have a column `pair`. */
spat_status spat_comodel_read(spat_table *table, spat_comodel **out, spat_error *err);

/* A point process, as rows of model,term,estimate; and a pair potential, as rows of r,gamma. */
spat_status spat_process_read(spat_table *table, spat_process **out, spat_error *err);
spat_status spat_potential_read(spat_table *table, spat_potential *out, spat_error *err);
/* Rows of r,density. */
spat_status spat_radial_read(spat_table *table, spat_radial *out, spat_error *err);

/* An ESRI ASCII grid, or a table of nodes whose value is its third and last column, or the one
 * named pred, intensity or value. */
spat_status spat_raster_read(spat_table *table, spat_raster *out, spat_error *err);

/* A polygon, as WKT or as a table of vertices. path NULL or "-" is the standard input. */
spat_status spat_window_read(const char *path, const spat_context *ctx, spat_window **out,
                             spat_error *err);

/* Opens a table that has a column of WKT polygons, and finds that column. Close the table whatever
 * the outcome. */
spat_status spat_polygon_table_open(const char *path, const spat_table_opts *opts,
                                    const spat_context *ctx, spat_table **out, size_t *column,
                                    spat_error *err);
/* The polygon in a cell of the batch, or NULL if that is missing or empty. */
spat_status spat_table_polygon(const spat_table *table, size_t row, size_t column,
                               spat_window **out, spat_error *err);

#endif
