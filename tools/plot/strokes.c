#include "strokes.h"

#include <math.h>

#include "scale.h"

enum { UPPER_HALF = 0x2580, LOWER_HALF = 0x2584 };

static int cell_along(double fraction, int count)
{
    return fraction < 0 ? -1 : fraction > 1 ? count : (int)fmin(fraction * count, count - 1);
}

int plot_view_column(const plot_view *view, double x)
{
    return view->left + cell_along(plot_fraction(&view->panel->axes[PLOT_X], x), view->width);
}

int plot_view_row(const plot_view *view, double y)
{
    return view->top + view->height - 1 -
           cell_along(plot_fraction(&view->panel->axes[PLOT_Y], y), view->height);
}

static void put(const plot_view *view, int x, int y, plot_cell cell)
{
    if (x >= view->left && x < view->left + view->width && y >= view->top &&
        y < view->top + view->height)
        plot_canvas_put(view->canvas, x, y, cell);
}

plot_cell plot_stroke(const plot_layer *layer)
{
    static const char symbols[PLOT_NSYMBOLS + 1] = "ox+#@%&$+-";
    plot_cell cell = {.letter = (uint32_t)symbols[layer->symbol % PLOT_NSYMBOLS],
                      .ink = layer->colour};
    if (layer->mark == PLOT_AREAS)
        cell = (plot_cell){.letter = '?', .ink = PLOT_GREY};
    else if (plot_is_filled(layer))
        cell = (plot_cell){.letter = layer->mark == PLOT_BAND ? ':' : '#', .ink = PLOT_GREY};
    else if (layer->mark == PLOT_SITES)
        cell.ink = PLOT_WHITE;
    else if (layer->mark == PLOT_LINE && layer->dashed)
        cell.letter = '-';
    else if (layer->mark == PLOT_LINE && !layer->symbol)
        cell.letter = layer->size < 1.3 ? '.' : '*';
    else if (layer->mark == PLOT_LINE && layer->size < 1.3)
        cell.letter = '.';
    return cell;
}

plot_cell plot_scale_stroke(const plot_view *view, const plot_layer *layer, double fraction)
{
    static const char shades[] = ".:-=+*#%@";
    uint32_t colour = plot_shade(view->panel->palette, fraction);
    int level = cell_along(fmin(fmax(fraction, 0), 1), (int)sizeof shades - 1);
    bool is_solid = layer->mark == PLOT_IMAGE || layer->mark == PLOT_AREAS;
    if (is_solid && view->terminal->colours)
        return (plot_cell){.letter = ' ', .paper = colour};
    if (is_solid)
        return (plot_cell){.letter = (uint32_t)shades[level]};
    bool is_dark = (colour >> 8 & 255) < 140;
    return (plot_cell){(uint32_t)('1' + level), is_dark ? PLOT_WHITE : 0x101010, colour};
}

/* The nodes whose centres are in a share of the axis; if none is, the one at its middle. */
static void nodes_within(const plot_axis *axis, const spat_grid *grid, int d, double from,
                         double to, size_t nodes[2])
{
    double span = (axis->high - axis->low) / grid->step[d];
    double start = (axis->low - grid->first[d]) / grid->step[d];
    double first = ceil(start + from * span), end = ceil(start + to * span);
    if (end <= first) {
        first = round(start + (from + to) / 2 * span);
        end = first + 1;
    }
    nodes[0] = (size_t)fmin(fmax(first, 0), (double)grid->count[d]);
    nodes[1] = (size_t)fmin(fmax(end, 0), (double)grid->count[d]);
}

/* The mean of an image, as a fraction of the scale, in a column and between two heights. */
static double mean_shade(const plot_view *view, const plot_layer *layer, int column, double from,
                         double to)
{
    const plot_axis *axes = view->panel->axes;
    size_t across[2], up[2], n = 0;
    nodes_within(&axes[PLOT_X], &layer->grid, 0, (double)column / view->width,
                 (column + 1.0) / view->width, across);
    nodes_within(&axes[PLOT_Y], &layer->grid, 1, from / view->height, to / view->height, up);
    double sum = 0;
    for (size_t j = up[0]; j < up[1]; j++)
        for (size_t i = across[0]; i < across[1]; i++) {
            double value = layer->value[j * layer->grid.count[0] + i];
            sum += isnan(value) ? 0 : value;
            n += isnan(value) ? 0 : 1;
        }
    return n ? plot_fraction(&axes[PLOT_SCALE], sum / (double)n) : NAN;
}

static plot_cell image_cell(const plot_view *view, const plot_layer *layer, int column, int row)
{
    if (!view->terminal->has_blocks) {
        double shade = mean_shade(view, layer, column, row, row + 1);
        return isnan(shade) ? (plot_cell){0} : plot_scale_stroke(view, layer, shade);
    }
    plot_palette palette = view->panel->palette;
    double lower = mean_shade(view, layer, column, row, row + 0.5);
    double upper = mean_shade(view, layer, column, row + 0.5, row + 1);
    if (isnan(upper))
        return isnan(lower) ? (plot_cell){0}
                            : (plot_cell){LOWER_HALF, plot_shade(palette, lower), 0};
    return (plot_cell){UPPER_HALF, plot_shade(palette, upper),
                       isnan(lower) ? PLOT_NO_COLOUR : plot_shade(palette, lower)};
}

