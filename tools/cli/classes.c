#include "classes.h"

#define AT(field) offsetof(cli_classes, field)

/* clang-format off */
const cli_option cli_class_options[] = {
    {"cutoff", 0, CLI_POSITIVE, AT(opts.cutoff), "DIST", "ignore pairs farther apart [a third of the diagonal]"},
    {"lags", 0, CLI_COUNT, AT(opts.nlags), "N", "number of classes [15]"},
    {"width", 0, CLI_POSITIVE, AT(opts.width), "DIST", "width of a class [cutoff/lags]"},
    {"breaks", 0, CLI_REALS, AT(breaks), "LIST", "upper limits of the classes; the first starts at 0"},
    {0}};

const cli_option cli_direction_options[] = {
    {"azimuth", 0, CLI_REALS, AT(azimuths), "LIST", "degrees clockwise from north"},
    {"dip", 0, CLI_REALS, AT(dips), "LIST", "in 3-D, degrees above the horizontal [0]"},
    {"tolerance", 0, CLI_REAL, AT(opts.tolerance), "DEG",
     "angle either side [90 over the number of azimuths; 22.5 for one]"},
    {"bandwidth", 0, CLI_POSITIVE, AT(opts.bandwidth), "DIST", "greatest distance from the direction's axis"},
    {0}};
/* clang-format on */

void cli_classes_settle(const cli *c, cli_classes *classes)
{
    classes->opts.breaks = classes->breaks.items;
    classes->opts.nbreaks = classes->breaks.n;
    classes->opts.azimuths = classes->azimuths.items;
    classes->opts.nazimuths = classes->azimuths.n;
    classes->opts.dips = classes->dips.items;
    classes->opts.ndips = classes->dips.n;
    classes->opts.has_tolerance = cli_given(c, "tolerance");
}
