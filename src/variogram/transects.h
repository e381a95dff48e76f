/* The lines of a regular grid, which may have gaps, in one direction. */
#ifndef SPAT_VARIOGRAM_TRANSECTS_H
#define SPAT_VARIOGRAM_TRANSECTS_H

#include "variogram/setup.h"

typedef struct {
    double transect; /* its number, once all coordinates across the direction are taken in */
    double key;      /* the coordinate being sorted on; in the end, steps along the transect */
    size_t row;
} spat_station;

typedef struct {
    const spat_vgram_setup *setup;
    const char *option; /* that needs them, for messages */
    size_t n;
    spat_station *stations; /* room for all the points */
    double step;
} spat_transects;

/* Orders the stations and finds the step. Fails, naming a line, if they are not evenly spaced. */
spat_status spat_transects_find(spat_transects *transects, const spat_direction *direction,
                                spat_error *err);

/* Whether station i has another `steps` ahead on its transect. *ahead only ever moves forward. */
bool spat_station_ahead(const spat_transects *transects, size_t i, double steps, size_t *ahead);

bool spat_steps_within_cutoff(const spat_transects *transects, size_t steps);

static inline double spat_station_value(const spat_transects *t, size_t i)
{
    return t->setup->value[t->stations[i].row];
}

#endif
