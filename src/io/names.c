#include "io/names.h"

#include <string.h>
#include <strings.h>

bool spat_names_axis(const char *name, spat_naming naming, int axis)
{
    enum { SPELLINGS = 4 };
    static const char *const words[SPAT_NNAMINGS][2][SPELLINGS] = {
        [SPAT_NAMES_XY] = {{"x"}, {"y"}},
        [SPAT_NAMES_LONLAT] = {{"lon", "long", "lng", "longitude"}, {"lat", "latitude"}},
        [SPAT_NAMES_EASTING] = {{"easting", "east"}, {"northing", "north"}}};
    size_t length = strcspn(name, naming == SPAT_NAMES_XY ? " ([" : " ([_"); /* x_error is not x */
    for (int i = 0; i < SPELLINGS && words[naming][axis][i]; i++) {
        const char *word = words[naming][axis][i];
        if (strlen(word) == length && strncasecmp(name, word, length) == 0)
            return true;
    }
    return false;
}

bool spat_names_coordinate(const char *name)
{
    for (spat_naming naming = 0; naming < SPAT_NNAMINGS; naming++)
        if (spat_names_axis(name, naming, 0) || spat_names_axis(name, naming, 1))
            return true;
    return false;
}
