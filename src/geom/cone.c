#include "geom/cone.h"

#include <math.h>

#include "core/report.h"

#define NONE SIZE_MAX

spat_status spat_cone_check(const spat_window *window, spat_error *err)
{
    if (window->kind == SPAT_WINDOW_DISC || window->kind == SPAT_WINDOW_SECTOR)
        return SPAT_OK;
    return spat_fail(err, SPAT_EOPTION,
                     "a pattern about an origin needs --window disc:X,Y,R or sector:X,Y,R,FROM,TO");
}

static double wrapped(double angle, double period)
{
    return fmin(fmax(angle - period * floor(angle / period), 0), period);
}

spat_polar spat_cone_site(const spat_wedge *cone, double r, double angle)
{
    angle = wrapped(angle, cone->opening);
    return (spat_polar){r, angle, {r * cos(cone->first + angle), r * sin(cone->first + angle)}};
}

spat_polar spat_cone_polar(const spat_window *window, const double coords[3])
{
    const spat_wedge *cone = &window->wedge;
    double x = coords[0] - window->centre[0], y = coords[1] - window->centre[1];
    double angle = wrapped(atan2(y, x) - cone->first, 2 * M_PI);
    if (angle > cone->opening) /* rounded over an edge */
        angle = angle - cone->opening < 2 * M_PI - angle ? cone->opening : 0;
    return (spat_polar){hypot(x, y), angle, {x, y}};
}

double spat_cone_distance2(const spat_wedge *cone, const spat_polar *a, const spat_polar *b)
{
    double apart = fabs(a->angle - b->angle), dx = a->at[0] - b->at[0], dy = a->at[1] - b->at[1];
    if (2 * apart <= cone->opening || cone->opening >= 2 * M_PI)
        return dx * dx + dy * dy;
    double sine = sin((cone->opening - apart) / 2);
    return (a->r - b->r) * (a->r - b->r) + 4 * a->r * b->r * sine * sine;
}

/* The cone is unrolled about the site, and what falls beyond half its opening is drawn again. */
spat_polar spat_cone_displace(const spat_wedge *cone, const spat_polar *from, double distance,
                              spat_random *random)
{
    double half = cone->opening / 2;
    double across = half < M_PI_2 ? fmin(distance, (from->r + distance) * sin(half)) : distance;
    for (;;) {
        double ahead = distance * (2 * spat_random_uniform(random) - 1);
        double aside = across * (2 * spat_random_uniform(random) - 1);
        double turn = atan2(aside, from->r + ahead);
        if (ahead * ahead + aside * aside <= distance * distance && fabs(turn) <= half)
            return spat_cone_site(cone, hypot(from->r + ahead, aside), from->angle + turn);
    }
}

bool spat_cone_cells_init(spat_cone_cells *c, const spat_wedge *cone, const spat_polar *sites,
                          size_t n, double radius, double reach, spat_pool *pool)
{
    double spacing = radius * fmax(sqrt(cone->opening / 2 / (double)(n + 1)), 1 / (double)(n + 1));
    *c = (spat_cone_cells){cone, sites, reach, 1 / fmax(reach, spacing), 0, NULL, NULL, NULL};
    c->nrings = (size_t)(radius * c->per_unit) + 1;
    if (!(c->ring_starts = SPAT_NEW(pool, c->nrings + 1, size_t)))
        return false;
    for (size_t k = 0; k < c->nrings; k++)
        c->ring_starts[k + 1] = c->ring_starts[k] + (size_t)((double)k * cone->opening) + 1;
    c->heads = SPAT_RAW(pool, c->ring_starts[c->nrings], size_t);
    c->next = SPAT_RAW(pool, n, size_t);
    for (size_t cell = 0; c->heads && cell < c->ring_starts[c->nrings]; cell++)
        c->heads[cell] = NONE;
    return !pool->failed;
}

static size_t ring_of(const spat_cone_cells *c, double r)
{
    return r > 0 ? (size_t)fmin(r * c->per_unit, (double)(c->nrings - 1)) : 0;
}

static size_t ring_size(const spat_cone_cells *c, size_t ring)
{
    return c->ring_starts[ring + 1] - c->ring_starts[ring];
}

/* Counts on round the ring, beyond the opening. */
static size_t cell_in_ring(const spat_cone_cells *c, size_t ring, double angle)
{
    return (size_t)((angle / c->cone->opening + 1) * (double)ring_size(c, ring));
}

static size_t *list_of(const spat_cone_cells *c, size_t i)
{
    size_t ring = ring_of(c, c->sites[i].r);
    return c->heads + c->ring_starts[ring] +
           cell_in_ring(c, ring, c->sites[i].angle) % ring_size(c, ring);
}

void spat_cone_cells_add(spat_cone_cells *c, size_t i)
{
    size_t *head = list_of(c, i);
    c->next[i] = *head;
    *head = i;
}

void spat_cone_cells_remove(spat_cone_cells *c, size_t i)
{
    size_t *link = list_of(c, i);
    while (*link != i)
        link = &c->next[*link];
    *link = c->next[i];
}

size_t spat_cone_cells_near(const spat_cone_cells *c, const spat_polar *site, size_t *found,
                            double *d2)
{
    double reach = c->reach * (1 + 1e-9), bound2 = c->reach * c->reach;
    double swing = fmin(reach < site->r ? asin(reach / site->r) + 1e-14 : M_PI, c->cone->opening);
    size_t n = 0;
    for (size_t ring = ring_of(c, site->r - reach); ring <= ring_of(c, site->r + reach); ring++) {
        size_t size = ring_size(c, ring), first = cell_in_ring(c, ring, site->angle - swing);
        size_t end = spat_min(cell_in_ring(c, ring, site->angle + swing) + 1, first + size);
        for (size_t cell = first; cell < end; cell++)
            for (size_t j = c->heads[c->ring_starts[ring] + cell % size]; j != NONE;
                 j = c->next[j]) {
                double own = spat_cone_distance2(c->cone, site, &c->sites[j]);
                if (own <= bound2 && found) {
                    found[n] = j;
                    d2[n] = own;
                }
                n += own <= bound2;
            }
    }
    return n;
}
