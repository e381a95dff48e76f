#include "model/expression.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

bool spat_word_is(spat_word word, const char *text)
{
    return strlen(text) == (size_t)word.length && strncasecmp(word.text, text, strlen(text)) == 0;
}

static const char *after_blanks(const char *c)
{
    return c + strspn(c, " \t\r\n");
}

static bool take(const char **cursor, char symbol)
{
    if (**cursor != symbol)
        return false;
    *cursor = after_blanks(*cursor + 1);
    return true;
}

static spat_word take_name(const char **cursor)
{
    size_t length = strspn(*cursor, LETTERS) ? strspn(*cursor, LETTERS "0123456789_") : 0;
    spat_word name = {*cursor, (int)length};
    *cursor = after_blanks(*cursor + length);
    return name;
}

static spat_status expected(const char *what, const char *cursor, spat_error *err)
{
    if (!*cursor)
        return spat_fail(err, SPAT_EOPTION, "the model ends where it needs %s", what);
    return spat_fail(err, SPAT_EOPTION, "the model needs %s at '%.40s'", what, cursor);
}

static spat_status take_argument(const char **cursor, spat_argument *argument, spat_error *err)
{
    const char *start = *cursor;
    argument->name = take_name(cursor);
    if (argument->name.length && !take(cursor, '='))
        return expected("a number or NAME=NUMBER", start, err);
    argument->free = take(cursor, '?');
    argument->value = NAN;
    const char *end = spat_scan_number(*cursor, '.', &argument->value);
    if (end)
        *cursor = after_blanks(end);
    return end || argument->free ? SPAT_OK : expected("a number", *cursor, err);
}

static spat_status take_term(const char **cursor, spat_term *term, spat_error *err)
{
    term->name = take_name(cursor);
    term->narguments = 0;
    if (!term->name.length)
        return expected("a name, as in nug(0.1)+exp(1,100),", *cursor, err);
    if (!take(cursor, '(') || take(cursor, ')'))
        return SPAT_OK;
    do {
        if (term->narguments == SPAT_MAX_ARGUMENTS)
            return expected("')'", *cursor, err);
        spat_status st = take_argument(cursor, &term->arguments[term->narguments++], err);
        if (st != SPAT_OK)
            return st;
    } while (take(cursor, ','));
    return take(cursor, ')') ? SPAT_OK : expected("',' or ')'", *cursor, err);
}

spat_status spat_expression_parse(const char *text, spat_term *terms, size_t most, size_t *nterms,
                                  spat_error *err)
{
    const char *cursor = after_blanks(text);
    bool is_factor = false;
    *nterms = 0;
    do {
        if (*nterms == most)
            return spat_fail(err, SPAT_EOPTION, "a model may have at most %zu terms", most);
        spat_term *term = &terms[(*nterms)++];
        term->is_factor = is_factor;
        spat_status st = take_term(&cursor, term, err);
        if (st != SPAT_OK)
            return st;
        is_factor = take(&cursor, '*');
    } while (is_factor || take(&cursor, '+'));
    return *cursor ? expected("'+' or '*'", cursor, err) : SPAT_OK;
}
