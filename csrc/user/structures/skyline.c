#include "user/structures/skyline.h"

#include <math.h>
#include <string.h>

/* A pivot below this share of its diagonal entry has under three correct digits. */
static const double LEAST_PIVOT = 1e-13;

void ra_skyline_lay_out(ra_skyline *skyline) {
    skyline->size = 0;
    for (size_t i = 0; i < skyline->order; i++) {
        skyline->origin[i] = skyline->size - skyline->first[i];
        skyline->size += i + 1 - skyline->first[i];
    }
}

static inline double dot(const double *a, const double *b, size_t from, size_t to) {
    double even = 0, odd = 0;
    size_t k = from;
    for (; k + 1 < to; k += 2) {
        even += a[k] * b[k];
        odd += a[k + 1] * b[k + 1];
    }
    return even + odd + (k < to ? a[k] * b[k] : 0);
}

size_t ra_skyline_factorise(const ra_skyline *skyline, double *entries) {
    const size_t *first = skyline->first, *origin = skyline->origin;
    for (size_t i = 0; i < skyline->order; i++) {
        double *row = entries + origin[i];
        for (size_t j = first[i] + 1; j < i; j++) {
            row[j] -= dot(row, entries + origin[j], first[i] > first[j] ? first[i] : first[j], j);
        }
        double pivot = row[i];
        for (size_t j = first[i]; j < i; j++) {
            double multiplier = row[j] * entries[origin[j] + j];
            pivot -= multiplier * row[j];
            row[j] = multiplier;
        }
        if (!(pivot > LEAST_PIVOT * row[i]) || !isnormal(pivot)) return i;
        row[i] = 1 / pivot;
    }
    return skyline->order;
}

static inline void subtract_multiple(double *restrict from, double times,
                                     const double *restrict x) {
    for (size_t k = 0; k < RA_BATCH; k++) from[k] -= times * x[k];
}

void ra_skyline_solve(const ra_skyline *skyline, const double *factor, ra_batch *x) {
    const size_t *first = skyline->first, *origin = skyline->origin;
    ra_batch held; /* in registers */
    for (size_t i = 0; i < skyline->order; i++) {
        const double *row = factor + origin[i];
        memcpy(held, x[i], sizeof held);
        for (size_t j = first[i]; j < i; j++) subtract_multiple(held, row[j], x[j]);
        memcpy(x[i], held, sizeof held);
    }
    for (size_t i = 0; i < skyline->order; i++) {
        for (size_t k = 0; k < RA_BATCH; k++) x[i][k] *= factor[origin[i] + i];
    }
    for (size_t i = skyline->order; i-- > 0;) {
        const double *row = factor + origin[i];
        memcpy(held, x[i], sizeof held);
        for (size_t j = first[i]; j < i; j++) subtract_multiple(x[j], row[j], held);
    }
}
