#include "target.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "gnuplot.h"
#include "io/output.h"

static bool ends_with(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool is_within(const double size[2], double unit, double least, double most)
{
    return size[0] * unit >= least && size[1] * unit >= least && size[0] * unit <= most &&
           size[1] * unit <= most;
}

static spat_status read_size(cli *c, plot_target *t)
{
    static const struct {
        const char *suffix;
        double points;
    } units[] = {
        {"", 72 / PLOT_PIXELS_PER_INCH}, {"in", 72}, {"cm", 72 / 2.54}, {"mm", 7.2 / 2.54}};
    double size[2];
    const char *rest = spat_scan_number(t->size, '.', &size[0]);
    rest =
        rest && (*rest == 'x' || *rest == ',') ? spat_scan_number(rest + 1, '.', &size[1]) : NULL;
    if (!t->device) {
        if (!rest || *rest || !is_within(size, 1, 10, 1000))
            return cli_usage_error(
                c, "--size is '%s'; for text give columns and lines from 10 to 1000, as in 100x30",
                t->size);
        t->terminal.width = (int)size[0];
        t->terminal.height = (int)size[1];
        return SPAT_OK;
    }
    for (size_t i = 0; rest && i < sizeof units / sizeof *units; i++)
        if (strcmp(rest, units[i].suffix) == 0 && is_within(size, units[i].points, 72, 3600)) {
            t->width = size[0] * units[i].points;
            t->height = size[1] * units[i].points;
            return SPAT_OK;
        }
    return cli_usage_error(c,
                           "--size is '%s'; give it as 1200x800, 6x4in, 15x10cm or 150x100mm, with "
                           "sides from 1 to 50 inches",
                           t->size);
}

spat_status plot_settle_target(cli *c, plot_target *t)
{
    static const plot_device *const devices[] = {&plot_png, &plot_svg, &plot_pdf};
    bool is_stdout = !t->path || strcmp(t->path, "-") == 0 || strcmp(t->path, "/dev/stdout") == 0;
    for (size_t i = 0; !is_stdout && i < 3; i++)
        if (ends_with(t->path, devices[i]->extension))
            t->device = devices[i];
    if (!is_stdout && !t->device && (t->as_script || !ends_with(t->path, ".txt")))
        return cli_usage_error(c, "-o is '%s'; it must end in .png, .svg%s", t->path,
                               t->as_script ? " or .pdf, and the script goes to stdout"
                                            : ", .pdf or .txt");
    if (t->as_script && !t->device)
        t->device = &plot_png;
    t->terminal = plot_find_terminal(is_stdout);
    return t->size ? read_size(c, t) : SPAT_OK;
}

/* The text of the picture, or of its script. */
static spat_status compose(cli *c, const plot_target *t, const plot_figure *figure,
                           spat_buffer *text)
{
    FILE *out = open_memstream(&text->data, &text->size);
    if (!out)
        return spat_no_memory(&c->err);
    spat_status st = t->device
                         ? plot_write_script(out, figure, t->device, t->width, t->height, &c->err)
                         : plot_write_text(out, figure, &t->terminal, &c->err);
    bool failed = ferror(out);
    failed |= fclose(out) != 0;
    return st == SPAT_OK && failed ? spat_no_memory(&c->err) : st;
}

spat_status plot_deliver(cli *c, const plot_target *t, const plot_figure *figure)
{
    spat_buffer text = {0}, picture = {0};
    spat_output output;
    bool is_drawn = t->device && !t->as_script;
    spat_status st = spat_output_open(&output, t->as_script ? NULL : t->path, &c->err);
    if (st == SPAT_OK)
        st = compose(c, t, figure, &text);
    if (st == SPAT_OK && is_drawn)
        st = plot_run_gnuplot(&text, &c->ctx, &picture, &c->err);
    if (st == SPAT_OK && is_drawn && t->device == &plot_svg && !plot_mend_svg(&picture))
        st = spat_no_memory(&c->err);
    const spat_buffer *result = is_drawn ? &picture : &text;
    if (st == SPAT_OK)
        st = spat_output_write(&output, result->data, result->size, &c->err);
    free(text.data);
    free(picture.data);
    return spat_output_close(&output, st, &c->err);
}
