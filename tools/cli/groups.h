/* A job that is done on each group of a table in turn. */
#ifndef CLI_GROUPS_H
#define CLI_GROUPS_H

#include "cli.h"

typedef struct {
    const char *column; /* NULL if the table is one group */
    size_t n;
    const char *(*name)(const void *owner, size_t group);
    const void *owner;
    /* A shard has some whole groups, and their rows go in the right place. Otherwise it has them
     * all, and `work` does its share of each. */
    bool are_dealt;
    bool keeps_going; /* past a group whose data cannot be used */
} cli_groups;

/* Meanwhile warnings and errors name the group. */
spat_status cli_groups_each(cli *c, const cli_groups *groups,
                            spat_status (*work)(cli *c, size_t group, void *args), void *args);

/* Sets a column for the name of the group in hand, if there are groups, and returns 1 or 0. */
size_t cli_group_column(const cli *c, spat_column *column);

#endif
