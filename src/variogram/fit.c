/* The search for the global minimum. Ranges, shapes and angles are spread evenly over all that is
 * plausible, with the best sills at each; then every valley that shows is followed to its floor. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "variogram/criterion.h"

enum { N = SPAT_MAX_UNKNOWNS, SAMPLES = 160, MOST_SAMPLES = 8000 };

typedef struct {
    double sum;
    double x[N];
} trial;

static int by_sum(const void *left, const void *right)
{
    const trial *a = left, *b = right;
    return (a->sum > b->sum) - (a->sum < b->sum);
}

static void settle_sills(spat_criterion *c, trial *t)
{
    spat_criterion_guess_sills(c, t->x);
    spat_least_squares sills = spat_criterion_sills(c);
    t->sum = spat_minimise(&sills, 1e-3, t->x);
}

/* Multiples of the powers of the root of g^(d+1) = g + 1 fill a cube of d dimensions evenly. */
static void spread(spat_criterion *c, trial *trials, size_t n)
{
    size_t dims = c->nunknowns - c->nsills;
    double g = 2;
    for (int i = 0; i < 40; i++)
        g = pow(1 + g, 1 / ((double)dims + 1));
    for (size_t k = 0; k < n; k++) {
        double stride = 1;
        for (size_t j = c->nsills; j < c->nunknowns; j++) {
            const spat_unknown *u = &c->unknowns[j];
            stride /= g;
            double share = fmod(0.5 + stride * (double)k, 1);
            trials[k].x[j] = u->search_low + share * (u->search_high - u->search_low);
        }
        settle_sills(c, &trials[k]);
    }
    qsort(trials, n, sizeof *trials, by_sum);
}

/* Whether no better trial lies within `spacing`, as a share of the searched stretch, of trial k. */
static bool heads_a_valley(const spat_criterion *c, const trial *sorted, size_t k, double spacing)
{
    for (size_t better = 0; better < k; better++) {
        double distance2 = 0;
        for (size_t j = c->nsills; j < c->nunknowns; j++) {
            const spat_unknown *u = &c->unknowns[j];
            double apart =
                (sorted[k].x[j] - sorted[better].x[j]) / (u->search_high - u->search_low);
            distance2 += apart * apart;
        }
        if (distance2 < spacing * spacing)
            return false;
    }
    return true;
}

static void follow(spat_criterion *c, trial t, double tolerance, trial *best)
{
    spat_least_squares problem = spat_criterion_problem(c);
    t.sum = spat_minimise(&problem, tolerance, t.x);
    if (t.sum < best->sum)
        *best = t;
}

static void follow_given_start(spat_criterion *c, trial t, trial *best)
{
    bool given = false;
    for (size_t j = c->nsills; j < c->nunknowns; j++)
        if (!isnan(c->unknowns[j].start)) {
            t.x[j] = fmin(fmax(c->unknowns[j].start, c->lower[j]), c->upper[j]);
            given = true;
        }
    if (given) {
        settle_sills(c, &t);
        follow(c, t, 1e-7, best);
    }
}

static spat_status search(spat_criterion *c, trial *best, spat_error *err)
{
    size_t dims = c->nunknowns - c->nsills;
    size_t n = spat_min(spat_max(SAMPLES * dims * dims, 1), MOST_SAMPLES), valleys = 4 + 6 * dims;
    trial *trials = calloc(n, sizeof *trials);
    if (!trials)
        return spat_no_memory(err);
    spread(c, trials, n);

    *best = (trial){.sum = INFINITY};
    double spacing =
        1.7 * pow((double)n, -1 / (double)spat_max(dims, 1)) / sqrt((double)spat_max(dims, 1));
    for (size_t k = 0; k < n && valleys > 0; k++)
        if (heads_a_valley(c, trials, k, spacing)) {
            follow(c, trials[k], 1e-7, best);
            valleys--;
        }
    follow_given_start(c, trials[0], best);
    free(trials);
    if (!isfinite(best->sum))
        return spat_fail(err, SPAT_EINVAL,
                         "the criterion is infinite, because the model is zero at some lag; add a "
                         "nugget, or use --method ols");
    follow(c, *best, 0, best);
    return SPAT_OK;
}

