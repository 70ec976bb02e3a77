/* What the constrained problems of McEachin and of Hedar and Fukushima have in common. */
#ifndef RA_HEDAR_H
#define RA_HEDAR_H

#include "user/catalogue.h"

/* g01 is McEachin's problem 19 in a wider box. */
double ra_g01(size_t n, const double *x, void *data);
void ra_g01_constraints(size_t n, const double *x, size_t m, double *g, void *data);

static inline double square(double x) { return x * x; }
static inline double cube(double x) { return x * x * x; }

/* An entry for the functions `id` and `id_constraints`. The bounds follow. */
#define RA_CONSTRAINED(id, size, inequality_count, equality_count, minimum, ...)                   \
    {.name = #id,                                                                                  \
     .n = (size),                                                                                  \
     .cost = (id),                                                                                 \
     .constraints = id##_constraints,                                                              \
     .inequalities = (inequality_count),                                                           \
     .equalities = (equality_count),                                                               \
     .f_min = (minimum),                                                                           \
     __VA_ARGS__}

#endif
