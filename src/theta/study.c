#include "theta/study.h"

#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "theta/kernels.h"

static spat_status cut_sector(spat_study *s, spat_error *err)
{
    const spat_window *disc = s->window;
    double from = s->opts.sector[0], to = s->opts.sector[1];
    if (disc->kind != SPAT_WINDOW_DISC)
        return spat_fail(err, SPAT_EOPTION, "--sector needs a window that is a whole disc");
    if (s->opts.radians) {
        double degrees = (to > from ? to - from : to - from + 2 * M_PI) * 180 / M_PI;
        if (from == to || !(degrees >= 1e-3 && degrees <= 360.01))
            return spat_fail(err, SPAT_EOPTION,
                             "the sector from %g to %g must span from 0.00002 to 2 pi radians",
                             from, to);
        bool is_whole = degrees > 359.99; /* 2 pi cannot be typed */
        from = is_whole ? 0 : remainder(90 - to * 180 / M_PI, 360);
        to = is_whole ? 360 : from + degrees;
    }
    spat_status st = spat_window_sector(disc->centre[0], disc->centre[1], disc->radius, from, to,
                                        &s->sector, err);
    s->window = s->sector ? s->sector : disc;
    return st;
}

static bool needs_directions(const spat_theta_opts *opts)
{
    spat_theta_statistic stat = opts->statistic;
    return stat == SPAT_THETA_KSTAR || (opts->kernel == SPAT_THETA_QUARTIC &&
                                        (stat == SPAT_THETA_ANGULAR ||
                                         stat == SPAT_THETA_UNIFORMITY || stat == SPAT_THETA_ARCS));
}

static spat_status take_type(spat_study *s, const spat_points *pts, const bool *chosen,
                             spat_error *err)
{
    for (size_t i = 0; i < pts->n; i++) {
        double coords[3];
        spat_point_coords(pts, i, coords);
        if ((chosen && !chosen[i]) || (s->sector && !spat_window_contains(s->sector, coords)))
            continue;
        spat_polar site = s->data.items[s->data.n++] = spat_cone_polar(s->window, coords);
        if (site.r <= s->window->slack && needs_directions(&s->opts)) {
            spat_error_set(err, SPAT_EINVAL, "a point at the origin has no direction; remove it");
            spat_error_at_point(err, pts, i);
            return SPAT_EINVAL;
        }
    }
    return SPAT_OK;
}

static bool has_two_types(const spat_pattern *p)
{
    return p->from && p->to && memcmp(p->from, p->to, p->pts.n * sizeof *p->from) != 0;
}

static spat_status check_counts(const spat_study *s, bool is_cross, spat_error *err)
{
    const char *where = s->sector ? "sector" : "window";
    size_t n = s->data.n, nfrom = s->data.nfrom;
    if (is_cross && (nfrom == 0 || nfrom == n))
        return spat_fail(err, SPAT_EINVAL, "the %s has no point of the %s type", where,
                         nfrom ? "second" : "first");
    if (n < 2)
        return spat_fail(err, SPAT_EINVAL, "the %s has %zu point%s; at least 2 are needed", where,
                         n, spat_plural(n));
    return SPAT_OK;
}

spat_status spat_study_gather(spat_study *s, const spat_pattern *pattern, spat_error *err)
{
    const spat_points *pts = &pattern->pts;
    bool is_cross = has_two_types(pattern);
    spat_status st = spat_cone_check(s->window, err);
    size_t *rows = SPAT_RAW(&s->pool, pts->n, size_t), inside = 0;
    s->data.items = SPAT_RAW(&s->pool, (1 + (size_t)is_cross) * pts->n, spat_polar);
    if (st == SPAT_OK)
        st = s->pool.failed ? spat_no_memory(err) : spat_sites_check(pts, err);
    if (st == SPAT_OK)
        st = spat_window_select(s->window, pts, false, &s->ctx, rows, &inside, err);
    if (st == SPAT_OK && s->opts.sector)
        st = cut_sector(s, err);
    s->cone = &s->window->wedge;
    if (st == SPAT_OK)
        st = take_type(s, pts, pattern->from, err);
    s->data.nfrom = s->data.n;
    if (st == SPAT_OK && is_cross)
        st = take_type(s, pts, pattern->to, err);
    return st == SPAT_OK ? check_counts(s, is_cross, err) : st;
}

spat_status spat_study_axis(spat_study *s, spat_theta_axis *axis, const char *name, double last,
                            size_t steps, bool from_zero, spat_error *err)
{
    const spat_theta_axis given = *axis;
    axis->n = given.n ? given.n : steps + from_zero;
    if (!(axis->items = SPAT_RAW(&s->pool, axis->n, double)))
        return spat_no_memory(err);
    for (size_t k = 0; k < axis->n; k++) {
        double own = given.n ? given.items[k] : last * ((double)(k + !from_zero) / (double)steps);
        if (!((k ? own > axis->items[k - 1] : own >= 0) && own <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EOPTION, "the values of --%s must rise, and not be negative",
                             name);
        axis->items[k] = own;
    }
    return SPAT_OK;
}

double *spat_study_column(spat_study *s, spat_theta_summary *out, const char *name, bool is_exact)
{
    double *values = SPAT_NEW(&s->pool, out->nrows, double);
    out->columns[out->ncolumns++] = (spat_theta_column){name, values, is_exact};
    return values;
}

double *spat_study_radii(spat_study *s, size_t first, size_t end)
{
    double *radii = SPAT_RAW(&s->pool, end - first, double);
    for (size_t i = first; radii && i < end; i++)
        radii[i - first] = s->data.items[i].r;
    if (radii)
        spat_sort_doubles(radii, end - first);
    return radii;
}

static double quantile(const double *sorted, size_t n, double level)
{
    double place = level * (double)(n - 1);
    size_t k = (size_t)place;
    return sorted[k] + (place - (double)k) * (sorted[k + 1] - sorted[k]);
}

/* Silverman (1986), eq. 3.31. The angles have no say in it, which keeps their tests exact. */
spat_status spat_study_settle_bandwidth(spat_study *s, spat_error *err)
{
    double least = 1e-5 * s->cone->radius, mean = 0, squares = 0;
    if (s->opts.bandwidth != 0)
        return s->opts.bandwidth >= least && s->opts.bandwidth <= 100 * s->cone->radius
                   ? SPAT_OK
                   : spat_fail(err, SPAT_EOPTION,
                               "--bandwidth must be from 0.00001 to 100 times the window's radius");
    size_t n = s->data.n;
    const double *r = spat_study_radii(s, 0, n);
    if (!r)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        double gap = r[i] - mean;
        mean += gap / (double)(i + 1);
        squares += gap * (r[i] - mean);
    }
    double sd = sqrt(squares / (double)(n - 1));
    double quartile_sd = (quantile(r, n, 0.75) - quantile(r, n, 0.25)) / 1.34;
    double h = 0.9 * (quartile_sd > least ? fmin(sd, quartile_sd) : sd) * pow((double)n, -0.2);
    if (!(h >= least))
        return spat_fail(err, SPAT_EINVAL,
                         "the points are all at one distance from the origin; give --bandwidth");
    bool is_quartic =
        s->opts.kernel == SPAT_THETA_QUARTIC && s->opts.statistic != SPAT_THETA_SURFACE;
    s->opts.bandwidth = is_quartic ? h / sqrt(SPAT_QUARTIC_VARIANCE) : h;
    spat_note(&s->ctx, SPAT_DETAIL, "the bandwidth is %.10g", s->opts.bandwidth);
    return SPAT_OK;
}