static spat_status check_directions(const spat_model *model, const spat_vgram *vgram,
                                    spat_error *err)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        bool turns = !spat_structure_is_isotropic(s);
        for (spat_param p = SPAT_AZIMUTH; p < SPAT_NPARAMS; p++)
            turns |= s->free[p];
        if (turns && !vgram->has_azimuth)
            return spat_fail(err, SPAT_EINVAL,
                             "%s is anisotropic, and the variogram has no directions; make it with "
                             "vgram --azimuth 0,45,90,135",
                             s->family->name);
    }
    return SPAT_OK;
}

typedef struct {
    spat_criterion criterion;
    trial best;
} candidate;

static spat_status fit_template(candidate *fit, const spat_model *template_model, spat_pool *pool,
                                spat_error *err)
{
    spat_status st = spat_criterion_use(&fit->criterion, template_model, pool, err);
    return st == SPAT_OK ? search(&fit->criterion, &fit->best, err) : st;
}

static spat_status fit_usual_families(candidate *fit, const spat_context *ctx, spat_pool *pool,
                                      spat_error *err)
{
    static const char *const templates[] = {"nug+sph", "nug+exp", "nug+gau", "nug+mat"};
    size_t n = fit->criterion.nclasses > 3 ? 4 : 3; /* mat has a fourth parameter */
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < n; i++) {
        candidate other = *fit;
        spat_model *template_model;
        st = spat_model_parse_template(templates[i], &template_model, err);
        if (st == SPAT_OK)
            st = fit_template(&other, template_model, pool, err);
        spat_model_free(template_model);
        if (st != SPAT_OK)
            break;
        spat_note(ctx, SPAT_DETAIL, "%s has criterion %.10g", templates[i],
                  other.best.sum * other.criterion.criterion_scale);
        /* A tie goes to the earlier and simpler family. */
        if (i == 0 || other.best.sum < fit->best.sum * (1 - 1e-6) - 1e-14)
            *fit = other;
    }
    return st;
}

/* An axis has no sense, so half a turn changes nothing if the other angles follow it. */
static void tidy_angles(spat_structure *s)
{
    double *p = s->param;
    bool can_mirror =
        (s->free[SPAT_DIP] || p[SPAT_DIP] == 0) && (s->free[SPAT_RAKE] || p[SPAT_RAKE] == 0);
    if (s->free[SPAT_AZIMUTH]) {
        p[SPAT_AZIMUTH] -= 360 * floor(p[SPAT_AZIMUTH] / 360);
        if (p[SPAT_AZIMUTH] >= 180 && can_mirror) {
            p[SPAT_AZIMUTH] -= 180;
            p[SPAT_DIP] = -p[SPAT_DIP];
            p[SPAT_RAKE] = -p[SPAT_RAKE];
        }
    }
    if (s->free[SPAT_DIP])
        p[SPAT_DIP] = remainder(p[SPAT_DIP], 180);
    if (s->free[SPAT_RAKE])
        p[SPAT_RAKE] = remainder(p[SPAT_RAKE], 180);
}

static spat_status finish(candidate *fit, const spat_context *ctx, spat_fit *out, spat_error *err)
{
    spat_criterion *c = &fit->criterion;
    spat_criterion_set(c, fit->best.x);
    spat_criterion_diagnose(c, fit->best.x, fit->best.sum, ctx);
    for (spat_structure *s = c->model.structures; s < c->model.structures + c->model.n; s++) {
        tidy_angles(s);
        memset(s->free, 0, sizeof s->free);
    }
    out->criterion = fit->best.sum * c->criterion_scale;
    return spat_model_copy(&c->model, &out->model, err);
}

spat_status spat_vfit(const spat_vgram *vgram, const spat_model *template_model,
                      const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                      spat_error *err)
{
    *out = (spat_fit){NULL, NAN};
    spat_pool pool = {0};
    candidate fit = {0};
    spat_status st = template_model ? check_directions(template_model, vgram, err) : SPAT_OK;
    if (st == SPAT_OK)
        st = spat_criterion_init(&fit.criterion, vgram, opts ? opts->method : SPAT_VFIT_WLS, ctx,
                                 &pool, err);
    if (st == SPAT_OK)
        st = template_model ? fit_template(&fit, template_model, &pool, err)
                            : fit_usual_families(&fit, ctx, &pool, err);
    if (st == SPAT_OK)
        st = finish(&fit, ctx, out, err);
    spat_pool_release(&pool);
    return st;
}
