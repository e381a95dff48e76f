#include "progress.h"

#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void cli_progress_start(cli_progress *bar)
{
    *bar = (cli_progress){.span = 1, .on_terminal = isatty(STDERR_FILENO), .started = seconds()};
}

void cli_progress_show(cli_progress *bar, const char *tool, double fraction)
{
    static const char full[] = "##############################";
    const int width = (int)sizeof full - 1;
    double done = fmin(fmax(bar->offset + bar->span * fraction, 0), 1);
    if (!bar->on_terminal) {
        int tenth = (int)(10 * done);
        if (bar->forced && tenth != bar->last_tenth && tenth < 10) {
            fprintf(stderr, "%s: %d%%\n", tool, 10 * tenth);
            bar->last_tenth = tenth;
        }
        return;
    }
    double now = seconds();
    if ((now - bar->started < 1 && !bar->forced) || now - bar->last_drawn < 0.1)
        return;
    fprintf(stderr, "\r%s: [%-*.*s] %3d%% %.0f s", tool, width, (int)(done * width), full,
            (int)(100 * done), now - bar->started);
    bar->last_drawn = now;
    bar->visible = true;
}

void cli_progress_clear(cli_progress *bar)
{
    if (bar->visible)
        fputs("\r\033[K", stderr);
    bar->visible = false;
}

void cli_progress_finish(cli_progress *bar, const char *tool, bool completed)
{
    cli_progress_clear(bar);
    if (completed && bar->forced && !bar->on_terminal)
        fprintf(stderr, "%s: 100%%\n", tool);
}
