/* Counts allocations, and fails the one numbered `failing`. The linker sends the library's calls to
 * the wrappers here; see CMakeLists.txt. */
#ifndef WRAPPED_ALLOCATOR_H
#define WRAPPED_ALLOCATOR_H

#include <stddef.h>

static long allocations, failing = -1, live_blocks;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

void *__wrap_calloc(size_t count, size_t size) {
    if (allocations++ == failing) return NULL;
    live_blocks++;
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
    if (allocations++ == failing) return NULL;
    live_blocks += !block;
    return __real_realloc(block, size);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
