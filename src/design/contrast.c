/* Sums such as "trt2 - 1/2*trt3 - 0.5*trt4". */
#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "design/functions.h"

static const char *after_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

/* A number or a fraction, and its "*". Returns what follows, or the text itself if it has none. */
static const char *read_multiplier(const char *text, double *multiplier)
{
    double above, below = 1;
    const char *at = spat_scan_number(text, '.', &above);
    if (at && *(at = after_blanks(at)) == '/')
        at = spat_scan_number(after_blanks(at + 1), '.', &below);
    if (!at || *(at = after_blanks(at)) != '*' || !(fabs(above / below) < SPAT_MAX_MAGNITUDE))
        return text;
    *multiplier *= above / below;
    return after_blanks(at + 1);
}

/* A name may hold signs and blanks, so it is the longest that a sign or the end follows. Returns
 * how many functions have it. */
static size_t match_name(const char *text, const spat_functions *functions, size_t *which)
{
    size_t longest = 0, matches = 0;
    for (size_t k = 0; k < functions->n; k++) {
        size_t length = strlen(functions->names[k]);
        if (length < longest || strncmp(text, functions->names[k], length) != 0 ||
            !strchr("+-", *after_blanks(text + length)))
            continue;
        matches = length > longest ? 1 : matches + 1;
        longest = length;
        *which = k;
    }
    return matches;
}

/* Returns NULL, or where it is stuck. */
static const char *read_sum(const char *at, const spat_functions *functions, double *shares)
{
    memset(shares, 0, functions->n * sizeof *shares);
    do {
        at = after_blanks(at);
        double multiplier = *at == '-' ? -1 : 1;
        size_t which = 0;
        at = read_multiplier(after_blanks(at + (*at == '-' || *at == '+')), &multiplier);
        if (match_name(at, functions, &which) != 1)
            return at;
        shares[which] += multiplier;
        at = after_blanks(at + strlen(functions->names[which]));
    } while (*at);
    return NULL;
}

spat_status spat_contrast_parse(const char *text, const spat_functions *functions, double *shares,
                                size_t *name_length, spat_error *err)
{
    const char *stuck = read_sum(text, functions, shares), *equals = strchr(text, '=');
    *name_length = strlen(text);
    if (stuck && equals && equals > text) {
        stuck = read_sum(equals + 1, functions, shares);
        for (*name_length = (size_t)(equals - text); *name_length && text[*name_length - 1] == ' ';)
            --*name_length;
    }
    if (!stuck)
        return SPAT_OK;
    char known[300] = "";
    for (size_t k = 0; k < functions->n; k++)
        spat_append(known, sizeof known, "%s%s", k ? ", " : "", functions->names[k]);
    return spat_fail(err, SPAT_EOPTION,
                     "--contrast is a sum such as 'NAME=a-1/2*b', and '%.100s' does not start with "
                     "the name of one row; a factor's first level has a row only with --means. The "
                     "rows are %s",
                     stuck, known);
}