/* Between the cells of two places; a band is also filled from its base. */
static void stroke_span(const plot_view *view, const plot_layer *layer, size_t from, size_t to)
{
    const plot_axis *axes = view->panel->axes;
    double dx = layer->x[to] - layer->x[from], dy = layer->y[to] - layer->y[from];
    double columns = fabs(dx) / (axes[PLOT_X].high - axes[PLOT_X].low) * view->width;
    double rows = fabs(dy) / (axes[PLOT_Y].high - axes[PLOT_Y].low) * view->height;
    int steps = (int)fmin(ceil(fmax(fmax(columns, rows), 1)), 10000);
    for (int step = 0; step <= steps; step++) {
        double t = (double)step / steps;
        int x = plot_view_column(view, layer->x[from] + t * dx);
        int y = plot_view_row(view, layer->y[from] + t * dy), end = y;
        if (layer->base)
            end =
                plot_view_row(view, layer->base[from] + t * (layer->base[to] - layer->base[from]));
        for (; y <= end; y++)
            put(view, x, y, plot_stroke(layer));
    }
}

static void stroke_bar(const plot_view *view, const plot_layer *layer, size_t i)
{
    int first = plot_view_column(view, layer->x[i] - layer->size / 2);
    int last = plot_view_column(view, layer->x[i] + layer->size / 2);
    int foot = plot_view_row(view, layer->base[i]);
    for (int x = first; layer->y[i] > layer->base[i] && (x == first || x < last); x++)
        for (int y = plot_view_row(view, layer->y[i]); y <= foot; y++)
            put(view, x, y, plot_stroke(layer));
}

/* One that would touch the one before is left out. */
static void stroke_counts(const plot_view *view, const plot_layer *layer)
{
    int free_from = view->left;
    for (size_t i = 0; i < layer->n; i++) {
        char text[32];
        int length = snprintf(text, sizeof text, "%.10g", layer->y[i]);
        int x = (int)fmin(plot_view_column(view, layer->x[i]) - (length - 1) / 2.0,
                          view->left + view->width - length);
        if (x < free_from || layer->x[i] > view->panel->axes[PLOT_X].high)
            continue;
        plot_canvas_write(view->canvas, x, view->top, text, length);
        free_from = x + length + 1;
    }
}

static plot_cell row_stroke(const plot_view *view, const plot_layer *layer, size_t i)
{
    const plot_axis *scale = &view->panel->axes[PLOT_SCALE];
    return layer->value ? plot_scale_stroke(view, layer, plot_fraction(scale, layer->value[i]))
                        : plot_stroke(layer);
}

/* Whether a closed path goes round the middle of a cell an odd number of times. */
static bool encloses(const plot_view *view, const double *x, const double *y, size_t n, int column,
                     int row)
{
    const plot_axis *across = &view->panel->axes[PLOT_X], *up = &view->panel->axes[PLOT_Y];
    double x0 =
        across->low + (across->high - across->low) * (column - view->left + 0.5) / view->width;
    double y0 = up->high - (up->high - up->low) * (row - view->top + 0.5) / view->height;
    bool is_inside = false;
    for (size_t i = 1; i < n; i++)
        if ((y[i] > y0) != (y[i - 1] > y0))
            is_inside ^= x0 < x[i] + (y0 - y[i]) / (y[i - 1] - y[i]) * (x[i - 1] - x[i]);
    return is_inside;
}

/* The path from row `first` on. One that misses the middle of every cell still takes a cell. */
static void stroke_area(const plot_view *view, const plot_layer *layer, size_t first)
{
    const double *x = layer->x + first, *y = layer->y + first;
    double across[2] = {x[0], x[0]}, up[2] = {y[0], y[0]};
    const plot_cell cell = row_stroke(view, layer, first);
    size_t n = 0, nfilled = 0;
    while (first + n < layer->n && plot_is_drawn(layer, first + n))
        n++;
    plot_extend(across, x, n);
    plot_extend(up, y, n);
    for (int row = plot_view_row(view, up[1]); row <= plot_view_row(view, up[0]); row++)
        for (int c = plot_view_column(view, across[0]); c <= plot_view_column(view, across[1]); c++)
            if (encloses(view, x, y, n, c, row)) {
                put(view, c, row, cell);
                nfilled++;
            }
    if (!nfilled)
        put(view, plot_view_column(view, x[0]), plot_view_row(view, y[0]), cell);
}

static void stroke_row(const plot_view *view, const plot_layer *layer, size_t i)
{
    bool goes_on = i && plot_is_drawn(layer, i - 1);
    if (layer->mark == PLOT_LINE || layer->mark == PLOT_BAND)
        stroke_span(view, layer, goes_on ? i - 1 : i, i);
    else if (layer->mark == PLOT_BARS)
        stroke_bar(view, layer, i);
    else if (layer->mark != PLOT_AREAS)
        put(view, plot_view_column(view, layer->x[i]), plot_view_row(view, layer->y[i]),
            row_stroke(view, layer, i));
    else if (!goes_on)
        stroke_area(view, layer, i);
}

void plot_stroke_layer(const plot_view *view, const plot_layer *layer)
{
    if (layer->mark == PLOT_IMAGE) {
        for (int row = 0; row < view->height; row++)
            for (int column = 0; column < view->width; column++)
                put(view, view->left + column, view->top + view->height - 1 - row,
                    image_cell(view, layer, column, row));
    } else if (layer->mark == PLOT_COUNTS) {
        stroke_counts(view, layer);
    } else {
        for (size_t i = 0; i < layer->n; i++)
            if (plot_is_drawn(layer, i))
                stroke_row(view, layer, i);
    }
}
