#include "spatial/nearest_table.h"

#include <math.h>

#include "core/memory.h"
#include "core/report.h"
#include "spatial/results.h"

enum { MOST_COLUMNS = 16 };

typedef struct {
    spat_column columns[MOST_COLUMNS];
    size_t n;
    size_t stride; /* of the numbers */
} layout;

static layout begin(const spat_column *group, size_t stride)
{
    layout l = {.n = group != NULL, .stride = stride};
    if (group)
        l.columns[0] = *group;
    return l;
}

/* Without numbers, a trial fills it. */
static void add(layout *l, const char *name, const double *numbers)
{
    l->columns[l->n++] = (spat_column){name, numbers, .stride = numbers ? l->stride : 0};
}

static void add_exact(layout *l, const char *name, const double *numbers)
{
    l->columns[l->n++] = (spat_column){name, numbers, l->stride, .digits = SPAT_EXACT_DIGITS};
}

spat_status spat_sheet_write(spat_writer *writer, const spat_column *group, const spat_sheet *sheet,
                             spat_error *err)
{
    layout l = begin(group, 0);
    for (int d = 0; d < 2 && sheet->point[d]; d++)
        add_exact(&l, d ? "point_y" : "point_x", sheet->point[d]);
    if (sheet->plant)
        add_exact(&l, "plant", sheet->plant);
    for (spat_nn_measure m = 0; m < SPAT_NN_MEASURES; m++)
        if (sheet->measured[m])
            add(&l, spat_nn_measure_name(m), sheet->measured[m]);
    return spat_writer_rows(writer, l.columns, l.n, sheet->n, err);
}

spat_status spat_nn_neighbours_write(spat_writer *writer, const spat_column *leading,
                                     size_t nleading, const spat_points *pts,
                                     const spat_nn_neighbours *near, spat_error *err)
{
    spat_pool pool = {0};
    spat_column *columns = SPAT_RAW(&pool, nleading + near->k + 1, spat_column);
    char(*names)[16] = spat_pool_zeroed(&pool, near->k, sizeof *names);
    double *lines = SPAT_RAW(&pool, near->n, double);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        size_t n = 0;
        for (; n < nleading; n++)
            columns[n] = leading[n];
        for (size_t j = 0; j < near->k; j++) {
            spat_append(names[j], sizeof *names, "dist%zu", j + 1);
            columns[n++] = (spat_column){j ? names[j] : "dist", near->dist + j,
                                         .stride = near->k * sizeof(double)};
        }
        for (size_t i = 0; i < near->n; i++)
            lines[i] = isnan(near->dist[i * near->k])
                           ? NAN
                           : (double)spat_points_line(pts, near->neighbour[i]);
        columns[n++] = (spat_column){"neighbour", lines, .digits = SPAT_EXACT_DIGITS};
        st = spat_writer_rows(writer, columns, n, near->n, err);
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_nn_ratios_write(spat_writer *writer, const spat_column *group, size_t number,
                                 const spat_nn_ratios *ratios, const spat_context *ctx,
                                 spat_error *err)
{
    double orders[SPAT_MAX_NEAREST];
    for (size_t j = 0; j < ratios->k; j++)
        orders[j] = (double)j + 1;
    layout l = begin(group, 0);
    add_exact(&l, "k", orders);
    add(&l, "ratio", ratios->ratio);
    add(&l, "dist", ratios->dist);
    add(&l, "theo", ratios->theo);
    if (!ratios->trial.nsim)
        return spat_writer_rows(writer, l.columns, l.n, ratios->k, err);
    add(&l, "lo", NULL);
    add(&l, "hi", NULL);
    add(&l, "p", NULL);
    return spat_trial_write(writer, number, &ratios->trial, l.columns, l.n, ctx, err);
}

enum { TEST, LAW, TAIL, CLUSTERING };

static const char *test_text(const void *owner, size_t row, size_t field)
{
    static const char *const tails[] = {
        [SPAT_SIDE_BOTH] = "both", [SPAT_SIDE_ABOVE] = "upper", [SPAT_SIDE_BELOW] = "lower"};
    const spat_nn_test *t = (const spat_nn_test *)owner + row;
    const char *const texts[] = {t->name, t->law, tails[t->tail],
                                 t->high_is_clustered ? "high" : "low"};
    return texts[field];
}

static void add_text(layout *l, const char *name, const spat_nn_test *tests, size_t field)
{
    l->columns[l->n++] = (spat_column){name, .text = test_text, .owner = tests, .index = field};
}

spat_status spat_nn_tests_write(spat_writer *writer, const spat_column *group, size_t number,
                                const spat_nn_tests *tests, const spat_context *ctx,
                                spat_error *err)
{
    const spat_nn_test *t = tests->tests;
    bool is_scan = isnan(t->theo);
    layout l = begin(group, sizeof *t);
    add_text(&l, "test", t, TEST);
    add(&l, "statistic", &t->statistic);
    add(&l, "p", tests->trial.nsim ? NULL : &t->p);
    add(&l, is_scan ? "mean" : "theo", is_scan ? NULL : &t->theo);
    add_exact(&l, "n", &t->n);
    add_text(&l, "law", t, LAW);
    add_text(&l, "tail", t, TAIL);
    add_text(&l, "clustering", t, CLUSTERING);
    for (int d = 0; is_scan && d < 2; d++)
        add_exact(&l, d ? "y" : "x", &t->corner[d]);
    return tests->trial.nsim
               ? spat_trial_write(writer, number, &tests->trial, l.columns, l.n, ctx, err)
               : spat_writer_rows(writer, l.columns, l.n, tests->n, err);
}

static const char *term_text(const void *owner, size_t row, size_t index)
{
    (void)index;
    return ((const spat_nn_estimate *)owner)[row].term;
}

spat_status spat_nn_intensities_write(spat_writer *writer, const spat_column *group,
                                      const spat_nn_intensities *intensities, spat_error *err)
{
    const spat_nn_estimate *e = intensities->estimates;
    layout l = begin(group, sizeof *e);
    l.columns[l.n++] = (spat_column){"term", .text = term_text, .owner = e};
    add(&l, "estimate", &e->estimate);
    add(&l, "se", &e->se);
    add_exact(&l, "n", &e->n);
    return spat_writer_rows(writer, l.columns, l.n, intensities->n, err);
}
