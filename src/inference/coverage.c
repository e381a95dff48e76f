/* The areas in which a site has so many neighbours in each ring. Along a row the counts change only
 * where it crosses a circle, so its lengths are exact; the rows are summed by the midpoint rule. */
#include <stdlib.h>
#include <string.h>

#include "geom/chords.h"
#include "inference/pseudo.h"

enum { EDGE = SPAT_MAX_PIECES, FIRST_SLOTS = 64, CROWDED_BUCKET = 32 };

typedef struct {
    double x;
    int32_t circle; /* or EDGE, of the domain */
    int32_t step;   /* 1 on the way in, and -1 on the way out */
} crossing;

/* A set of counts is known by its hash, which each crossing changes by one addition. */
typedef struct {
    uint64_t hash;
    size_t node; /* from 1; 0: the slot is empty */
} slot;

typedef struct {
    const spat_domain *domain;
    const spat_rings *rings;
    spat_buffer crossings, sorted, buckets;
    spat_buffer *nodes;
    size_t nnodes, nslots;
    slot *slots;
} scan;

static slot *find_slot(slot *slots, size_t nslots, uint64_t hash)
{
    size_t at = hash & (nslots - 1);
    while (slots[at].node && slots[at].hash != hash)
        at = (at + 1) & (nslots - 1);
    return &slots[at];
}

static bool grow_slots(scan *s)
{
    size_t nslots = spat_max(2 * s->nslots, FIRST_SLOTS);
    slot *slots = calloc(nslots, sizeof *slots);
    for (size_t i = 0; slots && i < s->nslots; i++)
        if (s->slots[i].node)
            *find_slot(slots, nslots, s->slots[i].hash) = s->slots[i];
    free(s->slots);
    s->slots = slots;
    s->nslots = nslots;
    return slots;
}

static bool add_node(scan *s, slot *own, uint64_t hash, const int32_t *within, double area)
{
    double row[1 + SPAT_RING_TERMS] = {area, 1};
    for (size_t k = 0; k < s->rings->n; k++)
        row[2 + k] = within[k] - (k ? within[k - 1] : 0);
    *own = (slot){hash, ++s->nnodes};
    return spat_buffer_append(s->nodes, row, (2 + s->rings->n) * sizeof *row) &&
           (2 * s->nnodes < s->nslots || grow_slots(s));
}

static bool add_row(scan *s, const crossing *crossings, size_t n, double height)
{
    int32_t within[EDGE + 1] = {0};
    uint64_t hash = 0, keys[EDGE + 1] = {0};
    for (size_t k = 0; k < s->rings->n; k++)
        keys[k] = spat_mix(k + 1);
    size_t width = 2 + s->rings->n;
    for (const crossing *c = crossings; c + 1 < crossings + n; c++) {
        within[c->circle] += c->step;
        hash += keys[c->circle] * (uint64_t)c->step;
        double area = height * (c[1].x - c->x);
        if (!within[EDGE] || !(area > 0))
            continue;
        slot *own = find_slot(s->slots, s->nslots, hash);
        if (own->node)
            ((double *)(void *)s->nodes->data)[(own->node - 1) * width] += area;
        else if (!add_node(s, own, hash, within, area))
            return false;
    }
    return true;
}

static int by_x(const void *a, const void *b)
{
    double first = ((const crossing *)a)->x, second = ((const crossing *)b)->x;
    return (first > second) - (first < second);
}

static void insert_each(crossing *items, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        crossing own = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].x > own.x; at--)
            items[at] = items[at - 1];
        items[at] = own;
    }
}

