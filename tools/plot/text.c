#include "text.h"

#include <stdbool.h>
#include <string.h>

enum { REPLACEMENT = 0xfffd };

static const uint32_t least_with_trail[] = {0, 0x80, 0x800, 0x10000};

uint32_t plot_next_letter(const char **text)
{
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    uint32_t letter = bytes[0];
    if (letter >= 0x80) {
        int trail = letter >= 0xf0 ? 3 : letter >= 0xe0 ? 2 : 1;
        if (letter < 0xc0 || letter > 0xf4)
            return REPLACEMENT;
        letter &= 0x3fU >> trail;
        for (int i = 1; i <= trail; i++) {
            if ((bytes[i] & 0xc0) != 0x80)
                return REPLACEMENT;
            letter = letter << 6 | (bytes[i] & 0x3fU);
        }
        *text += trail;
        bool is_surrogate = letter >= 0xd800 && letter <= 0xdfff;
        bool is_barred_from_xml = (letter & 0xfffe) == 0xfffe;
        if (letter < least_with_trail[trail] || letter > 0x10ffff || is_surrogate ||
            is_barred_from_xml)
            return REPLACEMENT;
    }
    bool is_control = letter < ' ' || (letter >= 0x7f && letter < 0xa0);
    return is_control || letter == 0x2028 || letter == 0x2029 ? ' ' : letter;
}

void plot_put_letter(FILE *out, uint32_t letter)
{
    static const uint32_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    int trail = 3;
    while (trail > 0 && letter < least_with_trail[trail])
        trail--;
    putc((int)(leads[trail] | letter >> 6 * trail), out);
    while (trail-- > 0)
        putc((int)(0x80 | (letter >> 6 * trail & 0x3f)), out);
}

size_t plot_text_length(const char *text)
{
    size_t length = 0;
    for (; text && *text; length++)
        plot_next_letter(&text);
    return length;
}

void plot_put_text(FILE *out, const char *text)
{
    while (*text)
        plot_put_letter(out, plot_next_letter(&text));
}

/* gnuplot expands macros and runs backquotes before it reads a line, and its passes disagree on
 * where a string with escaped quotes ends. So none of these characters is written as itself. An
 * octal escape that starts with 0 has four digits. */
void plot_put_quoted(FILE *out, const char *text)
{
    putc('"', out);
    while (*text) {
        uint32_t letter = plot_next_letter(&text);
        if (letter < 0x80 && strchr("\"'`@\\", (int)letter))
            fprintf(out, letter < 0100 ? "\\%04o" : "\\%03o", letter);
        else
            plot_put_letter(out, letter);
    }
    putc('"', out);
}
