#include "model/variables.h"

#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "geom/points.h"
#include "spatial/write.h"

_Static_assert(SPAT_LEVEL_NAME >= SPAT_NUMBER_SIZE + 2, "a level's name fits");

void spat_level_name(double level, char name[SPAT_LEVEL_NAME])
{
    name[0] = 'p';
    name[1] = '_';
    *spat_format_number(name + 2, level, SPAT_EXACT_DIGITS) = '\0';
}

void spat_scale_time(spat_points *pts, double scale, spat_pool *pool)
{
    const double *time = pts->coord[pts->dim - 1];
    double *scaled = scale > 0 ? SPAT_RAW(pool, pts->n, double) : NULL;
    for (size_t i = 0; scaled && i < pts->n; i++)
        scaled[i] = scale * time[i];
    if (scaled)
        pts->coord[pts->dim - 1] = scaled;
}

void spat_apply_transform(spat_points *pts, const spat_transform *transform, spat_pool *pool)
{
    double *scores = transform->kind ? SPAT_RAW(pool, pts->n, double) : NULL;
    for (size_t i = 0; scores && i < pts->n; i++)
        scores[i] = spat_transform_forward(transform, pts->value[i]);
    if (scores)
        pts->value = scores;
}

spat_points spat_indicator_of(const spat_points *pts, double level, spat_pool *pool)
{
    spat_points out = *pts;
    out.value = SPAT_RAW(pool, pts->n, double);
    for (size_t i = 0; out.value && i < pts->n; i++)
        out.value[i] = pts->value[i] > level;
    return out;
}

spat_status spat_rank_of(const spat_points *pts, spat_points *out, spat_pool *pool, spat_error *err)
{
    spat_transform scores;
    spat_status st =
        spat_transform_fit(&(spat_transform){.kind = SPAT_TRANSFORM_NORMAL}, pts, &scores, err);
    *out = *pts;
    spat_apply_transform(out, &scores, pool);
    spat_transform_free(&scores);
    for (size_t i = 0; st == SPAT_OK && !pool->failed && i < pts->n; i++)
        out->value[i] = erfc(-out->value[i] / M_SQRT2) / 2;
    return st;
}

static spat_status make_indicators(spat_variables *v, const spat_recoding *r, spat_pool *pool,
                                   spat_error *err)
{
    if (v->n > 1 || r->transform.kind)
        return spat_fail(err, SPAT_EOPTION, "the indicators of --exceed do not go with %s",
                         v->n > 1 ? "several columns in --value" : "--transform");
    if (r->nlevels >= SPAT_MAX_VARIABLES)
        return spat_fail(err, SPAT_EOPTION, "--exceed takes at most %d levels here",
                         SPAT_MAX_VARIABLES - 1);
    const spat_points pts = v->of[0];
    spat_status st = spat_levels_check(r->levels, r->nlevels, err);
    for (v->n = 0; st == SPAT_OK && v->n < r->nlevels; v->n++) {
        char name[SPAT_LEVEL_NAME];
        spat_level_name(r->levels[v->n], name);
        v->names[v->n] = spat_pool_string(pool, name);
        v->of[v->n] = spat_indicator_of(&pts, r->levels[v->n], pool);
    }
    v->names[v->n] = SPAT_RANK_NAME;
    return st == SPAT_OK ? spat_rank_of(&pts, &v->of[v->n++], pool, err) : st;
}

spat_status spat_levels_check(const double *levels, size_t n, spat_error *err)
{
    for (size_t i = 0; i < n; i++)
        if (!isfinite(levels[i]) || (i && !(levels[i] > levels[i - 1])))
            return spat_fail(err, SPAT_EOPTION, "the levels of --exceed must rise, and %g does not",
                             levels[i]);
    return SPAT_OK;
}

spat_status spat_variables_recode(const spat_variables *variables, const spat_recoding *r,
                                  spat_recoded *out, spat_error *err)
{
    *out = (spat_recoded){.variables = *variables};
    if (variables->n < 1 || variables->n > SPAT_MAX_VARIABLES)
        return spat_fail(err, SPAT_EOPTION, "there may be 1 to %d variables", SPAT_MAX_VARIABLES);
    if (!(r->time_scale >= 0 && r->time_scale <= SPAT_MAX_MAGNITUDE))
        return spat_fail(err, SPAT_EOPTION, "--time-scale must be positive");
    spat_pool pool = {0};
    spat_status st = SPAT_OK;
    for (size_t v = 0; st == SPAT_OK && v < variables->n; v++) {
        spat_points *pts = &out->variables.of[v];
        pts->storage = NULL;
        st = spat_transform_fit(&r->transform, pts, &out->transforms[v], err);
        if (st != SPAT_OK && variables->n > 1)
            spat_error_suffix(err, variables->names[v]);
        if (st != SPAT_OK)
            break;
        spat_apply_transform(pts, &out->transforms[v], &pool);
        spat_scale_time(pts, r->time_scale, &pool);
    }
    if (st == SPAT_OK && r->nlevels)
        st = make_indicators(&out->variables, r, &pool, err);
    out->storage = spat_pool_detach(&pool);
    return st == SPAT_OK && !out->storage ? spat_no_memory(err) : st;
}

void spat_recoded_free(spat_recoded *recoded)
{
    for (size_t v = 0; v < SPAT_MAX_VARIABLES; v++)
        spat_transform_free(&recoded->transforms[v]);
    spat_pool_free(recoded->storage);
    recoded->storage = NULL;
}
