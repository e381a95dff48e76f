#include "page.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "text.h"

#define DIGIT (PLOT_LETTER * PLOT_FONT)
#define EDGE 4.0 /* left blank around each part */
#define LARGEST_BUBBLE 7.5

typedef struct {
    double left, right, top, bottom;
} margins;

double plot_text_width(const char *text, double font)
{
    double ems = 0;
    while (text && *text) {
        uint32_t letter = plot_next_letter(&text);
        ems += letter >= 0x2e80                            ? 1
               : letter >= 0x80                            ? 0.7
               : strchr(" .,:;'|!()ijlftr-/", (int)letter) ? 0.36
               : strchr("mwMW@%+=#<>&~^", (int)letter)     ? 0.9
               : letter >= 'A' && letter <= 'Z'            ? 0.7
                                                           : PLOT_LETTER;
    }
    return ems * font;
}

double plot_radius(const plot_panel *panel, const plot_frame *frame, const plot_layer *layer,
                   double value)
{
    double spacing = sqrt(frame->width * frame->height / (double)layer->n);
    if (layer->mark == PLOT_SPOTS)
        return fmin(fmax(0.35 * spacing, 1), 4);
    double share = fmin(fmax(plot_fraction(&panel->axes[PLOT_SCALE], value), 0), 1);
    if (panel->palette == PLOT_DIVERGING)
        share = fabs(2 * share - 1);
    return fmin(fmax(0.45 * spacing, 1.5), LARGEST_BUBBLE) * sqrt(0.06 + 0.94 * share);
}

/* A bubble map by itself has bubbles in its legend, and no colour bar. */
static const plot_layer *lone_bubbles(const plot_figure *figure)
{
    const plot_layer *layer = plot_scaled_layer(figure->panels);
    return figure->npanels == 1 && layer && layer->mark == PLOT_BUBBLES ? layer : NULL;
}

static void add_key(plot_page *page, plot_layer style, double sample_width)
{
    if (page->nkeys < PLOT_MAX_KEYS && style.label)
        page->keys[page->nkeys++] = (plot_key){.style = style, .sample_width = sample_width};
}

static void gather_keys(const plot_figure *figure, plot_page *page)
{
    const plot_panel *first = figure->panels;
    const plot_layer *bubbles = lone_bubbles(figure);
    page->nkeys = 0;
    add_key(page, (plot_layer){.label = bubbles ? first->title : figure->legend_title}, 0);
    if (bubbles)
        page->bubbles = plot_choose_ticks(&first->axes[PLOT_SCALE], 8, 1, 0);
    for (size_t i = 0; bubbles && i < page->bubbles.n; i++) {
        double value = page->bubbles.at[i],
               radius = plot_radius(first, page->frames, bubbles, value);
        uint32_t colour =
            plot_shade(first->palette, plot_fraction(&first->axes[PLOT_SCALE], value));
        add_key(page,
                (plot_layer){.mark = PLOT_BUBBLES,
                             .size = radius,
                             .colour = colour,
                             .label = page->bubbles.text[i]},
                2 * radius + 3);
    }
    for (const plot_panel *panel = first; panel < first + figure->npanels; panel++)
        for (const plot_layer *layer = panel->layers; layer; layer = layer->next)
            add_key(page, *layer, layer->mark == PLOT_POINTS || layer->mark == PLOT_SITES ? 9 : 20);
}

/* The title and the legend stand above the panels, where they hide nothing. Returns their depth. */
static double place_heading(const plot_figure *figure, double indent, plot_page *page)
{
    double depth = EDGE, x = indent, line = PLOT_LINE_HEIGHT + (lone_bubbles(figure) ? 4 : 0);
    page->title_middle = depth + 7;
    depth += figure->title ? 18 : 0;
    gather_keys(figure, page);
    for (plot_key *key = page->keys; key < page->keys + page->nkeys; key++) {
        double width = key->sample_width + plot_text_width(key->style.label, PLOT_FONT);
        if (x > indent && x + width > page->width - EDGE) {
            x = indent;
            depth += line;
        }
        key->left = x;
        key->middle = depth + line / 2;
        x += width + 10;
    }
    return depth + (page->nkeys ? line : 0);
}

static bool shows_name(const plot_axis *axis)
{
    return axis->name && !axis->hides_name;
}

static double widest_row_name(const plot_axis *axis)
{
    double widest = 0;
    for (size_t i = 0; i < axis->nrows; i++)
        widest = fmax(widest, plot_text_width(axis->rows[i], PLOT_FONT));
    return fmin(widest, PLOT_WIDEST_ROW_NAME);
}

/* Chooses the ticks for the frame's present size, and finds the room that they need. */
static margins find_margins(const plot_figure *figure, const plot_panel *panel, plot_frame *frame)
{
    const plot_axis *x = &panel->axes[PLOT_X], *y = &panel->axes[PLOT_Y];
    plot_ticks *ticks = frame->ticks;
    ticks[PLOT_X] = plot_choose_ticks(x, frame->width, 16, DIGIT);
    ticks[PLOT_Y] = plot_choose_ticks(y, frame->height, panel->height > 0 ? 14 : 22, 0);
    ticks[PLOT_SCALE] = plot_choose_ticks(&panel->axes[PLOT_SCALE], frame->height, 24, 0);
    frame->has_bar = plot_scaled_layer(panel) && !lone_bubbles(figure);

    margins m = {EDGE + PLOT_TICK, EDGE, EDGE + 2, EDGE + PLOT_TICK};
    m.left += y->hides_numbers ? 0 : 4 + DIGIT * (double)ticks[PLOT_Y].widest;
    m.left += widest_row_name(y);
    frame->name_offset = m.left + 4;
    m.left += shows_name(y) ? PLOT_LINE_HEIGHT + 1 : 0;
    m.top += panel->title && !lone_bubbles(figure) ? PLOT_LINE_HEIGHT - 1 : 0;
    m.bottom += PLOT_LINE_HEIGHT * (!x->hides_numbers + shows_name(x));
    if (frame->has_bar)
        m.right += PLOT_BAR_GAP + PLOT_BAR_WIDTH + 8 + DIGIT * (double)ticks[PLOT_SCALE].widest;
    else if (ticks[PLOT_X].n) {
        double beyond = 1 - plot_fraction(x, ticks[PLOT_X].at[ticks[PLOT_X].n - 1]);
        m.right += fmax(DIGIT * (double)ticks[PLOT_X].widest / 2 - beyond * frame->width, 2);
    }
    return m;
}

