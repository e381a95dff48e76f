/* Gauss's rule of two nodes each way, in each rectangle of the cuts. Along x it is applied to the
 * part of the rectangle that is in the window. */
#include "inference/quadrature.h"

#include <math.h>

#include "core/order.h"
#include "geom/chords.h"

enum { LEAST_CURVED_ROWS = 256 };

bool spat_quadrature_init(spat_quadrature *q, const spat_surface *surface,
                          const spat_window *window, bool is_level, size_t pieces,
                          const spat_grid *grid, spat_pool *pool)
{
    *q = (spat_quadrature){.surface = surface, .window = window, .is_level = is_level};
    const size_t even[2] = {
        pieces, window->kind == SPAT_WINDOW_BOX ? pieces : spat_max(pieces, LEAST_CURVED_ROWS)};
    return spat_surface_cuts(surface, window, even, grid, &q->cuts, pool);
}

/* Node k of 1 or 2 between two ends. */
static double gauss_node(double from, double to, int k, int order)
{
    return (from + to) / 2 + (order - 1) * (k - 0.5) * (to - from) / sqrt(3);
}

typedef struct {
    const spat_quadrature *q;
    void (*visit)(void *user, const spat_quadrature_node *node);
    void *user;
    spat_quadrature_node node;
    double height, missing;
} sweep;

static void along_chord(sweep *s, double from, double to)
{
    const double *cuts = s->q->cuts.at[0];
    size_t n = s->q->cuts.n[0];
    int order = s->q->is_level ? 1 : 2;
    spat_quadrature_node *node = &s->node;
    for (size_t i = spat_count_below(cuts + 1, n, from); i < n && cuts[i] < to; i++) {
        double left = fmax(cuts[i], from), right = fmin(cuts[i + 1], to);
        node->piece[0] = i;
        node->weight = s->height * (right - left) / order;
        for (int k = 0; k < order && left < right; k++) {
            node->at[0] = gauss_node(left, right, k, order);
            if (spat_surface_terms(s->q->surface, node->at[0], node->at[1], node->terms))
                s->visit(s->user, node);
            else
                s->missing += node->weight;
        }
    }
}

double spat_quadrature_each(const spat_quadrature *q,
                            void (*visit)(void *user, const spat_quadrature_node *node), void *user)
{
    sweep s = {.q = q, .visit = visit, .user = user};
    int order = q->is_level && q->window->kind == SPAT_WINDOW_BOX ? 1 : 2;
    double ends[SPAT_CHORD_ROOM];
    for (size_t j = 0; j < q->cuts.n[1]; j++)
        for (int k = 0; k < order; k++) {
            const double *band = q->cuts.at[1] + j;
            s.node.piece[1] = j;
            s.node.at[1] = gauss_node(band[0], band[1], k, order);
            s.height = (band[1] - band[0]) / order;
            size_t nends = spat_window_chords(q->window, s.node.at[1], 0, ends);
            for (size_t e = 0; e < nends; e += 2)
                along_chord(&s, ends[e], ends[e + 1]);
        }
    return s.missing;
}
