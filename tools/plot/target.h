/* Where a figure goes, and in what form. */
#ifndef PLOT_TARGET_H
#define PLOT_TARGET_H

#include "../cli/cli.h"
#include "script.h"
#include "terminal.h"

typedef struct {
    const char *path, *size;
    bool as_script;

    const plot_device *device; /* NULL for text */
    plot_terminal terminal;
    double width, height; /* in points, or 0 */
} plot_target;

/* Fills in the rest from the first three. */
spat_status plot_settle_target(cli *c, plot_target *target);

spat_status plot_deliver(cli *c, const plot_target *target, const plot_figure *figure);

#endif
