#include "support/plain_geometry.h"

#include "support/check.h"
#include "support/sample.h"

static double length(const double v[3])
{
    return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

double plain_distance(double sphere_radius, const double a[3], const double b[3])
{
    if (sphere_radius == 0)
        return length((double[3]){b[0] - a[0], b[1] - a[1], b[2] - a[2]});
    double lon = sin((b[0] - a[0]) * DEGREE / 2), lat = sin((b[1] - a[1]) * DEGREE / 2);
    double haversine = lat * lat + cos(a[1] * DEGREE) * cos(b[1] * DEGREE) * lon * lon;
    return 2 * sphere_radius * asin(sqrt(fmin(haversine, 1)));
}

/* The heading at a of the great circle to b, in radians clockwise from north. */
static double bearing(const double a[3], const double b[3])
{
    double turn = (b[0] - a[0]) * DEGREE, from = a[1] * DEGREE, to = b[1] * DEGREE;
    return atan2(sin(turn) * cos(to), cos(from) * sin(to) - sin(from) * cos(to) * cos(turn));
}

void plain_lag(double sphere_radius, const double a[3], const double b[3], double lag[3])
{
    for (int d = 0; d < 3; d++)
        lag[d] = b[d] - a[d];
    if (sphere_radius == 0)
        return;
    double turn = lag[0] * DEGREE, from = a[1] * DEGREE, to = b[1] * DEGREE;
    double x = cos(from) + cos(to) * cos(turn), y = cos(to) * sin(turn);
    const double middle[3] = {a[0] + atan2(y, x) / DEGREE,
                              atan2(sin(from) + sin(to), hypot(x, y)) / DEGREE};
    double heading = bearing(middle, b), distance = plain_distance(sphere_radius, a, b);
    lag[0] = distance * sin(heading);
    lag[1] = distance * cos(heading);
}

void plain_ellipse_map(const plain_rule *rule, double map[3][3])
{
    double s = sin(rule->azimuth * DEGREE), c = cos(rule->azimuth * DEGREE);
    double ratio = rule->ratio > 0 ? rule->ratio : 1;
    memcpy(map, (double[3][3]){{c / ratio, -s / ratio, 0}, {s, c, 0}, {0, 0, 1}},
           sizeof(double[3][3]));
}

typedef struct {
    double nearness, site[3], value;
    size_t row, sector;
} candidate;

static int by_nearness(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    if (fabs(a->nearness - b->nearness) > 1e-13 * a->nearness)
        return a->nearness < b->nearness ? -1 : 1;
    for (int d = 0; d < 3; d++)
        if (a->site[d] != b->site[d])
            return a->site[d] < b->site[d] ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

/* A sector holds its anticlockwise edge. */
static size_t sector_of(double heading, bool below, size_t sectors, bool octants)
{
    size_t around = octants ? 4 : sectors;
    size_t sector = (size_t)((heading / (2 * M_PI) + 1) * (double)around + PLAIN_TIE) % around;
    return octants && below ? sector + 4 : sector;
}

/* False if the candidate is beyond the radius. */
static bool measure(const spat_points *pts, const plain_rule *rule, double map[3][3],
                    const double site[3], candidate *c)
{
    double lag[3] = {0}, distance = plain_distance(pts->sphere_radius, site, c->site);
    for (int axis = 0; axis < 3; axis++)
        for (int d = 0; d < 3; d++)
            lag[axis] += map[axis][d] * (c->site[d] - site[d]);
    c->nearness = rule->ratio > 0 ? length(lag) : distance;
    if (rule->sectors)
        c->sector =
            sector_of(pts->sphere_radius > 0 ? bearing(site, c->site) : atan2(lag[0], lag[1]),
                      lag[2] < 0, rule->sectors, pts->dim == 3 && rule->sectors == 8);
    return rule->radius == 0 ||
           (rule->round_radius ? distance : c->nearness) <= rule->radius + PLAIN_TIE;
}

static int by_row(const void *left, const void *right)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    return (a > b) - (a < b);
}

size_t plain_neighbours(const spat_points *pts, const plain_rule *rule, const double site[3],
                        size_t skip, size_t *rows)
{
    double map[3][3];
    plain_ellipse_map(rule, map);
    candidate *all = NEW(pts->n, candidate);
    size_t n = 0;
    for (size_t i = 0; i < pts->n; i++) {
        all[n].row = i;
        all[n].value = pts->value ? pts->value[i] : 0;
        sample_site(pts, i, all[n].site);
        n += i != skip && measure(pts, rule, map, site, &all[n]);
    }
    qsort(all, n, sizeof *all, by_nearness);

    size_t nmax = rule->nmax ? rule->nmax : pts->n, found = 0, taken[SPAT_MAX_SECTORS] = {0};
    size_t quota = rule->sectors ? (nmax + rule->sectors - 1) / rule->sectors : nmax;
    for (size_t i = 0; i < n && found < nmax; i++)
        if (taken[all[i].sector]++ < quota)
            rows[found++] = all[i].row;
    qsort(rows, found, sizeof *rows, by_row);
    free(all);
    return found;
}
