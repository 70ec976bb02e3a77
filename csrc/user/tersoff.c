/* Clusters of silicon or arsenic atoms under Tersoff's potentials (Ali 1994, section 5.2).
 *
 * Atom 1 is at the origin, atom 2 on the x axis, and atom 3 in the x-y plane, in polar form. Each
 * further atom has three coordinates, so N atoms take 3N - 6 variables. Energies are in eV, and
 * lengths in half lattice constants.
 *
 * Table 5.1 is corrected: Si(C) has c = 1.0039e5, and arsenic has the A and B of Smith (1992).
 *
 * The best Si(C) clusters known of four to six atoms are flat rings, which lie within the thesis's
 * bounds but which it does not report. Its -15.88 for six atoms could not be reproduced. Larger
 * clusters keep the same box. */
#include <math.h>
#include <stdlib.h>

#include "user/catalogue.h"

#define SILICON_UNIT (5.4307 / 2)
#define ARSENIC_UNIT (5.6537 / 2)

typedef struct potential {
    double c, d, h, n1, gamma, lambda1, lambda2, a, b;
    double cutoff, taper; /* R and D */
    double longest_first_bond;
} potential;

static const potential sib = {
    .c = 4.8381,
    .d = 2.0417,
    .h = 0,
    .n1 = 22.956,
    .gamma = 0.33675,
    .lambda1 = 3.2394 * SILICON_UNIT,
    .lambda2 = 1.3258 * SILICON_UNIT,
    .a = 3264.7,
    .b = 95.373,
    .cutoff = 3.0 / SILICON_UNIT,
    .taper = 0.2 / SILICON_UNIT,
    .longest_first_bond = 1.16,
};

static const potential sic = {
    .c = 1.0039e5,
    .d = 16.216,
    .h = -0.59826,
    .n1 = 0.78734,
    .gamma = 1.0999e-6,
    .lambda1 = 2.4799 * SILICON_UNIT,
    .lambda2 = 1.7322 * SILICON_UNIT,
    .a = 1830.8,
    .b = 471.18,
    .cutoff = 2.85 / SILICON_UNIT,
    .taper = 0.15 / SILICON_UNIT,
    .longest_first_bond = 1.16,
};

static const potential as = {
    .c = 5.2731318,
    .d = 0.75102662,
    .h = 0.15292354,
    .n1 = 0.60879133,
    .gamma = 0.00748809,
    .lambda1 = 6.739581257,
    .lambda2 = 4.886847795,
    .a = 1571.86084,
    .b = 546.4316579,
    .cutoff = 3.5 / ARSENIC_UNIT,
    .taper = 0.15 / ARSENIC_UNIT,
    .longest_first_bond = 1.30,
};

/* From the atom in hand to a neighbour within the cutoff. */
typedef struct bond {
    double along[3], length;
    double strength; /* f_c */
    double crowding; /* xi */
} bond;

typedef struct cluster {
    size_t atoms;
    double first_three[3][3];
    const double *others;
} cluster;

static const double *position(const cluster *shape, size_t atom) {
    return atom < 3 ? shape->first_three[atom] : shape->others + 3 * (atom - 3);
}

/* (5.6), short of R + D. */
static double switching(const potential *p, double length) {
    if (length <= p->cutoff - p->taper) return 1;
    return 0.5 - 0.5 * sin(M_PI * (length - p->cutoff) / (2 * p->taper));
}

/* (5.4) over one denominator: as printed, Si(C) would lose seven digits to cancellation. */
static double angular(const potential *p, const bond *j, const bond *k) {
    double dot = j->along[0] * k->along[0] + j->along[1] * k->along[1] + j->along[2] * k->along[2];
    double lengths = j->length * k->length;
    double offset = p->h - (lengths > 0 ? dot / lengths : 1); /* atoms can coincide on a bound */
    return 1 + p->c * p->c * offset * offset / (p->d * p->d * (p->d * p->d + offset * offset));
}

