/* The warnings of a job with groups. Each names its group. With many groups, each kind is shown
 * once, and its repeats are counted. */
#ifndef CLI_REMARKS_H
#define CLI_REMARKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CLI_MAX_REMARKS 64

typedef struct {
    const char *column, *group; /* of the group in hand; NULL if there is none */
    bool is_brief;
    size_t n;
    struct {
        uint64_t kind;
        size_t repeats;
        char start[100];
    } seen[CLI_MAX_REMARKS];
} cli_remarks;

/* Counts the warning, and tells whether one of its kind was shown. */
bool cli_remark_repeats(cli_remarks *remarks, const char *warning);

#endif
