#include "io/fields.h"

#include <string.h>
#include <strings.h>

#include "core/number.h"

bool spat_line_is_void(const char *line)
{
    if (*line >= '0' && *line <= '9')
        return false;
    const char *first = line + strspn(line, " \t");
    if (*first == '#') /* but a spreadsheet's #N/A or #REF! is a cell */
        return strncmp(first, "#N/A", 4) != 0 &&
               first[1 + strspn(first + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")] != '!';
    size_t separators = strspn(line, " \t,;|\""), quotes = 0;
    for (size_t i = 0; i < separators; i++)
        quotes += line[i] == '"';
    return quotes % 2 == 0 && (line[separators] == '\n' || line[separators] == '\0');
}

static bool opens_field(const char *record, const char *quote, char delimiter)
{
    const char *c = quote;
    while (c > record && (c[-1] == ' ' || (c[-1] == '\t' && delimiter != '\t')))
        c--;
    if (c == record)
        return true;
    if (delimiter == ' ')
        return c < quote;
    return delimiter ? c[-1] == delimiter : c < quote || strchr(",;|", c[-1]) != NULL;
}

char *spat_record_end(char *record, char delimiter, size_t *newlines)
{
    bool quoted = false;
    *newlines = 0;
    for (char *c = record; (c = strpbrk(c, "\"\n")) != NULL; c++) {
        if (*c == '\n') {
            ++*newlines;
            if (!quoted)
                return c;
        } else if (quoted && c[1] == '"') {
            c++;
        } else {
            quoted = !quoted && opens_field(record, c, delimiter);
        }
    }
    return NULL;
}

/* The length of the blank at c: a space, a no-break space, or a tab that is no delimiter. */
static size_t blank_at(const char *c, char delimiter)
{
    if (*c == ' ' || (*c == '\t' && delimiter != '\t'))
        return 1;
    return c[0] == '\xc2' && c[1] == '\xa0' ? 2 : 0;
}

static char *skip_blanks(char *c, char delimiter)
{
    for (size_t length; (length = blank_at(c, delimiter)) > 0;)
        c += length;
    return c;
}

static char *trim_end(const char *start, char *end, char delimiter)
{
    for (;;) {
        if (end > start && blank_at(end - 1, delimiter) == 1)
            end--;
        else if (end > start + 1 && blank_at(end - 2, delimiter) == 2)
            end -= 2;
        else
            return end;
    }
}

static char *field_end(char *c, char delimiter)
{
    return delimiter == ' ' ? c + strcspn(c, " \t") : strchrnul(c, delimiter);
}

/* Moves a quoted field's text over its opening quote. Returns the end of that text, and leaves
 * *cursor at the delimiter. */
static char *unquote(char **cursor, char delimiter)
{
    char *to = *cursor, *from = to + 1;
    for (; *from && (*from != '"' || from[1] == '"'); from++) {
        from += *from == '"';
        *to++ = *from;
    }
    from += *from == '"';
    *cursor = field_end(from, delimiter);
    for (const char *end = trim_end(from, *cursor, delimiter); from < end;)
        *to++ = *from++;
    return to;
}

spat_field_count spat_split_fields(char *record, char delimiter, char **cells, size_t most)
{
    spat_field_count count = {0, 0};
    for (char *c = record;; c++) {
        char *cell = c = skip_blanks(c, delimiter), *end;
        if (delimiter == ' ' && (!*c || (*c == '#' && (c[1] == ' ' || !c[1]))))
            return count;
        if (*c == '"') {
            end = unquote(&c, delimiter);
        } else {
            c = field_end(c, delimiter);
            end = trim_end(cell, c, delimiter);
        }
        bool last = !*c;
        *end = '\0';
        if (count.total < most)
            cells[count.total] = cell;
        count.total++;
        if (*cell)
            count.used = count.total;
        if (last)
            return count;
    }
}

bool spat_cell_is_missing(const char *cell)
{
    static const char *const marks[] = {"", "NA", "NaN", "-NaN", "N/A", "#N/A", "NULL"};
    if (*cell >= '0' && *cell <= '9')
        return false;
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (strcasecmp(cell, marks[i]) == 0)
            return true;
    return false;
}

bool spat_cell_number(const char *cell, char decimal_mark, double *value)
{
    const char *end = spat_scan_number(cell, decimal_mark, value);
    if (!end) { /* blanks may have been inside the quotes */
        cell += strspn(cell, " ");
        bool minus = strncmp(cell, "\xe2\x88\x92", 3) == 0 && cell[3] != '-' && cell[3] != '+';
        end = spat_scan_number(minus ? cell + 3 : cell, decimal_mark, value);
        if (end && minus)
            *value = -*value;
    }
    return end && (!*end || !end[strspn(end, " ")]);
}
