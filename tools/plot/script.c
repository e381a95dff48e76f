#include "script.h"

#include <math.h>

#include "core/number.h"
#include "page.h"
#include "text.h"

#define PIXEL (PLOT_PIXELS_PER_INCH / 72)

const plot_device plot_png = {".png", "pngcairo", PIXEL, "", 0.75 * PIXEL, PIXEL, PIXEL / 3};
const plot_device plot_svg = {".svg", "svg", 96.0 / 72, "", 96.0 / 72, 96.0 / 72, 0.37};
const plot_device plot_pdf = {".pdf", "pdfcairo", 1 / 72.0, "in", 0.75, 2, 1 / 3.0};

typedef struct {
    FILE *out;
    const plot_device *device;
    plot_page page;
    const plot_panel *panel;
    const plot_frame *frame;
} script;

static void put_place(const script *s, const char *word, double x, double y)
{
    fprintf(s->out, " %s screen %.5f,%.5f", word, x / s->page.width, 1 - y / s->page.height);
}

/* Text that is wider than its room is set smaller. */
static void put_label(const script *s, const char *text, double x, double y, const char *manner,
                      double font, double room)
{
    if (!text)
        return;
    font *= fmax(fmin(room / plot_text_width(text, font), 1), 0.4);
    fputs("set label ", s->out);
    plot_put_quoted(s->out, text);
    put_place(s, "at", x, y);
    fprintf(s->out, " %s font \",%.3g\" front\n", manner, font);
}

static void put_number(FILE *out, double value, int digits, char after)
{
    char text[SPAT_NUMBER_SIZE] = "NaN";
    char *end = isnan(value) ? text + 3 : spat_format_number(text, value, digits);
    *end++ = after;
    fwrite(text, 1, (size_t)(end - text), out);
}

/* gnuplot reads a matrix as floats, so values that those would spoil go as shares of the scale. */
static plot_axis matrix_units(const plot_panel *panel)
{
    const plot_axis *scale = &panel->axes[PLOT_SCALE];
    double span = scale->high - scale->low;
    bool fits = span > 1e-3 * fabs(scale->high) && span > 1e-30 && span < 1e30;
    return fits ? (plot_axis){.high = 1} : *scale;
}

static void put_rows(const script *s, const plot_layer *layer)
{
    const plot_axis units = matrix_units(s->panel);
    for (size_t i = 0; i < layer->n; i++) {
        if (layer->mark == PLOT_IMAGE) {
            put_number(s->out, plot_fraction(&units, layer->value[i]), 6,
                       (i + 1) % layer->grid.count[0] ? ' ' : '\n');
        } else if (plot_is_drawn(layer, i)) {
            const double *third = layer->value ? layer->value : layer->base;
            bool has_radius = layer->value && layer->mark != PLOT_AREAS;
            put_number(s->out, layer->x[i], 14, ' ');
            put_number(s->out, layer->y[i], 14, third ? ' ' : '\n');
            if (third)
                put_number(s->out, third[i], 14, has_radius ? ' ' : '\n');
            if (has_radius)
                put_number(s->out, plot_radius(s->panel, s->frame, layer, layer->value[i]), 3,
                           '\n');
        } else if (i && plot_is_drawn(layer, i - 1)) {
            putc('\n', s->out);
        }
    }
}

static bool counts_fit(const script *s, const plot_layer *layer, bool upright)
{
    const plot_axis *x = &s->panel->axes[PLOT_X];
    for (size_t i = 1; i < layer->n; i++) {
        double digits = floor(log10(fmax(fmax(layer->y[i], layer->y[i - 1]), 1))) + 1;
        double gap = fabs(layer->x[i] - layer->x[i - 1]) / (x->high - x->low) * s->frame->width;
        if (gap < (upright ? 0.9 : digits * PLOT_LETTER) * PLOT_SMALL_FONT)
            return false;
    }
    return true;
}

static bool is_shown(const script *s, const plot_layer *layer)
{
    if (layer->mark == PLOT_COUNTS && !counts_fit(s, layer, true))
        return false;
    for (size_t i = 0; i < layer->n; i++)
        if (layer->mark == PLOT_IMAGE || plot_is_drawn(layer, i))
            return true;
    return false;
}

