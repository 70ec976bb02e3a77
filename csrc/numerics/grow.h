/* Arrays that grow in an arena. */
#ifndef RA_GROW_H
#define RA_GROW_H

#include "numerics/arena.h"

/* Like ra_arena_resize, but on failure it returns the items as they were. */
static inline void *ra_grown(ra_arena *arena, void *items, size_t count, size_t size) {
    void *moved = ra_arena_resize(arena, items, count, size);
    return moved ? moved : items;
}

/* Gives `array`, which may be NULL, room for `count` items. Test arena->failed afterwards. */
#define RA_GROW(arena, array, count)                                                               \
    ((array) = ra_grown((arena), (array), (count), sizeof *(array)))

#endif
