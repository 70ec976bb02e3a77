/* The sixteen problems of Hedar and Fukushima (2005), appendix A and section 6. Constraints keep
 * their order and scaling. g02, g03 and g08 are maximised there, and negated here. The
 * paper's minimum of g10, 7049.3307, is feasible but not the least. */
#include "user/hedar.h"

#include <math.h>

#define PI 3.14159265358979323846

double ra_g01(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += i < 4 ? 5 * x[i] * (1 - x[i]) : -x[i];
    return sum;
}

void ra_g01_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 2 * x[0] + 2 * x[1] + x[9] + x[10] - 10;
    g[1] = 2 * x[0] + 2 * x[2] + x[9] + x[11] - 10;
    g[2] = 2 * x[1] + 2 * x[2] + x[10] + x[11] - 10;
    g[3] = -8 * x[0] + x[9];
    g[4] = -8 * x[1] + x[10];
    g[5] = -8 * x[2] + x[11];
    g[6] = -2 * x[3] - x[4] + x[9];
    g[7] = -2 * x[5] - x[6] + x[10];
    g[8] = -2 * x[7] - x[8] + x[11];
}

static double product(size_t n, const double *x) {
    double result = 1;
    for (size_t i = 0; i < n; i++) result *= x[i];
    return result;
}

static double sum_of_squares(size_t n, const double *x) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += square(x[i]);
    return sum;
}

static double g02(size_t n, const double *x, void *data) {
    double fourth_powers = 0, squares = 1, spread = 0;
    for (size_t i = 0; i < n; i++) {
        double wave = square(cos(x[i]));
        fourth_powers += square(wave);
        squares *= wave;
        spread += (double)(i + 1) * square(x[i]);
    }
    return -fabs(fourth_powers - 2 * squares) / sqrt(spread);
}

static void g02_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 0.75 - product(n, x);
    g[1] = -7.5 * (double)n;
    for (size_t i = 0; i < n; i++) g[1] += x[i];
}

/* The paper gives no n. The usual one is 10, for which sqrt(n)^n is 1e5. */
static double g03(size_t n, const double *x, void *data) { return -1e5 * product(n, x); }

static void g03_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = sum_of_squares(n, x) - 1;
}

static double g04(size_t n, const double *x, void *data) {
    return 5.3578547 * square(x[2]) + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141;
}

static void g04_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double u =
        85.334407 + 0.0056858 * x[1] * x[4] + 0.0006262 * x[0] * x[3] - 0.0022053 * x[2] * x[4];
    double v =
        80.51249 + 0.0071317 * x[1] * x[4] + 0.0029955 * x[0] * x[1] + 0.0021813 * square(x[2]);
    double w =
        9.300961 + 0.0047026 * x[2] * x[4] + 0.0012547 * x[0] * x[2] + 0.0019085 * x[2] * x[3];
    g[0] = u - 92;
    g[1] = -u;
    g[2] = v - 110;
    g[3] = 90 - v;
    g[4] = w - 25;
    g[5] = 20 - w;
}

static double g05(size_t n, const double *x, void *data) {
    return 3 * x[0] + 1e-6 * cube(x[0]) + 2 * x[1] + 2e-6 / 3 * cube(x[1]);
}

static void g05_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[2] - x[3] - 0.55;
    g[1] = x[3] - x[2] - 0.55;
    g[2] = 1000 * (sin(-x[2] - 0.25) + sin(-x[3] - 0.25)) + 894.8 - x[0];
    g[3] = 1000 * (sin(x[2] - 0.25) + sin(x[2] - x[3] - 0.25)) + 894.8 - x[1];
    g[4] = 1000 * (sin(x[3] - 0.25) + sin(x[3] - x[2] - 0.25)) + 1294.8;
}

/* In its usual form: as printed, g[0] can never hold and g[1] has the wrong centre. */
static double g06(size_t n, const double *x, void *data) {
    return cube(x[0] - 10) + cube(x[1] - 20);
}

static void g06_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 100 - square(x[0] - 5) - square(x[1] - 5);
    g[1] = square(x[0] - 6) + square(x[1] - 5) - 82.81;
}

static double g07(size_t n, const double *x, void *data) {
    return square(x[0]) + square(x[1]) + x[0] * x[1] - 14 * x[0] - 16 * x[1] + square(x[2] - 10) +
           4 * square(x[3] - 5) + square(x[4] - 3) + 2 * square(x[5] - 1) + 5 * square(x[6]) +
           7 * square(x[7] - 11) + 2 * square(x[8] - 10) + square(x[9] - 7) + 45;
}