/* Deals them into even buckets, which leaves few out of order. NULL if memory ran out. */
static const crossing *sort_crossings(scan *s, const crossing *items, size_t n)
{
    size_t nbuckets = 2 * n;
    crossing *sorted = spat_buffer_reserve(&s->sorted, n, sizeof *sorted);
    uint32_t *starts = spat_buffer_reserve(&s->buckets, nbuckets + 2, sizeof *starts);
    if (!sorted || !starts)
        return NULL;
    const spat_box *box = &s->domain->window->bounds;
    double reach = 2.001 * spat_rings_reach(s->rings) + s->domain->window->slack;
    double low = box->low[0] - reach, per_unit = (double)nbuckets / (box->high[0] + reach - low);
    memset(starts, 0, (nbuckets + 2) * sizeof *starts);
    for (size_t i = 0; i < n; i++)
        starts[(int64_t)((items[i].x - low) * per_unit) + 1]++;
    uint32_t fullest = 0;
    for (size_t b = 1; b <= nbuckets; b++) {
        fullest = starts[b] > fullest ? starts[b] : fullest;
        starts[b] += starts[b - 1];
    }
    for (size_t i = 0; i < n; i++)
        sorted[starts[(int64_t)((items[i].x - low) * per_unit)]++] = items[i];
    if (fullest > CROWDED_BUCKET)
        qsort(sorted, n, sizeof *sorted, by_x);
    else
        insert_each(sorted, n);
    return sorted;
}

/* The points from `near` up to `end` are within reach of the row. */
static bool scan_row(scan *s, double y, double height, const spat_xy *near, const spat_xy *end)
{
    double ends[SPAT_CHORD_ROOM];
    size_t n = spat_window_chords(s->domain->window, y, s->domain->border, ends);
    crossing *list = spat_buffer_reserve(
        &s->crossings, n + 2 * s->rings->n * (size_t)(end - near) + 1, sizeof *list);
    if (!list || n == 0)
        return list;
    for (size_t e = 0; e < n; e++)
        list[e] = (crossing){ends[e], EDGE, e % 2 ? -1 : 1};
    for (; near < end; near++)
        for (size_t k = s->rings->n; k-- > 0;) {
            double half2 = s->rings->r[k] * s->rings->r[k] - (near->y - y) * (near->y - y);
            if (half2 <= 0)
                break;
            list[n++] = (crossing){near->x - sqrt(half2), (int32_t)k, 1};
            list[n++] = (crossing){near->x + sqrt(half2), (int32_t)k, -1};
        }
    const crossing *sorted = sort_crossings(s, list, n);
    return sorted && add_row(s, sorted, n, height);
}

static void drop_forbidden(const spat_rings *rings, spat_buffer *nodes)
{
    size_t size = (2 + rings->n) * sizeof(double), kept = 0;
    for (size_t at = 0; at < nodes->size; at += size) {
        const double *terms = (const double *)(const void *)(nodes->data + at) + 1;
        bool is_allowed = true;
        for (size_t j = 1; j <= rings->n; j++)
            is_allowed &= rings->factor[j] != 0 || terms[j] == 0;
        memmove(nodes->data + kept, nodes->data + at, size);
        kept += is_allowed ? size : 0;
    }
    nodes->size = kept;
}

bool spat_coverage(const spat_domain *d, const spat_rings *rings, spat_buffer *nodes)
{
    scan s = {.domain = d, .rings = rings, .nodes = nodes};
    double reach = spat_rings_reach(rings), bottom = d->window->bounds.low[1] + d->border;
    double height = (d->window->bounds.high[1] - d->border - bottom) / (double)d->rows;
    const spat_xy *near = d->seen, *end = near, *last = near + d->nseen;
    bool ok = grow_slots(&s);
    for (size_t row = 0; ok && row < d->rows; row++) {
        double y = bottom + ((double)row + 0.5) * height;
        while (end < last && end->y < y + reach)
            end++;
        while (near < end && near->y <= y - reach)
            near++;
        ok = scan_row(&s, y, height, near, end);
    }
    drop_forbidden(rings, nodes);
    free(s.crossings.data);
    free(s.sorted.data);
    free(s.buckets.data);
    free(s.slots);
    return ok;
}
