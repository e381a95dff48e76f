/* A figure as panels of layers. The pictures build one; script.c and terminal.c draw it. */
#ifndef PLOT_FIGURE_H
#define PLOT_FIGURE_H

#include <stdint.h>

#include "core/memory.h"
#include "spatial/grid.h"

#define PLOT_MAX_PANELS 16
#define PLOT_NSERIES 8

/* The symbols of the series come first. */
enum { PLOT_ABOVE = PLOT_NSERIES, PLOT_BELOW, PLOT_NSYMBOLS };

/* Colours are 0xRRGGBB. */
enum {
    PLOT_BLACK = 0x000000,
    PLOT_GREY = 0x707070,
    PLOT_PALE = 0xd4d4d4,
    PLOT_WHITE = 0xffffff,
    PLOT_BLUE = 0x0072b2,
    PLOT_MID_BLUE = 0x7fb8d8,
    PLOT_PALE_BLUE = 0xbcd9ea,
    PLOT_RED = 0xd55e00
};

typedef enum { PLOT_VIRIDIS, PLOT_MAGMA, PLOT_DIVERGING, PLOT_HEAT } plot_palette;

typedef enum {
    PLOT_POINTS,  /* of radius `size`, in points */
    PLOT_SITES,   /* small rings, which show on any colour */
    PLOT_SPOTS,   /* discs coloured by `value` */
    PLOT_BUBBLES, /* discs coloured and sized by `value` */
    PLOT_LINE,    /* `size` points thick, and broken at NaN */
    PLOT_BAND,    /* from `base` to y */
    PLOT_BARS,    /* from `base` to y, and `size` wide along x */
    PLOT_AREAS,   /* closed paths with NaN between, filled by `value` or else with `colour` */
    PLOT_COUNTS,  /* y as text above its place, if there is room */
    PLOT_IMAGE    /* `value` on the nodes of `grid` */
} plot_mark;

/* It borrows its arrays. A row with NaN is not drawn. */
typedef struct plot_layer {
    plot_mark mark;
    size_t n;
    const double *x, *y, *base, *value;
    spat_grid grid;
    uint32_t colour;
    size_t symbol; /* below PLOT_NSYMBOLS */
    double size;
    bool dashed, faint;
    const char *label; /* in the legend, or NULL */
    struct plot_layer *next;
} plot_layer;

typedef struct {
    const char *name;
    double low, high; /* from the layers, unless `fixed` */
    bool fixed, from_zero;
    bool hides_name, hides_numbers; /* as a neighbour shows them */
    bool is_log;                    /* its values are powers of ten */
    const char *const *rows;        /* on y, in place of numbers: row i is at -i */
    size_t nrows;
} plot_axis;

enum { PLOT_X, PLOT_Y, PLOT_SCALE, PLOT_NAXES };

typedef struct {
    const char *title;
    plot_axis axes[PLOT_NAXES];
    plot_palette palette;
    double stretch;   /* of a map: the length of a unit of y over one of x. 0: any shape */
    double height;    /* of a strip, as a share of a full panel's. 0: full */
    bool keeps_scale; /* whatever --zrange says, as it shows another quantity than the first */
    bool is_blank;    /* it only keeps a place on the page */
    plot_layer *layers;
    spat_pool *pool;
} plot_panel;

/* Zeroed, it is empty. Build it all, and plot_settle() tells if memory ran out. */
typedef struct {
    const char *title, *legend_title;
    size_t npanels;
    size_t columns;   /* 0: one */
    bool shares_axes; /* small multiples */
    bool has_own_x;   /* each panel, although they are stacked */
    plot_panel panels[PLOT_MAX_PANELS];
    spat_pool pool;
} plot_figure;

plot_panel *plot_new_panel(plot_figure *figure, const char *xname, const char *yname);
void plot_add(plot_panel *panel, plot_layer layer);
void plot_add_segment(plot_panel *panel, double x0, double y0, double x1, double y1,
                      plot_layer style);
/* A dashed line to judge the data by. Add it after them. */
void plot_add_guide(plot_panel *panel, double x0, double y0, double x1, double y1);
/* Names the rows of the y axis, from the top, and makes the panel as high as they need. */
void plot_name_rows(plot_panel *panel, const char *const *names, size_t n);

/* Text that lasts as long as the figure; "" if memory ran out. */
__attribute__((format(printf, 2, 3))) const char *plot_format(plot_figure *figure,
                                                              const char *format, ...);

/* Widens a range to hold the values that are not NaN. An empty one is {INFINITY, -INFINITY}. */
void plot_extend(double range[2], const double *values, size_t n);

/* Whether one is not NaN. The values may be NULL. */
bool plot_has_any(const double *values, size_t n);

/* False, and nothing changes, if the range is too narrow to draw. */
bool plot_fix_axis(plot_axis *axis, const double range[2]);

/* Gives each axis its range, and keeps each label of the legend once. */
spat_status plot_settle(plot_figure *figure, spat_error *err);

bool plot_is_drawn(const plot_layer *layer, size_t row);
/* The first layer that is coloured by its values, or NULL. */
const plot_layer *plot_scaled_layer(const plot_panel *panel);
/* Whether a value is on the axis. */
bool plot_is_within(const plot_axis *axis, double value);
/* Height over width; 0 if any will do. */
double plot_aspect(const plot_panel *panel);

static inline bool plot_is_filled(const plot_layer *layer)
{
    return layer->mark == PLOT_BAND || layer->mark == PLOT_BARS || layer->mark == PLOT_AREAS;
}

static inline double plot_fraction(const plot_axis *axis, double value)
{
    return (value - axis->low) / (axis->high - axis->low);
}

#endif
