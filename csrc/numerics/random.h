/* Random streams: eight interleaved xoshiro256+ generators (Blackman and Vigna 2021). */
#ifndef RA_RANDOM_H
#define RA_RANDOM_H

#include <stddef.h>
#include <stdint.h>

#include "numerics/simd/isa.h"

enum { RA_RANDOM_BUFFER = 256 };

typedef struct ra_random_kernels {
    /* `count` is a multiple of RA_MAX_LANES. */
    void (*fill)(uint64_t state[4][RA_MAX_LANES], size_t count, double *uniforms);
    /* Two numbers from each of the generators' words. `count` is a multiple of twice as much. */
    void (*fill_bits)(uint64_t state[4][RA_MAX_LANES], size_t count, uint32_t *bits);
} ra_random_kernels;
RA_DECLARE_KERNELS(ra_random_kernels, ra_random_kernels);

typedef struct ra_random {
    uint64_t state[4][RA_MAX_LANES];
    double buffer[RA_RANDOM_BUFFER];
    size_t unused; /* the buffer is spent from its end */
    const ra_random_kernels *kernels;
} ra_random;

/* Each (seed, stream) pair starts an unrelated sequence. */
void ra_random_seed(ra_random *random, ra_isa isa, uint64_t seed, uint64_t stream);

/* Uniform in [0, 1). */
static inline double ra_uniform(ra_random *random) {
    if (random->unused == 0) {
        random->kernels->fill(random->state, RA_RANDOM_BUFFER, random->buffer);
        random->unused = RA_RANDOM_BUFFER;
    }
    return random->buffer[--random->unused];
}

/* Uniform among 0 .. count - 1. */
static inline size_t ra_random_index(ra_random *random, size_t count) {
    return (size_t)(ra_uniform(random) * (double)count);
}

/* For a stream that branches from this one. */
static inline uint64_t ra_random_new_seed(ra_random *random) {
    return (uint64_t)(ra_uniform(random) * 0x1p53);
}

void ra_uniforms(ra_random *random, size_t count, double *values);

/* Numbers of 32 bits, of which the last few are weak. It writes RA_PADDED_32(count) of them. */
static inline void ra_random_bits(ra_random *random, size_t count, uint32_t *bits) {
    random->kernels->fill_bits(random->state, RA_PADDED_32(count), bits);
}

/* Standard normal variates. They come in pairs, so many at once are cheaper. */
void ra_normals(ra_random *random, size_t count, double *values);

#endif
