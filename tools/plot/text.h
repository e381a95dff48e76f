/* The user's text, which must stay text wherever it goes. */
#ifndef PLOT_TEXT_H
#define PLOT_TEXT_H

#include <stdint.h>
#include <stdio.h>

/* Takes the next character of UTF-8 text, which must have one. A control character comes back as
 * a blank, and a byte that is not UTF-8 as U+FFFD. */
uint32_t plot_next_letter(const char **text);
void plot_put_letter(FILE *out, uint32_t letter);

/* In characters; NULL has none. */
size_t plot_text_length(const char *text);

/* Writes it with nothing that could steer a terminal. */
void plot_put_text(FILE *out, const char *text);

/* Writes it as a string of gnuplot's, for a terminal that is set to noenhanced. */
void plot_put_quoted(FILE *out, const char *text);

#endif