static void put_colour(const script *s, const plot_layer *layer)
{
    fprintf(s->out, " lc rgb \"#%s%06x\"", layer->faint ? "a8" : "", layer->colour);
}

static void put_pen(const script *s, const plot_layer *layer)
{
    /* Filled and then open: disc, triangle, square, diamond. */
    static const int symbols[PLOT_NSYMBOLS] = {7, 9, 5, 13, 6, 8, 4, 12, 9, 11};
    if (layer->mark == PLOT_LINE)
        fprintf(s->out, " lw %g%s", layer->size, layer->dashed ? " dt (4,3)" : "");
    else
        fprintf(s->out, " pt %d ps %.3g*radius lw 0.6", symbols[layer->symbol],
                layer->size * (layer->symbol % 2 ? 1.25 : 1));
    put_colour(s, layer);
}

static void put_style(const script *s, const plot_layer *layer, const char *block)
{
    FILE *out = s->out;
    fputs(block, out);
    switch (layer->mark) {
    case PLOT_POINTS:
    case PLOT_LINE:
        fprintf(out, " with %s", layer->mark == PLOT_LINE ? "lines" : "points");
        put_pen(s, layer);
        break;
    case PLOT_SITES:
        fprintf(out, " with points pt 7 ps %.3g*radius lc rgb \"black\", %s", layer->size, block);
        fprintf(out, " with points pt 7 ps %.3g*radius lw 0.1 lc rgb \"white\"",
                0.65 * layer->size);
        break;
    case PLOT_SPOTS:
    case PLOT_BUBBLES: /* a rim shows the pale ones against the page */
        fprintf(out, " using 1:2:(($4+0.35)*radius) with points pt 7 ps variable lw 0.1");
        fprintf(out, " lc rgb \"#505050\", %s using 1:2:($4*radius):3", block);
        fprintf(out, " with points pt 7 ps variable lw 0.1 lc palette");
        break;
    case PLOT_BAND:
        fputs(" using 1:2:3 with filledcurves fs solid noborder", out);
        put_colour(s, layer);
        break;
    case PLOT_BARS:
        fprintf(out, " using 1:2:($1-%.9g):($1+%.9g):3:2 with boxxyerror fs solid noborder",
                layer->size / 2, layer->size / 2);
        put_colour(s, layer);
        break;
    case PLOT_AREAS:
        fprintf(out, " using 1:2%s with filledcurves closed fs solid noborder",
                layer->value ? ":3" : "");
        if (layer->value)
            fputs(" lc palette", out);
        else
            put_colour(s, layer);
        break;
    case PLOT_COUNTS:
        fprintf(out, " using 1:2:(sprintf(\"%%.0f\",$2)) with labels %s font \",%g\"",
                counts_fit(s, layer, false) ? "offset 0,0.45" : "left rotate by 90 offset 0,0.15",
                PLOT_SMALL_FONT);
        break;
    case PLOT_IMAGE:
        fputs(" matrix axes x2y2 with image", out);
        break;
    }
}

/* An image lies on second axes that count its cells, as a `using` for each is 20 times slower. */
static void put_range(const script *s, int d)
{
    static const char *const names[PLOT_NAXES] = {"x", "y", "cb"};
    const plot_axis *axis = &s->panel->axes[d];
    const plot_layer *scaled = plot_scaled_layer(s->panel);
    bool is_image = scaled && scaled->mark == PLOT_IMAGE;
    const plot_axis units =
        is_image && d == PLOT_SCALE ? matrix_units(s->panel) : (plot_axis){.high = 1};
    fprintf(s->out, "set %srange [%.15g:%.15g]\n", names[d], plot_fraction(&units, axis->low),
            plot_fraction(&units, axis->high));
    if (!is_image || d == PLOT_SCALE)
        return;
    double first = scaled->grid.first[d], step = scaled->grid.step[d];
    fprintf(s->out, "set %s2range [%.15g:%.15g]\n", names[d], (axis->low - first) / step,
            (axis->high - first) / step);
}

