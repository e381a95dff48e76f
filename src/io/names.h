/* The column names that stand for coordinates. */
#ifndef SPAT_IO_NAMES_H
#define SPAT_IO_NAMES_H

#include <stdbool.h>

typedef enum { SPAT_NAMES_XY, SPAT_NAMES_LONLAT, SPAT_NAMES_EASTING, SPAT_NNAMINGS } spat_naming;

/* Whether this is the name of axis 0 or 1 in a naming. A unit may follow: "Easting (m)", "lat_dd".
 */
bool spat_names_axis(const char *name, spat_naming naming, int axis);

bool spat_names_coordinate(const char *name);

#endif
