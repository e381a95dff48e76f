/* vfit: fits a model to a sample variogram, or to the data. */
#include <string.h>

#include "cli/classes.h"
#include "cli/recoding.h"

typedef struct {
    const char *expression, *covariates;
    spat_vfit_opts opts;
    spat_profile_opts profile;
    cli_reals values, block;
    bool fitted;
    cli_classes classes;
    cli_recoding recoding;

    spat_model *template_model;
    spat_cofit cofit;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option options[] = {
    {"model", 'm', CLI_TEXT, AT(expression), "TEMPLATE",
     "as in 'nug+mat(?,?,1.5)' or 'nug+exp(?,?,azimuth=?,ratio=?)'. A number is held fixed, ? is "
     "free, ?250 is free with a start, and a bare name has its sill, range and shape free [the best "
     "of nug plus sph, exp, gau or mat]"},
    {"method", 0, CLI_CHOICE, AT(opts.method), "wls|nh2|ols|gls|ml|reml",
     "minimise the sum of N (estimate/model - 1)^2, of squares weighted by N/h^2, or of plain squares; "
     "or, from the data, use generalised least squares, the likelihood or the restricted one [wls]"},
    {0}};

static const cli_option variogram_options[] = {
    {"separate", 0, CLI_FLAG, AT(opts.separate), NULL,
     "fit each variable on its own, with no cross models [a linear model of coregionalisation]"},
    {"block", 0, CLI_REALS, AT(block), "DX,DY",
     "the data are means over blocks with these sides, one for each dimension; fit the model of points"},
    {"fitted", 0, CLI_FLAG, AT(fitted), NULL, "write the classes, with the model's value as fitted"},
    {0}};

static const cli_option data_options[] = {
    {"trend", 0, CLI_CHOICE, AT(opts.trend), "0|1|2", "degree of a polynomial in the coordinates [0]"},
    {"covariates", 0, CLI_TEXT, AT(covariates), "COLS", "further columns of the trend"},
    {"vecchia", 0, CLI_COUNT, AT(opts.vecchia), "M", "condition each datum on M earlier ones; 30 is usual [exact]"},
    {0}};

static const cli_option likelihood_options[] = {
    {"profile", 0, CLI_TEXT, AT(profile.parameter), "NAME",
     "write parameter,value,loglik,deviance for one parameter, such as range or nug.psill"},
    {"values", 0, CLI_REALS, AT(values), "LIST", "to profile it at [21 about the estimate]"},
    {"duplicates", 0, CLI_SOME, AT(opts.duplicates), "average|first|error", "as in krige"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "vfit",
    .purpose = "Fit a model to the output of vgram, or with --method gls, ml or reml to the\n"
               "data, and write the model table that krige and xval read.\n"
               "Several variables get a linear model of coregionalisation.\n"
               "psill is the partial sill, and range is the range parameter: a in\n"
               "exp(-h/a), not the practical range. azimuth is degrees clockwise from north.\n",
    .example = "vgram data/coalash.csv | vfit -m nug+sph",
    .reads_points = true,
    .has_covariates = true};

static spat_status write_fitted(cli *c, const arguments *a, const spat_cross_vgram *cross)
{
    size_t n = 0;
    for (size_t i = 0; i < cross->n; i++)
        n += cross->of[i].vgram.n;
    double *values = SPAT_RAW(&c->pool, n, double);
    spat_status st = values ? spat_cofit_values(cross, a->cofit.models, &a->opts, values, &c->err)
                            : spat_no_memory(&c->err);
    return st == SPAT_OK ? spat_cofit_values_write(c->writer, cross, values, &c->err) : st;
}

static spat_status fit_variogram(cli *c, arguments *a)
{
    spat_table *table;
    spat_cross_vgram cross = {0};
    a->opts.block = a->block.items;
    a->opts.nblock = a->block.n;
    if (a->block.n == 1)
        spat_note(&c->ctx, SPAT_WARNING,
                  "a --block with one side is a piece of a line; for squares, give both");
    spat_status st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st = spat_cross_vgram_read(table, &c->ctx, &cross, &c->err);
    if (st == SPAT_OK && !a->cofit.models)
        st = spat_cofit_compute(&cross, a->template_model, &a->opts, &c->ctx, &a->cofit, &c->err);
    if (st == SPAT_OK)
        st = a->fitted ? write_fitted(c, a, &cross)
                       : spat_cofit_write(c->writer, &a->cofit, &c->err);
    spat_cross_vgram_free(&cross);
    spat_table_close(table);
    return st;
}

static spat_status write_profile(cli *c, arguments *a, const spat_points *pts)
{
    spat_profile p;
    a->profile.values = a->values.items;
    a->profile.nvalues = a->values.n;
    spat_status st =
        spat_vfit_profile(pts, a->template_model, &a->opts, &a->profile, &c->ctx, &p, &c->err);
    const spat_column columns[] = {spat_constant_column("parameter", p.parameter),
                                   {.name = "value", .number = p.value},
                                   {.name = "loglik", .number = p.loglik},
                                   {.name = "deviance", .number = p.deviance}};
    if (st == SPAT_OK)
        st = spat_writer_rows(c->writer, columns, 4, p.n, &c->err);
    spat_profile_free(&p);
    return st;
}

static spat_status write_fit(cli *c, const arguments *a, const spat_points *pts)
{
    spat_fit fit;
    spat_status st = spat_vfit_data(pts, a->template_model, &a->opts, &c->ctx, &fit, &c->err);
    if (st == SPAT_OK)
        st = spat_fit_write(c->writer, &fit, &c->err);
    spat_model_free(fit.model);
    return st;
}

static spat_status check_data(cli *c, const spat_dataset *data)
{
    const spat_variables *variables = spat_dataset_variables(data);
    if (!c->columns.coords && strcmp(spat_dataset_name(data, 0), "np") == 0)
        return spat_fail(&c->err, SPAT_EINVAL,
                         "%s: this is a variogram, and gls, ml and reml need the data themselves",
                         variables->of->source);
    if (variables->n > 1)
        return cli_usage_error(
            c,
            "--method gls, ml and reml take one variable, and --value has %s and "
            "%s; fit several with vgram and then vfit",
            variables->names[0], variables->names[1]);
    return SPAT_OK;
}

static spat_status fit_data(cli *c, arguments *a)
{
    spat_dataset *data = NULL;
    spat_recoded recoded = {0};
    cli_classes_settle(c, &a->classes);
    a->opts.classes = a->classes.opts;
    c->columns.covariates = a->covariates;
    c->columns.several = true;
    spat_status st = cli_recoding_settle(c, &a->recoding);
    a->opts.transform = a->recoding.opts.transform;
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &data);
    if (st == SPAT_OK)
        st = check_data(c, data);
    if (st == SPAT_OK)
        st = spat_variables_recode(spat_dataset_variables(data), &a->recoding.opts, &recoded,
                                   &c->err);
    if (st == SPAT_OK)
        st = a->profile.parameter ? write_profile(c, a, recoded.variables.of)
                                  : write_fit(c, a, recoded.variables.of);
    spat_recoded_free(&recoded);
    spat_dataset_free(data);
    return st;
}

static spat_status check_options(cli *c, const arguments *a)
{
    spat_vfit_method method = a->opts.method;
    const spat_column_opts *columns = &c->columns;
    if (method < SPAT_VFIT_GLS &&
        (cli_any_given(c, data_options) || cli_any_given(c, cli_transform_options) ||
         cli_any_given(c, cli_time_options) || columns->coords || columns->value ||
         columns->sphere_radius > 0 || columns->planar || c->covariate_grids.n))
        return cli_usage_error(
            c,
            "options about the data need --method gls, ml or reml; otherwise give them to vgram");
    for (const cli_option *o = variogram_options; method >= SPAT_VFIT_GLS && o->name; o++)
        if (cli_given(c, o->name))
            return cli_usage_error(
                c, "--%s is for a variogram, and not for --method gls, ml or reml", o->name);
    if (method != SPAT_VFIT_GLS &&
        (cli_any_given(c, cli_class_options) || cli_any_given(c, cli_direction_options)))
        return cli_usage_error(c, "classes and directions are for --method gls, or for vgram");
    if (method < SPAT_VFIT_ML && cli_any_given(c, likelihood_options))
        return cli_usage_error(c, "--profile and --duplicates need --method ml or reml");
    return a->values.n && !a->profile.parameter ? cli_usage_error(c, "--values needs --profile")
                                                : SPAT_OK;
}

/* For --fitted, a model with nothing free is taken as it is, and may be of several variables. */
static spat_status parse_model(cli *c, arguments *a)
{
    bool has_pairs = strchr(a->expression, ';') != NULL;
    if (has_pairs && !a->fitted)
        return cli_usage_error(c, "all pairs share one template, such as nug+sph");
    if (a->fitted) {
        spat_status st =
            spat_comodel_parse(a->expression, &a->cofit.models, has_pairs ? &c->err : NULL);
        if (st == SPAT_OK || has_pairs)
            return st;
    }
    return spat_model_parse_template(a->expression, &a->template_model, &c->err);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = check_options(c, a);
    if (st == SPAT_OK && a->expression)
        st = parse_model(c, a);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = a->opts.method < SPAT_VFIT_GLS ? fit_variogram(c, a) : fit_data(c, a);
    spat_comodel_free(a->cofit.models);
    spat_model_free(a->template_model);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Fit", options, &a},
                                {"From a variogram", variogram_options, &a},
                                {"From the data", data_options, &a},
                                {NULL, cli_transform_options, &a.recoding},
                                {NULL, cli_time_options, &a.recoding},
                                {NULL, likelihood_options, &a},
                                {"The classes of gls, as in vgram", cli_class_options, &a.classes},
                                {NULL, cli_direction_options, &a.classes},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
