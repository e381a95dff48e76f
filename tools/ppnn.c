/* ppnn: tests of randomness and estimates of intensity from the distances to nearest neighbours. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "cli/patterns.h"
#include "cli/seed.h"

typedef struct {
    cli_patterns input;
    spat_nn_survey survey;
    spat_nn_test_opts opts;
    bool is_sheet, distances, ratios, intensity;
    const char *columns, *at_file, *time;
    size_t nearest;
    double cluster_size;
    cli_reals plants, close, scan, lags;

    spat_dataset *at;
    spat_sheets sheets;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option test_options[] = {
    {"tests", 0, CLI_TEXT, AT(opts.names), "LIST", "only these, as in hopkins-f,tsquare-e [all that suit the data]"},
    {"alternative", 0, CLI_CHOICE, AT(opts.alternative), "two-sided|clustered|regular", "what p is to detect [two-sided]"},
    {"nsim", 0, CLI_WHOLE, AT(opts.nsim), "N", "take p from N simulations [none; 999 with --time and --scan]"},
    {"textbook", 0, CLI_FLAG, AT(opts.textbook), NULL, "judge a whole map as if its distances were independent and it had no edge"},
    {"level", 0, CLI_POSITIVE, AT(opts.level), "ALPHA", "the level that the holgate-b tests are made for [0.025]"},
    {"holgate-r", 0, CLI_COUNT, AT(opts.holgate_r), "R", "the count at which holgate-b-clustered reaches it [9/10 of the sample]"},
    {0}};

static const cli_option edge_options[] = {
    {"correction", 0, CLI_SOME, AT(survey.edge), "none|donnelly|guard|torus", "for the edge [none; guard for a drawn sample]"},
    {"guard", 0, CLI_POSITIVE, AT(survey.guard), "DIST", "measure from no nearer the edge than this [two mean spacings]"},
    {0}};

static const cli_option sample_options[] = {
    {"sample", 0, CLI_COUNT, AT(survey.size), "M", "measure from M points and M plants [5% of the plants within the guard]"},
    {"sampling", 0, CLI_SOME, AT(survey.sampling), "random|semi-systematic", "the second has a grid of points, and plants from plots [random]"},
    {"listed", 0, CLI_POSITIVE, AT(survey.listed), "SHARE", "of the area, in the plots [enough for 5 plants in each, up to 0.5]"},
    {"at", 0, CLI_INPUT, AT(at_file), "FILE", "measure from these points"},
    {"plants", 0, CLI_REALS, AT(plants), "LIST", "and from as many plants, by their numbers in the map"},
    {0}};

static const cli_option sheet_options[] = {
    {"sheet", 0, CLI_FLAG, AT(is_sheet), NULL, "FILE holds measurements, in any of the columns x1 x2 x3 y1 y2 y3 z1 z2 z3 w angle"},
    {"columns", 0, CLI_TEXT, AT(columns), "LIST", "or in these, as in x1=near,z1=beyond"},
    {"lambda", 0, CLI_POSITIVE, AT(opts.lambda), "X", "the intensity, for clark-evans, skellam, pielou and --covariance"},
    {0}};

static const cli_option job_options[] = {
    {"distances", 0, CLI_FLAG, AT(distances), NULL, "each point with its neighbour's distance, dist; or the sheet of a sample"},
    {"ratios", 0, CLI_FLAG, AT(ratios), NULL, "the mean distance to the k-th neighbour over its Poisson value"},
    {"nearest", 'k', CLI_COUNT, AT(nearest), "K", "take those up to the K-th neighbour [1; 10 for --ratios]"},
    {"intensity", 0, CLI_FLAG, AT(intensity), NULL, "estimates of it from a sample or sheet, as term,estimate,se"},
    {"cluster-size", 0, CLI_POSITIVE, AT(cluster_size), "MU", "add the estimate for tight clusters of this mean size"},
    {"time", 0, CLI_TEXT, AT(time), "COL", "Mantel's test that events near in space are near in this time"},
    {"close", 0, CLI_REALS, AT(close), "DIST,TIME", "and Knox's, of the pairs within both of these"},
    {"scan", 0, CLI_REALS, AT(scan), "DX[,DY]", "the test of the most points in a sliding box"},
    {"covariance", 0, CLI_REALS, AT(lags), "LIST", "that of x1 at sample points so far apart, in a Poisson process; reads no FILE"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "ppnn",
    .purpose =
        "Test a point pattern for randomness by the distances to nearest neighbours, from a\n"
        "map or a field sheet. Writes test,statistic,p, and the law and tail of each p.\n",
    .example = "ppnn --window 0:200,0:200 data/longleaf.csv",
    .reads_points = true,
    .has_shards = true,
    .input_is_optional = true};

#define SAMPLING "sample sampling listed at plants "
#define MAPPING \
    SAMPLING "window window-file drop-outside coords lonlat earth-radius correction guard "
#define LAWS "alternative textbook level holgate-r "

static spat_status check_options(cli *c, const arguments *a)
{
    const cli_rule rules[] = {
        {true, "value", "is not used; the times of events go in --time"},
        {a->is_sheet, MAPPING "distances ratios time scan textbook", "needs a map, not a sheet"},
        {a->lags.n, MAPPING LAWS "tests nsim sheet columns by shard",
         "does not go with --covariance"},
        {!a->is_sheet && !a->lags.n, "lambda", "is for a sheet; a map has its own intensity"},
        {a->distances || a->intensity, LAWS "tests nsim", "is for tests"},
        {a->ratios, LAWS SAMPLING "tests", "does not go with --ratios"},
        {a->time, LAWS SAMPLING "correction guard", "does not go with --time"},
        {a->scan.n, LAWS SAMPLING "tests correction guard", "does not go with --scan"},
        {!a->is_sheet && !a->survey.sampling, "level holgate-r", "needs a sample or a sheet"},
        {!a->distances && !a->ratios, "nearest", "needs --distances or --ratios"},
        {!a->intensity, "cluster-size", "needs --intensity"},
        {!a->time, "close", "needs --time"},
        {a->close.n != 2, "close", "takes a distance and a time, as in 500,30"},
        {a->scan.n > 2, "scan", "takes one side or two"},
        {!(a->opts.lambda > 0), "covariance", "needs --lambda"},
        {!a->at_file, "plants", "needs --at"},
        {a->at_file, "sample sampling listed", "does not go with --at"},
        {a->survey.sampling, "nearest textbook", "is for all the points, not a sample"},
        {a->opts.nsim, "textbook", "does not go with --nsim"}};
    spat_status st = cli_at_most_one(c, "distances ratios intensity time scan covariance");
    return st == SPAT_OK ? cli_apply_rules(c, rules, sizeof rules / sizeof *rules) : st;
}

static spat_status settle_options(cli *c, arguments *a)
{
    spat_nn_survey *s = &a->survey;
    a->is_sheet |= a->columns != NULL;
    if (a->at_file)
        s->sampling = SPAT_NN_GIVEN;
    else if (!s->sampling && s->listed > 0)
        s->sampling = SPAT_NN_SEMI_SYSTEMATIC;
    else if (!s->sampling && !a->is_sheet &&
             (s->size || a->intensity || spat_nn_needs_sample(a->opts.names)))
        s->sampling = SPAT_NN_RANDOM;
    if ((a->time || a->scan.n) && !cli_given(c, "nsim"))
        a->opts.nsim = SPAT_NN_SIMULATIONS;
    if ((a->time || a->scan.n) && !a->opts.nsim)
        return cli_usage_error(c, "--time and --scan have no law but that of --nsim");
    return check_options(c, a);
}

static spat_status begin_output(cli *c, arguments *a)
{
    bool is_random = a->opts.nsim || (a->survey.sampling && !a->at_file);
    spat_status st = is_random ? cli_settle_seed(c, &a->survey.seed) : SPAT_OK;
    return st == SPAT_OK ? cli_open_output(c, NULL) : st;
}

static spat_status write_covariance(cli *c, arguments *a)
{
    size_t n = a->lags.n;
    double *cov = SPAT_RAW(&c->pool, n, double), *cor = SPAT_RAW(&c->pool, n, double);
    if (c->pool.failed)
        return spat_no_memory(&c->err);
    if (c->path)
        return cli_usage_error(c, "--covariance reads no FILE");
    for (size_t i = 0; i < n; i++) {
        cov[i] = spat_poisson_distance_covariance(a->opts.lambda, a->lags.items[i]);
        cor[i] = cov[i] / spat_poisson_distance_covariance(a->opts.lambda, 0);
    }
    const spat_column columns[] = {{.name = "dist", .number = a->lags.items},
                                   {.name = "cov", .number = cov},
                                   {.name = "cor", .number = cor}};
    spat_status st = begin_output(c, a);
    return st == SPAT_OK ? spat_writer_rows(c->writer, columns, 3, n, &c->err) : st;
}

/* Returns the column of the group in hand, or NULL. */
static const spat_column *enter_group(const cli *c, arguments *a, spat_column *room)
{
    a->survey.stream = cli_group_stream(&a->input);
    return cli_group_column(c, room) ? room : NULL;
}

