/* A screen of coloured characters. */
#ifndef PLOT_CANVAS_H
#define PLOT_CANVAS_H

#include <stdint.h>
#include <stdio.h>

#define PLOT_NO_COLOUR 0 /* the terminal's own, which stands for black */

typedef enum { PLOT_PLAIN, PLOT_256_COLOURS, PLOT_ALL_COLOURS } plot_colours;

typedef struct {
    uint32_t letter; /* 0: a blank */
    uint32_t ink, paper;
} plot_cell;

typedef struct {
    int width, height;
    plot_cell *cells; /* by rows from the top */
} plot_canvas;

/* What falls outside is lost. A cell keeps its paper, unless it is given another. */
void plot_canvas_put(plot_canvas *canvas, int x, int y, plot_cell cell);

/* Text longer than its room ends in dots. */
void plot_canvas_write(plot_canvas *canvas, int x, int y, const char *text, int room);

void plot_print_cells(FILE *out, const plot_cell *cells, int n, plot_colours colours);
void plot_canvas_print(FILE *out, const plot_canvas *canvas, plot_colours colours);

#endif
