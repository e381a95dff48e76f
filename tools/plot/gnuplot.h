/* The gnuplot process. */
#ifndef PLOT_GNUPLOT_H
#define PLOT_GNUPLOT_H

#include "core/memory.h"
#include "spatial/context.h"

/* Runs a script, and gives what it printed, with a terminator after its `size` bytes. What gnuplot
 * said becomes a warning, or the error. Free picture->data whatever the outcome. */
spat_status plot_run_gnuplot(const spat_buffer *script, const spat_context *ctx,
                             spat_buffer *picture, spat_error *err);

/* Mends what gnuplot leaves wrong in an SVG. False if memory ran out. */
bool plot_mend_svg(spat_buffer *picture);

#endif
