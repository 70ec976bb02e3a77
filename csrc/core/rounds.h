/* Rounds, for a method that converges on one point: it begins afresh while that is paying off. */
#ifndef RA_ROUNDS_H
#define RA_ROUNDS_H

#include "core/evaluator/evaluator.h"

/* The row of an option table, for a field `int64_t patience`. */
#define RA_PATIENCE(owner)                                                                         \
    RA_INTEGER(owner, patience, RA_UNSET, 0, RA_ANY,                                               \
               "Begin afresh until so many rounds in a row find nothing better; if unset, 20 "     \
               "with max_evals or max_time and otherwise 0")

typedef struct ra_rounds {
    size_t patience, done, fruitless;
    ra_value best; /* after the latest round */
} ra_rounds;

static inline ra_rounds ra_rounds_new(const ra_run *run, int64_t patience) {
    if (patience == RA_UNSET_INTEGER) patience = run->has_user_limit ? 20 : 0;
    return (ra_rounds){.patience = (size_t)patience, .best = RA_INVALID};
}

/* Closes a round, and says whether another is due. */
static inline bool ra_another_round(ra_rounds *rounds, ra_run *run) {
    ra_value best = ra_best(run, NULL);
    rounds->fruitless = ra_better(best, rounds->best) ? 0 : rounds->fruitless + 1;
    rounds->best = best;
    ra_report_count(run, "rounds", ++rounds->done);
    return ra_running(run) && rounds->fruitless < rounds->patience;
}

#endif
