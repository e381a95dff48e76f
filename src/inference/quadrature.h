/* Integrals over a window of functions of a log-linear intensity. */
#ifndef SPAT_INFERENCE_QUADRATURE_H
#define SPAT_INFERENCE_QUADRATURE_H

#include "process/surface.h"

typedef struct {
    double at[2], weight;
    size_t piece[2]; /* of the cuts */
    double terms[SPAT_SURFACE_TERMS];
} spat_quadrature_node;

typedef struct {
    const spat_surface *surface;
    const spat_window *window;
    spat_cuts cuts;
    bool is_level; /* the integrand is constant between the cuts */
} spat_quadrature;

/* With at least so many pieces each way, and also cut by `grid` unless that is NULL. The pool owns
 * the result. False if memory ran out. */
bool spat_quadrature_init(spat_quadrature *q, const spat_surface *surface,
                          const spat_window *window, bool is_level, size_t pieces,
                          const spat_grid *grid, spat_pool *pool);

/* Visits the nodes at which no covariate is missing, and returns the area of the others. */
double spat_quadrature_each(const spat_quadrature *q,
                            void (*visit)(void *user, const spat_quadrature_node *node),
                            void *user);

#endif
