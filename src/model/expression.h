/* The grammar of model expressions, which knows no model:
 *
 *     expression = term {("+" | "*") term}
 *     term       = NAME ["(" [argument {"," argument}] ")"]
 *     argument   = [NAME "="] (NUMBER | "?" [NUMBER])
 */
#ifndef SPAT_MODEL_EXPRESSION_H
#define SPAT_MODEL_EXPRESSION_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/error.h"

#define SPAT_MAX_ARGUMENTS 12

/* A stretch of the expression's own text. */
typedef struct {
    const char *text;
    int length;
} spat_word;

typedef struct {
    spat_word name; /* empty if it goes by position */
    double value;   /* NaN for a bare "?" */
    bool free;
} spat_argument;

typedef struct {
    spat_word name;
    bool is_factor; /* it follows "*" */
    size_t narguments;
    spat_argument arguments[SPAT_MAX_ARGUMENTS];
} spat_term;

spat_status spat_expression_parse(const char *text, spat_term *terms, size_t most, size_t *nterms,
                                  spat_error *err);

/* In any case. */
bool spat_word_is(spat_word word, const char *text);

#endif
