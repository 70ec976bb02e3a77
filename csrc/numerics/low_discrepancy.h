/* Halton and Hammersley points in the unit cube (Ali 1994, equations 2.21 and 2.22). */
#ifndef RA_LOW_DISCREPANCY_H
#define RA_LOW_DISCREPANCY_H

#include "numerics/arena.h"
#include "numerics/random.h"

typedef struct ra_halton ra_halton;

/* The sequence in n dimensions, on the first n primes; NULL if memory runs out.
 *
 * Without `scrambler` it is the plain sequence, whose first points crowd along a diagonal once n
 * passes about 8. With one, digits are permuted and each axis is shifted at random. Every point is
 * then uniform, the axes are unrelated at any n, and the points stay as evenly spread. */
ra_halton *ra_halton_new(size_t n, ra_random *scrambler, ra_arena *arena);

/* Point `index`, counting from 0: the thesis's i is index + 1. Coordinates lie in [0, 1). */
void ra_halton_point(const ra_halton *halton, size_t index, double *unit);

/* Point `index` of the Hammersley set of `count` points, in the same n dimensions. */
void ra_hammersley_point(const ra_halton *halton, size_t index, size_t count, double *unit);

#endif
