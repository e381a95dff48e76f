/* Numbers to and from text against the C library's strtod and snprintf. */
#include <float.h>
#include <stdio.h>

#include "core/number.h"
#include "support/check.h"
#include "support/sample.h"

static const double edges[] = {1,
                               0.5,
                               1.5,
                               2.5,
                               0.125,
                               0.375,
                               9.5,
                               99.5,
                               0.15,
                               0.25,
                               0.35,
                               1e-5,
                               9.9999999995,
                               9.9999999994999,
                               0.000099999999995,
                               999999.5,
                               9999999999.5,
                               123456789012345678.0,
                               0x1p53,
                               0x1p63,
                               0x1p64,
                               1e23,
                               DBL_MAX,
                               DBL_MIN,
                               DBL_TRUE_MIN,
                               DBL_EPSILON};

static void check_format(double value, int digits)
{
    char got[SPAT_NUMBER_SIZE], expected[SPAT_NUMBER_SIZE];
    *spat_format_number(got, value, digits) = 0;
    snprintf(expected, sizeof expected, "%.*g", digits, value == 0 ? 0 : value);
    if (strcmp(got, expected) != 0)
        fail_msg("%a to %d digits is %s; expected %s", value, digits, got, expected);
}

static void check_format_around(double value, int digits)
{
    check_format(value, digits);
    check_format(-nextafter(value, 0), digits);
    check_format(nextafter(value, DBL_MAX), digits);
}

static double draw_finite(uint64_t *seed)
{
    uint64_t bits = draw_bits(seed);
    double value;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) ? value : 0;
}

static void formats_edges(void **state)
{
    (void)state;
    for (int digits = 1; digits <= 17; digits++) {
        check_format(-0.0, digits);
        for (size_t i = 0; i < COUNT(edges); i++)
            check_format_around(edges[i], digits);
        for (int power = -323; power <= 308; power++)
            check_format_around(pow(10, power), digits);
    }
}

static void formats_random_values(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 200000; i++) {
        double scale = pow(10, (double)draw_below(&seed, 50) - 25);
        check_format(i % 10 ? (draw_uniform(&seed) - 0.5) * scale : draw_finite(&seed), 1 + i % 17);
    }
}

static char *put_digits(char *out, size_t n, uint64_t *seed)
{
    while (n-- > 0)
        *out++ = (char)('0' + draw_below(seed, 10));
    *out = 0;
    return out;
}

/* A 5 just past the last digit kept leaves the rounding to the double's last bits. */
static void formats_ties(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 40000; i++) {
        int digits = 1 + i % 17;
        char text[64] = {(char)('1' + draw_below(&seed, 9)), '.'};
        snprintf(put_digits(text + 2, (size_t)digits - 1, &seed), 16, "5e%d",
                 (int)draw_below(&seed, 40) - 15);
        check_format_around(strtod(text, NULL), digits);
    }
}

static void check_spelling(const char *text, char mark, double expected)
{
    double got = NAN;
    if (!spat_parse_number(text, mark, &got) || got != expected ||
        signbit(got) != signbit(expected))
        fail_msg("'%s' gives %a; expected %a", text, got, expected);
}

/* Also with a decimal comma and Fortran's exponent. */
static void check_parse(const char *text)
{
    double expected = strtod(text, NULL);
    check_spelling(text, '.', expected);
    char respelled[128] = "";
    for (size_t i = 0; text[i]; i++)
        respelled[i] = (char)(text[i] == '.' ? ',' : text[i] - (text[i] == 'e' || text[i] == 'E'));
    check_spelling(respelled, ',', expected);
}

static void parses_edges(void **state)
{
    (void)state;
    static const char *const texts[] = {"0",
                                        "-0",
                                        "+1",
                                        ".5",
                                        "5.",
                                        "-.5E+1",
                                        "007",
                                        "0e999",
                                        "1e22",
                                        "1e23",
                                        "1e-22",
                                        "1e-23",
                                        "9007199254740992",
                                        "9007199254740993",
                                        "9007199254740993.0000000000000000000000001",
                                        "9007199254740995",
                                        "18446744073709551615",
                                        "18446744073709551616",
                                        "9.9999999995",
                                        "4.9e-324",
                                        "2.4703282292062327e-324",
                                        "2.4703282292062328e-324",
                                        "2.2250738585072011e-308",
                                        "1.7976931348623157e308",
                                        "1.7976931348623159e308",
                                        "1e-400",
                                        "-1e400",
                                        "1e99999999999999999999",
                                        "1e-99999999999999999999",
                                        "1e4294967297",
                                        "0.00000000000000000000000000000000000001e38",
                                        "1.00000000000000011102230246251565404236316680908203125",
                                        "1.00000000000000011102230246251565404236316680908203126"};
    for (size_t i = 0; i < COUNT(texts); i++)
        check_parse(texts[i]);
    for (int power = -330; power <= 310; power++) {
        char text[16];
        snprintf(text, sizeof text, "1e%d", power);
        check_parse(text);
    }
}

static void parses_random_digits(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < 150000; i++) {
        char text[64] = {i % 2 ? '-' : '+'};
        size_t digits = 1 + draw_below(&seed, 25), whole = draw_below(&seed, digits + 1);
        char *end = put_digits(text + 1, whole, &seed);
        *end++ = '.';
        end = put_digits(end, digits - whole, &seed);
        int span = i % 3 == 1 ? 30 : 330;
        if (i % 3)
            snprintf(end, 16, "e%+d", (int)draw_below(&seed, 2 * (size_t)span) - span);
        check_parse(text);
    }
}

/* These fall as close to halfway between two doubles as 17 to 25 digits allow. */
static void parses_near_ties(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int i = 0; i < 50000; i++) {
        double low = ldexp(1 + draw_uniform(&seed), (int)draw_below(&seed, 140) - 60);
        char text[64];
        snprintf(text, sizeof text, "%.*Le", 16 + i % 9,
                 ((long double)low + nextafter(low, DBL_MAX)) / 2);
        check_parse(text);
    }
}

static void refuses_malformed_text(void **state)
{
    (void)state;
    static const char *const texts[] = {"",    "-",   "+",     ".",     "-.",    "e5",  ".e5",
                                        "1e",  "1e+", "1D",    "12x",   "1.2.3", "1,5", "--1",
                                        "+-1", "1 2", "1e5.0", "1e2e3", "0x10",  "nan", "inf"};
    double value;
    for (size_t i = 0; i < COUNT(texts); i++)
        if (spat_parse_number(texts[i], '.', &value))
            fail_msg("'%s' was read as %g", texts[i], value);
    assert_false(spat_parse_number("1.5", ',', &value));
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_edges),         cmocka_unit_test(formats_random_values),
        cmocka_unit_test(formats_ties),          cmocka_unit_test(parses_edges),
        cmocka_unit_test(parses_random_digits),  cmocka_unit_test(parses_near_ties),
        cmocka_unit_test(refuses_malformed_text)};
    return cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
