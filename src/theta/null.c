/* The simulations that a pattern about an origin is compared with. */
#include "core/report.h"
#include "geom/points.h"
#include "process/sampler.h"
#include "theta/study.h"

enum { RADIAL_STEPS = 2048 };

static bool redraw_angles(const spat_study *s, uint64_t stream, spat_pool *pool, spat_polars *out)
{
    spat_random random = spat_random_stream(s->null.seed, stream);
    const spat_polars *data = &s->data;
    bool is_cross = data->nfrom < data->n;
    double opening = s->cone->opening, turn = opening * spat_random_uniform(&random);
    *out = (spat_polars){data->n, data->nfrom, SPAT_RAW(pool, data->n, spat_polar)};
    for (size_t i = 0; out->items && i < data->n; i++) {
        const spat_polar *own = &data->items[i];
        out->items[i] =
            !is_cross ? spat_cone_site(s->cone, own->r, opening * spat_random_uniform(&random))
            : i < data->nfrom ? *own
                              : spat_cone_site(s->cone, own->r, own->angle + turn);
    }
    return out->items != NULL;
}

static spat_status draw_model(const spat_study *s, uint64_t stream, spat_pool *pool,
                              spat_polars *out, spat_error *err)
{
    spat_points pts;
    spat_status st = spat_simulate(s->simulator, s->null.seed, stream, &pts, err);
    if (st != SPAT_OK)
        return st;
    *out = (spat_polars){pts.n, pts.n, SPAT_RAW(pool, pts.n, spat_polar)};
    for (size_t i = 0; out->items && i < pts.n; i++) {
        double coords[3];
        spat_point_coords(&pts, i, coords);
        out->items[i] = spat_cone_polar(s->window, coords);
    }
    bool has_types = pts.group != NULL;
    spat_points_free(&pts);
    return pool->failed ? spat_no_memory(err)
           : has_types  ? spat_fail(err, SPAT_EOPTION, "the model must be of one type")
                        : SPAT_OK;
}

static spat_status simulate(const void *study, size_t k, const spat_context *ctx, double *values,
                            spat_error *err)
{
    const spat_study *s = study;
    uint64_t stream = s->null.first_replicate + k;
    spat_pool pool = {0};
    spat_polars sites;
    spat_status st = s->simulator ? draw_model(s, stream, &pool, &sites, err)
                     : redraw_angles(s, stream, &pool, &sites) ? SPAT_OK
                                                               : spat_no_memory(err);
    if (st == SPAT_OK)
        st = s->measure(s, &sites, ctx, values, err);
    spat_pool_release(&pool);
    return st;
}

static spat_status prepare_model(spat_study *s, spat_error *err)
{
    const spat_process_kind *kind = s->null.model->terms->kind;
    spat_simulator_opts *opts = &s->null.model_opts;
    bool is_on_cone = kind->sampler == &spat_cone_sampler;
    if (s->data.nfrom < s->data.n)
        return spat_fail(err, SPAT_EOPTION, "two types are tested by rotation, and take no model");
    if (spat_process_needs_pattern(s->null.model))
        return spat_fail(err, SPAT_EOPTION, "the model cannot start with thin");
    if (is_on_cone && kind->variant != SPAT_CONE_MATERN && !opts->count)
        opts->count = s->data.n;
    spat_status st = SPAT_OK;
    if (is_on_cone && !opts->radial) {
        st = spat_study_radial(s, (spat_theta_axis){0}, RADIAL_STEPS, &s->radial, NULL, err);
        opts->radial = &s->radial;
    }
    return st == SPAT_OK
               ? spat_simulator_new(s->null.model, s->window, opts, &s->ctx, &s->simulator, err)
               : st;
}

spat_status spat_study_prepare_trial(spat_study *s, const double *observed, spat_theta_summary *out,
                                     spat_error *err)
{
    out->trial = (spat_trial){out->nrows, observed, NULL, s->null.nsim, s->null.rank, simulate, s};
    return s->null.model ? prepare_model(s, err) : SPAT_OK;
}
