/* Keeps a copy of a vector up to date for a cost that follows the changes, not the length. */
#ifndef RA_TRAIL_H
#define RA_TRAIL_H

#include "numerics/arena.h"
#include "numerics/scalar.h"

/* The places that have changed since the last copy. With `length` of them, all count as changed. */
typedef struct ra_trail {
    size_t *changed;
    size_t count, length;
} ra_trail;

static inline ra_trail ra_trail_new(size_t length, ra_arena *arena) {
    return (ra_trail){RA_NEW(arena, size_t, length), length, length};
}

static inline void ra_trail_mark(ra_trail *trail, size_t i) {
    if (trail->count < trail->length) trail->changed[trail->count++] = i;
}

static inline void ra_trail_mark_all(ra_trail *trail) { trail->count = trail->length; }

static inline void ra_trail_copy(ra_trail *trail, const double *source, double *copy) {
    if (trail->count == trail->length) {
        ra_copy(trail->length, source, copy);
    } else {
        for (size_t k = 0; k < trail->count; k++) {
            copy[trail->changed[k]] = source[trail->changed[k]];
        }
    }
    trail->count = 0;
}

#endif
