/* The mean of gamma between two blocks is its mean over the lag plus the difference of two points
 * of a block, which has a triangular density along each side. Gauss-Legendre panels end where that
 * density or gamma has a cusp. An isotropic gamma needs only distances, so a fine rule for it is
 * folded onto a few of those by cubic interpolation. */
#include <gsl/gsl_integration.h>
#include <math.h>

#include "core/report.h"
#include "geom/metric.h"
#include "model/regular.h"

/* Nodes to a panel. Blocks that are far apart have half as many. */
enum { DIRECT_ORDER = 8, FOLDED_ORDER = 16, FOLDED_ORDER_3D = 12 };
enum { PANELS = 3, FEWEST_DISTANCES = 12, MOST_DISTANCES = 72 };
enum { BEARINGS = 8, BEARINGS_3D = 4, HEIGHTS = 4 }; /* directions in an octant */

typedef struct {
    size_t n;
    double at[FOLDED_ORDER], weight[FOLDED_ORDER];
} unit_rule;

typedef struct {
    double sides[3], diagonal;
    size_t dim;
    bool folds, has_directions;
    unit_rule near, far, heights;
} builder;

/* Where the nodes of one lag go. */
typedef struct {
    spat_lag_node *nodes; /* NULL: they are only counted */
    size_t n;
    double first, step; /* if they are folded: the cube roots of their distances */
} sink;

static bool make_unit_rule(unit_rule *rule, size_t n)
{
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(n);
    if (!table)
        return false;
    for (rule->n = 0; rule->n < n; rule->n++)
        gsl_integration_glfixed_point(0, 1, rule->n, &rule->at[rule->n], &rule->weight[rule->n],
                                      table);
    gsl_integration_glfixed_table_free(table);
    return true;
}

typedef struct {
    size_t n;
    double at[PANELS * FOLDED_ORDER], weight[PANELS * FOLDED_ORDER];
} axis_rule;

/* In units of the side. The nodes crowd toward `from`. */
static void add_panel(axis_rule *axis, const unit_rule *unit, double from, double to)
{
    for (size_t i = 0; from != to && i < unit->n; i++) {
        double t = unit->at[i], offset = from + (to - from) * t * t;
        axis->at[axis->n] = offset;
        axis->weight[axis->n++] = unit->weight[i] * 2 * t * fabs(to - from) * (1 - fabs(offset));
    }
}

static axis_rule rule_along(const unit_rule *unit, double lag, double side)
{
    if (side == 0)
        return (axis_rule){1, {lag}, {1}};
    axis_rule axis = {0};
    double cusp = fmin(fmax(-lag / side, -1), 1), toward = copysign(1, cusp);
    add_panel(&axis, unit, cusp, toward);
    add_panel(&axis, unit, cusp, 0);
    add_panel(&axis, unit, 0, -toward);
    for (size_t i = 0; i < axis.n; i++)
        axis.at[i] = lag + side * axis.at[i];
    return axis;
}

static void fold(sink *to, const spat_lag_node *node)
{
    double place = (cbrt(sqrt(spat_dot3(node->lag, node->lag))) - to->first) / to->step;
    double left = fmin(fmax(floor(place) - 1, 0), (double)to->n - 4), t = place - left;
    const double shares[4] = {(1 - t) * (t - 2) * (t - 3) / 6, t * (t - 2) * (t - 3) / 2,
                              t * (1 - t) * (t - 3) / 2, t * (t - 1) * (t - 2) / 6};
    for (size_t i = 0; i < 4; i++)
        to->nodes[(size_t)left + i].weight += node->weight * shares[i];
}

static void add_direction(const builder *b, const double lag[3], double weight, sink *to)
{
    const unit_rule *unit = sqrt(spat_dot3(lag, lag)) < 2 * b->diagonal ? &b->near : &b->far;
    const axis_rule x = rule_along(unit, lag[0], b->sides[0]),
                    y = rule_along(unit, lag[1], b->sides[1]),
                    z = rule_along(unit, lag[2], b->sides[2]);
    for (size_t i = 0; i < x.n; i++)
        for (size_t j = 0; j < y.n; j++)
            for (size_t k = 0; k < z.n; k++) {
                const spat_lag_node node = {{x.at[i], y.at[j], z.at[k]},
                                            weight * x.weight[i] * y.weight[j] * z.weight[k]};
                if (b->folds)
                    fold(to, &node);
                else if (to->nodes)
                    to->nodes[to->n] = node;
                to->n += !b->folds;
            }
}

