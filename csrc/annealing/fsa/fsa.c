/* Filter Simulated Annealing (Hedar and Fukushima 2005, section 3.5).
 *
 * Departures:
 * - Steps and distances are shares of each variable's range. The cost and the constraints are
 *   measured by their sizes on the diverse set, unless `normalise` is off.
 * - Steps shrink with the temperature, unless step_decay is 0.
 * - A trial that the box or rounding leaves at the current point counts as a rejection.
 * - An annealing that has cooled gives way to one from a diverse point, as their section 3 says;
 *   step 2.6 would end the stage with points unused.
 * - Re-annealing forgets f^F with the rest of the filter, so that it may enter any feasible region.
 *   SA intensification begins with only the best point in the filter.
 * - The second trial lies between the current point and the first, as their text says and (6) does
 *   not.
 * - The search begins at x0 if there is one. Under a budget, each stage leaves a share to the next,
 *   and what is left over goes to further rounds.
 * - Integer variables are rounded at random while annealing, and the simplex holds them still.
 * - See also penalty.c. */
#include "annealing/fsa/state.h"

/* What a stage may take of the evaluations that remain. */
#define MAIN_SHARE 0.6
#define REFINING_SHARE 0.4

/* Section 4.3: the chance at T_max of accepting a step uphill. */
#define FIRST_ACCEPTANCE 0.9

enum { DEFAULT_MAX_EVALS = 1000000 };

typedef struct schedule {
    double step_share, final_temperature, cooling_ratio;
    int64_t chain_length;
} schedule;

/* Under feasible_only a simplex would hardly ever meet an equality closely enough to see a cost. */
static bool simplex_can_serve(const ra_run *run) {
    return ra_nelder_mead_fits(&run->box) && !(run->feasible_only && run->equalities);
}

static bool init(ra_fsa *fsa, ra_run *run) {
    const ra_fsa_options *options = run->options;
    ra_arena *arena = &run->arena;
    size_t n = run->box.n, explorers = (size_t)options->exploring_points;
    size_t batch = ra_max_size(explorers, (size_t)options->diverse_points);
    *fsa = (ra_fsa){.run = run,
                    .options = options,
                    .local = ra_local_new(run),
                    .constraint_units = RA_NEW(arena, double, run->m),
                    .slacks = RA_NEW(arena, double, run->equalities),
                    .diverse = ra_fsa_diverse_new(run, options),
                    .current.x = RA_NEW(arena, double, n),
                    .best.x = RA_NEW(arena, double, n),
                    .steps = RA_NEW(arena, double, n),
                    .direction = RA_NEW(arena, double, n),
                    .bearings = RA_NEW(arena, double, explorers * n),
                    .changes = RA_NEW(arena, double, explorers),
                    .trials = RA_NEW(arena, double, ra_max_size(explorers, 2) * n),
                    .batch = batch,
                    .values = RA_NEW(arena, ra_value, batch),
                    .g = RA_NEW(arena, double, batch * run->m)};
    if (simplex_can_serve(run)) fsa->simplex = ra_nelder_mead_new(run);
    return ra_running(run);
}

static void report(void *state) {
    const ra_fsa *fsa = state;
    ra_report_count(fsa->run, "rounds", fsa->rounds);
    ra_report_count(fsa->run, "annealings", fsa->annealings);
    ra_report_count(fsa->run, "accepted", fsa->accepted);
    ra_report_count(fsa->run, "second_trials", fsa->second_trials);
    ra_report_count(fsa->run, "filter_size", fsa->filter.count);
    ra_report_number(fsa->run, "temperature", fsa->temperature);
}

/* ---- Annealing ------------------------------------------------------------------------------- */

/* x^best has the least cost among the feasible points, or else the least violation. */
static void keep_if_best(ra_fsa *fsa, ra_fsa_point point) {
    ra_fsa_pair pair = point.pair, best = fsa->best.pair;
    if (pair.violation == best.violation ? pair.cost < best.cost
                                         : pair.violation < best.violation) {
        ra_fsa_move(fsa, point, &fsa->best);
        fsa->best_temperature = fsa->temperature;
    }
}

