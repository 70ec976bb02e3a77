/* Halton and Hammersley points (Ali 1994, section 2.3.2, appendices 2A and 4A).
 *
 * The scrambling is an addition: random permutations of the digits that leave 0 alone (Braaten and
 * Weller 1979), then a random shift (Cranley and Patterson 1976). The permutations are computed, as
 * tables of them would take memory of the order of n^2 log n. */
#include "numerics/low_discrepancy.h"

typedef struct axis {
    uint32_t base;
    unsigned bits; /* enough for a digit */
    uint64_t key;  /* names the permutations; 0 for none */
    double reciprocal, shift;
} axis;

struct ra_halton {
    size_t n;
    axis *axes;
};

/* `known` holds all smaller primes that could divide the candidate. */
static bool is_prime(uint32_t candidate, const axis *known, size_t count) {
    for (size_t k = 0; k < count && known[k].base <= candidate / known[k].base; k++) {
        if (candidate % known[k].base == 0) return false;
    }
    return true;
}

ra_halton *ra_halton_new(size_t n, ra_random *scrambler, ra_arena *arena) {
    ra_halton *halton = RA_NEW(arena, ra_halton, 1);
    axis *axes = RA_NEW(arena, axis, n);
    if (!halton || !axes) return NULL;
    *halton = (ra_halton){n, axes};

    uint32_t base = 1;
    unsigned bits = 1;
    for (size_t i = 0; i < n; i++) {
        do base++;
        while (!is_prime(base, axes, i));
        if ((base - 1) >> bits) bits++;
        axes[i] = (axis){.base = base, .bits = bits, .reciprocal = 1.0 / base};
        if (!scrambler) continue;
        uint64_t key = (uint64_t)(ra_uniform(scrambler) * 0x1p52) | 1;
        axes[i].key = base > 2 ? key : 0; /* one digit other than 0 has nowhere to go */
        axes[i].shift = ra_uniform(scrambler);
    }
    return halton;
}

/* Odd multipliers and xor-shifts permute the numbers of `bits` bits. Repeating that until the
 * result is below the base permutes the digits. */
static uint32_t permuted(const axis *along, uint64_t key, uint32_t digit) {
    const uint32_t mask = UINT32_MAX >> (32 - along->bits);
    const unsigned half = (along->bits + 1) / 2;
    do {
        digit = digit * ((uint32_t)(key >> 16) | 1) & mask;
        digit ^= digit >> half;
        digit = digit * ((uint32_t)(key >> 40) | 1) & mask;
        digit ^= digit >> half;
    } while (digit >= along->base);
    return digit;
}

static double wrapped(double sum) { return sum >= 1 ? sum - 1 : sum; }

/* Writes index + 1 in the axis's base and reflects its digits about the point. */
static double radical_inverse(const axis *along, size_t index) {
    int64_t i = (int64_t)index + 1;
    double reflected = 0, scale = 1;
    for (uint64_t key = along->key; i > 0;) {
        /* Quicker than a division, and exact below 2^50. */
        int64_t rest = (int64_t)(((double)i + 0.5) * along->reciprocal);
        uint32_t digit = (uint32_t)(i - rest * along->base);
        i = rest;
        key *= 0xd1342543de82ef95; /* another permutation for each place */
        reflected = reflected * along->base + (key ? permuted(along, key, digit) : digit);
        scale *= along->base;
    }
    return wrapped(reflected / scale + along->shift);
}

void ra_halton_point(const ra_halton *halton, size_t index, double *unit) {
    for (size_t i = 0; i < halton->n; i++) unit[i] = radical_inverse(&halton->axes[i], index);
}

void ra_hammersley_point(const ra_halton *halton, size_t index, size_t count, double *unit) {
    double spare_shift = halton->axes[halton->n - 1].shift;
    unit[0] = wrapped((double)(index + 1) / (double)(count + 1) + spare_shift);
    for (size_t i = 1; i < halton->n; i++) {
        unit[i] = radical_inverse(&halton->axes[i - 1], index);
    }
}
