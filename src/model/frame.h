/* The frame in which a model's main structure is isotropic. */
#ifndef SPAT_MODEL_FRAME_H
#define SPAT_MODEL_FRAME_H

#include "geom/kdtree.h"
#include "spatial/model.h"

/* The major axis is the frame's y. Returns the structure's least ratio; if that is 1, there is no
 * need of a frame, and it is not set. */
double spat_model_frame(const spat_model *model, const spat_points *pts, spat_frame *frame);

#endif
