/* Where the parts of a figure go on a page. Lengths are in points, from the top left. */
#ifndef PLOT_PAGE_H
#define PLOT_PAGE_H

#include "scale.h"

#define PLOT_FONT 9.0
#define PLOT_SMALL_FONT 6.5
#define PLOT_TITLE_FONT 11.0
#define PLOT_LETTER 0.64 /* the width of a digit, over the font's size */
#define PLOT_LINE_HEIGHT 13.0
#define PLOT_TICK 3.0
#define PLOT_BAR_GAP 7.0 /* from a panel to its colour bar */
#define PLOT_BAR_WIDTH 8.0
#define PLOT_MAX_KEYS 32
#define PLOT_WIDEST_ROW_NAME 170.0

typedef struct {
    double left, top, width, height;
    double name_offset; /* from the y axis to the middle of its name */
    bool has_bar;
    plot_ticks ticks[PLOT_NAXES];
} plot_frame;

/* An entry of the legend: a sample of the style, if it has one, and then its label. */
typedef struct {
    plot_layer style;
    double sample_width;
    double left, middle;
} plot_key;

typedef struct {
    double width, height;
    double title_middle;
    plot_frame frames[PLOT_MAX_PANELS];
    size_t nkeys;
    plot_key keys[PLOT_MAX_KEYS];
    plot_ticks bubbles; /* the values that the legend shows */
} plot_page;

/* With a width and height of 0, the page is cut to fit the figure. */
spat_status plot_lay_out(const plot_figure *figure, double width, double height, plot_page *page,
                         spat_error *err);

/* An estimate, as only gnuplot knows the font. */
double plot_text_width(const char *text, double font);

/* The radius of a spot or bubble with this value. */
double plot_radius(const plot_panel *panel, const plot_frame *frame, const plot_layer *layer,
                   double value);

#endif
