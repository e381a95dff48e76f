#include "geom/plane.h"

static double circle_determinant(spat_xy a, spat_xy b, spat_xy c, spat_xy origin)
{
    spat_xy u = spat_xy_from(origin, a), v = spat_xy_from(origin, b), w = spat_xy_from(origin, c);
    return spat_xy_dot(u, u) * spat_xy_cross(v, w) + spat_xy_dot(v, v) * spat_xy_cross(w, u) +
           spat_xy_dot(w, w) * spat_xy_cross(u, v);
}

/* Moving one of the four changes the determinant by the product of the others' distances. */
static int close_circle_side(const spat_xy sites[4], double slack)
{
    double doubt = 0, greatest = -1;
    int origin = 0;
    for (int i = 0; i < 4; i++) {
        spat_xy a = sites[i ^ 3], b = sites[i ^ 2], c = sites[i ^ 1];
        double product =
            sqrt(spat_xy_distance2(a, b) * spat_xy_distance2(b, c)) * sqrt(spat_xy_distance2(c, a));
        doubt += slack * product;
        if (product > greatest) { /* it is close to another, and so keeps the most digits */
            greatest = product;
            origin = i;
        }
    }
    double inside =
        circle_determinant(sites[origin ^ 3], sites[origin ^ 2], sites[origin ^ 1], sites[origin]);
    return (inside > doubt) - (inside < -doubt);
}

int spat_circle_side(spat_xy a, spat_xy b, spat_xy c, spat_xy p, double slack)
{
    double inside = circle_determinant(a, b, c, p);
    double size2 = spat_xy_distance2(p, a) + spat_xy_distance2(p, b) + spat_xy_distance2(p, c);
    if (fabs(inside) > 16 * slack * size2 * sqrt(size2))
        return inside > 0 ? 1 : -1;
    return close_circle_side((const spat_xy[]){a, b, c, p}, slack);
}

static bool precedes(spat_xy a, spat_xy b, double slack)
{
    return fabs(a.x - b.x) > slack ? a.x < b.x : a.y < b.y;
}

/* It is as if the least of the four were moved a little into the others' circle. */
bool spat_tie_is_inside(spat_xy a, spat_xy b, spat_xy c, spat_xy p, double slack)
{
    const spat_xy sites[] = {a, b, c, p};
    int least = 0;
    for (int i = 1; i < 4; i++)
        least = precedes(sites[i], sites[least], slack) ? i : least;
    return least == 3 || spat_twice_area(sites[(least + 1) % 3], sites[(least + 2) % 3], p) < 0;
}

void spat_add_tile_parts(spat_xy a, spat_xy b, spat_xy c, double sign, double *const parts[3])
{
    const spat_xy sides[] = {spat_xy_from(b, c), spat_xy_from(c, a), spat_xy_from(a, b)};
    double scale = -sign / (8 * spat_twice_area(a, b, c));
    for (int i = 0; i < 3; i++) { /* an eighth of a side's square times the cotangent across it */
        int next = (i + 1) % 3, last = (i + 2) % 3;
        double half =
            scale * spat_xy_dot(sides[next], sides[last]) * spat_xy_dot(sides[i], sides[i]);
        *parts[next] += half;
        *parts[last] += half;
    }
}
