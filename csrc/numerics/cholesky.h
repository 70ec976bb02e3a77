/* Cholesky's factorisation. */
#ifndef RA_CHOLESKY_H
#define RA_CHOLESKY_H

#include <math.h>
#include <stdbool.h>

#include "numerics/vector.h"

/* Turns the lower triangle of A, n rows of n, into L with L L' = A. The rest is left alone. False
 * if A is not positive definite. */
static inline bool ra_cholesky(size_t n, double *matrix) {
    for (size_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (size_t j = 0; j < i; j++) {
            const double *above = matrix + j * n;
            row[j] = (row[j] - ra_dot(j, row, above)) / above[j];
        }
        double pivot = row[i] - ra_dot(i, row, row);
        if (!(pivot > 0)) return false;
        row[i] = sqrt(pivot);
    }
    return true;
}

#endif
