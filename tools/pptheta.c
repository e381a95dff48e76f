/* pptheta: patterns that grow about an origin. */
#include "cli/patterns.h"
#include "cli/process.h"
#include "cli/seed.h"
#include "geom/cone.h"

enum { DEFAULT_NODES = 101 };

typedef struct {
    spat_theta_opts opts;
    spat_theta_null null;
    cli_patterns input;
    cli_process process;
    cli_reals sector, r, t, s, theta;
    bool test;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option angle_options[] = {
    {"sector", 0, CLI_REALS, AT(sector), "FROM,TO", "take only this part of a disc"},
    {"radians", 0, CLI_FLAG, AT(opts.radians), NULL,
     "angles, other than those of --window, are radians anticlockwise from east [degrees clockwise from north]"},
    {0}};

static const cli_option summary_options[] = {
    {"stat", 0, CLI_CHOICE, AT(opts.statistic), "K1|Kstar|radial|angular|surface|uniformity|arcs|radii",
     "pairs; densities; tests of the angles, and where they are dense; a test of two types' radii [K1]"},
    {"r", 0, CLI_REALS, AT(r), "LIST", "distances from the origin"},
    {"t", 0, CLI_REALS, AT(t), "LIST", "of K1: distances between points"},
    {"tmax", 0, CLI_POSITIVE, AT(opts.tmax), "DIST", "the last t [a fifth of the radius; less in a dense pattern]"},
    {"s", 0, CLI_REALS, AT(s), "LIST", "of Kstar: the second point's distances from the origin"},
    {"theta", 0, CLI_REALS, AT(theta), "LIST", "of Kstar: angles between points"},
    {"steps", 0, CLI_COUNT, AT(opts.steps), "N", "of each of these without its list [10; 360 for a density]"},
    {"distance", 0, CLI_SOME, AT(opts.distance), "plane|cone",
     "with edge weights, or across the sector's glued edges [plane for the K1 of one type, else cone]"},
    {"factor", 0, CLI_CHOICE, AT(opts.factor), "unbiased|printed", "that scales a sector to the disc [unbiased]"},
    {0}};

static const cli_option density_options[] = {
    {"kernel", 0, CLI_CHOICE, AT(opts.kernel), "quartic|gaussian", "the latter gives the surface's marginals [quartic]"},
    {"bandwidth", 0, CLI_POSITIVE, AT(opts.bandwidth), "DIST", "h [Silverman's rule for the radii]"},
    {"angular-bandwidth", 0, CLI_POSITIVE, AT(opts.angular_bandwidth), "ANGLE", "of the quartic kernel [in proportion to h]"},
    {"grid", 0, CLI_GRID, AT(opts.grid), "N|XMIN:XMAX:STEP,YMIN:YMAX:STEP", "the nodes of the surface [101, across the window]"},
    {0}};

static const cli_option null_options[] = {
    {"nsim", 0, CLI_WHOLE, AT(null.nsim), "N", "simulate N patterns, and add mean,lo,hi,sign [0; 999 for uniformity]"},
    {"rank", 0, CLI_COUNT, AT(null.rank), "K", "take the K-th most extreme [1]"},
    {"test", 0, CLI_FLAG, AT(test), NULL, "write one test of the whole table, as test,statistic,p"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "pptheta",
    .purpose =
        "Analyse a point pattern that grows about an origin, in a disc or sector. By default\n"
        "writes K1: the pairs within t of each other whose first is within r of the origin.\n",
    .example = "pptheta --window disc:100,100,100 --drop-outside --nsim 99 data/longleaf.csv",
    .reads_points = true,
    .has_shards = true,
    .writes_grids = true};

#define OF(statistic) (1U << SPAT_THETA_##statistic)
#define OF_ANGLES (OF(ANGULAR) | OF(UNIFORMITY) | OF(ARCS))
#define OF_PAIRS (OF(K1) | OF(KSTAR))

static spat_status refuse_idle_options(cli *c, const arguments *a)
{
    unsigned smoothed =
        OF(RADIAL) | OF_ANGLES | (cli_any_given(c, cli_process_options) ? OF_PAIRS : 0);
    const struct {
        const char *name;
        unsigned statistics;
    } uses[] = {{"r", OF_PAIRS | OF(RADIAL)},
                {"t", OF(K1)},
                {"tmax", OF(K1)},
                {"s", OF(KSTAR)},
                {"theta", OF(KSTAR)},
                {"steps", OF_PAIRS | OF(RADIAL) | OF(ANGULAR)},
                {"distance", OF_PAIRS},
                {"factor", OF_PAIRS},
                {"kernel", smoothed},
                {"bandwidth", smoothed | OF(SURFACE)},
                {"angular-bandwidth", OF_ANGLES},
                {"grid", OF(SURFACE)},
                {"rank", OF_PAIRS | OF(ANGULAR)},
                {"test", OF_PAIRS | OF(ANGULAR)},
                {"shard", ~OF(SURFACE)}};
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++)
        if (cli_given(c, uses[i].name) && !(uses[i].statistics >> a->opts.statistic & 1))
            return cli_usage_error(
                c, "--%s has no part in this --stat%s", uses[i].name,
                uses[i].statistics & OF(RADIAL) && OF_PAIRS >> a->opts.statistic & 1 ? " without -m"
                                                                                     : "");
    return cli_at_most_one(c, "t tmax");
}

static spat_status settle_options(cli *c, arguments *a)
{
    spat_theta_opts *o = &a->opts;
    o->r = (spat_theta_axis){a->r.n, a->r.items};
    o->t = (spat_theta_axis){a->t.n, a->t.items};
    o->s = (spat_theta_axis){a->s.n, a->s.items};
    o->theta = (spat_theta_axis){a->theta.n, a->theta.items};
    o->sector = a->sector.items;
    if (o->statistic == SPAT_THETA_UNIFORMITY && !cli_given(c, "nsim"))
        a->null.nsim = 999;
    if (a->sector.n && a->sector.n != 2)
        return cli_usage_error(c, "--sector takes two directions, FROM,TO");
    if (a->test && !a->null.nsim)
        return cli_usage_error(c, "--test needs --nsim");
    if (c->lonlat)
        return cli_usage_error(c, "the pattern must be in a plane; project its coordinates");
    if (!a->input.window.text)
        return cli_usage_error(c, "the origin is needed; give --window disc:X,Y,R, or a sector");
    return refuse_idle_options(c, a);
}

static spat_status place_grid(cli *c, arguments *a)
{
    spat_box box = a->input.window.window->bounds;
    double x[] = {box.low[0], box.high[0]}, y[] = {box.low[1], box.high[1]};
    if (!cli_given(c, "grid"))
        a->opts.grid.along = DEFAULT_NODES;
    return spat_grid_place(&a->opts.grid, &(spat_points){2, 2, {x, y}, .value = x}, &c->err);
}

static spat_status prepare(cli *c, arguments *a)
{
    bool is_surface = a->opts.statistic == SPAT_THETA_SURFACE;
    spat_status st = settle_options(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_read(c, &a->input);
    if (st == SPAT_OK)
        st = spat_cone_check(a->input.window.window, &c->err);
    if (st == SPAT_OK && cli_any_given(c, cli_process_options))
        st = cli_process_read(c, &a->process);
    a->null.model = a->process.model;
    a->null.model_opts = a->process.opts;
    if (st == SPAT_OK && is_surface)
        st = place_grid(c, a);
    if (st == SPAT_OK && a->null.nsim)
        st = cli_settle_seed(c, &a->null.seed);
    if (st == SPAT_OK && is_surface && a->input.patterns.n > 1)
        st = cli_usage_error(c,
                             "a surface is of one pattern, and the column %s has %zu; take one, as "
                             "with --types and --cross A,A",
                             a->input.group_column, a->input.patterns.n);
    return st == SPAT_OK ? cli_open_output(c, is_surface ? &a->opts.grid : NULL) : st;
}

static spat_status summarise(cli *c, const spat_pattern *pattern, void *args)
{
    arguments *a = args;
    a->null.first_replicate = cli_group_stream(&a->input);
    spat_column group;
    bool has_group = cli_group_column(c, &group) > 0;
    spat_theta_summary summary;
    spat_status st = spat_theta_summarise(pattern, a->input.window.window, &a->opts, &a->null,
                                          &c->ctx, &summary, &c->err);
    if (st == SPAT_OK)
        st = spat_theta_write(c->writer, a->input.group, has_group ? &group : NULL, &summary,
                              a->test, &c->ctx, &c->err);
    spat_theta_summary_free(&summary);
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    spat_status st = prepare(c, a);
    if (st == SPAT_OK)
        st = cli_patterns_each(c, &a->input, !a->null.nsim || a->test, summarise, a);
    cli_process_release(&a->process);
    cli_patterns_release(&a->input);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {
        {"Window (a disc or sector about the origin)", cli_window_options, &a.input.window},
        {NULL, cli_outside_options, &a.input.split.drop_outside},
        {NULL, angle_options, &a},
        {"Summary", summary_options, &a},
        {"Densities", density_options, &a},
        {"Types and groups", cli_type_options, &a.input},
        {NULL, cli_group_options, &a.input},
        {"Simulations (by default the angles are drawn anew, or type B is turned)", null_options,
         &a},
        {NULL, cli_seed_options, &a.null.seed},
        {"A null model, as in simpp", cli_process_options, &a.process},
        {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
