/* The tables of the tools' results. The functions for a shard need a writer that was opened with a
 * job, and write what spat_merge() needs of its part. */
#ifndef SPATIAL_RESULTS_H
#define SPATIAL_RESULTS_H

#include "spatial/cross_vgram.h"
#include "spatial/pattern.h"
#include "spatial/theta.h"
#include "spatial/vgram_checks.h"
#include "spatial/write.h"
#include "spatial/xval.h"

/* np,dist,gamma and what else the variogram has. For a raster, open the writer on its cells. */
spat_status spat_vgram_write(spat_writer *writer, const spat_vgram *vgram, spat_error *err);
spat_status spat_vgram_write_shard(spat_writer *writer, const spat_points *pts,
                                   const spat_vgram_opts *opts, bool as_map,
                                   const spat_context *ctx, spat_error *err);

/* The same columns and then `pair`; and for the pseudo form `form`, which is pseudo or direct. */
spat_status spat_cross_vgram_write(spat_writer *writer, const spat_cross_vgram *cross,
                                   spat_error *err);
spat_status spat_cross_vgram_write_shard(spat_writer *writer, const spat_variables *variables,
                                         const spat_vgram_opts *opts, const spat_context *ctx,
                                         spat_error *err);

/* A batch of pairs, as np,dist,gamma,root,line1,line2 or as lag,dist,tail,head,tail_line,head_line.
 * Any azimuth and dip come after the third of the one, and the fourth of the other. */
spat_status spat_cloud_write(spat_writer *writer, const spat_vgram_opts *opts,
                             const spat_cloud_pair *pairs, size_t n, spat_error *err);
spat_status spat_scatter_write(spat_writer *writer, const spat_vgram_opts *opts,
                               const spat_cloud_pair *pairs, size_t n, spat_error *err);

/* term,estimate,se; and np,dist,gamma,linvariogram,quadvariogram. Any azimuth and dip follow. */
spat_status spat_fractal_write(spat_writer *writer, const spat_fractal *lines, size_t n,
                               spat_error *err);
spat_status spat_irf_vgram_write(spat_writer *writer, const spat_irf_vgram *vgram, spat_error *err);

/* The curve, or its tests if it has them, after at most SPAT_MAX_LEADING constant columns. */
#define SPAT_MAX_LEADING 8
spat_status spat_curve_write(spat_writer *writer, const spat_curve *curve,
                             const spat_column *leading, size_t nleading, spat_error *err);

/* Summarises pattern `number`, from 0, of a job. `group` is its constant column, or NULL. */
spat_status spat_pattern_write_shard(spat_writer *writer, size_t number, const spat_column *group,
                                     const spat_pattern *pattern, const spat_window *window,
                                     const spat_pattern_opts *opts, const spat_null *null,
                                     const spat_context *ctx, spat_error *err);

/* Runs trial `number`, from 0, of a job whose trials have the same nsim, and writes a row for each
 * statistic; or, with the writer of a shard, does its part. A column with neither numbers nor text
 * is filled by its name: p, lo, hi, mean or sd of the verdict; se, which is sd; or sign, which is +
 * above hi, - below lo, and else 0. */
spat_status spat_trial_write(spat_writer *writer, size_t number, const spat_trial *trial,
                             const spat_column *columns, size_t ncolumns, const spat_context *ctx,
                             spat_error *err);

/* Writes summary `number` of a job after its constant column `group`, which may be NULL, and runs
 * its trial as above. With `jointly`, it writes only the test of all the rows at once. */
spat_status spat_theta_write(spat_writer *writer, size_t number, const spat_column *group,
                             const spat_theta_summary *summary, bool jointly,
                             const spat_context *ctx, spat_error *err);

#define SPAT_SUMMARY_COLUMNS 8
void spat_xval_summary_columns(const spat_xval_summary *summary, spat_column *columns);
spat_status spat_xval_summary_write(spat_writer *writer, spat_xval_summary summary,
                                    spat_error *err);
spat_status spat_xval_summary_write_shard(spat_writer *writer, const spat_xval *xval,
                                          spat_error *err);

#endif
