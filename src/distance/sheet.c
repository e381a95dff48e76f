#include "distance/sheet.h"

#include <math.h>

#include "core/memory.h"
#include "core/report.h"

#define LEEWAY 1.1 /* for the errors of measurement in the field */

const char *spat_nn_measure_name(spat_nn_measure measure)
{
    static const char *const names[] = {"x1", "x2", "x3", "y1", "y2",   "y3",
                                        "z1", "z2", "z3", "w",  "angle"};
    return names[measure];
}

void spat_sheet_free(spat_sheet *sheet)
{
    spat_pool_free(sheet->storage);
    *sheet = (spat_sheet){0};
}

const char *spat_sheet_source(const spat_sheet *sheet)
{
    return sheet->source ? sheet->source : "data";
}

size_t spat_sheet_line(const spat_sheet *sheet, size_t row)
{
    return sheet->line ? sheet->line[row] : row + 1;
}

static double measured(const spat_sheet *s, spat_nn_measure m, size_t row)
{
    return s->measured[m] ? s->measured[m][row] : NAN;
}

static spat_status check_row(const spat_sheet *s, size_t row, spat_error *err)
{
    static const spat_nn_measure rising[][2] = {{SPAT_NN_X1, SPAT_NN_X2}, {SPAT_NN_X2, SPAT_NN_X3},
                                                {SPAT_NN_X1, SPAT_NN_X3}, {SPAT_NN_Y1, SPAT_NN_Y2},
                                                {SPAT_NN_Y2, SPAT_NN_Y3}, {SPAT_NN_Y1, SPAT_NN_Y3},
                                                {SPAT_NN_Z1, SPAT_NN_Z2}, {SPAT_NN_Z2, SPAT_NN_Z3},
                                                {SPAT_NN_Z1, SPAT_NN_Z3}, {SPAT_NN_W, SPAT_NN_Z1}};
    for (spat_nn_measure m = 0; m < SPAT_NN_MEASURES; m++) {
        double value = measured(s, m, row);
        if (value < 0 || value > (m == SPAT_NN_ANGLE ? 180 : SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EINVAL,
                             "%s is %g, which is not %s; --na marks a missing value",
                             spat_nn_measure_name(m), value,
                             m == SPAT_NN_ANGLE ? "from 0 to 180 degrees" : "a distance");
    }
    for (size_t i = 0; i < sizeof rising / sizeof *rising; i++) {
        const double *near = s->measured[rising[i][0]], *far = s->measured[rising[i][1]];
        if (near && far && near[row] > far[row])
            return spat_fail(
                err, SPAT_EINVAL,
                "%s is %g and %s is %g, but the first cannot be the longer; see ppnn(1)",
                spat_nn_measure_name(rising[i][0]), near[row], spat_nn_measure_name(rising[i][1]),
                far[row]);
    }
    return SPAT_OK;
}

/* The measure that is too long for the triangle of P, Q1 and another plant, or SPAT_NN_MEASURES.
 * Every comparison with a missing value is false. */
static spat_nn_measure too_long(const spat_sheet *s, size_t row)
{
    double x1 = measured(s, SPAT_NN_X1, row), x2 = measured(s, SPAT_NN_X2, row);
    double x3 = measured(s, SPAT_NN_X3, row), w = measured(s, SPAT_NN_W, row);
    double angle = measured(s, SPAT_NN_ANGLE, row) * M_PI / 180;
    double between = hypot(x2 * cos(angle) - x1, x2 * sin(angle));
    if (x2 > LEEWAY * (x1 + fmin(w, measured(s, SPAT_NN_Z1, row))))
        return SPAT_NN_X2;
    if (x3 > LEEWAY * (x1 + measured(s, SPAT_NN_Z2, row)))
        return SPAT_NN_X3;
    return w > fmin(x1 + fmin(x2, x3), between) + (LEEWAY - 1) * (x1 + fmin(x2, x3))
               ? SPAT_NN_W
               : SPAT_NN_MEASURES;
}

/* Coarse rounding can break a triangle too, so this is no error. */
static void warn_of_triangles(const spat_sheet *s, const spat_context *ctx)
{
    size_t count = 0, first = 0;
    const char *name = "";
    for (size_t row = 0; row < s->n; row++) {
        spat_nn_measure m = too_long(s, row);
        if (m != SPAT_NN_MEASURES && !count++) {
            first = row;
            name = spat_nn_measure_name(m);
        }
    }
    if (count)
        spat_note(ctx, SPAT_WARNING,
                  "%s:%zu: %s is longer than the row's other measurements allow (%zu such row%s); "
                  "check for a slip",
                  spat_sheet_source(s), spat_sheet_line(s, first), name, count, spat_plural(count));
}

spat_status spat_sheet_check(const spat_sheet *s, const spat_context *ctx, spat_error *err)
{
    const double *angle = s->measured[SPAT_NN_ANGLE];
    double widest = 0;
    for (size_t row = 0; row < s->n; row++) {
        spat_status st = check_row(s, row, err);
        if (st != SPAT_OK) {
            spat_error_prefix(err, "%s:%zu", spat_sheet_source(s), spat_sheet_line(s, row));
            return st;
        }
        widest = angle ? fmax(widest, angle[row]) : 0;
    }
    if (s->n > 3 && widest > 0 && widest < 3.15)
        spat_note(ctx, SPAT_WARNING, "%s: no angle is above pi; they must be in degrees",
                  spat_sheet_source(s));
    warn_of_triangles(s, ctx);
    return SPAT_OK;
}

void spat_sheet_warn_of_gaps(const spat_sheet *s, spat_nn_measure measure, const spat_context *ctx)
{
    size_t count = 0, first = 0;
    for (size_t row = 0; row < s->n; row++)
        if (isnan(s->measured[measure][row]) && !count++)
            first = row;
    if (count)
        spat_note(ctx, SPAT_WARNING,
                  "%s: %s is missing in %zu of %zu rows (first at line %zu), which are left out "
                  "where it is needed",
                  spat_sheet_source(s), spat_nn_measure_name(measure), count, s->n,
                  spat_sheet_line(s, first));
}

/* Adds the lone values of x and of y, each in their order, to the n pairs in hand. */
static size_t pair_off(const double *x, const double *y, size_t rows, size_t n,
                       double *const *pairs)
{
    for (size_t i = 0, j = 0;; n++) {
        while (i < rows && (isnan(x[i]) || !isnan(y[i])))
            i++;
        while (j < rows && (isnan(y[j]) || !isnan(x[j])))
            j++;
        if (i == rows || j == rows)
            return n;
        pairs[0][n] = x[i++];
        pairs[1][n] = y[j++];
    }
}

size_t spat_sheet_gather(const spat_sheet *s, const spat_nn_measure *measures, size_t count,
                         double *const *columns)
{
    size_t n = 0;
    for (size_t row = 0; row < s->n; row++) {
        bool is_whole = true;
        for (size_t c = 0; c < count; c++)
            is_whole &= !isnan(columns[c][n] = s->measured[measures[c]][row]);
        n += is_whole;
    }
    bool is_x_and_y = count == 2 && measures[0] <= SPAT_NN_X3 && measures[1] >= SPAT_NN_Y1 &&
                      measures[1] <= SPAT_NN_Y3;
    return is_x_and_y
               ? pair_off(s->measured[measures[0]], s->measured[measures[1]], s->n, n, columns)
               : n;
}

/* Cressie's eq. 8.2.11, whose angle is twice the printed one. */
double spat_area_beyond(double x, double w)
{
    if (w >= 2 * x)
        return M_PI * (w * w - x * x);
    double angle = 2 * asin(w / (2 * x));
    return x * x * (M_PI + sin(angle) - (M_PI + angle) * cos(angle));
}

/* The w at which that area is reached. It is between those of a whole disc and of a half. */
static double distance_beyond(double x, double area)
{
    double low = sqrt(area / M_PI), high = M_SQRT2 * low;
    for (int step = 0; step < 24; step++) {
        double middle = (low + high) / 2;
        *(spat_area_beyond(x, middle) > area ? &high : &low) = middle;
    }
    return low;
}

static double empty_area(double lambda, spat_random *random)
{
    return -log1p(-spat_random_uniform(random)) / lambda;
}

static double draw(spat_nn_measure measure, double x, double lambda, spat_random *random)
{
    switch (measure) {
    case SPAT_NN_X1:
        return x;
    case SPAT_NN_X2:
        return sqrt(x * x + empty_area(lambda, random) / M_PI);
    case SPAT_NN_Y1:
        return sqrt(empty_area(lambda, random) / M_PI);
    case SPAT_NN_Z1:
        return sqrt(empty_area(lambda, random) / M_PI_2);
    case SPAT_NN_W:
        return distance_beyond(x, empty_area(lambda, random));
    case SPAT_NN_ANGLE:
        return 180 * spat_random_uniform(random);
    default:
        return NAN;
    }
}

spat_status spat_sheet_simulate(const spat_sheet *like, double lambda, spat_random *random,
                                spat_sheet *out, spat_error *err)
{
    spat_pool pool = {0};
    *out = (spat_sheet){.n = like->n};
    for (spat_nn_measure m = 0; m < SPAT_NN_MEASURES; m++)
        out->measured[m] = like->measured[m] ? SPAT_RAW(&pool, like->n, double) : NULL;
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    for (size_t row = 0; row < like->n; row++) {
        double x = sqrt(empty_area(lambda, random) / M_PI);
        for (spat_nn_measure m = 0; m < SPAT_NN_MEASURES; m++)
            if (like->measured[m])
                out->measured[m][row] =
                    isnan(like->measured[m][row]) ? NAN : draw(m, x, lambda, random);
    }
    return SPAT_OK;
}
