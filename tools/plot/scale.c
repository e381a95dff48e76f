#include "scale.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void spell_tick(char *text, size_t size, const plot_axis *axis, double at, double step)
{
    double largest = fmax(fabs(axis->low), fabs(axis->high));
    int last_place = (int)floor(log10(step) + 1e-9);
    if (axis->is_log)
        snprintf(text, size, at < 0 ? "%g" : "%.0f", pow(10, at));
    else if (largest < 1e8 && largest > 1e-4)
        snprintf(text, size, "%.*f", last_place < 0 ? -last_place : 0, at);
    else
        snprintf(text, size, "%.*g", (int)fmin(fmax(log10(largest) - last_place + 1, 1), 17), at);
}

static void add_tick(const plot_axis *axis, double at, double step, plot_ticks *ticks)
{
    size_t i = ticks->n++;
    spell_tick(ticks->text[i], sizeof ticks->text[i], axis, at, step);
    ticks->at[i] = fmin(fmax(at, axis->low), axis->high);
    ticks->widest = spat_max(ticks->widest, strlen(ticks->text[i]));
}

/* False if there are too many. */
static bool lay_ticks(const plot_axis *axis, double step, plot_ticks *ticks)
{
    double first = ceil(axis->low / step - 1e-9);
    double count = floor(axis->high / step + 1e-9) - first + 1;
    if (!(count < PLOT_MAX_TICKS))
        return false;
    *ticks = (plot_ticks){0};
    while ((double)ticks->n < count)
        add_tick(axis, (first + (double)ticks->n) * step, step, ticks);
    return true;
}

static const double multiples[] = {1, 2, 5};

/* At 1, 2 and 5 in each decade. False if they have no room. */
static bool divide_decades(const plot_axis *axis, double length, double gap, double letter,
                           plot_ticks *ticks)
{
    double span = axis->high - axis->low;
    if (!(3 * (span + 2) < PLOT_MAX_TICKS))
        return false;
    *ticks = (plot_ticks){0};
    for (int decade = (int)floor(axis->low); decade <= axis->high; decade++)
        for (int i = 0; i < 3; i++)
            if (plot_is_within(axis, decade + log10(multiples[i])))
                add_tick(axis, decade + log10(multiples[i]), 1, ticks);
    return length * log10(2) / span - letter * (double)ticks->widest >= gap / 2;
}

plot_ticks plot_choose_ticks(const plot_axis *axis, double length, double gap, double letter)
{
    double span = axis->high - axis->low;
    double decade = axis->is_log ? 1 : pow(10, floor(log10(span / PLOT_MAX_TICKS)));
    plot_ticks chosen = {0}, ticks;
    if (axis->is_log && divide_decades(axis, length, gap, letter, &ticks))
        return ticks;
    for (int i = 0; !axis->rows && i < 9; i++) {
        double step = multiples[i % 3] * decade * (i < 3 ? 1 : i < 6 ? 10 : 100);
        if (!lay_ticks(axis, step, &ticks))
            continue;
        double room = length * step / span - letter * (double)ticks.widest;
        if (ticks.n)
            chosen = ticks;
        /* Two crowded numbers give a scale, which one alone does not. */
        plot_ticks next;
        bool is_last_pair = lay_ticks(axis, step * (i % 3 == 1 ? 2.5 : 2), &next) && next.n < 2;
        if (room >= gap || (is_last_pair && room >= gap / 2))
            break;
    }
    return chosen;
}

uint32_t plot_shade(plot_palette palette, double fraction)
{
    /* Viridis and magma are Smith and van der Walt's; the third has even steps in HCL space,
     * and the last is Brewer's yellow-orange-red. */
    static const uint32_t anchors[][PLOT_NANCHORS] = {
        {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21908c, 0x27ad81, 0x5dc863, 0xaadc32, 0xfde725},
        {0x000004, 0x1d1147, 0x51127c, 0x822681, 0xb63679, 0xe65164, 0xfb8861, 0xfec287, 0xfcfdbf},
        {0x002f70, 0x3167bb, 0x879fdb, 0xc8d2f1, 0xf6f6f6, 0xf4c8c8, 0xda8a8b, 0xae4647, 0x5f1415},
        {0xffffcc, 0xffeda0, 0xfed976, 0xfeb24c, 0xfd8d3c, 0xfc4e2a, 0xe31a1c, 0xbd0026, 0x800026}};
    double along = fmin(fmax(fraction, 0), 1) * (PLOT_NANCHORS - 1);
    size_t below = spat_min((size_t)along, PLOT_NANCHORS - 2);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = anchors[palette][below] >> shift & 255;
        double to = anchors[palette][below + 1] >> shift & 255;
        colour |= (uint32_t)lround(from + (along - (double)below) * (to - from)) << shift;
    }
    return colour;
}

uint32_t plot_series_colour(size_t series)
{
    static const uint32_t colours[PLOT_NSERIES] = {PLOT_BLUE, PLOT_RED, 0x009e73,   0xcc79a7,
                                                   0xe69f00,  0x56b4e9, PLOT_BLACK, 0x999999};
    return colours[series % PLOT_NSERIES];
}
