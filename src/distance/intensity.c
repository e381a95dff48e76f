/* Byth's estimators of intensity from distances: her Table 3.1 and eqs. 3.1 to 3.5. A standard
 * error is that of the mean influence of a row on the logarithm, so it does not assume randomness.
 */
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/order.h"
#include "core/report.h"
#include "distance/sheet.h"

enum { FEWEST_ROWS = 2, ORDERS = 3 };

typedef enum { SQUARES, MEAN, MEDIAN, INVERSE, SUMMARIES } summary;
static const char *const summary_names[] = {"ml", "mean", "median", "morisita"};

typedef struct {
    const spat_sheet *sheet;
    double *columns[2], *influence[2], *scratch;
    spat_nn_intensities *out;
    size_t nundefined;
    char first_undefined[32];
} estimator;

/* The slope of the quantiles comes from those a standard error to each side of the median. */
static double from_median(const double *d, size_t n, size_t order, double *influence,
                          double *scratch)
{
    memcpy(scratch, d, n * sizeof *d);
    double middle = ((double)n + 1) / 2, reach = fmin(round(sqrt((double)n)), (double)n - 1) / 2;
    double median = spat_median(scratch, n);
    double spread = spat_order_statistic(scratch, n, middle + reach) -
                    spat_order_statistic(scratch, n, middle - reach);
    double slope = spread * (double)n / (2 * reach);
    for (size_t i = 0; i < n; i++)
        influence[i] = ((d[i] < median) - (d[i] > median)) * slope / median;
    return gsl_cdf_gamma_Pinv(0.5, (double)order, 1) / (M_PI * median * median);
}

/* Equates the mean of a power of the distance to its value for a Poisson process. */
static double from_moment(const double *d, size_t n, size_t order, double power, double *influence)
{
    double mean = 0;
    for (size_t i = 0; i < n; i++)
        mean += influence[i] = power == 1 ? d[i] : power == 2 ? d[i] * d[i] : 1 / (d[i] * d[i]);
    mean /= (double)n;
    for (size_t i = 0; i < n; i++)
        influence[i] = -2 / power * (influence[i] / mean - 1);
    return pow(spat_poisson_distance_moment(2, 1, order, power) / mean, 2 / power);
}

/* From the gathered column c, which holds this measure. */
static double simple(const estimator *e, int c, spat_nn_measure measure, summary how, size_t n)
{
    static const double powers[] = {[SQUARES] = 2, [MEAN] = 1, [INVERSE] = -2};
    size_t order = measure % ORDERS + 1;
    double whole = how == MEDIAN
                       ? from_median(e->columns[c], n, order, e->influence[c], e->scratch)
                       : from_moment(e->columns[c], n, order, powers[how], e->influence[c]);
    return measure >= SPAT_NN_Z1 ? 2 * whole : whole; /* z searches half a disc */
}

/* The influence is a mixture of the two in hand, with this share of the first. */
static void report(estimator *e, const char *term, double estimate, double share, size_t n)
{
    double squares = 0;
    for (size_t i = 0; i < n; i++) {
        double own =
            share * e->influence[0][i] + (share < 1 ? (1 - share) * e->influence[1][i] : 0);
        squares += own * own;
    }
    spat_nn_estimate row = {"", estimate, estimate * sqrt(squares / (double)(n * (n - 1))),
                            (double)n};
    spat_append(row.term, sizeof row.term, "%s", term);
    if (isfinite(row.estimate) && isfinite(row.se))
        e->out->estimates[e->out->n++] = row;
    else if (!e->nundefined++)
        memcpy(e->first_undefined, row.term, sizeof row.term);
}

/* The number of rows that have both measures, which may be the same one; 0 if too few do. */
static size_t gather(estimator *e, spat_nn_measure first, spat_nn_measure second)
{
    if (!e->sheet->measured[first] || !e->sheet->measured[second])
        return 0;
    size_t n = spat_sheet_gather(e->sheet, (spat_nn_measure[]){first, second}, 2, e->columns);
    return n < FEWEST_ROWS ? 0 : n;
}

static void add_simple(estimator *e, spat_nn_measure measure, summary how)
{
    char term[32] = "";
    spat_append(term, sizeof term, "%s-%s", spat_nn_measure_name(measure), summary_names[how]);
    size_t n = gather(e, measure, measure);
    if (n)
        report(e, term, simple(e, 0, measure, how, n), 1, n);
}