/* Panels line up: a column shares its side margins, and a row the others. */
typedef struct {
    size_t nrows;
    margins columns[PLOT_MAX_PANELS], rows[PLOT_MAX_PANELS];
    double shares[PLOT_MAX_PANELS];   /* each row's, of a full panel's height */
    double across, down, total_share; /* the sums of those */
    double width, height;             /* inside a full panel */
} lattice;

static lattice measure(const plot_figure *figure, plot_page *page)
{
    lattice l = {.nrows = spat_ceil_div(figure->npanels, figure->columns)};
    for (size_t i = 0; i < figure->npanels; i++) {
        const plot_panel *panel = &figure->panels[i];
        margins m = find_margins(figure, panel, &page->frames[i]);
        margins *column = &l.columns[i % figure->columns], *row = &l.rows[i / figure->columns];
        column->left = fmax(column->left, m.left);
        column->right = fmax(column->right, m.right);
        row->top = fmax(row->top, m.top);
        row->bottom = fmax(row->bottom, m.bottom);
        l.shares[i / figure->columns] = panel->height > 0 ? panel->height : 1;
    }
    for (size_t i = 0; i < PLOT_MAX_PANELS; i++) {
        l.across += l.columns[i].left + l.columns[i].right;
        l.down += l.rows[i].top + l.rows[i].bottom;
        l.total_share += l.shares[i];
    }
    return l;
}

/* The aspect that all the panels have, or 0 if one of them is free. */
static double common_aspect(const plot_figure *figure)
{
    double aspect = 0;
    for (size_t i = 0; i < figure->npanels; i++) {
        if (!(figure->panels[i].stretch > 0))
            return 0;
        aspect = fmax(aspect, plot_aspect(&figure->panels[i]));
    }
    return aspect;
}

static void place_frames(const plot_figure *figure, const lattice *l, double left, double top,
                         plot_page *page)
{
    double x = left;
    for (size_t i = 0; i < figure->npanels; i++) {
        size_t column = i % figure->columns, row = i / figure->columns;
        double height = l->height * l->shares[row], aspect = plot_aspect(&figure->panels[i]);
        plot_frame *frame = &page->frames[i];
        frame->width = aspect > 0 ? fmin(l->width, height / aspect) : l->width;
        frame->height = aspect > 0 ? frame->width * aspect : height;
        frame->left = x + l->columns[column].left + (l->width - frame->width) / 2;
        frame->top = top + l->rows[row].top + (height - frame->height) / 2;
        x += l->columns[column].left + l->width + l->columns[column].right;
        if (column + 1 == figure->columns) {
            x = left;
            top += l->rows[row].top + height + l->rows[row].bottom;
        }
    }
}

static bool lay_out_once(const plot_figure *figure, double width, double height, plot_page *page)
{
    const double one_column = 360, full_page = 504, tallest = 300, narrowest = 240;
    double columns = (double)figure->columns, aspect = common_aspect(figure);
    lattice l = measure(figure, page);
    page->width = width > 0                                     ? width
                  : columns > 1 || (aspect > 0 && aspect < 0.4) ? full_page
                                                                : one_column;
    l.width = (page->width - l.across) / columns;
    if (!(height > 0)) {
        l.height = fmin(l.width * (aspect > 0 ? aspect : columns > 1 ? 0.85 : 0.62), tallest);
        l.height = fmin(l.height, (2 * tallest - l.down) / l.total_share);
        if (figure->panels->axes[PLOT_Y].rows)
            l.height = PLOT_LINE_HEIGHT + 2;
        if (aspect > 0)
            page->width = fmax(l.across + columns * l.height / aspect, narrowest);
    }
    double heading = place_heading(figure, l.columns[0].left, page);
    page->height = height > 0 ? height : ceil(heading + l.down + l.height * l.total_share);
    l.height = (page->height - heading - l.down) / l.total_share;
    if (height > 0 && !(l.width > 10 && l.height > (figure->panels->axes[PLOT_Y].rows ? 4 : 10)))
        return false;
    if (aspect > 0)
        l.width = fmin(l.width, l.height / aspect);
    page->width = width > 0 ? width : ceil(page->width);
    place_frames(figure, &l, (page->width - l.across - columns * l.width) / 2, heading, page);
    return true;
}

spat_status plot_lay_out(const plot_figure *figure, double width, double height, plot_page *page,
                         spat_error *err)
{
    for (size_t i = 0; i < figure->npanels; i++)
        page->frames[i] = (plot_frame){.width = 150, .height = 150};
    /* Ticks follow the frames' sizes, which follow the widths of the ticks' numbers. */
    for (int pass = 0; pass < 3; pass++)
        if (!lay_out_once(figure, width, height, page))
            return spat_fail(err, SPAT_EOPTION, "--size leaves no room inside the axes");
    return SPAT_OK;
}