/* The numbers are labels of our own, as each terminal would set them at another distance. */
static void put_axis(const script *s, int d)
{
    const plot_axis *axis = &s->panel->axes[d];
    const plot_frame *f = s->frame;
    const plot_ticks *ticks = &f->ticks[d];
    put_range(s, d);
    if (d == PLOT_SCALE && !f->has_bar)
        return;
    double bar = f->left + f->width + PLOT_BAR_GAP + PLOT_BAR_WIDTH, foot = f->top + f->height;
    for (size_t i = 0; i < ticks->n; i++) {
        double along = plot_fraction(axis, ticks->at[i]);
        double x = d == PLOT_X ? f->left + along * f->width : d == PLOT_Y ? f->left : bar;
        double y = d == PLOT_X ? foot : foot - along * f->height;
        double dx = d == PLOT_X   ? 0
                    : d == PLOT_Y ? -PLOT_TICK
                                  : PLOT_TICK,
               dy = PLOT_TICK - fabs(dx);
        fputs("set arrow", s->out);
        put_place(s, "from", x, y);
        put_place(s, "to", x + dx, y + dy);
        fputs(" nohead lw 0.6\n", s->out);
        if (!axis->hides_numbers)
            put_label(s, ticks->text[i], x + 1.8 * dx, y + 3.3 * dy,
                      d == PLOT_X   ? "center"
                      : d == PLOT_Y ? "right"
                                    : "left",
                      PLOT_FONT, INFINITY);
    }
}

static void put_row_names(const script *s)
{
    const plot_axis *y = &s->panel->axes[PLOT_Y];
    const plot_frame *f = s->frame;
    double font = fmin(PLOT_FONT, 0.9 * f->height / (y->high - y->low));
    for (size_t i = 0; i < y->nrows; i++)
        if (plot_is_within(y, -(double)i))
            put_label(s, y->rows[i], f->left - 1.8 * PLOT_TICK,
                      f->top + (1 - plot_fraction(y, -(double)i)) * f->height, "right", font,
                      PLOT_WIDEST_ROW_NAME);
}

static void put_names(const script *s, bool with_title)
{
    const plot_axis *x = &s->panel->axes[PLOT_X], *y = &s->panel->axes[PLOT_Y];
    const plot_frame *f = s->frame;
    double centre = f->left + f->width / 2, middle = f->top + f->height / 2;
    double room = fmin(f->width + 60, 2 * fmin(centre, s->page.width - centre));
    if (with_title)
        put_label(s, s->panel->title, centre, f->top - 9, "center", PLOT_FONT, room);
    if (!x->hides_name)
        put_label(s, x->name, centre, f->top + f->height + 23, "center", PLOT_FONT, room);
    if (!y->hides_name)
        put_label(s, y->name, f->left - f->name_offset, middle, "center rotate by 90", PLOT_FONT,
                  fmin(f->height + 50, 2 * fmin(middle, s->page.height - middle)));
}

static void put_frame(const script *s)
{
    const plot_frame *f = s->frame;
    double width = s->page.width, height = s->page.height, foot = 1 - (f->top + f->height) / height;
    fprintf(s->out, "set lmargin at screen %.6f\nset rmargin at screen %.6f\n", f->left / width,
            (f->left + f->width) / width);
    fprintf(s->out, "set bmargin at screen %.6f\nset tmargin at screen %.6f\n", foot,
            1 - f->top / height);
    bool is_boxed = s->panel->stretch > 0 || plot_scaled_layer(s->panel);
    fprintf(s->out, "set border %d front lw 0.6\n", is_boxed ? 15 : 3);
    if (plot_scaled_layer(s->panel)) {
        fputs("set palette defined (", s->out);
        for (int i = 0; i < PLOT_NANCHORS; i++)
            fprintf(s->out, "%d \"#%06x\"%s", i,
                    plot_shade(s->panel->palette, i / (PLOT_NANCHORS - 1.0)),
                    i + 1 < PLOT_NANCHORS ? ", " : ")\n");
    }
    if (f->has_bar)
        fprintf(s->out, "set colorbox vertical user origin %.5f,%.5f size %.5f,%.5f noborder\n",
                (f->left + f->width + PLOT_BAR_GAP) / width, foot, PLOT_BAR_WIDTH / width,
                f->height / height);
    else
        fputs("unset colorbox\n", s->out);
}

