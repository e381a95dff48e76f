/* medpolish: row and column effects by median polish. */
#include "cli/kriging.h"
#include "cli/targets.h"

typedef struct {
    spat_polish_opts opts;
    cli_targets targets;
    const char *weights;
    bool effects, summary, stem;
    enum { NO_POCKET, POCKET_OF_ROWS, POCKET_OF_COLUMNS } pocket;

    spat_polish *polish;
    spat_pool pool;
} arguments;

/* clang-format off */
static const cli_option options[] = {
    {"weights", 0, CLI_TEXT, offsetof(arguments, weights), "COL", "use weighted medians"},
    {"effects", 0, CLI_FLAG, offsetof(arguments, effects), NULL, "write the effects, as effect,level,value"},
    {0}};

static const cli_option check_options[] = {
    {"summary", 0, CLI_FLAG, offsetof(arguments, summary), NULL,
     "write margin,level,n,mean,median,iqr,u for each row and column; |u| near 3 suggests an outlier"},
    {"pocket", 0, CLI_SOME, offsetof(arguments, pocket), "rows|columns",
     "write the pocket plot, as level,other,dist,np,p,q"},
    {"stem", 0, CLI_FLAG, offsetof(arguments, stem), NULL, "write a stem-and-leaf display, as low,high,n,leaves"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "medpolish",
    .purpose = "Split gridded measurements into overall, row and column effects by median\n"
               "polish. Writes the coordinates, then value,fit,residual.\n",
    .example = "medpolish --effects data/coalash.csv",
    .reads_points = true,
    .writes_grids = true};

static const struct {
    const char *name;
    int axis;
} kinds[] = {{"row", 1}, {"column", 0}, {"layer", 2}};

#define FIELD(rows, field, precision)        \
    ((spat_column){.name = #field,           \
                   .number = &(rows)->field, \
                   .stride = sizeof *(rows), \
                   .digits = (precision)})
#define EXACT(rows, field) FIELD(rows, field, SPAT_EXACT_DIGITS)

static spat_status write_summary(cli *c, const arguments *a, const spat_points *pts)
{
    spat_margins margins;
    spat_status st = spat_margins_compute(pts, a->opts.snap, &c->ctx, &margins, &c->err);
    for (size_t i = 0; st == SPAT_OK && i < 3; i++) {
        const spat_margin *m = margins.along[kinds[i].axis];
        if (!m)
            continue;
        const spat_column columns[] = {spat_constant_column("margin", kinds[i].name),
                                       EXACT(m, level),
                                       EXACT(m, n),
                                       FIELD(m, mean, 0),
                                       FIELD(m, median, 0),
                                       FIELD(m, iqr, 0),
                                       FIELD(m, u, 0)};
        st = spat_writer_rows(c->writer, columns, 7, margins.n[kinds[i].axis], &c->err);
    }
    spat_explored_free(margins.storage);
    return st;
}

static spat_status write_pockets(cli *c, const arguments *a, const spat_points *pts)
{
    spat_pockets pockets;
    spat_status st = spat_pockets_compute(pts, a->opts.snap, a->pocket == POCKET_OF_ROWS, &c->ctx,
                                          &pockets, &c->err);
    if (st != SPAT_OK)
        return st;
    const spat_pocket *rows = pockets.of;
    const spat_column columns[] = {EXACT(rows, level), EXACT(rows, other), FIELD(rows, dist, 0),
                                   EXACT(rows, np),    FIELD(rows, p, 0),  FIELD(rows, q, 0)};
    st = spat_writer_rows(c->writer, columns, 6, pockets.n, &c->err);
    spat_explored_free(pockets.storage);
    return st;
}

static const char *leaves_at(const void *stems, size_t row, size_t index)
{
    (void)index;
    return ((const spat_stem *)stems)[row].text;
}

static spat_status write_stems(cli *c, const spat_points *pts)
{
    spat_stems stems;
    spat_status st = spat_stems_compute(pts, &stems, &c->err);
    if (st != SPAT_OK)
        return st;
    const spat_column columns[] = {EXACT(stems.of, low),
                                   EXACT(stems.of, high),
                                   EXACT(stems.of, n),
                                   {.name = "leaves", .text = leaves_at, .owner = stems.of}};
    st = spat_writer_rows(c->writer, columns, 4, stems.n, &c->err);
    spat_explored_free(stems.storage);
    return st;
}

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
    const spat_points *pts = spat_dataset_points(data);
    if (cli_any_given(c, check_options))
        return a->summary ? write_summary(c, a, pts)
               : a->stem  ? write_stems(c, pts)
                          : write_pockets(c, a, pts);
    spat_status st = spat_polish_fit(pts, &a->opts, &c->ctx, &a->polish, &c->err);
    if (st != SPAT_OK)
        return st;
    if (a->effects)
        return write_effects(c, a->polish, pts->dim);
    if (!cli_targets_given(c))
        return write_data(c, a, data);
    surface s = {a->polish, SPAT_RAW(&a->pool, CLI_BATCH, double)};
    return s.fit ? cli_targets_each(c, &a->targets, write_surface, &s) : spat_no_memory(&c->err);
}

static spat_status check_conflicts(cli *c)
{
    static const char *const exclusive[] = {
        "summary pocket stem effects grid at point", "summary pocket stem weights",
        "summary pocket stem first", "summary pocket stem sweeps", "stem snap"};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < sizeof exclusive / sizeof *exclusive; i++)
        st = cli_at_most_one(c, exclusive[i]);
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_dataset *data = NULL;
    c->columns.weights = a->weights;
    c->columns.keep_text = !a->effects && !cli_any_given(c, check_options) && !cli_targets_given(c);

    spat_status st = check_conflicts(c);
    if (st == SPAT_OK && cli_any_given(c, cli_window_options) && !cli_targets_given(c))
        st = cli_usage_error(c, "a window masks targets; give --grid, --at or --point");
    if (st == SPAT_OK)
        st = cli_read_dataset(c, c->path, NULL, &data);
    if (st == SPAT_OK)
        st = cli_targets_given(c) ? cli_targets_open(c, &a->targets, data)
                                  : cli_open_output(c, NULL);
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
                                {"Checks of the data, in place of the polish", check_options, &a},
                                CLI_TARGET_GROUPS("The interpolated surface, as fit", &a.targets),
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
