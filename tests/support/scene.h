/* Windows and seeded patterns in them, once for the plain loops and once for the library. */
#ifndef SUPPORT_SCENE_H
#define SUPPORT_SCENE_H

#include <stdint.h>

#include "spatial/pattern.h"
#include "support/plain_window.h"

/* But for the star's, all corners are integer nodes. */
typedef enum {
    RECTANGLE, /* 12 by 9 */
    DISC,      /* radius 5 */
    TRIANGLE,
    ELL,
    CASTLE,  /* 19 edges, not convex, with a hole */
    ISLANDS, /* a lake with an island, and a second part that touches the first at a point */
    STAR,    /* 100 edges */
    BRICK,   /* 8 by 7 by 6 */
    SPHERE   /* on which 10 degrees are 1 long */
} scene_shape;

typedef enum {
    SCATTERED,
    CLUMPED, /* four clumps, from 3 to 0.003 wide; the second is about a point of the edge */
    NODES,   /* every integer node, or on the sphere every 30 degrees; n is ignored */
    EDGES,   /* the corners, and then every other point on the edge */
    DOUBLED  /* as EDGES, but the last third repeat earlier points */
} scene_layout;

typedef enum {
    ONE_TYPE,
    TWO_TYPES, /* from one of three types to another */
    SAME_TYPE, /* within one of the three */
    FEW_TO_ALL /* from the first eight points to the rest */
} scene_types;

/* The library sees offset + scale * x. */
typedef struct {
    double offset, scale; /* scale 0: 1 */
} placement;

typedef struct {
    scene_shape shape;
    scene_layout layout;
    size_t n;
    scene_types types;
    bool marks, intensity;
    placement place;
} scene_spec;

/* For tables of cases. */
#define CROSS .types = TWO_TYPES
#define FAR .place = {5e6 + 0.1, 1.1}
#define TINY .place = {0, 1e-7}
#define DECIMAL .place = {100.3, 0.1} /* ties hold only up to rounding */
#define AT(list) .r = (list), .nr = COUNT(list)
#define UP_TO(end, count) .rmax = (end), .steps = (count)

typedef struct {
    plain_window plain;
    size_t n;
    double (*site)[3];
    double *mark, *intensity; /* 1 if the pattern has none */
    bool *from, *to;

    double scale;
    double tolerance; /* what the rounding of placed coordinates may do to a result */
    spat_window *window;
    spat_pattern pattern;
} scene;

plain_window shape_of(scene_shape shape);
void place_site(placement place, int dim, const double site[3], double placed[3]);
/* Bit i of `reversed` turns ring i round. With `closed`, rings repeat their first vertex. */
spat_window *place_window(const plain_window *w, placement place, unsigned reversed, bool closed);

void draw_inside(const plain_window *w, uint64_t *state, double site[3]);
/* Corner i if there are that many, or else any point of the edge. */
void draw_on_edge(const plain_window *w, size_t i, uint64_t *state, double site[3]);

scene scene_make(scene_spec spec, uint64_t seed);
void scene_free(scene *s);

/* The values of r that the options ask for, which must give rmax or list them. Release with
 * free(). */
double *distances_of(const spat_pattern_opts *opts, size_t *nr);
/* Options with their lengths in the library's units. `r` has room for those listed. */
spat_pattern_opts scene_opts(const scene *s, spat_pattern_opts opts, double *r);

/* Requires got / unit to be close to expected, and to be NaN at the same places. */
void assert_curve(const char *what, const double *got, double unit, const double *expected,
                  size_t n, double tolerance);
const char *correction_name(spat_correction correction);

#endif
