/* Maps of what was measured on a pattern: its intensity, counts, residuals or distances. */
#include <string.h>

#include "fields.h"
#include "kinds.h"

/* A first column with a name for nearly every row holds labels, not groups. */
static bool has_groups(const plot_columns *rows)
{
    return rows->ngroups > 1 && 3 * rows->ngroups <= rows->n;
}

static plot_palette palette_of(const char *name)
{
    return strcmp(name, "residual") == 0 ? PLOT_DIVERGING : PLOT_VIRIDIS;
}

/* The results start with the column `first`. `second` may be NULL; groups show it alone. */
static spat_status draw_results(plot_job *job, const char *first, const char *second)
{
    plot_sites sites = {.ignores_polygons = true};
    size_t columns[2] = {plot_column(job, first), SPAT_NO_COLUMN};
    spat_status st = plot_find_sites(job, NULL, columns[0], NULL, &sites);
    if (st == SPAT_OK && (job->column || second))
        st = spat_table_find(job->table, job->column ? job->column : second, &columns[!job->column],
                             &job->c->err);
    if (st != SPAT_OK)
        return st;
    /* A mark may follow the coordinates of an intensity, which is always in the plane. */
    sites.may_be_solid &= strcmp(first, "intensity") != 0;
    const char *group = plot_group_before_sites(job, &sites);
    size_t last = columns[1] != SPAT_NO_COLUMN;
    double *values[2];
    for (size_t c = 0; c <= last; c++)
        plot_want(&sites.columns, columns[c], &values[c]);
    if ((st = plot_read_plane(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, values[last], sites.columns.n)) != SPAT_OK)
        return st;
    if (has_groups(&sites.columns)) {
        const char *name = spat_table_name(job->table, columns[last]);
        if (!job->figure.title)
            job->figure.title = name;
        return plot_draw_multiples(job, &sites, group, name, values[last], palette_of(name));
    }
    plot_find_grid(job, &sites);
    for (size_t c = 0; c <= last; c++) {
        const char *name = spat_table_name(job->table, columns[c]);
        plot_add_field(job, &sites, name, values[c], palette_of(name))->keeps_scale = c > 0;
    }
    return plot_finish_fields(job, &sites, 0);
}

spat_status plot_intensity(plot_job *job)
{
    bool is_fit = plot_has(job, "expected") && plot_has(job, "residual");
    return draw_results(job, "intensity", is_fit ? "residual" : NULL);
}

spat_status plot_quadrats(plot_job *job)
{
    return draw_results(job, "count", NULL);
}

spat_status plot_distances(plot_job *job)
{
    return draw_results(job, "dist", NULL);
}
