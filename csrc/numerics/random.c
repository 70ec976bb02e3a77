#include "numerics/random.h"

#include <math.h>

/* SplitMix64 (Steele, Lea and Flood 2014), which turns related seeds into unrelated states. */
static uint64_t split_mix(uint64_t *counter) {
    uint64_t bits = *counter += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

void ra_random_seed(ra_random *random, ra_isa isa, uint64_t seed, uint64_t stream) {
    uint64_t keyed_stream = split_mix(&seed) + stream;
    uint64_t counter = split_mix(&keyed_stream);
    for (size_t word = 0; word < 4; word++) {
        for (size_t lane = 0; lane < RA_MAX_LANES; lane++) {
            random->state[word][lane] = split_mix(&counter);
        }
    }
    random->unused = 0;
    random->kernels = RA_SELECT_KERNELS(isa, ra_random_kernels);
}

void ra_uniforms(ra_random *random, size_t count, double *values) {
    size_t whole_vectors = count - count % RA_MAX_LANES;
    if (whole_vectors) random->kernels->fill(random->state, whole_vectors, values);
    for (size_t i = whole_vectors; i < count; i++) values[i] = ra_uniform(random);
}

/* The polar method (Marsaglia and Bray 1964). */
void ra_normals(ra_random *random, size_t count, double *values) {
    for (size_t i = 0; i < count;) {
        double u = 2 * ra_uniform(random) - 1;
        double v = 2 * ra_uniform(random) - 1;
        double square = u * u + v * v;
        if (square >= 1 || square == 0) continue;
        double scale = sqrt(-2 * log(square) / square);
        values[i++] = u * scale;
        if (i < count) values[i++] = v * scale;
    }
}