static size_t find_bonds(const potential *p, const cluster *shape, size_t atom, bond *bonds) {
    const double *from = position(shape, atom), reach = p->cutoff + p->taper;
    size_t count = 0;
    for (size_t other = 0; other < shape->atoms; other++) {
        const double *to = position(shape, other);
        double dx = to[0] - from[0], dy = to[1] - from[1], dz = to[2] - from[2];
        double squared = dx * dx + dy * dy + dz * dz;
        if (other == atom || squared >= reach * reach) continue;
        double length = sqrt(squared);
        bonds[count++] = (bond){{dx, dy, dz}, length, switching(p, length), 0};
    }
    return count;
}

/* (5.1) to (5.5). */
static double site_energy(const potential *p, size_t count, bond *bonds) {
    double sum = 0;
    for (size_t j = 0; j < count; j++) {
        for (size_t k = j + 1; k < count; k++) {
            double g = angular(p, &bonds[j], &bonds[k]);
            bonds[j].crowding += bonds[k].strength * g;
            bonds[k].crowding += bonds[j].strength * g;
        }
        double length = bonds[j].length, crowding = bonds[j].crowding;
        double log_order =
            crowding > 0 ? log(1 + pow(p->gamma * crowding, p->n1)) / (-2 * p->n1) : 0;
        sum += bonds[j].strength *
               (p->a * exp(-p->lambda1 * length) - p->b * exp(log_order - p->lambda2 * length));
    }
    return sum / 2;
}

/* (5.7). */
static double cluster_energy(size_t n, const double *x, void *data) {
    enum { FEW_ATOMS = 64 };
    const cluster shape = {
        .atoms = n / 3 + 2,
        .first_three = {{0, 0, 0}, {x[0], 0, 0}, {x[1] * cos(x[2]), x[1] * sin(x[2]), 0}},
        .others = x + 3,
    };
    bond few[FEW_ATOMS];
    bond *bonds = shape.atoms <= FEW_ATOMS ? few : malloc(shape.atoms * sizeof *bonds);
    if (!bonds) return NAN;
    double sum = 0;
    for (size_t atom = 0; atom < shape.atoms; atom++) {
        sum += site_energy(data, find_bonds(data, &shape, atom, bonds), bonds);
    }
    if (bonds != few) free(bonds);
    return sum;
}

static bool cluster_box(size_t n, double *lower, double *upper, void *data) {
    if (n == 0 || n % 3 != 0) return false;
    for (size_t i = 0; i < n; i++) {
        lower[i] = i < 3 ? 0 : -1.5;
        upper[i] = 1.5;
    }
    upper[0] = upper[1] = ((const potential *)data)->longest_first_bond;
    upper[2] = M_PI;
    /* The fourth atom lies above the plane of the first three, and the fifth below it. */
    if (n > 3) lower[5] = 0;
    if (n > 6) upper[8] = 0;
    return true;
}

#define CLUSTER(kind, atoms, minimum)                                                              \
    {.name = "tersoff_" #kind "_" #atoms,                                                          \
     .n = 3 * (atoms) - 6,                                                                         \
     .box = cluster_box,                                                                           \
     .cost = cluster_energy,                                                                       \
     .data = (void *)&(kind),                                                                      \
     .f_min = (minimum)}

const ra_test_problem ra_tersoff_problems[] = {
    CLUSTER(sib, 3, -7.8710619208858645),
    CLUSTER(sib, 4, -15.705859654624117),
    CLUSTER(sib, 5, -20.39878304801124),
    CLUSTER(sib, 6, -26.51995088310878),
    CLUSTER(sic, 3, -5.331919284536998),
    CLUSTER(sic, 4, -8.637303181846193),
    CLUSTER(sic, 5, -12.43518587956817),
    CLUSTER(sic, 6, -15.791462582825117),
    CLUSTER(as, 3, -6.858080184056748),
    CLUSTER(as, 4, -10.65122958515881),
    CLUSTER(as, 5, -14.781233880210602),
    CLUSTER(as, 6, -19.579124153976903),
    {0},
};
