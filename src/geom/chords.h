/* Where a level line is inside a plane window. */
#ifndef SPAT_GEOM_CHORDS_H
#define SPAT_GEOM_CHORDS_H

#include "geom/window.h"

#define SPAT_CHORD_STEPS                                                    \
    4096 /* a chord or gap that is less of the window's width may be missed \
          */
#define SPAT_CHORD_ROOM (SPAT_CHORD_STEPS + 4)

/* Lists the ends, rising, of the chords at y that are at least `margin` from the edge. Returns the
 * number of ends, which is even and at most SPAT_CHORD_ROOM. */
size_t spat_window_chords(const spat_window *window, double y, double margin, double *ends);

#endif
