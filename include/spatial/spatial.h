/* All of libspatial. */
#ifndef SPATIAL_SPATIAL_H
#define SPATIAL_SPATIAL_H

#include "spatial/comodel.h"
#include "spatial/context.h"
#include "spatial/error.h"
#include "spatial/field.h"
#include "spatial/grid.h"
#include "spatial/interp.h"
#include "spatial/krige.h"
#include "spatial/medpolish.h"
#include "spatial/merge.h"
#include "spatial/model.h"
#include "spatial/pattern.h"
#include "spatial/patterns.h"
#include "spatial/points.h"
#include "spatial/predict.h"
#include "spatial/process.h"
#include "spatial/raster.h"
#include "spatial/read.h"
#include "spatial/results.h"
#include "spatial/shard.h"
#include "spatial/table.h"
#include "spatial/transform.h"
#include "spatial/variables.h"
#include "spatial/variogram.h"
#include "spatial/vfit.h"
#include "spatial/window.h"
#include "spatial/write.h"
#include "spatial/xval.h"

#endif
