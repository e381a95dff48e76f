#include "validation.h"

/* clang-format off */
const cli_option cli_validation_options[] = {
    {"folds", 0, CLI_COUNT, offsetof(cli_validation, opts.folds), "K", "hold out each of K random parts in turn"},
    {"test", 0, CLI_INPUT, offsetof(cli_validation, test_file), "FILE", "predict this table's rows from all the data"},
    {"summary", 0, CLI_FLAG, offsetof(cli_validation, summary), NULL,
     "one row: n,me,mae,rmse,mean_z,rms_z,crps,coverage95"},
    {0}};
/* clang-format on */

spat_status cli_validation_begin(cli *c, const cli_validation *v)
{
    c->columns.keep_text = !v->summary;
    return cli_at_most_one(c, "folds test");
}

spat_status cli_validation_open(cli *c, cli_validation *v, const spat_dataset *data)
{
    spat_status st = v->test_file ? cli_read_dataset(c, v->test_file, data, &v->test) : SPAT_OK;
    v->opts.test = v->test ? spat_dataset_points(v->test) : NULL;
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK && v->opts.folds > 1)
        st = cli_settle_seed(c, &v->opts.seed);
    v->opts.shard = c->job.shard;
    return st;
}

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

static spat_status write_rows(cli *c, const spat_xval *x, const spat_dataset *dataset,
                              const char *const *further)
{
    const cli_rows rows = {dataset, x->row};
    const observations observed = {dataset, x};
    size_t dim = (size_t)spat_dataset_points(dataset)->dim, n = 0;
    spat_column *columns = SPAT_NEW(&c->pool, 9 + x->nfurther, spat_column);
    if (!columns)
        return spat_no_memory(&c->err);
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
    for (size_t i = 0; i < x->nfurther; i++)
        columns[n++] = (spat_column){.name = further[i], .number = x->further + i * x->n};
    return spat_writer_rows_at(c->writer, columns, n, x->n, x->place, &c->err);
}

spat_status cli_validation_write(cli *c, const cli_validation *v, const spat_dataset *data,
                                 const char *const *further)
{
    return v->summary ? write_summary(c, &v->result)
                      : write_rows(c, &v->result, v->test ? v->test : data, further);
}

void cli_validation_release(cli_validation *v)
{
    spat_xval_free(&v->result);
    spat_dataset_free(v->test);
}
