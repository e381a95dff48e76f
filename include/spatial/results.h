/* The tables of the tools' results. The functions for a shard need a writer that was opened with a
 * job, and write what spat_merge() needs of its part. */
#ifndef SPATIAL_RESULTS_H
#define SPATIAL_RESULTS_H

#include "spatial/pattern.h"
#include "spatial/write.h"
#include "spatial/xval.h"

/* np,dist,gamma and what else the variogram has. For a raster, open the writer on its cells. */
spat_status spat_vgram_write(spat_writer *writer, const spat_vgram *vgram, spat_error *err);
spat_status spat_vgram_write_shard(spat_writer *writer, const spat_points *pts,
                                   const spat_vgram_opts *opts, bool as_map,
                                   const spat_context *ctx, spat_error *err);

/* The curve, or its tests if it has them, after at most SPAT_MAX_LEADING constant columns. */
#define SPAT_MAX_LEADING 8
spat_status spat_curve_write(spat_writer *writer, const spat_curve *curve,
                             const spat_column *leading, size_t nleading, spat_error *err);

/* Summarises pattern `number`, from 0, of a job. `group` is its constant column, or NULL. */
spat_status spat_pattern_write_shard(spat_writer *writer, size_t number, const spat_column *group,
                                     const spat_pattern *pattern, const spat_window *window,
                                     const spat_pattern_opts *opts, const spat_null *null,
                                     const spat_context *ctx, spat_error *err);

#define SPAT_SUMMARY_COLUMNS 8
void spat_xval_summary_columns(const spat_xval_summary *summary, spat_column *columns);
spat_status spat_xval_summary_write(spat_writer *writer, spat_xval_summary summary,
                                    spat_error *err);
spat_status spat_xval_summary_write_shard(spat_writer *writer, const spat_xval *xval,
                                          spat_error *err);

#endif