/* Of a y or a z with the x of the same order. */
static void add_compounds(estimator *e, spat_nn_measure measure, summary how)
{
    spat_nn_measure x = measure % ORDERS;
    size_t n = gather(e, x, measure);
    if (!n)
        return;
    double first = simple(e, 0, x, how, n), second = simple(e, 1, measure, how, n);
    char geometric[32] = "", arithmetic[32] = "";
    const char *name = spat_nn_measure_name(measure);
    spat_append(geometric, sizeof geometric, "x%s-%s-geometric", name, summary_names[how]);
    spat_append(arithmetic, sizeof arithmetic, "x%s-%s-arithmetic", name, summary_names[how]);
    bool is_named = measure == SPAT_NN_Z1 && how == MEAN;
    report(e, is_named ? "E*" : geometric, sqrt(first) * sqrt(second), 0.5, n);
    report(e, is_named ? "E+" : arithmetic, (first + second) / 2, first / (first + second), n);
}

static void add_batcheler_hodder(estimator *e)
{
    size_t n = gather(e, SPAT_NN_X1, SPAT_NN_W);
    if (!n)
        return;
    const double *x = e->columns[0], *w = e->columns[1], rate = 1.9131 * log(3.717);
    double mean_x = 0, mean_w = 0, variance = 0;
    for (size_t i = 0; i < n; i++) {
        mean_x += x[i] / (double)n;
        mean_w += w[i] / (double)n;
    }
    for (size_t i = 0; i < n; i++)
        variance += (x[i] - mean_x) * (x[i] - mean_x) / (double)n;
    double index = sqrt(variance / (mean_x * mean_w));
    double plain = simple(e, 0, SPAT_NN_X1, SQUARES, n);
    for (size_t i = 0; variance > 0 && i < n; i++)
        e->influence[0][i] +=
            rate * index / 2 *
            ((x[i] - mean_x) * (x[i] - mean_x) / variance + 1 - x[i] / mean_x - w[i] / mean_w);
    report(e, "batcheler-hodder", plain * exp(rate * index) / 3.473, 1, n);
}

static void add_all(estimator *e, double cluster_size)
{
    add_compounds(e, SPAT_NN_Z1, MEAN);
    size_t n = cluster_size > 0 ? gather(e, SPAT_NN_X3, SPAT_NN_X3) : 0;
    if (n)
        report(e, "x3-clusters", simple(e, 0, SPAT_NN_X3, SQUARES, n) * cluster_size / 3, 1, n);
    add_batcheler_hodder(e);
    for (int is_compound = 0; is_compound < 2; is_compound++)
        for (spat_nn_measure m = is_compound ? SPAT_NN_Y1 : SPAT_NN_X1; m <= SPAT_NN_Z3; m++)
            for (summary how = 0; how < (m % ORDERS == 2 ? SUMMARIES : INVERSE); how++)
                if (!is_compound)
                    add_simple(e, m, how);
                else if (m != SPAT_NN_Z1 || how != MEAN)
                    add_compounds(e, m, how);
}

static spat_status review(const estimator *e, const spat_context *ctx, spat_error *err)
{
    const char *source = spat_sheet_source(e->sheet);
    if (!e->out->n && e->nundefined)
        return spat_fail(err, SPAT_EINVAL, "%s: the distances are 0, as between coincident points",
                         source);
    if (!e->out->n)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: too few distances: an estimate needs %d of an x, y or z", source,
                         FEWEST_ROWS);
    for (spat_nn_measure m = 0; m <= SPAT_NN_W; m++)
        if (e->sheet->measured[m])
            spat_sheet_warn_of_gaps(e->sheet, m, ctx);
    if (e->nundefined)
        spat_note(ctx, SPAT_WARNING,
                  "%s: %zu estimates, from %s on, are left out: they would divide by distances of "
                  "0, as between coincident points",
                  source, e->nundefined, e->first_undefined);
    return SPAT_OK;
}

spat_status spat_nn_intensity(const spat_sheet *sheet, double cluster_size, const spat_context *ctx,
                              spat_nn_intensities *out, spat_error *err)
{
    out->n = 0;
    if (cluster_size != 0 && !(cluster_size >= 3 && sheet->measured[SPAT_NN_X3]))
        return spat_fail(err, SPAT_EOPTION, "--cluster-size must be at least 3, and needs x3");
    spat_pool pool = {0};
    estimator e = {sheet, .scratch = SPAT_RAW(&pool, sheet->n, double), .out = out};
    for (int c = 0; c < 2; c++) {
        e.columns[c] = SPAT_RAW(&pool, sheet->n, double);
        e.influence[c] = SPAT_RAW(&pool, sheet->n, double);
    }
    spat_status st = pool.failed ? spat_no_memory(err) : spat_sheet_check(sheet, ctx, err);
    if (st == SPAT_OK) {
        add_all(&e, cluster_size);
        st = review(&e, ctx, err);
    }
    spat_pool_release(&pool);
    return st;
}
