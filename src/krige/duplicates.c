#include "krige/duplicates.h"

#include <stdlib.h>
#include <string.h>

#include "core/random.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"

static uint64_t hash_site(const spat_points *pts, size_t i)
{
    double site[3];
    spat_site_of(pts, i, site);
    uint64_t hash = 0;
    for (int d = 0; d < 3; d++) {
        double unsigned_zero = site[d] + 0.0;
        uint64_t bits;
        memcpy(&bits, &unsigned_zero, sizeof bits);
        hash = spat_mix(hash ^ bits);
    }
    return hash;
}

static bool same_site(const spat_points *pts, size_t i, size_t j)
{
    double a[3], b[3];
    spat_site_of(pts, i, a);
    spat_site_of(pts, j, b);
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

size_t spat_find_first_rows(const spat_points *pts, size_t *first)
{
    size_t size = 2, repeats = 0, n = pts->n;
    while (size <= n + n / 2)
        size *= 2;
    spat_pool pool = {0};
    /* A slot holds a row plus one in its low bits, and the rest of the hash above them. */
    size_t *slots = SPAT_NEW(&pool, size, size_t), mask = size - 1;
    for (size_t i = 0; slots && i < n; i++)
        first[i] = hash_site(pts, i);
    for (size_t i = 0; slots && i < n; i++) {
        if (i + 16 < n)
            __builtin_prefetch(&slots[first[i + 16] & mask]);
        size_t hash = first[i], at = hash & mask;
        while (slots[at] &&
               ((slots[at] ^ hash) > mask || !same_site(pts, i, (slots[at] & mask) - 1)))
            at = (at + 1) & mask;
        if (!slots[at])
            slots[at] = (hash & ~mask) | (i + 1);
        first[i] = (slots[at] & mask) - 1;
        repeats += first[i] != i;
    }
    spat_pool_release(&pool);
    return slots ? repeats : n;
}

static void describe(const spat_points *pts, const size_t *first, size_t repeats, char *text,
                     size_t size)
{
    enum { SHOWN = 3 };
    spat_append(text, size, "%s: %zu row%s the site of an earlier one (", spat_points_source(pts),
                repeats, repeats == 1 ? " duplicates" : "s duplicate");
    for (size_t i = 0, shown = 0; i < pts->n && shown < SHOWN; i++)
        if (first[i] != i)
            spat_append(text, size, "%slines %zu and %zu", shown++ ? ", " : "",
                        spat_points_line(pts, first[i]), spat_points_line(pts, i));
    spat_append(text, size, "%s)", repeats > SHOWN ? ", ..." : "");
}

/* Overwrites `first` with each row's place among the merged rows. */
static spat_status merge(const spat_points *pts, size_t *first, size_t kept, bool average,
                         spat_merged *out, spat_error *err)
{
    out->rows = calloc(kept, sizeof *out->rows);
    double *counts = calloc(kept, sizeof *counts);
    spat_status st = out->rows && counts ? spat_point_weights_check(pts, err) : spat_no_memory(err);
    for (size_t i = 0, n = 0; st == SPAT_OK && i < pts->n; i++) {
        if (first[i] == i)
            out->rows[n] = i;
        first[i] = first[i] == i ? n++ : first[first[i]];
    }
    if (st == SPAT_OK)
        st = spat_points_subset(pts, out->rows, kept, &out->pts, err);
    /* Declustering shares a site's weight among its rows. */
    for (size_t i = 0; st == SPAT_OK && pts->weight && i < pts->n; i++)
        if (out->rows[first[i]] != i)
            out->pts.weight[first[i]] += pts->weight[i];
    for (size_t i = 0, p = pts->ncovariates; st == SPAT_OK && average && i < pts->n; i++) {
        size_t to = first[i];
        double count = ++counts[to];
        out->pts.value[to] += (pts->value[i] - out->pts.value[to]) / count;
        if (pts->error) /* that of the mean */
            out->pts.error[to] =
                (out->pts.error[to] * (count - 1) * (count - 1) + pts->error[i]) / (count * count);
        for (size_t c = 0; c < p; c++) {
            double *mean = &out->pts.covariates[to * p + c];
            *mean += (pts->covariates[i * p + c] - *mean) / count;
        }
    }
    free(counts);
    return st;
}

spat_status spat_merge_duplicates(const spat_points *pts, bool takes_repeats,
                                  spat_duplicates policy, const spat_context *ctx, spat_merged *out,
                                  spat_error *err)
{
    *out = (spat_merged){.pts = *pts};
    out->pts.storage = NULL;
    spat_status st = spat_points_check(pts, err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    size_t *first = SPAT_RAW(&pool, pts->n, size_t);
    size_t repeats = first ? spat_find_first_rows(pts, first) : pts->n;
    char which[400] = "";
    if (repeats == pts->n)
        st = spat_no_memory(err);
    else if (repeats)
        describe(pts, first, repeats, which, sizeof which);

    if (*which && policy == SPAT_DUPLICATES_DEFAULT && takes_repeats) {
        out->shared_sites = true;
        spat_note(ctx, SPAT_DETAIL, "%s; all are used, as repeated measurements", which);
    } else if (*which && policy == SPAT_DUPLICATES_ERROR) {
        st = spat_fail(err, SPAT_EINVAL, "%s; use --duplicates average or first", which);
    } else if (*which) {
        bool average = policy != SPAT_DUPLICATES_FIRST;
        spat_note(ctx, SPAT_WARNING, "%s; %s%s", which,
                  average ? "each site's values were averaged" : "the first at each site was kept",
                  policy ? "" : " (see --duplicates, or add err to the model to use them all)");
        st = merge(pts, first, pts->n - repeats, average, out, err);
    }
    spat_pool_release(&pool);
    return st;
}

void spat_merged_free(spat_merged *merged)
{
    spat_points_free(&merged->pts);
    free(merged->rows);
    merged->rows = NULL;
}
