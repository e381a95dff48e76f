/* spgls: regression and field trials with spatially correlated errors. */
#include <math.h>
#include <string.h>

#include "cli/classes.h"

typedef struct {
    const char *covariates, *expression, *model_file, *saved_model, *means, *pairs;
    spat_formula formula;
    spat_gls_opts opts;
    cli_texts references, contrasts;
    cli_reals gamma, point;
    cli_classes classes;
    bool anova, marginal, residuals, neff;

    spat_comodel *models;
    spat_model *template_model;
    spat_regression regression;
    spat_gls *gls;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option mean_options[] = {
    {"covariates", 0, CLI_TEXT, AT(covariates), "COLS", "columns of numbers"},
    {"factors", 0, CLI_TEXT, AT(formula.factors), "TERMS",
     "columns of labels, as in block,variety; a:b is an interaction, a*b is a,b,a:b and a/b is a,a:b"},
    {"reference", 0, CLI_TEXTS, AT(references), "COL=LEVEL", "the level that the others are compared with (repeatable) [the first]"},
    {"trend", 0, CLI_CHOICE, AT(formula.trend), "0|1|2", "degree of a polynomial in the coordinates [0]"},
    {0}};

static const cli_option error_options[] = {
    {"model", 'm', CLI_TEXT, AT(expression), "EXPR",
     "as in krige, or 'A=EXPR;B=EXPR' for the groups of --by; with --method, a template as in vfit [independent errors]"},
    {"model-file", 'M', CLI_INPUT, AT(model_file), "FILE", "a model table; a column pair names the groups"},
    {"method", 0, CLI_SOME, AT(opts.method), "wls|ml|reml",
     "fit the model: to the residuals' variogram, by the likelihood, or by the restricted one"},
    {"save-model", 0, CLI_TEXT, AT(saved_model), "FILE", "also write the fitted model's table"},
    {"by", 0, CLI_TEXT, AT(formula.groups), "COL", "the errors of different groups are independent"},
    {"scale", 0, CLI_SOME, AT(opts.scale), "known|estimated",
     "take the sills as they are, or rescale them to the residuals [known if a sill is given]"},
    {"vecchia", 0, CLI_COUNT, AT(opts.vecchia), "M", "condition each datum on M earlier ones; 30 is usual [exact]"},
    {0}};

static const cli_option wls_options[] = {
    {"rounds", 0, CLI_COUNT, AT(opts.rounds), "N", "fit at most N variograms [until the fit settles]"},
    {"estimator", 0, CLI_CHOICE, AT(classes.opts.estimator), "classical|robust|median", "as in vgram [classical]"},
    {0}};

static const cli_option papadakis_options[] = {
    {"papadakis", 0, CLI_SOME, AT(opts.papadakis.method), "once|iterated|differences",
     "adjust for the neighbouring plots' residuals, once or to the limit; or take first differences"},
    {"along", 0, CLI_CHOICE, AT(opts.papadakis.along), "both|x|y|each",
     "the axes on which plots are neighbours; each gives them a coefficient apiece [both]"},
    {"gamma", 0, CLI_REALS, AT(gamma), "LIST", "the neighbours' coefficients [estimated]"},
    {"average", 0, CLI_FLAG, AT(opts.papadakis.average), NULL, "once: use the neighbours' mean, not their sum"},
    {0}};

static const cli_option table_options[] = {
    {"anova", 0, CLI_FLAG, AT(anova), NULL, "F tests of each term after those before it, as test,statistic,p,ss,df,ms"},
    {"marginal", 0, CLI_FLAG, AT(marginal), NULL, "the same, after all terms that do not contain it"},
    {"means", 0, CLI_TEXT, AT(means), "FACTOR", "the adjusted mean of each level"},
    {"pairs", 0, CLI_TEXT, AT(pairs), "FACTOR", "the difference between each two of those"},
    {"contrast", 0, CLI_TEXTS, AT(contrasts), "[NAME=]SUM",
     "a sum of coefficients, or of --means, as in 'trt2-1/2*trt3-1/2*trt4' (repeatable)"},
    {"residuals", 0, CLI_FLAG, AT(residuals), NULL, "the coordinates, then value,fit,residual"},
    {"neff", 0, CLI_FLAG, AT(neff), NULL, "the variance of the data's mean, and the effective sample size"},
    {"point", 0, CLI_REALS, AT(point), "X,Y", "with --neff, also the size for predicting here"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "spgls",
    .purpose = "Fit a regression or a field trial whose errors are spatially correlated, by\n"
               "generalised least squares; with no model, by ordinary least squares.\n"
               "Writes term,estimate,se,t,p,df,lo,hi.\n",
    .example = "spgls --trend 1 --method reml -m nug+sph data/wolfcamp.csv",
    .reads_points = true};

static bool is_stdout(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

/* What an option needs besides itself, or NULL. */
static const char *lacking(const cli *c, const arguments *a)
{
    bool fits = a->opts.method != SPAT_GLS_GIVEN,
         has_model = fits || a->expression || a->model_file;
    if (a->opts.method != SPAT_GLS_WLS &&
        (cli_any_given(c, wls_options) || cli_any_given(c, cli_class_options) ||
         cli_any_given(c, cli_direction_options)))
        return "--rounds, --estimator, classes and directions need --method wls";
    if (!a->opts.papadakis.method && cli_any_given(c, papadakis_options))
        return "--along, --gamma and --average need --papadakis";
    if (a->saved_model && !fits)
        return "--save-model needs --method";
    if (a->saved_model && is_stdout(a->saved_model) && is_stdout(c->output.path))
        return "--save-model - needs --output, for the other table";
    if (a->formula.groups && !has_model && !a->opts.papadakis.method)
        return "--by needs --model, --method or --papadakis; for each group's mean give --factors";
    if (a->neff && !has_model)
        return "--neff needs --model, --model-file or --method";
    if (a->neff && !fits && (cli_any_given(c, mean_options) || a->opts.vecchia))
        return "with --neff, --covariates, --factors, --trend and --vecchia need --method";
    return a->point.n && !a->neff ? "--point needs --neff" : NULL;
}

static spat_status check_options(cli *c, const arguments *a)
{
    static const char *const exclusive[] = {"model model-file papadakis",
                                            "method model-file papadakis",
                                            "anova means pairs residuals neff",
                                            "marginal means pairs residuals neff",
                                            "contrast anova pairs residuals neff",
                                            "contrast marginal",
                                            "neff papadakis",
                                            "neff scale"};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < sizeof exclusive / sizeof *exclusive; i++)
        st = cli_at_most_one(c, exclusive[i]);
    const char *need = lacking(c, a);
    return st == SPAT_OK && need ? cli_usage_error(c, "%s", need) : st;
}

static spat_status read_models(cli *c, arguments *a)
{
    if (a->expression)
        return a->opts.method
                   ? spat_model_parse_template(a->expression, &a->template_model, &c->err)
                   : spat_comodel_parse(a->expression, &a->models, &c->err);
    if (!a->model_file)
        return SPAT_OK;
    spat_table *table;
    spat_status st = spat_table_open(a->model_file, NULL, &c->ctx, &table, &c->err);
    if (st == SPAT_OK)
        st = spat_comodel_read(table, &a->models, &c->err);
    spat_table_close(table);
    return st;
}

static spat_status read_data(cli *c, arguments *a)
{
    c->columns.covariates = a->covariates;
    c->columns.keep_text = a->residuals;
    a->formula.value_is_optional = a->neff && !a->opts.method;
    a->formula.references = a->references.items;
    a->formula.nreferences = a->references.n;
    a->formula.no_sites = !(a->models || a->opts.method || a->opts.papadakis.method ||
                            a->formula.trend || a->residuals);
    spat_table *table;
    spat_status st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st =
            spat_regression_read(table, &c->columns, &a->formula, &c->ctx, &a->regression, &c->err);
    spat_table_close(table);
    return st;
}

static spat_status fit(cli *c, arguments *a)
{
    cli_classes_settle(c, &a->classes);
    a->opts.classes = a->classes.opts;
    a->opts.models = a->models;
    a->opts.template_model = a->template_model;
    a->opts.papadakis.gamma = a->gamma.items;
    a->opts.papadakis.ngamma = a->gamma.n;
    return spat_gls_fit(&a->regression, &a->opts, &c->ctx, &a->gls, &c->err);
}

static spat_status save_model(cli *c, const arguments *a)
{
    spat_writer *writer;
    const spat_write_opts opts = {.path = a->saved_model, .digits = c->output.digits};
    spat_status st = spat_writer_open(&opts, NULL, &c->ctx, &writer, &c->err);
    if (st == SPAT_OK)
        st = spat_fit_write(writer, spat_gls_covariance(a->gls), &c->err);
    return spat_writer_close(writer, st, &c->err);
}

/* Of rows that start with their name, and are `size` bytes apart. */
static const char *name_of_row(const void *rows, size_t row, size_t size)
{
    return *(const char *const *)(const void *)((const char *)rows + row * size);
}

#define NAMES(title, rows)                                                             \
    {                                                                                  \
        .name = (title), .text = name_of_row, .owner = (rows), .index = sizeof *(rows) \
    }
#define NUMBERS(title, rows, field)                                         \
    {                                                                       \
        .name = (title), .number = &(rows)->field, .stride = sizeof *(rows) \
    }
#define COUNTS(title, rows, field)                                           \
    {                                                                        \
        .name = (title), .number = &(rows)->field, .stride = sizeof *(rows), \
        .digits = SPAT_EXACT_DIGITS                                          \
    }

static spat_status write_effects(cli *c, const arguments *a)
{
    const spat_effects_opts opts = {a->pairs ? a->pairs : a->means, a->pairs != NULL,
                                    a->contrasts.items, a->contrasts.n};
    spat_effects e;
    spat_status st = spat_gls_effects(a->gls, &opts, &e, &c->err);
    if (st == SPAT_OK) {
        const spat_column columns[] = {NAMES("term", e.rows),
                                       NUMBERS("estimate", e.rows, estimate),
                                       NUMBERS("se", e.rows, se),
                                       NUMBERS("t", e.rows, t),
                                       NUMBERS("p", e.rows, p),
                                       COUNTS("df", e.rows, df),
                                       NUMBERS("lo", e.rows, low),
                                       NUMBERS("hi", e.rows, high),
                                       NUMBERS("p_holm", e.rows, p_holm)};
        st = spat_writer_rows(c->writer, columns, a->pairs ? 9 : 8, e.n, &c->err);
    }
    spat_effects_free(&e);
    return st;
}

static spat_status write_anova(cli *c, const arguments *a)
{
    spat_anova t;
    spat_status st = spat_gls_anova(a->gls, a->marginal, &t, &c->err);
    const spat_column columns[] = {NAMES("test", t.rows),    NUMBERS("statistic", t.rows, f),
                                   NUMBERS("p", t.rows, p),  NUMBERS("ss", t.rows, squares),
                                   COUNTS("df", t.rows, df), NUMBERS("ms", t.rows, mean_square)};
    return st == SPAT_OK ? spat_writer_rows(c->writer, columns, 6, t.n, &c->err) : st;
}

static spat_status write_residuals(cli *c, const arguments *a)
{
    const spat_points *data = &a->regression.data;
    const cli_rows rows = {a->regression.dataset, NULL};
    spat_column columns[6];
    size_t n = 0;
    for (; n <= (size_t)data->dim; n++)
        columns[n] = cli_dataset_column(&rows, (int)n);
    columns[n - 1].name = "value";
    columns[n++] = (spat_column){.name = "fit", .number = spat_gls_fitted(a->gls)};
    columns[n++] = (spat_column){.name = "residual", .number = spat_gls_residuals(a->gls)};
    return spat_writer_rows(c->writer, columns, n, data->n, &c->err);
}

static spat_status write_neff(cli *c, arguments *a)
{
    const spat_points *data = &a->regression.data;
    if (a->point.n && a->point.n != (size_t)data->dim)
        return cli_usage_error(c, "--point has %zu coordinates, and the data have %d", a->point.n,
                               data->dim);
    spat_neff n = {0};
    spat_status st =
        a->gls ? spat_comodel_add(&a->models, "", spat_gls_covariance(a->gls)->model, &c->err)
               : SPAT_OK;
    if (st == SPAT_OK)
        st = spat_effective_size(&a->regression, a->models, a->point.items, &c->ctx, &n, &c->err);
    const struct {
        const char *term;
        double estimate, se;
    } rows[] = {{"n", (double)data->n, NAN},     {"mean", n.mean, sqrt(n.variance)},
                {"var_mean", n.variance, NAN},   {"inflation", n.inflation, NAN},
                {"neff", n.size, NAN},           {"halfwidth", n.halfwidth, NAN},
                {"coverage95", n.coverage, NAN}, {"neff_point", n.size_at, NAN}};
    const spat_column columns[] = {NAMES("term", rows), NUMBERS("estimate", rows, estimate),
                                   NUMBERS("se", rows, se)};
    return st == SPAT_OK ? spat_writer_rows(c->writer, columns, 3, a->point.n ? 8 : 7, &c->err)
                         : st;
}

static spat_status write_table(cli *c, arguments *a)
{
    return a->neff                   ? write_neff(c, a)
           : a->residuals            ? write_residuals(c, a)
           : a->anova || a->marginal ? write_anova(c, a)
                                     : write_effects(c, a);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = check_options(c, a);
    if (st == SPAT_OK)
        st = read_models(c, a);
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = read_data(c, a);
    if (st == SPAT_OK && (!a->neff || a->opts.method))
        st = fit(c, a);
    if (st == SPAT_OK && a->saved_model)
        st = save_model(c, a);
    if (st == SPAT_OK)
        st = write_table(c, a);
    spat_gls_free(a->gls);
    spat_regression_free(&a->regression);
    spat_comodel_free(a->models);
    spat_model_free(a->template_model);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"The mean", mean_options, &a},
                                {"The errors", error_options, &a},
                                {"Or neighbouring plots", papadakis_options, &a},
                                {"In place of the coefficients", table_options, &a},
                                {"The variogram of wls", wls_options, &a},
                                {NULL, cli_class_options, &a.classes},
                                {NULL, cli_direction_options, &a.classes},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
