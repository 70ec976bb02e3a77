/* The shape of the cost's level sets around a minimum (Ali 1994, equation 2.7). */
#ifndef RA_ELLIPSOID_H
#define RA_ELLIPSOID_H

#include "local/differences.h"

/* In the unit cube, and scaled to the volume of the unit ball. */
typedef struct ra_ellipsoid {
    double *factor; /* n rows of n: L, where L L' is the Hessian scaled to a determinant of 1 */
    double stretch; /* no point of the ellipsoid has a larger squared length */
} ra_ellipsoid;

typedef struct ra_ellipsoid_fitter {
    ra_run *run;
    ra_differences *differences;
    double *probe, *gradient, *steps;
} ra_ellipsoid_fitter;

ra_ellipsoid_fitter ra_ellipsoid_fitter_new(ra_run *run);

/* Takes the Hessian at x by differences of n + 1 gradients. False if the run halted, or if the
 * Hessian is not positive definite. */
bool ra_fit_ellipsoid(ra_ellipsoid_fitter *fitter, const double *x, double cost,
                      ra_ellipsoid *ellipsoid);

/* The squared length of `offset`, where the ellipsoid's surface is at 1. */
double ra_ellipsoid_distance(const ra_ellipsoid *ellipsoid, size_t n, const double *offset);

#endif
