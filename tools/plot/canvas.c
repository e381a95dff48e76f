#include "canvas.h"

#include <stdbool.h>

#include "text.h"

void plot_canvas_put(plot_canvas *canvas, int x, int y, plot_cell cell)
{
    if (x < 0 || x >= canvas->width || y < 0 || y >= canvas->height)
        return;
    plot_cell *old = &canvas->cells[y * canvas->width + x];
    cell.paper = cell.paper ? cell.paper : old->paper;
    *old = cell;
}

void plot_canvas_write(plot_canvas *canvas, int x, int y, const char *text, int room)
{
    bool is_cut = room < 0 || plot_text_length(text) > (size_t)room;
    for (int i = 0; text && *text && i < room; i++) {
        uint32_t letter = plot_next_letter(&text);
        plot_canvas_put(canvas, x + i, y,
                        (plot_cell){.letter = is_cut && i >= room - 3 ? '.' : letter});
    }
}

/* The levels of xterm's colour cube are 0, 95, 135, 175, 215 and 255. */
static uint32_t cube_level(uint32_t channel)
{
    return channel < 48 ? 0 : channel < 115 ? 1 : (channel - 35) / 40;
}

static void print_colour(FILE *out, int code, uint32_t colour, plot_colours colours)
{
    uint32_t red = colour >> 16, green = colour >> 8 & 255, blue = colour & 255;
    if (colour == PLOT_NO_COLOUR)
        fprintf(out, "\033[%dm", code + 1);
    else if (colours == PLOT_ALL_COLOURS)
        fprintf(out, "\033[%d;2;%u;%u;%um", code, red, green, blue);
    else
        fprintf(out, "\033[%d;5;%um", code,
                16 + 36 * cube_level(red) + 6 * cube_level(green) + cube_level(blue));
}

void plot_print_cells(FILE *out, const plot_cell *cells, int n, plot_colours colours)
{
    enum { INK = 38, PAPER = 48 };
    plot_cell last = {0};
    for (int i = 0; i < n; last = cells[i++]) {
        if (colours && cells[i].ink != last.ink)
            print_colour(out, INK, cells[i].ink, colours);
        if (colours && cells[i].paper != last.paper)
            print_colour(out, PAPER, cells[i].paper, colours);
        plot_put_letter(out, cells[i].letter ? cells[i].letter : ' ');
    }
    if (colours && (last.ink || last.paper))
        fputs("\033[0m", out);
}

void plot_canvas_print(FILE *out, const plot_canvas *canvas, plot_colours colours)
{
    for (int y = 0; y < canvas->height; y++) {
        const plot_cell *row = canvas->cells + y * canvas->width;
        int n = canvas->width;
        while (n > 0 && !row[n - 1].letter)
            n--;
        plot_print_cells(out, row, n, colours);
        if (n > 0)
            putc('\n', out);
    }
}
