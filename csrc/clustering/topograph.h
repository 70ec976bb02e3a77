/* The tests that choose starts for local searches (Ali 1994, sections 2.3.1 and 2.3.2).
 *
 * They need only a tree of points that were added best first, so that a point's number is its rank.
 * In many dimensions they may overlook a neighbour: see RA_KD_EFFORT. */
#ifndef RA_TOPOGRAPH_H
#define RA_TOPOGRAPH_H

#include "numerics/kd_tree.h"

/* Equation 2.19 in the unit cube: the radius of a ball that holds sigma log(drawn) of the points.
 */
double ra_critical_distance(size_t n, size_t drawn, double sigma);

/* Whether a better point lies within `radius`. */
bool ra_is_linked(ra_kd_tree *tree, size_t rank, double radius);

/* Whether the nearest `neighbours` points are all worse. `distances` is room for that many. */
bool ra_is_graph_minimum(ra_kd_tree *tree, size_t rank, size_t neighbours, double *distances);

#endif
