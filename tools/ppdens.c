/* ppdens: the intensity of a point pattern, on a map or at its own points. */
#include <stdlib.h>
#include <string.h>

#include "cli/patterns.h"
#include "cli/targets.h"
#include "core/number.h"

enum { DEFAULT_CELLS = 200, MAX_RESULTS = 3 };

typedef struct {
    spat_intensity_opts opts;
    cli_patterns input;
    cli_targets targets;
    const char *bandwidth, *weights;
    bool at_data, leave_in, criterion, summary;

    spat_intensity *estimator; /* of the pattern in hand */
    spat_buffer values, columns;
    double *results[MAX_RESULTS]; /* at the data, by row of the dataset */
    bool *is_inside;
    size_t *rows;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option method_options[] = {
    {"method", 0, CLI_CHOICE, AT(opts.method), "kernel|nearest|adaptive|dirichlet",
     "a kernel of one bandwidth; K over the area within the K-th neighbour; a kernel whose bandwidth is "
     "that distance; or 1 over the area of the Dirichlet tile [kernel]"},
    {"kernel", 0, CLI_CHOICE, AT(opts.kernel), "gaussian|epanechnikov|product",
     "its bandwidth is the standard deviation; the radius; or half the side of a square [gaussian]"},
    {"bandwidth", 0, CLI_TEXT, AT(bandwidth), "H|likelihood|mse|cvl|scott",
     "a distance, or the rule that chooses one [likelihood]"},
    {"neighbours", 0, CLI_COUNT, AT(opts.neighbours), "K", "of nearest and adaptive [the root of the number of points]"},
    {"correction", 0, CLI_CHOICE, AT(opts.correction), "uniform|diggle|none",
     "for the edge: at each target, at each point, or not at all [uniform]"},
    {"weights", 0, CLI_TEXT, AT(weights), "COL", "count each point so many times; -z is the same"},
    {0}};

static const cli_option table_options[] = {
    {"at-data", 0, CLI_FLAG, AT(at_data), NULL, "the input's rows, each with the intensity from the other points"},
    {"leave-in", 0, CLI_FLAG, AT(leave_in), NULL, "with --at-data, count each point itself too"},
    {"criterion", 0, CLI_FLAG, AT(criterion), NULL, "the bandwidths that the rule tried, as bandwidth,criterion"},
    {"summary", 0, CLI_FLAG, AT(summary), NULL, "of the Dirichlet tiles clear of the edge, as tiles,inner,mean,sd,cv"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "ppdens",
    .purpose = "Estimate the intensity of a point pattern, in points per unit area. Writes each\n"
               "target's columns, then intensity. Targets outside the window are left out.\n",
    .example = "ppdens --window 0:200,0:200 --bandwidth 15 data/longleaf.csv",
    .reads_points = true,
    .has_shards = true,
    .writes_grids = true};

static const struct {
    const char *word, *title;
} rules[] = {{"likelihood", "likelihood cross-validation"},
             {"mse", "the mean squared error of a Cox process"},
             {"cvl", "Cronie and van Lieshout's rule"},
             {"scott", "Scott's rule"}};

static void report_smoothness(cli *c, const arguments *a)
{
    static const char *const meanings[] = {"standard deviation", "radius", "half side"};
    const spat_smoothness *s = spat_intensity_smoothness(a->estimator);
    char message[256] = "";
    if (s->neighbours && !a->opts.neighbours)
        spat_append(message, sizeof message, "chose --neighbours %zu", s->neighbours);
    if (s->bandwidth > 0 && !(a->opts.bandwidth > 0))
        spat_append(message, sizeof message, "chose --bandwidth %g, the kernel's %s, by %s",
                    s->bandwidth, meanings[a->opts.kernel], rules[a->opts.rule].title);
    if (s->end)
        spat_append(message, sizeof message, "; that is the %s it tries, so %s",
                    s->end > 0 ? "widest" : "narrowest",
                    s->end > 0 ? "it finds no finer pattern" : "the best may be narrower");
    if (*message)
        spat_note(&c->ctx, SPAT_WARNING, "%s", message);
    if (!cli_targets_given(c) && s->spread > 0 && s->spread < a->targets.grid.step[0] / 2)
        spat_note(
            &c->ctx, SPAT_WARNING,
            "the kernel is narrower than a cell, so the map misses peaks; give a finer --grid");
}

static spat_status fit(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_intensity_free(a->estimator);
    spat_status st = spat_intensity_new(&pattern->pts, a->input.window.window, &a->opts, &c->ctx,
                                        &a->estimator, &c->err);
    if (st == SPAT_OK)
        report_smoothness(c, a);
    return st;
}

/* Maps. */

/* As cli_targets_write(), with the group in front. */
static spat_status write_targets(cli *c, cli_targets *t, arguments *a, spat_column result)
{
    size_t n = t->ncolumns;
    spat_column *columns = spat_buffer_reserve(&a->columns, n + 2, sizeof *columns);
    if (!columns)
        return spat_no_memory(&c->err);
    size_t ngroups = cli_group_column(c, columns);
    t->columns[n++] = result;
    cli_group_column(c, t->columns + n);
    spat_status st = cli_rename_clashes(c, t->columns, t->ncolumns, n + ngroups, &t->pool);
    if (st != SPAT_OK)
        return st;
    memcpy(columns + ngroups, t->columns, n * sizeof *columns);
    n += ngroups;
    return t->repeated ? spat_writer_rows(c->writer, columns, n, t->sites.n, &c->err)
                       : spat_writer_rows_at(c->writer, columns, n, t->sites.n, t->places, &c->err);
}

static spat_status write_map(cli *c, cli_targets *t, void *args)
{
    arguments *a = args;
    double *values = spat_buffer_reserve(&a->values, t->sites.n + 1, sizeof *values);
    spat_status st = values ? spat_intensity_at(a->estimator, &t->sites, values, &c->err)
                            : spat_no_memory(&c->err);
    const spat_column result = {.name = "intensity", .number = values, .is_layer = true};
    return st == SPAT_OK ? write_targets(c, t, a, result) : st;
}

static spat_status map_group(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_status st = fit(c, pattern, a);
    if (st != SPAT_OK)
        return st;
    return a->targets.repeated ? write_map(c, &a->targets, a)
                               : cli_targets_each(c, &a->targets, write_map, a);
}

static spat_status map_groups(cli *c, cli_targets *targets, void *args)
{
    (void)targets;
    return cli_patterns_each(c, &((arguments *)args)->input, false, map_group, args);
}

static spat_status map(cli *c, arguments *a)
{
    cli_targets *t = &a->targets;
    t->repeated = a->input.patterns.n > 1;
    spat_format format = c->output.format ? c->output.format : spat_format_of(c->output.path);
    if (t->repeated && (c->shard || format == SPAT_FORMAT_ASC || format == SPAT_FORMAT_GSLIB))
        return cli_usage_error(c, "%s one pattern, and the column %s makes %zu",
                               c->shard ? "--shard splits the map of" : "a raster holds",
                               a->input.group_column, a->input.patterns.n);
    spat_status st = SPAT_OK;
    if (!cli_targets_given(c) || t->grid.along)
        st = spat_intensity_grid(a->input.window.window,
                                 t->grid.along ? t->grid.along : DEFAULT_CELLS, &t->grid, &c->err);
    t->boundary.window = a->input.window.window;
    if (st == SPAT_OK)
        st = cli_targets_open(c, t, a->input.data);
    if (st == SPAT_OK)
        st = t->repeated ? cli_targets_at_once(c, t, map_groups, a) : map_groups(c, t, a);
    t->boundary.window = NULL;
    cli_targets_close(t);
    return st;
}

/* The data's own rows. */

static void warn_of_zeros(cli *c, const arguments *a, const spat_points *pts, const double *values)
{
    size_t zeros = 0, first = 0;
    for (size_t i = 0; i < pts->n; i++)
        if (values[i] == 0 && zeros++ == 0)
            first = i;
    if (zeros && !a->leave_in)
        spat_note(&c->ctx, SPAT_WARNING,
                  "%zu point%s no other that counts in reach, and so intensity 0 (first on line "
                  "%zu); ppk needs a wider kernel",
                  zeros, zeros == 1 ? " has" : "s have", spat_points_line(pts, first));
}

static spat_status estimate_at_data(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    size_t n = pattern->pts.n;
    double *values = spat_buffer_reserve(&a->values, n + 1, sizeof *values);
    spat_status st = values ? fit(c, pattern, a) : spat_no_memory(&c->err);
    if (st == SPAT_OK)
        st = spat_intensity_at_data(a->estimator, !a->leave_in, values, &c->err);
    if (st != SPAT_OK)
        return st;
    warn_of_zeros(c, a, &pattern->pts, values);
    const spat_dirichlet_tile *tiles = spat_intensity_tiles(a->estimator);
    for (size_t i = 0; i < n; i++) {
        size_t row = a->input.patterns.rows[a->input.group][i];
        a->is_inside[row] = true;
        a->results[0][row] = values[i];
        if (tiles) {
            a->results[1][row] = tiles[i].area;
            a->results[2][row] = tiles[i].meets_edge;
        }
    }
    return SPAT_OK;
}

static const char *cell_text(const void *owner, size_t row, size_t column)
{
    const arguments *a = owner;
    return spat_dataset_cell(a->input.data, a->rows[row], column);
}

static spat_status write_rows(cli *c, arguments *a, size_t nresults)
{
    static const char *const names[MAX_RESULTS] = {"intensity", "area", "edge"};
    const spat_dataset *data = a->input.data;
    size_t width = spat_dataset_width(data), n = 0;
    spat_column *columns = SPAT_NEW(&c->pool, width + nresults, spat_column);
    if (!columns)
        return spat_no_memory(&c->err);
    for (size_t row = 0; row < spat_dataset_points(data)->n; row++) {
        for (size_t r = 0; r < nresults; r++)
            a->results[r][n] = a->results[r][row];
        a->rows[n] = row;
        n += a->is_inside[row];
    }
    for (size_t i = 0; i < width; i++)
        columns[i] = (spat_column){
            .name = spat_dataset_heading(data, i), .text = cell_text, .owner = a, .index = i};
    for (size_t r = 0; r < nresults; r++)
        columns[width + r] = (spat_column){.name = names[r], .number = a->results[r]};
    spat_status st = cli_rename_clashes(c, columns, width, width + nresults, &c->pool);
    return st == SPAT_OK ? spat_writer_rows(c->writer, columns, width + nresults, n, &c->err) : st;
}

static spat_status at_data(cli *c, arguments *a)
{
    size_t n = spat_dataset_points(a->input.data)->n;
    size_t nresults = a->opts.method == SPAT_INTENSITY_DIRICHLET ? MAX_RESULTS : 1;
    for (size_t r = 0; r < nresults; r++)
        a->results[r] = SPAT_NEW(&c->pool, n, double);
    a->is_inside = SPAT_NEW(&c->pool, n, bool);
    a->rows = SPAT_RAW(&c->pool, n, size_t);
    spat_status st = c->pool.failed ? spat_no_memory(&c->err)
                                    : cli_patterns_each(c, &a->input, false, estimate_at_data, a);
    return st == SPAT_OK ? write_rows(c, a, nresults) : st;
}

/* Small tables. */

static spat_status write_criterion(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    spat_status st = fit(c, pattern, a);
    if (st != SPAT_OK)
        return st;
    const spat_smoothness *s = spat_intensity_smoothness(a->estimator);
    spat_column columns[3];
    size_t n = cli_group_column(c, columns), stride = sizeof *s->tried;
    columns[n++] =
        (spat_column){.name = "bandwidth", .number = &s->tried->bandwidth, .stride = stride};
    columns[n++] =
        (spat_column){.name = "criterion", .number = &s->tried->criterion, .stride = stride};
    return spat_writer_rows(c->writer, columns, n, s->ntried, &c->err);
}

static spat_status write_summary(cli *c, const spat_pattern *pattern, void *args)
{
    static const char *const names[] = {"tiles", "inner", "mean", "sd", "cv"};
    enum { NCOLUMNS = sizeof names / sizeof *names };
    arguments *a = args;
    spat_status st = fit(c, pattern, a);
    if (st != SPAT_OK)
        return st;
    size_t ntiles = pattern->pts.n;
    spat_inner_tiles inner = spat_dirichlet_summarise(spat_intensity_tiles(a->estimator), ntiles);
    if (inner.n < 2)
        spat_note(&c->ctx, SPAT_WARNING,
                  "fewer than 2 tiles are clear of the edge, too few for a standard deviation");
    const double numbers[NCOLUMNS] = {(double)ntiles, (double)inner.n, inner.mean, inner.sd,
                                      inner.sd / inner.mean};
    spat_column columns[NCOLUMNS + 1];
    size_t n = cli_group_column(c, columns);
    for (size_t i = 0; i < NCOLUMNS; i++)
        columns[n++] = (spat_column){
            .name = names[i], .number = &numbers[i], .digits = i < 2 ? SPAT_EXACT_DIGITS : 0};
    return spat_writer_rows(c->writer, columns, n, 1, &c->err);
}

/* Options. */

static spat_status read_bandwidth(cli *c, arguments *a)
{
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
        if (strcmp(a->bandwidth, rules[i].word) == 0) {
            a->opts.rule = (spat_bandwidth_rule)i;
            return SPAT_OK;
        }
    if (spat_parse_number(a->bandwidth, '.', &a->opts.bandwidth) && a->opts.bandwidth > 0)
        return SPAT_OK;
    return cli_usage_error(
        c, "--bandwidth takes a positive distance, or likelihood, mse, cvl or scott, not '%s'",
        a->bandwidth);
}

static const char *misuse(const cli *c, const arguments *a)
{
    bool kernel = a->opts.method == SPAT_INTENSITY_KERNEL,
         tiles = a->opts.method == SPAT_INTENSITY_DIRICHLET;
    if (a->bandwidth && !kernel)
        return "--bandwidth is for --method kernel";
    if (cli_given(c, "kernel") && !kernel && a->opts.method != SPAT_INTENSITY_ADAPTIVE)
        return "--kernel is for --method kernel and adaptive";
    if (cli_given(c, "correction") && tiles)
        return "--correction is not for Dirichlet tiles, which end at the window's edge";
    if (a->leave_in && (!a->at_data || tiles))
        return "--leave-in is for --at-data, where Dirichlet tiles have no need of it";
    if (a->summary && !tiles)
        return "--summary is for --method dirichlet";
    if (a->criterion && (!kernel || a->opts.bandwidth > 0 || a->opts.rule == SPAT_BANDWIDTH_SCOTT))
        return "--criterion is for --bandwidth likelihood, mse or cvl";
    if (c->shard && (a->at_data || a->criterion || a->summary))
        return "--shard is for maps";
    return NULL;
}

static spat_status settle_options(cli *c, arguments *a)
{
    spat_status st = a->bandwidth ? read_bandwidth(c, a) : SPAT_OK;
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "grid at point at-data criterion summary");
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "weights value");
    if (st == SPAT_OK && misuse(c, a))
        st = cli_usage_error(c, "%s", misuse(c, a));
    c->columns.value = a->weights ? a->weights : c->columns.value;
    c->columns.keep_cells = a->at_data;
    return st == SPAT_OK ? spat_intensity_check(&a->opts, &c->err) : st;
}

static spat_status tabulate(cli *c, arguments *a)
{
    spat_status st = cli_open_output(c, NULL);
    if (st != SPAT_OK)
        return st;
    return a->at_data ? at_data(c, a)
                      : cli_patterns_each(c, &a->input, false,
                                          a->summary ? write_summary : write_criterion, a);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = settle_options(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_read(c, &a->input);
    if (st == SPAT_OK)
        st = a->at_data || a->criterion || a->summary ? tabulate(c, a) : map(c, a);
    spat_intensity_free(a->estimator);
    free(a->values.data);
    free(a->columns.data);
    cli_patterns_release(&a->input);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {CLI_PATTERN_GROUPS(&a.input),
                                {"Estimate", method_options, &a},
                                {NULL, cli_group_options, &a.input},
                                {"Targets (by default --grid 200; here N cells cover the window)",
                                 cli_target_options, &a.targets},
                                {"Other tables", table_options, &a},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
