#include "core/number.h"

#include <endian.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const double spat_power_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* strtod is given the digits with no decimal mark, so the locale cannot matter. */
static double convert_slowly(const char *digits, const char *end, long exponent)
{
    enum { DECISIVE = 780 }; /* later digits matter only in being zero or not */
    char text[DECISIVE + 32] = "0";
    size_t n = 1;
    bool dropped = false;
    for (const char *c = digits; c < end; c++) {
        if (!is_digit(*c) || (n == 1 && *c == '0'))
            continue;
        if (n < DECISIVE) {
            text[n++] = *c;
        } else {
            dropped |= *c != '0';
            exponent++;
        }
    }
    snprintf(text + n, sizeof text - n, "%de%ld", dropped, exponent - 1);
    return strtod(text, NULL);
}

/* False if the result might not be the nearest double. */
static bool convert_quickly(uint64_t mantissa, long exponent, double *value)
{
    if (labs(exponent) > SPAT_EXACT_POWER)
        return false;
    double high = (double)mantissa, power = spat_power_of_ten[labs(exponent)];
    *value = exponent < 0 ? high / power : high * power;
    if (mantissa <= UINT64_C(1) << 53) /* both were exact, so it was rounded only once */
        return true;
    double low = (double)(int64_t)(mantissa - (uint64_t)high);
    double rest = exponent < 0 ? (fma(-*value, power, high) + low) / power
                               : fma(high, power, -*value) + low * power;
    double inner = *value + rest * (1 - 1e-9), outer = *value + rest * (1 + 1e-9);
    *value = inner;
    return inner == outer;
}

static const char *scan_exponent(const char *c, long *exponent)
{
    if ((*c | 0x20) != 'e' && (*c | 0x20) != 'd')
        return c;
    const char *digit = c + 1 + (c[1] == '-' || c[1] == '+');
    if (!is_digit(*digit))
        return c;
    long size = 0;
    for (; is_digit(*digit); digit++)
        size = size < 100000000 ? 10 * size + (*digit - '0') : size;
    *exponent += c[1] == '-' ? -size : size;
    return digit;
}

const char *spat_scan_number(const char *text, char decimal_mark, double *value)
{
    const char *digits = text + (*text == '-' || *text == '+'), *c = digits;
    uint64_t mantissa = 0;
    for (; is_digit(*c); c++)
        mantissa = 10 * mantissa + (uint64_t)(*c - '0');
    long ndigits = c - digits, exponent = 0;
    if (*c == decimal_mark) {
        const char *fraction = ++c;
        for (; is_digit(*c); c++)
            mantissa = 10 * mantissa + (uint64_t)(*c - '0');
        exponent = fraction - c;
        ndigits -= exponent;
    }
    if (ndigits == 0)
        return NULL;
    const char *end = scan_exponent(c, &exponent);
    if (ndigits > 19 || !convert_quickly(mantissa, exponent, value))
        *value = convert_slowly(digits, c, exponent);
    if (*text == '-')
        *value = -*value;
    return end;
}

bool spat_parse_number(const char *text, char decimal_mark, double *value)
{
    const char *end = spat_scan_number(text, decimal_mark, value);
    return end && *end == '\0';
}

/* A positive number rounded to some digits: the first of them stands for 10^exponent. */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

static decimal round_slowly(double value, int ndigits)
{
    char text[SPAT_NUMBER_SIZE];
    snprintf(text, sizeof text, "%.*e", ndigits - 1, value);
    decimal d = {0};
    const char *c = text;
    for (; *c != 'e'; c++)
        if (is_digit(*c))
            d.digits = 10 * d.digits + (uint64_t)(*c - '0');
    d.exponent = (int)strtol(c + 1, NULL, 10);
    return d;
}

static decimal round_to_digits(double value, int ndigits)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    /* floor(log10(2) * binary exponent), which is right or one too low */
    int exponent = ((((int)(bits >> 52) - 1023) * 315653 + (400 << 20)) >> 20) - 400;
    int shift = ndigits - 1 - exponent;
    if (ndigits > 15 || shift < 1 || shift > SPAT_EXACT_POWER)
        return round_slowly(value, ndigits);

    bool too_low = value * spat_power_of_ten[shift] >= spat_power_of_ten[ndigits];
    double scaled = value * spat_power_of_ten[shift - too_low];
    int64_t whole = (int64_t)scaled;
    double fraction = scaled - (double)whole;
    if (fraction == 0.5) /* rounding is monotonic, so only a tie can be on the wrong side */
        return round_slowly(value, ndigits);
    decimal d = {(uint64_t)whole + (fraction > 0.5), exponent + too_low};
    if ((double)(int64_t)d.digits == spat_power_of_ten[ndigits])
        d = (decimal){d.digits / 10, d.exponent + 1};
    return d;
}

/* The digits of a number below 10^8, one to a byte from the lowest. It is split into halves,
 * quarters and digits side by side in the one word. */
static inline uint64_t eight_digits(uint64_t number)
{
    uint64_t halves = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (halves * 10486 >> 20) & 0x7f0000007fU;
    uint64_t quarters = hundreds | (halves - 100 * hundreds) << 16;
    uint64_t tens = (quarters * 103 >> 10) & 0x000f000f000f000fU;
    return tens | (quarters - 10 * tens) << 8;
}

/* Writes a 17-digit number, and returns how many digits are left without its trailing zeros. */
static int spell_digits(char *out, uint64_t number)
{
    const uint64_t zeros = 0x3030303030303030U, unit = 100000000;
    uint64_t middle = eight_digits(number / unit % unit), last = eight_digits(number % unit);
    const uint64_t words[2] = {htole64(middle + zeros), htole64(last + zeros)};
    *out = (char)('0' + number / unit / unit);
    memcpy(out + 1, &words[0], 8);
    memcpy(out + 9, &words[1], 8);
    return last ? 17 - __builtin_clzll(last) / 8 : middle ? 9 - __builtin_clzll(middle) / 8 : 1;
}

static char *spell_exponent(char *out, int exponent)
{
    int size = abs(exponent);
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    if (size >= 100)
        *out++ = (char)('0' + size / 100);
    *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

char *spat_format_number(char *out, double value, int digits)
{
    if (value == 0) {
        *out = '0';
        return out + 1;
    }
    *out = '-';
    out += value < 0;

    decimal d = round_to_digits(fabs(value), digits);
    uint64_t padded = d.digits * (uint64_t)(int64_t)spat_power_of_ten[17 - digits];
    bool scientific = d.exponent < -4 || d.exponent >= digits;
    if (!scientific && d.exponent < 0) {
        memset(out, '0', 8);
        out[1] = '.';
        out += 1 - d.exponent;
        return out + spell_digits(out, padded);
    }
    int whole = scientific ? 1 : d.exponent + 1, kept = spell_digits(out + 1, padded);
    for (int i = 0; i < whole; i++) { /* carries the point to its place */
        out[i] = out[i + 1];
        out[i + 1] = '.';
    }
    out += kept > whole ? kept + 1 : whole;
    return scientific ? spell_exponent(out, d.exponent) : out;
}
