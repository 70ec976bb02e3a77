/* Sorting points by ra_better. */
#ifndef RA_RANKING_H
#define RA_RANKING_H

#include <stddef.h>

#include "core/value.h"

/* Lists the indices of `values` from best to worst. It is Shell's sort, which needs no workspace
 * and, unlike qsort, settles ties alike on every platform. */
static inline void ra_rank(size_t count, const ra_value *values, size_t *order) {
    for (size_t k = 0; k < count; k++) order[k] = k;
    size_t gap = 1;
    while (gap < count / 4) gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3) {
        for (size_t k = gap; k < count; k++) {
            size_t index = order[k], place = k;
            for (; place >= gap && ra_better(values[index], values[order[place - gap]]);
                 place -= gap) {
                order[place] = order[place - gap];
            }
            order[place] = index;
        }
    }
}

#endif
