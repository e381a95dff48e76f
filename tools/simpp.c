/* simpp: simulated point patterns. */
#include "cli/process.h"
#include "cli/seed.h"
#include "cli/window.h"

typedef struct {
    cli_window window;
    cli_process process;
    size_t nsim;
    uint64_t seed;
    spat_patterns_opts split;

    cli *c;
    spat_pool pool;
    spat_dataset *given;
    spat_patterns patterns;
    bool keeps_labels; /* of the given patterns, as each is thinned once */
    size_t written, empty;
} arguments;

#define AT(field) offsetof(arguments, field)

/* clang-format off */
static const cli_option options[] = {
    {"nsim", 0, CLI_COUNT, AT(nsim), "N", "the number of patterns [1, or as many as thin is given]"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "simpp",
    .purpose =
        "Simulate point patterns. Writes sim,x,y. Only thin reads FILE. The models are\n"
        "  poisson(lambda)  loglinear(intercept,x,y,xx,xy,yy,...)\n"
        "  thomas(kappa,mu,sigma)  matclust(kappa,mu,radius)  neyman(kappa,mu,var,...)\n"
        "  lgcp(mu,var,scale,nu)\n"
        "  matern1(lambda,r)  matern2(lambda,r)  matern3(lambda,r)  ssi(r)\n"
        "  strauss(beta,gamma,r)  hardcore(beta,r)  pairpiece(beta,r1,gamma1,...)\n"
        "  square(spacing,sigma)  triangular(spacing,sigma)  hexagonal(spacing,sigma)\n"
        "  thin(p)\n"
        "  clumps(size,diameter,trend)\n"
        "about an origin:\n"
        "  conepoisson  conecluster(size,diameter)  conedouble(size,diameter,subclusters,outer)\n"
        "  conestrauss(gamma,r)  conematern(primaries,r)\n"
        "and of two types, which add the column type:\n"
        "  linked(lambda,sigma)  linkedcox(ratio,mu,var,scale)  balancedcox(lambda,mu,var,scale)\n"
        "  mutual(r,power)  strauss2(beta1,beta2,gamma1,gamma2,gamma12,r)\n",
    .example = "simpp -m 'thomas(kappa=25,mu=4,sigma=0.03)' --window 0:1,0:1 --seed 1",
    .reads_points = true,
    .has_shards = true,
    .input_is_optional = true};

static const char *type_text(const void *groups, size_t row, size_t first)
{
    return ((const size_t *)groups)[first + row] ? "2" : "1";
}

static spat_status write_pattern(void *args, uint64_t replicate, const spat_points *pts,
                                 spat_error *err)
{
    static const char *const planar[] = {"x", "y", "z"}, *const on_sphere[] = {"lon", "lat", ""};
    arguments *a = args;
    char number[24] = "";
    spat_append(number, sizeof number, "%llu", (unsigned long long)replicate);
    spat_column columns[5] = {spat_constant_column(
        "sim", a->keeps_labels ? spat_dataset_group_name(a->given, replicate - 1) : number)};
    size_t n = 1;
    int digits = a->c->output.digits ? a->c->output.digits
                 : a->given          ? SPAT_EXACT_DIGITS
                                     : spat_window_digits(a->window.window);
    for (int d = 0; d < pts->dim; d++)
        columns[n++] = (spat_column){.name = (pts->sphere_radius > 0 ? on_sphere : planar)[d]};
    if (pts->value)
        columns[n++] = (spat_column){.name = spat_dataset_name(a->given, pts->dim),
                                     .digits = SPAT_EXACT_DIGITS};
    if (pts->group)
        columns[n++] = (spat_column){.name = "type", .text = type_text, .owner = pts->group};
    a->written++;
    a->empty += pts->n == 0;
    spat_writer_seek(a->c->writer, replicate - 1);

    /* A point that would be rounded out of the window is written in full. */
    spat_status st = SPAT_OK;
    size_t first = 0;
    do {
        size_t end = spat_window_first_rounded_out(a->window.window, pts, first, digits);
        bool in_full = end == first && first < pts->n;
        for (int d = 0; d < pts->dim; d++) {
            columns[1 + d].number = pts->coord[d] + first;
            columns[1 + d].digits = in_full ? 17 : digits;
        }
        if (pts->value)
            columns[n - 1].number = pts->value + first;
        if (pts->group)
            columns[n - 1].index = first;
        st = spat_writer_rows(a->c->writer, columns, n, end + in_full - first, err);
        first = end + in_full;
    } while (st == SPAT_OK && first < pts->n);
    return st;
}

static spat_status read_given(cli *c, arguments *a)
{
    const char *sim;
    c->columns.no_value = true;
    spat_status st = cli_claim_input(c);
    if (st == SPAT_OK)
        st = cli_read_patterns(c, c->path, true, NULL, &a->pool, &a->given, &sim);
    if (st == SPAT_OK)
        st = cli_window_read(c, &a->window, spat_dataset_points(a->given));
    if (st == SPAT_OK)
        st = spat_patterns_split(a->given, a->window.window, &a->split, &c->ctx, &a->patterns,
                                 &c->err);
    spat_points *given = SPAT_RAW(&a->pool, a->patterns.n, spat_points);
    if (st != SPAT_OK || !given)
        return st == SPAT_OK ? spat_no_memory(&c->err) : st;
    for (size_t i = 0; i < a->patterns.n; i++)
        given[i] = a->patterns.patterns[i].pts;
    a->process.opts.given = given;
    a->process.opts.ngiven = a->patterns.n;
    a->keeps_labels = sim && !a->nsim;
    return SPAT_OK;
}

static spat_status read_window(cli *c, arguments *a)
{
    if (c->path || c->columns.coords || c->columns.value || a->split.drop_outside)
        return cli_usage_error(
            c, "FILE, -c, -z and --drop-outside are only for a model that starts with thin");
    const spat_points on_sphere = {.dim = 2, .sphere_radius = c->columns.sphere_radius};
    spat_status st =
        cli_window_read(c, &a->window, on_sphere.sphere_radius > 0 ? &on_sphere : NULL);
    size_t none;
    if (st == SPAT_OK && on_sphere.sphere_radius > 0)
        st = spat_window_select(a->window.window, &on_sphere, false, NULL, NULL, &none, &c->err);
    return st;
}

static spat_status run(cli *c, void *args)
{
    arguments *a = args;
    cli_process *p = &a->process;
    a->c = c;
    spat_status st = cli_process_read(c, p);
    if (st == SPAT_OK)
        st = spat_process_needs_pattern(p->model) ? read_given(c, a) : read_window(c, a);
    if (st == SPAT_OK)
        st = spat_simulator_new(p->model, a->window.window, &p->opts, &c->ctx, &p->simulator,
                                &c->err);
    size_t nsim = a->nsim ? a->nsim : spat_max(a->patterns.n, 1);
    if (st == SPAT_OK && (st = cli_settle_seed(c, &a->seed)) == SPAT_OK)
        st = cli_open_output(c, NULL);
    if (st == SPAT_OK)
        st = spat_simulate_each(p->simulator, a->seed, nsim, c->job.shard, &c->ctx, write_pattern,
                                a, &c->err);
    if (st == SPAT_OK && a->empty)
        spat_note(&c->ctx, SPAT_WARNING, "%zu of the %zu patterns had no points, and so no rows",
                  a->empty, a->written);
    cli_process_release(p);
    spat_patterns_free(&a->patterns);
    spat_dataset_free(a->given);
    spat_window_free(a->window.window);
    spat_pool_release(&a->pool);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    arguments a = {0};
    const cli_group groups[] = {{"Model", cli_process_options, &a.process},
                                {"Window", cli_window_options, &a.window},
                                {NULL, cli_outside_options, &a.split.drop_outside},
                                {"Replicates", options, &a},
                                {NULL, cli_seed_options, &a.seed},
                                {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &a);
}
