#include "terminal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "core/report.h"
#include "scale.h"
#include "strokes.h"
#include "text.h"

enum {
    NARROWEST_PANEL = 36,
    LOWEST_VIEW = 9,
    STRIP_HEIGHT = 4,
    LONGEST_ROW_NAME = 24,
    ROWS_AROUND = 4 /* a heading, the axis, its numbers and its name */
};
#define CELL_ASPECT 2.0

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

static int size_setting(const char *name, int otherwise)
{
    long value = strtol(setting(name), NULL, 10);
    return value > 0 && value <= 1000 ? (int)value : otherwise;
}

plot_terminal plot_find_terminal(bool is_stdout)
{
    plot_terminal t = {.width = size_setting("COLUMNS", 80), .height = size_setting("LINES", 24)};
    if (!is_stdout || !isatty(STDOUT_FILENO))
        return t;
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col && size.ws_row) {
        t.width = size.ws_col;
        t.height = size.ws_row - 1; /* the prompt takes a line */
    }
    if (*setting("NO_COLOR") || !*setting("TERM") || strcmp(setting("TERM"), "dumb") == 0)
        return t;
    const char *depth = setting("COLORTERM");
    const char *locale = setting(*setting("LC_ALL")     ? "LC_ALL"
                                 : *setting("LC_CTYPE") ? "LC_CTYPE"
                                                        : "LANG");
    t.colours =
        strstr(depth, "truecolor") || strstr(depth, "24bit") ? PLOT_ALL_COLOURS : PLOT_256_COLOURS;
    t.has_blocks = strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    return t;
}

static plot_ticks upright_ticks(const plot_view *view, int d)
{
    return plot_choose_ticks(&view->panel->axes[d], view->height, 2, 0);
}

/* Of the numbers or names left of the y axis. */
static size_t widest_on_y(const plot_view *view)
{
    const plot_axis *y = &view->panel->axes[PLOT_Y];
    size_t widest = upright_ticks(view, PLOT_Y).widest;
    for (size_t i = 0; i < y->nrows; i++)
        widest = spat_max(widest, spat_min(plot_text_length(y->rows[i]), LONGEST_ROW_NAME));
    return widest;
}

static int scale_height(const plot_view *view)
{
    return view->height > LOWEST_VIEW ? view->height : LOWEST_VIEW;
}

static plot_ticks scale_ticks(const plot_view *view)
{
    return plot_choose_ticks(&view->panel->axes[PLOT_SCALE], scale_height(view), 2, 0);
}

static void put_letter(const plot_view *view, int x, int y, char letter)
{
    plot_canvas_put(view->canvas, x, y, (plot_cell){.letter = (uint32_t)letter});
}

static void draw_axes(const plot_view *view)
{
    const plot_axis *x = &view->panel->axes[PLOT_X];
    int foot = view->top + view->height;
    for (int y = view->top; y < foot; y++)
        put_letter(view, view->left - 1, y, '|');
    for (int i = -1; i < view->width; i++)
        put_letter(view, view->left + i, foot, i < 0 ? '+' : '-');
    plot_ticks ticks = upright_ticks(view, PLOT_Y);
    for (size_t i = 0; i < ticks.n; i++) {
        int y = plot_view_row(view, ticks.at[i]), length = (int)strlen(ticks.text[i]);
        put_letter(view, view->left - 1, y, '+');
        plot_canvas_write(view->canvas, view->left - 2 - length, y, ticks.text[i], length);
    }
    ticks = plot_choose_ticks(x, view->width, 4, 1);
    for (size_t i = 0; i < ticks.n; i++) {
        int column = plot_view_column(view, ticks.at[i]), length = (int)strlen(ticks.text[i]);
        put_letter(view, column, foot, '+');
        if (!x->hides_numbers)
            plot_canvas_write(view->canvas,
                              (int)fmin(column - (length >> 1), view->canvas->width - length),
                              foot + 1, ticks.text[i], length);
    }
}

static void draw_row_names(const plot_view *view)
{
    const plot_axis *y = &view->panel->axes[PLOT_Y];
    for (size_t i = 0; i < y->nrows; i++) {
        int length = (int)spat_min(plot_text_length(y->rows[i]), LONGEST_ROW_NAME);
        if (plot_is_within(y, -(double)i))
            plot_canvas_write(view->canvas, view->left - 2 - length,
                              plot_view_row(view, -(double)i), y->rows[i], length);
    }
}

static void draw_scale(const plot_view *view, const plot_layer *layer)
{
    int left = view->left + view->width + 1, height = scale_height(view);
    for (int row = 0; row < height; row++)
        plot_canvas_put(view->canvas, left, view->top + row,
                        plot_scale_stroke(view, layer, 1 - (row + 0.5) / height));
    const plot_ticks ticks = scale_ticks(view);
    for (size_t i = 0; i < ticks.n; i++) {
        double up = plot_fraction(&view->panel->axes[PLOT_SCALE], ticks.at[i]) * height;
        plot_canvas_write(view->canvas, left + 2,
                          view->top + height - 1 - (int)fmin(up, height - 1), ticks.text[i],
                          (int)ticks.widest);
    }
}

