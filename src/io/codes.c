#include "io/codes.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"

#define HUGE_CODE 1e20

static bool is_usual_code(double x)
{
    static const double codes[] = {-999,    -999.25, -999.9, -999.99, -9999,
                                   -9999.9, -32768,  -99999, -999999};
    for (size_t i = 0; x <= codes[0] && i < sizeof codes / sizeof *codes; i++)
        if (x == codes[i])
            return true;
    return fabs(x) >= HUGE_CODE && fabs(x) <= SPAT_MAX_MAGNITUDE; /* a larger one is refused */
}

static void advise(char *advice, size_t size, double code)
{
    char option[SPAT_NUMBER_SIZE + 8] = "";
    double read_back = NAN;
    for (int digits = 7; digits <= 17 && read_back != code; digits += 2) {
        *spat_format_number(option, code, digits) = '\0';
        spat_parse_number(option, '.', &read_back);
    }
    spat_append(option, sizeof option, " ");
    if (!strstr(advice, option))
        spat_append(advice, size, "--na %s", option);
}

void spat_warn_of_codes(const spat_points *pts, const double *numbers, size_t stride,
                        const char *column, const spat_context *ctx)
{
    /* A code stands apart: a depth of -999 among others near it is a measurement. */
    size_t ordinary = 0, low = 0, count = 0, first = 0;
    for (size_t i = 0; i < pts->n; i++) {
        bool is_code = is_usual_code(numbers[i * stride]);
        ordinary += !is_code;
        low += !is_code && numbers[i * stride] < -900;
    }
    char advice[200] = "";
    for (size_t i = 0; ordinary > 0 && ordinary < pts->n && i < pts->n; i++) {
        double x = numbers[i * stride];
        if (!is_usual_code(x) || (low && fabs(x) < HUGE_CODE))
            continue;
        first = count++ ? first : i;
        if (strlen(advice) < sizeof advice / 2 && (i == first || x != numbers[first * stride]))
            advise(advice, sizeof advice, x);
    }
    if (count)
        spat_note(ctx, SPAT_WARNING,
                  "%s:%zu: %g in column %s looks like a code for a missing value (%zu in all), but "
                  "is used as a number; give %sif it is one",
                  pts->source, pts->line[first], numbers[first * stride], column, count, advice);
}

void spat_warn_of_total(const spat_table *table, size_t row, const spat_context *ctx)
{
    static const char *const labels[] = {"total", "totals", "grand total",
                                         "sum",   "mean",   "average"};
    for (size_t column = 0; column < spat_table_width(table); column++) {
        const char *text =
            spat_table_is_numeric(table, column) ? "" : spat_table_text(table, row, column);
        for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
            if (strcasecmp(text, labels[i]) == 0)
                spat_note(ctx, SPAT_WARNING,
                          "%s:%zu: the row '%s' is used as a datum; remove it if it is a summary",
                          spat_table_source(table), spat_table_line(table, row), text);
    }
}
