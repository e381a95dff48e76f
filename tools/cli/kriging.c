#include "kriging.h"

#define AT(field) offsetof(cli_kriging, field)

/* clang-format off */
const cli_option cli_model_options[] = {
    {"model", 'm', CLI_TEXT, AT(expression), "EXPR",
     "as in 'nug(0.9)+sph(0.1,4.3)'; also exp, gau, mat(psill,range,nu), lin(slope), pow and more. "
     "A structure takes its partial sill and its range parameter, not "
     "the total sill or practical range; azimuth= is in degrees clockwise from north. nug is "
     "micro-scale variation, so data are honoured; err is measurement error, so they are smoothed"},
    {"model-file", 'M', CLI_INPUT, AT(model_file), "FILE", "a model table from vfit"},
    {0}};

const cli_option cli_mean_options[] = {
    {"mean", 0, CLI_REAL, AT(opts.mean), "M", "the known mean, for simple kriging"},
    {"trend", 0, CLI_CHOICE, AT(opts.trend), "0|1|2", "degree of a polynomial in the coordinates [0]"},
    {"covariates", 0, CLI_TEXT, AT(covariates), "COLS", "columns of external drift"},
    {"medpolish", 0, CLI_FLAG, AT(opts.medpolish), NULL, "a median-polish surface, plus kriging of its residuals"},
    {0}};

const cli_option cli_polish_options[] = {
    {"snap", 0, CLI_GRID, offsetof(spat_polish_opts, snap), "GRID",
     "polish scattered data on the nearest nodes of a grid"},
    {"first", 0, CLI_CHOICE, offsetof(spat_polish_opts, first), "rows|columns",
     "which are polished first; rows are the second coordinate [rows]"},
    {"sweeps", 0, CLI_COUNT, offsetof(spat_polish_opts, sweeps), "N",
     "passes over both rows and columns [until nothing changes]"},
    {0}};

const cli_option cli_neighbourhood_options[] = {
    {"nmax", 0, CLI_COUNT, AT(opts.nmax), "N", "use the N nearest data"},
    {"radius", 0, CLI_POSITIVE, AT(opts.radius), "DIST", "use only data within this distance"},
    {"nmin", 0, CLI_WHOLE, AT(opts.nmin), "N", "predict NA from fewer neighbours than this [1]"},
    {"sectors", 0, CLI_COUNT, AT(opts.sectors), "N", "share --nmax equally among N sectors"},
    {"vecchia", 0, CLI_COUNT, AT(opts.vecchia), "M",
     "predict all targets together, each from M of the data and earlier targets. Beyond 1024 targets, var is "
     "partly simulated, with a standard error below 4.5%"},
    {"search", 0, CLI_CHOICE, AT(opts.search), "ranked|ellipse|isotropic",
     "what follows the model's anisotropy: nearness, nearness and the radius, or neither [ranked]"},
    {0}};

const cli_option cli_support_options[] = {
    {"block", 0, CLI_REALS, AT(block), "DX,DY", "predict the mean of a block with these sides"},
    {"block-points", 0, CLI_COUNT, AT(opts.block_points), "N", "quadrature nodes along each side [4]"},
    {"duplicates", 0, CLI_SOME, AT(opts.duplicates), "average|first|error",
     "what to do with data at one site [average, with a warning; with err in the model, use all]"},
    {0}};
/* clang-format on */

static spat_status read_models(cli *c, cli_kriging *k)
{
    spat_status st = cli_at_most_one(c, "model model-file");
    if (st != SPAT_OK)
        return st;
    if (k->expression)
        return spat_comodel_parse(k->expression, &k->models, &c->err);
    if (!k->model_file)
        return cli_usage_error(c, "a model is needed; give -m EXPR, or -M FILE from vfit");
    spat_table *table;
    st = spat_table_open(k->model_file, NULL, &c->ctx, &table, &c->err);
    if (st == SPAT_OK)
        st = spat_comodel_read(table, &k->models, &c->err);
    spat_table_close(table);
    return st;
}

spat_status cli_kriging_read_model(cli *c, cli_kriging *k)
{
    spat_status st = read_models(c, k);
    if (st == SPAT_OK && spat_comodel_size(k->models) > 1)
        return cli_usage_error(c, "the model is of several variables; keep the rows of one pair");
    k->model = st == SPAT_OK ? spat_comodel_model(k->models, 0) : NULL;
    return st;
}

spat_status cli_kriging_read(cli *c, cli_kriging *k)
{
    k->opts.has_mean = cli_given(c, "mean");
    k->opts.block = k->block.items;
    k->opts.nblock = k->block.n;
    c->columns.covariates = k->covariates;
    spat_status st = read_models(c, k);
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &k->data);
    return st == SPAT_OK ? spat_comodel_find(k->models, spat_dataset_variables(k->data)->names[0],
                                             NULL, &k->model, &c->err)
                         : st;
}

void cli_kriging_release(cli_kriging *k)
{
    spat_comodel_free(k->models);
    spat_dataset_free(k->data);
}
