/* Covariances from one site to many. Short loops, each doing one thing to a run of vectors, keep
 * many of their long chains of arithmetic in flight at once. */
#include "core/memory.h"
#include "kernel/vector/exports.h"

enum { RUN = SPAT_MOST_IN_LANES }; /* vectors */

/* The n lags from each site of a span to the first `width` of the others, or with a width of 0, to
 * as many as its own number. */
typedef struct {
    const vec *sites[3], *others[3];
    size_t first, end, width, n;
    bool alike; /* all are rounded alike, so that a site's value owes nothing to its place */
} lags;

typedef enum { PLAIN, ON_SPHERE, TURNED, CITY_BLOCK } metric;

INLINE vec scaled_length2(metric how, const spat_covariance_part *part, double sphere_radius,
                          const vec lag[3], int dim)
{
    if (how == PLAIN || how == ON_SPHERE) {
        vec d2 = length2(lag, dim), stretch = splat(1);
        if (how == ON_SPHERE)
            stretch = arc_over_chord(d2, sphere_radius);
        return d2 * (stretch * stretch * part->scale2);
    }
    vec turned[3] = {{0}};
    UNROLL
    for (int d = 0; d < dim; d++)
        turned[d] = component(part->map[d], lag, dim);
    vec walk = vabs(turned[0]) + vabs(turned[1]) + vabs(turned[2]);
    if (how == CITY_BLOCK)
        return walk * walk;
    return length2(turned, dim);
}

INLINE void measure(metric how, const spat_covariance_part *part, double sphere_radius, lags run,
                    int dim, vec *restrict u)
{
    for (size_t i = run.first; i < run.end; i++)
        for (size_t j = 0; j < (run.width ? run.width : i); j++) {
            vec lag[3] = {{0}};
            UNROLL
            for (int d = 0; d < dim; d++)
                lag[d] = run.others[d][j] - run.sites[d][i];
            *u++ = scaled_length2(how, part, sphere_radius, lag, dim);
        }
}

/* The squared lengths of the lags, in units of the part's range. */
static void scaled_distances(const spat_covariance *cov, const spat_covariance_part *part,
                             const lags *run, vec *u)
{
    metric turned = part->city_block ? CITY_BLOCK : TURNED;
    if (cov->dim == 2 && part->isotropic)
        measure(PLAIN, part, 0, *run, 2, u);
    else if (cov->dim == 2)
        measure(turned, part, 0, *run, 2, u);
    else if (cov->sphere_radius > 0)
        measure(ON_SPHERE, part, cov->sphere_radius, *run, 3, u);
    else
        measure(part->isotropic ? PLAIN : turned, part, 0, *run, 3, u);
}

static double exactly(const spat_covariance_part *part, double u)
{
    return part->level - part->semivariance(sqrt(u), part->shape);
}

INLINE vec interpolate(const spat_covariance_part *part, vec u)
{
    const vec low = splat(ldexp(1, SPAT_TABLE_LOW));
    const vec high = splat(ldexp(1 - 0x1p-53, SPAT_TABLE_HIGH));
    const uint64_t mantissa = (UINT64_C(1) << 52) - 1;
    bitvec bits = (bitvec)vmin(vmax(u, low), high);
    bitvec piece = (bits - (bitvec)low) >> (52 - SPAT_TABLE_BITS);
    vec across = (vec)((bits << SPAT_TABLE_BITS & mantissa) | (bitvec)splat(1)) - 1.5;

    const double *rows[LANES];
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        rows[lane] = part->table + piece[lane] * SPAT_TABLE_TERMS;
    vec terms[SPAT_TABLE_TERMS];
    transpose_rows(rows, terms);
    vec sum = terms[SPAT_TABLE_TERMS - 1];
    UNROLL
    for (int i = SPAT_TABLE_TERMS - 2; i >= 0; i--)
        sum = vfma(sum, across, terms[i]);

    if (__builtin_expect(any(less(u, low)) || (!part->dies_out && any(less(high, u))), 0))
        for (int lane = 0; lane < LANES; lane++)
            if (u[lane] < low[0] || (!part->dies_out && u[lane] > high[0]))
                sum[lane] = u[lane] > 0 ? exactly(part, u[lane]) : part->level;
    return sum;
}

