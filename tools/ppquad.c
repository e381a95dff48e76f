/* ppquad: counts in quadrats, their tests, their laws and their scales. */
#include <math.h>

#include "cli/counts.h"
#include "cli/seed.h"

typedef enum { NO_SCALES, GREIG_SMITH, MEAD, PAIRED } scales;

typedef struct {
    spat_quadrat_layout_opts where;
    spat_quadrat_opts opts;
    cli_patterns input;
    cli_reals cells;
    cli_counts given;
    scales scales;
    bool counts, expected, test;

    spat_quadrat_layout *layout; /* NULL if the counts are given */
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option map_options[] = {
    {"quadrats", 0, CLI_REALS, AT(cells), "NX,NY", "a grid over the window's bounding box; one number serves every axis [5]"},
    {"edges", 0, CLI_CHOICE, AT(where.edges), "lower|upper", "the cell that has a point on the edge between two [lower]"},
    {"discs", 0, CLI_COUNT, AT(where.ndiscs), "N", "discs at random in place of the grid, apart and wholly in the window"},
    {"radius", 0, CLI_POSITIVE, AT(where.radius), "R", "of those"},
    {"overlap", 0, CLI_FLAG, AT(where.may_overlap), NULL, "let them overlap"},
    {"counts", 0, CLI_FLAG, AT(counts), NULL, "write each quadrat, as x,y,count,area,expected"},
    {0}};

static const cli_option test_options[] = {
    {"tail", 0, CLI_CHOICE, AT(opts.side), "both|upper|lower", "upper means clustered or associated [both; upper for mead]"},
    {"divisor", 0, CLI_CHOICE, AT(opts.divisor), "n-1|n", "of the variance in the indices [n-1]"},
    {"pool", 0, CLI_POSITIVE, AT(opts.least_expected), "E", "the least expected frequency of a class, in a test of fit [1]"},
    {"nsim", 0, CLI_WHOLE, AT(opts.nsim), "N", "take p from N simulations"},
    {0}};

static const cli_option law_options[] = {
    {"fit", 0, CLI_CHOICE, AT(opts.law), "poisson|neyman|thomas|nbinom|poisbinom", "write model,term,estimate,se"},
    {"nu", 0, CLI_COUNT, AT(opts.nu), "N", "the greatest cluster of poisbinom [the likeliest, up to 30]"},
    {"expected", 0, CLI_FLAG, AT(expected), NULL, "write model,count,observed,expected instead"},
    {"test", 0, CLI_FLAG, AT(test), NULL, "write the goodness of fit instead"},
    {0}};

static const cli_option scale_options[] = {
    {"scales", 0, CLI_SOME, AT(scales), "greig-smith|mead|pqv", "mean squares of blocks, ranks within fours, or the paired-quadrat variance"},
    {"first", 0, CLI_CHOICE, AT(opts.first), "y|x", "the axis along which cells are joined first [y]"},
    {"shuffle", 0, CLI_CHOICE, AT(opts.shuffle), "counts|blocks", "what the simulations of greig-smith rearrange [counts]"},
    {"lags", 0, CLI_COUNT, AT(opts.nlags), "N", "of pqv [half the cells along each axis]"},
    {"rank", 0, CLI_COUNT, AT(opts.rank), "K", "lo and hi are the K-th most extreme simulations [1]"},
    {0}};

static const cli_option type_options[] = {
    {"types", 0, CLI_TEXT, AT(input.types), "COL", "the column that --cross refers to"},
    {"cross", 0, CLI_TEXT, AT(input.cross), "A,B", "test whether types A and B are found in the same quadrats"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "ppquad",
    .purpose = "Count a point pattern in quadrats, or read counts. Writes Pearson's test of\n"
               "complete randomness and the indices of dispersion, as test,statistic,p,df.\n",
    .example = "ppquad --window 0:200,0:200 --quadrats 5,5 data/longleaf.csv",
    .reads_points = true,
    .has_shards = true};

static bool is_given(const cli *c, const arguments *a)
{
    return a->given.frequencies || c->columns.value;
}

static bool has_law(const cli *c, const arguments *a)
{
    return cli_given(c, "fit") || a->expected || a->test;
}

static spat_quadrat_analysis *analysis_of(const cli *c, const arguments *a)
{
    static spat_quadrat_analysis *const across[] = {[GREIG_SMITH] = spat_quadrat_greig_smith,
                                                    [MEAD] = spat_quadrat_mead,
                                                    [PAIRED] = spat_quadrat_paired};
    return a->scales       ? across[a->scales]
           : a->counts     ? spat_quadrat_list
           : a->expected   ? spat_quadrat_expected
           : a->test       ? spat_quadrat_goodness
           : has_law(c, a) ? spat_quadrat_fit
                           : spat_quadrat_dispersion;
}

static const char *label_text(const void *table, size_t row, size_t index)
{
    (void)index;
    return ((const spat_quadrat_table *)table)->labels[row];
}

static spat_status write_table(cli *c, const arguments *a, const spat_quadrat_table *t)
{
    spat_column columns[SPAT_QUADRAT_COLUMNS + 3];
    size_t n = cli_group_column(c, columns);
    if (has_law(c, a))
        columns[n++] = spat_constant_column("model", spat_count_law_name(a->opts.law));
    if (t->heading)
        columns[n++] = (spat_column){.name = t->heading, .text = label_text, .owner = t};
    for (const spat_quadrat_column *own = t->columns; own < t->columns + t->ncolumns; own++)
        columns[n++] = (spat_column){.name = own->name,
                                     .number = own->values,
                                     .digits = own->is_exact ? SPAT_EXACT_DIGITS : 0};
    return t->trial.nsim ? spat_trial_write(c->writer, a->input.group, &t->trial, columns, n,
                                            &c->ctx, &c->err)
                         : spat_writer_rows(c->writer, columns, n, t->nrows, &c->err);
}

static spat_status take_counts(const arguments *a, const spat_points *pts, spat_quadrats *out,
                               spat_error *err)
{
    return a->layout              ? spat_quadrats_count(a->layout, pts, NULL, out, err)
           : a->given.frequencies ? spat_quadrats_from_frequencies(pts, out, err)
           : a->scales            ? spat_quadrats_from_grid(pts, out, err)
                                  : spat_quadrats_from_rows(pts, out, err);
}

static spat_status analyse(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_quadrats quadrats = {0};
    spat_quadrat_table table = {0};
    a->opts.first_replicate = cli_group_stream(&a->input);
    spat_status st = a->input.cross ? spat_quadrat_association(a->layout, pattern, &a->opts,
                                                               &c->ctx, &table, &c->err)
                                    : take_counts(a, &pattern->pts, &quadrats, &c->err);
    if (st == SPAT_OK && !a->input.cross)
        st = analysis_of(c, a)(&quadrats, &a->opts, &c->ctx, &table, &c->err);
    if (st == SPAT_OK)
        st = write_table(c, a, &table);
    spat_quadrat_table_free(&table);
    spat_quadrats_free(&quadrats);
    return st;
}

static spat_status check_options(cli *c, const arguments *a)
{
    bool on_map = !is_given(c, a), is_default = analysis_of(c, a) == spat_quadrat_dispersion;
    bool has_limits = a->scales == GREIG_SMITH || a->scales == PAIRED;
    bool has_tails = is_default || (a->scales && (a->scales != PAIRED || a->opts.nsim));
    const cli_rule rules[] = {
        {!on_map,
         "window window-file drop-outside quadrats edges discs counts cross types lonlat "
         "earth-radius",
         "needs a map, and with -z or --frequencies the table holds counts"},
        {!on_map && !a->scales, "coords", "needs a map, or counts for --scales"},
        {!a->where.ndiscs, "radius overlap", "needs --discs"},
        {a->where.ndiscs, "quadrats edges scales", "needs a grid, not --discs"},
        {on_map || a->given.frequencies, "areas", "needs a row for each quadrat, and -z"},
        {a->given.frequencies, "scales",
         "needs the places of the quadrats, which --frequencies lacks"},
        {a->opts.law != SPAT_LAW_POISBINOM, "nu", "needs --fit poisbinom"},
        {!is_default || a->input.cross, "divisor", "needs the table of indices"},
        {!a->test && !(is_default && a->given.frequencies), "pool",
         "needs --test, or the default table of --frequencies"},
        {!has_tails, "tail", "needs a test that has two tails"},
        {!is_default && !a->test && !has_limits, "nsim",
         "needs a test to simulate: with --fit give --test, and mead is exact"},
        {!a->scales || a->scales == PAIRED, "first", "needs --scales greig-smith or mead"},
        {a->scales != GREIG_SMITH || !a->opts.nsim, "shuffle",
         "needs --scales greig-smith and --nsim"},
        {a->scales != PAIRED, "lags", "needs --scales pqv"},
        {!has_limits || !a->opts.nsim, "rank", "needs --scales and --nsim"}};
    return cli_apply_rules(c, rules, sizeof rules / sizeof *rules);
}

static spat_status settle_options(cli *c, arguments *a)
{
    a->given.are_placed = a->scales != NO_SCALES;
    a->opts.has_side = cli_given(c, "tail");
    spat_status st = cli_at_most_one(c, "counts scales cross fit");
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "counts scales cross expected test");
    for (size_t d = 0; st == SPAT_OK && d < a->cells.n; d++) {
        double n = a->cells.items[d];
        if (d >= 3 || !(n >= 1 && n <= SPAT_MAX_QUADRATS && n == floor(n)))
            return cli_usage_error(c, "--quadrats needs up to three whole numbers, from 1 to %d",
                                   SPAT_MAX_QUADRATS);
        a->where.cells[d] = (size_t)n;
    }
    return st == SPAT_OK ? check_options(c, a) : st;
}

static spat_status read_map(cli *c, arguments *a)
{
    spat_status st = cli_patterns_read(c, &a->input);
    if (st != SPAT_OK)
        return st;
    int dim = spat_window_dim(a->input.window.window);
    if (a->cells.n > 1 && a->cells.n != (size_t)dim)
        return cli_usage_error(c, "--quadrats has %zu numbers, and the window is %d-D", a->cells.n,
                               dim);
    for (int d = 1; a->cells.n == 1 && d < dim; d++)
        a->where.cells[d] = a->where.cells[0];
    a->where.seed = a->opts.seed;
    a->where.stream = cli_group_stream(&a->input); /* simulations start from the next */
    return spat_quadrat_layout_new(a->input.window.window, &a->where, &a->layout, &c->err);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = settle_options(c, a);
    if (st == SPAT_OK && (a->opts.nsim || a->where.ndiscs))
        st = cli_settle_seed(c, &a->opts.seed);
    if (st == SPAT_OK)
        st = is_given(c, a) ? cli_counts_read(c, &a->given, &a->input) : read_map(c, a);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = cli_patterns_each(c, &a->input, !a->opts.nsim, analyse, a);
    spat_quadrat_layout_free(a->layout);
    cli_patterns_release(&a->input);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {CLI_PATTERN_GROUPS(&a.input),
                                {"Quadrats on a map", map_options, &a},
                                {"Counts that are given (-z COL alone: a row for each quadrat)",
                                 cli_count_options, &a.given},
                                {"Tests", test_options, &a},
                                {NULL, cli_seed_options, &a.opts.seed},
                                {"The law of a count (Poisson's by default)", law_options, &a},
                                {"Scales", scale_options, &a},
                                {"Types and groups", type_options, &a},
                                {NULL, cli_group_options, &a.input},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
