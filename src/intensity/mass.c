#include "intensity/mass.h"

#include "core/order.h"
#include "core/threads.h"

typedef struct {
    const spat_kernel_shape *shape;
    double sum;
} tracing;

static bool is_within_reach(const spat_kernel_shape *shape, spat_xy p)
{
    return shape->is_square ? fabs(p.x) < shape->reach && fabs(p.y) < shape->reach
                            : spat_xy_dot(p, p) < shape->reach * shape->reach;
}

/* To one side of the kernel, a row from x = 0 holds half of all that is at its y. */
static double beside(const spat_kernel_shape *shape, double x, double from_y, double to_y)
{
    return copysign(0.5, x) * (shape->margin(to_y) - shape->margin(from_y));
}

enum { MAX_CUTS = 12 };

/* Each piece is then within the reach, or beyond it and on one side. */
static size_t cut_up(const spat_kernel_shape *shape, const spat_stroke *s, double cuts[MAX_CUTS])
{
    static const spat_xy normals[] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    cuts[0] = 0;
    cuts[1] = 1;
    size_t n = spat_stroke_cut_line(s, normals[0], 0, cuts, 2);
    if (!shape->is_square)
        n = spat_stroke_cut_circle(s, shape->reach, cuts, n);
    for (size_t side = 0; shape->is_square && side < 4; side++)
        n = spat_stroke_cut_line(s, normals[side], shape->reach, cuts, n);
    spat_sort_doubles(cuts, n);
    return n;
}

static bool is_all_beside(const spat_stroke *s, double reach)
{
    return (s->from.x >= reach && s->to.x >= reach) || (s->from.x <= -reach && s->to.x <= -reach);
}

static void trace(void *user, const spat_stroke *s)
{
    tracing *t = user;
    const spat_kernel_shape *shape = t->shape;
    if (s->radius == 0 && (s->from.y == s->to.y || is_all_beside(s, shape->reach))) {
        t->sum += beside(shape, s->from.x, s->from.y, s->to.y);
        return;
    }
    double cuts[MAX_CUTS];
    for (size_t i = 1, n = cut_up(shape, s, cuts); i < n; i++) {
        double from = cuts[i - 1], to = cuts[i];
        spat_xy middle = spat_stroke_at(s, (from + to) / 2);
        t->sum += is_within_reach(shape, middle)
                      ? spat_stroke_integral(s, from, to, &shape->row)
                      : beside(shape, middle.x, spat_stroke_at(s, from).y, spat_stroke_at(s, to).y);
    }
}

static bool is_product_of_margins(const spat_window *window, const spat_kernel_shape *shape)
{
    return window->kind == SPAT_WINDOW_BOX && shape->is_separable;
}

double spat_mass_inside(const spat_window *w, const spat_kernel_shape *shape, double h,
                        const double site[2])
{
    if (is_product_of_margins(w, shape)) {
        double mass = 1;
        for (int d = 0; d < 2; d++)
            mass *= shape->margin((w->bounds.high[d] - site[d]) / h) -
                    shape->margin((w->bounds.low[d] - site[d]) / h);
        return mass;
    }
    double farthest = h * shape->reach * (shape->is_square ? M_SQRT2 : 1);
    if (w->kind != SPAT_WINDOW_POLYGON &&
        spat_window_clearance(w, (double[]){site[0], site[1], 0}) > farthest)
        return 1;
    tracing t = {shape, 0};
    spat_outline_visit(w,
                       &(spat_outline_view){site, 1 / h, -shape->reach, shape->reach, trace, &t});
    return t.sum;
}

typedef struct {
    const spat_masses *masses;
    spat_gauss_lattice *lattice;
} tabulation;

/* A node holds the mass of the narrower Gaussian, and the stencil is the other one. */
static void tabulate_row(void *job, size_t row, size_t worker)
{
    (void)worker;
    const spat_masses *m = ((const tabulation *)job)->masses;
    spat_gauss_lattice *lattice = ((const tabulation *)job)->lattice;
    const double centre = SPAT_STENCIL / 2.0 - 1;
    for (size_t i = 0; i < lattice->count[0]; i++) {
        const double site[2] = {lattice->origin[0] + ((double)i - centre) / lattice->per_step,
                                lattice->origin[1] + ((double)row - centre) / lattice->per_step};
        lattice->values[row * lattice->count[0] + i] =
            SPAT_LATTICE_UNIT / 2 *
            spat_mass_inside(m->window, m->shape, m->bandwidth * M_SQRT1_2, site);
    }
}

bool spat_masses_expect(spat_masses *m, size_t nsites, const spat_context *ctx, spat_pool *pool)
{
    if (m->lattice || m->shape->profile != SPAT_PROFILE_GAUSSIAN ||
        is_product_of_margins(m->window, m->shape) ||
        spat_lattice_size(&m->window->bounds, m->bandwidth) > (double)nsites)
        return true;
    spat_gauss_lattice *lattice = spat_lattice_new(&m->window->bounds, m->bandwidth, pool);
    if (lattice)
        spat_parallel(ctx, lattice->count[1], tabulate_row, &(tabulation){m, lattice});
    m->lattice = lattice;
    return lattice != NULL;
}

double spat_masses_at(const spat_masses *m, const double site[2])
{
    return m->lattice ? m->kernels->gather(m->lattice, site)
                      : spat_mass_inside(m->window, m->shape, m->bandwidth, site);
}