/* The part at unit sill, from the scaled distance h and its square. */
INLINE vec unit_covariance(spat_form form, const spat_covariance_part *part, vec h, vec u)
{
    const vec one = splat(1);
    vec short_of = vmax(one - h, splat(0)), c = one;
    switch (form) {
    case SPAT_FORM_EXP:
        return exp_minus(h);
    case SPAT_FORM_GAU:
        return exp_minus(u);
    case SPAT_FORM_MAT32:
        return (one + h) * exp_minus(h);
    case SPAT_FORM_MAT52:
        return vfma(u, splat(1.0 / 3), one + h) * exp_minus(h);
    case SPAT_FORM_SPH:
        return short_of * short_of * vfma(h, splat(0.5), one);
    case SPAT_FORM_PEN:
        return short_of * short_of * short_of * vfma(vfma(h, splat(0.375), splat(1.125)), h, one);
    case SPAT_FORM_TENT:
        return short_of;
    case SPAT_FORM_RQ:
        return one / (one + u);
    case SPAT_FORM_LIN:
        return -h;
    case SPAT_FORM_EXP_STEEPNESS:
        return -h * exp_minus(h);
    case SPAT_FORM_MAT32_STEEPNESS:
        return -u * exp_minus(h);
    case SPAT_FORM_TABLE:
        return interpolate(part, u);
    case SPAT_FORM_SCALAR:
        for (int lane = 0; lane < LANES; lane++)
            c[lane] = exactly(part, u[lane]);
    }
    return c;
}

INLINE void apply_form(spat_form form, const spat_covariance_part *part, const lags *run,
                       vec *restrict u)
{
    size_t j = 0;
    const size_t n = run->n, paired = run->alike ? 0 : n;
    const vec sill = splat(part->sill);
    for (; j + 1 < paired; j += 2) { /* the divider and the multipliers take turns */
        vec even = u[j], odd = u[j + 1];
        u[j] = sill * unit_covariance(form, part, exact_sqrt(even), even);
        u[j + 1] = sill * unit_covariance(form, part, vsqrt(odd), odd);
    }
    for (; j < n; j++)
        u[j] = sill * unit_covariance(form, part, exact_sqrt(u[j]), u[j]);
}

static void evaluate_part(const spat_covariance *cov, const spat_covariance_part *part,
                          const lags *run, vec *out)
{
    scaled_distances(cov, part, run, out);
#define FORM(name)                        \
    case name:                            \
        apply_form(name, part, run, out); \
        break
    switch (part->form) {
        FORM(SPAT_FORM_SCALAR);
        FORM(SPAT_FORM_TABLE);
        FORM(SPAT_FORM_EXP);
        FORM(SPAT_FORM_GAU);
        FORM(SPAT_FORM_MAT32);
        FORM(SPAT_FORM_MAT52);
        FORM(SPAT_FORM_SPH);
        FORM(SPAT_FORM_PEN);
        FORM(SPAT_FORM_TENT);
        FORM(SPAT_FORM_RQ);
        FORM(SPAT_FORM_LIN);
        FORM(SPAT_FORM_EXP_STEEPNESS);
        FORM(SPAT_FORM_MAT32_STEEPNESS);
    }
#undef FORM
}

static void evaluate_sum(const spat_covariance *cov, const lags *run, vec *out)
{
    vec term[RUN], factor[RUN];
    memset(out, 0, run->n * sizeof *out);
    for (size_t p = 0; p < cov->nparts; p++) {
        bool is_factor = p > 0 && cov->parts[p].is_factor;
        evaluate_part(cov, &cov->parts[p], run, is_factor ? factor : term);
        for (size_t j = 0; is_factor && j < run->n; j++)
            term[j] *= factor[j];
        if (p + 1 == cov->nparts || !cov->parts[p + 1].is_factor)
            for (size_t j = 0; j < run->n; j++)
                out[j] += term[j];
    }
}

static void add_nugget(const spat_covariance *cov, const lags *run, vec *out)
{
    static const spat_covariance_part unscaled = {.isotropic = true, .scale2 = 1};
    vec d2[RUN];
    scaled_distances(cov, &unscaled, run, d2);
    for (size_t j = 0; j < run->n; j++)
        out[j] = add_where(at_most(d2[j], splat(0)), out[j], splat(cov->nugget));
}

static void raise_to(int power, size_t n, vec *out)
{
    for (size_t j = 0; j < n; j++) {
        vec base = out[j];
        for (int k = 1; k < power; k++)
            out[j] *= base;
    }
}

