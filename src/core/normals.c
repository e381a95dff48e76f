#include "core/normals.h"

#include <math.h>

#define TAIL 3.6541528853610088 /* where it starts, so that 256 layers just reach the top */

void spat_ziggurat_init(spat_ziggurat *z)
{
    double height = exp(-TAIL * TAIL / 2);
    double area = TAIL * height + sqrt(M_PI / 2) * erfc(TAIL * M_SQRT1_2);
    *z = (spat_ziggurat){{area / height, TAIL}, {0, height}};
    for (int i = 2; i < SPAT_LAYERS; i++) {
        z->height[i] = z->height[i - 1] + area / z->edge[i - 1];
        z->edge[i] = sqrt(-2 * log(z->height[i]));
    }
    z->height[SPAT_LAYERS] = 1;
}

static inline double from_tail(spat_random *random)
{
    for (;;) {
        double beyond = -log1p(-spat_random_uniform(random)) / TAIL;
        if (-2 * log1p(-spat_random_uniform(random)) > beyond * beyond)
            return TAIL + beyond;
    }
}

static inline double draw(const spat_ziggurat *z, spat_random *random)
{
    for (;;) {
        uint64_t bits = spat_random_bits(random), layer = bits % SPAT_LAYERS;
        double x = ((double)(int64_t)(bits >> 11) * 0x1p-52 - 1) * z->edge[layer];
        if (__builtin_expect(fabs(x) < z->edge[layer + 1], 1))
            return x;
        if (layer == 0)
            return copysign(from_tail(random), x);
        double rise = z->height[layer + 1] - z->height[layer];
        if (z->height[layer] + rise * spat_random_uniform(random) < exp(-x * x / 2))
            return x;
    }
}

void spat_normals(const spat_ziggurat *z, spat_random *random, size_t n, double *out, size_t stride)
{
    spat_random own = *random; /* stays in registers */
    for (size_t i = 0; i < n; i++)
        out[i * stride] = draw(z, &own);
    *random = own;
}
