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
