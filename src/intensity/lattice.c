#include "intensity/lattice.h"

#include <math.h>

static double per_step(double bandwidth)
{
    return 1 / (SPAT_LATTICE_STEP * bandwidth);
}

static double nodes_along(const spat_box *box, int axis, double bandwidth)
{
    return floor((box->high[axis] - box->low[axis]) * per_step(bandwidth)) + SPAT_STENCIL;
}

double spat_lattice_size(const spat_box *box, double bandwidth)
{
    return nodes_along(box, 0, bandwidth) * nodes_along(box, 1, bandwidth);
}

spat_gauss_lattice *spat_lattice_new(const spat_box *box, double bandwidth, spat_pool *pool)
{
    const size_t guard = SPAT_STENCIL;
    spat_gauss_lattice *lattice = SPAT_RAW(pool, 1, spat_gauss_lattice);
    double *values = SPAT_NEW(pool, (size_t)spat_lattice_size(box, bandwidth) + 2 * guard, double);
    if (!lattice || !values)
        return NULL;
    *lattice = (spat_gauss_lattice){
        {box->low[0], box->low[1]},
        per_step(bandwidth),
        {(size_t)nodes_along(box, 0, bandwidth), (size_t)nodes_along(box, 1, bandwidth)},
        values + guard};
    return lattice;
}
