/* Chi-square and F on up to millions of degrees of freedom, where GSL's chances are out by up to 3%
 * and its quantiles fail without a word. */
#ifndef SPAT_QUADRAT_TAILS_H
#define SPAT_QUADRAT_TAILS_H

#include "spatial/trial.h"

/* Of chi-square over its degrees of freedom if `below_df` is infinite, and else of F. */
double spat_ratio_p(spat_side side, double ratio, double df, double below_df);
/* For a chance from 0.001 to 0.999. */
double spat_ratio_quantile(double chance, double df, double below_df);

double spat_chisq_p(spat_side side, double statistic, double df);

#endif