static void put_panel(const script *s, size_t number)
{
    size_t n = 0;
    for (const plot_layer *layer = s->panel->layers; layer; layer = layer->next)
        if (is_shown(s, layer)) {
            fprintf(s->out, "$panel%zu_%zu << EOD\n", number, ++n);
            put_rows(s, layer);
            fputs("EOD\n", s->out);
        }
    put_frame(s);
    for (int d = 0; d < PLOT_NAXES; d++)
        put_axis(s, d);
    put_row_names(s);
    put_names(s, s->frame->has_bar || !plot_scaled_layer(s->panel));
    fputs(n ? "plot " : "plot NaN", s->out);
    n = 0;
    for (const plot_layer *layer = s->panel->layers; layer; layer = layer->next)
        if (is_shown(s, layer)) {
            char block[64];
            fputs(n ? ", \\\n     " : "", s->out);
            snprintf(block, sizeof block, "$panel%zu_%zu", number, ++n);
            put_style(s, layer, block);
        }
    fputs("\nunset label\nunset arrow\nunset object\n", s->out);
}

static void put_point(const script *s, const plot_key *key, const plot_layer *style)
{
    fputs("set label \"\"", s->out);
    put_place(s, "at", key->left + (key->sample_width - 3) / 2, key->middle);
    fputs(" point", s->out);
    put_pen(s, style);
    putc('\n', s->out);
}

static void put_key(const script *s, const plot_key *key)
{
    const plot_layer *style = &key->style;
    double text = key->left + key->sample_width;
    put_label(s, style->label, text, key->middle, "left", PLOT_FONT, s->page.width - text);
    if (style->mark == PLOT_LINE) {
        fputs("set arrow", s->out);
        put_place(s, "from", key->left, key->middle);
        put_place(s, "to", text - 4, key->middle);
        fputs(" nohead", s->out);
        put_pen(s, style);
        putc('\n', s->out);
    } else if (plot_is_filled(style)) {
        fputs("set object rectangle", s->out);
        put_place(s, "from", key->left, key->middle + 4);
        put_place(s, "to", text - 4, key->middle - 4);
        fprintf(s->out, " fc rgb \"#%06x\" fs solid noborder noclip\n", style->colour);
    } else if (key->sample_width > 0) {
        if (style->mark == PLOT_BUBBLES)
            put_point(s, key, &(plot_layer){.size = style->size + 0.2, .colour = 0x505050});
        put_point(s, key,
                  &(plot_layer){.size = style->size - (style->mark == PLOT_BUBBLES ? 0.2 : 0),
                                .colour = style->colour,
                                .symbol = style->symbol});
    }
}

spat_status plot_write_script(FILE *out, const plot_figure *figure, const plot_device *device,
                              double width, double height, spat_error *err)
{
    script s = {.out = out, .device = device};
    spat_status st = plot_lay_out(figure, width, height, &s.page, err);
    if (st != SPAT_OK)
        return st;
    int decimals = *device->suffix ? 4 : 0;
    fprintf(out, "# Draw it with: gnuplot SCRIPT > FILE%s\nset encoding utf8\n", device->extension);
    fprintf(out, "set terminal %s size %.*f%s,%.*f%s noenhanced background \"white\" \\\n",
            device->terminal, decimals, s.page.width * device->unit, device->suffix, decimals,
            s.page.height * device->unit, device->suffix);
    fprintf(out, "    font \"sans-serif,%g\" fontscale %.4g linewidth %.4g dashlength %.4g\n",
            PLOT_FONT, device->font, device->line, device->line);
    fprintf(out, "radius = %.4g # the point size that has a radius of 1 pt\n", device->radius);
    fputs("unset key\nunset tics\nset clip two\nset multiplot\n", out);
    put_label(&s, figure->title, s.page.width / 2, s.page.title_middle, "center", PLOT_TITLE_FONT,
              s.page.width - 8);
    for (size_t i = 0; i < s.page.nkeys; i++)
        put_key(&s, &s.page.keys[i]);
    for (size_t i = 0; i < figure->npanels; i++) {
        s.panel = &figure->panels[i];
        s.frame = &s.page.frames[i];
        if (s.panel->is_blank)
            continue;
        fprintf(out, "\n# Panel %zu\n", i + 1);
        put_panel(&s, i + 1);
    }
    fputs("unset multiplot\n", out);
    return SPAT_OK;
}
