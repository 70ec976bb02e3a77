/* The twenty benchmarks of McEachin (1994), appendix C. Constraints keep his order and scaling.
 * Where a listing is at fault, a comment says what stands here instead. */
#include <math.h>

#include "user/hedar.h"

static double mceachin01(size_t n, const double *x, void *data) { return 10 * x[0] + x[1]; }

static void mceachin01_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = -2 * x[0] + x[1] + 1;
    g[1] = -x[0] + 2 * x[1] - 1;
    g[2] = square(x[0]) - 2 * x[0] - 2 * x[1] + 1;
}

/* A two-bar truss. The listing leaves a bracket open; the 1 belongs outside it. */
static double mceachin02(size_t n, const double *x, void *data) {
    return x[0] * sqrt(1 + square(x[1]));
}

static void mceachin02_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double factor = 0.124 * sqrt(1 + square(x[1]));
    g[0] = factor * (8 / x[0] + 1 / (x[0] * x[1])) - 1;
    g[1] = factor * (8 / x[0] - 1 / (x[0] * x[1])) - 1;
}

static double mceachin03(size_t n, const double *x, void *data) { return 4 * x[0] + x[1]; }

static void mceachin03_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 16 / (x[1] + x[0] / 4) - 1;
    g[1] = sqrt(3) / (3 * x[0]) + 2 / (x[1] + x[0] / 4) - 1;
}

/* A cantilever of five segments. */
static double mceachin04(size_t n, const double *x, void *data) {
    return 0.0624 * (x[0] + x[1] + x[2] + x[3] + x[4]);
}

static void mceachin04_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] =
        61 / cube(x[0]) + 37 / cube(x[1]) + 19 / cube(x[2]) + 7 / cube(x[3]) + 1 / cube(x[4]) - 1;
}

static double mceachin05(size_t n, const double *x, void *data) {
    return 20 * x[1] * x[2] + 30 * x[0] * x[2] + 15 * x[0] * x[1];
}

static void mceachin05_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 125 - x[0] * x[1] * x[2];
}

/* A speed reducer. The listing drops the "- 1" of g[2] and g[3], and puts the large constants of
 * g[4] and g[5] inside the quotients. */
static double mceachin06(size_t n, const double *x, void *data) {
    return 0.7854 * x[0] * square(x[1]) * (3.3333 * square(x[2]) + 14.9334 * x[2] - 43.0934) -
           1.508 * x[0] * (square(x[5]) + square(x[6])) + 7.477 * (cube(x[5]) + cube(x[6])) +
           0.7854 * (x[3] * square(x[5]) + x[4] * square(x[6]));
}

static void mceachin06_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double diameter = x[1] * x[2];
    g[0] = 27 / (x[0] * x[1] * diameter) - 1;
    g[1] = 397.5 / (x[0] * square(diameter)) - 1;
    g[2] = 1.93 * cube(x[3]) / (diameter * square(square(x[5]))) - 1;
    g[3] = 1.93 * cube(x[4]) / (diameter * square(square(x[6]))) - 1;
    g[4] = sqrt(square(745 * x[3] / diameter) + 16.9e6) / (0.1 * cube(x[5])) - 1100;
    g[5] = sqrt(square(745 * x[4] / diameter) + 157.5e6) / (0.1 * cube(x[6])) - 850;
    g[6] = diameter - 40;
    g[7] = 5 - x[0] / x[1];
    g[8] = x[0] / x[1] - 12;
    g[9] = (1.5 * x[5] + 1.9) / x[3] - 1;
    g[10] = (1.1 * x[6] + 1.9) / x[4] - 1;
}

static double mceachin07(size_t n, const double *x, void *data) { return x[0] * x[1]; }

static void mceachin07_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 2.4e7 - x[0] * square(x[1]);
    g[1] = 1.125e5 - x[0] * x[1];
    g[2] = x[1] - 2 * x[0];
}

static double mceachin08(size_t n, const double *x, void *data) { return 50 * x[0] + 40 * x[1]; }

static void mceachin08_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 125 - x[0];
    g[1] = 100 - x[1];
}

static double mceachin09(size_t n, const double *x, void *data) {
    return square(x[0] - 1) + square(x[1] - 1);
}

static void mceachin09_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[0] + 2 * x[1] - 2;
}

static double mceachin10(size_t n, const double *x, void *data) {
    return square(x[0] - 3) + square(x[1] - 3);
}

static void mceachin10_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[0] + x[1] - 5;
}

static double mceachin11(size_t n, const double *x, void *data) {
    return square(x[0] - 1) + square(x[1] - 1) - 2 * x[1] + 2;
}

static void mceachin11_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[0] + x[1] - 4;
}

