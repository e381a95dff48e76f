/* The variograms of several variables in shards. For each term, every shard sends a heading, and
 * then what it would send of one variogram. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "variogram/cross.h"

/* The numbers of a heading. The bytes of the pair's name follow. */
enum { KIND, NUMBER, IS_CROSS, CONTINUES, FORM, WEIGHT, NAME };

#define PLACES_OF_TERM ((uint64_t)1 << 32)

/* The heading and the plan share the first place. The gap after it keeps the merge from reading on
 * in one shard before it has had those of the others. */
static spat_status send_within_term(void *user, uint64_t place, const double *numbers, size_t n,
                                    spat_error *err)
{
    const spat_portion *term = user;
    return term->sink(term->user, term->first_place + place + (place > 0), numbers, n, err);
}

spat_status spat_cross_send(spat_vgram_setup *setup, const spat_cross_term *term,
                            const spat_portion *portion, spat_error *err)
{
    double heading[NAME + SPAT_PAIR_NAME] = {
        [KIND] = SPAT_SENT_HEADING,  [NUMBER] = (double)term->number,
        [IS_CROSS] = term->is_cross, [CONTINUES] = term->continues,
        [FORM] = term->form,         [WEIGHT] = term->weight};
    size_t length = strlen(term->pair);
    for (size_t i = 0; i < length; i++)
        heading[NAME + i] = (unsigned char)term->pair[i];
    spat_portion outer = *portion;
    outer.first_place += (term->number + 1) * PLACES_OF_TERM;
    const spat_portion inner = {portion->shard, 0, send_within_term, &outer};
    spat_status st = send_within_term(&outer, 0, heading, NAME + length, err);
    spat_vgram own = {0};
    setup->portion = &inner;
    if (st == SPAT_OK)
        st = spat_vgram_estimate(setup, false, &own, err);
    setup->portion = NULL;
    spat_vgram_free(&own);
    return st;
}

struct spat_cross_merger {
    spat_cross_vgram done;
    spat_cross_term term;
    spat_vgram_merger *parts; /* of that term */
};

static spat_status unsound(spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL, "the shards do not hold the parts of cross-variograms");
}

static spat_status finish_term(spat_cross_merger *m, spat_error *err)
{
    spat_vgram vgram;
    spat_status st = m->parts ? spat_vgram_merger_finish(m->parts, &vgram, err) : unsound(err);
    spat_vgram_merger_free(m->parts);
    m->parts = NULL;
    if (st == SPAT_OK && vgram.cells.dim) {
        spat_vgram_free(&vgram);
        st = unsound(err);
    }
    if (st == SPAT_OK)
        return spat_cross_add(&m->done, &m->term, &vgram, err);
    spat_error_suffix(err, m->term.pair);
    return st;
}

static bool read_heading(const double *heading, size_t n, size_t number, spat_cross_term *term)
{
    bool sound = n - NAME < SPAT_PAIR_NAME && heading[NUMBER] == (double)number &&
                 isfinite(heading[WEIGHT]) && (number > 0 || heading[CONTINUES] == 0);
    *term =
        (spat_cross_term){.number = number,
                          .is_cross = heading[IS_CROSS] != 0,
                          .continues = heading[CONTINUES] != 0,
                          .form = heading[FORM] != 0 ? SPAT_CROSS_PSEUDO : SPAT_CROSS_INCREMENTS,
                          .weight = heading[WEIGHT]};
    for (size_t i = NAME; sound && i < n; i++)
        if ((sound = heading[i] >= 1 && heading[i] <= UCHAR_MAX))
            term->pair[i - NAME] = (char)(unsigned char)heading[i];
    return sound;
}

spat_status spat_cross_merger_add(spat_cross_merger **merger, const double *numbers, size_t n,
                                  spat_error *err)
{
    spat_cross_merger *m = *merger;
    if (n < NAME || numbers[KIND] != SPAT_SENT_HEADING)
        return m ? spat_vgram_merger_add(&m->parts, numbers, n, err) : unsound(err);
    if (m && numbers[NUMBER] == (double)m->term.number)
        return SPAT_OK;
    spat_cross_term next;
    if (!read_heading(numbers, n, m ? m->term.number + 1 : 0, &next))
        return unsound(err);
    spat_status st = m ? finish_term(m, err) : SPAT_OK;
    if (!m && !(m = *merger = calloc(1, sizeof *m)))
        return spat_no_memory(err);
    m->term = next;
    return st;
}

spat_status spat_cross_merger_finish(spat_cross_merger *m, spat_cross_vgram *out, spat_error *err)
{
    spat_status st = finish_term(m, err);
    *out = m->done;
    m->done = (spat_cross_vgram){0};
    if (st != SPAT_OK)
        spat_cross_vgram_free(out);
    return st;
}

void spat_cross_merger_free(spat_cross_merger *m)
{
    if (!m)
        return;
    spat_cross_vgram_free(&m->done);
    spat_vgram_merger_free(m->parts);
    free(m);
}
