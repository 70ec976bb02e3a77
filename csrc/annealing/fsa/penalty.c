/* FSA's last stage: simplex searches of f + rho G, with rho rising (sections 3.4 and 4.5).
 *
 * Departures:
 * - Equalities must hold to the run's tolerances, in place of the paper's 1e-6.
 * - A search starts from the annealing's best point or from the last search's end, whichever has
 *   the lower penalty, since a weak penalty can lead far from the feasible region.
 * - The least penalty always lies a little outside. The point is then moved inside.
 * - Without constraints there is one search. Where a simplex cannot serve, it is the usual local
 *   search.
 * - The paper gives no size or length for its searches. Here they are options. */
#include "annealing/fsa/state.h"

/* The share of an equality's tolerance that is aimed at, so that the least penalty can lie within
 * it. */
#define SLACK_SHARE 0.99

/* Only the last search need be exact. */
#define ROUGH_TOLERANCE 1e-5
#define FINE_TOLERANCE 1e-10

typedef struct penalty {
    ra_fsa *fsa;
    double cost_size, weight; /* rho is their product */
} penalty;

/* (7) over the cost's size, as the cost of a problem without constraints. */
static ra_value penalise(const penalty *rule, ra_fsa_pair pair) {
    double total = pair.cost / rule->cost_size + rule->weight * pair.violation;
    return isfinite(total) ? (ra_value){total, 0, true}
                           : (ra_value){INFINITY, pair.violation, false};
}

static void evaluate_penalties(void *data, size_t count, const double *x, ra_value *values) {
    const penalty *rule = data;
    ra_fsa *fsa = rule->fsa;
    ra_run *run = fsa->run;
    for (size_t done = 0; done < count; done += fsa->batch) {
        size_t size = ra_min_size(count - done, fsa->batch);
        ra_evaluate_batch(run, size, x + done * run->box.n, fsa->values, fsa->g);
        for (size_t k = 0; k < size; k++) {
            values[done + k] =
                penalise(rule, ra_fsa_measure(fsa, fsa->values[k], fsa->g + k * run->m));
        }
    }
}

/* 10^beta of section 4.5, unless the cost has a unit of its own. */
static double cost_size(const ra_fsa *fsa) {
    double size = fabs(fsa->best.pair.cost);
    if (fsa->options->normalise || !isnormal(size)) return fsa->cost_unit;
    return pow(10, floor(log10(size)));
}

/* Step 3.2.1. The search ends at fsa->current. */
static void minimise_penalty(ra_fsa *fsa, penalty rule, double tolerance) {
    if (ra_better(penalise(&rule, fsa->best.pair), penalise(&rule, fsa->current.pair))) {
        ra_fsa_move(fsa, fsa->best, &fsa->current);
    }
    ra_value value = penalise(&rule, fsa->current.pair);
    ra_nelder_mead_set_merit(fsa->simplex, evaluate_penalties, &rule);
    ra_nelder_mead_search(
        fsa->simplex, fsa->current.x, &value,
        (ra_local_request){.max_iterations = (size_t)fsa->options->simplex_iterations,
                           .tolerance = tolerance,
                           .first_step = fsa->options->simplex_size,
                           .frame = &fsa->run->box});
}

void ra_fsa_minimise_penalties(ra_fsa *fsa) {
    ra_run *run = fsa->run;
    const ra_fsa_options *options = fsa->options;
    double weights[] = {options->penalty_1, options->penalty_2, options->penalty_3,
                        options->penalty_4};
    size_t searches = 0;
    for (size_t k = 0; k < RA_COUNT(weights); k++) {
        if (weights[k] > 0) weights[searches++] = weights[k];
    }
    if (searches == 0) return;
    if (run->m == 0) searches = 1;

    for (size_t j = 0; j < run->equalities; j++) fsa->slacks[j] = SLACK_SHARE * run->tolerances[j];
    ra_value value = ra_evaluate(run, fsa->best.x, fsa->g);
    fsa->best.pair = ra_fsa_measure(fsa, value, fsa->g);
    ra_fsa_move(fsa, fsa->best, &fsa->current);
    for (size_t k = 0; k < searches && fsa->simplex && ra_running(run); k++) {
        /* Half a share is left for moving inside. */
        size_t outer_limit = ra_fsa_allow_share(run, 1 / ((double)(searches - k) + 0.5));
        minimise_penalty(fsa, (penalty){fsa, cost_size(fsa), weights[k]},
                         k + 1 < searches ? ROUGH_TOLERANCE : FINE_TOLERANCE);
        ra_fsa_end_share(fsa, outer_limit);
        value = ra_evaluate(run, fsa->current.x, fsa->g);
        fsa->current.pair = ra_fsa_measure(fsa, value, fsa->g);
    }
    if (!fsa->simplex) ra_local_search(fsa->local, fsa->current.x, &value, (ra_local_request){0});
    ra_find_feasible(fsa->local, fsa->current.x, &value);
}
