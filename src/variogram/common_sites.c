/* Where two variables were both measured, whether in one row or in several. */
#include <stdlib.h>

#include "geom/points.h"
#include "variogram/cross.h"

typedef struct {
    double coords[3], value;
    size_t group, line;
    int variable;
} datum;

static int by_site(const datum *a, const datum *b)
{
    for (int d = 0; d < 3; d++)
        if (a->coords[d] != b->coords[d])
            return a->coords[d] > b->coords[d] ? 1 : -1;
    return (a->group > b->group) - (a->group < b->group);
}

static int by_site_and_line(const void *left, const void *right)
{
    const datum *a = left, *b = right;
    int order = by_site(a, b);
    if (order == 0)
        order = (a->line > b->line) - (a->line < b->line);
    return order ? order : a->variable - b->variable;
}

static void list_data(const spat_points *pts, int variable, datum *data)
{
    for (size_t i = 0; i < pts->n; i++) {
        data[i] = (datum){.value = pts->value[i],
                          .group = pts->group ? pts->group[i] : 0,
                          .line = spat_points_line(pts, i),
                          .variable = variable};
        spat_point_coords(pts, i, data[i].coords);
    }
}

static void add_site(spat_common_sites *out, const datum *at, double first, double second)
{
    size_t i = out->sites.n++;
    for (int d = 0; d < out->sites.dim && d < 3; d++)
        out->sites.coord[d][i] = at->coords[d];
    if (out->sites.group)
        out->sites.group[i] = at->group;
    out->sites.value[i] = first;
    out->second[i] = second;
}

/* The n data of one site. */
static void match_data(spat_common_sites *out, const datum *data, size_t n)
{
    double sum[2] = {0}, count[2] = {0};
    for (const datum *at = data; at < data + n; at++) {
        if (at + 1 < data + n && at[1].line == at->line && at[1].variable != at->variable) {
            add_site(out, at, at->value, at[1].value);
            at++;
        } else {
            sum[at->variable] += at->value;
            count[at->variable]++;
        }
    }
    if (count[0] == 0 || count[1] == 0)
        return;
    add_site(out, data, sum[0] / count[0], sum[1] / count[1]);
    if (count[0] + count[1] > 2 && out->averaged++ == 0)
        out->first_averaged = data->line;
}

bool spat_find_common_sites(const spat_points *first, const spat_points *second, spat_pool *pool,
                            spat_common_sites *out)
{
    size_t n = first->n + second->n, most = spat_min(first->n, second->n);
    *out =
        (spat_common_sites){.sites = {.dim = first->dim,
                                      .sphere_radius = first->sphere_radius,
                                      .value = SPAT_RAW(pool, most, double),
                                      .group = first->group ? SPAT_RAW(pool, most, size_t) : NULL,
                                      .source = first->source},
                            .second = SPAT_RAW(pool, most, double)};
    for (int d = 0; d < first->dim; d++)
        out->sites.coord[d] = SPAT_RAW(pool, most, double);
    datum *data = SPAT_RAW(pool, n, datum);
    if (pool->failed)
        return false;
    list_data(first, 0, data);
    list_data(second, 1, data + first->n);
    qsort(data, n, sizeof *data, by_site_and_line);
    for (size_t start = 0, end = 0; start < n; start = end) {
        while (end < n && by_site(&data[start], &data[end]) == 0)
            end++;
        match_data(out, data + start, end - start);
    }
    return true;
}
