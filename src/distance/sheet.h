/* The rows of a field sheet. */
#ifndef SPAT_DISTANCE_SHEET_H
#define SPAT_DISTANCE_SHEET_H

#include "core/random.h"
#include "spatial/nearest.h"

/* Fails, naming the line, on measurements that no pattern could give. */
spat_status spat_sheet_check(const spat_sheet *sheet, const spat_context *ctx, spat_error *err);

const char *spat_sheet_source(const spat_sheet *sheet);
size_t spat_sheet_line(const spat_sheet *sheet, size_t row);

/* Warns of the missing values of one measure. */
void spat_sheet_warn_of_gaps(const spat_sheet *sheet, spat_nn_measure measure,
                             const spat_context *ctx);

/* Copies up to three measures, of the rows that have them all, and returns how many those are. An x
 * and a y are taken at unrelated places, so they need not share a row. */
size_t spat_sheet_gather(const spat_sheet *sheet, const spat_nn_measure *measures, size_t count,
                         double *const *columns);

/* The area searched for w that was not searched for x1. */
double spat_area_beyond(double x, double w);

/* A sheet like this one, gaps too, from independent places in a Poisson process. Its first
 * distances and x2, w and the angle each have the right law together with x1. */
spat_status spat_sheet_simulate(const spat_sheet *like, double lambda, spat_random *random,
                                spat_sheet *out, spat_error *err);

#endif
