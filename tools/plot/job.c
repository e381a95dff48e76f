#include "job.h"

#include <math.h>
#include <string.h>

#include "core/number.h"

const char *plot_direction_name(plot_job *job, const double *azimuth, const double *dip, size_t row,
                                bool with_heading)
{
    const char *heading = !with_heading ? "" : dip ? "azimuth/dip " : "azimuth ";
    if (!azimuth)
        return NULL;
    return dip ? plot_format(&job->figure, "%s%g/%g", heading, azimuth[row], dip[row])
               : plot_format(&job->figure, "%s%g", heading, azimuth[row]);
}

double plot_level(const plot_job *job, size_t column)
{
    const char *name = spat_table_name(job->table, column);
    double level;
    bool is_chance = column > plot_column(job, "pred") && strncmp(name, "p_", 2) == 0 &&
                     spat_parse_number(name + 2, '.', &level);
    return is_chance ? level : NAN;
}

const char *plot_group_before(const plot_job *job, const char *first, plot_columns *columns)
{
    bool has_groups = plot_column(job, first) > 0;
    plot_group_by(columns, has_groups ? 0 : SPAT_NO_COLUMN);
    return has_groups ? spat_table_name(job->table, 0) : NULL;
}

spat_status plot_check_values(plot_job *job, const double *values, size_t n)
{
    if (plot_has_any(values, n))
        return SPAT_OK;
    return spat_fail(&job->c->err, SPAT_EINVAL,
                     "%s: there is nothing to draw; every value is missing",
                     spat_table_source(job->table));
}
