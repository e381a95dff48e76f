/* The options that give a window. */
#ifndef CLI_WINDOW_H
#define CLI_WINDOW_H

#include "cli.h"

typedef struct {
    const char *text, *file;
    spat_window *window; /* release with spat_window_free() */
} cli_window;

extern const cli_option cli_window_options[];
/* Its base is a bool. */
extern const cli_option cli_outside_options[];

/* With neither option the window is the bounding box of pts, with a warning. pts may be NULL, and
 * then one of them is needed. */
spat_status cli_window_read(cli *c, cli_window *window, const spat_points *pts);

#endif
