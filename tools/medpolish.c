/* medpolish: row and column effects by median polish. */
#include "cli/kriging.h"
#include "cli/targets.h"

typedef struct {
    spat_polish_opts opts;
    cli_targets targets;
    const char *weights;
    bool effects;

    spat_polish *polish;
    spat_pool pool;
} arguments;

/* clang-format off */
static const cli_option options[] = {
    {"weights", 0, CLI_TEXT, offsetof(arguments, weights), "COL", "use weighted medians"},
    {"effects", 0, CLI_FLAG, offsetof(arguments, effects), NULL, "write the effects, as effect,level,value"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "medpolish",
    .purpose = "Split gridded measurements into overall, row and column effects by median\n"
               "polish. Writes the coordinates, then value,fit,residual.\n",
    .example = "medpolish --effects data/coalash.csv",
    .reads_points = true,
    .writes_grids = true};

static spat_status write_effect(cli *c, const char *name, const double *levels,
                                const double *effects, size_t n)
{
    const spat_column columns[] = {spat_constant_column("effect", name),
                                   {.name = "level", .number = levels, .digits = SPAT_EXACT_DIGITS},
                                   {.name = "value", .number = effects}};
    return spat_writer_rows(c->writer, columns, 3, n, &c->err);
}

static spat_status write_effects(cli *c, const spat_polish *polish, int dim)
{
    static const struct {
        const char *name;
        int axis;
    } kinds[] = {{"row", 1}, {"column", 0}, {"layer", 2}};
    double overall = spat_polish_overall(polish);
    spat_status st = write_effect(c, "all", NULL, &overall, 1);
    for (size_t i = 0; st == SPAT_OK && i < 3; i++) {
        const double *levels, *effects;
        if (kinds[i].axis >= dim)
            continue;
        size_t n = spat_polish_effects(polish, kinds[i].axis, &levels, &effects);
        st = write_effect(c, kinds[i].name, levels, effects, n);
    }
    return st;
}

static spat_status write_data(cli *c, arguments *a, const spat_dataset *data)
{
    const spat_points *pts = spat_dataset_points(data);
    const double *residual = spat_polish_residuals(a->polish);
    double *fit = SPAT_RAW(&a->pool, pts->n, double), *surface = SPAT_RAW(&a->pool, pts->n, double);
    double *detrended = SPAT_RAW(&a->pool, pts->n, double);
    if (a->pool.failed)
        return spat_no_memory(&c->err);
    for (size_t i = 0; i < pts->n; i++)
        fit[i] = pts->value[i] - residual[i];

    const cli_rows rows = {data, NULL};
    spat_column columns[8];
    size_t n = 0;
    for (; n <= (size_t)pts->dim; n++)
        columns[n] = cli_dataset_column(&rows, (int)n);
    columns[n - 1].name = "value";
    columns[n++] = (spat_column){.name = "fit", .number = fit};
    columns[n++] = (spat_column){.name = "residual", .number = residual};
    if (cli_given(c, "snap")) {
        spat_polish_surface(a->polish, pts, surface);
        for (size_t i = 0; i < pts->n; i++)
            detrended[i] = pts->value[i] - surface[i];
        columns[n++] = (spat_column){.name = "surface", .number = surface};
        columns[n++] = (spat_column){.name = "detrended", .number = detrended};
    }
    return spat_writer_rows(c->writer, columns, n, pts->n, &c->err);
}

typedef struct {
    const spat_polish *polish;
    double *fit;
} surface;

static spat_status write_surface(cli *c, cli_targets *targets, void *user)
{
    const surface *s = user;
    spat_polish_surface(s->polish, &targets->sites, s->fit);
    return cli_targets_write(c, targets,
                             &(spat_column){.name = "fit", .number = s->fit, .is_layer = true}, 1);
}

static spat_status write_result(cli *c, arguments *a, const spat_dataset *data)
{
    if (a->effects)
        return write_effects(c, a->polish, spat_dataset_points(data)->dim);
    if (!cli_targets_given(c))
        return write_data(c, a, data);
    surface s = {a->polish, SPAT_RAW(&a->pool, CLI_BATCH, double)};
    return s.fit ? cli_targets_each(c, &a->targets, write_surface, &s) : spat_no_memory(&c->err);
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_dataset *data = NULL;
    c->columns.weights = a->weights;
    c->columns.keep_text = !a->effects && !cli_targets_given(c);

    spat_status st = cli_at_most_one(c, "effects grid at point");
    if (st == SPAT_OK && cli_any_given(c, cli_window_options) && !cli_targets_given(c))
        st = cli_usage_error(c, "a window masks targets; give --grid, --at or --point");
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &data);
    if (st == SPAT_OK)
        st = cli_targets_given(c) ? cli_targets_open(c, &a->targets, data)
                                  : cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = spat_polish_fit(spat_dataset_points(data), &a->opts, &c->ctx, &a->polish, &c->err);
    if (st == SPAT_OK)
        st = write_result(c, a, data);
    spat_polish_free(a->polish);
    cli_targets_close(&a->targets);
    spat_dataset_free(data);
    spat_pool_release(&a->pool);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Polish", cli_polish_options, &a.opts},
                                {NULL, options, &a},
                                CLI_TARGET_GROUPS("The interpolated surface, as fit", &a.targets),
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
