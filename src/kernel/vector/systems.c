/* Kriging systems side by side, one to a lane. The method is that of krige/system.h: factor the
 * covariances as L L', whiten the other sides with L, and orthonormalise the drift. A lane's result
 * does not depend on what the other lanes hold. */
#include "core/linalg.h"
#include "core/memory.h"
#include "kernel/vector/cholesky.h"

/* The sides of a batch. */
INLINE vec *to_target(const spat_systems *s)
{
    return (vec *)s->sides;
}

INLINE vec *values(const spat_systems *s)
{
    return to_target(s) + s->n;
}

INLINE vec *drift(const spat_systems *s)
{
    return values(s) + s->n;
}

INLINE mask is_neighbour(const spat_systems *s, size_t i)
{
    return less(splat((double)i), *(const vec *)s->count);
}

/* Each lane's entry of a list by variable. Products with ones and zeros choose it exactly. */
INLINE vec of_member(const vec *member, const vec *list, size_t nvariables)
{
    vec entry = vfma(member[1], list[1], member[0] * list[0]);
    for (size_t v = 2; v < nvariables; v++)
        entry = vfma(member[v], list[v], entry);
    return entry;
}

/* A nugget is between few pairs, which the first coordinate all but picks out. */
static void add_shared_nugget(const spat_systems *s, const vec site[3], const vec *sills, size_t n,
                              vec *out)
{
    const size_t width = s->coregion->nvariables;
    const vec *x = (const vec *)s->sites[0], *y = (const vec *)s->sites[1],
              *z = (const vec *)s->sites[2];
    for (size_t j = 0; j < n; j++) {
        vec dx = x[j] - site[0];
        if (!any(at_most(dx * dx, splat(0))))
            continue;
        mask same = at_most(length2((vec[]){dx, y[j] - site[1], z[j] - site[2]}, 3), splat(0));
        out[j] =
            add_where(same, out[j], of_member((const vec *)s->members + j * width, sills, width));
    }
}

/* Adds weight times the covariances of a site with the first n neighbours. `member` says which
 * variable it is. */
static void add_coregion(const spat_systems *s, const batch *b, const vec site[3],
                         const vec *member, bool nugget, double weight, size_t n, vec *out)
{
    const spat_coregion *c = s->coregion;
    const size_t width = c->nvariables;
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    for (size_t term = 0; term < c->nterms; term++) {
        vec sills[SPAT_MAX_COREGION];
        for (size_t v = 0; v < width; v++) {
            sills[v] = splat(0);
            for (size_t w = 0; w < width; w++)
                sills[v] = vfma(member[w], splat(weight * c->sills[term][v][w]), sills[v]);
        }
        if (c->terms[term].nparts == 0) {
            add_shared_nugget(s, site, sills, nugget ? n : 0, out);
            continue;
        }
        KERNEL(covariance_vectors)(&c->terms[term], false, site, sites, n, b->scratch);
        const vec *others = (const vec *)s->members;
        for (size_t j = 0; j < n; j++)
            out[j] = vfma(of_member(others + j * width, sills, width), b->scratch[j], out[j]);
    }
}

static void fill_data(const spat_covariance *cov, const spat_systems *s, const batch *b)
{
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    if (!s->coregion)
        KERNEL(covariance_triangle)(cov, s->shared_sites, sites, b->n, b->triangle);
    for (size_t i = 1; s->coregion && i < b->n; i++)
        add_coregion(s, b, (vec[]){sites[0][i], sites[1][i], sites[2][i]},
                     (const vec *)s->members + i * s->coregion->nvariables, true, 1, i,
                     memset(row_of(b, i), 0, i * sizeof(vec)));
    for (size_t i = 0; i < b->n; i++)
        b->diagonal[i] = s->variances ? ((const vec *)s->variances)[i]
                                      : splat(cov->sill + cov->nugget + cov->error);
}

static void fill_target(const spat_covariance *cov, const spat_systems *s, const batch *b)
{
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    memset(to_target(s), 0, b->n * sizeof(vec));
    for (size_t q = 0; q < s->nnodes; q++) {
        const vec node[3] = {((const vec *)s->nodes[0])[q], ((const vec *)s->nodes[1])[q],
                             ((const vec *)s->nodes[2])[q]};
        if (s->coregion) {
            add_coregion(s, b, node, (vec[SPAT_MAX_COREGION]){splat(1)}, !s->is_block,
                         s->node_weights[q], b->n, to_target(s));
            continue;
        }
        KERNEL(covariance_vectors)(cov, !s->is_block, node, sites, b->n, b->scratch);
        for (size_t i = 0; i < b->n; i++)
            to_target(s)[i] += s->node_weights[q] * b->scratch[i];
    }
}

/* Turns minus gamma into the covariance of increments from the first site, as krige/anchors.h
 * explains, and returns the target's variance in those terms. */
static vec anchor(const spat_systems *s, const batch *b, vec target_variance)
{
    vec *first = b->scratch, own = b->diagonal[0], level = splat(0);
    first[0] = own;
    for (size_t i = 1; i < b->n; i++) {
        first[i] = row_of(b, i)[0];
        level = add_where(is_neighbour(s, i), level, own - first[i]);
    }
    level = choose(less(splat(0), level), level / *(const vec *)s->count, splat(1)) + own;
    vec target_first = to_target(s)[0];
    for (size_t i = 0; i < b->n; i++) {
        vec *row = row_of(b, i), shift = level - first[i];
        for (size_t j = 0; j < i; j++)
            row[j] += shift - first[j];
        b->diagonal[i] += shift - first[i];
        to_target(s)[i] += shift - target_first;
    }
    return target_variance + level - 2 * target_first;
}

