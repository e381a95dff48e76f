/* Polygons in well-known text. */
#ifndef SPAT_IO_WKT_H
#define SPAT_IO_WKT_H

#include "core/memory.h"
#include "spatial/window.h"

/* Zeroed, it is empty. */
typedef struct {
    spat_buffer x, y, ends;
    bool failed;
} spat_rings;

size_t spat_rings_vertices(const spat_rings *rings);
size_t spat_rings_last_start(const spat_rings *rings);
void spat_rings_add_vertex(spat_rings *rings, double x, double y);
void spat_rings_end(spat_rings *rings);

/* If st is SPAT_OK, makes the window, with `where` before any message. Releases the rings. */
spat_status spat_rings_finish(spat_rings *rings, spat_status st, const char *where,
                              spat_window **out, spat_error *err);

bool spat_wkt_has_polygon(const char *text);

/* Adds those of every polygon in the text, which starts on this line of its source. */
spat_status spat_wkt_read(const char *text, const char *source, size_t line, spat_rings *rings,
                          spat_error *err);

#endif
