#include "variogram/unknowns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"

#define RANGE_REACH 100 /* a range may be this many times beyond the shortest or longest lag */
#define LEAST_RATIO 1e-3

const char *const spat_usual_templates[SPAT_NUSUAL] = {"nug+sph", "nug+exp", "nug+gau", "nug+mat"};

/* Angles are in right angles, and all else but the sills is on a log scale. */
static double encode(const spat_unknowns *u, spat_param param, double value)
{
    return spat_param_is_angle(param) ? value / 90
                                      : log(param == SPAT_RANGE ? value / u->longest : value);
}

static double decode(const spat_unknowns *u, spat_param param, double x)
{
    return spat_param_is_angle(param) ? x * 90 : exp(x) * (param == SPAT_RANGE ? u->longest : 1);
}

/* The bounds, then the stretch that is searched. */
static void limits_of(const spat_unknowns *u, const spat_structure *s, spat_param param,
                      double limits[4])
{
    const spat_shape *shape = &s->family->shape;
    double start = s->param[param];
    const double table[SPAT_NPARAMS][4] = {
        [SPAT_RANGE] = {fmin(u->shortest / RANGE_REACH, start),
                        fmax(u->longest * RANGE_REACH, start), u->shortest / 3, u->longest * 4},
        [SPAT_SHAPE] = {start > 0 ? fmin(shape->fit_low, start) : shape->fit_low,
                        start > shape->fit_high ? fmin(10 * start, shape->highest)
                                                : shape->fit_high,
                        fmax(shape->fit_low, 0.2), fmax(fmin(shape->fit_high, 5), 2 * start)},
        [SPAT_AZIMUTH] = {-INFINITY, INFINITY, 0, 180},
        [SPAT_RATIO] = {fmin(LEAST_RATIO, start), 1, 0.1, 1},
        [SPAT_DIP] = {-INFINITY, INFINITY, -90, 90},
        [SPAT_RAKE] = {-INFINITY, INFINITY, -90, 90},
        [SPAT_RATIO2] = {fmin(LEAST_RATIO, start), 1, 0.02, 1}};
    memcpy(limits, table[param], sizeof table[param]);
    limits[3] = fmin(limits[3], limits[1]);
}

static void add_unknown(spat_unknowns *u, size_t structure, spat_param param)
{
    size_t j = u->n++;
    if (j >= SPAT_MAX_UNKNOWNS)
        return;
    u->each[j] = (spat_unknown){structure, param, 0, 0, NAN};
    u->lower[j] = 0;
    u->upper[j] = INFINITY;
    if (param == SPAT_PSILL)
        return;
    const spat_structure *s = &u->model.structures[structure];
    double limits[4];
    limits_of(u, s, param, limits);
    u->lower[j] = encode(u, param, limits[0]);
    u->upper[j] = encode(u, param, limits[1]);
    u->each[j] = (spat_unknown){structure, param, encode(u, param, limits[2]),
                                encode(u, param, limits[3]), encode(u, param, s->param[param])};
}

spat_status spat_unknowns_list(spat_unknowns *u, const spat_model *template_model, spat_error *err)
{
    u->model = *template_model;
    u->n = 0;
    for (size_t s = 0; s < u->model.n; s++)
        if (u->model.structures[s].free[SPAT_PSILL])
            add_unknown(u, s, SPAT_PSILL);
    u->nsills = u->n;
    /* Those that act through the distance come together, as their derivatives share their work. */
    static const spat_param order[] = {SPAT_SHAPE, SPAT_RANGE, SPAT_AZIMUTH, SPAT_RATIO,
                                       SPAT_DIP,   SPAT_RAKE,  SPAT_RATIO2};
    for (size_t s = 0; s < u->model.n; s++)
        for (size_t i = 0; i < sizeof order / sizeof *order; i++)
            if (u->model.structures[s].free[order[i]])
                add_unknown(u, s, order[i]);
    if (u->n > SPAT_MAX_UNKNOWNS)
        return spat_fail(err, SPAT_EOPTION,
                         "the model has %zu free parameters, and the limit is %d", u->n,
                         SPAT_MAX_UNKNOWNS);
    return SPAT_OK;
}

void spat_unknowns_set_shapes(spat_unknowns *u, const double *x)
{
    for (size_t j = u->nsills; j < u->n; j++) {
        const spat_unknown *own = &u->each[j];
        u->model.structures[own->structure].param[own->param] = decode(u, own->param, x[j]);
    }
}

bool spat_unknowns_start(const spat_unknowns *u, double *x)
{
    bool given = false;
    for (size_t j = u->nsills; j < u->n; j++)
        if (!isnan(u->each[j].start)) {
            x[j] = fmin(fmax(u->each[j].start, u->lower[j]), u->upper[j]);
            given = true;
        }
    return given;
}

/* Multiples of the powers of the root of g^(d+1) = g + 1 fill a cube of d dimensions evenly. */
double spat_even_share(size_t k, size_t axis, size_t dims)
{
    double g = 2;
    for (int i = 0; i < 20; i++)
        g = pow(1 + g, 1 / ((double)dims + 1));
    return fmod(0.5 + (double)k / pow(g, (double)axis + 1), 1);
}

static int by_value(const void *left, const void *right)
{
    const spat_attempt *a = left, *b = right;
    return (a->value > b->value) - (a->value < b->value);
}

void spat_sort_trials(spat_attempt *trials, size_t n)
{
    qsort(trials, n, sizeof *trials, by_value);
}

bool spat_heads_a_valley(const spat_unknowns *u, const spat_attempt *sorted, size_t n, size_t k)
{
    double dims = fmax((double)(u->n - u->nsills), 1),
           spacing = 1.7 * pow((double)n, -1 / dims) / sqrt(dims);
    for (size_t better = 0; better < k; better++) {
        double distance2 = 0;
        for (size_t j = u->nsills; j < u->n; j++) {
            double apart = (sorted[k].x[j] - sorted[better].x[j]) /
                           (u->each[j].search_high - u->each[j].search_low);
            distance2 += apart * apart;
        }
        if (distance2 < spacing * spacing)
            return false;
    }
    return true;
}

/* An axis has no sense, so half a turn changes nothing if the other angles follow it. */
static void tidy_angles(spat_structure *s)
{
    double *p = s->param;
    bool can_mirror =
        (s->free[SPAT_DIP] || p[SPAT_DIP] == 0) && (s->free[SPAT_RAKE] || p[SPAT_RAKE] == 0);
    if (s->free[SPAT_AZIMUTH]) {
        p[SPAT_AZIMUTH] -= 360 * floor(p[SPAT_AZIMUTH] / 360);
        if (p[SPAT_AZIMUTH] >= 180 && can_mirror) {
            p[SPAT_AZIMUTH] -= 180;
            p[SPAT_DIP] = -p[SPAT_DIP];
            p[SPAT_RAKE] = -p[SPAT_RAKE];
        }
    }
    if (s->free[SPAT_DIP])
        p[SPAT_DIP] = remainder(p[SPAT_DIP], 180);
    if (s->free[SPAT_RAKE])
        p[SPAT_RAKE] = remainder(p[SPAT_RAKE], 180);
}

spat_status spat_unknowns_result(const spat_unknowns *u, spat_model **out, spat_error *err)
{
    spat_model model = u->model;
    for (spat_structure *s = model.structures; s < model.structures + model.n; s++) {
        tidy_angles(s);
        memset(s->free, 0, sizeof s->free);
    }
    return spat_model_copy(&model, out, err);
}
