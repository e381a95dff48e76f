#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "theta/study.h"

typedef enum { NEVER, MAY, MUST } use;

static const struct {
    const char *name;
    spat_study_summary *summarise;
    size_t steps;
    use simulations, two_types;
} kinds[] = {[SPAT_THETA_K1] = {"K1", spat_theta_k1, 10, MAY, MAY},
             [SPAT_THETA_KSTAR] = {"Kstar", spat_theta_kstar, 10, MAY, NEVER},
             [SPAT_THETA_RADIAL] = {"radial", spat_theta_radial, 360, NEVER, NEVER},
             [SPAT_THETA_ANGULAR] = {"angular", spat_theta_angular, 360, MAY, NEVER},
             [SPAT_THETA_SURFACE] = {"surface", spat_theta_surface, 0, NEVER, NEVER},
             [SPAT_THETA_UNIFORMITY] = {"uniformity", spat_theta_uniformity, 0, MUST, NEVER},
             [SPAT_THETA_ARCS] = {"arcs", spat_theta_arcs, 0, NEVER, NEVER},
             [SPAT_THETA_RADII] = {"radii", spat_theta_radii, 0, NEVER, MUST}};

static spat_status check_use(const spat_study *s, use rule, bool is_given, const char *what,
                             spat_error *err)
{
    if (rule == (is_given ? NEVER : MUST))
        return spat_fail(err, SPAT_EOPTION, "--stat %s %s %s", kinds[s->opts.statistic].name,
                         is_given ? "does not take" : "needs", what);
    return SPAT_OK;
}

static spat_status run(spat_study *s, const spat_pattern *pattern, spat_theta_summary *out,
                       spat_error *err)
{
    size_t kind = s->opts.statistic;
    if (kind >= sizeof kinds / sizeof *kinds)
        return spat_fail(err, SPAT_EOPTION, "there is no such statistic");
    if (s->opts.steps >= SPAT_MAX_THETA_ROWS)
        return spat_fail(err, SPAT_EOPTION, "--steps must be below %d", SPAT_MAX_THETA_ROWS);
    if (!s->null.nsim && (s->null.model || s->null.rank))
        return spat_fail(err, SPAT_EOPTION, "a model or a rank needs --nsim");
    s->opts.steps = s->opts.steps ? s->opts.steps : kinds[kind].steps;
    s->unit = s->opts.radians ? 1 : 180 / M_PI;
    spat_status st = check_use(s, kinds[kind].simulations, s->null.nsim > 0, "--nsim", err);
    if (st == SPAT_OK)
        st = spat_study_gather(s, pattern, err);
    if (st == SPAT_OK)
        st = check_use(s, kinds[kind].two_types, s->data.nfrom < s->data.n, "two types in --cross",
                       err);
    return st == SPAT_OK ? kinds[kind].summarise(s, out, err) : st;
}

spat_status spat_theta_summarise(const spat_pattern *pattern, const spat_window *window,
                                 const spat_theta_opts *opts, const spat_theta_null *null,
                                 const spat_context *ctx, spat_theta_summary *out, spat_error *err)
{
    spat_study *s = malloc(sizeof *s);
    *out = (spat_theta_summary){.storage = s};
    if (!s)
        return spat_no_memory(err);
    *s = (spat_study){.opts = opts ? *opts : (spat_theta_opts){0},
                      .null = null ? *null : (spat_theta_null){0},
                      .ctx = spat_context_resolve(ctx),
                      .window = window};
    spat_status st = run(s, pattern, out, err);
    if (st != SPAT_OK)
        spat_theta_summary_free(out);
    return st;
}

void spat_theta_summary_free(spat_theta_summary *summary)
{
    spat_study *s = summary->storage;
    if (s) {
        spat_simulator_free(s->simulator);
        spat_window_free(s->sector);
        spat_pool_release(&s->pool);
    }
    free(s);
    *summary = (spat_theta_summary){0};
}

const double *spat_theta_values(const spat_theta_summary *summary, const char *name)
{
    for (size_t c = 0; c < summary->ncolumns; c++)
        if (strcmp(summary->columns[c].name, name) == 0)
            return summary->columns[c].values;
    return NULL;
}
