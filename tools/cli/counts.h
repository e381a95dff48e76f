/* Quadrat counts that are given in a table, in place of a map. */
#ifndef CLI_COUNTS_H
#define CLI_COUNTS_H

#include "patterns.h"

typedef struct {
    const char *frequencies, *areas;
    bool are_placed; /* the rows' coordinates are wanted */
} cli_counts;

extern const cli_option cli_count_options[];

/* As cli_patterns_read(), with no window. The points of each group are the rows that one of the
 * spat_quadrats_from functions takes. */
spat_status cli_counts_read(cli *c, const cli_counts *counts, cli_patterns *in);

#endif
