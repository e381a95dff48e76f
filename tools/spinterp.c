/* spinterp: predicts without a variogram, or cross-validates such a predictor. */
#include <stdlib.h>

#include "cli/targets.h"
#include "cli/validation.h"

typedef struct {
    spat_interp_opts opts;
    cli_targets targets;
    cli_validation validation;

    spat_dataset *data;
    spat_interpolator *interpolator;
    spat_buffer results;
} arguments;

#define AT(field) offsetof(spat_interp_opts, field)

/* clang-format off */
static const cli_option method_options[] = {
    {"method", 0, CLI_CHOICE, AT(method), "idw|mean|median|tin|natural|tps|multiquadric|local|trend",
     "inverse-distance weights; a moving mean or median; planes on Delaunay triangles; natural "
     "neighbours; a thin-plate spline; a multiquadric; a weighted polynomial about each target; "
     "or a trend surface [idw]"},
    {"power", 0, CLI_POSITIVE, AT(power), "P", "idw: weigh by distance^-P [2]"},
    {"decay", 0, CLI_POSITIVE, AT(decay), "B", "idw: weigh by exp(-B distance) instead"},
    {"weighted-median", 0, CLI_FLAG, AT(weighted_median), NULL, "idw: take the median, not the mean"},
    {"c1", 0, CLI_FLAG, AT(c1), NULL, "natural: the form that is differentiable at the data too"},
    {"smoothing", 0, CLI_REAL, AT(smoothing), "LAMBDA",
     "tps: the weight of roughness; 0 interpolates [by generalised cross-validation; -v shows it]"},
    {"degree", 0, CLI_CHOICE, AT(degree), "0|1|2", "tps, local, trend: of the polynomial [1, but 2 for local]"},
    {"delta", 0, CLI_REAL, AT(delta), "DIST",
     "multiquadric: in sqrt(distance^2 + delta^2) [the median distance between nearest data]"},
    {"bandwidth", 0, CLI_POSITIVE, AT(bandwidth), "DIST",
     "local: where the weight is a half [at each target, to take in two data for each term]"},
    {"gradient", 0, CLI_FLAG, AT(gradient), NULL, "local: also write slope_x, slope_y and so on"},
    {0}};

static const cli_option neighbourhood_options[] = {
    {"nmax", 0, CLI_COUNT, AT(nmax), "N", "use the N nearest data"},
    {"radius", 0, CLI_POSITIVE, AT(radius), "DIST", "use only data within this distance"},
    {"nmin", 0, CLI_WHOLE, AT(nmin), "N", "predict NA from fewer neighbours than this [1]"},
    {"sectors", 0, CLI_COUNT, AT(sectors), "N", "share --nmax equally among N sectors"},
    {"duplicates", 0, CLI_SOME, AT(duplicates), "average|first|error",
     "what to do with data at one site [average, with a warning; a method that smooths uses all]"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "spinterp",
    .purpose = "Interpolate or smooth a table of measurements without a variogram. Writes each\n"
               "target's columns, then pred, and var for local and trend. With no targets it\n"
               "cross-validates, and writes what xval does.\n",
    .example = "spinterp --nmax 12 --grid 200 data/coalash.csv",
    .reads_points = true,
    .has_shards = true,
    .writes_grids = true};

static spat_status predict_batch(cli *c, cli_targets *targets, void *args)
{
    arguments *a = args;
    const char *const *names;
    size_t n = targets->sites.n, nlayers = spat_interpolator_layers(a->interpolator, &names);
    double *layers = spat_buffer_reserve(&a->results, nlayers * n + 1, sizeof *layers);
    if (!layers)
        return spat_no_memory(&c->err);
    spat_column results[SPAT_INTERP_MAX_LAYERS];
    for (size_t i = 0; i < nlayers; i++)
        results[i] = (spat_column){.name = names[i], .number = layers + i * n, .is_layer = true};
    spat_status st = spat_interpolator_predict(a->interpolator, &targets->sites, layers, &c->err);
    return st == SPAT_OK ? cli_targets_write(c, targets, results, nlayers) : st;
}

static spat_status predict(cli *c, arguments *a)
{
    spat_status st = cli_read_dataset(c, c->path, NULL, &a->data);
    if (st == SPAT_OK)
        st = cli_targets_open(c, &a->targets, a->data);
    if (st == SPAT_OK)
        st = spat_interpolator_new(spat_dataset_points(a->data), &a->opts, &c->ctx,
                                   &a->interpolator, &c->err);
    if (st == SPAT_OK)
        st = cli_targets_each(c, &a->targets, predict_batch, a);
    if (st == SPAT_OK)
        st = spat_interpolator_report(a->interpolator, c->job.shard.count > 1, &c->err);
    spat_interpolator_free(a->interpolator);
    cli_targets_close(&a->targets);
    free(a->results.data);
    return st;
}

static spat_status validate(cli *c, arguments *a)
{
    cli_validation *v = &a->validation;
    spat_status st = cli_validation_begin(c, v);
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &a->data);
    if (st == SPAT_OK)
        st = cli_validation_open(c, v, a->data);
    if (st == SPAT_OK)
        st = spat_interp_xval(spat_dataset_points(a->data), &a->opts, &v->opts, &c->ctx, &v->result,
                              &c->err);
    if (st == SPAT_OK)
        st = cli_validation_write(c, v, a->data, NULL);
    cli_validation_release(v);
    return st;
}

static const char *first_given(const cli *c, const cli_option *options)
{
    while (options->name && !cli_given(c, options->name))
        options++;
    return options->name;
}

static spat_status check_purpose(cli *c)
{
    const char *target = first_given(c, cli_target_options),
               *mask = first_given(c, cli_window_options),
               *validation = first_given(c, cli_validation_options);
    if (!cli_targets_given(c) && (target || mask))
        return cli_usage_error(c, "--%s needs targets; give --grid, --at FILE or --point X,Y",
                               target ? target : mask);
    if (target && (validation || cli_given(c, "seed")))
        return cli_usage_error(c, "--%s and --%s do not go together; validation takes no targets",
                               target, validation ? validation : "seed");
    return SPAT_OK;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    a->opts.has_degree = cli_given(c, "degree");
    a->opts.has_smoothing = cli_given(c, "smoothing");
    a->opts.has_delta = cli_given(c, "delta");
    spat_status st = check_purpose(c);
    if (st == SPAT_OK)
        st = spat_interp_check(&a->opts, &c->err);
    if (st == SPAT_OK)
        st = cli_targets_given(c) ? predict(c, a) : validate(c, a);
    spat_dataset_free(a->data);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        {"Method", method_options, &a.opts},
        {"Neighbourhood (all data by default; tin and natural find their own)",
         neighbourhood_options, &a.opts},
        CLI_TARGET_GROUPS("Targets", &a.targets),
        CLI_VALIDATION_GROUPS("Validation, without targets (leave-one-out by default)",
                              &a.validation),
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
