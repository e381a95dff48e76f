/* The input of a tool for point patterns: a window, and a pattern for each group of the table. */
#ifndef CLI_PATTERNS_H
#define CLI_PATTERNS_H

#include "groups.h"
#include "window.h"

typedef struct {
    cli_window window;
    spat_patterns_opts split;
    const char *by, *types, *cross;
    bool keeps_going;

    spat_dataset *data;
    spat_patterns patterns;
    const char *group_column; /* NULL if there are no groups */
    size_t group;             /* the one in hand */
} cli_patterns;

extern const cli_option cli_group_options[], cli_type_options[];

/* clang-format off */
#define CLI_PATTERN_GROUPS(p)                                                                   \
    {"Window (by default the bounding box, with a warning)", cli_window_options, &(p)->window}, \
    {NULL, cli_outside_options, &(p)->split.drop_outside}
/* clang-format on */

/* Reads FILE, with no value unless c->columns names one, and the window unless that is set already.
 * Release them whatever happens. */
spat_status cli_patterns_read(cli *c, cli_patterns *patterns);
void cli_patterns_release(cli_patterns *patterns);

/* As cli_groups_each(). */
typedef spat_status (*cli_pattern_work)(cli *c, const spat_pattern *pattern, void *args);
spat_status cli_patterns_each(cli *c, cli_patterns *patterns, bool dealt, cli_pattern_work work,
                              void *args);

/* Random work on the group in hand takes streams from this one on. They are apart from the other
 * groups', and from those of a simpp that was given the same seed. */
uint64_t cli_group_stream(const cli_patterns *patterns);

#endif
