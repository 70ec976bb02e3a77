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

static double stop_at_better(size_t id, double distance, double reach, void *data) {
    (void)distance;
    const size_t *rank = data;
    return id < *rank ? -1 : reach;
}

bool ra_is_linked(ra_kd_tree *tree, size_t rank, double radius) {
    ra_kd_search search = {ra_square(radius), RA_KD_EFFORT, stop_at_better, &rank};
    return ra_kd_search_around(tree, rank, search) < 0;
}

/* A point is a graph minimum if enough worse points are nearer than the nearest better one. So
 * nothing matters beyond either, and most searches soon have a short reach. */
typedef struct neighbourhood {
    size_t rank, neighbours;
    double nearest_better;
    double *nearest_worse; /* ascending */
} neighbourhood;

static double note_neighbour(size_t id, double distance, double reach, void *data) {
    neighbourhood *around = data;
    if (id < around->rank) {
        around->nearest_better = distance;
        return distance > 0 ? distance : -1;
    }
    if (distance == 0) return reach; /* the point itself, or a copy of it */
    double *worse = around->nearest_worse;
    size_t last = around->neighbours - 1, place = last;
    for (; place > 0 && worse[place - 1] > distance; place--) worse[place] = worse[place - 1];
    worse[place] = distance;
    return ra_min(worse[last], reach);
}

bool ra_is_graph_minimum(ra_kd_tree *tree, size_t rank, size_t neighbours, double *distances) {
    ra_fill(neighbours, INFINITY, distances);
    neighbourhood around = {rank, neighbours, INFINITY, distances};
    ra_kd_search search = {INFINITY, RA_KD_EFFORT + 4 * neighbours, note_neighbour, &around};
    ra_kd_search_around(tree, rank, search);
    return around.nearest_better == INFINITY || distances[neighbours - 1] < around.nearest_better;
}
