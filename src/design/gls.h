/* The inside of a fit. Every method whitens the columns [X z], and solves by least squares. */
#ifndef SPAT_DESIGN_GLS_H
#define SPAT_DESIGN_GLS_H

#include "design/errors.h"
#include "design/regressors.h"
#include "design/triangle.h"
#include "spatial/gls.h"

struct spat_gls {
    spat_context ctx;
    spat_gls_opts opts;
    spat_pool pool;
    spat_errors errors;
    spat_regressors x;
    const double *value;
    double centre;   /* is taken from the values, so that they keep their digits */
    double *columns; /* [X z] */

    spat_triangle triangle; /* of the whitened columns */
    double *beta, *fitted, *residuals;
    size_t df;
    double squares; /* of the whitened residuals */
    bool known_scale;

    spat_fit covariance;
    size_t ngamma; /* coefficients of the neighbours that were fitted apart from X */
    spat_effect gamma[2];
};

/* Makes X, and room for the rest. */
spat_status spat_gls_lay_out(spat_gls *gls, const spat_additions *additions, spat_error *err);

/* Sets the columns afresh. Whiten them, and then solve. */
void spat_gls_load(spat_gls *gls);
spat_status spat_gls_solve(spat_gls *gls, spat_error *err);

/* Those two with no whitening; and with that of the errors' models. */
spat_status spat_gls_ordinary(spat_gls *gls, spat_error *err);
spat_status spat_gls_generalised(spat_gls *gls, const spat_context *ctx, spat_error *err);

/* From the ordinary fit, sets `covariance`, and fits again with it. */
spat_status spat_gls_fit_covariance(spat_gls *gls, spat_error *err);

/* The whole fit, from the laying out. */
spat_status spat_gls_papadakis(spat_gls *gls, spat_error *err);

#endif
