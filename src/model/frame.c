#include "model/frame.h"

#include <math.h>

#include "geom/metric.h"
#include "geom/points.h"
#include "model/model.h"

/* Its semivariance across the data, or at a distance in a middling direction. */
static double worth(const spat_structure *s, const spat_points *pts, bool near)
{
    const double *p = s->param;
    bool bounded = s->family->kind == SPAT_KIND_BOUNDED;
    if (bounded && !near)
        return p[SPAT_PSILL];
    double h = spat_diagonal(pts) / (bounded ? p[SPAT_RANGE] : 1);
    if (near)
        h /= pow((double)pts->n * p[SPAT_RATIO] * p[SPAT_RATIO2], 1.0 / pts->dim);
    return p[SPAT_PSILL] * spat_family_growth(s->family, h, p[SPAT_SHAPE]);
}

static double find_frame(const spat_model *model, const spat_points *pts, bool near,
                         spat_frame *frame)
{
    const spat_structure *main = NULL;
    double most = 0;
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        double own = s->family->semivariance && !s->is_factor ? worth(s, pts, near) : 0;
        main = own > most ? s : main;
        most = fmax(most, own);
    }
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

double spat_model_frame(const spat_model *model, const spat_points *pts, spat_frame *frame)
{
    return find_frame(model, pts, false, frame);
}

double spat_model_near_frame(const spat_model *model, const spat_points *pts, spat_frame *frame)
{
    return find_frame(model, pts, true, frame);
}
