/* What is too much to draw, made less. */
#include <math.h>

#include "job.h"

#define MOST_CELLS 1000 /* along a side of an image */
#define BINS 150        /* along the longer side */

/* Panels are reduced alike, so it is said once. */
#define NOTE_ONCE(job, ...) \
    ((job)->has_reduced     \
         ? (void)0          \
         : ((job)->has_reduced = true, spat_note(&(job)->c->ctx, SPAT_WARNING, __VA_ARGS__)))

typedef struct {
    plot_layer image;
    double *sums, *counts;
} bins;

static bool open_bins(plot_job *job, const spat_grid *grid, bins *b)
{
    size_t n = grid->count[0] * grid->count[1];
    *b = (bins){.sums = plot_numbers(job, n), .counts = plot_numbers(job, n)};
    b->image = (plot_layer){.mark = PLOT_IMAGE, .n = n, .grid = *grid, .value = b->sums};
    return b->sums && b->counts;
}

static void add_to_bin(bins *b, size_t column, size_t row, double value)
{
    const size_t *count = b->image.grid.count;
    size_t cell = spat_min(row, count[1] - 1) * count[0] + spat_min(column, count[0] - 1);
    b->sums[cell] += isnan(value) ? 0 : value;
    b->counts[cell] += !isnan(value);
}

static void close_bins(plot_panel *panel, bins *b, bool as_counts)
{
    for (size_t i = 0; i < b->image.n; i++)
        b->sums[i] = !b->counts[i] ? NAN
                     : as_counts   ? log10(b->counts[i])
                                   : b->sums[i] / b->counts[i];
    plot_add(panel, b->image);
}

void plot_add_image(plot_job *job, plot_panel *panel, const spat_grid *grid, const double *values)
{
    size_t nx = grid->count[0], ny = grid->count[1], merged[2];
    if (job->is_text || spat_max(nx, ny) <= MOST_CELLS + 1) {
        plot_add(panel,
                 (plot_layer){.mark = PLOT_IMAGE, .n = nx * ny, .grid = *grid, .value = values});
        return;
    }
    spat_grid coarse = *grid;
    for (int d = 0; d < 2; d++) {
        merged[d] = spat_ceil_div(grid->count[d], MOST_CELLS);
        coarse.count[d] = spat_ceil_div(grid->count[d], merged[d]);
        coarse.step[d] *= (double)merged[d];
        coarse.first[d] += (coarse.step[d] - grid->step[d]) / 2;
    }
    bins b;
    if (!open_bins(job, &coarse, &b))
        return;
    for (size_t i = 0; i < nx * ny; i++)
        add_to_bin(&b, i % nx / merged[0], i / nx / merged[1], values[i]);
    close_bins(panel, &b, false);
    NOTE_ONCE(job, "the %zu by %zu nodes are drawn as means of %zu by %zu", nx, ny, merged[0],
              merged[1]);
}

void plot_add_points(plot_job *job, plot_panel *panel, plot_layer layer, const char *noun)
{
    double ranges[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    plot_extend(ranges[0], layer.x, layer.n);
    plot_extend(ranges[1], layer.y, layer.n);
    const double spans[2] = {ranges[0][1] - ranges[0][0], ranges[1][1] - ranges[1][0]};
    /* Text cannot show that points lie on top of each other, so it bins them sooner. */
    size_t most = job->is_text && !layer.value ? 1000 : PLOT_MOST_POINTS;
    if (layer.n <= most || !isnormal(spans[0] / BINS) || !isnormal(spans[1] / BINS)) {
        plot_add(panel, layer);
        return;
    }
    /* A map's bins are square, and have a few points each. */
    double along = fmin(job->is_text ? 50 : BINS, sqrt((double)layer.n / 4));
    spat_grid grid = {.dim = 2, .count = {1, 1, 1}};
    for (int d = 0; d < 2; d++) {
        double share = panel->stretch > 0 ? fmin(spans[d] / spans[!d], 1) : 1;
        grid.count[d] = (size_t)fmax(along * share, 2);
        grid.step[d] = spans[d] / (double)grid.count[d];
        grid.first[d] = ranges[d][0] + grid.step[d] / 2;
    }
    bins b;
    if (!open_bins(job, &grid, &b))
        return;
    for (size_t i = 0; i < layer.n; i++)
        if (plot_is_drawn(&layer, i))
            add_to_bin(&b, (size_t)((layer.x[i] - ranges[0][0]) / grid.step[0]),
                       (size_t)((layer.y[i] - ranges[1][0]) / grid.step[1]),
                       layer.value ? layer.value[i] : 1);
    close_bins(panel, &b, !layer.value);
    panel->axes[PLOT_SCALE].is_log = !layer.value;
    panel->title = plot_format(&job->figure, "%s%s%s per bin", panel->title ? panel->title : "",
                               panel->title ? ", " : "", layer.value ? "mean" : noun);
    if (!job->is_text)
        NOTE_ONCE(job, "the %zu %s are drawn in %zu by %zu bins", layer.n, noun, grid.count[0],
                  grid.count[1]);
}

/* The rows of a run with the least and the greatest value, in their order. */
static void find_extremes(const plot_layer *layer, size_t first, size_t end, size_t rows[2])
{
    const double *low = layer->base ? layer->base : layer->y;
    size_t least = first, greatest = first;
    for (size_t i = first; i < end; i++) {
        least = low[i] < low[least] || isnan(low[least]) ? i : least;
        greatest = layer->y[i] > layer->y[greatest] || isnan(layer->y[greatest]) ? i : greatest;
    }
    rows[0] = spat_min(least, greatest);
    rows[1] = spat_max(least, greatest);
}

void plot_add_curve(plot_job *job, plot_panel *panel, plot_layer layer)
{
    if (layer.n > PLOT_MOST_POINTS) {
        size_t run = spat_ceil_div(layer.n, PLOT_MOST_POINTS / 8),
               n = 2 * spat_ceil_div(layer.n, run);
        double *x = plot_numbers(job, n), *y = plot_numbers(job, n), *base = plot_numbers(job, n);
        if (!x || !y || !base)
            return;
        for (size_t i = 0, rows[2]; i < n; i++) {
            if (i % 2 == 0)
                find_extremes(&layer, i / 2 * run, spat_min((i / 2 + 1) * run, layer.n), rows);
            x[i] = layer.x[rows[i % 2]];
            y[i] = layer.y[rows[i % 2]];
            base[i] = layer.base ? layer.base[rows[i % 2]] : 0;
        }
        NOTE_ONCE(job, "a curve is drawn through the extremes of each %zu of its %zu rows", run,
                  layer.n);
        layer.n = n;
        layer.x = x;
        layer.y = y;
        layer.base = layer.base ? base : NULL;
    }
    plot_add(panel, layer);
}

size_t plot_columns_for(size_t npanels)
{
    return npanels == 3 ? 3 : (size_t)ceil(sqrt((double)npanels));
}

size_t plot_plan_multiples(plot_job *job, size_t ngroups)
{
    size_t n = spat_min(ngroups, job->is_text ? 4 : PLOT_MAX_PANELS);
    if (n < ngroups)
        spat_note(&job->c->ctx, SPAT_WARNING, "only the first %zu of the %zu groups are drawn", n,
                  ngroups);
    job->figure.columns = plot_columns_for(n);
    job->figure.shares_axes = true;
    return n;
}