static void evaluate(const spat_covariance *cov, bool nugget, const lags *run, vec *out)
{
    if (cov->nparts == 1)
        evaluate_part(cov, cov->parts, run, out);
    else
        evaluate_sum(cov, run, out);
    if (cov->power > 1)
        raise_to(cov->power, run->n, out);
    if (nugget && cov->nugget > 0)
        add_nugget(cov, run, out);
}

/* `in` may be `out`. */
INLINE void turn_in(const spat_derivative *given, bool city_block, int dim, lags run, const vec *in,
                    vec *out)
{
    double map[3][3], change[3][3]; /* copies, which writing the result cannot alter */
    memcpy(map, given->turned->map, sizeof map);
    memcpy(change, given->map_change, sizeof change);
    for (size_t i = run.first; i < run.end; i++)
        for (size_t j = 0; j < (run.width ? run.width : i); j++) {
            vec lag[3] = {{0}}, size = splat(1e-300), growth = splat(0);
            UNROLL
            for (int d = 0; d < dim; d++)
                lag[d] = run.others[d][j] - run.sites[d][i];
            UNROLL
            for (int d = 0; d < dim; d++) {
                vec along = component(map[d], lag, dim);
                vec weight =
                    city_block ? choose(less(along, splat(0)), splat(-1), splat(1)) : along;
                size = vfma(weight, along, size);
                growth = vfma(weight, component(change[d], lag, dim), growth);
            }
            *out++ = *in++ * growth / size;
        }
}

static void turn(const spat_derivative *change, const lags *run, const vec *in, vec *out)
{
    if (change->base.dim == 2 && !change->turned->city_block)
        turn_in(change, false, 2, *run, in, out);
    else if (change->base.dim == 2)
        turn_in(change, true, 2, *run, in, out);
    else
        turn_in(change, change->turned->city_block, 3, *run, in, out);
}

void KERNEL(covariance_triangle)(const spat_covariance *cov, bool nugget, const vec *const sites[3],
                                 size_t n, vec *out)
{
    lags run = {{sites[0], sites[1], sites[2]}, {sites[0], sites[1], sites[2]}, 1, 1, 0, 0, false};
    for (; run.first < n; run.first = run.end, out += run.n) {
        for (run.n = 0; run.end < n && run.n + run.end <= RUN; run.end++)
            run.n += run.end;
        evaluate(cov, nugget, &run, out);
    }
}

void KERNEL(turn_triangle)(const spat_derivative *change, const vec *const sites[3], size_t n,
                           const vec *base, vec *out)
{
    turn(change,
         &(lags){{sites[0], sites[1], sites[2]}, {sites[0], sites[1], sites[2]}, 1, n, 0, 0, false},
         base, out);
}

void KERNEL(covariance_vectors)(const spat_covariance *cov, bool nugget, const vec site[3],
                                const vec *const sites[3], size_t n, vec *out)
{
    evaluate(cov, nugget,
             &(lags){{site, site + 1, site + 2}, {sites[0], sites[1], sites[2]}, 0, 1, n, n, false},
             out);
}

static void evaluate_row(const spat_covariance *cov, const spat_derivative *change, bool nugget,
                         const double site[3], const double *const sites[3], size_t n, double *out)
{
    const vec own[3] = {splat(site[0]), splat(site[1]), splat(site[2])};
    for (size_t done = 0; done < n; done += RUN * LANES) {
        size_t width = spat_min(RUN, spat_ceil_div(n - done, LANES));
        lags run = {{own, own + 1, own + 2}, {NULL}, 0, 1, width, width, true};
        for (int d = 0; d < 3; d++)
            run.others[d] = (const vec *)(sites[d] + done);
        vec *to = (vec *)(out + done);
        evaluate(cov, nugget, &run, to);
        if (change && change->turned)
            turn(change, &run, to, to);
    }
}

void KERNEL(covariances)(const spat_covariance *cov, bool nugget, const double site[3],
                         const double *const sites[3], size_t n, double *out)
{
    evaluate_row(cov, NULL, nugget, site, sites, n, out);
}

void KERNEL(derivatives)(const spat_derivative *change, bool nugget, const double site[3],
                         const double *const sites[3], size_t n, double *out)
{
    evaluate_row(&change->base, change, nugget, site, sites, n, out);
}
