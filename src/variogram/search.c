/* The search for the global minimum. Ranges, shapes and angles are spread evenly over all that is
 * plausible, with the best sills at each; then every valley that shows is followed to its floor. */
#include "variogram/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"

enum { SAMPLES = 160, MOST_SAMPLES = 8000 };

static void spread(const spat_fit_problem *p, spat_attempt *trials, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        for (size_t j = p->unknowns->nsills; j < p->unknowns->n; j++) {
            const spat_unknown *u = &p->unknowns->each[j];
            double share =
                spat_even_share(k, j - p->unknowns->nsills, p->unknowns->n - p->unknowns->nsills);
            trials[k].x[j] = u->search_low + share * (u->search_high - u->search_low);
        }
        trials[k].value = p->settle(p->squares.user, trials[k].x);
    }
    spat_sort_trials(trials, n);
}

static void follow(const spat_fit_problem *p, spat_attempt t, double tolerance, spat_attempt *best)
{
    t.value = spat_minimise(&p->squares, tolerance, t.x);
    if (t.value < best->value)
        *best = t;
}

static void follow_given_start(const spat_fit_problem *p, spat_attempt t, spat_attempt *best)
{
    if (spat_unknowns_start(p->unknowns, t.x)) {
        p->settle(p->squares.user, t.x);
        follow(p, t, 1e-7, best);
    }
}

spat_status spat_fit_search(const spat_fit_problem *p, spat_attempt *best, spat_error *err)
{
    size_t dims = p->unknowns->n - p->unknowns->nsills;
    size_t n = spat_min(spat_max(SAMPLES * dims * dims, 1), MOST_SAMPLES), valleys = 4 + 6 * dims;
    spat_attempt *trials = calloc(n, sizeof *trials);
    if (!trials)
        return spat_no_memory(err);
    spread(p, trials, n);

    *best = (spat_attempt){.value = INFINITY};
    for (size_t k = 0; k < n && valleys > 0; k++)
        if (spat_heads_a_valley(p->unknowns, trials, n, k)) {
            follow(p, trials[k], 1e-7, best);
            valleys--;
        }
    follow_given_start(p, trials[0], best);
    free(trials);
    if (!isfinite(best->value))
        return spat_fail(err, SPAT_EINVAL,
                         "the criterion is infinite, because the model is zero at some lag; add a "
                         "nugget, or use --method ols");
    follow(p, *best, 0, best);
    return SPAT_OK;
}

spat_status spat_fit_choose(const spat_fit_choice *choice, const spat_model *template_model,
                            const spat_context *ctx, size_t *best, spat_error *err)
{
    double least = INFINITY, sum = INFINITY;
    *best = 0;
    if (template_model)
        return choice->fit(choice->user, 0, template_model, &sum, err);
    for (size_t i = 0; i < (choice->nclasses > 3 ? SPAT_NUSUAL : SPAT_NUSUAL - 1); i++) {
        char text[16] = "";
        spat_append(text, sizeof text, "%s%s", choice->of_blocks ? "err" : "nug",
                    strchr(spat_usual_templates[i], '+'));
        spat_model usual = {0};
        spat_status st = spat_model_extend(&usual, text, true, err);
        if (st != SPAT_OK || (st = choice->fit(choice->user, i, &usual, &sum, err)) != SPAT_OK)
            return st;
        spat_note(ctx, SPAT_DETAIL, "%s has criterion %.10g", text, sum * choice->criterion_scale);
        if (sum < least * (1 - 1e-6) - 1e-14) { /* a tie goes to the earlier and simpler family */
            least = sum;
            *best = i;
        }
    }
    return SPAT_OK;
}
