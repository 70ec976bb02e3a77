#include "user/structures/skyline.h"

#include <float.h>
#include <stdbool.h>

void ra_skyline_lay_out(ra_skyline *skyline) {
    size_t *first = skyline->first;
    skyline->size = 0;
    for (size_t i = 0; i < skyline->order; i++) {
        size_t other = first[i ^ 1];
        first[i] = (other < first[i] ? other : first[i]) / 2 * 2;
        skyline->origin[i] = skyline->size - first[i];
        skyline->size += i + 1 - first[i];
    }
}

/* ---- Factorising ---------------------------------------------------------------------------- */

RA_INLINE ra_pair pair_at(const double *row, size_t k) { return *(const ra_pair *)(row + k); }

RA_INLINE double sum_of(ra_pair pair) { return pair[0] + pair[1]; }

/* Turns columns j and j + 1 of the rows a and b into those of L D, by the finished rows c and d. */
RA_INLINE void reduce_tile(double *a, double *b, const double *c, const double *d, size_t from,
                           size_t j) {
    ra_pair ac = {0}, ad = {0}, bc = {0}, bd = {0};
    for (size_t k = from; k < j; k += 2) {
        ac += pair_at(a, k) * pair_at(c, k);
        ad += pair_at(a, k) * pair_at(d, k);
        bc += pair_at(b, k) * pair_at(c, k);
        bd += pair_at(b, k) * pair_at(d, k);
    }
    double a_left = a[j] - sum_of(ac), b_left = b[j] - sum_of(bc), link = d[j];
    *(ra_pair *)(a + j) = (ra_pair){a_left, a[j + 1] - sum_of(ad) - a_left * link};
    *(ra_pair *)(b + j) = (ra_pair){b_left, b[j + 1] - sum_of(bd) - b_left * link};
}

/* A pivot under 1e-13 of its diagonal entry has fewer than three correct digits. */
RA_INLINE bool invert_pivot(double *diagonal, double taken) {
    double pivot = *diagonal - taken;
    bool sound = pivot > 1e-13 * *diagonal && pivot >= DBL_MIN;
    *diagonal = 1 / pivot;
    return sound;
}

size_t ra_skyline_factorise(const ra_skyline *skyline, double *entries) {
    const size_t *first = skyline->first, *origin = skyline->origin;
    for (size_t i = 0; i < skyline->order; i += 2) {
        double *a = entries + origin[i], *b = entries + origin[i + 1];
        size_t start = first[i];
        for (size_t j = start; j < i; j += 2) {
            size_t from = start > first[j] ? start : first[j];
            reduce_tile(a, b, entries + origin[j], entries + origin[j + 1], from, j);
        }
        ra_pair aa = {0}, ab = {0}, bb = {0};
        for (size_t j = start; j < i; j += 2) {
            ra_pair inverse = {entries[origin[j] + j], entries[origin[j + 1] + j + 1]};
            ra_pair of_a = pair_at(a, j) * inverse, of_b = pair_at(b, j) * inverse;
            aa += of_a * pair_at(a, j);
            ab += of_a * pair_at(b, j);
            bb += of_b * pair_at(b, j);
            *(ra_pair *)(a + j) = of_a;
            *(ra_pair *)(b + j) = of_b;
        }
        if (!invert_pivot(&a[i], sum_of(aa))) return i;
        double link = b[i] - sum_of(ab);
        b[i] = link * a[i];
        if (!invert_pivot(&b[i + 1], sum_of(bb) + b[i] * link)) return i + 1;
    }
    return skyline->order;
}

/* ---- Solving -------------------------------------------------------------------------------- */

/* `pairs` is a constant wherever these are inlined, so two rows of x stay in registers. */
RA_INLINE void solve_forward(const ra_skyline *skyline, const double *factor, size_t pairs,
                             ra_columns *x) {
    for (size_t i = 0; i < skyline->order; i += 2) {
        const double *a = factor + skyline->origin[i], *b = factor + skyline->origin[i + 1];
        ra_pair upper[RA_PAIRS] = {{0}}, lower[RA_PAIRS] = {{0}};
        for (size_t j = skyline->first[i]; j < i; j++) {
            for (size_t k = 0; k < pairs; k++) {
                upper[k] += a[j] * x[j].pair[k];
                lower[k] += b[j] * x[j].pair[k];
            }
        }
        for (size_t k = 0; k < pairs; k++) {
            x[i].pair[k] -= upper[k];
            x[i + 1].pair[k] -= lower[k] + b[i] * x[i].pair[k];
        }
    }
}

RA_INLINE void solve_backward(const ra_skyline *skyline, const double *factor, size_t pairs,
                              ra_columns *x) {
    for (size_t i = 0; i < skyline->order; i++) {
        double inverse = factor[skyline->origin[i] + i];
        for (size_t k = 0; k < pairs; k++) x[i].pair[k] *= inverse;
    }
    for (size_t end = skyline->order; end > 0; end -= 2) {
        size_t i = end - 2;
        const double *a = factor + skyline->origin[i], *b = factor + skyline->origin[i + 1];
        ra_pair upper[RA_PAIRS], lower[RA_PAIRS];
        for (size_t k = 0; k < pairs; k++) {
            lower[k] = x[i + 1].pair[k];
            upper[k] = x[i].pair[k] -= b[i] * lower[k];
        }
        for (size_t j = skyline->first[i]; j < i; j++) {
            double of_a = a[j], of_b = b[j];
            for (size_t k = 0; k < pairs; k++) x[j].pair[k] -= of_a * upper[k] + of_b * lower[k];
        }
    }
}

RA_INLINE void solve(const ra_skyline *skyline, const double *factor, size_t pairs, ra_columns *x) {
    solve_forward(skyline, factor, pairs, x);
    solve_backward(skyline, factor, pairs, x);
}

void ra_skyline_solve(const ra_skyline *skyline, const double *factor, size_t width,
                      ra_columns *x) {
    switch ((width + 1) / 2) {
    case 1: solve(skyline, factor, 1, x); break;
    case 2: solve(skyline, factor, 2, x); break;
    case 3: solve(skyline, factor, 3, x); break;
    default: solve(skyline, factor, RA_PAIRS, x);
    }
}
