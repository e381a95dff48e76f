/* krige: predicts at targets. */
#include <stdlib.h>

#include "cli/kriging.h"
#include "cli/targets.h"
#include "cli/weights.h"

typedef struct {
    cli_kriging kriging;
    cli_targets targets;
    bool no_variance, show_weights;

    spat_kriger *kriger;
    spat_buffer results;
} arguments;

/* clang-format off */
static const cli_option result_options[] = {
    {"no-variance", 0, CLI_FLAG, offsetof(arguments, no_variance), NULL,
     "leave out var, which is much faster in global kriging"},
    {"show-weights", 0, CLI_FLAG, offsetof(arguments, show_weights), NULL,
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
        return cli_write_weights(c, targets, a->kriger, a->kriging.data);
    double *pred = spat_buffer_reserve(&a->results, 2 * targets->sites.n + 1, sizeof *pred);
    if (!pred)
        return spat_no_memory(&c->err);
    double *var = a->no_variance ? NULL : pred + targets->sites.n;
    const spat_column results[] = {{.name = "pred", .number = pred, .is_layer = true},
                                   {.name = "var", .number = var, .is_layer = true}};
    spat_status st = spat_kriger_predict(a->kriger, &targets->sites, pred, var, &c->err);
    return st == SPAT_OK ? cli_targets_write(c, targets, results, var ? 2 : 1) : st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    cli_kriging *k = &a->kriging;
    spat_status st = cli_at_most_one(c, "no-variance show-weights");
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "vecchia show-weights");
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "vecchia shard");
    if (st == SPAT_OK && !cli_targets_given(c))
        st = cli_usage_error(c, "targets are needed; give --grid, --at FILE or --point X,Y");
    if (st == SPAT_OK)
        st = cli_kriging_read(c, k);
    if (st == SPAT_OK)
        st = cli_targets_open(c, &a->targets, k->data);
    if (st == SPAT_OK && a->show_weights && spat_writer_is_raster(c->writer))
        st = cli_usage_error(c, "--show-weights makes a table, not a raster; use --format csv");
    if (st == SPAT_OK)
        st = spat_kriger_new(spat_dataset_points(k->data), k->model, &k->opts, &c->ctx, &a->kriger,
                             &c->err);
    if (st == SPAT_OK)
        st = (k->opts.vecchia ? cli_targets_at_once : cli_targets_each)(c, &a->targets,
                                                                        predict_batch, a);
    if (st == SPAT_OK && (st = spat_kriger_report(a->kriger, &c->err)) != SPAT_OK &&
        c->job.shard.count > 1) {
        spat_note(&c->ctx, SPAT_WARNING, "%s", c->err.msg); /* other shards may have predictions */
        st = SPAT_OK;
    }
    spat_kriger_free(a->kriger);
    cli_targets_close(&a->targets);
    cli_kriging_release(k);
    free(a->results.data);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {CLI_TARGET_GROUPS("Targets", &a.targets),
                                CLI_KRIGING_GROUPS(&a.kriging),
                                {"Results", result_options, &a},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
