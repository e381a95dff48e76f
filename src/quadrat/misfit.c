/* Observed against expected frequencies. */
#include <math.h>

#include "core/report.h"
#include "quadrat/likelihood.h"
#include "quadrat/tails.h"

static void add_class(spat_misfit *m, double observed, double expected)
{
    m->pearson += (observed - expected) * (observed - expected) / expected;
    m->nclasses++;
}

/* From 0 upwards, a class ends as soon as it expects enough, if the rest do too. */
spat_misfit spat_law_misfit(const spat_law *law, const spat_frequencies *f, double least)
{
    spat_misfit m = {0};
    double n = spat_total(f->of, f->top + 1), observed = 0, expected = 0;
    double observed_left = n, expected_left = n; /* from the open class on */
    size_t reach = spat_law_reach(law);
    for (size_t x = 0; x <= reach && expected_left - expected >= least; x++) {
        observed += x <= f->top ? f->of[x] : 0;
        expected += n * exp(spat_law_log(law, (double)x, NULL));
        if (expected < least || expected_left - expected < least)
            continue;
        add_class(&m, observed, expected);
        observed_left -= observed;
        expected_left -= expected;
        observed = expected = 0;
    }
    add_class(&m, observed_left, expected_left);
    for (size_t x = 0; x <= f->top; x++)
        if (f->of[x] > 0)
            m.deviance += 2 * f->of[x] * (log(f->of[x] / n) - spat_law_log(law, (double)x, NULL));
    return m;
}

double spat_misfit_p(const spat_analysis *a, const spat_law *law, const spat_misfit *misfit,
                     double *df)
{
    bool nu_is_fitted = law->kind == SPAT_LAW_POISBINOM && !a->opts.nu;
    double left = misfit->nclasses - 2 - (law->kind != SPAT_LAW_POISSON) - nu_is_fitted;
    *df = left > 0 ? left : NAN;
    if (!a->opts.nsim && left <= 0)
        spat_note(a->ctx, SPAT_WARNING,
                  "too few classes are left after pooling for a chi-square test of the fit, so its "
                  "p is NA; give --nsim");
    else if (!a->opts.nsim && (left < 2 || a->opts.least_expected < 1))
        spat_note(a->ctx, SPAT_WARNING,
                  "the expected frequencies are too small, or their classes too few, to trust the "
                  "chi-square test of the fit; give --nsim");
    return left > 0 ? spat_chisq_p(SPAT_SIDE_ABOVE, misfit->pearson, left) : NAN;
}
