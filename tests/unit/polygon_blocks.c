/* Averages over polygons, against the bordered system on pieces that are clipped cell by cell. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/survey.h"

enum { ALONG = 5, MOST_VERTICES = 40 };

static const plain_term sph[] = {{"nug", 0, {0.2, 0.1, 0.5}}, {"sph", 12, {1, -0.9, 4}}, {0}},
                        tps[] = {{"tps", 0, {0.01, 0.01, 0.03}}, {0}},
                        earth[] = {{"exp", 900, {1}}, {0}};

typedef struct {
    size_t n;
    double at[MOST_VERTICES][2];
} ring;

/* Outer rings run anticlockwise, and holes clockwise. */
static const ring rectangle[2] = {{4, {{4, 6}, {21, 6}, {21, 13}, {4, 13}}}},
                  triangle[2] = {{3, {{3, 2}, {25, 9}, {11, 22}}}},
                  holed[2] = {{5, {{2, 2}, {26, 4}, {17, 14}, {27, 25}, {4, 21}}},
                              {3, {{7, 7}, {8, 16}, {13, 9}}}},
                  islands[2] = {{3, {{1, 1}, {9, 2}, {3, 8}}}, {3, {{20, 18}, {28, 21}, {22, 27}}}},
                  northern[2] = {{3, {{171, 50}, {187, 53}, {183, 70}}}},
                  halves[2] = {{4, {{171, 50}, {180, 52}, {180, 66}, {175, 61}}},
                               {3, {{180, 52}, {187, 55}, {180, 66}}}};

typedef struct {
    const char *name;
    const ring *rings;
    size_t nvariables;
    const plain_term *model;
    spat_krige_opts opts;
    double turn; /* the library is given the second ring this much further east */
} polygon_case;

static const polygon_case cases[] = {
    {"rectangle", rectangle, 1, .model = sph},
    {"triangle, simple", triangle, 1, sph, .opts = {.has_mean = true, .mean = 6}},
    {"hole, trend 2", holed, 1, sph, .opts = {.trend = 2}},
    {"islands, local trend", islands, 1, sph, .opts = {.trend = 1, .nmax = 9}},
    {"cokriging", holed, 2, sph, .opts = {.nmax = 9}},
    {"cokriging, tps", triangle, 2, .model = tps},
    {"sphere", northern, 1, earth, .opts = {.nmax = 9}},
    {"split at the 180th meridian", halves, 1, earth, {.nmax = 9}, -360},
};

/* Sutherland and Hodgman: the part where sign * (coordinate d - limit) is not negative. */
static ring clip(const ring *r, int d, double sign, double limit)
{
    ring out = {0};
    for (size_t i = 0; i < r->n; i++) {
        const double *a = r->at[i], *b = r->at[(i + 1) % r->n];
        bool inside = sign * (a[d] - limit) >= 0;
        if (inside)
            memcpy(out.at[out.n++], a, sizeof *out.at);
        if (inside == (sign * (b[d] - limit) >= 0))
            continue;
        out.at[out.n][d] = limit;
        out.at[out.n++][!d] = a[!d] + (b[!d] - a[!d]) * (limit - a[d]) / (b[d] - a[d]);
    }
    return out;
}

/* The area and first moments, about its corner, of what lies in a square. */
static void moments_in(const ring *rings, const double corner[2], double side, double moments[3])
{
    memset(moments, 0, 3 * sizeof *moments);
    for (int k = 0; k < 2; k++) {
        ring r = rings[k];
        for (int edge = 0; edge < 4; edge++)
            r = clip(&r, edge % 2, edge < 2 ? 1 : -1, corner[edge % 2] + (edge < 2 ? 0 : side));
        for (size_t i = 0; i < r.n; i++) {
            const double *from = r.at[i], *to = r.at[(i + 1) % r.n];
            const double a[2] = {from[0] - corner[0], from[1] - corner[1]},
                         b[2] = {to[0] - corner[0], to[1] - corner[1]};
            double area = (a[0] * b[1] - a[1] * b[0]) / 2;
            moments[0] += area;
            for (int d = 0; d < 2; d++)
                moments[1 + d] += area * (a[d] + b[d]) / 3;
        }
    }
}

/* The nodes are about the centre, which this sets. */
static plain_block cut_up(const ring *rings, bool on_sphere, double centre[2])
{
    enum { CELLS = 4 * ALONG };
    double low[2] = {INFINITY, INFINITY}, m[3], total = 0;
    for (size_t i = 0; i < rings->n; i++)
        for (int d = 0; d < 2; d++)
            low[d] = fmin(low[d], rings->at[i][d]);
    moments_in(rings, low, 100, m);
    const double side = sqrt(m[0]) / ALONG;
    plain_block block = {0};
    for (int cell = 0; cell < CELLS * CELLS; cell++) {
        const div_t index = div(cell, CELLS);
        const double corner[2] = {low[0] + index.rem * side, low[1] + index.quot * side};
        moments_in(rings, corner, side, m);
        if (m[0] < 1e-10)
            continue;
        double *node = block.shift[block.n];
        for (int d = 0; d < 2; d++)
            node[d] = corner[d] + m[1 + d] / m[0];
        total += block.share[block.n++] = m[0] * (on_sphere ? cos(node[1] * DEGREE) : 1);
    }
    for (size_t q = 0; q < block.n; q++) {
        block.share[q] /= total;
        for (int d = 0; d < 2; d++)
            centre[d] += block.share[q] * block.shift[q][d];
    }
    for (size_t q = 0; q < block.n; q++)
        for (int d = 0; d < 2; d++)
            block.shift[q][d] -= centre[d];
    return block;
}

static spat_window *window_of(const polygon_case *c)
{
    double x[MOST_VERTICES], y[MOST_VERTICES];
    size_t ends[2], n = 0;
    for (int k = 0; k < 2; ends[k++] = n)
        for (size_t i = 0; i < c->rings[k].n; i++, n++) {
            x[n] = c->rings[k].at[i][0] + k * c->turn;
            y[n] = c->rings[k].at[i][1];
        }
    spat_window *window;
    assert_ok(spat_window_polygon(x, y, ends, c->rings[1].n ? 2 : 1, &window, &err));
    return window;
}

static void averages(void **state)
{
    const polygon_case *c = *state;
    sample_spec spec = {30, 2, .layout = c->model == earth ? DATELINE : UNIFORM};
    spat_variables variables = survey_make(spec, c->nvariables, false);
    spat_comodel *models = plain_comodel(c->model, c->nvariables);
    spat_predict_opts opts = {.krige = c->opts};
    opts.krige.block_points = ALONG;

    double centre[2] = {0}, got[2];
    const plain_block block = cut_up(c->rings, c->model == earth, centre);
    const spat_points target = {.n = 1,
                                .dim = 2,
                                .coord = {centre, centre + 1},
                                .sphere_radius = variables.of->sphere_radius};
    plain_system system = plain_system_at(&variables, c->model, &opts, &target, 0, &block);
    const plain_estimate expected = plain_best_estimate(&system);
    spat_window *window = window_of(c);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        spat_predictor *predictor;
        assert_ok(spat_predictor_new(&variables, models, &opts, &ctx, &predictor, &err));
        assert_ok(spat_predictor_over(predictor, (const spat_window *[]){window},
                                      &(spat_points){.n = 1}, got, &err));
        assert_estimates(got, got + 1, &expected, 1, 1e-9);
        spat_predictor_free(predictor);
    }
    spat_window_free(window);
    plain_system_free(&system);
    survey_free(&variables);
    spat_comodel_free(models);
}

int main(void)
{
    return RUN_CASES(averages, cases);
}
