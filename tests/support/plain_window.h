/* Windows by the textbook, with methods other than the library's. They are about 10 across and
 * near the origin, so that one fixed tolerance tells a tie from a difference. */
#ifndef SUPPORT_PLAIN_WINDOW_H
#define SUPPORT_PLAIN_WINDOW_H

#include <stdbool.h>
#include <stddef.h>

enum { PLAIN_MAX_VERTICES = 128, PLAIN_MAX_RINGS = 4 };

typedef enum { PLAIN_POLYGON, PLAIN_BOX, PLAIN_DISC, PLAIN_SPHERE } plain_window_kind;

typedef struct {
    plain_window_kind kind;
    int dim;
    double low[3], high[3]; /* a disc is centred between them */
    double radius;
    /* Rings have the inside on their left. A box has one, round its base. */
    size_t nrings, ends[PLAIN_MAX_RINGS];
    double vertex[PLAIN_MAX_VERTICES][2];
} plain_window;

size_t plain_vertices(const plain_window *w);
/* The other end of the edge that starts at vertex v. */
const double *plain_next_vertex(const plain_window *w, size_t v);

double plain_measure(const plain_window *w);
/* The distance to the edge, which is negative outside. */
double plain_clearance(const plain_window *w, const double site[3]);
bool plain_contains(const plain_window *w, const double site[3]);
/* The measure that the window shares with itself moved by the lag. */
double plain_overlap(const plain_window *w, const double lag[3]);
/* The share of a circle, or in 3-D of a sphere, that is inside. For radius 0, its limit. */
double plain_share_inside(const plain_window *w, const double centre[3], double radius);

/* With `torus`, the least distance from a to any copy of b in a tiling by the box. */
double plain_separation(const plain_window *w, bool torus, const double a[3], const double b[3]);

#endif
