#include "kriging.h"

#include <stdlib.h>
#include <string.h>

#define AT(field) offsetof(cli_kriging, field)

/* clang-format off */
const cli_option cli_model_options[] = {
    {"model", 'm', CLI_TEXT, AT(expression), "EXPR",
     "as in 'nug(0.9)+sph(0.1,4.3)', with the partial sill and the range parameter, not the total sill "
     "or practical range; azimuth= is clockwise from north. nug honours the data, and err smooths them"},
    {"model-file", 'M', CLI_INPUT, AT(model_file), "FILE", "a model table from vfit"},
    {0}};

const cli_option cli_mean_options[] = {
    {"mean", 0, CLI_TEXT, AT(means), "M", "the known mean, for simple kriging; a list for several variables"},
    {"trend", 0, CLI_CHOICE, AT(opts.krige.trend), "0|1|2", "degree of a polynomial in the coordinates [0]"},
    {"covariates", 0, CLI_TEXT, AT(covariates), "COLS", "columns of external drift"},
    {"medpolish", 0, CLI_FLAG, AT(opts.krige.medpolish), NULL, "a median polish, plus kriging of its residuals"},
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
    {"nmax", 0, CLI_COUNT, AT(opts.krige.nmax), "N", "use the N nearest data"},
    {"radius", 0, CLI_POSITIVE, AT(opts.krige.radius), "DIST", "use only data within this distance"},
    {"nmin", 0, CLI_WHOLE, AT(opts.krige.nmin), "N", "predict NA from fewer neighbours than this [1]"},
    {"sectors", 0, CLI_COUNT, AT(opts.krige.sectors), "N", "share --nmax equally among N sectors"},
    {"vecchia", 0, CLI_COUNT, AT(opts.krige.vecchia), "M",
     "predict all targets together, each from M data and earlier targets; var may be simulated, to 4.5%"},
    {"search", 0, CLI_CHOICE, AT(opts.krige.search), "ranked|ellipse|isotropic",
     "what follows the model's anisotropy: nearness, nearness and the radius, or neither [ranked]"},
    {0}};

const cli_option cli_support_options[] = {
    {"block", 0, CLI_REALS, AT(block), "DX,DY", "predict the mean of a block with these sides"},
    {"block-points", 0, CLI_COUNT, AT(opts.krige.block_points), "N", "quadrature nodes along each side [4]"},
    {0}};

const cli_option cli_cokriging_options[] = {
    {"collocated", 0, CLI_FLAG, AT(collocated), NULL, "use the other variables only at the target itself"},
    {0}};

const cli_option cli_exceedance_options[] = {
    {"exceed", 0, CLI_REALS, AT(recoding.levels), "LIST", "add the chance of exceeding each level, as p_LEVEL"},
    {"method", 0, CLI_CHOICE, AT(opts.method), "gaussian|indicator|probability|disjunctive",
     "the model is of the values, of indicators, of those and the rank, or of normal scores [gaussian]"},
    {"hermite", 0, CLI_COUNT, AT(opts.hermite), "K", "terms of disjunctive kriging [20]"},
    {"affine", 0, CLI_POSITIVE, AT(opts.affine), "F", "chances for a block with F times a point's variance"},
    {0}};

const cli_option cli_dirt_options[] = {
    {"error", 0, CLI_TEXT, AT(errors), "COL", "each datum's variance of measurement error"},
    {"winsor", 0, CLI_POSITIVE, AT(opts.winsor), "C", "first pull each datum to within C standard errors of its kriging from the rest"},
    {"robust", 0, CLI_POSITIVE, AT(opts.winsor), "C", "the same, toward the weighted median of the rest"},
    {"rule", 0, CLI_CHOICE, AT(opts.krige.rule), "optimal|nonnegative|constrained|median|lower-median",
     "what the weights must be, or a weighted median [optimal]"},
    {"duplicates", 0, CLI_SOME, AT(opts.krige.duplicates), "average|first|error",
     "what to do with data at one site [average, with a warning; with err in the model, use all]"},
    {0}};
/* clang-format on */

