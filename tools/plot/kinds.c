#include "kinds.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/table.h"

typedef struct {
    const char *name;    /* for --kind; or, if there is no picture, what the table is */
    const char *columns; /* that it must have, with blanks between */
    bool (*suits)(const plot_job *job); /* a further test, which --kind skips; may be NULL */
    spat_status (*draw)(plot_job *job);
    const char *options; /* those of `particular` that it uses */
} plot_kind;

static const char *const particular[] = {"model",  "model-file", "window", "window-file",
                                         "points", "column",     "slice",  "pair"};

static bool lists_pairs(const plot_job *job)
{
    return plot_has(job, "line1");
}

static bool gives_chances(const plot_job *job)
{
    bool found = false;
    for (size_t c = 0; c < spat_table_width(job->table); c++)
        found |= !isnan(plot_level(job, c));
    return found;
}

static bool counts_about_origin(const plot_job *job)
{
    return plot_has(job, "K1") || plot_has(job, "Kstar");
}

static bool has_an_abscissa(const plot_job *job)
{
    return plot_has(job, "r") || plot_has(job, "azimuth") || plot_has(job, "theta");
}

static bool starts_with_r(const plot_job *job)
{
    return plot_column(job, "r") < 2;
}

/* Raw data may have a column of the same name as a result. */
static bool leaves_value_open(const plot_job *job)
{
    return !plot_maps_polygons(job) && !job->c->columns.value;
}

static bool holds_one_layer(const plot_job *job)
{
    return job->table->layout.is_raster || plot_has(job, "fit");
}

static bool ends_in_value(const plot_job *job)
{
    return plot_column(job, "value") + 1 == spat_table_width(job->table) &&
           plot_column(job, "sim") == 0;
}

static bool has_sites_alone(const plot_job *job)
{
    const char *coords = job->c->columns.coords;
    size_t dim = coords ? 1 : 2, numeric = 0;
    for (; coords && *coords; coords++)
        dim += *coords == ',';
    for (size_t i = 0; i < spat_table_width(job->table); i++)
        numeric += *spat_table_name(job->table, i) && spat_table_is_numeric(job->table, i);
    return !job->c->columns.value && !job->column && (plot_has(job, "sim") || numeric <= dim);
}

#define MODEL "model model-file pair "
#define WINDOW "window window-file "
#define MAP WINDOW "points column slice "