/* The test (8), which also updates the filter. Any move is accepted from an invalid point. */
static bool accepts(ra_fsa *fsa, ra_fsa_pair trial) {
    ra_fsa_pair here = fsa->current.pair;
    if (trial.violation == INFINITY) return here.violation == INFINITY;
    if (ra_fsa_filter_admit(&fsa->filter, trial, &fsa->run->arena)) return true;
    double rise = ra_max(trial.cost - here.cost, /* NaN if feasible_only hides both */
                         fsa->cost_unit * (trial.violation - here.violation));
    return rise <= 0 || ra_uniform(&fsa->run->random) < exp(-rise / fsa->temperature);
}

/* Steps 2.1 to 2.3. True if the search has moved to a valid point. */
static bool iterate(ra_fsa *fsa) {
    ra_fsa_point trial = ra_fsa_trial(fsa);
    ra_count_iteration(fsa->run);
    keep_if_best(fsa, trial);
    if (ra_fsa_is_current(fsa, trial.x) || !accepts(fsa, trial.pair)) return false;
    ra_fsa_move(fsa, trial, &fsa->current);
    ra_fsa_drop_visited(fsa);
    fsa->accepted++;
    return trial.pair.violation < INFINITY;
}

/* Anneals from the current point and temperature, until it has cooled or step 2.4 ends it. */
static void anneal(ra_fsa *fsa, schedule plan) {
    ra_run *run = fsa->run;
    int64_t chain_length =
        plan.chain_length == RA_UNSET_INTEGER ? 2 * (int64_t)run->box.n : plan.chain_length;
    int64_t rejections = 0;
    while (ra_running(run) && chain_length > 0) {
        ra_fsa_set_steps(fsa, plan.step_share);
        for (int64_t k = 0; k < chain_length && ra_running(run); k++) {
            rejections = iterate(fsa) ? 0 : rejections + 1;
            if (rejections > fsa->options->max_rejections && fsa->diverse.count > 0) return;
        }
        if (fsa->temperature <= ra_max(plan.final_temperature, DBL_MIN)) return;
        fsa->temperature *= plan.cooling_ratio;
        plan.step_share *= pow(plan.cooling_ratio, fsa->options->step_decay);
    }
}

/* T_max (section 4.3). */
static double initial_temperature(ra_fsa *fsa) {
    if (!isnan(fsa->options->initial_temperature)) return fsa->options->initial_temperature;
    ra_fsa_set_steps(fsa, 1);
    double change = fabs(ra_fsa_neighbour(fsa).pair.cost - fsa->current.pair.cost);
    if (!(change > 0 && change < INFINITY)) change = fsa->cost_unit;
    return ra_min(change / -log(FIRST_ACCEPTANCE), DBL_MAX);
}

/* ---- The stages ------------------------------------------------------------------------------ */

/* G_max (section 4.4). */
static double max_violation(const ra_fsa *fsa) {
    if (!isnan(fsa->options->max_violation)) return fsa->options->max_violation;
    double largest = 0;
    for (size_t k = 0; k < fsa->diverse.count; k++) {
        double violation = fsa->diverse.pairs[k].violation;
        if (violation < INFINITY) largest = ra_max(largest, violation);
    }
    return 10 * ra_max(1.25 * largest, 100);
}

/* Step 1. The diverse points are ranked against a filter made of themselves. */
static void begin_round(ra_fsa *fsa) {
    const ra_fsa_diverse *set = &fsa->diverse;
    bool is_first = fsa->rounds++ == 0;
    ra_fsa_diversify(fsa, is_first);
    fsa->filter.max_violation = max_violation(fsa);
    ra_fsa_filter_clear(&fsa->filter);
    for (size_t k = 0; k < set->count; k++) {
        ra_fsa_filter_admit(&fsa->filter, set->pairs[k], &fsa->run->arena);
    }
    size_t best = ra_fsa_choose(fsa, set->count, set->pairs);
    ra_fsa_point leader = {set->points + best * fsa->run->box.n, set->pairs[best]};
    ra_fsa_move(fsa, leader, &fsa->best);
    fsa->best_temperature = NAN;
    ra_fsa_take(fsa, is_first && fsa->run->start_is_given ? 0 : best);
}

