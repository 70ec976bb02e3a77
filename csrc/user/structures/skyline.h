/* A symmetric matrix that is stored, and factorised, within its envelope (Jennings, 1966). */
#ifndef RA_SKYLINE_H
#define RA_SKYLINE_H

#include <stddef.h>

/* Row i holds the columns first[i] to i, with entry (i, j) at origin[i] + j. */
typedef struct ra_skyline {
    size_t order, size;
    size_t *first, *origin;
} ra_skyline;

/* Right-hand sides are solved this many at once: the sums are then independent, and vectorise. */
enum { RA_BATCH = 8 };
typedef double ra_batch[RA_BATCH];

/* Sets `origin` and `size` from `first`. */
void ra_skyline_lay_out(ra_skyline *skyline);

/* L D L', in place, with 1 / D on the diagonal. Returns the order, or else the first row whose
 * pivot is lost in rounding. */
size_t ra_skyline_factorise(const ra_skyline *skyline, double *entries);

/* In place. */
void ra_skyline_solve(const ra_skyline *skyline, const double *factor, ra_batch *x);

#endif
