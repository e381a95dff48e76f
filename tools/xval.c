/* xval: cross-validates kriging. */
#include "cli/kriging.h"
#include "cli/validation.h"

typedef struct {
    cli_kriging kriging;
    cli_validation validation;
    bool whole_sites;
} arguments;

/* clang-format off */
static const cli_option options[] = {
    {"whole-sites", 0, CLI_FLAG, offsetof(arguments, whole_sites), NULL, "in cokriging, hold out the other variables at the site too"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "xval",
    .purpose = "Validate kriging on data that it has not seen. Writes the coordinates, then\n"
               "observed,pred,var,residual,zscore, where residual is observed minus pred.\n",
    .example = "xval -m 'nug(0.89)+sph(0.14,4.31)' --summary data/coalash.csv",
    .reads_points = true,
    .has_shards = true,
    .has_covariates = true};

/* Each level has its chance in a row, and its Brier score in the summary. */
static spat_status write_results(cli *c, const arguments *a)
{
    const cli_validation *v = &a->validation;
    const cli_reals *levels = &a->kriging.recoding.levels;
    const char *names[SPAT_MAX_LEVELS + 1];
    double scores[SPAT_MAX_LEVELS];
    spat_column columns[SPAT_SUMMARY_COLUMNS + SPAT_MAX_LEVELS];
    for (size_t i = 0; i < levels->n; i++) {
        char name[SPAT_LEVEL_NAME], score[SPAT_LEVEL_NAME + 8] = "brier";
        spat_level_name(levels->items[i], name);
        spat_append(score, sizeof score, "%s", name + 1);
        names[i] = spat_pool_string(&c->pool, v->summary ? score : name);
        scores[i] = spat_xval_brier(&v->result, i, levels->items[i]);
        columns[SPAT_SUMMARY_COLUMNS + i] = (spat_column){.name = names[i], .number = &scores[i]};
    }
    names[levels->n] = "edited";
    if (c->pool.failed)
        return spat_no_memory(&c->err);
    if (!v->summary || !levels->n)
        return cli_validation_write(c, v, a->kriging.data, names);
    const spat_xval_summary summary = spat_xval_summarise(&v->result);
    spat_xval_summary_columns(&summary, columns);
    return spat_writer_rows(c->writer, columns, SPAT_SUMMARY_COLUMNS + levels->n, 1, &c->err);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    cli_kriging *k = &a->kriging;
    cli_validation *v = &a->validation;
    spat_status st = cli_validation_begin(c, v);
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "vecchia shard");
    if (st == SPAT_OK && v->summary && c->shard && cli_given(c, "exceed"))
        st = cli_usage_error(c, "the --summary of --exceed has no --shard; leave out one of them");
    if (st == SPAT_OK)
        st = cli_prediction_read(c, k);
    if (st == SPAT_OK)
        st = cli_validation_open(c, v, k->data);
    if (st == SPAT_OK)
        st = spat_xval_predictor(spat_dataset_variables(k->data), k->models, &k->opts,
                                 a->whole_sites, &v->opts, &c->ctx, &v->result, &c->err);
    if (st == SPAT_OK)
        st = write_results(c, a);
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
        {NULL, options, &a},
        CLI_KRIGING_GROUPS(&a.kriging),
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
