/* Halton and Hammersley points: known values, even spread, and unrelated axes at large n. */
#include <math.h>

#include "check.h"
#include "numerics/low_discrepancy.h"

enum { WIDE = 300, COUNT = 200 };

static ra_halton *scrambled(size_t n, uint64_t seed, ra_arena *arena) {
    ra_random random;
    ra_random_seed(&random, RA_PORTABLE, seed, 0);
    return ra_halton_new(n, &random, arena);
}

static void plain_points_are_the_textbook_ones(ra_arena *arena) {
    const ra_halton *halton = ra_halton_new(5, NULL, arena);
    double x[5];
    ra_halton_point(halton, 0, x);
    CHECK(x[0] == 0.5 && x[1] == 1.0 / 3 && x[2] == 0.2 && x[3] == 1.0 / 7 && x[4] == 1.0 / 11);
    ra_halton_point(halton, 10, x); /* 11 is 1011, 102, 21, 14 and 10 in these bases */
    CHECK(x[0] == 13.0 / 16 && x[1] == 19.0 / 27 && x[2] == 0.28 && x[3] == 29.0 / 49);
    CHECK(x[4] == 1.0 / 121);
    ra_hammersley_point(halton, 10, 49, x);
    CHECK(x[0] == 0.22 && x[1] == 13.0 / 16 && x[4] == 29.0 / 49);
}

/* The first base^2 points fill an axis evenly, where random ones would leave a third of it bare. */
static void scrambled_points_are_stratified(ra_arena *arena) {
    enum { AXIS = 5, CELLS = 13 * 13 };
    const ra_halton *halton = scrambled(AXIS + 1, 1, arena);
    int hits[CELLS] = {0}, filled = 0;
    double x[AXIS + 1];
    for (size_t k = 0; k < CELLS; k++) {
        ra_halton_point(halton, k, x);
        filled += hits[(size_t)(x[AXIS] * CELLS)]++ == 0;
    }
    CHECK(filled >= CELLS - 1);
}

static double worst_correlation_of_adjacent_axes(const ra_halton *halton) {
    double x[WIDE], sums[WIDE] = {0}, worst = 0;
    for (size_t k = 0; k < COUNT; k++) {
        ra_hammersley_point(halton, k, COUNT, x);
        for (size_t i = 0; i < WIDE; i++) CHECK(x[i] >= 0 && x[i] < 1);
        for (size_t i = 1; i < WIDE; i++) sums[i] += (x[i] - 0.5) * (x[i - 1] - 0.5);
    }
    for (size_t i = 1; i < WIDE; i++) worst = fmax(worst, fabs(12 * sums[i] / COUNT));
    return worst;
}

static void scrambling_unties_the_axes(ra_arena *arena) {
    CHECK(worst_correlation_of_adjacent_axes(ra_halton_new(WIDE, NULL, arena)) > 0.9);
    for (uint64_t seed = 0; seed < 5; seed++) {
        CHECK(worst_correlation_of_adjacent_axes(scrambled(WIDE, seed, arena)) < 0.35);
    }
}

static void the_seed_chooses_the_points(ra_arena *arena) {
    double first, again, other;
    ra_halton_point(scrambled(1, 1, arena), 3, &first);
    ra_halton_point(scrambled(1, 1, arena), 3, &again);
    ra_halton_point(scrambled(1, 2, arena), 3, &other);
    CHECK(first == again && first != other);
}

int main(void) {
    ra_arena arena = {0};
    plain_points_are_the_textbook_ones(&arena);
    scrambled_points_are_stratified(&arena);
    scrambling_unties_the_axes(&arena);
    the_seed_chooses_the_points(&arena);
    ra_arena_release(&arena, 0);
    return check_status();
}