static void g07_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 4 * x[0] + 5 * x[1] - 3 * x[6] + 9 * x[7] - 105;
    g[1] = 10 * x[0] - 8 * x[1] - 17 * x[6] + 2 * x[7];
    g[2] = -8 * x[0] + 2 * x[1] + 5 * x[8] - 2 * x[9] - 12;
    g[3] = 3 * square(x[0] - 2) + 4 * square(x[1] - 3) + 2 * square(x[2]) - 7 * x[3] - 120;
    g[4] = 5 * square(x[0]) + 8 * x[1] + square(x[2] - 6) - 2 * x[3] - 40;
    g[5] = 0.5 * square(x[0] - 8) + 2 * square(x[1] - 4) + 3 * square(x[4]) - x[5] - 30;
    g[6] = square(x[0]) + 2 * square(x[1] - 2) - 2 * x[0] * x[1] + 14 * x[4] - 6 * x[5];
    g[7] = -3 * x[0] + 6 * x[1] + 12 * square(x[8] - 8) - 7 * x[9];
}

static double g08(size_t n, const double *x, void *data) {
    return -cube(sin(2 * PI * x[0])) * sin(2 * PI * x[1]) / (cube(x[0]) * (x[0] + x[1]));
}

static void g08_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = square(x[0]) - x[1] + 1;
    g[1] = 1 - x[0] + square(x[1] - 4);
}

static double g09(size_t n, const double *x, void *data) {
    return square(x[0] - 10) + 5 * square(x[1] - 12) + square(square(x[2])) +
           3 * square(x[3] - 11) + 10 * cube(square(x[4])) + 7 * square(x[5]) +
           square(square(x[6])) - 4 * x[5] * x[6] - 10 * x[5] - 8 * x[6];
}

static void g09_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 2 * square(x[0]) + 3 * square(square(x[1])) + x[2] + 4 * square(x[3]) + 5 * x[4] - 127;
    g[1] = 7 * x[0] + 3 * x[1] + 10 * square(x[2]) + x[3] - x[4] - 282;
    g[2] = 23 * x[0] + square(x[1]) + 6 * square(x[5]) - 8 * x[6] - 196;
    g[3] =
        4 * square(x[0]) + square(x[1]) - 3 * x[0] * x[1] + 2 * square(x[2]) + 5 * x[5] - 11 * x[6];
}

static double g10(size_t n, const double *x, void *data) { return x[0] + x[1] + x[2]; }

static void g10_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 0.0025 * (x[3] + x[5]) - 1;
    g[1] = 0.0025 * (x[4] + x[6] - x[3]) - 1;
    g[2] = 0.01 * (x[7] - x[4]) - 1;
    g[3] = 100 * x[0] - x[0] * x[5] + 833.33252 * x[3] - 83333.333;
    g[4] = x[1] * x[3] - x[1] * x[6] - 1250 * x[3] + 1250 * x[4];
    g[5] = x[2] * x[4] - x[2] * x[7] - 2500 * x[4] + 1250000;
}

static double g11(size_t n, const double *x, void *data) { return square(x[0]) + square(x[1] - 1); }

static void g11_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = x[1] - square(x[0]);
}

/* Negated, as in the paper's tables. A point must lie in any one of 729 balls, so the one
 * constraint is that of the nearest. */
static double g12(size_t n, const double *x, void *data) {
    return 0.01 * (square(x[0] - 5) + square(x[1] - 5) + square(x[2] - 5)) - 1;
}

static void g12_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = -0.0625;
    for (size_t i = 0; i < n; i++) g[0] += square(x[i] - fmin(fmax(round(x[i]), 1), 9));
}

static double g13(size_t n, const double *x, void *data) { return exp(product(n, x)); }

static void g13_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = sum_of_squares(n, x) - 10;
    g[1] = x[1] * x[2] - 5 * x[3] * x[4];
    g[2] = cube(x[0]) + cube(x[1]) + 1;
}

/* The variant that the paper's results fit. Its formulas are those of another, with a shear limit
 * of 13000, half this polar moment and a lower buckling load. */
static double welded_beam(size_t n, const double *x, void *data) {
    return 1.10471 * square(x[0]) * x[1] + 0.04811 * x[2] * x[3] * (14 + x[1]);
}

static void welded_beam_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    double radius = sqrt(square(x[1]) + square(x[0] + x[2])) / 2;
    double polar_moment = 2 * sqrt(2) * x[0] * x[1] * (square(x[1]) / 12 + square(x[0] + x[2]) / 4);
    double direct = 6000 / (sqrt(2) * x[0] * x[1]);
    double torsional = 6000 * (14 + x[1] / 2) * radius / polar_moment;
    double buckling_load =
        4.013 * 30e6 / (6 * 14 * 14) * (1 - x[2] * sqrt(30.0 / 48) / 28) * x[2] * cube(x[3]);
    g[0] = sqrt(square(direct) + square(torsional) + x[1] * direct * torsional / radius) - 13600;
    g[1] = 504000 / (square(x[2]) * x[3]) - 30000;
    g[2] = x[0] - x[3];
    g[3] = 6000 - buckling_load;
    g[4] = 2.1952 / (cube(x[2]) * x[3]) - 0.25;
}

/* The paper gives no box for this or the next. Its thicknesses are continuous. */
static double pressure_vessel(size_t n, const double *x, void *data) {
    return 0.6224 * x[0] * x[2] * x[3] + 1.7781 * x[1] * square(x[2]) +
           3.1661 * square(x[0]) * x[3] + 19.84 * square(x[0]) * x[2];
}

