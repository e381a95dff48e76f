/* A variogram in shards. Each sends a plan; then the totals of its parts of the pairs, or, where a
 * class needs all its pairs at once, its finished classes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "variogram/setup.h"

/* The numbers of a plan. The angles of each direction follow. */
enum {
    KIND,
    ESTIMATOR,
    COVARIOGRAM,
    BOXES,
    HAS_AZIMUTH,
    HAS_DIP,
    VARIANCE,
    CUTOFF,
    NSLOTS,
    MAP_DIM,
    MAP_SIDE,
    MAP_FIRST,
    MAP_STEP,
    NDIRECTIONS,
    ANGLES
};

#define LAG_NUMBERS (sizeof(spat_lag) / sizeof(double))

spat_status spat_vgram_send_plan(const spat_vgram_setup *s, const spat_vgram *form, size_t nslots,
                                 spat_error *err)
{
    double plan[ANGLES + 2 * SPAT_MAX_DIRECTIONS] = {[KIND] = SPAT_SENT_PLAN,
                                                     [ESTIMATOR] = s->opts.estimator,
                                                     [COVARIOGRAM] = form->is_covariogram,
                                                     [BOXES] = form->has_boxes,
                                                     [HAS_AZIMUTH] = form->has_azimuth,
                                                     [HAS_DIP] = form->has_dip,
                                                     [VARIANCE] = form->variance,
                                                     [CUTOFF] = s->breaks[s->nclasses - 1],
                                                     [NSLOTS] = (double)nslots,
                                                     [MAP_DIM] = form->cells.dim,
                                                     [MAP_SIDE] = (double)form->cells.count[0],
                                                     [MAP_FIRST] = form->cells.first[0],
                                                     [MAP_STEP] = form->cells.step[0],
                                                     [NDIRECTIONS] = (double)s->ndirections};
    for (size_t d = 0; d < s->ndirections; d++) {
        plan[ANGLES + 2 * d] = s->directions[d].azimuth;
        plan[ANGLES + 2 * d + 1] = s->directions[d].dip;
    }
    return s->portion->sink(s->portion->user, 0, plan, ANGLES + 2 * s->ndirections, err);
}

spat_status spat_vgram_send_lags(const spat_vgram_setup *s, const spat_lag *lags, size_t n,
                                 spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < n; i++) {
        double numbers[1 + LAG_NUMBERS] = {SPAT_SENT_LAG};
        memcpy(numbers + 1, &lags[i], sizeof *lags);
        if (spat_shard_owns(s->portion->shard, i))
            st = s->portion->sink(s->portion->user, 1 + i, numbers, 1 + LAG_NUMBERS, err);
    }
    return st;
}

struct spat_vgram_merger {
    spat_vgram_setup setup; /* only what the last steps need */
    spat_vgram form;
    double cutoff;
    spat_pair_totals *totals;
    spat_buffer lags;
};

static bool is_whole(double number, double least, double most)
{
    return number >= least && number <= most && number == floor(number);
}

static bool is_sound(const double *plan, size_t n)
{
    return n > ANGLES && is_whole(plan[ESTIMATOR], 0, SPAT_VGRAM_SLOPE) &&
           is_whole(plan[NDIRECTIONS], 1, SPAT_MAX_DIRECTIONS) &&
           (double)n == ANGLES + 2 * plan[NDIRECTIONS] &&
           is_whole(plan[NSLOTS], 1, SPAT_MAX_MAP_CELLS / plan[NDIRECTIONS]) &&
           is_whole(plan[MAP_DIM], 0, 3) && is_whole(plan[MAP_SIDE], 0, SPAT_MAX_MAP_CELLS) &&
           isfinite(plan[MAP_FIRST] + plan[MAP_STEP]) &&
           (plan[MAP_DIM] == 0 || pow(plan[MAP_SIDE], plan[MAP_DIM]) == plan[NSLOTS]);
}

