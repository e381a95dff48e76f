/* What the summaries of a pattern about an origin share. Angles here are radians. */
#ifndef SPAT_THETA_STUDY_H
#define SPAT_THETA_STUDY_H

#include "geom/cone.h"
#include "spatial/theta.h"

/* Of two types, the first `nfrom` are one type, and the rest the other. Of one, nfrom is n. */
typedef struct {
    size_t n, nfrom;
    spat_polar *items;
} spat_polars;

typedef struct spat_study spat_study;

/* Sets a number for each row of the summary. */
typedef spat_status (*spat_study_measure)(const spat_study *study, const spat_polars *sites,
                                          const spat_context *ctx, double *values, spat_error *err);

struct spat_study {
    spat_theta_opts opts; /* with the defaults settled */
    spat_theta_null null;
    spat_context ctx;
    const spat_window *window;
    const spat_wedge *cone;
    double unit; /* the caller's angle for a radian */
    spat_polars data;
    size_t nrows;
    spat_study_measure measure;
    double half_width; /* the quartic kernel's angular bandwidth */
    size_t nodes;      /* round the cone, at which an angular density is searched */

    spat_window *sector;
    spat_simulator *simulator;
    spat_radial radial; /* the data's, for the simulator */
    spat_pool pool;
};

/* Takes the points of the types and sector that are asked for. */
spat_status spat_study_gather(spat_study *study, const spat_pattern *pattern, spat_error *err);

/* Checks an axis of the options and copies it, or else lays `steps` equal steps up to `last`. */
spat_status spat_study_axis(spat_study *study, spat_theta_axis *axis, const char *name, double last,
                            size_t steps, bool from_zero, spat_error *err);

/* Adds a zeroed column of out->nrows. NULL if memory ran out. */
double *spat_study_column(spat_study *study, spat_theta_summary *out, const char *name,
                          bool is_exact);

/* The radii of some of the data, rising. NULL if memory ran out. */
double *spat_study_radii(spat_study *study, size_t first, size_t end);

spat_status spat_study_settle_bandwidth(spat_study *study, spat_error *err);

/* The density of the data's radii at r, or else in steps out to where it ends. Unless `curvature`
 * is NULL, it gets the quartic kernel's second derivative. */
spat_status spat_study_radial(spat_study *study, spat_theta_axis r, size_t steps, spat_radial *out,
                              double **curvature, spat_error *err);

/* Sets out->trial, for the study's measure. */
spat_status spat_study_prepare_trial(spat_study *study, const double *observed,
                                     spat_theta_summary *out, spat_error *err);

typedef spat_status spat_study_summary(spat_study *study, spat_theta_summary *out, spat_error *err);
spat_study_summary spat_theta_k1, spat_theta_kstar, spat_theta_radial, spat_theta_angular,
    spat_theta_surface, spat_theta_uniformity, spat_theta_arcs, spat_theta_radii;

#endif
