#include "clustering/seeded.h"

#include <string.h>

bool ra_cluster_point(ra_clusters *clusters, size_t rank) {
    if (clusters->is_clustered[rank]) return false;
    clusters->is_clustered[rank] = true;
    clusters->unclustered--;
    return true;
}

static void grow_from_minimum(ra_clusters *clusters, size_t k) {
    if (clusters->unclustered > 0) clusters->rule.grow_from_minimum(clusters, k);
}

/* The best unclustered point starts a search, unless it did so in an earlier iteration. */
static void place_point(ra_clusters *clusters, size_t rank) {
    ra_clustering *clustering = &clusters->clustering;
    if (!clustering->sample.points[rank].searched &&
        ra_clustering_search_from(clustering, rank) == RA_NEW_MINIMUM) {
        grow_from_minimum(clusters, clustering->engine.minima.count - 1);
    }
    if (ra_cluster_point(clusters, rank) && clusters->rule.grow_from_point) {
        clusters->rule.grow_from_point(clusters, rank);
    }
}

void ra_search_by_clusters(ra_run *run, ra_cluster_rule rule) {
    ra_clusters clusters = {.rule = rule};
    ra_clustering *clustering = &clusters.clustering;
    if (!ra_clustering_init(clustering, run, ra_usual_sample_size(run->box.n))) return;
    clusters.is_clustered = RA_NEW(&run->arena, bool, clustering->max_kept);
    clusters.work = RA_NEW(&run->arena, size_t, clustering->max_kept + 1);
    if (run->arena.failed) return;
    do {
        ra_clustering_extend(clustering);
        clusters.unclustered = clustering->reduced;
        memset(clusters.is_clustered, 0, clustering->reduced * sizeof(bool));
        for (size_t k = 0; k < clustering->engine.minima.count && ra_running(run); k++) {
            grow_from_minimum(&clusters, k);
        }
        for (size_t rank = 0; rank < clustering->reduced && ra_running(run); rank++) {
            if (!clusters.is_clustered[rank]) place_point(&clusters, rank);
        }
    } while (ra_two_phase_goes_on(&clustering->engine, clustering->trials));
}
