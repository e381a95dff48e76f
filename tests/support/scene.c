#include "support/scene.h"

#include "support/check.h"
#include "support/sample.h"

/* clang-format off */
static const plain_window shapes[] = {
    [RECTANGLE] = {PLAIN_BOX, 2, {-2, 1}, {10, 10}, .nrings = 1, {4},
        {{-2, 1}, {10, 1}, {10, 10}, {-2, 10}}},
    [DISC] = {PLAIN_DISC, 2, {-2, 1}, {8, 11}, .radius = 5},
    [TRIANGLE] = {PLAIN_POLYGON, 2, {0, 0}, {12, 11}, .nrings = 1, {3},
        {{0, 2}, {12, 0}, {3, 11}}},
    [ELL] = {PLAIN_POLYGON, 2, {0, 0}, {12, 10}, .nrings = 1, {6},
        {{0, 0}, {12, 0}, {12, 6}, {7, 6}, {7, 10}, {0, 10}}},
    [CASTLE] = {PLAIN_POLYGON, 2, {0, 0}, {14, 12}, .nrings = 2, {15, 19},
        {{0, 0}, {5, 0}, {6, 2}, {9, 0}, {14, 1}, {12, 4}, {14, 8}, {14, 12},
         {10, 12}, {10, 10}, {8, 10}, {8, 12}, {1, 11}, {2, 9}, {0, 7},
         {8, 5}, {8, 7}, {11, 8}, {10, 5}}},
    [ISLANDS] = {PLAIN_POLYGON, 2, {0, 0}, {14, 12}, .nrings = 4, {4, 8, 11, 14},
        {{0, 0}, {10, 0}, {10, 12}, {0, 12},
         {1, 1}, {1, 6}, {7, 6}, {7, 1},
         {2, 2}, {6, 2}, {3, 5},
         {10, 4}, {14, 1}, {13, 9}}},
    [STAR] = {PLAIN_POLYGON, 2, {-7, -7}, {7, 7}, .nrings = 1, {100}},
    [BRICK] = {PLAIN_BOX, 3, {0, -3, 2}, {8, 4, 8}, .nrings = 1, {4},
        {{0, -3}, {8, -3}, {8, 4}, {0, 4}}},
    [SPHERE] = {PLAIN_SPHERE, 2, {-180, -90}, {180, 90}, .radius = 18 / M_PI},
};
/* clang-format on */

plain_window shape_of(scene_shape shape)
{
    plain_window w = shapes[shape];
    for (size_t v = 0; shape == STAR && v < w.ends[0]; v++) {
        double angle = 2 * M_PI * (double)v / (double)w.ends[0];
        double radius = 6 + 0.6 * cos(8 * angle) + (v % 5 ? -0.3 : 0.4);
        w.vertex[v][0] = radius * cos(angle);
        w.vertex[v][1] = radius * sin(angle);
    }
    return w;
}

static double placed_at(placement place, double x)
{
    return place.offset + (place.scale > 0 ? place.scale : 1) * x;
}

void place_site(placement place, int dim, const double site[3], double placed[3])
{
    for (int d = 0; d < 3; d++)
        placed[d] = d < dim ? placed_at(place, site[d]) : 0;
}

static spat_window *place_rings(const plain_window *w, placement place, unsigned reversed,
                                bool closed)
{
    double x[PLAIN_MAX_VERTICES + PLAIN_MAX_RINGS], y[COUNT(x)];
    size_t ends[PLAIN_MAX_RINGS], n = 0;
    for (size_t ring = 0; ring < w->nrings; ring++) {
        size_t first = ring ? w->ends[ring - 1] : 0, size = w->ends[ring] - first;
        for (size_t i = 0; i < size + closed; i++, n++) {
            size_t step = i < size ? i : 0;
            const double *v = w->vertex[first + (reversed >> ring & 1 ? size - 1 - step : step)];
            x[n] = placed_at(place, v[0]);
            y[n] = placed_at(place, v[1]);
        }
        ends[ring] = n;
    }
    spat_window *window;
    assert_ok(spat_window_polygon(x, y, ends, w->nrings, &window, &err));
    return window;
}