/* By the block's symmetry, one octant stands for all. */
static void add_all_directions(const builder *b, double length, sink *to)
{
    const unit_rule *heights = b->dim == 3 ? &b->heights : &(const unit_rule){1, {0}, {1}};
    size_t bearings = b->dim == 3 ? BEARINGS_3D : b->dim == 2 ? BEARINGS : 1;
    for (size_t i = 0; i < bearings; i++)
        for (size_t j = 0; j < heights->n; j++) {
            double angle = b->dim > 1 ? M_PI_2 * ((double)i + 0.5) / (double)bearings : 0;
            double up = heights->at[j], level = length * sqrt(1 - up * up);
            const double lag[3] = {level * cos(angle), level * sin(angle), length * up};
            add_direction(b, lag, heights->weight[j] / (double)bearings, to);
        }
}

static void space_distances(const builder *b, double length, sink *to)
{
    double reach = fmax(b->diagonal, 1e-6 * length), last = cbrt(length + reach);
    to->first = cbrt(fmax(length - reach, 0));
    to->n =
        FEWEST_DISTANCES + (size_t)((MOST_DISTANCES - FEWEST_DISTANCES) * (1 - to->first / last));
    to->step = (last - to->first) / (double)(to->n - 1);
    for (size_t i = 0; to->nodes && i < to->n; i++)
        to->nodes[i] = (spat_lag_node){{pow(to->first + (double)i * to->step, 3)}, 0};
}

/* Returns how many nodes the lag has. */
static size_t place_nodes(const builder *b, const double lag[3], spat_lag_node *nodes)
{
    sink to = {.nodes = nodes};
    double length = sqrt(spat_dot3(lag, lag));
    if (b->folds)
        space_distances(b, length, &to);
    if (b->folds && !nodes)
        return to.n;
    if (b->has_directions || length == 0)
        add_direction(b, lag, 1, &to);
    else
        add_all_directions(b, length, &to);
    return to.n;
}

static spat_status set_up(builder *b, const spat_lag_set *lags, const spat_model *model,
                          spat_error *err)
{
    *b = (builder){.dim = lags->nblock, .folds = true, .has_directions = lags->has_directions};
    if (b->dim > 3)
        return spat_fail(err, SPAT_EOPTION, "the block has %zu sides, and may have 3", b->dim);
    for (size_t d = 0; d < b->dim; d++)
        if (!((b->sides[d] = lags->block[d]) >= 0 && b->sides[d] <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EOPTION, "a side of the block is %g; it must be 0 or more",
                             b->sides[d]);
    if (!((b->diagonal = sqrt(spat_dot3(b->sides, b->sides))) > 0))
        return spat_fail(err, SPAT_EOPTION, "the block has no size; for points, leave out --block");
    for (size_t s = 0; s < model->n; s++)
        b->folds &= !spat_structure_turns(&model->structures[s]);
    size_t order = !b->folds ? DIRECT_ORDER : b->dim == 3 ? FOLDED_ORDER_3D : FOLDED_ORDER;
    return make_unit_rule(&b->near, order) && make_unit_rule(&b->far, order / 2) &&
                   make_unit_rule(&b->heights, HEIGHTS)
               ? SPAT_OK
               : spat_no_memory(err);
}

spat_status spat_lag_rule_init(spat_lag_rule *rule, const spat_lag_set *lags,
                               const spat_model *model, spat_pool *pool, spat_error *err)
{
    static const double within[3] = {0};
    builder b;
    spat_status st = set_up(&b, lags, model, err);
    if (st != SPAT_OK)
        return st;
    size_t n = lags->n, *starts = rule->starts = SPAT_NEW(pool, n + 2, size_t);
    if (!starts)
        return spat_no_memory(err);
    for (size_t i = 0; i <= n; i++)
        starts[i + 1] = starts[i] + place_nodes(&b, i < n ? lags->vectors[i] : within, NULL);
    st = spat_memory_check((double)starts[n + 1] * sizeof *rule->nodes,
                           "averaging the model over blocks", "use fewer classes", err);
    if (st == SPAT_OK && !(rule->nodes = SPAT_RAW(pool, starts[n + 1], spat_lag_node)))
        st = spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i <= n; i++)
        place_nodes(&b, i < n ? lags->vectors[i] : within, rule->nodes + starts[i]);
    return st;
}
