#include "window.h"

/* clang-format off */
const cli_option cli_window_options[] = {
    {"window", 0, CLI_TEXT, offsetof(cli_window, text), "WINDOW",
     "XMIN:XMAX,YMIN:YMAX, with ZMIN:ZMAX in 3-D; disc:X,Y,R; sector:X,Y,R,FROM,TO, clockwise from north; or, from given points, hull or sphere"},
    {"window-file", 0, CLI_INPUT, offsetof(cli_window, file), "FILE",
     "a polygon, perhaps with holes and several parts, as WKT or a table of vertices"},
    {0}};

const cli_option cli_outside_options[] = {
    {"drop-outside", 0, CLI_FLAG, 0, NULL, "leave out given points outside it, and do not refuse them"},
    {0}};
/* clang-format on */

spat_status cli_window_read(cli *c, cli_window *w, const spat_points *pts)
{
    spat_status st = cli_at_most_one(c, "window window-file");
    if (st != SPAT_OK)
        return st;
    if (w->text)
        return spat_window_parse(w->text, pts, &w->window, &c->err);
    if (w->file)
        return spat_window_read(w->file, &c->ctx, &w->window, &c->err);
    if (!pts)
        return cli_usage_error(c, "a window is needed; give --window or --window-file");
    spat_note(
        &c->ctx, SPAT_WARNING, "%s",
        pts->sphere_radius > 0
            ? "the window is taken to be the whole sphere; give --window sphere if it is, and "
              "otherwise project the coordinates"
            : "the window is taken to be the points' bounding box, which is too small; give "
              "--window or --window-file");
    return spat_window_around(pts, &w->window, &c->err);
}
