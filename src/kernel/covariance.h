/* A model in the form that the kernels evaluate. spat_covariance_init() makes one. */
#ifndef SPAT_KERNEL_COVARIANCE_H
#define SPAT_KERNEL_COVARIANCE_H

#include <stdbool.h>
#include <stddef.h>

#define SPAT_MAX_PARTS 16
#define SPAT_MAX_COREGION 12 /* variables */

typedef enum {
    SPAT_FORM_SCALAR, /* call `semivariance` for each lane */
    SPAT_FORM_TABLE,
    SPAT_FORM_EXP,
    SPAT_FORM_GAU,
    SPAT_FORM_MAT32,
    SPAT_FORM_MAT52,
    SPAT_FORM_SPH,
    SPAT_FORM_PEN,
    SPAT_FORM_TENT,
    SPAT_FORM_RQ,
    SPAT_FORM_LIN,
    SPAT_FORM_EXP_STEEPNESS,
    SPAT_FORM_MAT32_STEEPNESS
} spat_form;

/* A table cuts each doubling of the squared distance u into equal pieces, so that the leading bits
 * of u name the piece. Each holds a polynomial in the position across it, from -1/2 to 1/2. */
enum {
    SPAT_TABLE_BITS = 4,
    SPAT_TABLE_TERMS = 8,
    SPAT_TABLE_LOW = -40, /* it spans 2^LOW <= u < 2^HIGH */
    SPAT_TABLE_HIGH = 20,
    SPAT_TABLE_PIECES = (SPAT_TABLE_HIGH - SPAT_TABLE_LOW) << SPAT_TABLE_BITS
};

/* One structure, worth sill * (level - semivariance(h, shape)) at the scaled distance h. */
typedef struct {
    spat_form form;
    double sill;
    double level; /* 1, or 0 for an unbounded structure, whose "covariance" is minus gamma */
    double (*semivariance)(double h, double shape);
    double shape;
    const double *table; /* of level - semivariance */
    bool dies_out;       /* it is zero beyond the table */
    bool is_factor;      /* it multiplies the part before */
    bool isotropic;      /* h^2 = scale2 * distance^2; else h is the length of map * lag */
    bool city_block;     /* that length is a sum of absolute values */
    double scale2, map[3][3];
} spat_covariance_part;

typedef struct {
    int dim;              /* 2 or 3; sites on a line have y = 0, and those on a sphere are in 3-D */
    double sphere_radius; /* positive: a chord is stretched to its arc */
    double nugget;        /* added at distance zero */
    double error;         /* added to a datum's own variance */
    double sill;          /* the parts' worth at distance zero */
    bool bounded;
    int order; /* of a generalised covariance */
    int power; /* above 1: the parts' sum is raised to it, and `sill` has been */
    size_t nparts;
    spat_covariance_part parts[SPAT_MAX_PARTS];
} spat_covariance;

/* The covariance of variables v and w is the sum of sills[t][v][w] times terms[t]. */
typedef struct {
    size_t nvariables, nterms;
    spat_covariance terms[SPAT_MAX_PARTS];
    double sills[SPAT_MAX_PARTS][SPAT_MAX_COREGION][SPAT_MAX_COREGION];
    double at_zero[SPAT_MAX_COREGION][SPAT_MAX_COREGION]; /* that sum at lag zero */
    double error[SPAT_MAX_COREGION];
    double factors[SPAT_MAX_COREGION]; /* all of this is for the variables times these */
} spat_coregion;

/* The derivative of a covariance by one parameter: `base`, and if the parameter turns or stretches
 * a part, times the relative fall in that part's scaled distance. */
typedef struct {
    spat_covariance base;
    bool shares_base;                   /* with the derivative before it in a list */
    const spat_covariance_part *turned; /* or NULL */
    double map_change[3][3];
} spat_derivative;

#endif
