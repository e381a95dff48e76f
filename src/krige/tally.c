#include "krige/tally.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"

void spat_tally_add(spat_tally *tally, spat_outcome outcome, const spat_points *targets, size_t i)
{
    if (tally->counts[outcome]++ > 0)
        return;
    char *text = tally->first[outcome];
    if (targets->source && targets->line)
        snprintf(text, sizeof *tally->first, "line %zu", targets->line[i]);
    for (int d = 0; d < targets->dim && !(targets->source && targets->line); d++)
        spat_append(text, sizeof *tally->first, "%s%.10g", d ? "," : "", targets->coord[d][i]);
}

void spat_tally_merge(spat_tally *tally, const spat_tally *later)
{
    for (spat_outcome o = 0; o < SPAT_NOUTCOMES; o++) {
        if (!tally->counts[o])
            memcpy(tally->first[o], later->first[o], sizeof *tally->first);
        tally->counts[o] += later->counts[o];
    }
    if (!*tally->cause)
        memcpy(tally->cause, later->cause, sizeof tally->cause);
}

void spat_explain_conditioning(const spat_field *field, const size_t *rows, size_t n, char *text,
                               size_t size)
{
    const spat_points *data = field->data;
    size_t pair[2] = {rows[0], rows[0]};
    double closest = INFINITY, a[3], b[3];
    for (size_t i = 0; i < n; i++) {
        spat_site_of(data, rows[i], a);
        for (size_t j = 0; j < i; j++) {
            spat_site_of(data, rows[j], b);
            double distance = spat_site_distance(data->sphere_radius, a, b);
            if (distance < closest &&
                !(data->error && distance == 0 &&
                  data->error[rows[i]] + data->error[rows[j]] > 0) &&
                !(field->variable && field->variable[rows[i]] != field->variable[rows[j]])) {
                closest = distance;
                pair[0] = spat_min(rows[i], rows[j]);
                pair[1] = spat_max(rows[i], rows[j]);
            }
        }
    }
    snprintf(text, size,
             "%sthe model is too smooth or too long in range, with too small a nugget, for sites "
             "this close (those of lines "
             "%zu and %zu are %.3g apart); add a nugget such as nug(%.1g), use a rougher model, or "
             "merge such sites",
             field->variable ? "some of the variables determine another, or " : "",
             spat_points_line(data, pair[0]), spat_points_line(data, pair[1]), closest,
             1e-4 * spat_field_scale(field));
}

spat_status spat_tally_report(const spat_tally *tally, bool is_part, const spat_context *ctx,
                              spat_error *err)
{
    static const char *const problems[SPAT_NOUTCOMES] = {
        [SPAT_DOUBTFUL] = "the kriging system is ill-conditioned, so that fewer than 6 digits are "
                          "certain: ",
        [SPAT_NO_SITE] = "a coordinate or covariate is missing",
        [SPAT_TOO_FEW] = "there are too few neighbours; raise --radius or lower --nmin",
        [SPAT_NO_DRIFT] = "the neighbours are too few or too much in line to determine the trend; "
                          "take more of them, or a simpler trend",
        [SPAT_NO_SPREAD] =
            "no weights give the prediction the target's variance, as the data are out of range or "
            "their mean is too uncertain; leave out --rule constrained there",
        [SPAT_SINGULAR] = "the kriging system is singular or too ill-conditioned to solve: "};
    const size_t *counts = tally->counts;
    size_t total = 0;
    for (spat_outcome o = 0; o < SPAT_NOUTCOMES; o++)
        total += counts[o];
    bool none = !is_part && spat_tally_predicted(tally) == 0;
    spat_outcome fatal = counts[SPAT_SINGULAR] ? SPAT_SINGULAR : SPAT_NO_DRIFT;

    spat_status st = SPAT_OK;
    for (spat_outcome o = SPAT_DOUBTFUL; o < SPAT_NOUTCOMES; o++) {
        if (!counts[o])
            continue;
        spat_error text = {0};
        spat_append(text.msg, sizeof text.msg, "%zu of %zu target%s %s %s (first at %s): %s%s",
                    counts[o], total, spat_plural(total), counts[o] == 1 ? "has" : "have",
                    o == SPAT_DOUBTFUL ? "a doubtful prediction" : "no prediction", tally->first[o],
                    problems[o], o == SPAT_DOUBTFUL || o == SPAT_SINGULAR ? tally->cause : "");
        if (none && o == fatal)
            st = spat_fail(err, SPAT_ESINGULAR, "%s", text.msg);
        else
            spat_note(ctx, SPAT_WARNING, "%s", text.msg);
    }
    return st;
}
