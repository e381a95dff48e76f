/* The stem-and-leaf display. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "spatial/explore.h"

enum { STEM_SIZE = 24 };

typedef struct {
    int exponent;    /* a leaf counts units of ten to this power */
    long long width; /* a line holds 2, 5 or 10 digits */
} scale;

static scale scale_for(const double *sorted, size_t n)
{
    double size = fmax(fabs(sorted[0]), fabs(sorted[n - 1])), range = sorted[n - 1] - sorted[0];
    double least = fmax(range > 0 ? range / (10 * log10((double)n)) : size / 10, 1e-12 * size);
    least = size > 0 ? fmax(least, 1e-290) : 1;
    int exponent = (int)ceil(log10(least)) - 1;
    double digits = least / pow(10, exponent);
    return (scale){exponent, digits <= 2 ? 2 : digits <= 5 ? 5 : 10};
}

static double shifted(double value, int exponent)
{
    return exponent < 0 ? value / pow(10, -exponent) : value * pow(10, exponent);
}

static long long in_leaves(const scale *s, double value)
{
    return llrint(shifted(value, -s->exponent));
}

/* Lines below zero mirror those above, so that -0| is line -1. */
static long long line_of(const scale *s, double value)
{
    long long leaves = in_leaves(s, value);
    return leaves < 0 ? -1 - -leaves / s->width : leaves / s->width;
}

/* Takes the line's values from the start of `values`, and returns the end of its text. */
static char *write_line(const scale *s, long long line, const double *values, size_t n, char *text,
                        spat_stem *stem)
{
    long long inner = (line < 0 ? -1 - line : line) * s->width, outer = inner + s->width - 1;
    stem->low = shifted((double)(line < 0 ? -outer : inner), s->exponent);
    stem->high = shifted((double)(line < 0 ? -(inner ? inner : 1) : outer), s->exponent);
    stem->text = text;
    text += snprintf(text, STEM_SIZE, "%s%lld|", line < 0 ? "-" : "", inner / 10);
    size_t count = 0;
    for (; count < n && line_of(s, values[count]) == line; count++)
        *text++ = (char)('0' + llabs(in_leaves(s, values[count])) % 10);
    stem->n = (double)count;
    *text = '\0';
    return text + 1;
}

spat_status spat_stems_compute(const spat_points *pts, spat_stems *out, spat_error *err)
{
    *out = (spat_stems){0};
    spat_status st = spat_points_check(pts, err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    size_t n = pts->n;
    double *sorted = SPAT_RAW(&pool, n, double);
    if (sorted) {
        spat_sort_doubles(memcpy(sorted, pts->value, n * sizeof *sorted), n);
        const scale s = scale_for(sorted, n);
        long long first = line_of(&s, sorted[0]);
        out->n = (size_t)(line_of(&s, sorted[n - 1]) - first + 1);
        out->of = SPAT_RAW(&pool, out->n, spat_stem);
        char *text = SPAT_RAW(&pool, n + out->n * STEM_SIZE, char);
        for (size_t i = 0, done = 0; !pool.failed && i < out->n; done += (size_t)out->of[i++].n)
            text = write_line(&s, first + (long long)i, sorted + done, n - done, text, &out->of[i]);
    }
    return (out->storage = spat_pool_detach(&pool)) ? SPAT_OK : spat_no_memory(err);
}
