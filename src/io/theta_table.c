/* The tables of a pattern about an origin. */
#include "spatial/results.h"

enum { MOST_COLUMNS = SPAT_MAX_THETA_COLUMNS + 6 };

static const char *test_name(const void *owner, size_t row, size_t index)
{
    (void)index;
    const spat_theta_summary *summary = owner;
    return summary->tests[row];
}

static size_t add_values(const spat_theta_summary *summary, size_t first, spat_column *columns,
                         size_t n)
{
    for (const spat_theta_column *c = summary->columns; c < summary->columns + summary->ncolumns;
         c++)
        columns[n++] = (spat_column){.name = c->name,
                                     .number = c->values + first,
                                     .digits = c->is_exact ? SPAT_EXACT_DIGITS : 0,
                                     .is_layer = !c->is_exact};
    return n;
}

static spat_status write_north_first(spat_writer *writer, const spat_theta_summary *summary,
                                     spat_error *err)
{
    const double *y = spat_theta_values(summary, "y");
    spat_column columns[MOST_COLUMNS];
    spat_status st = SPAT_OK;
    for (size_t end = summary->nrows, first = end; st == SPAT_OK && end > 0; end = first) {
        while (first > 0 && y[first - 1] == y[end - 1])
            first--;
        st = spat_writer_rows(writer, columns, add_values(summary, first, columns, 0), end - first,
                              err);
    }
    return st;
}

static spat_status write_joint_test(spat_writer *writer, const spat_trial *trial,
                                    spat_column *columns, size_t n, const spat_context *ctx,
                                    spat_error *err)
{
    double rank, p;
    columns[n++] = spat_constant_column("test", "rank");
    columns[n++] = (spat_column){.name = "statistic", .number = &rank};
    columns[n++] = (spat_column){.name = "p", .number = &p};
    spat_status st = spat_trial_run_jointly(trial, ctx, &rank, &p, err);
    return st == SPAT_OK ? spat_writer_rows(writer, columns, n, 1, err) : st;
}

spat_status spat_theta_write(spat_writer *writer, size_t number, const spat_column *group,
                             const spat_theta_summary *summary, bool jointly,
                             const spat_context *ctx, spat_error *err)
{
    static const char *const of_tests[] = {"p", NULL}, *const of_curves[] = {"mean", "lo", "hi",
                                                                             "sign", NULL};
    spat_column columns[MOST_COLUMNS];
    size_t n = 0;
    if (spat_writer_north_first(writer) && spat_theta_values(summary, "y"))
        return write_north_first(writer, summary, err);
    if (group)
        columns[n++] = *group;
    if (jointly)
        return write_joint_test(writer, &summary->trial, columns, n, ctx, err);
    if (summary->tests)
        columns[n++] = (spat_column){.name = "test", .text = test_name, .owner = summary};
    n = add_values(summary, 0, columns, n);
    if (!summary->trial.nsim)
        return spat_writer_rows(writer, columns, n, summary->nrows, err);
    for (const char *const *name = summary->tests ? of_tests : of_curves; *name; name++)
        columns[n++] = (spat_column){.name = *name};
    return spat_trial_write(writer, number, &summary->trial, columns, n, ctx, err);
}
