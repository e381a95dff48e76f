#include "quadrat/tails.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define MANY_DF 200000 /* from here the cube root is normal to seven places */

double spat_ratio_p(spat_side side, double ratio, double df, double below_df)
{
    if (df > MANY_DF) { /* Wilson and Hilferty's approximation, in Paulson's form */
        double root = cbrt(ratio), above = 2 / (9 * df), below = 2 / (9 * below_df);
        double z = ((1 - below) * root - (1 - above)) / sqrt(above + below * root * root);
        return spat_sided_p(side, gsl_cdf_ugaussian_P(z), gsl_cdf_ugaussian_Q(z));
    }
    if (isinf(below_df))
        return spat_sided_p(side, gsl_cdf_chisq_P(ratio * df, df), gsl_cdf_chisq_Q(ratio * df, df));
    return spat_sided_p(side, gsl_cdf_fdist_P(ratio, df, below_df),
                        gsl_cdf_fdist_Q(ratio, df, below_df));
}

double spat_ratio_quantile(double chance, double df, double below_df)
{
    double high = 16 / sqrt(df), low = -high; /* logs that enclose it */
    for (int halving = 0; halving < 48; halving++) {
        double middle = (low + high) / 2;
        if (spat_ratio_p(SPAT_SIDE_BELOW, exp(middle), df, below_df) < chance)
            low = middle;
        else
            high = middle;
    }
    return exp(low);
}

double spat_chisq_p(spat_side side, double statistic, double df)
{
    return spat_ratio_p(side, statistic / df, df, INFINITY);
}
