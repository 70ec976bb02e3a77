/* Beta variates. */
#ifndef RA_BETA_H
#define RA_BETA_H

#include "numerics/random.h"

/* A variate in [0, 1] whose density is proportional to x^(a-1) (1-x)^(b-1), for a and b from 1 to
 * 1e24. */
double ra_beta(ra_random *random, double a, double b);

/* One with this mean, in [0, 1], and standard deviation (Ali 1994, section 4.3). Where the
 * deviation is too large for the mean, a and b are held at 1 so that the density stays bounded. */
double ra_beta_around(ra_random *random, double mean, double deviation);

#endif
