/* xval: cross-validates kriging. */
#include "cli/kriging.h"
#include "cli/validation.h"

typedef struct {
    cli_kriging kriging;
    cli_validation validation;
} arguments;

static const cli_tool tool = {
    .name = "xval",
    .purpose = "Validate kriging on data that it has not seen. Writes the coordinates, then\n"
               "observed,pred,var,residual,zscore, where residual is observed minus pred.\n",
    .example = "xval -m 'nug(0.89)+sph(0.14,4.31)' --summary data/coalash.csv",
    .reads_points = true,
    .has_shards = true,
    .has_covariates = true};

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    cli_kriging *k = &a->kriging;
    cli_validation *v = &a->validation;
    spat_status st = cli_validation_begin(c, v);
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "vecchia shard");
    if (st == SPAT_OK)
        st = cli_kriging_read(c, k);
    if (st == SPAT_OK)
        st = cli_validation_open(c, v, k->data);
    if (st == SPAT_OK)
        st = spat_xval_compute(spat_dataset_points(k->data), k->model, &k->opts, &v->opts, &c->ctx,
                               &v->result, &c->err);
    if (st == SPAT_OK)
        st = cli_validation_write(c, v, k->data, NULL);
    cli_validation_release(v);
    cli_kriging_release(k);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        CLI_VALIDATION_GROUPS("Validation (leave-one-out by default)", &a.validation),
        CLI_KRIGING_GROUPS(&a.kriging),
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
