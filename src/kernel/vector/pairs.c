/* The pairs of two tiles. A point and a tile's box leave few classes possible, so each class is
 * summed under a mask in registers, with nothing scattered. */
#include "core/order.h"
#include "kernel/vector/exports.h"

enum {
    VECTORS = SPAT_TILE / LANES,
    MASKED_CLASSES = 2 * LANES /* with more classes to a row, scattering is the cheaper */
};

#define NO_PAIR 1e300

/* What a loop is specialised for. */
typedef struct {
    int dim;
    spat_pair_statistic statistic;
    bool plain; /* two different tiles, no cone and no sphere */
} variant;

typedef struct {
    vec d2, dist, statistic, lag[3];
} pairs;

/* Turns a chord into its components east and north at its midpoint. */
INLINE void level_chord(const vec site[3], vec lag[3])
{
    const vec tiny = splat(1e-200);
    vec middle[3] = {site[0] + 0.5 * lag[0], site[1] + 0.5 * lag[1], site[2] + 0.5 * lag[2]};
    vec from_axis2 = vmax(length2(middle, 2), tiny);
    lag[0] = (middle[0] * lag[1] - middle[1] * lag[0]) / exact_sqrt(from_axis2);
    lag[1] = lag[2] * exact_sqrt(length2(middle, 3) / from_axis2);
    lag[2] = splat(0);
}

INLINE mask in_cone(const spat_cone *cone, const vec lag[3], int dim)
{
    vec across[3] = {component(cone->axes[1], lag, dim), splat(0), splat(0)};
    if (dim == 3)
        across[1] = component(cone->axes[2], lag, dim);
    vec across2 = length2(across, 2);
    vec along = component(cone->axes[0], lag, dim),
        allowed = vabs(along) * cone->sine + cone->slack;
    mask inside = at_most(across2 * (cone->cosine * cone->cosine), allowed * allowed) &
                  at_most(across2, splat(cone->width2));
    if (cone->is_single)
        inside &= at_most(splat(-cone->slack), along);
    return inside;
}

/* Point i of tile a with vector v of tile b. */
INLINE pairs pairs_at(variant how, const spat_pair_rule *rule, const spat_tile *a, size_t i,
                      const spat_tile *b, size_t v, bool want_lag)
{
    pairs p;
    vec site[3];
    UNROLL
    for (int d = 0; d < 3; d++) {
        site[d] = splat(d < how.dim ? a->coord[d][i] : 0);
        p.lag[d] = splat(0);
        if (d < how.dim)
            p.lag[d] = ((const vec *)b->coord[d])[v] - site[d];
    }
    p.d2 = length2(p.lag, how.dim);
    if (v % 2) /* the divider and the multipliers work side by side */
        p.dist = vsqrt(p.d2);
    else
        p.dist = exact_sqrt(p.d2);

    vec own = splat(a->value[i]), other = ((const vec *)b->value)[v], difference = own - other;
    if (how.statistic == SPAT_PAIR_SQUARE)
        p.statistic = difference * difference;
    else if (how.statistic == SPAT_PAIR_ROOT)
        p.statistic = vsqrt(vabs(difference));
    else
        p.statistic = own * other;
    if (how.plain)
        return p;

    if (how.dim == 3 && rule->sphere_radius > 0) {
        vec stretch = arc_over_chord(p.d2, rule->sphere_radius);
        p.dist *= stretch;
        if (rule->cone || want_lag)
            level_chord(site, p.lag);
        if (want_lag) {
            p.lag[0] *= stretch;
            p.lag[1] *= stretch;
        }
    }
    if (rule->cone)
        p.d2 = choose(in_cone(rule->cone, p.lag, how.dim), p.d2, splat(NO_PAIR));
    if (a->value == b->value) {
        mask later = less(splat((double)i), lane_numbers() + (double)(v * LANES));
        p.d2 = choose(later, p.d2, splat(NO_PAIR));
    }
    return p;
}

/* A class's number plus one is the number of limits below the squared distance. */
typedef struct {
    size_t first, last;
} class_span;

/* For each point of tile a, the span of classes that its pairs with a box can fall in. */
INLINE void bound_rows(int dim, const spat_pair_rule *rule, const spat_tile *a, const spat_box *box,
                       double first[SPAT_TILE], double last[SPAT_TILE])
{
    size_t nlimits = rule->nclasses + 1;
    class_span all = {spat_count_below(rule->limits2, nlimits, spat_box_gap2(a->box, box)),
                      spat_count_below(rule->limits2, nlimits, spat_box_span2(a->box, box))};
    for (size_t v = 0; v < VECTORS; v++) {
        vec gap[3], span[3];
        UNROLL
        for (int d = 0; d < 3; d++) {
            vec x = d < dim ? ((const vec *)a->coord[d])[v] : splat(0);
            gap[d] = vmax(vmax(box->low[d] - x, x - box->high[d]), splat(0));
            span[d] = vmax(box->high[d] - x, x - box->low[d]);
        }
        vec gap2 = length2(gap, dim), span2 = length2(span, dim);
        vec low = splat((double)all.first), high = low;
        for (size_t c = all.first; c < all.last; c++) {
            low = add_where(less(splat(rule->limits2[c]), gap2), low, splat(1));
            high = add_where(less(splat(rule->limits2[c]), span2), high, splat(1));
        }
        ((vec *)first)[v] = low;
        ((vec *)last)[v] = high;
    }
}

