#include "support/plain_window.h"

#include "support/check.h"
#include "support/plain_geometry.h"

size_t plain_vertices(const plain_window *w)
{
    return w->nrings ? w->ends[w->nrings - 1] : 0;
}

const double *plain_next_vertex(const plain_window *w, size_t v)
{
    size_t ring = 0;
    while (v >= w->ends[ring])
        ring++;
    return w->vertex[v + 1 < w->ends[ring] ? v + 1 : ring ? w->ends[ring - 1] : 0];
}

/* Twice the signed area of a triangle. */
static double turn(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

static double apart(const double *a, const double *b)
{
    return sqrt((b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]));
}

/* How far along the line from a to b the foot of p lies. */
static double along(const double *a, const double *b, const double *p)
{
    return ((b[0] - a[0]) * (p[0] - a[0]) + (b[1] - a[1]) * (p[1] - a[1])) / apart(a, b);
}

static double from_middle(const plain_window *w, const double *site)
{
    return apart(site, (double[]){(w->low[0] + w->high[0]) / 2, (w->low[1] + w->high[1]) / 2});
}

double plain_measure(const plain_window *w)
{
    if (!w->nrings)
        return (w->kind == PLAIN_SPHERE ? 4 : 1) * M_PI * w->radius * w->radius;
    double area = 0;
    for (size_t v = 0; v < plain_vertices(w); v++)
        area += turn(w->low, w->vertex[v], plain_next_vertex(w, v)) / 2;
    return w->dim == 3 ? area * (w->high[2] - w->low[2]) : area;
}

/* By the winding number. */
static bool is_encircled(const plain_window *w, const double *p)
{
    int winding = 0;
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *a = w->vertex[v], *b = plain_next_vertex(w, v);
        winding += a[0] <= p[0] && p[0] < b[0] && turn(a, b, p) > 0;
        winding -= b[0] <= p[0] && p[0] < a[0] && turn(a, b, p) < 0;
    }
    return winding != 0;
}

double plain_clearance(const plain_window *w, const double site[3])
{
    if (!w->nrings)
        return w->kind == PLAIN_SPHERE ? INFINITY : w->radius - from_middle(w, site);
    double least = INFINITY;
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *a = w->vertex[v], *b = plain_next_vertex(w, v);
        double foot = along(a, b, site), length = apart(a, b);
        least = fmin(least, foot > 0 && foot < length ? fabs(turn(a, b, site)) / length : INFINITY);
        least = fmin(least, apart(a, site));
    }
    least = is_encircled(w, site) ? least : -least;
    return w->dim == 3 ? fmin(least, fmin(site[2] - w->low[2], w->high[2] - site[2])) : least;
}

bool plain_contains(const plain_window *w, const double site[3])
{
    return plain_clearance(w, site) >= -PLAIN_TIE;
}

/* The tanh-sinh rule, which does not mind square roots at the ends. */
static double integrate(double (*f)(const void *, double), const void *user, double a, double b)
{
    const double step = 0.125;
    double sum = 0;
    for (int k = -24; k <= 24; k++) {
        double s = M_PI_2 * sinh(k * step);
        sum += f(user, (a + b) / 2 + (b - a) / 2 * tanh(s)) * cosh(k * step) / (cosh(s) * cosh(s));
    }
    return sum * step * M_PI_2 * (b - a) / 2;
}

typedef struct {
    double radius, lag;
} lens;

static double lens_width(const void *user, double y)
{
    const lens *l = user;
    return 2 * sqrt(fmax(l->radius * l->radius - y * y, 0)) - l->lag;
}

/* Sutherland and Hodgman's step: keeps what is to the left of the line from a to b. */
enum { MAX_CORNERS = 24 };
static size_t clip(double corners[MAX_CORNERS][2], size_t n, const double *a, const double *b)
{
    double kept[MAX_CORNERS][2];
    size_t m = 0;
    for (size_t i = 0; i < n; i++) {
        const double *p = corners[i], *q = corners[i + 1 < n ? i + 1 : 0];
        double here = turn(a, b, p), there = turn(a, b, q);
        if (here >= 0)
            memcpy(kept[m++], p, sizeof *kept);
        if (here * there < 0) {
            kept[m][0] = p[0] + (q[0] - p[0]) * here / (here - there);
            kept[m++][1] = p[1] + (q[1] - p[1]) * here / (here - there);
        }
    }
    memcpy(corners, kept, m * sizeof *kept);
    return m;
}

/* A polygon is the signed sum of the triangles from one point to its edges. This is the signed
 * area that the polygon, moved by the lag, has within one anticlockwise triangle. */
static double area_within(const plain_window *w, const double *lag, const double *const corner[3])
{
    double area = 0;
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *fan[] = {w->vertex[0], w->vertex[v], plain_next_vertex(w, v)};
        double piece[MAX_CORNERS][2];
        for (int i = 0; i < 6; i++)
            piece[i / 2][i % 2] = fan[i / 2][i % 2] + lag[i % 2];
        size_t n = 3;
        for (int side = 0; side < 3 && n; side++)
            n = clip(piece, n, corner[side], corner[(side + 1) % 3]);
        for (size_t i = 2; i < n; i++)
            area += turn(piece[0], piece[i - 1], piece[i]) / 2;
    }
    return area;
}

