#include "remarks.h"

#include <ctype.h>

#include "core/random.h"
#include "core/report.h"

/* Messages that differ only in their numbers are of one kind. A digit after a letter is in a name.
 */
static uint64_t kind_of(const char *message)
{
    uint64_t kind = 0;
    bool in_word = false;
    for (const unsigned char *at = (const unsigned char *)message; *at; at++) {
        in_word = isalpha(*at) || (in_word && isdigit(*at));
        kind = in_word ? spat_mix(kind + *at) : kind;
    }
    return kind;
}

bool cli_remark_repeats(cli_remarks *r, const char *warning)
{
    if (!r->column || !r->is_brief)
        return false;
    uint64_t kind = kind_of(warning);
    for (size_t i = 0; i < r->n; i++)
        if (r->seen[i].kind == kind) {
            r->seen[i].repeats++;
            return true;
        }
    if (r->n < CLI_MAX_REMARKS) {
        r->seen[r->n].kind = kind;
        spat_append(r->seen[r->n++].start, sizeof r->seen->start, "%s %s: %.48s", r->column,
                    r->group, warning);
    }
    return false;
}