static void scatter_row(const spat_pair_rule *rule, class_span span, const double *d2,
                        const double *dist, const double *statistic, double *sums)
{
    const double *limits2 = rule->limits2, last = (double)span.last - 1;
    for (size_t j = 0; j < SPAT_TILE; j++) {
        if (d2[j] > limits2[span.last])
            continue;
        double guess = dist[j] * rule->classes_per_unit;
        size_t slot = (size_t)(int)(guess < last ? guess : last) + 1;
        if (!(limits2[slot - 1] < d2[j] && d2[j] <= limits2[slot]))
            slot =
                span.first + spat_count_below(limits2 + span.first, span.last - span.first, d2[j]);
        double *own = sums + (slot - 1) * 3 * LANES + j % LANES;
        own[0] += 1;
        own[LANES] += dist[j];
        own[2 * LANES] += statistic[j];
    }
}

INLINE void sum_tiles(variant how, const spat_pair_rule *rule_in, const spat_tile *a_in,
                      const spat_tile *b_in, double *sums)
{
    /* Copies tell the compiler that writing the sums changes none of these. */
    const spat_pair_rule rule = *rule_in;
    const spat_tile a = *a_in, b = *b_in;
    double first[SPAT_TILE], last[SPAT_TILE];
    bound_rows(how.dim, &rule, &a, b.box, first, last);

    for (size_t i = 0; i < a.n; i++) {
        class_span span = {(size_t)(int)first[i], (size_t)(int)last[i]};
        span.last = span.last < rule.nclasses ? span.last : rule.nclasses;
        if (span.first > span.last)
            continue;
        vec d2[VECTORS], dist[VECTORS], statistic[VECTORS];
        UNROLL
        for (size_t v = 0; v < VECTORS; v++) {
            pairs p = pairs_at(how, &rule, &a, i, &b, v, false);
            d2[v] = p.d2;
            dist[v] = p.dist;
            statistic[v] = p.statistic;
        }
        if (span.last - span.first >= MASKED_CLASSES) {
            scatter_row(&rule, span, (double *)d2, (double *)dist, (double *)statistic, sums);
            continue;
        }
        for (size_t slot = span.first; slot <= span.last; slot++) {
            vec lower = splat(rule.limits2[slot - 1]), upper = splat(rule.limits2[slot]);
            vec *own = (vec *)sums + (slot - 1) * 3;
            vec count = splat(0), dist_sum = count, statistic_sum = count;
            UNROLL
            for (size_t v = 0; v < VECTORS; v++) {
                mask inside = between(d2[v], lower, upper);
                count = add_where(inside, count, splat(1));
                dist_sum = add_where(inside, dist_sum, dist[v]);
                statistic_sum = add_where(inside, statistic_sum, statistic[v]);
            }
            own[0] += count;
            own[1] += dist_sum;
            own[2] += statistic_sum;
        }
    }
}

void KERNEL(pair_sums)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                       double *sums)
{
    bool plain = !rule->cone && !(rule->sphere_radius > 0) && a->value != b->value;
    if (rule->dim == 3)
        sum_tiles((variant){3, rule->statistic, plain}, rule, a, b, sums);
    else if (plain && rule->statistic == SPAT_PAIR_SQUARE)
        sum_tiles((variant){2, SPAT_PAIR_SQUARE, true}, rule, a, b, sums);
    else
        sum_tiles((variant){2, rule->statistic, plain}, rule, a, b, sums);
}

size_t KERNEL(pair_values)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                           double lower2, double upper2, double *out)
{
    const variant how = {rule->dim, rule->statistic, false};
    size_t count = 0;
    for (size_t i = 0; i < a->n; i++)
        for (size_t v = 0; v < VECTORS; v++) {
            pairs p = pairs_at(how, rule, a, i, b, v, false);
            mask inside = between(p.d2, splat(lower2), splat(upper2));
            count += store_where(inside, out + count, (bitvec)p.statistic);
        }
    return count;
}

void KERNEL(pair_row)(const spat_pair_rule *rule, const spat_tile *a, size_t i, const spat_tile *b,
                      spat_pair_row *row)
{
    const variant how = {rule->dim, rule->statistic, false};
    for (size_t v = 0; v < VECTORS; v++) {
        pairs p = pairs_at(how, rule, a, i, b, v, !rule->cone);
        ((vec *)row->d2)[v] = p.d2;
        ((vec *)row->dist)[v] = p.dist;
        ((vec *)row->statistic)[v] = p.statistic;
        for (int d = 0; d < 3; d++)
            ((vec *)row->lag[d])[v] = p.lag[d];
    }
}
