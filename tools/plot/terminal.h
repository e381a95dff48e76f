/* A figure as text. gnuplot's own text terminal cannot shade a map. */
#ifndef PLOT_TERMINAL_H
#define PLOT_TERMINAL_H

#include "canvas.h"
#include "figure.h"

typedef struct {
    int width, height; /* in characters */
    plot_colours colours;
    bool has_blocks; /* half blocks, which give a map two rows to a line */
} plot_terminal;

/* What the standard output can show; a file or a pipe gets plain ASCII. */
plot_terminal plot_find_terminal(bool is_stdout);

spat_status plot_write_text(FILE *out, const plot_figure *figure, const plot_terminal *terminal,
                            spat_error *err);

#endif