static double mceachin12(size_t n, const double *x, void *data) {
    return square(x[0]) + square(x[1]) + square(x[2]);
}

static void mceachin12_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 10 - (x[0] + x[1]);
    g[1] = 8 - (x[1] + 2 * x[2]);
}

/* As he solved it, with its one constraint used to eliminate a variable. */
static double mceachin13(size_t n, const double *x, void *data) {
    double other = 4 - x[0];
    return 4 * square(x[0]) + 3 * square(other) - 5 * x[0] * other - 8 * x[0];
}

static double mceachin14(size_t n, const double *x, void *data) { return mceachin12(n, x, data); }

static void mceachin14_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 16 / square(x[0]) + 16 / square(x[1]) - 1;
    g[1] = 16 / square(x[1]) + 16 / square(x[2]) - 1;
}

static double mceachin15(size_t n, const double *x, void *data) { return x[0] + 2 * x[1]; }

static void mceachin15_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 1 / x[0] - 1;
    g[1] = 1.5 / (x[1] + x[0] / 4) - 1;
}

/* Rosen and Suzuki's problem plus 50, with no variable below 0. */
static double mceachin16(size_t n, const double *x, void *data) {
    return x[0] * (x[0] - 5) + x[1] * (x[1] - 5) + x[2] * (2 * x[2] - 21) + x[3] * (x[3] + 7) + 50;
}

static void mceachin16_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[0] * (x[0] + 1) + x[1] * (x[1] - 1) + x[2] * (x[2] + 1) + x[3] * (x[3] - 1) - 8;
    g[1] = x[0] * (x[0] - 1) + 2 * square(x[1]) + square(x[2]) + x[3] * (2 * x[3] - 1) - 10;
    g[2] = 2 * x[0] * (x[0] + 1) + x[1] * (x[1] - 1) + square(x[2]) - x[3] - 5;
}

/* Hock and Schittkowski's problem 102, in their box. The listing turns one cube root in g[1] and
 * one in g[3] into the power 2/3, and its exponents 1/3, 1/4 and 2/3 are all 0 in C. */
static double mceachin17(size_t n, const double *x, void *data) {
    return 10 * x[0] * square(x[3]) * pow(x[6], 0.125) / (x[1] * cube(x[5])) +
           15 * x[2] * x[3] / (x[0] * square(x[1]) * x[4] * sqrt(x[6])) +
           20 * x[1] * x[5] / (square(x[0]) * x[3] * square(x[4])) +
           25 * square(x[0] * x[1]) * sqrt(x[4]) * x[6] / (x[2] * square(x[5]));
}

static void mceachin17_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double cost = mceachin17(n, x, data), fourth_root = sqrt(sqrt(x[6]));
    g[0] = 0.5 * sqrt(x[0]) * x[6] / (x[2] * square(x[5])) +
           0.7 * cube(x[0]) * x[1] * x[5] * sqrt(x[6]) / square(x[2]) +
           0.2 * x[2] * square(cbrt(x[5])) * fourth_root / (x[1] * sqrt(x[3])) - 1;
    g[1] = 1.3 * x[1] * x[5] / (sqrt(x[0]) * x[2] * x[4]) +
           0.8 * x[2] * square(x[5]) / (x[3] * x[4]) +
           3.1 * sqrt(x[1]) * cbrt(x[5]) / (x[0] * square(x[3]) * x[4]) - 1;
    g[2] = 2 * x[0] * x[4] * cbrt(x[6]) / (cube(sqrt(x[2])) * x[5]) +
           0.1 * x[1] * x[4] / (sqrt(x[2] * x[6]) * x[5]) + x[1] * sqrt(x[2]) * x[4] / x[0] +
           0.65 * x[2] * x[4] * x[6] / (square(x[1]) * x[5]) - 1;
    g[3] = 0.2 * x[1] * sqrt(x[4]) * cbrt(x[6]) / (square(x[0]) * x[3]) +
           0.3 * sqrt(x[0]) * square(x[1]) * x[2] * cbrt(x[3] / square(x[4])) * fourth_root +
           0.4 * x[2] * x[4] * cube(fourth_root) / (cube(x[0]) * square(x[1])) +
           0.5 * x[3] * sqrt(x[6]) / square(x[2]) - 1;
    g[4] = cost - 3000;
    g[5] = 100 - cost;
}

/* Hock and Schittkowski's problem 104, in their box. The listing's g[5] has 0.1 for 1. */
static double mceachin18(size_t n, const double *x, void *data) {
    return 0.4 * pow(x[0] / x[6], 0.67) + 0.4 * pow(x[1] / x[7], 0.67) + 10 - x[0] - x[1];
}

