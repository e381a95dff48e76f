/* The table of distance statistics: Cressie's Table 8.6, Byth's chapter 2, and the least distance.
 */
#ifndef SPAT_DISTANCE_STATISTICS_H
#define SPAT_DISTANCE_STATISTICS_H

#include "distance/laws.h"
#include "spatial/nearest.h"

/* A whole map, whose distances are not independent. */
typedef struct {
    double n, area;
    double perimeter; /* 0 if the edge has been dealt with */
    double least;     /* distance, among all the points */
    double edge;      /* the perimeter, or 0 on a torus */
    bool is_corrected, is_textbook;
} spat_whole_map;

/* What a statistic is computed from: its measures, in the rows that have them all. */
typedef struct {
    size_t n;
    const double *a, *b, *c;
    double lambda;
    double level;
    size_t holgate_r;
    const spat_whole_map *map; /* NULL for a sample */
} spat_readings;

typedef struct {
    double statistic, theo;
    double pivot; /* rises with the statistic, and has the law; not finite if it is not defined */
    spat_law law;
    const char *law_name;
    size_t n; /* 0: all the readings */
} spat_outcome;

enum {
    SPAT_TEST_LAMBDA = 1,      /* it needs the intensity */
    SPAT_TEST_LOW = 2,         /* clustering lowers it */
    SPAT_TEST_CLUSTERING = 4,  /* it has only the side of clustering */
    SPAT_TEST_REGULARITY = 8,  /* or of regularity */
    SPAT_TEST_CENSUS = 16,     /* it needs every point */
    SPAT_TEST_SAMPLE_LAW = 32, /* its law does not hold for every point */
    SPAT_TEST_APPROXIMATE = 64 /* nor for very few rows */
};

typedef struct {
    const char *name;
    size_t nmeasures;
    spat_nn_measure measures[3];
    unsigned flags;
    spat_outcome (*evaluate)(const spat_readings *readings);
} spat_distance_test;

#define SPAT_DISTANCE_TESTS 23
extern const spat_distance_test spat_distance_tests[SPAT_DISTANCE_TESTS];

#endif
