#include "support/plain_pattern.h"

#include "support/check.h"
#include "support/plain_geometry.h"

double plain_ball(const plain_window *w, double r)
{
    if (w->kind == PLAIN_SPHERE)
        return 2 * M_PI * w->radius * w->radius * (1 - cos(r / w->radius));
    return w->dim == 3 ? 4 * M_PI * r * r * r / 3 : M_PI * r * r;
}

static double surface(const plain_window *w, double r)
{
    if (w->kind == PLAIN_SPHERE)
        return 2 * M_PI * w->radius * sin(r / w->radius);
    return w->dim == 3 ? 4 * M_PI * r * r : 2 * M_PI * r;
}

static double ball_radius(const plain_window *w, double measure)
{
    if (w->kind == PLAIN_SPHERE)
        return w->radius * acos(1 - 2 * measure / plain_measure(w));
    return pow(measure / plain_ball(w, 1), 1.0 / w->dim);
}

double plain_count(const scene *s, const bool *chosen)
{
    double count = 0;
    for (size_t i = 0; i < s->n; i++)
        count += chosen[i];
    return count;
}

static double mean_mark(const scene *s, const bool *chosen)
{
    double sum = 0;
    for (size_t i = 0; i < s->n; i++)
        sum += chosen[i] ? s->mark[i] : 0;
    return sum / plain_count(s, chosen);
}

static double edge_weight(const plain_window *w, spat_correction correction, const double a[3],
                          const double b[3])
{
    double lag[3], share = 1;
    plain_lag(0, a, b, lag);
    if (correction == SPAT_CORRECTION_ISOTROPIC)
        share = plain_share_inside(w, a, plain_distance(0, a, b));
    if (correction == SPAT_CORRECTION_TRANSLATE)
        share = plain_overlap(w, lag) / plain_measure(w);
    return share > PLAIN_TIE ? 1 / share : INFINITY;
}

typedef struct {
    const scene *scene;
    const spat_pattern_opts *opts;
    const double *r;
    size_t nr;
    double bandwidth;    /* 0 for K and L */
    double mean_product; /* of the mean marks of the two sets */
    /* At each r: the sums of the terms and of their weights, and that of 1 / lambda over the
     * centres. */
    double *terms, *weights, *centres;
} pair_sums;

static double kernel(double bandwidth, double r, double distance)
{
    if (bandwidth == 0)
        return distance <= r + PLAIN_TIE;
    double u = (r - distance) / bandwidth;
    return fabs(u) < 1 - PLAIN_TIE ? 0.75 * (1 - u * u) / bandwidth : 0;
}

static double pair_term(const pair_sums *p, size_t i, size_t j)
{
    const double *m = p->scene->mark, *lambda = p->scene->intensity;
    if (p->opts->statistic == SPAT_STAT_MARK_VARIOGRAM)
        return (m[i] - m[j]) * (m[i] - m[j]) / 2;
    if (p->opts->statistic == SPAT_STAT_MARK_COVARIANCE)
        return m[i] * m[j] - p->mean_product;
    return m[i] * m[j] / p->mean_product / (lambda[i] * lambda[j]);
}

static void add_centre(const pair_sums *p, size_t i)
{
    const scene *s = p->scene;
    spat_correction correction = p->opts->correction;
    double room =
        correction == SPAT_CORRECTION_BORDER ? plain_clearance(&s->plain, s->site[i]) : INFINITY;
    size_t nr = 0;
    for (; nr < p->nr && room > p->r[nr] + p->bandwidth + PLAIN_TIE; nr++)
        p->centres[nr] += 1 / s->intensity[i];
    for (size_t j = 0; j < s->n && nr; j++) {
        double distance = plain_separation(&s->plain, correction == SPAT_CORRECTION_TORUS,
                                           s->site[i], s->site[j]);
        if (j == i || !s->to[j] || distance > p->r[nr - 1] + p->bandwidth + PLAIN_TIE)
            continue;
        double edge = edge_weight(&s->plain, correction, s->site[i], s->site[j]);
        double term = pair_term(p, i, j);
        for (size_t k = 0; k < nr; k++) {
            double near = kernel(p->bandwidth, p->r[k], distance);
            p->terms[k] += near > 0 ? near * edge * term : 0;
            p->weights[k] += near > 0 ? near * edge : 0;
        }
    }
}

/* What turns the sum of the terms at r[k] into K. */
static double divisor(const pair_sums *p, size_t k, bool local)
{
    const scene *s = p->scene;
    bool border = p->opts->correction == SPAT_CORRECTION_BORDER;
    double area = plain_measure(&s->plain);
    if (s->pattern.pts.weight)
        return border ? p->centres[k] : local ? area / plain_count(s, s->from) : area;
    bool one_set = memcmp(s->from, s->to, s->n * sizeof *s->to) == 0;
    bool square = p->opts->divisor ? p->opts->divisor == SPAT_DIVISOR_SQUARE : border;
    return p->centres[k] * (plain_count(s, s->to) - (one_set && !square)) / area;
}

