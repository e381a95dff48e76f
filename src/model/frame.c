#include "model/frame.h"

#include <math.h>

#include "geom/metric.h"
#include "geom/points.h"
#include "model/model.h"

/* The structure that is worth the most across the data. */
static const spat_structure *main_structure(const spat_model *model, double extent)
{
    const spat_structure *main = NULL;
    double most = 0;
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        if (!s->family->semivariance || s->is_factor)
            continue;
        double worth = s->param[SPAT_PSILL];
        if (s->family->kind == SPAT_KIND_UNBOUNDED)
            worth *= s->family->semivariance(extent, s->param[SPAT_SHAPE]);
        if (worth > most) {
            most = worth;
            main = s;
        }
    }
    return main;
}

double spat_model_frame(const spat_model *model, const spat_points *pts, spat_frame *frame)
{
    const spat_structure *main = main_structure(model, spat_diagonal(pts));
    double least_ratio = main ? fmin(main->param[SPAT_RATIO], main->param[SPAT_RATIO2]) : 1;
    if (least_ratio == 1)
        return 1;
    double map[3][3];
    spat_structure_map(main, map);
    spat_box box = spat_points_bounds(pts);
    for (int d = 0; d < 3; d++) {
        frame->origin[d] = box.low[d];
        frame->map[0][d] = map[1][d];
        frame->map[1][d] = map[0][d];
        frame->map[2][d] = map[2][d];
    }
    return least_ratio;
}
