/* What a user should know about a fitted parameter before trusting it. */
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/memory.h"
#include "core/report.h"
#include "variogram/search.h"

#define UNSEEN_RANGE 10 /* times the longest lag: the variogram then shows only a slope */

static bool on_bound(const spat_fit_problem *fit, const double *x, size_t j)
{
    double near = j < fit->unknowns->nsills ? 0 : 1e-3;
    return x[j] <= fit->unknowns->lower[j] + near || x[j] >= fit->unknowns->upper[j] - near;
}

static const char *meaning_of_bound(spat_param param, bool upper)
{
    if (param == SPAT_RANGE)
        return upper ? "; the variogram reaches no sill, so remove a trend or try lin or pow"
                     : "; the structure is only a nugget at these lags";
    if (param == SPAT_RATIO && upper)
        return "; the range is no shorter across the azimuth than along it";
    return "";
}

/* The length of the part of column j of the Jacobian that the other free columns cannot make. */
static double own_effect(const spat_fit_problem *fit, const double *x, const double *jacobian,
                         size_t j)
{
    size_t m = fit->squares.nresiduals, p = 0;
    double *columns = fit->squares.work + (fit->unknowns->n + 2) * m,
           r[SPAT_MAX_UNKNOWNS * SPAT_MAX_UNKNOWNS];
    for (size_t other = 0; other < fit->unknowns->n; other++)
        if (other != j && !on_bound(fit, x, other))
            memcpy(columns + m * p++, jacobian + m * other, m * sizeof *columns);
    memcpy(columns + m * p++, jacobian + m * j, m * sizeof *columns);
    spat_orthonormalise(m, p, columns, r);
    return r[p * p - 1];
}

/* An unknown is undetermined if changing it by 1, which is by the whole height of the variogram, a
 * factor e or a right angle, moves the curve by next to nothing, or by less than half the scatter.
 */
static double least_effect(const spat_fit_problem *fit, double sum)
{
    double scatter = sqrt(sum / (double)spat_max(fit->squares.nresiduals - fit->unknowns->n, 1));
    return fmax(1e-5 * fit->height, scatter / 2);
}

void spat_fit_diagnose(const spat_fit_problem *fit, spat_attempt *best, const spat_context *ctx)
{
    double *x = best->x;
    const spat_model fitted = fit->unknowns->model;
    const double *jacobian = spat_jacobian(&fit->squares, x);
    double least = least_effect(fit, best->value);
    char undetermined[400] = "";

    for (size_t j = 0; j < fit->unknowns->n; j++) {
        const spat_unknown *u = &fit->unknowns->each[j];
        const spat_structure *s = &fitted.structures[u->structure];
        const char *name = spat_family_param_name(s->family, u->param);
        bool upper = x[j] > (fit->unknowns->lower[j] + fit->unknowns->upper[j]) / 2;
        bool sill_unseen =
            s->free[SPAT_RANGE] && s->param[SPAT_RANGE] > UNSEEN_RANGE * fit->unknowns->longest;
        if (on_bound(fit, x, j) && (j < fit->unknowns->nsills || s->param[SPAT_PSILL] > 0))
            spat_note(ctx, SPAT_WARNING, "the %s of %s ended on its %s bound, %.6g%s", name,
                      s->family->name, upper ? "upper" : "lower", s->param[u->param],
                      meaning_of_bound(u->param, upper));
        else if (on_bound(fit, x, j) || (u->param <= SPAT_RANGE && sill_unseen) ||
                 !(own_effect(fit, x, jacobian, j) *
                       (j < fit->unknowns->nsills ? fmax(x[j], 1) : 1) >
                   least))
            spat_append(undetermined, sizeof undetermined, "%sthe %s of %s",
                        *undetermined ? ", " : "", name, s->family->name);
    }
    if (*undetermined)
        spat_note(ctx, SPAT_WARNING,
                  "the variogram does not determine %s: very different values fit as well; hold a "
                  "parameter fixed, or use a simpler model or other lags",
                  undetermined);
    fit->unknowns->model = fitted;
}
