/* The kernel estimate, and the loop that takes any estimate over sites. */
#include "core/threads.h"
#include "geom/points.h"
#include "intensity/estimator.h"

enum { SITES_PER_TASK = 512 };

typedef struct {
    const spat_intensity *estimator;
    const spat_sweep *sweep;
    size_t n;
    double **scratch; /* for each worker */
    double *out;
} sweeping;

static size_t neighbours_of(const spat_intensity *e)
{
    return spat_max(e->smoothness.neighbours, 1);
}

static void sweep_task(void *user, size_t task, size_t worker)
{
    const sweeping *job = user;
    const spat_sweep *s = job->sweep;
    const spat_kdtree *tree = &job->estimator->tree;
    double *scratch = job->scratch[worker];
    size_t end = spat_min((task + 1) * SITES_PER_TASK, job->n);
    for (size_t i = task * SITES_PER_TASK; i < end; i++) {
        double site[3];
        if (s->targets) {
            spat_point_coords(s->targets, i, site);
            bool inside =
                isfinite(site[0] + site[1]) && spat_window_contains(job->estimator->window, site);
            job->out[i] = inside ? s->function(s->user, scratch, site, SPAT_NO_POSITION) : NAN;
        } else {
            spat_kdtree_site(tree, i, site);
            job->out[tree->row[i]] =
                s->function(s->user, scratch, site, s->leave_out ? i : SPAT_NO_POSITION);
        }
    }
}

bool spat_intensity_sweep(const spat_intensity *e, const spat_sweep *sweep, const spat_context *ctx,
                          double *out)
{
    spat_pool pool = {0};
    size_t n = (sweep->targets ? sweep->targets : e->pts)->n;
    size_t ntasks = spat_ceil_div(n, SITES_PER_TASK), nworkers = spat_workers(ctx, ntasks);
    sweeping job = {e, sweep, n, SPAT_NEW(&pool, nworkers, double *), out};
    for (size_t w = 0; !pool.failed && w < nworkers; w++)
        job.scratch[w] = SPAT_RAW(&pool, spat_kth_room(&e->tree, neighbours_of(e)), double);
    bool ok = !pool.failed;
    if (ok)
        spat_parallel_tracked(ctx, ntasks, sweep_task, &job);
    spat_pool_release(&pool);
    return ok;
}

double spat_neighbour_distance(const void *estimator, double *scratch, const double site[3],
                               size_t skip)
{
    const spat_intensity *e = estimator;
    return spat_kth_nearest(&e->tree, neighbours_of(e), site, skip, scratch).distance;
}

static double mass_at(const void *masses, double *scratch, const double site[3], size_t skip)
{
    (void)scratch;
    (void)skip;
    return spat_masses_at(masses, site);
}

bool spat_smoother_init(spat_smoother *s, const spat_intensity *e, double bandwidth,
                        spat_edge_correction correction, const double *weights)
{
    const spat_kdtree *tree = &e->tree;
    const spat_context silent = spat_context_silent(&e->ctx);
    *s = (spat_smoother){.correction = correction,
                         .masses = {e->window, e->shape, bandwidth, e->kernels, NULL}};
    double *weight = SPAT_NEW(&s->pool, tree->nleaves * tree->leaf_size, double);
    double *mass = correction == SPAT_EDGE_DIGGLE ? SPAT_RAW(&s->pool, tree->n, double) : NULL;
    if (s->pool.failed)
        return false;
    const spat_sweep sweep = {.function = mass_at, .user = &s->masses};
    if (mass && !(spat_masses_expect(&s->masses, tree->n, &silent, &s->pool) &&
                  spat_intensity_sweep(e, &sweep, &silent, mass)))
        return false;
    for (size_t at = 0; at < tree->n; at++)
        weight[at] = (weights ? weights[tree->row[at]] : 1) / (mass ? mass[tree->row[at]] : 1);
    s->sums = (spat_kernel_sums){
        .tree = tree, .kernels = e->kernels, .shape = e->shape, .weight = weight};
    return spat_sums_prepare(&s->sums, bandwidth, &silent, &s->pool);
}

double spat_smoother_at(const void *smoother, double *scratch, const double site[3], size_t skip)
{
    (void)scratch;
    const spat_smoother *s = smoother;
    double h = s->masses.bandwidth;
    double plain = spat_sums_at(&s->sums, h, site, skip) * s->sums.shape->peak / (h * h);
    return s->correction == SPAT_EDGE_UNIFORM && plain > 0
               ? plain / spat_masses_at(&s->masses, site)
               : plain;
}