spat_window *place_window(const plain_window *w, placement place, unsigned reversed, bool closed)
{
    if (w->kind == PLAIN_POLYGON)
        return place_rings(w, place, reversed, closed);
    spat_window *window;
    double low[3], high[3], radius = placed_at((placement){0, place.scale}, w->radius);
    place_site(place, w->dim, w->low, low);
    place_site(place, w->dim, w->high, high);
    if (w->kind == PLAIN_BOX)
        assert_ok(spat_window_box(w->dim, low, high, &window, &err));
    else if (w->kind == PLAIN_DISC)
        assert_ok(spat_window_disc(placed_at(place, w->low[0] + w->radius),
                                   placed_at(place, w->low[1] + w->radius), radius, &window, &err));
    else
        assert_ok(spat_window_sphere(radius, &window, &err));
    return window;
}

void draw_inside(const plain_window *w, uint64_t *state, double site[3])
{
    do {
        for (int d = 0; d < 3; d++)
            site[d] = w->low[d] + (w->high[d] - w->low[d]) * draw_uniform(state);
    } while (plain_clearance(w, site) <= 0 ||
             (w->kind == PLAIN_SPHERE && draw_uniform(state) > cos(site[1] * M_PI / 180)));
}

void draw_on_edge(const plain_window *w, size_t i, uint64_t *state, double site[3])
{
    size_t n = plain_vertices(w);
    double u = draw_uniform(state);
    draw_inside(w, state, site);
    if (w->kind == PLAIN_DISC) {
        site[0] = w->low[0] + w->radius * (1 + cos(2 * M_PI * u));
        site[1] = w->low[1] + w->radius * (1 + sin(2 * M_PI * u));
    } else if (!n) { /* the sphere's coordinates end at the poles and the date line */
        site[i < 2] = (i % 2 ? w->low : w->high)[i < 2];
    } else if (w->dim == 3) { /* a corner, or a point of a face or an edge */
        size_t axes = i < 8 ? 7 : 1 + draw_below(state, 6),
               sides = i < 8 ? i : draw_below(state, 8);
        for (int d = 0; d < 3; d++)
            if (axes >> d & 1)
                site[d] = (sides >> d & 1 ? w->high : w->low)[d];
    } else {
        size_t v = i < n ? i : draw_below(state, n);
        for (int d = 0; d < 2; d++)
            site[d] =
                w->vertex[v][d] + (i < n ? 0 : u) * (plain_next_vertex(w, v)[d] - w->vertex[v][d]);
    }
}

static void draw_near(const plain_window *w, const double centre[3], double width, uint64_t *state,
                      double site[3])
{
    do {
        for (int d = 0; d < 3; d++)
            site[d] = d < w->dim ? centre[d] + width * (draw_uniform(state) - 0.5) : 0;
    } while (plain_clearance(w, site) <= 0 || fabs(site[1]) > 90);
}

static void lay_nodes(scene *s)
{
    const plain_window *w = &s->plain;
    int step = w->kind == PLAIN_SPHERE ? 30 : 1;
    s->n = 0;
    for (int z = (int)w->low[2]; z <= w->high[2]; z += step)
        for (int y = (int)w->low[1]; y <= w->high[1]; y += step)
            for (int x = (int)w->low[0]; x <= w->high[0]; x += step) {
                const double node[3] = {x, y, z};
                if (plain_contains(w, node))
                    memcpy(s->site[s->n++], node, sizeof node);
            }
}

static void lay_sites(scene *s, scene_layout layout, uint64_t *state)
{
    const plain_window *w = &s->plain;
    size_t corners = w->dim == 3 ? 8 : w->nrings ? plain_vertices(w) : 4;
    for (size_t i = 0; i < s->n; i++) {
        if (layout == DOUBLED && 3 * i >= 2 * s->n)
            memcpy(s->site[i], s->site[draw_below(state, i)], sizeof *s->site);
        else if (layout == CLUMPED ? i == 1 : layout >= EDGES && (i < corners || i % 2))
            draw_on_edge(w, i, state, s->site[i]);
        else if (layout == CLUMPED && i >= 4)
            draw_near(w, s->site[i % 4], 3 / pow(10, (double)(i % 4)), state, s->site[i]);
        else
            draw_inside(w, state, s->site[i]);
    }
}