double plain_overlap(const plain_window *w, const double lag[3])
{
    if (w->kind == PLAIN_DISC) {
        const lens l = {w->radius, hypot(lag[0], lag[1])};
        double tip = sqrt(fmax(l.radius * l.radius - l.lag * l.lag / 4, 0));
        return 2 * integrate(lens_width, &l, 0, tip);
    }
    double area = 0;
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *apex = w->vertex[0], *a = w->vertex[v], *b = plain_next_vertex(w, v);
        if (turn(apex, a, b) > 0)
            area += area_within(w, lag, (const double *[]){apex, a, b});
        else if (turn(apex, a, b) < 0)
            area -= area_within(w, lag, (const double *[]){apex, b, a});
    }
    return w->dim == 3 ? area * fmax(w->high[2] - w->low[2] - fabs(lag[2]), 0) : area;
}

static int rising(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Cuts the circle at every edge, and tries the middle of each arc. */
static double share_in_rings(const plain_window *w, const double *centre, double r)
{
    double cuts[2 * PLAIN_MAX_VERTICES + 2];
    size_t n = 0;
    cuts[n++] = -M_PI;
    cuts[n++] = M_PI;
    for (size_t v = 0; v < plain_vertices(w); v++) {
        const double *a = w->vertex[v], *b = plain_next_vertex(w, v);
        double length = apart(a, b), height = fabs(turn(a, b, centre)) / length;
        /* The root would turn the rounding of a tangent into an arc of 1e-8. */
        double half_chord = r - height > 1e-13 ? sqrt((r - height) * (r + height)) : 0;
        for (int side = -1; side <= 1 && height <= r + PLAIN_TIE; side += 2) {
            double t = (along(a, b, centre) + side * half_chord) / length;
            if (t >= -PLAIN_TIE && t <= 1 + PLAIN_TIE)
                cuts[n++] = atan2(a[1] - centre[1] + t * (b[1] - a[1]),
                                  a[0] - centre[0] + t * (b[0] - a[0]));
        }
    }
    qsort(cuts, n, sizeof *cuts, rising);
    double inside = 0;
    for (size_t i = 1; i < n; i++) {
        double middle = (cuts[i - 1] + cuts[i]) / 2;
        if (is_encircled(w, (double[]){centre[0] + r * cos(middle), centre[1] + r * sin(middle)}))
            inside += cuts[i] - cuts[i - 1];
    }
    return inside / (2 * M_PI);
}

/* Bisects for the angle, from the direction of the disc's centre, at which the circle leaves. */
static double share_in_disc(const plain_window *w, const double *centre, double r)
{
    double offset = from_middle(w, centre), in = 0, out = M_PI;
    if (r >= w->radius + offset - PLAIN_TIE)
        return 0;
    for (int i = 0; i < 50; i++) {
        double angle = (in + out) / 2;
        *(hypot(offset - r * cos(angle), r * sin(angle)) <= w->radius ? &in : &out) = angle;
    }
    return in / M_PI;
}

typedef struct {
    const plain_window *window;
    const double *centre;
    double r;
} ball;

static double share_of_slice(const void *user, double height)
{
    const ball *b = user;
    return share_in_rings(b->window, b->centre, sqrt(fmax(b->r * b->r - height * height, 0)));
}

/* Archimedes: slices of equal height have equal areas. The integrand has a kink wherever a slice
 * reaches a side or a corner of the base. */
static double share_in_box(const plain_window *w, const double centre[3], double r)
{
    double kinks[10] = {0, r}, sum = 0;
    for (size_t v = 0; v < 4; v++) {
        const double *a = w->vertex[v], *b = plain_next_vertex(w, v);
        const double gaps[] = {apart(a, centre), turn(a, b, centre) / apart(a, b)};
        for (size_t i = 0; i < 2; i++)
            kinks[2 + 2 * v + i] = sqrt(fmax(r * r - gaps[i] * gaps[i], 0));
    }
    qsort(kinks, COUNT(kinks), sizeof *kinks, rising);
    const double room[] = {centre[2] - w->low[2], w->high[2] - centre[2]};
    for (size_t half = 0; half < 2; half++)
        for (size_t i = 1; i < COUNT(kinks); i++) {
            double end = fmin(kinks[i], room[half]);
            if (end > kinks[i - 1])
                sum += integrate(share_of_slice, &(ball){w, centre, r}, kinks[i - 1], end);
        }
    return sum / (2 * r);
}

double plain_share_inside(const plain_window *w, const double centre[3], double radius)
{
    double clearance = plain_clearance(w, centre);
    if (clearance > PLAIN_TIE && radius <= clearance + PLAIN_TIE)
        return 1;
    if (w->kind == PLAIN_DISC)
        return radius > 0 ? share_in_disc(w, centre, radius) : 0.5;
    radius = radius > 0 ? radius : 1e-3; /* straight edges look the same at any small radius */
    return w->dim == 3 ? share_in_box(w, centre, radius) : share_in_rings(w, centre, radius);
}

double plain_separation(const plain_window *w, bool torus, const double a[3], const double b[3])
{
    double copy[3] = {b[0], b[1], b[2]};
    for (int d = 0; torus && d < w->dim && d < 3; d++)
        copy[d] = a[d] + remainder(b[d] - a[d], w->high[d] - w->low[d]);
    return plain_distance(w->kind == PLAIN_SPHERE ? w->radius : 0, a, copy);
}
