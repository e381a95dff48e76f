/* A figure as a gnuplot script that holds its data and prints the picture. */
#ifndef PLOT_SCRIPT_H
#define PLOT_SCRIPT_H

#include <stdio.h>

#include "figure.h"

#define PLOT_PIXELS_PER_INCH 200.0

typedef struct {
    const char *extension, *terminal;
    double unit;        /* of its size, for one point */
    const char *suffix; /* of that size */
    /* What gnuplot calls a font, a line and a radius of one point. */
    double font, line, radius;
} plot_device;

extern const plot_device plot_png, plot_svg, plot_pdf;

/* The size is in points, or 0 to suit the figure. */
spat_status plot_write_script(FILE *out, const plot_figure *figure, const plot_device *device,
                              double width, double height, spat_error *err);

#endif
