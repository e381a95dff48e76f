/* vfit: fits a model to a sample variogram. */
#include "cli/cli.h"

typedef struct {
    const char *expression;
    spat_vfit_opts opts;
} arguments;

/* clang-format off */
static const cli_option options[] = {
    {"model", 'm', CLI_TEXT, offsetof(arguments, expression), "TEMPLATE",
     "as in 'nug+mat(?,?,1.5)' or 'nug+exp(?,?,azimuth=?,ratio=?)'. A number is held fixed, ? is "
     "free, ?250 is free with a start, and a bare name has its sill, range and shape free [the best "
     "of nug plus sph, exp, gau or mat]"},
    {"method", 0, CLI_CHOICE, offsetof(arguments, opts.method), "wls|nh2|ols",
     "minimise the sum of N (estimate/model - 1)^2, of squares weighted by N/h^2, or of plain squares [wls]"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "vfit",
    .purpose = "Fit a model to the output of vgram, and write the model table that krige and\n"
               "xval read. psill is the partial sill, and range is the range parameter: a in\n"
               "exp(-h/a), not the practical range. azimuth is degrees clockwise from north.\n",
    .example = "vgram data/coalash.csv | vfit -m nug+sph"};

static spat_status run(cli *c, void *args)
{
    const arguments *a = args;
    spat_model *template_model = NULL;
    spat_table *table = NULL;
    spat_vgram vg = {0};
    spat_fit fit = {0};

    spat_status st = a->expression
                         ? spat_model_parse_template(a->expression, &template_model, &c->err)
                         : SPAT_OK;
    if (st == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st = spat_vgram_read(table, &c->ctx, &vg, &c->err);
    if (st == SPAT_OK)
        st = spat_vfit(&vg, template_model, &a->opts, &c->ctx, &fit, &c->err);
    if (st == SPAT_OK)
        st = spat_fit_write(c->writer, &fit, &c->err);
    spat_model_free(fit.model);
    spat_vgram_free(&vg);
    spat_table_close(table);
    spat_model_free(template_model);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Fit", options, &a}, {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