static spat_status take_plan(spat_vgram_merger **out, const double *plan, spat_error *err)
{
    spat_vgram_merger *m = *out = calloc(1, sizeof *m);
    if (!m)
        return spat_no_memory(err);
    m->cutoff = plan[CUTOFF];
    m->form = (spat_vgram){.has_azimuth = plan[HAS_AZIMUTH] != 0,
                           .has_dip = plan[HAS_DIP] != 0,
                           .has_boxes = plan[BOXES] != 0,
                           .is_covariogram = plan[COVARIOGRAM] != 0,
                           .variance = plan[VARIANCE],
                           .cells = {.dim = (int)plan[MAP_DIM], .count = {1, 1, 1}}};
    for (int d = 0; d < m->form.cells.dim; d++) {
        m->form.cells.first[d] = plan[MAP_FIRST];
        m->form.cells.step[d] = plan[MAP_STEP];
        m->form.cells.count[d] = (size_t)plan[MAP_SIDE];
    }
    spat_vgram_setup *s = &m->setup;
    s->opts.estimator = (spat_estimator)plan[ESTIMATOR];
    s->opts.covariogram = m->form.is_covariogram;
    s->nclasses = (size_t)plan[NSLOTS];
    s->ndirections = (size_t)plan[NDIRECTIONS];
    s->directions = SPAT_NEW(&s->pool, s->ndirections, spat_direction);
    m->totals = SPAT_NEW(&s->pool, s->ndirections * s->nclasses, spat_pair_totals);
    for (size_t d = 0; s->directions && d < s->ndirections; d++)
        s->directions[d] =
            (spat_direction){.azimuth = plan[ANGLES + 2 * d], .dip = plan[ANGLES + 2 * d + 1]};
    return s->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

spat_status spat_vgram_merger_add(spat_vgram_merger **merger, const double *numbers, size_t n,
                                  spat_error *err)
{
    spat_vgram_merger *m = *merger;
    double kind = n ? numbers[KIND] : NAN;
    if (kind == SPAT_SENT_PLAN && is_sound(numbers, n))
        return m ? SPAT_OK : take_plan(merger, numbers, err);
    if (m && kind == SPAT_SENT_LAG && n == 1 + LAG_NUMBERS)
        return spat_buffer_append(&m->lags, numbers + 1, sizeof(spat_lag)) ? SPAT_OK
                                                                           : spat_no_memory(err);
    if (!m || kind != SPAT_SENT_TOTALS || n != 2 + 3 * m->setup.nclasses ||
        !is_whole(numbers[1], 0, (double)m->setup.ndirections - 1))
        return spat_fail(err, SPAT_EINVAL, "the shards do not hold the parts of a variogram");
    spat_add_totals(m->totals + (size_t)numbers[1] * m->setup.nclasses, numbers + 2,
                    m->setup.nclasses);
    return SPAT_OK;
}

spat_status spat_vgram_merger_finish(spat_vgram_merger *m, spat_vgram *out, spat_error *err)
{
    *out = m->form;
    spat_status st = SPAT_OK;
    if (out->cells.dim) {
        st = spat_vgram_fill_map(&m->setup, m->totals, out, err);
    } else if (m->lags.size) {
        out->lags = (void *)m->lags.data;
        out->n = m->lags.size / sizeof *out->lags;
        m->lags = (spat_buffer){0};
    } else {
        st = spat_vgram_fill_classes(&m->setup, m->totals, out, err);
    }
    if (st == SPAT_OK && !out->cells.dim)
        st = spat_vgram_drop_empty(out, NULL, m->cutoff, err);
    if (st != SPAT_OK)
        spat_vgram_free(out);
    return st;
}

void spat_vgram_merger_free(spat_vgram_merger *m)
{
    if (!m)
        return;
    spat_pool_release(&m->setup.pool);
    free(m->lags.data);
    free(m);
}
