#include "remarks.h"

#include <ctype.h>

#include "core/random.h"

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

static void on_note(void *user, spat_level level, const char *message)
{
    cli_remarks *r = user;
    if (!r->column) {
        spat_note(r->outer, level, "%s", message);
        return;
    }
    uint64_t kind = kind_of(message);
    for (size_t i = 0; level == SPAT_WARNING && i < r->n; i++)
        if (r->seen[i].kind == kind) {
            r->seen[i].repeats++;
            return;
        }
    spat_note(r->outer, level, "%s %s: %s", r->column, r->group, message);
    if (level == SPAT_WARNING && r->n < CLI_MAX_REMARKS) {
        r->seen[r->n].kind = kind;
        spat_append(r->seen[r->n].start, sizeof r->seen->start, "%s %s: %.48s", r->column, r->group,
                    message);
        r->n++;
    }
}

static void on_progress(void *user, double fraction)
{
    const cli_remarks *r = user;
    spat_progress(r->outer, fraction, 1);
}

void cli_remarks_begin(cli_remarks *r, const cli *c)
{
    *r = (cli_remarks){{c->ctx.threads, c->ctx.isa, on_note, on_progress, .user = r},
                       .outer = &c->ctx};
}

void cli_remarks_end(const cli_remarks *r)
{
    for (size_t i = 0; i < r->n; i++)
        if (r->seen[i].repeats)
            spat_note(r->outer, SPAT_WARNING, "%zu more group%s had a warning like '%s...'",
                      r->seen[i].repeats, spat_plural(r->seen[i].repeats), r->seen[i].start);
}
