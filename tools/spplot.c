/* spplot: a picture of any tool's table. */

#include <string.h>

#include "plot/kinds.h"
#include "plot/models.h"
#include "plot/target.h"

typedef struct {
    plot_job job;
    plot_target target;
    const char *kind, *title, *labels[2];
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option picture_options[] = {
    {"kind", 0, CLI_TEXT, AT(kind), "KIND",
     "variogram, cloud, scatter, lagmap, model, profile, prediction, fields, moments, map, choropleth, xval, reliability, distribution, polish, effects, margins, pocket, estimates, curves, chart, radial, surface, intensity, criterion, residuals, quadrats, frequencies, greig-smith, mead, pqv, distances, ratios, correlation, pattern or bubbles [by the columns]"},
    {"column", 0, CLI_TEXT, AT(job.column), "NAME", "the one layer or level to draw, or what a cloud or pocket plot shows [the main results]"},
    {"pair", 0, CLI_TEXT, AT(job.pair), "A[:B]", "of several variograms or models, draw only this [all]"},
    {"slice", 0, CLI_REAL, AT(job.slice), "Z", "in 3-D, map the level nearest to this [the middle one]"},
    {"points", 0, CLI_INPUT, AT(job.points), "FILE", "mark these data on a map or transect"},
    {0}};

static const cli_option axis_options[] = {
    {"title", 0, CLI_TEXT, AT(title), "TEXT", "above the figure [none]"},
    {"xlabel", 0, CLI_TEXT, AT(labels[PLOT_X]), "TEXT", "the name of the x axis"},
    {"ylabel", 0, CLI_TEXT, AT(labels[PLOT_Y]), "TEXT", "the name of the y axis"},
    {"xrange", 0, CLI_REALS, AT(job.ranges[PLOT_X]), "LOW,HIGH", "the ends of the x axis [to hold the data]"},
    {"yrange", 0, CLI_REALS, AT(job.ranges[PLOT_Y]), "LOW,HIGH", "the ends of the y axis"},
    {"zrange", 0, CLI_REALS, AT(job.ranges[PLOT_SCALE]), "LOW,HIGH", "the ends of the first colour scale"},
    {0}};

static const cli_option output_options[] = {
    {"output", 'o', CLI_TEXT, AT(target.path), "FILE",
     "write a .png, .svg, .pdf or .txt, whole or not at all [text on stdout]"},
    {"size", 0, CLI_TEXT, AT(target.size), "WxH",
     "in pixels, at 200 to the inch, or with in, cm or mm after it; for text, in characters [to suit the figure or the terminal]"},
    {"script", 0, CLI_FLAG, AT(target.as_script), NULL,
     "print the gnuplot script, with its data, and draw nothing; -o only chooses its format [png]"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "spplot",
    .purpose = "Draw the table of another tool, which it knows by the columns, or a map of data.\n"
               "It draws as text, or with -o in a file, for which it needs gnuplot.\n",
    .example = "vgram data/coalash.csv | spplot -m 'nug(0.89)+sph(0.14,4.31)'",
    .reads_points = true,
    .writes_no_table = true};

static spat_status check_ranges(cli *c, const cli_reals ranges[PLOT_NAXES])
{
    for (int d = 0; d < PLOT_NAXES; d++) {
        const double *ends = ranges[d].items;
        if (ranges[d].n && (ranges[d].n != 2 || !plot_fix_axis(&(plot_axis){0}, ends)))
            return cli_usage_error(c, "--%crange takes two rising numbers, as in 0,10", "xyz"[d]);
    }
    return SPAT_OK;
}

/* An option for an axis holds for the first panel that has one, and for those with the same. */
static void apply_axis_options(arguments *a, int d)
{
    plot_figure *figure = &a->job.figure;
    const cli_reals *range = &a->job.ranges[d];
    const char *name = figure->panels[0].axes[d].name;
    const plot_panel *first = NULL;
    for (plot_panel *panel = figure->panels; panel < figure->panels + figure->npanels; panel++) {
        plot_axis *axis = &panel->axes[d];
        if (d == PLOT_SCALE && !first && plot_scaled_layer(panel))
            first = panel;
        if (d == PLOT_SCALE
                ? !first || panel->palette != first->palette || axis->is_log || panel->keeps_scale
                : strcmp(axis->name, name) != 0)
            continue;
        if (d != PLOT_SCALE && a->labels[d])
            axis->name = a->labels[d];
        if (range->n)
            plot_fix_axis(axis, range->items);
    }
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    plot_job *job = &a->job;
    spat_status st = plot_settle_target(c, &a->target);
    job->c = c;
    job->is_text = !a->target.device;
    job->figure.title = a->title;
    if (st == SPAT_OK)
        st = check_ranges(c, job->ranges);
    if (st == SPAT_OK)
        st = plot_read_models(job);
    if (st == SPAT_OK)
        st = cli_open_table(c, c->path, true, &job->table);
    if (st == SPAT_OK)
        st = plot_draw(job, a->kind);
    for (int d = 0; st == SPAT_OK && d < PLOT_NAXES; d++)
        apply_axis_options(a, d);
    if (st == SPAT_OK)
        st = plot_settle(&job->figure, &c->err);
    if (st == SPAT_OK)
        st = plot_deliver(c, &a->target, &job->figure);
    spat_table_close(job->table);
    spat_window_free(job->window.window);
    cli_kriging_release(&job->kriging);
    spat_pool_release(&job->figure.pool);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        {"Picture", picture_options, &a},
        {"A model to draw on a variogram or cloud", cli_model_options, &a.job.kriging},
        {"A boundary to draw on a map", cli_window_options, &a.job.window},
        {"Titles and axes", axis_options, &a},
        {"Output", output_options, &a},
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
