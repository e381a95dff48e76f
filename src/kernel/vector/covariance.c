/* Covariances from one site to many. Short loops, each doing one thing to a run of vectors, keep
 * many of their long chains of arithmetic in flight at once. */
#include "core/memory.h"
#include "kernel/vector/exports.h"

enum { RUN = 64 }; /* vectors */

typedef struct {
    const vec *site, *sites[3];
    size_t n;
} lags;

INLINE void lag_at(const lags *run, size_t j, int dim, vec lag[3])
{
    lag[0] = lag[1] = lag[2] = splat(0);
    UNROLL
    for (int d = 0; d < dim; d++)
        lag[d] = run->sites[d][j] - run->site[d];
}

INLINE void scaled_distances(const spat_covariance_part *part, double sphere_radius, lags run,
                             int dim, vec *restrict u)
{
    vec lag[3];
    if (part->isotropic) {
        for (size_t j = 0; j < run.n; j++) {
            lag_at(&run, j, dim, lag);
            vec d2 = length2(lag, dim);
            if (dim == 3 && sphere_radius > 0) {
                vec stretch = arc_over_chord(d2, sphere_radius);
                d2 *= stretch * stretch;
            }
            u[j] = d2 * part->scale2;
        }
        return;
    }
    for (size_t j = 0; j < run.n; j++) {
        lag_at(&run, j, dim, lag);
        vec turned[3];
        UNROLL
        for (int d = 0; d < 3; d++)
            turned[d] = d < dim ? component(part->map[d], lag, dim) : splat(0);
        vec walk = vabs(turned[0]) + vabs(turned[1]) + vabs(turned[2]);
        if (part->city_block)
            u[j] = walk * walk;
        else
            u[j] = length2(turned, dim);
    }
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

/* The part at unit sill, from the squared scaled distance. */
INLINE vec unit_covariance(spat_form form, const spat_covariance_part *part, vec u)
{
    const vec one = splat(1);
    vec h = vsqrt(u), short_of = vmax(one - h, splat(0)), c = one;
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
    case SPAT_FORM_TABLE:
        return interpolate(part, u);
    case SPAT_FORM_SCALAR:
        for (int lane = 0; lane < LANES; lane++)
            c[lane] = exactly(part, u[lane]);
    }
    return c;
}

INLINE void apply_form(spat_form form, const spat_covariance_part *part, size_t n, vec *restrict u)
{
    const vec sill = splat(part->sill);
    for (size_t j = 0; j < n; j++)
        u[j] = sill * unit_covariance(form, part, u[j]);
}

INLINE void evaluate_part(const spat_covariance *cov, const spat_covariance_part *part,
                          const lags *run, vec *out)
{
    if (cov->dim == 2)
        scaled_distances(part, 0, *run, 2, out);
    else
        scaled_distances(part, cov->sphere_radius, *run, 3, out);

#define FORM(name)                           \
    case name:                               \
        apply_form(name, part, run->n, out); \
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

void KERNEL(covariance_vectors)(const spat_covariance *cov, bool nugget, const vec site[3],
                                const vec *const sites[3], size_t n, vec *out)
{
    for (size_t done = 0; done < n; done += RUN, out += RUN) {
        lags run = {site,
                    {sites[0] + done, sites[1] + done, cov->dim == 3 ? sites[2] + done : NULL},
                    spat_min(RUN, n - done)};
        if (cov->nparts == 1)
            evaluate_part(cov, cov->parts, &run, out);
        else
            evaluate_sum(cov, &run, out);
        for (size_t j = 0; nugget && cov->nugget > 0 && j < run.n; j++) {
            vec lag[3];
            lag_at(&run, j, cov->dim, lag);
            out[j] = add_where(at_most(length2(lag, 3), splat(0)), out[j], splat(cov->nugget));
        }
    }
}

void KERNEL(covariances)(const spat_covariance *cov, bool nugget, const double site[3],
                         const double *const sites[3], size_t n, double *out)
{
    const vec splatted[3] = {splat(site[0]), splat(site[1]), splat(site[2])};
    const vec *vectors[3] = {(const vec *)sites[0], (const vec *)sites[1], (const vec *)sites[2]};
    KERNEL(covariance_vectors)(cov, nugget, splatted, vectors, spat_ceil_div(n, LANES), (vec *)out);
}
