/* Simulated annealing of Dekkers and Aarts (1991), as Ali (1994, sections 3.2.3 and 3.3) gives it,
 * with the five textbook schedules that McEachin (1994, section 2.3) lists beside theirs.
 *
 * The textbook schedules' constants are set so that each begins at the initial temperature.
 * Departure, beside those of chain.c: the default delta is 0.5, not 0.1. That about halves
 * the evaluations, and loses few successes. */
#include "annealing/sa/chain.h"
#include "numerics/scalar.h"

typedef struct sa_options {
    ra_sa_options chain;
    int schedule;
    double delta, cooling_rate;
} sa_options;

enum { AARTS, CONSTANT, ARITHMETIC, GEOMETRIC, INVERSE, LOGARITHMIC };
static const char *const schedules[] = {"aarts",   "constant",    "arithmetic", "geometric",
                                        "inverse", "logarithmic", NULL};

static const ra_option options[] = {
    RA_CHOICE(sa_options, schedule, AARTS, schedules, "How the temperature falls between chains"),
    RA_REAL(sa_options, delta, 0.5, RA_ABOVE_0, RA_ANY,
            "The aarts schedule's distance parameter: larger cools faster",
            .tuning_range = {0.02, 10}),
    RA_REAL(sa_options, cooling_rate, 0.05, RA_ABOVE_0, RA_ANY,
            "The constant r of the arithmetic, geometric and inverse schedules"),
    RA_SA_ROWS,
    {0},
};

static double next_temperature(const ra_sa *sa, const sa_options *settings) {
    double initial = sa->initial_temperature, rate = settings->cooling_rate;
    double t = (double)(sa->chains + 1);
    switch (settings->schedule) {
    case CONSTANT: return initial;
    case ARITHMETIC: return initial * ra_max(1 - rate * t, 0);
    case GEOMETRIC: return sa->temperature * ra_max(1 - rate, 0);
    case INVERSE: return initial / (1 + rate * t);
    case LOGARITHMIC: return initial / log2(2 + t);
    default: return ra_sa_aarts_temperature(sa, settings->delta);
    }
}

static void anneal(ra_sa *sa) {
    while (ra_running(sa->run)) {
        for (size_t k = 0; k < sa->chain_length && ra_running(sa->run); k++) {
            ra_sa_generate(sa);
            if (ra_sa_tolerates(sa, ra_rise(sa->current.value, sa->trial.value))) ra_sa_accept(sa);
        }
        if (ra_sa_close_chain(sa, next_temperature(sa, sa->run->options))) return;
    }
}

static void search(ra_run *run) { ra_sa_search(run, anneal); }

const ra_method ra_sa_method = {
    .name = "sa",
    .summary = "Simulated annealing with local descents (Dekkers and Aarts)",
    .options = options,
    .options_size = sizeof(sa_options),
    .search = search,
    .default_max_evals = ra_ample_max_evals,
};