static spat_status write_tests(cli *c, arguments *a, const spat_column *group, spat_status st,
                               spat_nn_tests *tests)
{
    if (st == SPAT_OK)
        st = spat_nn_tests_write(c->writer, group, a->input.group, tests, &c->ctx, &c->err);
    spat_nn_tests_free(tests);
    return st;
}

static spat_status write_intensity(cli *c, arguments *a, const spat_column *group,
                                   const spat_sheet *sheet)
{
    spat_nn_intensities estimates;
    spat_status st = spat_nn_intensity(sheet, a->cluster_size, &c->ctx, &estimates, &c->err);
    return st == SPAT_OK ? spat_nn_intensities_write(c->writer, group, &estimates, &c->err) : st;
}

static spat_status analyse_sheet(cli *c, size_t number, void *args)
{
    arguments *a = args;
    const spat_sheet *sheet = &a->sheets.sheets[number];
    a->input.group = number;
    spat_column room;
    const spat_column *group = enter_group(c, a, &room);
    if (a->intensity)
        return write_intensity(c, a, group, sheet);
    spat_nn_tests tests;
    spat_status st = spat_nn_test_sheet(sheet, &a->opts, a->survey.seed, a->survey.stream, &c->ctx,
                                        &tests, &c->err);
    return write_tests(c, a, group, st, &tests);
}

