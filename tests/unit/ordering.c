/* The max-min order and the earlier neighbours against brute force. */
#include "geom/ordering.h"
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

#define TIE 1e-8 /* the order rounds squared distances to 28 bits */

static const spat_frame sheared = {{3, 4, 0}, {{3, -1.5, 0}, {0.5, 1, 0}, {0, 0, 4}}};

typedef struct {
    const char *name;
    sample_spec rest;
    size_t m, nknown;
    const spat_frame *frame;
} ordering_case;

static const ordering_case cases[] = {
    {"one site", {.n = 1, 2}, 5, 0, NULL},
    {"two sites", {.n = 2, 2}, 5, 0, NULL},
    {"all the earlier ones", {.n = 40, 2}, 39, 0, NULL},
    {"one neighbour", {.n = 300, 2}, 1, 0, NULL},
    {"line", {.n = 350, 1}, 6, 0, NULL},
    {"plane, in several tasks", {.n = 2200, 2}, 4, 0, NULL},
    {"space", {.n = 350, 3}, 12, 0, NULL},
    {"more neighbours than a leaf", {.n = 350, 2}, 255, 0, NULL},
    {"clusters", {.n = 600, 2, CLUSTERED}, 10, 0, NULL},
    {"grid", {.n = 400, 2, LATTICE}, 10, 0, NULL},
    {"grid in space", {.n = 343, 3, LATTICE}, 10, 0, NULL},
    {"grid far away", {.n = 400, 2, LATTICE, .offset = 5e6}, 10, 0, NULL},
    {"duplicates", {.n = 400, 2, REPEATED}, 7, 0, NULL},
    {"dateline", {.n = 350, 2, DATELINE}, 8, 0, NULL},
    {"globe", {.n = 350, 2, GLOBE}, 8, 0, NULL},
    {"frame", {.n = 350, 2}, 8, 0, &sheared},
    {"frame in space", {.n = 350, 3}, 8, 0, &sheared},
    {"frame on a grid", {.n = 400, 2, LATTICE}, 8, 0, &sheared},
    {"known", {.n = 350, 2}, 10, 100, NULL},
    {"one known", {.n = 50, 2}, 10, 1, NULL},
    {"one not known", {.n = 1, 2}, 10, 100, NULL},
    {"known on a line", {.n = 100, 1}, 4, 30, NULL},
    {"known, with a frame", {.n = 350, 3, CLUSTERED}, 10, 100, &sheared},
    {"known at the same sites", {.n = 200, 2, REPEATED}, 10, 150, NULL},
    {"known on the globe", {.n = 200, 2, GLOBE}, 10, 100, NULL},
};

static double apart(const ordering_case *c, double radius, const double a[3], const double b[3])
{
    if (!c->frame)
        return plain_distance(radius, a, b);
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        const double *row = c->frame->map[i];
        sum += pow(row[0] * (a[0] - b[0]) + row[1] * (a[1] - b[1]) + row[2] * (a[2] - b[2]), 2);
    }
    return sqrt(sum);
}

static size_t place_in_order(const spat_ordering *o, size_t position)
{
    return position < o->nknown ? position : o->nknown + o->turn[position];
}

/* The sites in order, the known first, each of which must be there once. */
static void list_sites(const spat_ordering *o, const spat_points *known, const spat_points *rest,
                       double (*sites)[3])
{
    bool *seen = NEW(o->n, bool);
    for (size_t i = 0; i < o->n; i++) {
        bool is_known = i < o->nknown;
        size_t at = is_known ? i : o->position[i - o->nknown];
        size_t row = o->row[at] + (is_known ? 0 : o->nknown);
        assert_int_equal(place_in_order(o, at), i);
        assert_true(row < o->n && !seen[row]);
        seen[row] = true;
        sample_site(is_known ? known : rest, o->row[at], sites[i]);
    }
    free(seen);
}

