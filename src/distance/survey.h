/* A survey of a map, with its defaults settled, and the ways to carry it out. */
#ifndef SPAT_DISTANCE_SURVEY_H
#define SPAT_DISTANCE_SURVEY_H

#include "distance/probe.h"
#include "spatial/nearest.h"

/* Checks the survey, and that the map has `fewest` points. In *out the guard is 0 unless that is
 * the correction. */
spat_status spat_survey_settle(const spat_nn_survey *survey, size_t fewest, spat_nn_survey *out,
                               spat_error *err);

/* Fails unless the map is flat, and has a window. `job` ends a sentence. */
spat_status spat_survey_require_plane(const spat_nn_survey *survey, const char *job,
                                      spat_error *err);

/* The side of the square, or cube, that each point has to itself. */
double spat_survey_spacing(const spat_nn_survey *survey);

/* These take a settled survey. The inner region is the window less the guard. */
bool spat_survey_is_inner(const spat_nn_survey *survey, const double coords[3]);
size_t spat_survey_count_inner(const spat_nn_survey *survey);
/* The plants that the inner region would have at the map's mean intensity. */
double spat_survey_inner_plants(const spat_nn_survey *survey);
bool spat_survey_probe(const spat_nn_survey *survey, const spat_context *ctx, spat_probe *probe,
                       spat_pool *pool);

/* The same survey of simulation k: as many uniform points, which the caller releases. */
spat_status spat_survey_simulate(const spat_nn_survey *survey, size_t k, spat_random *random,
                                 spat_points *pts, spat_nn_survey *out, spat_error *err);

/* A sheet with y1 of each point, in the guard too. */
spat_status spat_survey_census(const spat_nn_survey *survey, const spat_context *ctx,
                               spat_sheet *out, spat_error *err);
/* A simulated map has none of the given plants, so as many are drawn at random. */
spat_status spat_survey_sample(const spat_nn_survey *survey, bool is_simulated, spat_random *random,
                               const spat_context *ctx, spat_sheet *out, spat_error *err);

#endif
