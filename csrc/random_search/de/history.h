/* The history of successes from which differential evolution draws its two parameters. */
#ifndef RA_DE_HISTORY_H
#define RA_DE_HISTORY_H

#include "numerics/random.h"

enum { RA_DE_MEMORY = 5 };

typedef struct ra_de_history {
    double success_rate; /* of recent generations */
    double mean_scale;
    double mean_crossovers[RA_DE_MEMORY]; /* the last never changes, and the rest form a ring */
    size_t updates;
    double sum, square_sum; /* weighted, of the crossovers that succeeded in this generation */
} ra_de_history;

ra_de_history ra_de_history_new(void);

/* F, the factor on differences between points. */
double ra_de_draw_scale(const ra_de_history *history, ra_random *random);
/* CR, the chance that a variable takes part in a move. `progress` is the share of the round that
 * has passed. */
double ra_de_draw_crossover(const ra_de_history *history, ra_random *random, double progress);

void ra_de_note_success(ra_de_history *history, double crossover, double weight);
/* Closes a generation, of which this share succeeded. */
void ra_de_learn(ra_de_history *history, double success_rate);

#endif
