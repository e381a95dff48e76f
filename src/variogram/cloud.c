/* Every pair, one by one. */
#include <math.h>
#include <stdlib.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "variogram/setup.h"

enum { BATCH = 1 << 16 };

typedef struct {
    const spat_vgram_setup *setup;
    const spat_direction *direction;
    size_t row, point; /* whose later partners are being listed, and its place in its tile */
    spat_cloud_pair *pairs;
    size_t n;
    spat_shard shard;
    uint64_t first_place; /* of the direction */
} cloud;

/* The pair of the row in hand with a later row, which is number j of those found. */
static spat_cloud_pair describe(const cloud *c, size_t later, const spat_pair_row *found, size_t j)
{
    const spat_vgram_setup *s = c->setup;
    const spat_pair_rule *rule = &c->direction->rule;
    const double lag[3] = {found->lag[0][j], found->lag[1][j], found->lag[2][j]};
    bool is_backward = rule->cone && spat_dot3(rule->cone->axes[0], lag) < -s->slack;
    size_t tail = is_backward ? later : c->row, head = is_backward ? c->row : later;
    double difference = s->value[head] - s->value[tail];
    return (spat_cloud_pair){
        .dist = found->dist[j],
        .gamma = s->opts.covariogram ? found->statistic[j] : difference * difference / 2,
        .root = sqrt(fabs(difference)),
        .azimuth = c->direction->azimuth,
        .dip = c->direction->dip,
        .line = {(double)spat_points_line(s->pts, c->row), (double)spat_points_line(s->pts, later)},
        .lag = s->breaks[spat_count_below(rule->limits2 + 1, s->nclasses, found->d2[j])],
        .tail = s->value[tail],
        .head = s->value[head],
        .tail_line = (double)spat_points_line(s->pts, tail),
        .head_line = (double)spat_points_line(s->pts, head),
        .place = c->first_place + c->row};
}

static void add_partners(void *user, size_t tile, size_t other)
{
    cloud *c = user;
    const spat_vgram_setup *s = c->setup;
    const spat_pair_rule *rule = &c->direction->rule;
    /* A copy of the value keeps the kernel from taking the two tiles for one, and halving them. */
    spat_tile own = *spat_tiling_tile(s->tiling, tile);
    const double value = own.value[c->point];
    for (int d = 0; d < rule->dim; d++)
        own.coord[d] += c->point;
    own.value = &value;

    const spat_tile *partners = spat_tiling_tile(s->tiling, other);
    const size_t *rows = spat_tiling_rows(s->tiling, other);
    spat_pair_row found;
    s->kernels->pair_row(rule, &own, 0, partners, &found);
    for (size_t j = 0; j < partners->n; j++)
        if (rows[j] > c->row && found.d2[j] <= rule->limits2[rule->nclasses])
            c->pairs[c->n++] = describe(c, rows[j], &found, j);
}

static int by_second_line(const void *left, const void *right)
{
    double a = ((const spat_cloud_pair *)left)->line[1],
           b = ((const spat_cloud_pair *)right)->line[1];
    return (a > b) - (a < b);
}

/* slots[row] is one more than the point's number among all the tiles' slots, or 0 if it has none.
 */
static spat_status list_direction(cloud *c, const size_t *slots, spat_cloud_sink sink, void *user,
                                  spat_error *err)
{
    const spat_vgram_setup *s = c->setup;
    spat_pair_walk walk = spat_vgram_walk(c->direction, add_partners, c);
    spat_status st = SPAT_OK;
    for (uint64_t place = c->first_place, end = place; st == SPAT_OK; place++) {
        if (place == end)
            place = spat_shard_next(c->shard, place, &end);
        if ((c->row = place - c->first_place) >= s->pts->n)
            break;
        size_t before = c->n, slot = slots[c->row];
        if (slot) {
            c->point = (slot - 1) % SPAT_TILE;
            spat_walk_around(s->tiling, (slot - 1) / SPAT_TILE, c->point, &walk);
            qsort(c->pairs + before, c->n - before, sizeof *c->pairs, by_second_line);
        }
        if (c->n >= BATCH || c->row + 1 == s->pts->n || place + 1 == end) {
            st = sink(user, c->pairs, c->n, err);
            c->n = 0;
            spat_progress(&s->ctx, (double)place, (double)(s->ndirections * s->pts->n));
        }
    }
    return st;
}

static spat_status list_pairs(spat_vgram_setup *s, spat_shard shard, spat_cloud_sink sink,
                              void *user, spat_error *err)
{
    if (s->opts.estimator == SPAT_VGRAM_SLOPE || s->opts.boxes)
        return spat_fail(err, SPAT_EOPTION,
                         "--cloud goes with neither --estimator slope nor --boxes");
    cloud c = {.setup = s,
               .shard = shard,
               .pairs = SPAT_RAW(&s->pool, BATCH + s->pts->n, spat_cloud_pair)};
    size_t *slots = SPAT_NEW(&s->pool, s->pts->n, size_t);
    if (s->pool.failed)
        return spat_no_memory(err);
    for (size_t tile = 0; tile < spat_tiling_size(s->tiling); tile++)
        for (size_t i = 0; i < spat_tiling_tile(s->tiling, tile)->n; i++)
            slots[spat_tiling_rows(s->tiling, tile)[i]] = tile * SPAT_TILE + i + 1;

    spat_status st = SPAT_OK;
    for (size_t d = 0; st == SPAT_OK && d < s->ndirections; d++) {
        c.direction = &s->directions[d];
        c.first_place = d * s->pts->n;
        st = list_direction(&c, slots, sink, user, err);
    }
    return st;
}

spat_status spat_vgram_cloud_shard(const spat_points *pts, const spat_vgram_opts *opts,
                                   spat_shard shard, const spat_context *ctx, spat_cloud_sink sink,
                                   void *user, spat_error *err)
{
    spat_vgram_setup s;
    spat_status st = spat_vgram_prepare(&s, pts, opts, ctx, err);
    if (st == SPAT_OK)
        st = list_pairs(&s, shard, sink, user, err);
    spat_pool_release(&s.pool);
    return st;
}

spat_status spat_vgram_cloud(const spat_points *pts, const spat_vgram_opts *opts,
                             const spat_context *ctx, spat_cloud_sink sink, void *user,
                             spat_error *err)
{
    return spat_vgram_cloud_shard(pts, opts, (spat_shard){0}, ctx, sink, user, err);
}
