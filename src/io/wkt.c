#include "io/wkt.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"

#define BLANKS " \t\n"
#define EMPTY "EMPTY" /* may stand for a part */

size_t spat_rings_vertices(const spat_rings *r)
{
    return r->x.size / sizeof(double);
}

size_t spat_rings_last_start(const spat_rings *r)
{
    size_t start = 0;
    if (r->ends.size)
        memcpy(&start, r->ends.data + r->ends.size - sizeof start, sizeof start);
    return start;
}

void spat_rings_add_vertex(spat_rings *r, double x, double y)
{
    r->failed |=
        !spat_buffer_append(&r->x, &x, sizeof x) || !spat_buffer_append(&r->y, &y, sizeof y);
}

void spat_rings_end(spat_rings *r)
{
    size_t end = spat_rings_vertices(r);
    if (end > spat_rings_last_start(r))
        r->failed |= !spat_buffer_append(&r->ends, &end, sizeof end);
}

/* Reads "(x y, x y, ...)" or a bracketed list of such. Returns what follows, or where it fails. */
static bool scan_brackets(const char **at, int depth, spat_rings *r)
{
    if (**at != '(' || depth == 0)
        return false;
    do {
        *at += 1 + strspn(*at + 1, BLANKS);
        if (depth > 1 && strncasecmp(*at, EMPTY, strlen(EMPTY)) == 0) {
            *at += strlen(EMPTY) + strspn(*at + strlen(EMPTY), BLANKS);
            continue;
        }
        if (depth > 1) {
            if (!scan_brackets(at, depth - 1, r))
                return false;
            continue;
        }
        double numbers[4];
        int n = 0;
        for (const char *end; n < 4 && (end = spat_scan_number(*at, '.', &numbers[n])); n++)
            *at = end + strspn(end, BLANKS);
        if (n < 2)
            return false;
        spat_rings_add_vertex(r, numbers[0], numbers[1]); /* a height or a measure may follow */
    } while (**at == ',');
    if (**at != ')')
        return false;
    spat_rings_end(r);
    *at += 1 + strspn(*at + 1, BLANKS);
    return true;
}

/* The first geometry outside a comment, or NULL. *open is where its brackets start. */
static const char *find_geometry(const char *text, const char *at, const char **open)
{
    for (; (at = strcasestr(at, "POLYGON")) != NULL; at++) {
        *open = at + strlen("POLYGON");
        *open += strspn(*open, BLANKS "ZMzm");
        const char *line = memrchr(text, '\n', (size_t)(at - text));
        if (**open == '(' && *(line ? line + 1 : text) != '#')
            return at;
    }
    return NULL;
}

spat_status spat_wkt_read(const char *text, const char *source, size_t line, spat_rings *r,
                          spat_error *err)
{
    const char *at = text, *word;
    while ((word = find_geometry(text, at, &at)) != NULL) {
        bool multi = word - text >= 5 && strncasecmp(word - 5, "MULTI", 5) == 0;
        if (scan_brackets(&at, multi ? 3 : 2, r))
            continue;
        for (const char *c = text; c < at && c[1]; c++)
            line += *c == '\n';
        return spat_fail(err, SPAT_EINVAL, "%s:%zu: the WKT polygon is malformed at '%.*s'", source,
                         line, (int)spat_min(strcspn(at, "\n"), 30), at);
    }
    return SPAT_OK;
}

bool spat_wkt_has_polygon(const char *text)
{
    const char *open;
    return find_geometry(text, text, &open) != NULL;
}

spat_status spat_rings_finish(spat_rings *r, spat_status st, const char *where, spat_window **out,
                              spat_error *err)
{
    if (st == SPAT_OK && r->failed)
        st = spat_no_memory(err);
    if (st == SPAT_OK &&
        (st = spat_window_polygon((void *)r->x.data, (void *)r->y.data, (void *)r->ends.data,
                                  r->ends.size / sizeof(size_t), out, err)) != SPAT_OK)
        spat_error_prefix(err, "%s", where);
    free(r->x.data);
    free(r->y.data);
    free(r->ends.data);
    return st;
}
