#include "figure.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"

plot_panel *plot_new_panel(plot_figure *figure, const char *xname, const char *yname)
{
    plot_panel *panel = &figure->panels[figure->npanels++];
    *panel = (plot_panel){.axes = {{.name = xname}, {.name = yname}}, .pool = &figure->pool};
    return panel;
}

void plot_add(plot_panel *panel, plot_layer layer)
{
    plot_layer **end = &panel->layers;
    while (*end)
        end = &(*end)->next;
    if ((*end = SPAT_RAW(panel->pool, 1, plot_layer)))
        **end = layer;
}

void plot_add_segment(plot_panel *panel, double x0, double y0, double x1, double y1,
                      plot_layer style)
{
    double *ends = SPAT_RAW(panel->pool, 4, double);
    if (!ends)
        return;
    ends[0] = x0, ends[1] = x1, ends[2] = y0, ends[3] = y1;
    style.mark = PLOT_LINE;
    style.n = 2;
    style.x = ends;
    style.y = ends + 2;
    plot_add(panel, style);
}

/* In text a guide would cover the data, unless it is drawn first. */
void plot_add_guide(plot_panel *panel, double x0, double y0, double x1, double y1)
{
    plot_layer *data = panel->layers;
    if (data && data->mark != PLOT_IMAGE)
        panel->layers = NULL;
    plot_add_segment(panel, x0, y0, x1, y1,
                     (plot_layer){.colour = PLOT_GREY, .size = 0.7, .dashed = true});
    if (data && data->mark != PLOT_IMAGE && panel->layers)
        panel->layers->next = data;
}

void plot_name_rows(plot_panel *panel, const char *const *names, size_t n)
{
    plot_axis *y = &panel->axes[PLOT_Y];
    y->rows = names;
    y->nrows = n;
    plot_fix_axis(y, (double[]){0.5 - (double)n, 0.5});
    panel->height = (double)n;
}

const char *plot_format(plot_figure *figure, const char *format, ...)
{
    char *text;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    if (length < 0) {
        figure->pool.failed = true;
        return "";
    }
    const char *kept = spat_pool_string(&figure->pool, text);
    free(text);
    return kept ? kept : "";
}

void plot_extend(double range[2], const double *values, size_t n)
{
    for (size_t i = 0; values && i < n; i++) {
        range[0] = values[i] < range[0] ? values[i] : range[0];
        range[1] = values[i] > range[1] ? values[i] : range[1];
    }
}

bool plot_has_any(const double *values, size_t n)
{
    for (size_t i = 0; values && i < n; i++)
        if (!isnan(values[i]))
            return true;
    return false;
}

static bool is_wide_enough(double low, double high)
{
    return high - low > 1e-12 * fabs(high) + 1e-290;
}

bool plot_fix_axis(plot_axis *axis, const double range[2])
{
    if (!is_wide_enough(range[0], range[1]))
        return false;
    axis->low = range[0];
    axis->high = range[1];
    return axis->fixed = true;
}

bool plot_is_drawn(const plot_layer *layer, size_t row)
{
    return !isnan(layer->x[row]) && !isnan(layer->y[row]) &&
           !(layer->base && isnan(layer->base[row])) && !(layer->value && isnan(layer->value[row]));
}

const plot_layer *plot_scaled_layer(const plot_panel *panel)
{
    const plot_layer *layer = panel->layers;
    while (layer && !layer->value)
        layer = layer->next;
    return layer;
}

bool plot_is_within(const plot_axis *axis, double value)
{
    return value >= axis->low && value <= axis->high;
}

double plot_aspect(const plot_panel *panel)
{
    const plot_axis *x = &panel->axes[PLOT_X], *y = &panel->axes[PLOT_Y];
    return panel->stretch * (y->high - y->low) / (x->high - x->low);
}

static void extend_by_layer(double range[2], const plot_layer *layer, int d)
{
    double own[2] = {INFINITY, -INFINITY}, reach = 0;
    if (d == PLOT_SCALE) {
        plot_extend(own, layer->value, layer->n);
    } else if (layer->mark == PLOT_IMAGE) {
        own[0] = layer->grid.first[d];
        own[1] = own[0] + (double)(layer->grid.count[d] - 1) * layer->grid.step[d];
        reach = layer->grid.step[d] / 2;
    } else if (d == PLOT_X) {
        plot_extend(own, layer->x, layer->n);
        reach = layer->mark == PLOT_BARS ? layer->size / 2 : 0;
    } else {
        plot_extend(own, layer->y, layer->n);
        plot_extend(own, layer->base, layer->n);
        own[1] *= layer->mark == PLOT_COUNTS ? 1.6 : 1;
    }
    range[0] = fmin(range[0], own[0] - reach);
    range[1] = fmax(range[1], own[1] + reach);
}