/* Crosses out the neighbours' distances, and leaves none that is shorter. */
static void check_neighbours(const spat_ordering *o, size_t turn, size_t m, double *distance)
{
    size_t earlier = o->nknown + turn, count = spat_ordering_count(o, turn);
    assert_int_equal(count, m < earlier ? m : earlier);
    double farthest = 0;
    for (size_t k = 0; k < count; k++) {
        size_t j = place_in_order(o, o->neighbours[turn * o->m + k]);
        assert_true(j < earlier && isfinite(distance[j]));
        farthest = fmax(farthest, distance[j]);
        distance[j] = INFINITY;
    }
    for (size_t j = 0; j < earlier; j++)
        if (distance[j] < farthest * (1 - TIE))
            fail_msg("turn %zu passes over %g for %g", turn, distance[j], farthest);
}

static void check_order(const ordering_case *c, const spat_ordering *o, const spat_points *known,
                        const spat_points *rest)
{
    double(*sites)[3] = checked_calloc(o->n, sizeof *sites), *distance = NEW(o->n, double);
    double *gap = NEW(o->n, double);
    list_sites(o, known, rest, sites);
    for (size_t i = o->nknown; i < o->n; i++) {
        gap[i] = INFINITY;
        for (size_t j = 0; j < i; j++) {
            if (j >= o->nknown && gap[i] * (1 - TIE) > gap[j])
                fail_msg("%zu was %g from those before %zu, at %g", i, gap[i], j, gap[j]);
            distance[j] = apart(c, rest->sphere_radius, sites[i], sites[j]);
            gap[i] = fmin(gap[i], distance[j]);
        }
        check_neighbours(o, i - o->nknown, c->m, distance);
    }
    free(gap);
    free(distance);
    free(sites);
}

/* For each turn, its site and a sum over those of its neighbours that ignores their order. */
static uint64_t *fingerprint(const spat_ordering *o)
{
    uint64_t *marks = NEW(2 * o->n, uint64_t);
    for (size_t turn = 0; turn < o->n - o->nknown; turn++)
        for (size_t k = 0; k <= spat_ordering_count(o, turn); k++) {
            uint64_t bits[3], mark = 0;
            memcpy(bits, o->sites[k ? o->neighbours[turn * o->m + k - 1] : o->position[turn]],
                   sizeof bits);
            for (int d = 0; d < 3; d++) {
                mark ^= bits[d] ^ bits[d] >> 32;
                mark = draw_bits(&mark);
            }
            marks[2 * turn + (k > 0)] += mark;
        }
    return marks;
}

static spat_points reversed(const spat_points *pts)
{
    size_t *rows = NEW(pts->n, size_t);
    for (size_t i = 0; i < pts->n; i++)
        rows[i] = pts->n - 1 - i;
    spat_points out;
    assert_ok(spat_points_subset(pts, rows, pts->n, &out, &err));
    free(rows);
    return out;
}

static void matches_brute_force(void **state)
{
    const ordering_case *c = *state;
    sample_spec spec = c->rest;
    spec.n = c->nknown ? c->nknown : 1;
    spat_points known[2] = {sample_make(spec, 4)}, rest[2] = {sample_make(c->rest, 5)};
    known[1] = reversed(known);
    rest[1] = reversed(rest);
    uint64_t *first = NULL;
    size_t run = 0;
    for (spat_context ctx = {0}; next_context(&ctx); run++) {
        spat_pool pool = {0};
        spat_ordering o;
        assert_ok(spat_ordering_init(&o, c->nknown ? &known[run % 2] : NULL, &rest[run % 2], c->m,
                                     c->frame, &ctx, &pool, &err));
        assert_int_equal(o.n, c->nknown + c->rest.n);
        uint64_t *marks = fingerprint(&o);
        if (first) {
            assert_memory_equal(marks, first, 2 * o.n * sizeof *marks);
            free(marks);
        } else {
            check_order(c, &o, known, rest);
            first = marks;
        }
        spat_pool_release(&pool);
    }
    free(first);
    spat_points_free(&known[1]);
    spat_points_free(&rest[1]);
    sample_free(known);
    sample_free(rest);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_brute_force, cases) > 0;
}