static void label_sites(scene *s, scene_spec spec, uint64_t *state)
{
    s->mark = NEW(s->n, double);
    s->intensity = NEW(s->n, double);
    s->from = NEW(s->n, bool);
    s->to = NEW(s->n, bool);
    for (size_t i = 0; i < s->n; i++) {
        size_t type = draw_below(state, 5) / 2;
        s->mark[i] = spec.marks ? 1 + sin(s->site[i][0]) + 3 * draw_uniform(state) : 1;
        s->intensity[i] = spec.intensity ? 0.2 + 2 * draw_uniform(state) : 1;
        type = spec.types == FEW_TO_ALL ? i >= 8 : type;
        s->from[i] = spec.types == ONE_TYPE || type == 0;
        s->to[i] = spec.types == TWO_TYPES || spec.types == FEW_TO_ALL ? type == 1 : s->from[i];
    }
}

static void place_pattern(scene *s, scene_spec spec)
{
    bool sphere = s->plain.kind == PLAIN_SPHERE;
    spat_points *pts = &s->pattern.pts;
    *pts = (spat_points){.n = s->n,
                         .dim = s->plain.dim,
                         .sphere_radius = sphere ? s->plain.radius * s->scale : 0,
                         .value = spec.marks ? s->mark : NULL,
                         .weight = spec.intensity ? NEW(s->n, double) : NULL};
    for (int d = 0; d < 3; d++) {
        pts->coord[d] = d < pts->dim ? NEW(s->n, double) : NULL;
        for (size_t i = 0; pts->coord[d] && i < s->n; i++)
            pts->coord[d][i] = sphere ? s->site[i][d] : placed_at(spec.place, s->site[i][d]);
    }
    for (size_t i = 0; pts->weight && i < s->n; i++)
        pts->weight[i] = s->intensity[i] / pow(s->scale, pts->dim);
    s->pattern.from = spec.types ? s->from : NULL;
    s->pattern.to = spec.types ? s->to : NULL;
}

scene scene_make(scene_spec spec, uint64_t seed)
{
    enum { MAX_NODES = 512 };
    scene s = {.plain = shape_of(spec.shape),
               .n = spec.n,
               .scale = spec.place.scale > 0 ? spec.place.scale : 1};
    s.tolerance = 1e-9 + 1e-14 * fabs(spec.place.offset) / s.scale;
    s.site = checked_calloc(spec.layout == NODES ? MAX_NODES : s.n, sizeof *s.site);
    if (spec.layout == NODES)
        lay_nodes(&s);
    else
        lay_sites(&s, spec.layout, &seed);
    label_sites(&s, spec, &seed);
    place_pattern(&s, spec);
    s.window = place_window(&s.plain, spec.place, 0, false);
    return s;
}

void scene_free(scene *s)
{
    for (int d = 0; d < 3; d++)
        free(s->pattern.pts.coord[d]);
    free(s->pattern.pts.weight);
    free(s->site);
    free(s->mark);
    free(s->intensity);
    free(s->from);
    free(s->to);
    spat_window_free(s->window);
}

double *distances_of(const spat_pattern_opts *opts, size_t *nr)
{
    size_t steps = opts->steps ? opts->steps : 512;
    *nr = opts->nr ? opts->nr : steps + 1;
    double *r = NEW(*nr, double);
    for (size_t k = 0; k < *nr; k++)
        r[k] = opts->nr ? opts->r[k] : opts->rmax / (double)steps * (double)k;
    return r;
}

spat_pattern_opts scene_opts(const scene *s, spat_pattern_opts opts, double *r)
{
    for (size_t k = 0; k < opts.nr; k++)
        r[k] = opts.r[k] * s->scale;
    opts.r = opts.nr ? r : NULL;
    opts.rmax *= s->scale;
    opts.bandwidth *= s->scale;
    return opts;
}

void assert_curve(const char *what, const double *got, double unit, const double *expected,
                  size_t n, double tolerance)
{
    for (size_t k = 0; k < n; k++) {
        double value = got[k] / unit, allowed = tolerance * fmax(1, fabs(expected[k]));
        if (isnan(expected[k]) ? !isnan(value) : !(fabs(value - expected[k]) <= allowed))
            fail_msg("%s: value %zu is %.17g; expected %.17g", what, k, value, expected[k]);
    }
}

const char *correction_name(spat_correction correction)
{
    static const char *const names[] = {"default", "isotropic", "translate", "border",
                                        "torus",   "none",      "hanisch"};
    return names[correction];
}