/* A map's margin is the same all round, and so follows its longer side. */
static double margin(const plot_panel *panel, double ranges[PLOT_NAXES][2], int d)
{
    const plot_layer *scaled = plot_scaled_layer(panel);
    if (d == PLOT_SCALE || (scaled && scaled->mark == PLOT_IMAGE))
        return 0;
    double span = ranges[d][1] - ranges[d][0];
    return 0.04 * (panel->stretch > 0 ? fmax(span, ranges[!d][1] - ranges[!d][0]) : span);
}

static void settle_axis(plot_panel *panel, double ranges[PLOT_NAXES][2], int d)
{
    plot_axis *axis = &panel->axes[d];
    double low = ranges[d][0], high = ranges[d][1], pad = margin(panel, ranges, d);
    if (axis->fixed)
        return;
    if (low > high)
        low = high = pad = 0;
    if (d == PLOT_SCALE && panel->palette == PLOT_DIVERGING) {
        high = fmax(-low, high);
        low = -high;
    }
    if (axis->from_zero && low >= 0) {
        low = 0;
        high += pad > 0 || d == PLOT_SCALE ? pad : 0.04 * high * !plot_scaled_layer(panel);
    } else {
        low -= pad;
        high += pad;
    }
    if (!is_wide_enough(low, high)) {
        pad = fabs(high) > 1e-280 ? 0.05 * fabs(high) : 1;
        low -= axis->from_zero && low == 0 ? 0 : pad;
        high += pad;
    }
    axis->low = low;
    axis->high = axis->is_log && d == PLOT_SCALE ? fmax(high, 1) : high;
}

static void find_ranges(const plot_figure *figure, const plot_panel *panel,
                        double ranges[PLOT_NAXES][2])
{
    for (int d = 0; d < PLOT_NAXES; d++) {
        ranges[d][0] = INFINITY;
        ranges[d][1] = -INFINITY;
        for (const plot_panel *p = figure->panels; p < figure->panels + figure->npanels; p++) {
            bool is_stacked = d == PLOT_X && figure->columns <= 1 && !figure->has_own_x;
            if (p == panel || figure->shares_axes || is_stacked)
                for (const plot_layer *layer = p->layers; layer; layer = layer->next)
                    extend_by_layer(ranges[d], layer, d);
        }
    }
}

static bool repeats_label(const plot_figure *figure, const plot_layer *layer)
{
    for (const plot_panel *p = figure->panels; p < figure->panels + figure->npanels; p++)
        for (const plot_layer *other = p->layers; other; other = other->next)
            if (other->label && other->mark == layer->mark && other->colour == layer->colour &&
                strcmp(other->label, layer->label) == 0)
                return other != layer;
    return false;
}

spat_status plot_settle(plot_figure *figure, spat_error *err)
{
    if (figure->pool.failed)
        return spat_no_memory(err);
    figure->columns = spat_max(spat_min(figure->columns, figure->npanels), 1);
    for (size_t i = 0; i < figure->npanels; i++) {
        plot_panel *panel = &figure->panels[i];
        double ranges[PLOT_NAXES][2];
        for (plot_layer *layer = panel->layers; layer; layer = layer->next)
            if (layer->label && repeats_label(figure, layer))
                layer->label = NULL;
        if (figure->shares_axes) {
            plot_axis *x = &panel->axes[PLOT_X], *y = &panel->axes[PLOT_Y];
            x->hides_name = i + figure->columns < figure->npanels;
            y->hides_name = y->hides_numbers = i % figure->columns > 0;
        }
        find_ranges(figure, panel, ranges);
        for (int d = 0; d < PLOT_NAXES; d++) {
            settle_axis(panel, ranges, d);
            if (!(fabs(panel->axes[d].low) + fabs(panel->axes[d].high) < 1e300))
                return spat_fail(err, SPAT_EINVAL, "the numbers are too large to draw");
        }
    }
    return SPAT_OK;
}