/* Step 2. */
static void explore(ra_fsa *fsa) {
    const ra_fsa_options *options = fsa->options;
    while (ra_running(fsa->run)) {
        fsa->annealings++;
        fsa->temperature = initial_temperature(fsa);
        if (isnan(fsa->best_temperature)) fsa->best_temperature = fsa->temperature;
        keep_if_best(fsa, fsa->current);
        ra_fsa_drop_visited(fsa);
        ra_fsa_filter_clear(&fsa->filter);
        double final_temperature =
            ra_min(options->final_temperature, options->temperature_ratio * fsa->temperature);
        anneal(fsa,
               (schedule){1, final_temperature, options->cooling_ratio, options->chain_length});
        if (fsa->diverse.count == 0) return;
        ra_fsa_take_farthest(fsa);
    }
}

/* Step 3.1, SA Intensification. */
static void refine(ra_fsa *fsa) {
    const ra_fsa_options *options = fsa->options;
    if (isnan(fsa->best_temperature)) return; /* the budget allowed no annealing */
    fsa->diverse.count = 0;
    ra_fsa_filter_clear(&fsa->filter);
    ra_fsa_filter_admit(&fsa->filter, fsa->best.pair, &fsa->run->arena);
    ra_fsa_move(fsa, fsa->best, &fsa->current);
    fsa->temperature = fsa->best_temperature;
    anneal(fsa, (schedule){options->refining_step,
                           options->refining_temperature_ratio * fsa->temperature,
                           options->refining_cooling_ratio, options->refining_chain_length});
}

static void run_stage(ra_fsa *fsa, void (*stage)(ra_fsa *), double share) {
    size_t outer_limit = ra_fsa_allow_share(fsa->run, share);
    stage(fsa);
    ra_fsa_end_share(fsa, outer_limit);
}

static void finish(const ra_fsa *fsa) {
    ra_run *run = fsa->run;
    if (fsa->was_cut) {
        ra_finish(run, RA_MAX_EVALS, "A stage spent its share of the budget of evaluations.");
    } else if (ra_valid(ra_best(run, NULL))) {
        ra_finish(run, RA_CONVERGED, "Annealing has ended, and the best point has been refined.");
    } else {
        ra_finish(run, RA_STALLED, "No annealing found a valid point.");
    }
}

static void search(ra_run *run) {
    ra_fsa fsa;
    if (!init(&fsa, run)) return;
    run->reporter = report;
    run->reporter_state = &fsa;
    int64_t rounds = fsa.options->rounds;
    if (rounds == RA_UNSET_INTEGER) rounds = run->has_user_limit ? INT64_MAX : 1;
    while (ra_running(run) && (int64_t)fsa.rounds < rounds) {
        begin_round(&fsa);
        run_stage(&fsa, explore, MAIN_SHARE);
        if (fsa.best.pair.violation == INFINITY) continue;
        run_stage(&fsa, refine, REFINING_SHARE);
        ra_fsa_minimise_penalties(&fsa);
    }
    report(&fsa);
    finish(&fsa);
}

static size_t default_max_evals(size_t n) {
    (void)n;
    return DEFAULT_MAX_EVALS;
}

const ra_method ra_fsa_method = {
    .name = "fsa",
    .summary = "Filter Simulated Annealing, which crosses infeasible regions (Hedar and Fukushima)",
    .options = ra_fsa_option_table,
    .options_size = sizeof(ra_fsa_options),
    .search = search,
    .default_max_evals = default_max_evals,
};
