#include "process.h"

#define AT(field) offsetof(cli_process, field)

/* clang-format off */
const cli_option cli_process_options[] = {
    {"model", 'm', CLI_TEXT, AT(expression), "EXPR", "as in thomas(kappa=25,mu=4,sigma=0.03) [poisson, with -n or --intensity-grid]"},
    {"model-file", 'M', CLI_INPUT, AT(model_file), "FILE", "the same, as rows of model,term,estimate"},
    {"count", 'n', CLI_COUNT, AT(opts.count), "N", "exactly N points"},
    {"torus", 0, CLI_FLAG, AT(opts.torus), NULL, "join the opposite sides of a rectangle"},
    {"iterations", 0, CLI_COUNT, AT(opts.iterations), "N", "steps of a Markov chain [in proportion to the pattern]"},
    {"intensity-grid", 0, CLI_INPUT, AT(intensity_file), "FILE", "a grid that multiplies lambda of poisson"},
    {"retention-grid", 0, CLI_INPUT, AT(retention_file), "FILE", "a grid that multiplies p of thin"},
    {"covariate-grid", 0, CLI_TEXTS, AT(grids), "NAME=FILE", "a covariate of loglinear (repeatable)"},
    {"potential", 0, CLI_INPUT, AT(potential_file), "FILE", "the rows of r,gamma for pairpiece"},
    {"radial", 0, CLI_INPUT, AT(radial_file), "FILE", "the rows of r,density for a model on a cone"},
    {0}};
/* clang-format on */

static spat_status read_model(cli *c, cli_process *p)
{
    spat_status st = cli_at_most_one(c, "model model-file");
    if (st != SPAT_OK)
        return st;
    if (!p->expression && !p->model_file && !p->opts.count && !p->intensity_file)
        return cli_usage_error(c,
                               "a model is needed; give -m, as in -m 'poisson(lambda=100)', or -M");
    if (!p->model_file)
        return spat_process_parse(p->expression ? p->expression : "poisson", &p->model, &c->err);
    spat_table *table;
    if ((st = cli_open_table(c, p->model_file, false, &table)) == SPAT_OK)
        st = spat_process_read(table, &p->model, &c->err);
    spat_table_close(table);
    return st;
}

spat_status cli_process_read(cli *c, cli_process *p)
{
    spat_status st = read_model(c, p);
    if (st == SPAT_OK && p->intensity_file)
        st = cli_read_raster(c, p->intensity_file, &p->intensity);
    if (st == SPAT_OK && p->retention_file)
        st = cli_read_raster(c, p->retention_file, &p->retention);
    spat_table *table = NULL;
    if (st == SPAT_OK && p->potential_file &&
        (st = cli_open_table(c, p->potential_file, false, &table)) == SPAT_OK)
        st = spat_potential_read(table, &p->potential, &c->err);
    spat_table_close(table);
    table = NULL;
    if (st == SPAT_OK && p->radial_file &&
        (st = cli_open_table(c, p->radial_file, false, &table)) == SPAT_OK)
        st = spat_radial_read(table, &p->radial, &c->err);
    spat_table_close(table);
    if (st == SPAT_OK)
        st = cli_read_grids(c, &p->grids);
    p->opts.grids = c->grids;
    p->opts.ngrids = c->ngrids;
    p->opts.radial = p->radial_file ? &p->radial : NULL;
    p->opts.intensity = p->intensity_file ? &p->intensity : NULL;
    p->opts.retention = p->retention_file ? &p->retention : NULL;
    p->opts.potential = p->potential_file ? &p->potential : NULL;
    return st;
}

void cli_process_release(cli_process *p)
{
    spat_simulator_free(p->simulator);
    spat_process_free(p->model);
    spat_raster_free(&p->intensity);
    spat_raster_free(&p->retention);
    spat_potential_free(&p->potential);
    spat_radial_free(&p->radial);
}
