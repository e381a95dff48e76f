/* ppk: K and its relatives for a point pattern, with envelopes and tests. */
#include "cli/patterns.h"
#include "cli/process.h"
#include "cli/seed.h"

typedef struct {
    spat_pattern_opts opts;
    spat_null null;
    cli_patterns input;
    cli_process process;
    cli_reals r;
    const char *marks, *intensity, *null_file;
    bool local;

    cli *c;
    spat_dataset *null_data;
    spat_patterns null_patterns;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option summary_options[] = {
    {"stat", 0, CLI_CHOICE, AT(opts.statistic), "K|L|g|F|G|J|markcov|markvar", "g is the pair correlation [K]"},
    {"correction", 0, CLI_SOME, AT(opts.correction), "isotropic|translate|border|torus|none|hanisch",
     "for the edge [isotropic; border for F, G and J]"},
    {"rmax", 0, CLI_POSITIVE, AT(opts.rmax), "DIST", "the last r [a quarter of the shortest side; less for F, G and J]"},
    {"steps", 0, CLI_COUNT, AT(opts.steps), "N", "from 0 to that [512]"},
    {"r", 0, CLI_REALS, AT(r), "LIST", "these values of r"},
    {"divisor", 0, CLI_SOME, AT(opts.divisor), "pairs|square", "n(n-1) or n^2 [pairs; square with the border correction]"},
    {"bandwidth", 0, CLI_POSITIVE, AT(opts.bandwidth), "DIST",
     "half-width of the kernel of g, markcov and markvar [0.15 of the mean spacing]"},
    {"test-points", 0, CLI_COUNT, AT(opts.test_points), "N", "of F, along the longest side [128; 32 in 3-D]"},
    {0}};

static const cli_option point_options[] = {
    {"marks", 0, CLI_TEXT, AT(marks), "COL", "numbers that weigh K, L and g, or for markcov and markvar"},
    {"intensity", 0, CLI_TEXT, AT(intensity), "COL", "the intensity at each point, for inhomogeneous K, L and g"},
    {"local", 0, CLI_FLAG, AT(local), NULL, "a curve for each point"},
    {0}};

static const cli_option null_options[] = {
    {"nsim", 0, CLI_WHOLE, AT(null.nsim), "N", "simulate N patterns, and add the envelope lo,hi"},
    {"rank", 0, CLI_COUNT, AT(null.rank), "K", "take the K-th most extreme [1; with --global, the 5% level]"},
    {"global", 0, CLI_FLAG, AT(null.global), NULL, "a simultaneous band; without --nsim, Ripley's approximation"},
    {"test", 0, CLI_FLAG, AT(null.test), NULL, "write the global tests mad, dclf and rank, as test,statistic,p"},
    {"randomise", 0, CLI_SOME, AT(null.kind), "labels|shift", "shuffle the marks and types, or shift type B on the torus"},
    {"null", 0, CLI_INPUT, AT(null_file), "FILE", "take the simulations from a table with a sim column"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "ppk",
    .purpose = "Summarise a point pattern by Ripley's K or a relative. Writes r, the statistic,\n"
               "and theo, its value under complete randomness. K counts pairs with d <= r.\n",
    .example = "ppk --window 0:200,0:200 --stat L --nsim 99 --seed 1 data/longleaf.csv",
    .reads_points = true,
    .has_shards = true};

static spat_status write_local(void *args, size_t row, const spat_curve *curve, spat_error *err)
{
    const arguments *a = args;
    const cli_patterns *in = &a->input;
    const spat_points *pts = &in->patterns.patterns[in->group].pts;
    char line[24] = "";
    spat_append(line, sizeof line, "%zu", spat_points_line(pts, row));
    spat_column columns[SPAT_MAX_LEADING];
    size_t n = cli_group_column(a->c, columns);
    columns[n++] = spat_constant_column("line", line);
    for (int d = 0; d < pts->dim; d++)
        columns[n++] =
            spat_constant_column(spat_dataset_name(in->data, d),
                                 spat_dataset_text(in->data, in->patterns.rows[in->group][row], d));
    return spat_curve_write(a->c->writer, curve, columns, n, err);
}

static spat_status summarise(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    if (a->local)
        return spat_pattern_local(pattern, a->input.window.window, &a->opts, &c->ctx, write_local,
                                  a, &c->err);
    a->null.first_replicate = cli_group_stream(&a->input);
    spat_column group;
    size_t nleading = cli_group_column(c, &group);
    if (c->job.shard.count)
        return spat_pattern_write_shard(c->writer, a->input.group, nleading ? &group : NULL,
                                        pattern, a->input.window.window, &a->opts, &a->null,
                                        &c->ctx, &c->err);
    spat_curve curve;
    spat_status st = spat_pattern_summarise(pattern, a->input.window.window, &a->opts, &a->null,
                                            &c->ctx, &curve, &c->err);
    if (st == SPAT_OK)
        st = spat_curve_write(c->writer, &curve, &group, nleading, &c->err);
    spat_curve_free(&curve);
    return st;
}

static spat_status read_model(cli *c, arguments *a)
{
    cli_process *p = &a->process;
    spat_status st = cli_process_read(c, p);
    if (st == SPAT_OK && spat_process_needs_pattern(p->model))
        st = cli_usage_error(c, "thin a pattern with simpp, and give the result to --null");
    if (st == SPAT_OK)
        st = spat_simulator_new(p->model, a->input.window.window, &p->opts, &c->ctx, &p->simulator,
                                &c->err);
    a->null.kind = SPAT_NULL_MODEL;
    a->null.simulator = p->simulator;
    return st;
}

static spat_status read_null(cli *c, arguments *a)
{
    if (cli_any_given(c, cli_process_options))
        return read_model(c, a);
    if (!a->null_file)
        return SPAT_OK;
    const char *sim;
    spat_status st =
        cli_read_patterns(c, a->null_file, false, "sim", &c->pool, &a->null_data, &sim);
    if (st == SPAT_OK)
        st = spat_patterns_split(a->null_data, a->input.window.window, &a->input.split, &c->ctx,
                                 &a->null_patterns, &c->err);
    if (st == SPAT_OK && a->null.nsim > a->null_patterns.n)
        st = spat_fail(&c->err, SPAT_EINVAL, "%s: --nsim is %zu, and there are only %zu patterns",
                       a->null_file, a->null.nsim, a->null_patterns.n);
    a->null.kind = SPAT_NULL_GIVEN;
    a->null.given = a->null_patterns.patterns;
    a->null.nsim = a->null.nsim ? a->null.nsim : a->null_patterns.n;
    return st;
}

static spat_status settle_options(cli *c, arguments *a)
{
    a->c = c;
    a->opts.r = a->r.items;
    a->opts.nr = a->r.n;
    c->columns.value = a->marks ? a->marks : c->columns.value;
    c->columns.weights = a->intensity;
    c->columns.keep_text = a->local;
    if (cli_any_given(c, cli_process_options) && (a->null_file || a->null.kind))
        return cli_usage_error(c, "a model goes with neither --null nor --randomise");
    if (a->local && (a->null.nsim || a->null.global || a->null.test || a->null_file ||
                     c->job.shard.count || cli_any_given(c, cli_process_options)))
        return cli_usage_error(c, "--local has no envelope, test or shards");
    spat_status st = cli_at_most_one(c, "null randomise");
    return st == SPAT_OK ? cli_at_most_one(c, "marks value") : st;
}

static spat_status prepare(cli *c, arguments *a)
{
    spat_status st = settle_options(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_read(c, &a->input);
    if (st == SPAT_OK)
        st = read_null(c, a);
    if (st != SPAT_OK)
        return st;
    if (a->input.patterns.n > 1 && !a->r.n &&
        !(a->opts.rmax > 0)) /* the groups share one set of r */
        a->opts.rmax = spat_pattern_default_rmax(a->input.window.window, a->opts.statistic,
                                                 (double)spat_dataset_points(a->input.data)->n /
                                                     (double)a->input.patterns.n);
    if (a->null.nsim && !a->null_file)
        st = cli_settle_seed(c, &a->null.seed);
    return st == SPAT_OK ? cli_open_output(c, NULL) : st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = prepare(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_each(c, &a->input, false, summarise, a);
    spat_patterns_free(&a->null_patterns);
    spat_dataset_free(a->null_data);
    cli_process_release(&a->process);
    cli_patterns_release(&a->input);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        CLI_PATTERN_GROUPS(&a.input),
        {"Summary", summary_options, &a},
        {"Types, marks and groups", cli_type_options, &a.input},
        {NULL, point_options, &a},
        {NULL, cli_group_options, &a.input},
        {"Envelopes and tests (of complete randomness by default)", null_options, &a},
        {NULL, cli_seed_options, &a.null.seed},
        {"A null model, as in simpp", cli_process_options, &a.process},
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
