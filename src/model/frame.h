/* The frame in which a model's main structure is isotropic. */
#ifndef SPAT_MODEL_FRAME_H
#define SPAT_MODEL_FRAME_H

#include "geom/kdtree.h"
#include "spatial/model.h"

/* The major axis is the frame's y. Returns the structure's least ratio; if that is 1, there is no
 * need of a frame, and it is not set. */
double spat_model_frame(const spat_model *model, const spat_points *pts, spat_frame *frame);

/* The same for the structure that varies most between neighbours. A longer one may have the larger
 * sill, but its directions say little about which near points matter. */
double spat_model_near_frame(const spat_model *model, const spat_points *pts, spat_frame *frame);

#endif