/* Gives each lane's padding the rows of a diagonal matrix, which adds only exact zeros. */
static void blank_padding(const spat_systems *s, const batch *b)
{
    for (size_t i = 1; i < b->n; i++) {
        if (!any(at_most(*(const vec *)s->count, splat((double)i))))
            continue;
        mask real = is_neighbour(s, i);
        vec *row = row_of(b, i);
        for (size_t j = 0; j < i; j++)
            row[j] = choose(real, row[j], splat(0));
        b->diagonal[i] = choose(real, b->diagonal[i], b->diagonal[0]);
        to_target(s)[i] = choose(real, to_target(s)[i], splat(0));
    }
}

/* Pivots can overstate the least eigenvalue by many orders. So solve L y = e with signs in e that
 * make y grow, then L' x = y: |y|^2 / |x|^2 is then near it, as in LINPACK's estimate. */
static vec least_eigenvalue(const spat_systems *s, const batch *b)
{
    vec *x = b->scratch;
    for (size_t i = 0; i < b->n; i++) {
        const vec *row = row_of(b, i);
        vec sum = splat(0);
        for (size_t j = 0; j < i; j++)
            sum = vfma(-row[j], x[j], sum);
        sum += choose(less(sum, splat(0)), splat(-1), splat(1));
        x[i] = choose(is_neighbour(s, i), sum * b->reciprocal[i], splat(0));
    }
    vec halfway = dot(b->n, x, x) * b->reciprocal[0] * b->reciprocal[0];
    for (size_t i = b->n; i-- > 0;) {
        const vec *row = row_of(b, i);
        vec solved = x[i] * b->reciprocal[i];
        x[i] = solved * b->reciprocal[0]; /* this scale keeps the squares finite for any sill */
        for (size_t j = 0; j < i; j++)
            x[j] = vfma(-row[j], solved, x[j]);
    }
    return halfway / dot(b->n, x, x);
}

/* Orthonormalises the whitened drift term by term, adding each one's share to the results. */
static void add_drift(const spat_systems *s, const batch *b, vec *pred, vec *var)
{
    const vec zero = splat(0);
    vec *wanted = (vec *)s->target_drift, estimable = splat(1);
    vec multiplier = zero, mean = zero, mean_var = zero;
    for (size_t j = 0; j < s->nterms; j++) {
        vec *column = drift(s) + j * b->n, before = dot(b->n, column, column);
        vec magnitude = vabs(wanted[j]);
        for (size_t step = 0; step < 2 * j; step++) { /* twice over, to remove the rounding */
            const vec *earlier = drift(s) + step % j * b->n;
            vec along = dot(b->n, earlier, column);
            for (size_t i = 0; i < b->n; i++)
                column[i] = vfma(-along, earlier[i], column[i]);
            wanted[j] -= along * wanted[step % j];
            magnitude += vabs(along * wanted[step % j]);
        }
        vec after = j ? dot(b->n, column, column) : before;
        mask independent = less(SPAT_DEPENDENT * SPAT_DEPENDENT * before, after);
        mask implied = at_most(vabs(wanted[j]), SPAT_DEPENDENT * magnitude);
        estimable = choose(independent | implied, estimable, zero);
        vec scale = choose(independent, vrsqrt(after), zero);
        for (size_t i = 0; i < b->n; i++)
            column[i] *= scale;
        wanted[j] *= scale;

        vec unmet = wanted[j] - dot(b->n, column, to_target(s));
        vec along = dot(b->n, column, values(s));
        *pred = vfma(unmet, along, *pred);
        *var = vfma(unmet, unmet, *var);
        multiplier = vfma(unmet, wanted[j], multiplier);
        mean = vfma(wanted[j], along, mean);
        mean_var = vfma(wanted[j], wanted[j], mean_var);
    }
    *(vec *)s->multiplier = multiplier;
    *(vec *)s->mean = mean;
    *(vec *)s->mean_var = mean_var;
    *(vec *)s->estimable = estimable;
}

void KERNEL(solve_systems)(const spat_covariance *cov, spat_systems *s)
{
    const size_t n = s->n;
    const batch b = batch_in(s->work, n);

    fill_data(cov, s, &b);
    fill_target(cov, s, &b);
    vec var = *(const vec *)s->target_variance;
    if (!cov->bounded)
        var = anchor(s, &b, var);
    if (s->ragged)
        blank_padding(s, &b);
    vec trace = splat(0);
    for (size_t i = 0; i < n; i++)
        trace = add_where(is_neighbour(s, i), trace, b.diagonal[i]);

    vec least = factor(&b, 1e-30);
    if (s->estimate_condition)
        least = vmin(least_eigenvalue(s, &b), least);
    *(vec *)s->condition = choose(less(splat(0), least), trace / least, splat(INFINITY));

    for (vec *side = to_target(s); side < drift(s) + s->nterms * n; side += BLOCK * n)
        substitute(&b, (vec *[]){side, side + n, side + 2 * n, side + 3 * n}, n);
    vec pred = dot(n, to_target(s), values(s));
    var -= dot(n, to_target(s), to_target(s));
    add_drift(s, &b, &pred, &var);
    *(vec *)s->pred = pred;
    *(vec *)s->var = var;
}
