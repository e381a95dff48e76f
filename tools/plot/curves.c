/* K and its relatives. The statistic is the column before theo, under its own name. */
#include <string.h>

#include "family.h"
#include "kinds.h"

static spat_status read_curves(plot_job *job, size_t theo, plot_family *k)
{
    size_t r = theo - 2, line = plot_column(job, "line");
    k->is_local = line < r && r - line > 1;
    k->group_name = r ? spat_table_name(job->table, 0) : NULL;
    plot_group_by(&k->columns, k->is_local ? line : r ? 0 : SPAT_NO_COLUMN);
    plot_need(&k->columns, r, &k->x);
    plot_want(&k->columns, theo - 1, &k->value);
    plot_want(&k->columns, theo, &k->theo);
    plot_want(&k->columns, plot_has(job, "hi") ? plot_column(job, "lo") : SPAT_NO_COLUMN, &k->lo);
    plot_want(&k->columns, plot_column(job, "hi"), &k->hi);
    return plot_read(job, &k->columns);
}

/* The same curves less theo, which shows what a steep K or L hides. */
static plot_family departures(plot_job *job, const plot_family *k, const char *theo_name)
{
    plot_family less = *k;
    double **columns[] = {&less.value, &less.theo, &less.lo, &less.hi};
    for (size_t c = 0; c < sizeof columns / sizeof *columns; c++) {
        double *from = *columns[c], *to = from ? plot_numbers(job, k->columns.n) : NULL;
        for (size_t i = 0; to && i < k->columns.n; i++)
            to[i] = from[i] - k->theo[i];
        *columns[c] = to ? to : from;
    }
    less.axes[PLOT_Y] =
        (plot_axis){.name = plot_format(&job->figure, "%s - %s", k->axes[PLOT_Y].name, theo_name)};
    return less;
}

spat_status plot_curves(plot_job *job)
{
    size_t theo = plot_column(job, "theo");
    if (theo < 2)
        return spat_fail(&job->c->err, SPAT_EINVAL, "%s: r and the statistic must come before theo",
                         spat_table_source(job->table));
    const char *abscissa = spat_table_name(job->table, theo - 2),
               *statistic = spat_table_name(job->table, theo - 1);
    plot_family k = {
        .axes = {{abscissa, .from_zero = strcmp(abscissa, "r") == 0},
                 {plot_format(&job->figure, "%s(%s)", statistic, abscissa), .from_zero = true}}};
    spat_status st = read_curves(job, theo, &k);
    if (st != SPAT_OK)
        return st;
    bool is_l = strcmp(statistic, "L") == 0, is_steep = is_l || strcmp(statistic, "K") == 0;
    const plot_family less =
        is_steep && k.theo ? departures(job, &k, is_l ? "r" : "theoretical") : k;
    if (plot_needs_multiples(&k)) {
        plot_add_family_multiples(job, &less);
        return SPAT_OK;
    }
    plot_add_family(job, &k);
    if (is_steep)
        plot_add_family(job, &less);
    job->figure.columns = job->figure.npanels;
    return SPAT_OK;
}
