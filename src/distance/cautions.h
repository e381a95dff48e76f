/* Warnings that the laws of theory may not hold. Each takes a settled survey. */
#ifndef SPAT_DISTANCE_CAUTIONS_H
#define SPAT_DISTANCE_CAUTIONS_H

#include "spatial/nearest.h"

double spat_window_perimeter(const spat_window *window);

/* Of Donnelly's moments, and the law of the least distance. */
void spat_caution_census(const spat_nn_survey *survey, const spat_context *ctx);

/* Of the edge, and of Byth's limits, which are lower where plants are sampled. */
void spat_caution_sample(const spat_nn_survey *survey, bool uses_plants, const spat_context *ctx);

/* Of points at the same site, by a distance from plant to plant. */
void spat_caution_coincident(const spat_sheet *sheet, spat_nn_measure measure,
                             const spat_context *ctx);

#endif
