/* The Gaussian estimate of the density in the plane, and its Laplacian, which is the test graph for
 * its bandwidth: Byth, section 5.5. */
#include "core/report.h"
#include "core/threads.h"
#include "theta/kernels.h"
#include "theta/study.h"

enum { ROWS_PER_TASK = 32 };

typedef struct {
    const spat_study *study;
    double *x, *y, *density, *laplacian;
    double *scratch; /* two rows for each worker */
} surface;

/* Narrows some nodes along an axis to those within reach of a coordinate. */
static void narrow(const spat_study *s, int axis, double at, size_t *first, size_t *end)
{
    const spat_grid *g = &s->opts.grid;
    double reach = SPAT_GAUSSIAN_REACH * s->opts.bandwidth, low = (double)*first,
           high = (double)*end;
    *first = (size_t)fmin(fmax(ceil((at - reach - g->first[axis]) / g->step[axis]), low), high);
    *end = (size_t)fmin(fmax(floor((at + reach - g->first[axis]) / g->step[axis]) + 1, low), high);
}

static void add_point(const surface *f, const spat_polar *site, size_t row, size_t end_row,
                      double *along)
{
    const spat_study *s = f->study;
    size_t width = s->opts.grid.count[0], first = 0, end = width;
    double x = s->window->centre[0] + site->at[0], y = s->window->centre[1] + site->at[1];
    double h = s->opts.bandwidth, scale = 1 / (2 * M_PI * (double)s->data.n * h * h);
    double *bend = along + width;
    narrow(s, 0, x, &first, &end);
    narrow(s, 1, y, &row, &end_row);
    for (size_t i = first; row < end_row && i < end; i++) {
        double u = (f->x[i] - x) / h;
        along[i] = scale * exp(-u * u / 2);
        bend[i] = along[i] * (u * u - 2) / (h * h);
    }
    for (; row < end_row; row++) {
        double v = (f->y[row * width] - y) / h, across = exp(-v * v / 2), own = v * v / (h * h);
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            f->density[row * width + i] += across * along[i];
            f->laplacian[row * width + i] += across * (bend[i] + own * along[i]);
        }
    }
}

static void smooth_rows(void *job, size_t task, size_t worker)
{
    const surface *f = job;
    const spat_study *s = f->study;
    const size_t *count = s->opts.grid.count;
    size_t row = task * ROWS_PER_TASK, end = spat_min(row + ROWS_PER_TASK, count[1]);
    for (size_t i = 0; i < s->data.n; i++)
        add_point(f, &s->data.items[i], row, end, f->scratch + 2 * worker * count[0]);
}

spat_status spat_theta_surface(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    const spat_grid *grid = &s->opts.grid;
    if (grid->dim != 2 || grid->along)
        return spat_fail(err, SPAT_EOPTION, "the surface needs a grid in the plane");
    out->nrows = spat_grid_size(grid);
    spat_status st = spat_memory_check(4.0 * sizeof(double) * (double)out->nrows, "the surface",
                                       "take a coarser grid", err);
    if (st == SPAT_OK)
        st = spat_study_settle_bandwidth(s, err);
    if (st != SPAT_OK)
        return st;
    size_t ntasks = spat_ceil_div(grid->count[1], ROWS_PER_TASK);
    surface f = {s, .scratch = SPAT_RAW(
                        &s->pool, 2 * spat_workers(&s->ctx, ntasks) * grid->count[0], double)};
    f.x = spat_study_column(s, out, "x", true);
    f.y = spat_study_column(s, out, "y", true);
    f.density = spat_study_column(s, out, "density", false);
    f.laplacian = spat_study_column(s, out, "laplacian", false);
    if (s->pool.failed)
        return spat_no_memory(err);
    spat_grid_nodes(grid, false, 0, out->nrows, (double *const[3]){f.x, f.y, NULL});
    spat_parallel_tracked(&s->ctx, ntasks, smooth_rows, &f);
    return SPAT_OK;
}