static const char *sheet_name(const void *sheets, size_t number)
{
    return ((const spat_sheets *)sheets)->group_names[number];
}

static spat_status run_sheets(cli *c, arguments *a)
{
    spat_table *table;
    spat_sheets *all = &a->sheets;
    spat_status st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st = spat_sheets_read(table, a->columns, a->input.by, &c->ctx, all, &c->err);
    spat_table_close(table);
    if (st == SPAT_OK)
        st = begin_output(c, a);
    const cli_groups groups = {all->group_column,   all->n, sheet_name, all, !a->opts.nsim,
                               a->input.keeps_going};
    if (st == SPAT_OK)
        st = cli_groups_each(c, &groups, analyse_sheet, a);
    spat_sheets_free(all);
    return st;
}

static spat_status write_sample(cli *c, arguments *a, const spat_column *group)
{
    spat_sheet sheet;
    spat_status st = spat_nn_sample(&a->survey, &c->ctx, &sheet, &c->err);
    if (st == SPAT_OK)
        st = a->intensity ? write_intensity(c, a, group, &sheet)
                          : spat_sheet_write(c->writer, group, &sheet, &c->err);
    spat_sheet_free(&sheet);
    return st;
}

static spat_status write_distances(cli *c, arguments *a)
{
    const cli_rows rows = {a->input.data, a->input.patterns.rows[a->input.group]};
    spat_column leading[4];
    size_t n = cli_group_column(c, leading);
    for (int d = 0; d < a->survey.pts->dim; d++)
        leading[n++] = cli_dataset_column(&rows, d);
    spat_nn_neighbours near;
    spat_status st =
        spat_nn_distances(&a->survey, spat_max(a->nearest, 1), &c->ctx, &near, &c->err);
    if (st == SPAT_OK)
        st = spat_nn_neighbours_write(c->writer, leading, n, a->survey.pts, &near, &c->err);
    spat_nn_neighbours_free(&near);
    return st;
}

