/* simgrf: simulated Gaussian random fields. */
#include <string.h>

#include "cli/kriging.h"
#include "cli/seed.h"
#include "cli/targets.h"
#include "core/digest.h"

typedef struct {
    cli_kriging kriging;
    cli_targets targets;
    const char *data;
    cli_reals anchor, levels;
    bool summary;
    spat_grf_opts opts;
    spat_grf_request request;

    cli *c;
    spat_shard shard;
    spat_grf *grf;
    spat_pool pool;
    spat_column *columns; /* sim, those of the targets, and the results */
    size_t ncolumns;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option data_options[] = {
    {"data", 0, CLI_INPUT, AT(data), "FILE", "measurements to condition on"},
    {"mean", 0, CLI_REAL, AT(opts.mean), "M", "the known mean [0; with data, an unknown constant]"},
    {"trend", 0, CLI_CHOICE, AT(opts.trend), "0|1|2", "degree of an unknown polynomial in the coordinates [0]"},
    {"covariates", 0, CLI_TEXT, AT(kriging.covariates), "COLS", "columns of external drift"},
    {"duplicates", 0, CLI_SOME, AT(opts.duplicates), "average|first|error",
     "what to do with data at one site [average, with a warning; with err in the model, use all]"},
    {"anchor", 0, CLI_REALS, AT(anchor), "X,Y", "for lin and pow without data: where the field equals --mean"},
    {0}};

static const cli_option method_options[] = {
    {"method", 0, CLI_SOME, AT(opts.method), "cholesky|circulant|spectral|bands|sequential",
     "[the fastest exact one that fits; else an approximate one, with a warning]"},
    {"vecchia", 0, CLI_COUNT, AT(opts.vecchia), "M", "neighbours of each site in sequential [40]"},
    {"lines", 0, CLI_COUNT, AT(opts.lines), "N", "of spectral and bands, for each structure [1000]"},
    {0}};

static const cli_option result_options[] = {
    {"nsim", 0, CLI_COUNT, AT(request.count), "N", "the number of realisations [1]"},
    {"summary", 0, CLI_FLAG, AT(summary), NULL, "write only their mean and sd at each target"},
    {"exceed", 0, CLI_REALS, AT(levels), "LIST", "add to the summary the share of them above each level, as p_LEVEL"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "simgrf",
    .purpose = "Simulate a Gaussian random field, through the measurements of --data if there are\n"
               "any. Writes sim, each target's columns, and value. It takes no FILE.\n",
    .example = "simgrf -m 'nug(0.1)+exp(1,20)' --grid 0:99:1,0:99:1 --nsim 4 --seed 1",
    .reads_points = true,
    .has_shards = true,
    .has_covariates = true,
    .writes_grids = true,
    .input_is_optional = true};

static spat_status write_realisation(void *args, uint64_t replicate, const double *values,
                                     spat_error *err)
{
    arguments *a = args;
    const cli_targets *t = &a->targets;
    char number[24] = "";
    spat_append(number, sizeof number, "%llu", (unsigned long long)replicate);
    a->columns[0] = spat_constant_column("sim", number);
    a->columns[a->ncolumns - 1].number = values;
    spat_writer_seek(a->c->writer, replicate - 1);
    return spat_writer_rows_at(a->c->writer, a->columns, a->ncolumns, t->sites.n,
                               t->repeated ? NULL : t->places, err);
}

static spat_status lay_out(cli *c, arguments *a, size_t nresults)
{
    const cli_targets *t = &a->targets;
    a->ncolumns = !a->summary + t->ncolumns + nresults;
    if (!(a->columns = SPAT_NEW(&a->pool, a->ncolumns + 1, spat_column)))
        return spat_no_memory(&c->err);
    spat_column *own = a->columns + !a->summary, *results = own + t->ncolumns;
    memcpy(own, t->columns, t->ncolumns * sizeof *own);
    for (size_t i = 0; i < nresults; i++) {
        char name[SPAT_LEVEL_NAME] = "";
        if (i >= 2)
            spat_level_name(a->levels.items[i - 2], name);
        const char *fixed = !a->summary ? "value" : i ? "sd" : "mean";
        results[i] = (spat_column){.name = i < 2 ? fixed : spat_pool_string(&a->pool, name),
                                   .is_layer = true};
    }
    results[nresults].name = "sim";
    return a->pool.failed ? spat_no_memory(&c->err)
                          : cli_rename_clashes(c, own, t->ncolumns,
                                               t->ncolumns + nresults + !a->summary, &a->pool);
}

static spat_status write_summary(cli *c, arguments *a, size_t nlayers)
{
    size_t n = a->targets.sites.n;
    spat_status st = spat_memory_check(8.0 * (double)n * (double)nlayers, "the summary",
                                       "give fewer levels", &c->err);
    double *layers = st == SPAT_OK ? SPAT_RAW(&a->pool, n * nlayers, double) : NULL;
    if (!layers)
        return st == SPAT_OK ? spat_no_memory(&c->err) : st;
    for (size_t i = 0; i < nlayers; i++)
        a->columns[a->ncolumns - nlayers + i].number = layers + i * n;
    st = spat_grf_summarise(a->grf, &a->request, a->levels.items, a->levels.n, layers, &c->err);
    return st == SPAT_OK ? spat_writer_rows_at(c->writer, a->columns, a->ncolumns, n,
                                               a->targets.places, &c->err)
                         : st;
}

/* Shards share out the replicates if each has rows of its own, and otherwise the targets. */
static spat_status simulate(cli *c, cli_targets *t, void *args)
{
    arguments *a = args;
    const spat_dataset *data = a->kriging.data;
    spat_points all = t->sites;
    all.sphere_radius = c->columns.sphere_radius;
    a->opts.grid = t->on_grid ? &t->grid : NULL;
    c->job.shard = a->shard;
    spat_status st = spat_grf_new(a->kriging.model, &all, data ? spat_dataset_points(data) : NULL,
                                  &a->opts, &c->ctx, &a->grf, &c->err);
    if (st != SPAT_OK)
        return st;
    spat_grf_method used = spat_grf_method_used(a->grf); /* which a lack of memory may change */
    c->job.digest = spat_digest(c->job.digest, &used, sizeof used);
    if (t->repeated)
        a->request.shard = a->shard;
    else if (a->shard.count && (st = cli_targets_narrow(c, t, &a->request.rows)) == SPAT_OK)
        a->request.nrows = t->sites.n;
    size_t nresults = a->summary ? 2 + a->levels.n : 1;
    if (st != SPAT_OK || (st = lay_out(c, a, nresults)) != SPAT_OK)
        return st;
    return a->summary ? write_summary(c, a, nresults)
                      : spat_grf_each(a->grf, &a->request, write_realisation, a, &c->err);
}

static const char *conflict_in(const cli *c, const arguments *a)
{
    spat_format format = c->output.format ? c->output.format : spat_format_of(c->output.path);
    if (c->path)
        return "there is no FILE; give measurements with --data, or targets with --at";
    if (!cli_targets_given(c))
        return "targets are needed; give --grid, --at FILE or --point X,Y";
    if (!a->data && (a->kriging.covariates || c->covariate_grids.n || c->columns.value))
        return "--covariates, --covariate-grid and -z need --data";
    if (a->levels.n && !a->summary)
        return "--exceed needs --summary";
    for (size_t i = 0; i < a->levels.n; i++)
        for (size_t j = 0; j < i; j++)
            if (a->levels.items[i] == a->levels.items[j])
                return "--exceed has a level twice";
    if (a->summary && a->request.count < 2)
        return "--summary needs several realisations; give --nsim 100, for instance";
    if (a->targets.repeated && format >= SPAT_FORMAT_ASC)
        return "a raster holds one realisation; leave out --nsim, or give --summary";
    return NULL;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    a->c = c;
    a->request.count = spat_max(a->request.count, 1);
    a->targets.repeated = a->request.count > 1 && !a->summary;
    a->opts.has_mean = cli_given(c, "mean");
    a->opts.anchor = a->anchor.items;
    a->opts.nanchor = a->anchor.n;
    const char *conflict = conflict_in(c, a);
    if (conflict)
        return cli_usage_error(c, "%s", conflict);
    c->path = a->data;
    spat_status st = cli_recoding_settle(c, &a->kriging.recoding);
    a->opts.transform = a->kriging.recoding.opts.transform;
    if (st == SPAT_OK)
        st = (a->data ? cli_kriging_read : cli_kriging_read_model)(c, &a->kriging);
    if (st == SPAT_OK)
        st = cli_targets_open(c, &a->targets, a->kriging.data);
    if (st == SPAT_OK)
        st = cli_settle_seed(c, &a->request.seed);
    a->shard = c->job.shard;
    c->job.shard = (spat_shard){0}; /* every shard needs the field at all the targets */
    if (st == SPAT_OK)
        st = cli_targets_at_once(c, &a->targets, simulate, a);
    spat_grf_free(a->grf);
    cli_targets_close(&a->targets);
    cli_kriging_release(&a->kriging);
    spat_pool_release(&a->pool);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {CLI_TARGET_GROUPS("Targets", &a.targets),
                                {"Model", cli_model_options, &a.kriging},
                                {"Data and mean", data_options, &a},
                                {NULL, cli_transform_options, &a.kriging.recoding},
                                {"Method", method_options, &a},
                                {"Replicates", result_options, &a},
                                {NULL, cli_seed_options, &a.request.seed},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
