#include "clustering/topograph.h"

#include <math.h>

#include "numerics/scalar.h"

double ra_critical_distance(size_t n, size_t drawn, double sigma) {
    /* The unit ball's volume by its recurrence, since lgamma writes to a global. */
    double log_ball = n % 2 ? log(2) : 0;
    for (size_t i = n; i >= 2; i -= 2) log_ball += log(2 * RA_PI / (double)i);
    double count = (double)ra_max_size(drawn, 2);
    return exp((log(sigma * log(count) / count) - log_ball) / (double)n);
}

/* The nearest neighbours are all worse if enough worse points are nearer than the nearest better
 * one. So nothing matters beyond either, and most searches soon have a short reach. */
typedef struct neighbourhood {
    size_t rank, neighbours;
    double critical, nearest_better; /* like all distances here, squared */
    double *nearest_worse;           /* ascending */
    double last_neighbour;
} neighbourhood;

static double note_neighbour(size_t id, double distance, double reach, void *data) {
    neighbourhood *around = data;
    if (id < around->rank) {
        around->nearest_better = distance;
        return distance > around->critical ? distance : -1;
    }
    /* At 0 is the point itself, or a copy of it. */
    if (distance == 0 || distance >= around->last_neighbour) return reach;
    double *worse = around->nearest_worse;
    size_t last = around->neighbours - 1, place = last;
    for (; place > 0 && worse[place - 1] > distance; place--) worse[place] = worse[place - 1];
    worse[place] = distance;
    around->last_neighbour = worse[last];
    return ra_clamp(worse[last], around->critical, reach);
}

bool ra_is_locally_best(ra_kd_tree *tree, size_t rank, double radius, size_t neighbours,
                        double *distances) {
    neighbourhood around = {.rank = rank,
                            .neighbours = neighbours,
                            .critical = ra_square(radius),
                            .nearest_better = INFINITY,
                            .nearest_worse = distances,
                            .last_neighbour = neighbours ? INFINITY : 0};
    ra_fill(neighbours, INFINITY, distances);
    ra_kd_search search = {ra_max(around.critical, around.last_neighbour), note_neighbour, &around,
                           2 * neighbours};
    if (ra_kd_search_around(tree, rank, search) < 0) return false;
    return around.nearest_better == INFINITY || around.last_neighbour < around.nearest_better;
}
