#include "support/plain_cone.h"

#include "support/check.h"
#include "support/sample.h"

spat_window *cone_window(const plain_cone *c)
{
    spat_window *window;
    double from = 90 - (c->first + c->opening) * 180 / M_PI, to = 90 - c->first * 180 / M_PI;
    if (c->opening < 2 * M_PI)
        assert_ok(spat_window_sector(c->apex[0], c->apex[1], c->radius, from, to, &window, &err));
    else
        assert_ok(spat_window_disc(c->apex[0], c->apex[1], c->radius, &window, &err));
    return window;
}

plain_polar plain_polar_of(const plain_cone *c, double x, double y)
{
    double angle = atan2(y - c->apex[1], x - c->apex[0]) - c->first;
    return (plain_polar){hypot(x - c->apex[0], y - c->apex[1]), fmod(angle + 4 * M_PI, 2 * M_PI)};
}

void plain_polar_place(const plain_cone *c, plain_polar site, double *x, double *y)
{
    *x = c->apex[0] + site.r * cos(c->first + site.angle);
    *y = c->apex[1] + site.r * sin(c->first + site.angle);
}

plain_polar plain_cone_draw(const plain_cone *c, uint64_t *state)
{
    double r = c->radius * sqrt(draw_uniform(state));
    return (plain_polar){r, c->opening * draw_uniform(state)};
}

double plain_polar_angle(double period, plain_polar a, plain_polar b)
{
    return fabs(remainder(a.angle - b.angle, period));
}

double plain_polar_distance(double period, plain_polar a, plain_polar b)
{
    double angle = plain_polar_angle(period, a, b);
    return hypot(a.r - b.r * cos(angle), b.r * sin(angle));
}

static bool holds(const plain_cone *c, plain_polar centre, double radius, double turn)
{
    double x, y;
    plain_polar_place(c, centre, &x, &y);
    plain_polar site = plain_polar_of(c, x + radius * cos(turn), y + radius * sin(turn));
    return site.r <= c->radius && site.angle <= c->opening;
}

double plain_cone_share(const plain_cone *c, plain_polar centre, double radius)
{
    enum { STEPS = 500 };
    double inside = 0, step = 2 * M_PI / STEPS;
    bool is_in = holds(c, centre, radius, 0);
    for (int k = 0; k < STEPS; k++) {
        double before = k * step, after = before + step;
        bool was_in = is_in;
        is_in = holds(c, centre, radius, after);
        for (int i = 0; i < 40 && is_in != was_in; i++) {
            double middle = (before + after) / 2;
            *(holds(c, centre, radius, middle) == was_in ? &before : &after) = middle;
        }
        inside += was_in * (before - k * step) + is_in * ((k + 1) * step - before);
    }
    return inside / (2 * M_PI);
}
