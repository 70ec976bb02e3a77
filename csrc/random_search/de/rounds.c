/* The method `de`: rounds of differential evolution, each planned to fill the budget. */
#include "core/rounds.h"

#include "numerics/scalar.h"
#include "random_search/de/de.h"

/* The first round's evaluations for each variable: at most, and where only time limits the run. */
enum { LONGEST_FIRST_ROUND = 30000, TIMED_FIRST_ROUND = 300 };

typedef struct de_options {
    int64_t population, patience;
    double x_tol;
} de_options;

static const ra_option options[] = {
    RA_INTEGER(de_options, population, RA_UNSET, RA_DE_SMALLEST_POPULATION, 100000,
               "Points at the start of a round; if unset, about 0.3 sqrt(n * evaluations)",
               .tuning_range = {10, 500}),
    RA_REAL(de_options, x_tol, 1e-12, 0, 1,
            "A round ends when all points are within this share of each range from the best"),
    RA_PATIENCE(de_options),
    {0},
};

static void begin_round(ra_de *de, size_t length) {
    const de_options *settings = de->run->options;
    size_t population = settings->population == RA_UNSET_INTEGER
                            ? ra_de_usual_population(de->run->box.n, length)
                            : (size_t)settings->population;
    ra_de_begin(de, length, population);
    ra_report_count(de->run, "population", de->first_size);
}

/* A population whose points all tie, or are all invalid, has nothing to follow. */
static void evolve(ra_de *de, size_t length, bool first) {
    ra_run *run = de->run;
    const de_options *settings = run->options;
    begin_round(de, length);
    if (first) ra_de_admit_founders(de);
    while (ra_running(run) && ra_de_is_level(de))
        begin_round(de, ra_min_size(length, ra_remaining(run)));
    for (bool going = true; going && ra_running(run);) {
        going = ra_de_step(de, settings->x_tol);
        ra_count_iteration(run);
    }
}

static void search(ra_run *run) {
    const de_options *settings = run->options;
    size_t length =
        run->box.n * (run->max_evals == RA_NO_LIMIT ? TIMED_FIRST_ROUND : LONGEST_FIRST_ROUND);
    ra_de de = {.run = run, .box = &run->box};
    ra_rounds rounds = ra_rounds_new(run, settings->patience);
    do {
        evolve(&de, ra_min_size(length, ra_remaining(run)), rounds.done == 0);
        length = ra_max_size(length, 2 * de.spent);
    } while (ra_another_round(&rounds, run));

    if (de.spent < de.length) {
        ra_finish(run, RA_CONVERGED, "The population's points tie, or have collapsed to one.");
    } else {
        ra_finish(run, RA_MAX_EVALS, "The population has had all the evaluations planned for it.");
    }
}

const ra_method ra_de_method = {
    .name = "de",
    .summary = "Success-history differential evolution with a shrinking population",
    .options = options,
    .options_size = sizeof(de_options),
    .search = search,
    .default_max_evals = ra_ample_max_evals,
};
