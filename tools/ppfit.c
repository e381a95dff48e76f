/* ppfit: fits a point-process model. */
#include <strings.h>

#include "cli/patterns.h"
#include "cli/seed.h"

typedef struct {
    spat_ppfit_opts opts;
    cli_patterns input;
    cli_texts grids;
    size_t nsim, order;
    bool test, residuals;
    spat_grid grid;

    cli *c;
    bool maps;
    spat_column columns[8]; /* of the table in hand, starting with any group's */
    size_t nleading;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option model_options[] = {
    {"model", 'm', CLI_TEXT, AT(opts.model), "TEMPLATE",
     "as in thomas or 'strauss(r=3.5)'. A number is held fixed, ? is free, ?2 is free with a start, "
     "and what is not given is free [poisson]"},
    {"method", 0, CLI_SOME, AT(opts.method), "contrast|pl|ml",
     "minimum contrast, pseudolikelihood or likelihood; only a pair potential has a choice [pl]"},
    {"correction", 0, CLI_SOME, AT(opts.correction), "isotropic|translate|border|torus|none",
     "for the edge [isotropic for contrast, border for pl, none for ml]"},
    {0}};

static const cli_option distance_options[] = {
    {"rmin", 0, CLI_REAL, AT(opts.rmin), "DIST", "the first r of a contrast, or the least range to try [0]"},
    {"rmax", 0, CLI_POSITIVE, AT(opts.rmax), "DIST", "the last [by the window and the points' spacing]"},
    {"steps", 0, CLI_COUNT, AT(opts.steps), "N", "up to that [512 for a contrast; 256 for a range, or 64 above 1000 points]"},
    {"power", 0, CLI_POSITIVE, AT(opts.power), "C", "contrast K^C [0.25; 0.5 for matern1 and matern2]"},
    {"divisor", 0, CLI_SOME, AT(opts.divisor), "pairs|square", "of K, as in ppk"},
    {"pieces", 0, CLI_COUNT, AT(opts.pieces), "N", "of equal width, for a pairpiece with no distances [3]"},
    {"samples", 0, CLI_COUNT, AT(opts.samples), "N", "of the Markov chains of ml [2000]"},
    {0}};

static const cli_option intensity_options[] = {
    {"trend", 0, CLI_CHOICE, AT(opts.trend), "0|1|2", "the degree of a polynomial in its logarithm [0]"},
    {"covariate-grid", 0, CLI_TEXTS, AT(grids), "NAME=FILE", "a further term of its logarithm (repeatable)"},
    {"residuals", 0, CLI_FLAG, AT(residuals), NULL, "write each point with its intensity and rescaled coordinates u,v"},
    {"grid", 0, CLI_GRID, AT(grid), "GRID",
     "write intensity,count,expected,residual for the cell about each node of XMIN:XMAX:STEP,YMIN:YMAX:STEP, "
     "or of N cells along the window"},
    {0}};

static const cli_option trial_options[] = {
    {"nsim", 0, CLI_WHOLE, AT(nsim), "N", "take se, lo and hi, or p, from N simulations"},
    {"test", 0, CLI_FLAG, AT(test), NULL,
     "write test,statistic,p: of no hard core with -m hardcore, or of a Poisson fit's residuals"},
    {"order", 0, CLI_COUNT, AT(order), "I", "test the hard core by the I-th closest pair [1]"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "ppfit",
    .purpose =
        "Fit a point-process model. Writes model,term,estimate,se and more, which simpp and\n"
        "ppk read with -M. The models, with simpp's parameters, are\n"
        "  poisson  loglinear                           by likelihood\n"
        "  thomas  matclust  lgcp  matern1  matern2     by minimum contrast\n"
        "  strauss  hardcore  pairpiece                 by pseudolikelihood or likelihood\n",
    .example = "ppfit -m thomas --window 0:200,0:200 data/longleaf.csv",
    .reads_points = true,
    .writes_grids = true,
    .has_shards = true};

static spat_status write_residuals(arguments *a, const spat_ppfit_job *job, const spat_ppfit *fit)
{
    static const char *const names[] = {"intensity", "u", "v"};
    const cli_rows rows = {a->input.data, a->input.patterns.rows[a->input.group]};
    spat_pool pool = {0};
    double *values[3];
    size_t n = a->nleading;
    for (int d = 0; d < 2; d++)
        a->columns[n++] = cli_dataset_column(&rows, d);
    for (int k = 0; k < 3; k++)
        a->columns[n++] = (spat_column){.name = names[k],
                                        .number = values[k] = SPAT_RAW(&pool, job->pts->n, double)};
    spat_status st = pool.failed
                         ? spat_no_memory(&a->c->err)
                         : spat_ppfit_residuals(job, fit, values[0], values + 1, &a->c->err);
    if (st == SPAT_OK)
        st = spat_writer_rows(a->c->writer, a->columns, n, job->pts->n, &a->c->err);
    spat_pool_release(&pool);
    return st;
}

static spat_status write_map(arguments *a, const spat_ppfit_job *job, const spat_ppfit *fit)
{
    spat_ppfit_cells cells;
    spat_status st = spat_ppfit_map(job, fit, &a->grid, &cells, &a->c->err);
    if (st == SPAT_OK)
        st = spat_ppfit_cells_write(a->c->writer, &cells, a->nleading ? a->columns : NULL,
                                    &a->c->err);
    spat_ppfit_cells_free(&cells);
    return st;
}

static spat_status write_fit(arguments *a, const spat_ppfit_job *job, spat_ppfit *fit)
{
    spat_ppfit_trial bootstrap = {0};
    spat_status st =
        a->nsim ? spat_ppfit_bootstrap(job, fit, a->nsim, &a->c->ctx, &bootstrap, &a->c->err)
                : SPAT_OK;
    if (st == SPAT_OK)
        st = spat_ppfit_write(a->c->writer, fit, a->nleading ? a->columns : NULL,
                              a->nsim ? &bootstrap.trial : NULL, a->input.group, &a->c->ctx,
                              &a->c->err);
    spat_ppfit_trial_free(&bootstrap);
    return st;
}

static const char *listed_text(const void *texts, size_t row, size_t index)
{
    (void)index;
    return ((const char *const *)texts)[row];
}

/* With p NULL it comes from the trial. */
static spat_status write_tests(arguments *a, const char *const *names, const double *statistics,
                               const double *p, const spat_trial *trial)
{
    size_t n = a->nleading;
    a->columns[n++] = (spat_column){.name = "test", .text = listed_text, .owner = names};
    a->columns[n++] = (spat_column){.name = "statistic", .number = statistics};
    a->columns[n++] = (spat_column){.name = "p", .number = p};
    return p ? spat_writer_rows(a->c->writer, a->columns, n, 1, &a->c->err)
             : spat_trial_write(a->c->writer, a->input.group, trial, a->columns, n, &a->c->ctx,
                                &a->c->err);
}

static spat_status test_core(arguments *a, const spat_ppfit_job *job)
{
    static const char *const names[] = {"hardcore"};
    size_t order = spat_max(a->order, 1);
    spat_ppfit_trial t = {0};
    spat_test test = {0};
    spat_status st = a->nsim ? spat_hard_core_trial(job, order, a->nsim, &a->c->ctx, &t, &a->c->err)
                             : spat_hard_core_test(job, order, &a->c->ctx, &test, &a->c->err);
    if (st == SPAT_OK)
        st = a->nsim ? write_tests(a, names, t.trial.observed, NULL, &t.trial)
                     : write_tests(a, names, &test.statistic, &test.p, NULL);
    spat_ppfit_trial_free(&t);
    return st;
}

static spat_status test_residuals(arguments *a, const spat_ppfit_job *job, const spat_ppfit *fit)
{
    static const char *const names[] = {"ks-x", "ks-y"};
    spat_ppfit_trial t;
    spat_status st = spat_ppfit_residual_trial(job, fit, a->nsim, &a->c->ctx, &t, &a->c->err);
    if (st == SPAT_OK)
        st = write_tests(a, names, t.trial.observed, NULL, &t.trial);
    spat_ppfit_trial_free(&t);
    return st;
}

static bool tests_core(const arguments *a)
{
    return a->test && a->opts.model && strcasecmp(a->opts.model, "hardcore") == 0;
}

static spat_status fit_pattern(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_ppfit_job job = {&pattern->pts, a->input.window.window, a->opts};
    job.opts.first_replicate = cli_group_stream(&a->input);
    a->nleading = cli_group_column(c, a->columns);
    if (tests_core(a))
        return test_core(a, &job);
    spat_ppfit fit;
    spat_status st = spat_ppfit_run(&job, &a->c->ctx, &fit, &c->err);
    if (st != SPAT_OK)
        return st;
    return a->test        ? test_residuals(a, &job, &fit)
           : a->residuals ? write_residuals(a, &job, &fit)
           : a->maps      ? write_map(a, &job, &fit)
                          : write_fit(a, &job, &fit);
}

static spat_status settle_options(cli *c, arguments *a)
{
    a->c = c;
    a->maps = cli_given(c, "grid");
    c->columns.keep_text = a->residuals;
    if (c->columns.value)
        return cli_usage_error(c, "the models have no marks, so leave out -z");
    if (a->nsim && (a->residuals || a->maps))
        return cli_usage_error(c, "--nsim goes with neither --residuals nor --grid");
    if (a->maps && c->job.shard.count)
        return cli_usage_error(c, "--grid has no shards");
    if (a->order && !tests_core(a))
        return cli_usage_error(c, "--order is for -m hardcore --test");
    if (tests_core(a) && a->opts.method)
        return cli_usage_error(c, "the test of a hard core fits nothing, so leave out --method");
    if (a->test && !a->nsim && !tests_core(a))
        return cli_usage_error(
            c, "--test is for a bare -m hardcore, or with --nsim for a Poisson fit");
    return cli_at_most_one(c, "test residuals grid");
}

static spat_status prepare(cli *c, arguments *a)
{
    bool is_random = false;
    spat_status st = settle_options(c, a);
    if (st == SPAT_OK)
        st = cli_read_grids(c, &a->grids);
    a->opts.grids = c->grids;
    a->opts.ngrids = c->ngrids;
    if (st == SPAT_OK)
        st = spat_ppfit_check(&a->opts, &is_random, &c->err);
    if (st == SPAT_OK)
        st = cli_patterns_read(c, &a->input);
    if (st == SPAT_OK && a->maps)
        st = spat_ppfit_place_grid(a->input.window.window, &a->grid, &c->err);
    if (st == SPAT_OK && (is_random || a->nsim))
        st = cli_settle_seed(c, &a->opts.seed);
    return st == SPAT_OK ? cli_open_output(c, a->maps && a->input.patterns.n == 1 ? &a->grid : NULL)
                         : st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = prepare(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_each(c, &a->input, !a->nsim, fit_pattern, a);
    cli_patterns_release(&a->input);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Model", model_options, &a},
                                {NULL, cli_group_options, &a.input},
                                CLI_PATTERN_GROUPS(&a.input),
                                {"Contrasts and pair potentials", distance_options, &a},
                                {"A Poisson intensity", intensity_options, &a},
                                {"Bootstrap and tests", trial_options, &a},
                                {NULL, cli_seed_options, &a.opts.seed},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
