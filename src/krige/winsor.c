/* Pulls each datum toward its prediction from the rest: Cressie (1993), eq. 3.3.10. */
#include <math.h>

#include "core/report.h"
#include "geom/points.h"
#include "krige/predictor.h"

enum { LISTED = 8 };

static void edit(const spat_predictor *p, const spat_kriger *k, double *pred, const double *var)
{
    const spat_points *data = k->variables;
    size_t edited = 0, unpredicted = 0;
    char lines[160] = "";
    for (size_t i = 0; i < data->n; i++) {
        double error = spat_datum_variance(&k->field, i) - k->field.support.variance;
        double reach = p->opts.winsor * sqrt(var[i] + error), residual = data->value[i] - pred[i];
        unpredicted += isnan(residual) != 0;
        pred[i] = fabs(residual) > reach ? pred[i] + copysign(reach, residual) : data->value[i];
        if (fabs(residual) > reach && edited++ < LISTED)
            spat_append(lines, sizeof lines, "%s%zu", edited > 1 ? ", " : ", at lines ",
                        spat_points_line(data, i));
    }
    spat_note(&p->ctx, SPAT_DETAIL, "%s: %zu of %zu values were Winsorised%s%s",
              spat_points_source(data), edited, data->n, lines, edited > LISTED ? ", ..." : "");
    if (unpredicted)
        spat_note(
            &p->ctx, SPAT_WARNING,
            "%s: %zu of %zu values have no prediction from the rest, and were left as they are",
            spat_points_source(data), unpredicted, data->n);
}

/* `values` is room for the edited data on their own scale. */
static void adopt(spat_predictor *p, double *edited, double *values)
{
    spat_points *data = p->recoded.variables.of;
    for (size_t i = 0; i < data->n; i++)
        values[i] = edited[i] == data->value[i]
                        ? p->values[i]
                        : spat_transform_back(p->recoded.transforms, edited[i]);
    data->value = edited;
    p->values = values;
}

spat_status spat_predictor_winsorise(spat_predictor *p, spat_error *err)
{
    const spat_points *data = p->setup.variables;
    spat_krige_opts opts = p->opts.krige;
    opts.nblock = 0;
    opts.rule = !p->opts.robust                 ? SPAT_RULE_OPTIMAL
                : opts.rule >= SPAT_RULE_MEDIAN ? opts.rule
                                                : SPAT_RULE_MEDIAN;
    spat_kriging setup = p->setup;
    setup.whole_sites = false;
    double *pred = SPAT_RAW(&p->pool, 2 * data->n, double);
    if (!pred)
        return spat_no_memory(err);
    spat_kriger *k;
    const spat_context silent = spat_context_silent(&p->ctx);
    spat_status st = spat_kriger_make(&setup, &opts, &silent, &k, err);
    if (st == SPAT_OK &&
        (st = spat_kriger_leave_out(k, NULL, pred, pred + data->n, err)) == SPAT_OK) {
        edit(p, k, pred, pred + data->n);
        adopt(p, pred, pred + data->n);
    }
    spat_kriger_free(k);
    return st;
}
