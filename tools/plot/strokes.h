/* The layers of a panel as characters. */
#ifndef PLOT_STROKES_H
#define PLOT_STROKES_H

#include "terminal.h"

/* The inside of a panel on a canvas. */
typedef struct {
    plot_canvas *canvas;
    const plot_terminal *terminal;
    const plot_panel *panel;
    int left, top, width, height;
} plot_view;

/* The canvas's column or row for a coordinate; one step outside the view if it is beyond. */
int plot_view_column(const plot_view *view, double x);
int plot_view_row(const plot_view *view, double y);

/* What a layer is drawn with, unless its values choose. */
plot_cell plot_stroke(const plot_layer *layer);
/* What stands for a fraction of the scale. */
plot_cell plot_scale_stroke(const plot_view *view, const plot_layer *layer, double fraction);

void plot_stroke_layer(const plot_view *view, const plot_layer *layer);

#endif
