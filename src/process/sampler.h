/* What the samplers of the models share. */
#ifndef SPAT_PROCESS_SAMPLER_H
#define SPAT_PROCESS_SAMPLER_H

#include <math.h>

#include "core/report.h"
#include "core/variates.h"
#include "geom/cells.h"
#include "geom/window.h"
#include "process/process.h"

typedef struct {
    double at[3];
    double value; /* of a given point; or the type, 0 or 1 */
} spat_site;

/* Zeroed, it is empty; release `memory.data` with free(). */
typedef struct {
    spat_buffer memory;
    spat_site *items;
    size_t n;
} spat_sites;

/* False if memory ran out. */
bool spat_sites_add(spat_sites *sites, const double at[3]);
bool spat_sites_add_typed(spat_sites *sites, const double at[3], int type);

/* The options that a sampler reads. */
enum {
    SPAT_USES_ITERATIONS = 1,
    SPAT_USES_INTENSITY = 2,
    SPAT_USES_RETENTION = 4,
    SPAT_USES_POTENTIAL = 8,
    SPAT_USES_RADIAL = 16,
    SPAT_USES_GRIDS = 32
};

/* A term of a model, in its window. */
typedef struct {
    const spat_process_kind *kind;
    const double *param;
    const spat_process_term *term; /* that those are from */
    const spat_window *window;
    const spat_simulator_opts *opts;
    size_t count;   /* the points it is to have, if it is the whole model; else 0 */
    double thinned; /* about how many points it is given, if it thins */

    /* Set by its sampler. */
    bool meets_count; /* else patterns are drawn until one does */
    bool has_types;
    unsigned uses;
    double points, effort; /* expected: held at once, and as for SPAT_MAX_EFFORT */
    double bytes;          /* that a draw needs, apart from its points */
    void *plan;
} spat_part;

struct spat_sampler {
    /* Checks the parameters. The pool owns the plan. */
    spat_status (*prepare)(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err);
    /* Fills the sites, which are empty unless the term thins them. */
    spat_status (*draw)(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err);
};

extern const spat_sampler spat_poisson_sampler, spat_cluster_sampler, spat_matern_sampler,
    spat_sequential_sampler, spat_gibbs_sampler, spat_lattice_sampler, spat_thin_sampler,
    spat_cox_sampler, spat_clumps_sampler, spat_cone_sampler, spat_linked_sampler,
    spat_mutual_sampler, spat_strauss2_sampler, spat_loglinear_sampler;

enum { SPAT_ANY_CLUSTER = 1 };
enum { SPAT_STRAUSS, SPAT_HARD_CORE, SPAT_TABULATED };
enum { SPAT_COX_ONE_TYPE, SPAT_COX_LINKED, SPAT_COX_BALANCED };
enum {
    SPAT_CONE_POISSON,
    SPAT_CONE_CLUSTER,
    SPAT_CONE_DOUBLE,
    SPAT_CONE_STRAUSS,
    SPAT_CONE_MATERN
};
typedef enum { SPAT_SQUARE, SPAT_TRIANGULAR, SPAT_HEXAGONAL } spat_lattice_shape;

static inline bool spat_part_has(const spat_part *part, spat_pp_param param)
{
    return !isnan(part->param[param]);
}

/* Fails unless each of a list of parameters is given. */
#define spat_part_require(part, err, ...) \
    spat_part_require_each(part, (const spat_pp_param[]){__VA_ARGS__, SPAT_PP_NONE}, err)
spat_status spat_part_require_each(const spat_part *part, const spat_pp_param *params,
                                   spat_error *err);

/* Fails unless the part has a count, and any mean size of its clusters is at least 1. */
spat_status spat_part_check_size(const spat_part *part, spat_error *err);

/* A Poisson number with mean count / size, held from 1 to count; with size 1, count itself. */
size_t spat_count_centres(size_t count, double size, spat_random *random);

/* Fails unless the raster is over all of a plane window. */
spat_status spat_raster_check_cover(const spat_raster *raster, const spat_window *window,
                                    spat_error *err);

/* The same, with values from 0 to `most`. */
spat_status spat_part_check_raster(const spat_part *part, const spat_raster *raster, double most,
                                   spat_error *err);

/* The measure of a ball in the part's dimension, and of a box. */
double spat_part_ball(const spat_part *part, double r);
double spat_box_measure(const spat_box *box, int dim);

/* The window's bounding box with a margin, which a torus does not need. */
spat_box spat_part_surround(const spat_part *part, double margin);

/* For so many points in the window. */
bool spat_part_cells(const spat_part *part, double reach, double points, spat_cells *cells);

/* Of one search of those cells. */
double spat_part_search_effort(const spat_part *part, double reach, double points);

/* Whether a site is in the window. On a torus it is wrapped round until it is. */
bool spat_part_admits(const spat_part *part, double site[3]);

void spat_box_draw(const spat_box *box, int dim, spat_random *random, double site[3]);

/* A random displacement: normal with sigma along each axis, or uniform between two radii. */
typedef struct {
    int dim;
    double sigma, inner, radius;
} spat_spread;

spat_status spat_spread_of(const spat_part *part, spat_spread *spread, spat_error *err);
void spat_displace(const spat_spread *spread, const double from[3], spat_random *random,
                   double to[3]);

/* Keeps n of the sites, chosen at random, in their order. */
void spat_sites_sample(spat_sites *sites, size_t n, spat_random *random);

/* Sequential inhibition, until there are n sites or there is no room. False if memory ran out. */
bool spat_pack_randomly(const spat_part *part, double r, size_t n, spat_random *random,
                        spat_sites *sites);

/* Bounds on the number of points that can be r apart in the window. */
double spat_packing_bound(const spat_part *part, double r);

/* Calls `visit` on the nodes of a lattice that are in a box, until it gives false. `phase`, from 0
 * to 1 along each axis, shifts the lattice within its period. */
bool spat_lattice_each(spat_lattice_shape shape, double spacing, int dim, const spat_box *box,
                       const double phase[3], bool (*visit)(void *user, const double node[3]),
                       void *user);

#endif
