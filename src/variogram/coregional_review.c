/* What a user should know about the fitted sills. */
#include <math.h>

#include "core/linalg.h"
#include "core/report.h"
#include "variogram/coregional.h"

#define NEGLIGIBLE 1e-7 /* a sill, in its scaled unit */
#define LEAST_OWN 1e-4  /* share of a variable's variance that the others must leave unexplained */

enum { K = SPAT_MAX_VARIABLES };

static bool vanishes(const spat_coregional *c, size_t term, size_t a)
{
    for (size_t b = 0; b < c->sills.order; b++)
        if (fabs(*spat_coregional_sill(c, term, a, b)) > NEGLIGIBLE)
            return false;
    return true;
}

static void clear_vanished(spat_coregional *c, size_t term, const spat_context *ctx)
{
    char names[300] = "";
    for (size_t a = 0; a < c->sills.order; a++) {
        if (!vanishes(c, term, a))
            continue;
        spat_append(names, sizeof names, "%s%s", *names ? ", " : "", c->classes->names[a]);
        for (size_t b = 0; b < c->sills.order; b++)
            *spat_coregional_sill(c, term, a, b) = 0;
    }
    const spat_family *family = spat_coregional_term(c, term)->family;
    if (*names)
        spat_note(ctx, SPAT_WARNING, "the %s of %s ended on its lower bound, 0, for %s",
                  spat_family_param_name(family, SPAT_PSILL), family->name, names);
}

/* The first of n vectors that those before it make, to within a share of its squared length; or n.
 * Their products are in the lower triangle, which is overwritten. */
static size_t first_dependent(size_t n, double *products, double share)
{
    for (size_t i = 0; i < n; i++) {
        double *row = products + i * n;
        if (i)
            spat_solve_lower(i, products + n * n, n, row);
        double own = row[i] - spat_dot(i, row, row);
        if (!(own > share * row[i]))
            return i;
        for (size_t j = 0; j <= i; j++)
            products[n * n + j * n + i] = j < i ? row[j] : sqrt(own);
    }
    return n;
}

static void check_terms_differ(const spat_coregional *c, const spat_context *ctx)
{
    double products[2 * SPAT_MAX_STRUCTURES * SPAT_MAX_STRUCTURES] = {0};
    size_t n = c->nterms, nlags = c->curves.lags.n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            products[i * n + j] = spat_dot(nlags, c->curves.gammas + c->structure_of[i] * nlags,
                                           c->curves.gammas + c->structure_of[j] * nlags);
    size_t term = first_dependent(n, products, 1e-10);
    if (term < n)
        spat_note(ctx, SPAT_WARNING,
                  "the variograms do not determine the sills of %s, as at these lags the "
                  "structures before it have the same form; use a simpler model",
                  spat_coregional_term(c, term)->family->name);
}

/* Data at common sites have a singular system just if the sum of the matrices is singular. */
static void check_variables_differ(const spat_coregional *c, const spat_context *ctx)
{
    double total[2 * K * K] = {0};
    size_t k = c->sills.order;
    for (size_t term = 0; term < c->nterms; term++)
        for (size_t a = 0; a < k; a++)
            for (size_t b = 0; b <= a; b++)
                total[a * k + b] += *spat_coregional_sill(c, term, a, b);
    size_t v = first_dependent(k, total, LEAST_OWN);
    if (v < k)
        spat_note(ctx, SPAT_WARNING,
                  "in the model %s is all but a linear function of the variables before it, so "
                  "cokriging from common sites is singular or nearly so; leave one of them out",
                  c->classes->names[v]);
}

static bool meet_at_zero(const spat_joint_classes *all, size_t a, size_t b)
{
    for (const spat_joint_class *own = all->of; own < all->of + all->n; own++)
        if (own->a == a && own->b == b && own->at_zero)
            return true;
    return false;
}

static void check_cross_nuggets(const spat_joint_classes *all, const spat_context *ctx)
{
    char pairs[300] = "";
    for (size_t a = 0; a < all->nvariables; a++)
        for (size_t b = a + 1; b < all->nvariables; b++)
            if (!meet_at_zero(all, a, b))
                spat_append(pairs, sizeof pairs, "%s%s:%s", *pairs ? ", " : "", all->names[a],
                            all->names[b]);
    if (*pairs)
        spat_note(
            ctx, SPAT_WARNING,
            "with no class at distance 0, the nugget of %s is not determined, and is taken as "
            "0 or as the other pairs imply; it matters only where the variables share a site",
            pairs);
}

void spat_coregional_review(spat_coregional *c, const spat_context *ctx)
{
    bool has_nugget = false;
    for (size_t term = 0; term < c->nterms; term++) {
        clear_vanished(c, term, ctx);
        has_nugget |= spat_coregional_term(c, term)->family->kind == SPAT_KIND_NUGGET;
    }
    if (has_nugget && c->classes->is_pseudo)
        check_cross_nuggets(c->classes, ctx);
    check_terms_differ(c, ctx);
    check_variables_differ(c, ctx);
}