static spat_status write_ratios(cli *c, arguments *a, const spat_column *group)
{
    const spat_context *ctx = &c->ctx;
    spat_nn_ratios ratios;
    spat_status st = spat_nn_ratios_compute(&a->survey, a->nearest ? a->nearest : 10, a->opts.nsim,
                                            ctx, &ratios, &c->err);
    if (st == SPAT_OK)
        st = spat_nn_ratios_write(c->writer, group, a->input.group, &ratios, ctx, &c->err);
    spat_nn_ratios_free(&ratios);
    return st;
}

static spat_status test_map(cli *c, const arguments *a, spat_nn_tests *tests)
{
    spat_error *err = &c->err;
    const spat_context *ctx = &c->ctx;
    if (a->time)
        return spat_nn_test_times(&a->survey, a->close.n ? a->close.items : NULL, a->opts.names,
                                  a->opts.nsim, ctx, tests, err);
    if (!a->scan.n)
        return spat_nn_test_map(&a->survey, &a->opts, ctx, tests, err);
    const double sides[2] = {a->scan.items[0], a->scan.items[a->scan.n - 1]};
    return spat_nn_test_scan(&a->survey, sides, a->opts.nsim, tests, err);
}

static spat_status analyse_map(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_column room;
    const spat_column *group = enter_group(c, a, &room);
    a->survey.pts = &pattern->pts;
    if (a->intensity || (a->distances && a->survey.sampling))
        return write_sample(c, a, group);
    if (a->distances || a->ratios)
        return a->ratios ? write_ratios(c, a, group) : write_distances(c, a);
    spat_nn_tests tests;
    return write_tests(c, a, group, test_map(c, a, &tests), &tests);
}

static bool is_measure(const char *name)
{
    bool found = false;
    for (spat_nn_measure m = 0; m < SPAT_NN_MEASURES; m++)
        found |= strcasecmp(name, spat_nn_measure_name(m)) == 0;
    return found;
}

/* Without a window or --coords, a sheet would pass for a map of its first two columns. */
static bool looks_like_sheet(const spat_dataset *data)
{
    const char *first = spat_dataset_name(data, 0), *second = spat_dataset_name(data, 1);
    return spat_dataset_points(data)->dim > 1 &&
           (is_measure(first) || is_measure(second) || strcasecmp(second, "z") == 0 ||
            strcmp(first, "point_x") == 0);
}

/* A job that has no use for the edge needs no window, and is given all of space. */
static spat_status read_window(cli *c, arguments *a)
{
    static const double low[3] = {-1e70, -1e70, -1e70}, high[3] = {1e70, 1e70, 1e70};
    cli_window *w = &a->input.window;
    const spat_points *pts = spat_dataset_points(a->input.data);
    bool is_given = w->text || w->file;
    if (!is_given && !c->columns.coords && looks_like_sheet(a->input.data))
        return cli_usage_error(
            c, "%s looks like a field sheet; give --sheet, or --coords for a map", pts->source);
    bool is_corrected = a->survey.edge > SPAT_NN_EDGE_NONE || a->survey.guard > 0;
    if (is_given || is_corrected || !(a->time || (a->distances && !a->survey.sampling)))
        return cli_window_read(c, w, pts);
    return pts->sphere_radius > 0 ? spat_window_around(pts, &w->window, &c->err)
                                  : spat_window_box(pts->dim, low, high, &w->window, &c->err);
}

