/* vgram: the sample variogram. */
#include "cli/classes.h"
#include "cli/recoding.h"

typedef struct {
    cli_classes classes;
    cli_recoding recoding;
    const char *covariates, *by;
    bool cloud, scatter, map, fractal, irf;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option value_options[] = {
    {"transform", 0, CLI_TEXT, AT(recoding.transform), "log|boxcox:L|normal",
     "use logarithms, Box-Cox powers or normal scores"},
    {"exceed", 0, CLI_REALS, AT(recoding.levels), "LIST", "use indicators of exceeding these, and the rank"},
    {"weights", 0, CLI_TEXT, AT(recoding.weights), "COL", "declustering weights, for normal scores and ranks"},
    {"relative", 0, CLI_FLAG, AT(classes.opts.relative), NULL, "divide each by the mean of its group"},
    {"trend", 0, CLI_CHOICE, AT(classes.opts.trend), "0|1|2", "use residuals from a polynomial of this degree [0]"},
    {"covariates", 0, CLI_TEXT, AT(covariates), "COLS", "use residuals from these columns"},
    {0}};

static const cli_option group_options[] = {
    {"by", 0, CLI_TEXT, AT(by), "COLS", "pool the pairs that lie within one group"},
    {0}};

static const cli_option estimate_options[] = {
    {"estimator", 0, CLI_CHOICE, AT(classes.opts.estimator), "classical|robust|median|slope",
     "robust is that of Cressie and Hawkins [classical]"},
    {"cross", 0, CLI_CHOICE, AT(classes.opts.cross), "increments|pseudo",
     "the cross-variogram of -z A,B; pseudo needs no common site [increments]"},
    {"covariogram", 0, CLI_FLAG, AT(classes.opts.covariogram), NULL, "put the covariance in gamma, and add correlation"},
    {"centre", 0, CLI_CHOICE, AT(classes.opts.centre), "mean|median", "of the covariogram or the pseudo form [mean]"},
    {0}};

static const cli_option check_options[] = {
    {"cloud", 0, CLI_FLAG, AT(cloud), NULL, "a row for each pair"},
    {"scatter", 0, CLI_FLAG, AT(scatter), NULL, "a row for each pair, with its values and class"},
    {"boxes", 0, CLI_FLAG, AT(classes.opts.boxes), NULL, "add the five-number summary of each class's cloud"},
    {"map", 0, CLI_FLAG, AT(map), NULL, "a row for each cell of a grid of lag vectors"},
    {"fractal", 0, CLI_FLAG, AT(fractal), NULL, "the fractal dimension, from the slope of log gamma"},
    {"irf", 0, CLI_FLAG, AT(irf), NULL, "on a grid, add the linvariogram and quadvariogram"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "vgram",
    .purpose = "Write the sample semivariogram (gamma, not 2 gamma) of a table of measurements,\n"
               "as np,dist,gamma. Classes are (lower, upper], and empty ones are left out.\n"
               "With -z A,B a column pair tells A, B and their cross-variogram A:B apart.\n",
    .example = "vgram --estimator robust --azimuth 0,90 data/coalash.csv",
    .reads_points = true,
    .has_shards = true,
    .has_covariates = true,
    .writes_grids = true};

typedef struct {
    spat_writer *writer;
    const arguments *args;
} pair_output;

static spat_status write_pairs(void *user, const spat_cloud_pair *pairs, size_t n, spat_error *err)
{
    const pair_output *out = user;
    return (out->args->scatter ? spat_scatter_write : spat_cloud_write)(
        out->writer, &out->args->classes.opts, pairs, n, err);
}

static spat_status write_fractal(cli *c, const spat_vgram *vg, int dim)
{
    spat_fractal lines[SPAT_MAX_DIRECTIONS];
    size_t n;
    spat_status st = spat_vgram_fractal(vg, dim, &c->ctx, lines, &n, &c->err);
    return st == SPAT_OK ? spat_fractal_write(c->writer, lines, n, &c->err) : st;
}

static spat_status compute_irf(cli *c, const spat_vgram_opts *opts, const spat_points *pts)
{
    spat_irf_vgram vg;
    spat_status st = spat_irf_vgram_compute(pts, opts, &c->ctx, &vg, &c->err);
    if (st == SPAT_OK)
        st = spat_irf_vgram_write(c->writer, &vg, &c->err);
    spat_irf_vgram_free(&vg);
    return st;
}

static spat_status compute_one(cli *c, const arguments *a, const spat_points *pts)
{
    const spat_vgram_opts *opts = &a->classes.opts;
    bool sharded = c->job.shard.count > 0;
    /* A shard has no need of the map's own cells, which are laid out as it runs. */
    const spat_grid any_cells = {.dim = pts->dim, .step = {1, 1, 1}, .count = {1, 1, 1}};
    spat_status st = a->map && !sharded ? SPAT_OK : cli_open_output(c, a->map ? &any_cells : NULL);
    if (st != SPAT_OK)
        return st;
    if (a->cloud || a->scatter)
        return spat_vgram_cloud_shard(pts, opts, c->job.shard, &c->ctx, write_pairs,
                                      &(pair_output){c->writer, a}, &c->err);
    if (a->irf)
        return compute_irf(c, opts, pts);
    if (sharded)
        return spat_vgram_write_shard(c->writer, pts, opts, a->map, &c->ctx, &c->err);
    spat_vgram vg;
    spat_grid cells;
    st = a->map ? spat_vgram_map(pts, opts, &c->ctx, &cells, &vg, &c->err)
                : spat_vgram_compute(pts, opts, &c->ctx, &vg, &c->err);
    if (st == SPAT_OK && a->map)
        st = cli_open_output(c, &cells);
    if (st == SPAT_OK)
        st = a->fractal ? write_fractal(c, &vg, pts->dim)
                        : spat_vgram_write(c->writer, &vg, &c->err);
    spat_vgram_free(&vg);
    return st;
}

static spat_status compute_several(cli *c, const arguments *a, const spat_variables *variables)
{
    for (const cli_option *check = check_options; check->name; check++)
        if (cli_given(c, check->name))
            return cli_usage_error(c, "--%s takes one variable, so it does not go with %s",
                                   check->name,
                                   a->recoding.levels.n ? "--exceed" : "a list in --value");
    spat_status st = cli_open_output(c, NULL);
    if (st != SPAT_OK)
        return st;
    if (c->job.shard.count)
        return spat_cross_vgram_write_shard(c->writer, variables, &a->classes.opts, &c->ctx,
                                            &c->err);
    spat_cross_vgram cross;
    st = spat_cross_vgram_compute(variables, &a->classes.opts, &c->ctx, &cross, &c->err);
    if (st == SPAT_OK)
        st = spat_cross_vgram_write(c->writer, &cross, &c->err);
    spat_cross_vgram_free(&cross);
    return st;
}

static spat_status settle(cli *c, arguments *a)
{
    static const char *const exclusive[] = {"cloud scatter boxes map fractal irf",
                                            "scatter fractal irf covariogram",
                                            "scatter irf estimator",
                                            "fractal irf shard",
                                            "covariogram cross",
                                            "exceed transform relative"};
    cli_classes_settle(c, &a->classes);
    a->recoding.uses_ranks = a->recoding.levels.n > 0;
    c->columns.several = true;
    c->columns.covariates = a->covariates;
    c->columns.groups = a->by;
    spat_status st = cli_recoding_settle(c, &a->recoding);
    for (size_t i = 0; st == SPAT_OK && i < sizeof exclusive / sizeof *exclusive; i++)
        st = cli_at_most_one(c, exclusive[i]);
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_dataset *data = NULL;
    spat_recoded recoded = {0};
    const spat_variables *variables = &recoded.variables;
    spat_status st = settle(c, a);
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &data);
    if (st == SPAT_OK)
        st = spat_variables_recode(spat_dataset_variables(data), &a->recoding.opts, &recoded,
                                   &c->err);
    if (st == SPAT_OK && variables->n == 1 && cli_given(c, "cross"))
        st = cli_usage_error(c, "--cross needs a list of columns in --value, or --exceed");
    if (st == SPAT_OK)
        st = variables->n > 1 ? compute_several(c, a, variables) : compute_one(c, a, variables->of);
    spat_recoded_free(&recoded);
    spat_dataset_free(data);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        {"Distance classes", cli_class_options, &a.classes},
        {"Directions (all together by default)", cli_direction_options, &a.classes},
        {"Groups and time", group_options, &a},
        {NULL, cli_time_options, &a.recoding},
        {"The values", value_options, &a},
        {"What is estimated", estimate_options, &a},
        {"Exploring one variable", check_options, &a},
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
