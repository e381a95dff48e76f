#include "decluster.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
const cli_option cli_decluster_options[] = {
    {"decluster", 0, CLI_TEXT, offsetof(cli_decluster, method), "cell:SIZE|gls|arcsine",
     "no prediction: the data with weights that allow for uneven sampling"},
    {0}};
/* clang-format on */

static bool is_among(const char *name, const char *const *names, size_t n)
{
    while (n && strcasecmp(name, names[n - 1]) != 0)
        n--;
    return n > 0;
}

/* The tool's own groups are those before the input's. */
static spat_status refuse_others(cli *c)
{
    static const char *const used[] = {"decluster", "model", "model-file", "block"};
    for (const cli_group *g = c->groups; !g->title || strcmp(g->title, "Input") != 0; g++)
        for (const cli_option *option = g->options; option->name; option++)
            if (cli_given(c, option->name) && !is_among(option->name, used, 4))
                return cli_usage_error(c, "--decluster and --%s do not go together", option->name);
    return cli_at_most_one(c, "decluster shard covariate-grid");
}

static spat_status parse_method(cli *c, const char *text, spat_decluster_opts *opts,
                                cli_reals *cell)
{
    if (strcmp(text, "gls") == 0)
        opts->method = SPAT_DECLUSTER_GLS;
    else if (strcmp(text, "arcsine") == 0)
        opts->method = SPAT_DECLUSTER_ARCSINE;
    else if (strncmp(text, "cell:", 5) != 0 || !cli_parse_reals(text + 5, cell))
        return cli_usage_error(
            c, "--decluster is '%s'; it must be cell:SIZE, cell:DX,DY, gls or arcsine", text);
    opts->cell = cell->items;
    opts->ncell = cell->n;
    return SPAT_OK;
}

static spat_status read_input(cli *c, const spat_decluster_opts *opts, cli_kriging *k)
{
    bool needs_model = opts->method != SPAT_DECLUSTER_CELL || opts->nblock;
    if (!needs_model && (k->expression || k->model_file))
        return cli_usage_error(c, "--decluster cell uses a model only with --block");
    c->columns.keep_text = c->columns.several = true;
    spat_status st =
        needs_model ? cli_kriging_read(c, k) : cli_read_dataset(c, c->path, NULL, &k->data);
    if (st == SPAT_OK && spat_dataset_variables(k->data)->n > 1)
        return cli_usage_error(c, "--decluster takes one column in --value");
    return st;
}

static spat_status write_rows(cli *c, const spat_dataset *data, const spat_declustered *result)
{
    static const char *const names[] = {"weight", "cdf", "block"};
    const double *const numbers[] = {result->weight, result->cdf, result->block};
    const spat_points *pts = spat_dataset_points(data);
    const cli_rows rows = {data, NULL};
    spat_column columns[7];
    size_t n = 0;
    for (; n < (size_t)pts->dim; n++)
        columns[n] = cli_dataset_column(&rows, (int)n);
    spat_column value = cli_dataset_column(&rows, pts->dim);
    if (is_among(value.name, names, 3))
        value.name = "value";
    columns[n++] = value;
    for (size_t i = 0; i < 3 && numbers[i]; i++)
        columns[n++] = (spat_column){.name = names[i], .number = numbers[i]};
    return spat_writer_rows(c->writer, columns, n, pts->n, &c->err);
}

spat_status cli_decluster_run(cli *c, const cli_decluster *decluster, cli_kriging *k)
{
    spat_decluster_opts opts = {.block = k->block.items, .nblock = k->block.n};
    spat_declustered result = {0};
    cli_reals cell = {0};
    spat_status st = refuse_others(c);
    if (st == SPAT_OK)
        st = parse_method(c, decluster->method, &opts, &cell);
    if (st == SPAT_OK)
        st = read_input(c, &opts, k);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = spat_decluster(spat_dataset_points(k->data), k->model, &opts, &c->ctx, &result,
                            &c->err);
    if (st == SPAT_OK)
        st = write_rows(c, k->data, &result);
    spat_declustered_free(&result);
    free(cell.items);
    return st;
}
