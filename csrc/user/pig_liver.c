/* The likelihood of a model of elimination in five pig livers (Ali 1994, section 7.2.3), negated.
 * The variables are k_m, eps^2, the five sigmas and the five V_max.
 *
 * In (7.10) the square divides only the eps^2 term, as in appendix 7C. Unlike that appendix, the
 * equation is solved to 1e-12, and poor fits are not cut off at a plateau. */
#include <math.h>

#include "user/catalogue.h"

#define LOWEST 0.03 /* of every variable, and of a modelled rate */
#define TOLERANCE 1e-12

enum { LIVERS = 5, MOST_TRIALS = 5, MOST_PASSES = 1000 };

/* Tables 7.13 and 7.14. */
typedef struct liver {
    size_t trials;
    double flow, rate[MOST_TRIALS], inlet[MOST_TRIALS], outlet[MOST_TRIALS];
} liver;

static const liver livers[LIVERS] = {
    {5,
     1.03,
     {0.09, 0.23, 0.23, 0.33, 0.38},
     {0.14, 0.43, 0.46, 1.69, 3.69},
     {0.04, 0.20, 0.23, 1.30, 3.20}},
    {5,
     0.94,
     {0.05, 0.11, 0.17, 0.24, 0.35},
     {0.08, 0.15, 0.28, 0.43, 1.65},
     {0.02, 0.04, 0.09, 0.17, 0.95}},
    {4, 0.96, {0.26, 0.36, 0.55, 0.57}, {0.36, 0.63, 2.63, 26.5}, {0.09, 0.26, 1.92, 26.0}},
    {5,
     1.14,
     {0.15, 0.21, 0.36, 0.41, 0.41},
     {0.23, 0.36, 0.80, 1.47, 4.12},
     {0.08, 0.13, 0.48, 1.14, 3.78}},
    {5,
     1.22,
     {0.16, 0.33, 0.67, 0.70, 0.74},
     {0.16, 0.35, 2.0, 18.4, 24.4},
     {0.04, 0.13, 1.53, 18.0, 23.6}},
};

/* Solves (7.10) for every trial by damped substitution. The equation can have several roots, so
 * the iteration is part of the problem. The trials take turns, which lets their steps overlap. */
static void model_rates(const liver *organ, double km, double variation, double vmax,
                        double *rate) {
    double per_flow = 1 / (organ->flow * km), loss = variation * vmax * per_flow / 2;
    double uniform_rate[MOST_TRIALS];
    bool settled[MOST_TRIALS] = {false};
    for (size_t j = 0; j < organ->trials; j++) {
        double in = organ->inlet[j], out = organ->outlet[j];
        uniform_rate[j] = vmax / (1 + km * log(in / out) / (in - out)); /* (7.11) */
        rate[j] = vmax / 2;
    }
    for (size_t pass = 0, moving = organ->trials; moving && pass < MOST_PASSES; pass++) {
        for (size_t j = 0; j < organ->trials; j++) {
            if (settled[j]) continue;
            double q = 1 + rate[j] * per_flow / (exp((vmax - rate[j]) * per_flow) - 1);
            double move = (uniform_rate[j] * (1 - loss / (q * q)) - rate[j]) / 2;
            rate[j] += move;
            settled[j] = fabs(move) < TOLERANCE;
            moving -= settled[j];
        }
    }
}

/* Minus (7.8), with (7.9). */
static double misfit(size_t n, const double *x, void *data) {
    const double *sigma = x + 2, *vmax = x + 2 + LIVERS;
    double sum = 0;
    for (size_t i = 0; i < LIVERS; i++) {
        double rate[MOST_TRIALS], squares = 0;
        model_rates(&livers[i], x[0], x[1], vmax[i], rate);
        for (size_t j = 0; j < livers[i].trials; j++) {
            double residual = log(livers[i].rate[j] / (rate[j] < LOWEST ? LOWEST : rate[j]));
            squares += residual * residual;
        }
        sum += (double)livers[i].trials * log(sigma[i]) + squares / (2 * sigma[i] * sigma[i]);
    }
    return sum;
}

#define TWELVE(value)                                                                              \
    RA_NUMBERS(value, value, value, value, value, value, value, value, value, value, value, value)

const ra_test_problem ra_liver_problems[] = {
    {.name = "pig_liver",
     .n = 2 + 2 * LIVERS,
     .lower = TWELVE(LOWEST),
     .upper = TWELVE(1),
     .cost = misfit,
     .f_min = -59.84679000862745},
    {0},
};