/* Fits the view, whose height is the most that it may have, between `left` and `right`. */
static void fit_view(plot_view *view, int left, int right, int indent)
{
    double aspect = plot_aspect(view->panel) / CELL_ASPECT;
    int most = view->height;
    for (int pass = 0; pass < 2; pass++) {
        view->left = left + (int)fmax((double)widest_on_y(view) + 2, indent);
        int beside = plot_scaled_layer(view->panel) ? (int)scale_ticks(view).widest + 3 : 0;
        view->width = (int)fmax(right - beside - view->left, 2);
        if (aspect > 0) {
            view->height = (int)fmax(fmin(round(view->width * aspect), most), 1);
            view->width = (int)fmax(fmin(round(view->height / aspect), view->width), 1);
        }
    }
}

static void draw_panel(plot_view *view, int left, int right, int indent)
{
    const plot_panel *panel = view->panel;
    const plot_axis *x = &panel->axes[PLOT_X];
    const char *yname = panel->axes[PLOT_Y].name;
    fit_view(view, left, right, indent);
    plot_canvas_write(view->canvas, left, 0, yname, right - left);
    int after = (int)fmax(left + (double)plot_text_length(yname) + 3, view->left);
    /* A title that does not fit beside the name has the spare row above. */
    bool fits = after + (double)plot_text_length(panel->title) <= right;
    plot_canvas_write(view->canvas, fits ? after : left, fits ? 0 : view->top - 1, panel->title,
                      right - left);
    draw_axes(view);
    draw_row_names(view);
    double spare = fmax(view->width - (double)plot_text_length(x->name), 0);
    int start =
        (int)fmax(fmin(view->left + spare / 2, right - (double)plot_text_length(x->name)), left);
    if (!x->hides_numbers)
        plot_canvas_write(view->canvas, start, view->top + view->height + 2, x->name,
                          right - start);
    for (const plot_layer *layer = panel->layers; layer; layer = layer->next)
        plot_stroke_layer(view, layer);
    if (plot_scaled_layer(panel))
        draw_scale(view, plot_scaled_layer(panel));
}

/* Returns the number of lines. */
static int print_heading(FILE *out, const plot_figure *figure, const plot_terminal *terminal)
{
    int lines = figure->title != NULL;
    size_t used = plot_text_length(figure->legend_title);
    if (figure->title) {
        plot_put_text(out, figure->title);
        putc('\n', out);
    }
    plot_put_text(out, used ? figure->legend_title : "");
    for (size_t i = 0; i < figure->npanels; i++)
        for (const plot_layer *layer = figure->panels[i].layers; layer; layer = layer->next) {
            if (!layer->label)
                continue;
            size_t length = plot_text_length(layer->label) + 2;
            bool wraps = used && used + 3 + length > (size_t)terminal->width;
            fputs(wraps ? "\n" : used ? "   " : "", out);
            used = length + (used && !wraps ? used + 3 : 0);
            lines += wraps;
            const plot_cell sample[] = {plot_stroke(layer), {0}};
            plot_print_cells(out, sample, 2, terminal->colours);
            plot_put_text(out, layer->label);
        }
    fputs(used ? "\n" : "", out);
    return lines + (used > 0);
}

/* The height inside a full panel. With too few lines for all, the figure scrolls. */
static int view_height(const plot_figure *figure, size_t columns, int lines)
{
    int full = 0;
    for (size_t i = 0; i < figure->npanels; i += columns) {
        const plot_panel *panel = &figure->panels[i];
        lines -= ROWS_AROUND - 2 * panel->axes[PLOT_X].hides_numbers;
        lines -= panel->height > 0 ? STRIP_HEIGHT : 0;
        full += !(panel->height > 0);
    }
    return (int)fmax(lines / fmax(full, 1), LOWEST_VIEW);
}

/* Stacked panels line up. */
static int common_indent(const plot_figure *figure, int height)
{
    size_t widest = 0;
    for (size_t i = 0; figure->columns == 1 && i < figure->npanels; i++) {
        const plot_view view = {.panel = &figure->panels[i], .height = height};
        widest = spat_max(widest, widest_on_y(&view));
    }
    return (int)widest + 2;
}

static int panel_height(const plot_panel *panel, int full)
{
    size_t nrows = panel->axes[PLOT_Y].nrows;
    return nrows ? (int)nrows : panel->height > 0 ? STRIP_HEIGHT : full;
}

spat_status plot_write_text(FILE *out, const plot_figure *figure, const plot_terminal *terminal,
                            spat_error *err)
{
    int width = (int)fmax(terminal->width, NARROWEST_PANEL);
    size_t columns = spat_min(figure->columns, (size_t)(width / NARROWEST_PANEL));
    int height =
        view_height(figure, columns, terminal->height - print_heading(out, figure, terminal));
    int each = width / (int)columns, indent = common_indent(figure, height);
    for (size_t first = 0; first < figure->npanels; first += columns) {
        int tallest = (int)fmax(height, panel_height(&figure->panels[first], height));
        plot_canvas canvas = {width, tallest + ROWS_AROUND + 1, NULL};
        if (!(canvas.cells = calloc((size_t)width * (size_t)canvas.height, sizeof *canvas.cells)))
            return spat_no_memory(err);
        for (size_t i = first; i < spat_min(first + columns, figure->npanels); i++) {
            const plot_panel *panel = &figure->panels[i];
            plot_view view = {&canvas, terminal, panel, .top = 2,
                              .height = panel_height(panel, height)};
            int left = (int)(i - first) * each;
            draw_panel(&view, left, left + each - (columns > 1 ? 2 : 0), indent);
        }
        plot_canvas_print(out, &canvas, terminal->colours);
        free(canvas.cells);
    }
    return SPAT_OK;
}
