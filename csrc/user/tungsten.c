/* The fit of a many-body potential to the elastic constants of tungsten (Ali 1994, section 5.4).
 * The variables are the weights alpha1 and alpha2 of its two penalties.
 *
 * Corrections: (5.10) has no factor 1/2, the denominator of (5.13) takes r_jk, and the targets are
 * those of Table 5.12.
 *
 * The thesis's best misfit, 1.1e-4, lies below the minimum of this function. */
#include <math.h>

#include "user/catalogue.h"

#define LATTICE 3.16469 /* a_o, in angstroms */
#define N2 6.81547
#define BETA 0.42267
#define COHESIVE_ENERGY (-8.90)
#define STRAIN 0.001

enum { CORNERS = 8 };

/* x becomes (1 + x_by_x) x + x_by_z z, and y and z stretch by `others`. */
typedef struct strain {
    double x_by_x, x_by_z, others;
} strain;

/* The part that depends on the variables is tiny. Kept apart, it is not rounded with the rest, and
 * the second differences stay smooth. */
typedef struct energy {
    double pairs, penalties;
} energy;

typedef struct cell {
    double corner[CORNERS][3], radius[CORNERS];
} cell;

static double square(double value) { return value * value; }

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static cell strained_cell(strain by) {
    cell shape;
    for (size_t k = 0; k < CORNERS; k++) {
        double *at = shape.corner[k];
        for (size_t axis = 0; axis < 3; axis++) at[axis] = (k >> axis & 1 ? LATTICE : -LATTICE) / 2;
        at[0] += by.x_by_x * at[0] + by.x_by_z * at[2];
        at[1] += by.others * at[1];
        at[2] += by.others * at[2];
        shape.radius[k] = sqrt(dot(at, at));
    }
    return shape;
}

/* alpha1 f1 + alpha2 f2 for the bond to corner j: (5.12) to (5.14). */
static double penalty(const cell *shape, size_t j, const double *alpha) {
    double f1 = 0, f2 = 0, ratios = 0, r_ij = shape->radius[j];
    for (size_t k = 0; k < CORNERS; k++) {
        if (k == j) continue;
        double r_ik = shape->radius[k], product = dot(shape->corner[j], shape->corner[k]);
        double r_jk = sqrt(r_ij * r_ij + r_ik * r_ik - 2 * product), excess = r_jk - LATTICE;
        f1 += square(product / (r_ij * r_ik) - 1 + 2 / (3 * LATTICE * LATTICE) * r_jk * r_jk);
        f2 += square((r_jk - sqrt(3) * LATTICE) * (r_jk - sqrt(2) * LATTICE) * excess) /
              (1 + square(excess * excess * excess));
        ratios += r_ij / r_ik;
    }
    return pow(r_ij, (ratios - 1) / 3) * (alpha[0] * f1 + alpha[1] * f2);
}

/* (5.10), with B from (5.21) and A from (5.19). */
static energy cell_energy(strain by, const double *alpha) {
    const double bond = sqrt(3) / 2 * LATTICE;
    const double b = -COHESIVE_ENERGY / CORNERS * N2 / (N2 - 1) * exp(BETA * bond);
    const double a = b / N2 * exp((N2 - 1) * BETA * bond);
    cell shape = strained_cell(by);
    energy sum = {0, 0};
    for (size_t j = 0; j < CORNERS / 2; j++) { /* opposite corners contribute alike */
        double attraction = b * exp(-BETA * shape.radius[j]);
        sum.pairs += 2 * (a * exp(-N2 * BETA * shape.radius[j]) - attraction);
        sum.penalties -= 2 * attraction * expm1(-BETA * penalty(&shape, j, alpha));
    }
    return sum;
}

/* (5.23) and (5.24). At rest the penalties vanish and the pairs give the cohesive energy. */
static double modulus(strain by, const double *alpha) {
    energy out = cell_energy(by, alpha);
    energy back = cell_energy((strain){-by.x_by_x, -by.x_by_z, -by.others}, alpha);
    double curve =
        (out.pairs + back.pairs - 2 * COHESIVE_ENERGY) + (out.penalties + back.penalties);
    return curve / (STRAIN * STRAIN * LATTICE * LATTICE * LATTICE / 2);
}

/* (5.15), whose first term is zero by the choice of B. */
static double misfit(size_t n, const double *alpha, void *data) {
    double bulk = modulus((strain){.x_by_x = STRAIN, .others = STRAIN}, alpha) / 9;
    double c11 = modulus((strain){.x_by_x = STRAIN}, alpha);
    double c44 = modulus((strain){.x_by_z = STRAIN}, alpha);
    return square(bulk - 1.866) + square(c11 - 3.126) + square(c44 - 0.944);
}

const ra_test_problem ra_tungsten_problems[] = {
    {.name = "tungsten_fit",
     .n = 2,
     .lower = RA_NUMBERS(0, 0),
     .upper = RA_NUMBERS(1, 1),
     .cost = misfit,
     .f_min = 0.00042316941572344237},
    {0},
};
