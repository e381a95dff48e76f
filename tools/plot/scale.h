/* From numbers to ticks and colours. */
#ifndef PLOT_SCALE_H
#define PLOT_SCALE_H

#include "figure.h"

#define PLOT_MAX_TICKS 12
#define PLOT_NANCHORS 9

typedef struct {
    size_t n, widest; /* in letters */
    double at[PLOT_MAX_TICKS];
    char text[PLOT_MAX_TICKS][32];
} plot_ticks;

/* Round numbers along an axis of this length, at least `gap` apart. Where they stand side by side,
 * `letter` is the width of a digit, and the gap is between their texts; otherwise it is 0.
 * An axis of named rows has none. */
plot_ticks plot_choose_ticks(const plot_axis *axis, double length, double gap, double letter);

/* The colour at a fraction from 0 to 1 of a palette, which joins evenly spaced anchors. */
uint32_t plot_shade(plot_palette palette, double fraction);

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
uint32_t plot_series_colour(size_t series);

#endif
