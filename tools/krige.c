/* krige: predicts at targets. */
#include <stdlib.h>

#include "cli/decluster.h"
#include "cli/kriging.h"
#include "cli/polygons.h"
#include "cli/targets.h"
#include "cli/weights.h"

typedef struct {
    cli_kriging kriging;
    cli_targets targets;
    cli_decluster decluster;
    const char *polygons;
    bool show_weights;

    spat_predictor *predictor;
    spat_buffer results;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option polygon_options[] = {
    {"polygons", 0, CLI_INPUT, AT(polygons), "FILE", "the average over each WKT polygon of a table, whose columns are kept"},
    {0}};

static const cli_option result_options[] = {
    {"no-variance", 0, CLI_FLAG, AT(kriging.opts.no_variance), NULL,
     "leave out var; much faster in global kriging"},
    {"diagnostics", 0, CLI_FLAG, AT(kriging.opts.diagnostics), NULL,
     "add n,dist,negative,sk_sum,multiplier,slope of each neighbourhood"},
    {"show-weights", 0, CLI_FLAG, AT(show_weights), NULL,
     "a row for each target and datum, with its weight"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "krige",
    .purpose = "Predict from a table of measurements by kriging. Writes each target's columns,\n"
               "then pred and var, the kriging variance.\n",
    .example = "krige -m 'nug(0.89)+sph(0.14,4.31)' --grid 200 data/coalash.csv",
    .reads_points = true,
    .has_shards = true,
    .has_covariates = true,
    .writes_grids = true};

static spat_status predict_batch(cli *c, cli_targets *targets, void *args)
{
    arguments *a = args;
    if (a->show_weights)
        return cli_write_weights(c, targets, spat_predictor_kriger(a->predictor), a->kriging.data);
    spat_column results[CLI_RESULT_COLUMNS];
    size_t width;
    double *layers = cli_layer_columns(a->predictor, targets->sites.n, !a->kriging.opts.no_variance,
                                       &a->results, results, &width);
    spat_status st = layers ? spat_predictor_at(a->predictor, &targets->sites, layers, &c->err)
                            : spat_no_memory(&c->err);
    return st == SPAT_OK ? cli_targets_write(c, targets, results, width) : st;
}

static spat_status check_options(cli *c)
{
    static const char *const exclusive[] = {
        "vecchia shard",        "grid at point polygons",  "polygons window",
        "polygons window-file", "polygons covariate-grid", "show-weights no-variance",
        "show-weights vecchia", "show-weights transform",  "show-weights exceed",
        "show-weights method",  "show-weights time-scale", "show-weights diagnostics",
        "show-weights polygons"};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < sizeof exclusive / sizeof *exclusive; i++)
        st = cli_at_most_one(c, exclusive[i]);
    if (st == SPAT_OK && !cli_targets_given(c) && !cli_given(c, "polygons"))
        return cli_usage_error(c, "targets are needed; give --grid, --at FILE or --point X,Y");
    return st;
}

static spat_status predict(cli *c, arguments *a)
{
    cli_kriging *k = &a->kriging;
    spat_status st = check_options(c);
    if (st == SPAT_OK)
        st = cli_prediction_read(c, k);
    if (st == SPAT_OK)
        st = a->polygons ? cli_open_output(c, NULL) : cli_targets_open(c, &a->targets, k->data);
    if (st == SPAT_OK && a->show_weights && spat_writer_is_raster(c->writer))
        st = cli_usage_error(c, "--show-weights makes a table, not a raster; use --format csv");
    if (st == SPAT_OK)
        st = spat_predictor_new(spat_dataset_variables(k->data), k->models, &k->opts, &c->ctx,
                                &a->predictor, &c->err);
    if (st == SPAT_OK && a->polygons)
        st = cli_predict_polygons(c, a->polygons, k->data, a->predictor, !k->opts.no_variance);
    else if (st == SPAT_OK)
        st = (k->opts.krige.vecchia ? cli_targets_at_once : cli_targets_each)(c, &a->targets,
                                                                              predict_batch, a);
    if (st == SPAT_OK && (st = spat_predictor_report(a->predictor, &c->err)) != SPAT_OK &&
        c->job.shard.count > 1) {
        spat_note(&c->ctx, SPAT_WARNING, "%s", c->err.msg); /* other shards may have predictions */
        st = SPAT_OK;
    }
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st =
        a->decluster.method ? cli_decluster_run(c, &a->decluster, &a->kriging) : predict(c, a);
    spat_predictor_free(a->predictor);
    cli_targets_close(&a->targets);
    cli_kriging_release(&a->kriging);
    free(a->results.data);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Targets", cli_target_options, &a.targets},
                                {NULL, polygon_options, &a},
                                CLI_MASK_GROUP(&a.targets),
                                CLI_KRIGING_GROUPS(&a.kriging),
                                {"Results", result_options, &a},
                                {NULL, cli_decluster_options, &a.decluster},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
