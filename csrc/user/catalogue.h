/* The families of test problems. Each ends with an entry that has no name. */
#ifndef RA_CATALOGUE_H
#define RA_CATALOGUE_H

#include "reanneal.h"

extern const ra_test_problem ra_corana_problems[];
extern const ra_test_problem ra_dixon_szego_problems[];
extern const ra_test_problem ra_mceachin_problems[];
extern const ra_test_problem ra_hedar_problems[];
extern const ra_test_problem ra_tersoff_problems[];
extern const ra_test_problem ra_tungsten_problems[];
extern const ra_test_problem ra_suspension_problems[];
extern const ra_test_problem ra_reactor_problems[];
extern const ra_test_problem ra_liver_problems[];

/* Bounds, written in place. */
#define RA_NUMBERS(...) ((const double[]){__VA_ARGS__})

#endif
