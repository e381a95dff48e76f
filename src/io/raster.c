#include "io/raster.h"

#include <math.h>

#include "core/number.h"
#include "core/report.h"

spat_status spat_raster_check(spat_format format, const spat_grid *grid, spat_error *err)
{
    const char *name = format == SPAT_FORMAT_ASC ? "asc" : "gslib";
    if (!grid)
        return spat_fail(err, SPAT_EOPTION,
                         "the %s format is for results on a grid; ask for one, or use --format csv",
                         name);
    if (format == SPAT_FORMAT_ASC &&
        (grid->dim != 2 || fabs(grid->step[0] / grid->step[1] - 1) > 1e-12))
        return spat_fail(err, SPAT_EOPTION,
                         "the asc format needs a 2-D grid with square cells; use equal steps, or "
                         "--format gslib");
    return SPAT_OK;
}

static void append_number(char *text, size_t size, const char *before, double value)
{
    char number[SPAT_NUMBER_SIZE];
    *spat_format_number(number, value, SPAT_EXACT_DIGITS) = '\0';
    spat_append(text, size, "%s%s", before, number);
}

void spat_raster_header(spat_format format, const spat_grid *grid, const char *layer, char *text,
                        size_t size)
{
    *text = '\0';
    if (format == SPAT_FORMAT_ASC) {
        spat_append(text, size, "ncols %zu\nnrows %zu", grid->count[0], grid->count[1]);
        append_number(text, size, "\nxllcorner ", grid->first[0] - grid->step[0] / 2);
        append_number(text, size, "\nyllcorner ", grid->first[1] - grid->step[1] / 2);
        append_number(text, size, "\ncellsize ", grid->step[0]);
        spat_append(text, size, "\nNODATA_value " SPAT_NODATA "\n");
        return;
    }
    /* The file has no place for the grid, so the title gives it in GSLIB's parameter names. */
    spat_append(text, size, "grid");
    for (int d = 0; d < grid->dim; d++) {
        spat_append(text, size, " n%c=%zu %c", 'x' + d, grid->count[d], 'x' + d);
        append_number(text, size, "mn=", grid->first[d]);
        spat_append(text, size, " %c", 'x' + d);
        append_number(text, size, "siz=", grid->step[d]);
    }
    spat_append(text, size, " nodata=" SPAT_NODATA "\n1\n%.100s\n", layer);
}