/* Its coordinates are those named as the map's are, if it has them. */
static spat_status read_sample_points(cli *c, arguments *a)
{
    const char *x = spat_dataset_name(a->input.data, 0), *y = spat_dataset_name(a->input.data, 1);
    spat_table *table;
    spat_status st = cli_open_table(c, a->at_file, false, &table);
    if (st != SPAT_OK)
        return st;
    char coords[48] = "";
    size_t first = spat_table_lookup(table, x), second = spat_table_lookup(table, y);
    if (first != SPAT_NO_COLUMN && second != SPAT_NO_COLUMN)
        spat_append(coords, sizeof coords, "%zu,%zu", first + 1, second + 1);
    const spat_column_opts opts = {*coords ? coords : NULL, .planar = true, .no_value = true};
    st = spat_dataset_read(table, &opts, NULL, &c->ctx, &a->at, &c->err);
    spat_table_close(table);
    return st;
}

static spat_status read_given(cli *c, arguments *a)
{
    spat_status st = read_sample_points(c, a);
    if (st != SPAT_OK)
        return st;
    a->survey.at = spat_dataset_points(a->at);
    if (!a->plants.n)
        return SPAT_OK;
    if (a->plants.n != a->survey.at->n)
        return cli_usage_error(c, "--plants has %zu numbers, and --at has %zu points", a->plants.n,
                               a->survey.at->n);
    size_t *rows = SPAT_RAW(&c->pool, a->plants.n, size_t);
    for (size_t i = 0; rows && i < a->plants.n; i++) {
        double number = a->plants.items[i];
        if (!(number >= 1 && number < 1e15 && number == floor(number)))
            return cli_usage_error(c, "--plants has %g; plants are numbered from 1", number);
        rows[i] = (size_t)number - 1;
    }
    a->survey.plants = rows;
    return rows ? SPAT_OK : spat_no_memory(&c->err);
}

static spat_status run_maps(cli *c, arguments *a)
{
    cli_patterns *in = &a->input;
    c->columns.no_value = true;
    c->columns.value = a->time;
    c->columns.keep_text = a->distances;
    spat_status st =
        cli_read_patterns(c, c->path, true, in->by, &c->pool, &in->data, &in->group_column);
    if (st == SPAT_OK)
        st = read_window(c, a);
    a->survey.window = in->window.window;
    if (st == SPAT_OK)
        st = spat_patterns_split(in->data, in->window.window, &in->split, &c->ctx, &in->patterns,
                                 &c->err);
    if (st == SPAT_OK && a->at_file)
        st = read_given(c, a);
    if (st == SPAT_OK)
        st = begin_output(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_each(c, in, !a->opts.nsim, analyse_map, a);
    spat_dataset_free(a->at);
    cli_patterns_release(in);
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = settle_options(c, a);
    if (st != SPAT_OK || a->lags.n)
        return st == SPAT_OK ? write_covariance(c, a) : st;
    if ((st = cli_claim_input(c)) != SPAT_OK)
        return st;
    return a->is_sheet ? run_sheets(c, a) : run_maps(c, a);
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        CLI_PATTERN_GROUPS(&a.input),
        {NULL, edge_options, &a},
        {"Tests", test_options, &a},
        {NULL, cli_seed_options, &a.survey.seed},
        {NULL, cli_group_options, &a.input},
        {"A sample from a map (without one, every point is used)", sample_options, &a},
        {"A field sheet", sheet_options, &a},
        {"Other results", job_options, &a},
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
