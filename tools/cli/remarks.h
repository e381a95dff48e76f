/* The warnings of a job with many groups. Each kind is shown once, for the first group that has it,
 * and its repeats are counted. */
#ifndef CLI_REMARKS_H
#define CLI_REMARKS_H

#include "cli.h"

#define CLI_MAX_REMARKS 64

typedef struct {
    spat_context ctx;           /* to give to the library */
    const char *column, *group; /* of the group in hand; set them as the job goes */
    const spat_context *outer;
    size_t n;
    struct {
        uint64_t kind;
        size_t repeats;
        char start[100];
    } seen[CLI_MAX_REMARKS];
} cli_remarks;

void cli_remarks_begin(cli_remarks *remarks, const cli *c);
void cli_remarks_end(const cli_remarks *remarks);

#endif
