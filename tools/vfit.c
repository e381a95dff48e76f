/* vfit: fits a model to a sample variogram, or to the data. */
#include <string.h>

#include "cli/classes.h"

typedef struct {
    const char *expression, *covariates;
    spat_vfit_opts opts;
    spat_profile_opts profile;
    cli_reals values;
    cli_classes classes;

    spat_model *template_model;
    spat_fit fit;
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
               "psill is the partial sill, and range is the range parameter: a in\n"
               "exp(-h/a), not the practical range. azimuth is degrees clockwise from north.\n",
    .example = "vgram data/coalash.csv | vfit -m nug+sph",
    .reads_points = true,
    .has_covariates = true};

static spat_status fit_variogram(cli *c, arguments *a)
{
    spat_table *table;
    spat_vgram vg = {0};
    spat_status st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st = spat_vgram_read(table, &c->ctx, &vg, &c->err);
    if (st == SPAT_OK)
        st = spat_vfit(&vg, a->template_model, &a->opts, &c->ctx, &a->fit, &c->err);
    spat_vgram_free(&vg);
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

static spat_status fit_data(cli *c, arguments *a)
{
    spat_dataset *data;
    cli_classes_settle(c, &a->classes);
    a->opts.classes = a->classes.opts;
    c->columns.covariates = a->covariates;
    spat_status st = cli_read_dataset(c, c->path, NULL, &data);
    if (st == SPAT_OK && !c->columns.coords && strcmp(spat_dataset_name(data, 0), "np") == 0)
        st = spat_fail(&c->err, SPAT_EINVAL,
                       "%s: this is a variogram, and gls, ml and reml need the data themselves",
                       spat_dataset_points(data)->source);
    else if (st == SPAT_OK && a->profile.parameter)
        st = write_profile(c, a, spat_dataset_points(data));
    else if (st == SPAT_OK)
        st = spat_vfit_data(spat_dataset_points(data), a->template_model, &a->opts, &c->ctx,
                            &a->fit, &c->err);
    spat_dataset_free(data);
    return st;
}

static spat_status check_options(cli *c, const arguments *a)
{
    spat_vfit_method method = a->opts.method;
    const spat_column_opts *columns = &c->columns;
    if (method < SPAT_VFIT_GLS &&
        (cli_any_given(c, data_options) || columns->coords || columns->value ||
         columns->sphere_radius > 0 || columns->planar || c->covariate_grids.n))
        return cli_usage_error(
            c,
            "options about the data need --method gls, ml or reml; otherwise give them to vgram");
    if (method != SPAT_VFIT_GLS &&
        (cli_any_given(c, cli_class_options) || cli_any_given(c, cli_direction_options)))
        return cli_usage_error(c, "classes and directions are for --method gls, or for vgram");
    if (method < SPAT_VFIT_ML && cli_any_given(c, likelihood_options))
        return cli_usage_error(c, "--profile and --duplicates need --method ml or reml");
    return a->values.n && !a->profile.parameter ? cli_usage_error(c, "--values needs --profile")
                                                : SPAT_OK;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = check_options(c, a);
    if (st == SPAT_OK && a->expression)
        st = spat_model_parse_template(a->expression, &a->template_model, &c->err);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = a->opts.method < SPAT_VFIT_GLS ? fit_variogram(c, a) : fit_data(c, a);
    if (st == SPAT_OK && !a->profile.parameter)
        st = spat_fit_write(c->writer, &a->fit, &c->err);
    spat_model_free(a->fit.model);
    spat_model_free(a->template_model);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Fit", options, &a},
                                {"From the data", data_options, &a},
                                {NULL, likelihood_options, &a},
                                {"The classes of gls, as in vgram", cli_class_options, &a.classes},
                                {NULL, cli_direction_options, &a.classes},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
