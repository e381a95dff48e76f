/* Numbers to and from text: correctly rounded, in any locale, and mostly without strtod or printf.
 */
#ifndef SPAT_CORE_NUMBER_H
#define SPAT_CORE_NUMBER_H

#include <stdbool.h>

#define SPAT_NUMBER_SIZE 48 /* room that spat_format_number() may write on */

/* Reads a decimal number, whose exponent may be marked E or D, from the start of text. Returns what
 * follows it, or NULL if there is none. Too large a number gives an infinity. */
const char *spat_scan_number(const char *text, char decimal_mark, double *value);

/* Whether the whole text is one number. */
bool spat_parse_number(const char *text, char decimal_mark, double *value);

/* Writes a finite value as "%.*g" would, but -0 as 0 and with no terminator. Returns the end. */
char *spat_format_number(char *out, double value, int digits);

/* Ten to a power from 0 to SPAT_EXACT_POWER, which a double holds exactly. */
#define SPAT_EXACT_POWER 22
extern const double spat_power_of_ten[SPAT_EXACT_POWER + 1];

#endif