/* The first row that fits is taken. */
/* clang-format off */
static const plot_kind kinds[] = {
    {"a test",                  "test statistic p",  NULL, NULL, NULL},
    {"a summary",               "me mae rmse",       NULL, NULL, NULL},
    {"a table of weights",      "multiplier weight", NULL, NULL, NULL},
    {"a stem-and-leaf display", "low high leaves",   NULL, NULL, NULL},
    {"a table of arcs",         "from to opening",   NULL, NULL, NULL},
    {"a summary of tiles",      "tiles inner cv",    NULL, NULL, NULL},
    {"a field sheet",           "point_x x1",        NULL, NULL, NULL},
    {"estimates",    "term estimate se",              NULL,               plot_estimates,    ""},
    {"a table of estimates",    "term estimate",     NULL, NULL, NULL},
    {"lagmap",       "gamma dx",                      NULL,               plot_lag_map,      "column slice "},
    {"cloud",        "dist gamma",                    lists_pairs,        plot_cloud,        MODEL "column "},
    {"pqv",          "np dist gamma azimuth theo",    NULL,               plot_paired_quadrats, ""},
    {"variogram",    "dist gamma",                    NULL,               plot_variogram,    MODEL},
    {"scatter",      "lag tail head",                 NULL,               plot_lag_scatter,  ""},
    {"model",        "model psill",                   NULL,               plot_model,        "pair "},
    {"profile",      "parameter value deviance",      NULL,               plot_profile,      ""},
    {"reliability",  "observed pred zscore",          gives_chances,      plot_reliability,  "column "},
    {"xval",         "observed pred residual zscore", NULL,               plot_validation,   WINDOW},
    {"prediction",   "pred",                          NULL,               plot_prediction,   MAP},
    {"distribution", "weight cdf",                    NULL,               plot_distribution, ""},
    {"fields",       "sim value",                     ends_in_value,      plot_realisations, WINDOW "points slice "},
    {"moments",      "mean sd",                       NULL,               plot_moments,      MAP},
    {"effects",      "effect level value",            NULL,               plot_effects,      ""},
    {"margins",      "margin level mean median u",    NULL,               plot_margins,      ""},
    {"pocket",       "level other p",                 NULL,               plot_pocket,       "column "},
    {"polish",       "value fit residual",            NULL,               plot_polish,       MAP},
    {"chart",        "r pairs",                       counts_about_origin, plot_chart,       ""},
    {"curves",       "theo",                          has_an_abscissa,    plot_curves,       ""},
    {"radial",       "r density",                     starts_with_r,      plot_radial,       ""},
    {"surface",      "density laplacian",             NULL,               plot_test_graph,   MAP},
    {"criterion",    "bandwidth criterion",           NULL,               plot_criterion,    ""},
    {"residuals",    "intensity u v",                 NULL,               plot_cumulative_residuals, ""},
    {"intensity",    "intensity",                     leaves_value_open,  plot_intensity,    MAP},
    {"quadrats",     "count area expected",           leaves_value_open,  plot_quadrats,     MAP},
    {"frequencies",  "model count observed expected", NULL,               plot_frequencies,  ""},
    {"greig-smith",  "size ms theo",                  NULL,               plot_mean_squares, ""},
    {"mead",         "size fours z",                  NULL,               plot_fours,        ""},
    {"distances",    "dist neighbour",                leaves_value_open,  plot_distances,    MAP},
    {"ratios",       "k ratio",                       NULL,               plot_ratios,       ""},
    {"correlation",  "dist cov cor",                  NULL,               plot_correlation,  ""},
    {"choropleth",   "",                              plot_maps_polygons, plot_choropleth,   WINDOW "points column "},
    {"map",          "",                              holds_one_layer,    plot_surface,      MAP},
    {"pattern",      "",                              has_sites_alone,    plot_pattern,      WINDOW},
    {"bubbles",      "",                              NULL,               plot_bubbles,      MAP},
};
/* clang-format on */

enum { NKINDS = sizeof kinds / sizeof *kinds };

static bool has_columns(const plot_job *job, const char *names)
{
    char name[32];
    for (int length; sscanf(names, "%31s%n", name, &length) == 1; names += length)
        if (!plot_has(job, name))
            return false;
    return true;
}

static const plot_kind *recognise(const plot_job *job)
{
    const plot_kind *kind = kinds;
    while (kind + 1 < kinds + NKINDS &&
           !(has_columns(job, kind->columns) && (!kind->suits || kind->suits(job))))
        kind++;
    return kind;
}

static spat_status find_kind(plot_job *job, const char *name, const plot_kind **out)
{
    char names[512] = "";
    for (const plot_kind *kind = kinds; kind < kinds + NKINDS; kind++) {
        if (!kind->draw)
            continue;
        spat_append(names, sizeof names, "%s%s", *names ? ", " : "", kind->name);
        if (strcmp(kind->name, name) != 0)
            continue;
        *out = kind;
        return has_columns(job, kind->columns)
                   ? SPAT_OK
                   : spat_fail(&job->c->err, SPAT_EINVAL, "%s: --kind %s needs the columns %s",
                               spat_table_source(job->table), name, kind->columns);
    }
    return cli_usage_error(job->c, "--kind is '%s'; it must be one of %s", name, names);
}

spat_status plot_draw(plot_job *job, const char *name)
{
    cli *c = job->c;
    const plot_kind *kind = recognise(job);
    spat_status st = name ? find_kind(job, name, &kind) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    if (!kind->draw)
        return spat_fail(&c->err, SPAT_EINVAL,
                         "%s: this is %s, which has no picture; read it as it is",
                         spat_table_source(job->table), kind->name);
    for (size_t i = 0; i < sizeof particular / sizeof *particular; i++)
        if (cli_given(c, particular[i]) && !strstr(kind->options, particular[i]))
            return cli_usage_error(c, "--%s has no use in a picture of the kind '%s'",
                                   particular[i], kind->name);
    spat_note(&c->ctx, SPAT_DETAIL, "the picture is of the kind '%s'", kind->name);
    return kind->draw(job);
}