void plain_pair_summary(const scene *s, const spat_pattern_opts *opts, size_t centre,
                        const double *r, size_t nr, double *value)
{
    const plain_window *w = &s->plain;
    spat_statistic statistic = opts->statistic;
    double *sums = NEW(3 * nr, double);
    pair_sums p = {s,
                   opts,
                   r,
                   nr,
                   opts->bandwidth,
                   mean_mark(s, s->from) * mean_mark(s, s->to),
                   sums,
                   sums + nr,
                   sums + 2 * nr};
    if (statistic != SPAT_STAT_K && statistic != SPAT_STAT_L && p.bandwidth == 0) /* Stoyan */
        p.bandwidth = 0.15 / pow(plain_count(s, s->to) / plain_measure(w), 1.0 / w->dim);
    for (size_t i = 0; i < s->n; i++)
        if (centre == NO_ROW ? s->from[i] : i == centre)
            add_centre(&p, i);
    for (size_t k = 0; k < nr; k++) {
        double ripley = p.terms[k] / divisor(&p, k, centre != NO_ROW);
        value[k] = statistic == SPAT_STAT_K                  ? ripley
                   : statistic == SPAT_STAT_L                ? ball_radius(w, ripley)
                   : statistic == SPAT_STAT_PAIR_CORRELATION ? ripley / surface(w, r[k])
                                                             : p.terms[k] / p.weights[k];
        value[k] = isfinite(value[k]) ? value[k] : NAN;
    }
    free(sums);
}

typedef struct {
    const scene *scene;
    spat_correction correction;
    const double *r;
    size_t nr;
    double *hits, *counted;
} nearest_sums;

static void add_origin(const nearest_sums *p, const double origin[3], size_t skip)
{
    const scene *s = p->scene;
    double nearest = INFINITY, clearance = plain_clearance(&s->plain, origin);
    for (size_t j = 0; j < s->n; j++)
        if (j != skip && s->to[j])
            nearest =
                fmin(nearest, plain_separation(&s->plain, p->correction == SPAT_CORRECTION_TORUS,
                                               origin, s->site[j]));
    for (size_t k = 0; k < p->nr; k++) {
        bool counts = p->correction == SPAT_CORRECTION_BORDER    ? clearance > p->r[k] + PLAIN_TIE
                      : p->correction == SPAT_CORRECTION_HANISCH ? clearance >= nearest - PLAIN_TIE
                                                                 : true;
        p->counted[k] += counts;
        p->hits[k] += counts && nearest <= p->r[k] + PLAIN_TIE;
    }
}

/* The cells are as nearly square as whole numbers of them allow. */
static void add_test_points(const nearest_sums *p, size_t along)
{
    const plain_window *w = &p->scene->plain;
    double side[3];
    long cells[3];
    plain_lag(0, w->low, w->high, side);
    for (int d = 0; d < 3; d++)
        cells[d] = lround(fmax((double)along * side[d] / fmax(side[0], fmax(side[1], side[2])), 1));
    for (long i = 0; i < cells[0] * cells[1] * cells[2]; i++) {
        const long cell[] = {i % cells[0], i / cells[0] % cells[1], i / cells[0] / cells[1]};
        double centre[3];
        for (int d = 0; d < 3; d++)
            centre[d] = w->low[d] + ((double)cell[d] + 0.5) * (side[d] / (double)cells[d]);
        if (plain_contains(w, centre))
            add_origin(p, centre, NO_ROW);
    }
}

void plain_nearest_summary(const scene *s, const spat_pattern_opts *opts, const double *r,
                           size_t nr, double *value)
{
    spat_statistic statistic = opts->statistic;
    double *sums = NEW(4 * nr, double);
    const nearest_sums points = {s, opts->correction, r, nr, sums, sums + nr},
                       space = {s, opts->correction, r, nr, sums + 2 * nr, sums + 3 * nr};
    for (size_t i = 0; statistic != SPAT_STAT_F && i < s->n; i++)
        if (s->from[i])
            add_origin(&points, s->site[i], i);
    if (statistic != SPAT_STAT_G)
        add_test_points(&space, opts->test_points   ? opts->test_points
                                : s->plain.dim == 3 ? 32
                                                    : 128);
    for (size_t k = 0; k < nr; k++) {
        double g = points.hits[k] / points.counted[k], f = space.hits[k] / space.counted[k];
        value[k] = statistic == SPAT_STAT_G ? g : statistic == SPAT_STAT_F ? f : (1 - g) / (1 - f);
        value[k] = isfinite(value[k]) ? value[k] : NAN;
    }
    free(sums);
}
