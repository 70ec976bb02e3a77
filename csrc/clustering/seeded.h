/* Clusters that grow from minima as their seeds: the outline that density clustering and single
 * linkage share (Ali 1994, sections 2.2.1 and 2.2.2, steps 1 and 2 of each). */
#ifndef RA_SEEDED_H
#define RA_SEEDED_H

#include "clustering/clustering.h"

typedef struct ra_clusters ra_clusters;

/* Step 3, in which the methods differ. */
typedef struct ra_cluster_rule {
    /* Forms the cluster of remembered minimum k. In each iteration k counts up from 0. */
    void (*grow_from_minimum)(ra_clusters *clusters, size_t k);
    /* Optional. Follows up a point that joined a cluster by its search alone. */
    void (*grow_from_point)(ra_clusters *clusters, size_t rank);
    void *data;
} ra_cluster_rule;

struct ra_clusters {
    ra_clustering clustering;
    ra_cluster_rule rule;
    bool *is_clustered; /* by rank */
    size_t unclustered;
    size_t *work; /* for the rule: room for one number more than the reduced sample has points */
};

/* True if the point was in no cluster before. */
bool ra_cluster_point(ra_clusters *clusters, size_t rank);

/* The whole search. */
void ra_search_by_clusters(ra_run *run, ra_cluster_rule rule);

#endif
