/* The short tables of a pattern's analysis: one statistic by block size, lag, rank or bandwidth. */
#include <math.h>

#include "family.h"
#include "kinds.h"

/* The names are those of columns. Anything before `first` names the groups. */
typedef struct {
    const char *first, *x, *value;
    const char *theo; /* if NULL, `level` stands for it, unless that is NaN */
    double level;
    const char *split; /* it divides each group further; may be NULL */
    const char *xname, *yname;
    bool may_be_log, from_zero;
} series;

static double *constant(plot_job *job, size_t n, double value)
{
    double *all = plot_numbers(job, n);
    for (size_t i = 0; all && i < n; i++)
        all[i] = value;
    return all;
}

static void take_logarithms(const plot_job *job, plot_family *k)
{
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, k->x, k->columns.n);
    k->axes[PLOT_X].is_log = range[0] > 0 && range[1] >= 10 * range[0] && !job->ranges[PLOT_X].n;
    for (size_t i = 0; k->axes[PLOT_X].is_log && i < k->columns.n; i++)
        k->x[i] = log10(k->x[i]);
}

static spat_status read_series(plot_job *job, const series *s, plot_family *k)
{
    *k = (plot_family){.axes = {{s->xname}, {s->yname, .from_zero = s->from_zero}},
                       .is_discrete = true};
    k->group_name = plot_group_before(job, s->first, &k->columns);
    if (s->split) {
        plot_group_by(&k->columns, plot_column(job, s->split));
        k->group_name =
            k->group_name ? plot_format(&job->figure, "%s, %s", k->group_name, s->split) : s->split;
    }
    plot_need(&k->columns, plot_column(job, s->x), &k->x);
    plot_want(&k->columns, plot_column(job, s->value), &k->value);
    plot_want(&k->columns, s->theo ? plot_column(job, s->theo) : SPAT_NO_COLUMN, &k->theo);
    plot_want(&k->columns, plot_has(job, "hi") ? plot_column(job, "lo") : SPAT_NO_COLUMN, &k->lo);
    plot_want(&k->columns, plot_column(job, "hi"), &k->hi);
    spat_status st = plot_read(job, &k->columns);
    if (st != SPAT_OK || (st = plot_check_values(job, k->value, k->columns.n)) != SPAT_OK)
        return st;
    if (!s->theo && !isnan(s->level))
        k->theo = constant(job, k->columns.n, s->level);
    if (s->may_be_log)
        take_logarithms(job, k);
    return SPAT_OK;
}

static spat_status draw_series(plot_job *job, const series *s)
{
    plot_family k;
    spat_status st = read_series(job, s, &k);
    if (st == SPAT_OK && plot_needs_multiples(&k))
        plot_add_family_multiples(job, &k);
    else if (st == SPAT_OK)
        plot_add_family(job, &k);
    return st;
}

spat_status plot_mean_squares(plot_job *job)
{
    return draw_series(job,
                       &(series){"size", "size", "ms", "theo", .xname = "block size",
                                 .yname = "mean square", .may_be_log = true, .from_zero = true});
}

spat_status plot_paired_quadrats(plot_job *job)
{
    return draw_series(job, &(series){"np", "dist", "gamma", "theo", .split = "azimuth",
                                      .xname = "distance", .yname = "paired-quadrat variance",
                                      .from_zero = true});
}

spat_status plot_ratios(plot_job *job)
{
    return draw_series(job, &(series){"k", "k", "ratio", .level = 1, .xname = "neighbour k",
                                      .yname = "mean distance over its Poisson value"});
}

spat_status plot_correlation(plot_job *job)
{
    return draw_series(job, &(series){"dist", "dist", "cor", .level = NAN, .xname = "distance",
                                      .yname = "correlation", .from_zero = true});
}

spat_status plot_fours(plot_job *job)
{
    plot_family k;
    spat_status st = read_series(job,
                                 &(series){"size", "size", "z", .level = 0, .xname = "block size",
                                           .yname = "Mead's z", .may_be_log = true},
                                 &k);
    if (st != SPAT_OK)
        return st;
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, k.x, k.columns.n);
    plot_panel *panel = plot_add_family(job, &k);
    for (int side = -1; side <= 1; side += 2)
        plot_add_guide(panel, range[0], side * PLOT_NORMAL_95, range[1], side * PLOT_NORMAL_95);
    return SPAT_OK;
}

spat_status plot_criterion(plot_job *job)
{
    plot_family k;
    spat_status st =
        read_series(job,
                    &(series){"bandwidth", "bandwidth", "criterion", .level = NAN,
                              .xname = "bandwidth", .yname = "criterion", .may_be_log = true},
                    &k);
    if (st != SPAT_OK)
        return st;
    size_t n = k.columns.ngroups;
    double *x = constant(job, n, NAN), *least = constant(job, n, NAN);
    for (size_t g = 0; x && least && g < n; g++)
        for (size_t i = k.columns.starts[g]; i < k.columns.starts[g + 1]; i++)
            if (!isnan(k.value[i]) && !(k.value[i] >= least[g])) {
                x[g] = k.x[i];
                least[g] = k.value[i];
            }
    plot_panel *panel = plot_add_family(job, &k);
    if (x && least)
        plot_add_points(job, panel,
                        (plot_layer){PLOT_POINTS, n, x, least,
                                     .colour = n > 1 ? PLOT_BLACK : PLOT_RED, .symbol = PLOT_BELOW,
                                     .size = 3.5, .label = "lowest"},
                        "groups");
    return SPAT_OK;
}