spat_status cli_kriging_read_models(cli *c, cli_kriging *k)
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
    spat_status st = cli_kriging_read_models(c, k);
    if (st == SPAT_OK && spat_comodel_size(k->models) > 1)
        return cli_usage_error(c, "the model is of several variables; keep the rows of one pair");
    k->model = st == SPAT_OK ? spat_comodel_model(k->models, 0) : NULL;
    return st;
}

static spat_status read_both(cli *c, cli_kriging *k)
{
    spat_status st = cli_kriging_read_models(c, k);
    return st == SPAT_OK ? cli_read_dataset(c, c->path, NULL, &k->data) : st;
}

spat_status cli_kriging_read(cli *c, cli_kriging *k)
{
    c->columns.covariates = k->covariates;
    spat_status st = read_both(c, k);
    return st == SPAT_OK ? spat_comodel_find(k->models, spat_dataset_variables(k->data)->names[0],
                                             NULL, &k->model, &c->err)
                         : st;
}

/* The first may be NA, which only collocated cokriging allows. */
static spat_status settle_means(cli *c, cli_kriging *k)
{
    static const char unknown[] = "NA,";
    bool has_first = strncmp(k->means, unknown, strlen(unknown)) != 0;
    if (!cli_parse_reals(k->means + (has_first ? 0 : strlen(unknown)), &k->mean_list))
        return cli_usage_error(c, "--mean takes a number, or a list with commas between, not '%s'",
                               k->means);
    k->opts.krige.has_mean = has_first;
    k->opts.krige.mean = k->mean_list.items[0];
    k->opts.means = k->mean_list.items + has_first;
    k->opts.nmeans = k->mean_list.n - has_first;
    return SPAT_OK;
}

/* The other variables are read as covariates, which every target must have. */
static spat_status settle_collocated(cli *c, cli_kriging *k)
{
    char *first = c->columns.value ? spat_pool_string(&c->pool, c->columns.value) : NULL;
    char *comma = first ? strchr(first, ',') : NULL;
    if (!comma)
        return cli_usage_error(c, "--collocated needs several columns in --value, as in -z A,B");
    *comma = '\0';
    c->columns.value = first;
    c->columns.covariates = comma + 1;
    k->opts.collocated = k->names;
    return cli_at_most_one(c, "collocated covariates");
}

spat_status cli_prediction_read(cli *c, cli_kriging *k)
{
    spat_predict_opts *o = &k->opts;
    o->krige.block = k->block.items;
    o->krige.nblock = k->block.n;
    o->robust = cli_given(c, "robust");
    c->columns.covariates = k->covariates;
    c->columns.errors = k->errors;
    c->columns.several = true;
    k->recoding.uses_ranks = o->method != SPAT_PREDICT_GAUSSIAN;
    spat_status st = cli_at_most_one(c, "winsor robust");
    if (st == SPAT_OK && o->krige.block_points && !k->block.n && !cli_given(c, "polygons"))
        st = cli_usage_error(c, "--block-points needs --block");
    if (st == SPAT_OK)
        st = cli_recoding_settle(c, &k->recoding);
    o->recoding = k->recoding.opts;
    if (st == SPAT_OK && k->means)
        st = settle_means(c, k);
    if (st == SPAT_OK && k->collocated)
        st = settle_collocated(c, k);
    if (st == SPAT_OK)
        st = read_both(c, k);
    for (size_t i = 0; st == SPAT_OK && i < spat_dataset_points(k->data)->ncovariates; i++)
        k->names[i] = spat_dataset_covariate_name(k->data, i);
    return st;
}

void cli_kriging_release(cli_kriging *k)
{
    spat_comodel_free(k->models);
    spat_dataset_free(k->data);
    free(k->mean_list.items);
}

double *cli_layer_columns(const spat_predictor *predictor, size_t n, bool with_var,
                          spat_buffer *room, spat_column *columns, size_t *width)
{
    const char *const *names;
    size_t nlayers = spat_predictor_layers(predictor, &names);
    double *layers = spat_buffer_reserve(room, nlayers * n + 1, sizeof *layers);
    *width = 0;
    for (size_t i = 0; layers && i < nlayers; i++)
        if (with_var || i != 1)
            columns[(*width)++] =
                (spat_column){.name = names[i], .number = layers + i * n, .is_layer = true};
    return layers;
}
