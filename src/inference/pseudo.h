/* Besag's pseudolikelihood of a pair potential, and the likelihood that it starts. */
#ifndef SPAT_INFERENCE_PSEUDO_H
#define SPAT_INFERENCE_PSEUDO_H

#include "inference/rings.h"
#include "inference/scoring.h"

/* A pattern, and the part of its window that the pseudolikelihood is taken over. */
typedef struct {
    const spat_window *window;
    bool torus;
    double border; /* that part is at least this far from the edge */
    size_t n;
    spat_xy *sites; /* from south to north */
    size_t nseen;
    spat_xy *seen; /* the same with any images on the torus */
    size_t rows;   /* of the integral */
} spat_domain;

static inline bool spat_domain_holds(const spat_domain *d, const double site[3])
{
    return d->border == 0 || spat_window_clearance(d->window, site) >= d->border - d->window->slack;
}

/* Appends to `nodes` a row for each set of terms that some part of the domain has: its area, then
 * the terms. The parts that a factor of 0 forbids are left out. False if memory ran out. */
bool spat_coverage(const spat_domain *domain, const spat_rings *rings, spat_buffer *nodes);

/* Estimates the free factors, whose logarithms are the terms of *scoring. A factor that ends at 0
 * is held there. */
spat_status spat_pseudo_fit(const spat_domain *domain, spat_rings *rings, spat_scoring *scoring,
                            spat_error *err);

/* Starts a scoring at the factors, holding those that are fixed or 0. */
void spat_rings_pose(const spat_rings *rings, size_t first, spat_scoring *scoring);

/* What a fit says of the logarithm of each factor. */
typedef struct {
    double variance[SPAT_RING_TERMS];
    bool is_on_bound[SPAT_RING_TERMS];
} spat_ring_errors;

/* These two give false if memory ran out. */
bool spat_sandwich(const spat_domain *domain, const spat_rings *rings, const spat_scoring *scoring,
                   double *variance);

/* The expected number of pairs just beyond the hard core, for each unit of squared distance. */
bool spat_contact_rate(const spat_domain *domain, const spat_rings *rings, double *rate);

/* Moves the free factors from the pseudolikelihood's maximum to the likelihood's. */
spat_status spat_chain_fit(const spat_fitting *f, const spat_domain *domain, spat_rings *rings,
                           spat_ring_errors *errors, spat_error *err);

#endif
