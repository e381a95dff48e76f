/* The headers of ESRI ASCII grids and of Geo-EAS (GSLIB) files. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"
#include "io/layout.h"

#define BLANKS " \t"

enum { NCOLS, NROWS, XCORNER, YCORNER, XCENTRE, YCENTRE, CELLSIZE, DX, DY, NODATA, NKEYS };

static int esri_key(const char *word, size_t length)
{
    static const char *const keys[NKEYS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                            "xllcenter", "yllcenter",   "cellsize",  "dx",
                                            "dy",        "nodata_value"};
    int key = 0;
    while (key < NKEYS &&
           (strlen(keys[key]) != length || strncasecmp(keys[key], word, length) != 0))
        key++;
    return key;
}

/* Reads lines of KEY VALUE, and returns how many there are. */
static size_t read_keys(spat_layout *layout, const char *text, double values[NKEYS])
{
    for (size_t count = 0;; count++) {
        const char *word = text + layout->offset + strspn(text + layout->offset, BLANKS);
        size_t length = strcspn(word, BLANKS "\n");
        const char *value = word + length + strspn(word + length, BLANKS),
                   *newline = strchr(value, '\n');
        int key = esri_key(word, length);
        if (key == NKEYS || !newline)
            return count;
        if (memchr(value, ',', (size_t)(newline - value)))
            layout->decimal_mark = ',';
        const char *end = spat_scan_number(value, layout->decimal_mark, &values[key]);
        if (!end && count == 0) /* a column that happens to have such a name */
            return 0;
        if (!end || end + strspn(end, BLANKS) != newline)
            values[key] = NAN;
        layout->offset = (size_t)(newline + 1 - text);
        layout->line++;
    }
}

spat_status spat_layout_esri(spat_layout *layout, const char *text, const char *source,
                             spat_pool *pool, spat_error *err)
{
    static const char *const names[] = {"x", "y", "value"};
    double v[NKEYS];
    for (int key = 0; key < NKEYS; key++)
        v[key] = NAN;
    if (read_keys(layout, text, v) == 0)
        return SPAT_OK;

    layout->grid = (spat_grid){.dim = 2, .count = {1, 1, 1}};
    for (int d = 0; d < 2; d++) {
        double count = v[NCOLS + d], step = isnan(v[CELLSIZE]) ? v[DX + d] : v[CELLSIZE];
        double first = isnan(v[XCENTRE + d]) ? v[XCORNER + d] + step / 2 : v[XCENTRE + d];
        if (!(count >= 1 && count == floor(count) && v[NCOLS] * v[NROWS] <= SPAT_MAX_NODES &&
              step > 0 && step <= SPAT_MAX_MAGNITUDE && fabs(first) <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EINVAL,
                             "%s: an ESRI ASCII grid needs a usable ncols, nrows, xllcorner, "
                             "yllcorner and cellsize",
                             source);
        layout->grid.first[d] = first;
        layout->grid.step[d] = step;
        layout->grid.count[d] = (size_t)count;
    }
    layout->nodata = v[NODATA];
    layout->is_raster = layout->has_header = layout->has_rows = true;
    layout->width = 3;
    layout->names = SPAT_RAW(pool, 3, const char *);
    layout->numeric = SPAT_RAW(pool, 3, bool);
    if (pool->failed)
        return spat_no_memory(err);
    for (int c = 0; c < 3; c++) {
        layout->names[c] = names[c];
        layout->numeric[c] = true;
    }
    return SPAT_OK;
}

static const char *next_line(const char *line)
{
    line = line ? strchr(line, '\n') : NULL;
    return line ? line + 1 : NULL;
}

/* How many numbers the line holds; 0 if it holds anything else. */
static size_t count_numbers(const char *line)
{
    double value;
    for (size_t count = 0;; count++) {
        line += strspn(line, BLANKS ",;");
        if (*line == '\n')
            return count;
        if (!(line = spat_scan_number(line, '.', &value)))
            return 0;
    }
}

/* A title, the number of columns (which a grid's size may follow), and a line naming each. */
void spat_layout_geoeas(spat_layout *layout, const char *text, spat_pool *pool)
{
    const char *line = next_line(text + layout->offset);
    char *end = NULL;
    unsigned long width = line && *line != '\n' ? strtoul(line, &end, 10) : 0;
    if (width == 0 || width > SPAT_MAX_COLUMNS || !strchr(BLANKS "\n", *end))
        return;
    const char *first = line = next_line(line);
    for (size_t c = 0; c < width; c++, line = next_line(line)) {
        if (!next_line(line) || count_numbers(line) > 0 || spat_line_is_void(line))
            return;
        const char *name = line + strspn(line, BLANKS);
        char word[8] = "";
        spat_append(word, sizeof word, "%.*s", (int)strcspn(name, BLANKS "\n"), name);
        if (spat_looks_numeric(word) || strcmp(word, "NA") == 0 || strcmp(word, "NaN") == 0)
            return; /* a row of data */
    }
    if (!(layout->names = SPAT_RAW(pool, width, const char *)))
        return;
    for (size_t c = 0; c < width; c++, first = next_line(first)) {
        const char *name = first + strspn(first, BLANKS);
        size_t length = strcspn(name, "\n");
        while (strchr(BLANKS, name[length - 1]))
            length--;
        char *copy = SPAT_NEW(pool, length + 1, char);
        layout->names[c] = copy ? memcpy(copy, name, length) : "";
    }
    layout->has_header = true;
    layout->width = width;
    layout->offset = (size_t)(line - text);
    layout->line += 2 + width;
}