static void mceachin18_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double cost = mceachin18(n, x, data);
    g[0] = 0.0588 * x[4] * x[6] + 0.1 * x[0] - 1;
    g[1] = 0.0588 * x[5] * x[7] + 0.1 * x[0] + 0.1 * x[1] - 1;
    g[2] = (4 * x[2] + 2 * pow(x[2], -0.71)) / x[4] + 0.0588 * x[6] * pow(x[2], -1.3) - 1;
    g[3] = (4 * x[3] + 2 * pow(x[3], -0.71)) / x[5] + 0.0588 * x[7] * pow(x[3], -1.3) - 1;
    g[4] = cost - 4.2;
    g[5] = 1 - cost;
}

/* Floudas and Pardalos's concave problem 2.7. The listing reverses the order of their rows but not
 * of their limits, and so has no feasible point. Here each row has its own limit again. */
static double mceachin20(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += square(x[i] - 2);
    return -0.5 * sum;
}

static void mceachin20_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    /* The first row is a plain sum. The second is this, and each later one shifts it by a place. */
    static const double row[20] = {-1, -1, -9, 3, 5, 0,  0, 1, 7, -7,
                                   -4, -6, -3, 7, 0, -5, 1, 1, 0, 2};
    static const double limits[10] = {40, 9, 0, -1, 4, 5, -3, -1, 2, -5};
    for (size_t j = 0; j < 10; j++) {
        double sum = 0;
        for (size_t i = 0; i < 20; i++) sum += j == 0 ? x[i] : row[(i + 21 - j) % 20] * x[i];
        g[j] = sum - limits[j];
    }
}

static const double zeros[20] = {0}, twenties[5] = {20, 20, 20, 20, 20};

const ra_test_problem ra_mceachin_problems[] = {
    RA_CONSTRAINED(mceachin01, 2, 3, 0, 5.606123086602, .lower = zeros,
                   .upper = RA_NUMBERS(10, 10)),
    RA_CONSTRAINED(mceachin02, 2, 2, 0, 1.508652417502, .lower = RA_NUMBERS(0.2, 0.1),
                   .upper = RA_NUMBERS(4, 1.6)),
    RA_CONSTRAINED(mceachin03, 2, 2, 0, 18.47435829653, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin04, 5, 1, 0, 1.339956360599, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin05, 3, 1, 0, 1560.062867289, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin06, 7, 11, 0, 2994.341315684,
                   .lower = RA_NUMBERS(2.6, 0.7, 17, 7.3, 7.3, 2.9, 5),
                   .upper = RA_NUMBERS(3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5)),
    RA_CONSTRAINED(mceachin07, 2, 3, 0, 112500, .lower = zeros, .upper = RA_NUMBERS(500, 500)),
    RA_CONSTRAINED(mceachin08, 2, 2, 0, 10250, .lower = zeros, .upper = RA_NUMBERS(500, 500)),
    RA_CONSTRAINED(mceachin09, 2, 1, 0, 0.2, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin10, 2, 1, 0, 0.5, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin11, 2, 1, 0, -1, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin12, 3, 2, 0, 52, .lower = zeros, .upper = twenties),
    {.name = "mceachin13",
     .n = 1,
     .cost = mceachin13,
     .f_min = -25.0 / 3,
     .lower = zeros,
     .upper = twenties},
    RA_CONSTRAINED(mceachin14, 3, 2, 0, 93.25483399594, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin15, 2, 2, 0, 3.5, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin16, 4, 3, 0, 9.036713390388, .lower = zeros, .upper = twenties),
    RA_CONSTRAINED(mceachin17, 7, 6, 0, 911.8805714301,
                   .lower = RA_NUMBERS(0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.01),
                   .upper = RA_NUMBERS(10, 10, 10, 10, 10, 10, 10)),
    RA_CONSTRAINED(mceachin18, 8, 6, 0, 3.951163440103,
                   .lower = RA_NUMBERS(0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1),
                   .upper = RA_NUMBERS(10, 10, 10, 10, 10, 10, 10, 10)),
    /* g01 in a smaller box. Two signs of the listing are corrected. */
    {.name = "mceachin19",
     .n = 13,
     .cost = ra_g01,
     .constraints = ra_g01_constraints,
     .inequalities = 9,
     .f_min = -15,
     .lower = zeros,
     .upper = RA_NUMBERS(1, 1, 1, 1, 1, 1, 1, 1, 1, 10, 10, 10, 1)},
    RA_CONSTRAINED(mceachin20, 20, 10, 0, -394.7506124161, .lower = zeros,
                   .upper = RA_NUMBERS(40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40,
                                       40, 40, 40, 40, 40)),
    {0},
};