static void pressure_vessel_constraints(size_t n, const double *x, size_t m, double *g,
                                        void *data) {
    g[0] = 0.0193 * x[2] - x[0];
    g[1] = 0.00954 * x[2] - x[1];
    g[2] = 1296000 - PI * square(x[2]) * x[3] - 4 * PI / 3 * cube(x[2]);
    g[3] = x[3] - 240;
}

static double spring(size_t n, const double *x, void *data) {
    return square(x[0]) * x[1] * (x[2] + 2);
}

static void spring_constraints(size_t n, const double *x, size_t m, double *g, void *data) {
    g[0] = 1 - cube(x[1]) * x[2] / (71785 * square(square(x[0])));
    g[1] = (4 * square(x[1]) - x[0] * x[1]) / (12566 * cube(x[0]) * (x[1] - x[0])) +
           1 / (5108 * square(x[0])) - 1;
    g[2] = 1 - 140.45 * x[0] / (x[2] * square(x[1]));
    g[3] = (x[0] + x[1]) / 1.5 - 1;
}

static const double zeros[20] = {0};
static const double tens[20] = {10, 10, 10, 10, 10, 10, 10, 10, 10, 10,
                                10, 10, 10, 10, 10, 10, 10, 10, 10, 10};

const ra_test_problem ra_hedar_problems[] = {
    {.name = "g01",
     .n = 13,
     .cost = ra_g01,
     .constraints = ra_g01_constraints,
     .inequalities = 9,
     .f_min = -15,
     .lower = zeros,
     .upper = RA_NUMBERS(1, 1, 1, 1, 1, 1, 1, 1, 1, 100, 100, 100, 1)},
    RA_CONSTRAINED(g02, 20, 2, 0, -0.8036191041256, .lower = zeros, .upper = tens),
    RA_CONSTRAINED(g03, 10, 0, 1, -1, .lower = zeros,
                   .upper = RA_NUMBERS(1, 1, 1, 1, 1, 1, 1, 1, 1, 1)),
    RA_CONSTRAINED(g04, 5, 6, 0, -30665.53867178, .lower = RA_NUMBERS(78, 33, 27, 27, 27),
                   .upper = RA_NUMBERS(102, 45, 45, 45, 45)),
    RA_CONSTRAINED(g05, 4, 2, 3, 5126.498109595, .lower = RA_NUMBERS(0, 0, -0.55, -0.55),
                   .upper = RA_NUMBERS(1200, 1200, 0.55, 0.55)),
    RA_CONSTRAINED(g06, 2, 2, 0, -6961.81387558, .lower = RA_NUMBERS(13, 0),
                   .upper = RA_NUMBERS(100, 100)),
    RA_CONSTRAINED(g07, 10, 8, 0, 24.30620906818,
                   .lower = RA_NUMBERS(-10, -10, -10, -10, -10, -10, -10, -10, -10, -10),
                   .upper = tens),
    RA_CONSTRAINED(g08, 2, 2, 0, -0.09582504141804, .lower = zeros, .upper = tens),
    RA_CONSTRAINED(g09, 7, 4, 0, 680.6300573744,
                   .lower = RA_NUMBERS(-10, -10, -10, -10, -10, -10, -10), .upper = tens),
    RA_CONSTRAINED(g10, 8, 6, 0, 7049.248020529,
                   .lower = RA_NUMBERS(100, 1000, 1000, 10, 10, 10, 10, 10),
                   .upper = RA_NUMBERS(10000, 10000, 10000, 1000, 1000, 1000, 1000, 1000)),
    RA_CONSTRAINED(g11, 2, 0, 1, 0.75, .lower = RA_NUMBERS(-1, -1), .upper = RA_NUMBERS(1, 1)),
    RA_CONSTRAINED(g12, 3, 1, 0, -1, .lower = zeros, .upper = tens),
    RA_CONSTRAINED(g13, 5, 0, 3, 0.05394984777027,
                   .lower = RA_NUMBERS(-2.3, -2.3, -3.2, -3.2, -3.2),
                   .upper = RA_NUMBERS(2.3, 2.3, 3.2, 3.2, 3.2)),
    RA_CONSTRAINED(welded_beam, 4, 5, 0, 1.724852308597, .lower = RA_NUMBERS(0.125, 0.1, 0.1, 0.1),
                   .upper = tens),
    RA_CONSTRAINED(pressure_vessel, 4, 4, 0, 5804.376216756,
                   .lower = RA_NUMBERS(0.0625, 0.0625, 10, 10),
                   .upper = RA_NUMBERS(6.1875, 6.1875, 200, 240)),
    RA_CONSTRAINED(spring, 3, 4, 0, 0.01266523278832, .lower = RA_NUMBERS(0.05, 0.25, 2),
                   .upper = RA_NUMBERS(2, 1.3, 15)),
    {0},
};
