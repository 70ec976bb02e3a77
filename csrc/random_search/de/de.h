/* Rounds of differential evolution in a run's box, a generation at a time. */
#ifndef RA_DE_H
#define RA_DE_H

#include "core/evaluator/evaluator.h"
#include "random_search/de/history.h"

enum { RA_DE_SMALLEST_POPULATION = 4 };

/* Rows lie in the unit cube, where sums cannot overflow and integers keep their fractions. */
typedef struct ra_de {
    ra_run *run;
    const ra_box *box;    /* the run's, or a part of it */
    size_t length, spent; /* the evaluations planned for this round, and made */
    ra_de_history history;

    /* The population is a ring of slots, in which new points take the places of old ones. */
    size_t size, first_size, oldest;
    double *rows;
    ra_value *values;
    size_t *order; /* the slots, best first */

    /* A trial for each parent, and the same points in the box. */
    double *trials, *points;
    ra_value *trial_values;
    double *crossovers;
} ra_de;

/* The first population that suits a round of so many evaluations. */
size_t ra_de_usual_population(size_t n, size_t length);

/* Evaluates a uniform population, which will shrink to the smallest over `length` evaluations. At
 * first `de` is all zeros but for its run. If memory runs out, it halts the run. */
void ra_de_begin(ra_de *de, size_t length, size_t population);

/* Puts the run's start and other given points in place of worse ones. */
void ra_de_admit_founders(ra_de *de);

/* The population's best value. `x` gets its point in the box, and may be NULL. */
ra_value ra_de_best(const ra_de *de, double *x);

/* Whether all of its points tie. */
bool ra_de_is_level(const ra_de *de);

/* Evaluates a generation. False once the round is over: its evaluations are spent, or its points
 * tie or lie within this share of each range from the best. */
bool ra_de_step(ra_de *de, double tolerance);

#endif
