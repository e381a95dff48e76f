/* The progress bar, on stderr. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
    bool forced;         /* show it from the start, and off a terminal as a line for each tenth */
    double offset, span; /* the stretch of the whole job that the library is now reporting on */
    bool on_terminal, visible;
    double started, last_drawn;
    int last_tenth;
} cli_progress;

void cli_progress_start(cli_progress *bar);
void cli_progress_show(cli_progress *bar, const char *tool, double fraction);
/* Makes way for a message. */
void cli_progress_clear(cli_progress *bar);
void cli_progress_finish(cli_progress *bar, const char *tool, bool completed);

#endif
