#include "inference/potential.h"

enum { PIECES = 3, LEAST_SAMPLES = 100 };

static bool is_named(const spat_fitting *f, spat_pp_param param)
{
    return f->is_free[param] || !isnan(f->term.param[param]);
}

static size_t count_pieces(const spat_fitting *f)
{
    size_t n = 0;
    for (size_t k = 0; k < SPAT_MAX_PIECES; k++)
        if (is_named(f, spat_pp_nth(SPAT_PP_R1, k)) || is_named(f, spat_pp_nth(SPAT_PP_GAMMA1, k)))
            n = k + 1;
    return n;
}

spat_pp_param spat_core_of(const spat_fitting *f)
{
    if (f->term.kind->sampler != &spat_gibbs_sampler)
        return SPAT_PP_NONE;
    return f->term.kind->variant == SPAT_HARD_CORE ? SPAT_PP_R
           : is_named(f, SPAT_PP_HC)               ? SPAT_PP_HC
                                                   : SPAT_PP_NONE;
}

static spat_status open_pieces(spat_fitting *f, spat_error *err)
{
    const double *r = f->term.param + SPAT_PP_R1;
    size_t n = count_pieces(f);
    if (isnan(r[0])) {
        bool ends_in_range = n && f->is_free[SPAT_PP_R1 + n - 1];
        f->reads |= SPAT_READS_PIECES | SPAT_READS_DISTANCES;
        n = spat_max(n, f->opts.pieces ? f->opts.pieces : ends_in_range ? n : PIECES);
    }
    if (n > SPAT_MAX_PIECES)
        return spat_fail(err, SPAT_EOPTION, "--pieces may be at most %d", SPAT_MAX_PIECES);
    for (size_t k = 0; k < n; k++) {
        if (isnan(r[k]) != isnan(r[0]) || (k && r[k] <= r[k - 1]))
            return spat_fail(err, SPAT_EOPTION,
                             "pairpiece needs all its distances, rising, as in "
                             "pairpiece(r1=2,r2=5); or none, for equal pieces of a free range");
        if (isnan(r[k]) && f->term.param[SPAT_PP_GAMMA1 + k] == 0)
            return spat_fail(err, SPAT_EOPTION,
                             "with a factor fixed at 0, pairpiece needs its distances");
        spat_fitting_leave(f, spat_pp_nth(SPAT_PP_R1, k));
        spat_fitting_leave(f, spat_pp_nth(SPAT_PP_GAMMA1, k));
    }
    return SPAT_OK;
}

static spat_status choose_correction(spat_ppfit_opts *o, spat_error *err)
{
    bool by_chain = o->method == SPAT_PPFIT_LIKELIHOOD;
    if (!o->correction)
        o->correction = by_chain ? SPAT_CORRECTION_NONE : SPAT_CORRECTION_BORDER;
    if (o->correction == SPAT_CORRECTION_NONE || o->correction == SPAT_CORRECTION_TORUS ||
        (o->correction == SPAT_CORRECTION_BORDER && !by_chain))
        return SPAT_OK;
    return spat_fail(err, SPAT_EOPTION, "%s",
                     by_chain ? "a Monte Carlo likelihood takes --correction none or torus"
                              : "a pseudolikelihood takes --correction border, torus or none");
}

spat_status spat_potential_open(spat_fitting *f, spat_error *err)
{
    int variant = f->term.kind->variant;
    f->reads =
        SPAT_READS_CORRECTION | (f->opts.method == SPAT_PPFIT_LIKELIHOOD ? SPAT_READS_SAMPLES : 0);
    spat_fitting_leave(f, SPAT_PP_BETA);
    if (variant != SPAT_TABULATED)
        spat_fitting_leave(f, SPAT_PP_R);
    if (variant == SPAT_STRAUSS) {
        spat_fitting_leave(f, SPAT_PP_GAMMA);
        f->reads |= f->is_free[SPAT_PP_R] ? SPAT_READS_DISTANCES : 0;
    }
    if (f->term.param[SPAT_PP_HC] >= f->term.param[SPAT_PP_R])
        return spat_fail(err, SPAT_EOPTION, "hc must be below r");
    if (f->opts.samples &&
        (f->opts.samples < LEAST_SAMPLES || f->opts.samples > SPAT_MAX_SIMULATIONS))
        return spat_fail(err, SPAT_EOPTION, "--samples must be from %d to %d", LEAST_SAMPLES,
                         SPAT_MAX_SIMULATIONS);
    spat_status st = variant == SPAT_TABULATED ? open_pieces(f, err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    spat_ring_names names;
    spat_rings rings;
    spat_potential_rings(f, &names, &rings);
    for (size_t j = 1; j <= rings.n; j++)
        if (rings.factor[j] > 1 && !spat_rings_have_core(&rings))
            return spat_fail(err, SPAT_EOPTION,
                             "with %s above 1 the model does not exist without a hard core",
                             spat_pp_param_name(names.factor[j]));
    return choose_correction(&f->opts, err);
}

static void add_ring(spat_ring_names *names, spat_pp_param radius, spat_pp_param factor)
{
    names->radius[names->n++] = radius;
    names->factor[names->n] = factor;
}

void spat_potential_rings(const spat_fitting *f, spat_ring_names *names, spat_rings *rings)
{
    *names = (spat_ring_names){.factor = {SPAT_PP_BETA}};
    if (spat_core_of(f))
        add_ring(names, spat_core_of(f), SPAT_PP_NONE);
    if (f->term.kind->variant == SPAT_STRAUSS)
        add_ring(names, SPAT_PP_R, SPAT_PP_GAMMA);
    for (size_t k = 0, n = count_pieces(f); k < n; k++)
        add_ring(names, spat_pp_nth(SPAT_PP_R1, k), spat_pp_nth(SPAT_PP_GAMMA1, k));
    *rings = (spat_rings){.n = names->n};
    for (size_t j = 0; j <= names->n; j++) {
        rings->factor[j] = names->factor[j] ? f->term.param[names->factor[j]] : 0;
        rings->is_free[j] = f->is_free[names->factor[j]];
    }
    for (size_t k = 0; k < names->n; k++)
        rings->r[k] = f->term.param[names->radius[k]];
}
