/* xval: cross-validates kriging. */
#include "cli/kriging.h"
#include "cli/seed.h"

typedef struct {
    cli_kriging kriging;
    spat_xval_opts opts;
    const char *test;
    bool summary;
} arguments;

/* clang-format off */
static const cli_option options[] = {
    {"folds", 0, CLI_COUNT, offsetof(arguments, opts.folds), "K", "hold out each of K random parts in turn"},
    {"test", 0, CLI_INPUT, offsetof(arguments, test), "FILE", "predict this table's rows from all the data"},
    {"summary", 0, CLI_FLAG, offsetof(arguments, summary), NULL,
     "one row: n,me,mae,rmse,mean_z,rms_z,crps,coverage95"},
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

static spat_status write_summary(cli *c, const spat_xval *x)
{
    return c->job.shard.count ? spat_xval_summary_write_shard(c->writer, x, &c->err)
                              : spat_xval_summary_write(c->writer, spat_xval_summarise(x), &c->err);
}

typedef struct {
    const spat_dataset *dataset;
    const spat_xval *xval;
} observations;

/* The input's own text, unless the value is an average of duplicates. */
static const char *observed_text(const void *owner, size_t i, size_t field)
{
    const observations *o = owner;
    size_t row = o->xval->row[i];
    bool same = o->xval->observed[i] == spat_dataset_points(o->dataset)->value[row];
    return same ? spat_dataset_text(o->dataset, row, (int)field) : NULL;
}

static spat_status write_rows(cli *c, const spat_xval *x, const spat_dataset *dataset)
{
    const cli_rows rows = {dataset, x->row};
    const observations observed = {dataset, x};
    size_t dim = (size_t)spat_dataset_points(dataset)->dim, n = 0;
    spat_column columns[9];
    for (; n < dim; n++)
        columns[n] = cli_dataset_column(&rows, (int)n);
    columns[n++] = (spat_column){.name = "observed",
                                 .number = x->observed,
                                 .text = observed_text,
                                 .owner = &observed,
                                 .index = dim};
    columns[n++] = (spat_column){.name = "pred", .number = x->pred};
    columns[n++] = (spat_column){.name = "var", .number = x->var};
    columns[n++] = (spat_column){.name = "residual", .number = x->residual};
    columns[n++] = (spat_column){.name = "zscore", .number = x->zscore};
    if (x->fold)
        columns[n++] =
            (spat_column){.name = "fold", .number = x->fold, .digits = SPAT_EXACT_DIGITS};
    return spat_writer_rows_at(c->writer, columns, n, x->n, x->place, &c->err);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    cli_kriging *k = &a->kriging;
    spat_dataset *test = NULL;
    spat_xval x = {0};
    c->columns.keep_text = !a->summary;

    spat_status st = cli_at_most_one(c, "folds test");
    if (st == SPAT_OK)
        st = cli_at_most_one(c, "vecchia shard");
    if (st == SPAT_OK)
        st = cli_kriging_read(c, k);
    if (st == SPAT_OK && a->test && (st = cli_read_dataset(c, a->test, k->data, &test)) == SPAT_OK)
        a->opts.test = spat_dataset_points(test);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK && a->opts.folds > 1)
        st = cli_settle_seed(c, &a->opts.seed);
    a->opts.shard = c->job.shard;
    if (st == SPAT_OK)
        st = spat_xval_compute(spat_dataset_points(k->data), k->model, &k->opts, &a->opts, &c->ctx,
                               &x, &c->err);
    if (st == SPAT_OK)
        st = a->summary ? write_summary(c, &x) : write_rows(c, &x, test ? test : k->data);
    spat_xval_free(&x);
    spat_dataset_free(test);
    cli_kriging_release(k);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Validation (leave-one-out by default)", options, &a},
                                {NULL, cli_seed_options, &a.opts.seed},
                                CLI_KRIGING_GROUPS(&a.kriging),
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
