/* Adaptive Simulated Annealing (Ingber 1994, the ASA manual, sections 4, 7 and 8), with the cost
 * reannealing and the periodic tests of ASA's later releases.
 *
 * Departures:
 * - An invalid probe does not end the run, and an invalid start is not kept as the first state.
 * - A rejected sequential move is undone, so each candidate differs from x in one variable.
 * - Units do not matter: slopes are weighed by each range, unless reanneal_by_range is off, and the
 *   least cost temperature shrinks with a small cost.
 * - Steps are made some rows ahead, to five digits, at temperatures within 0.1% of the schedule. In
 *   sequential and batch mode, an invalid state uses up its place in those rows, and temperatures
 *   are tested once a row.
 * - With constraints, the run begins at a feasible point, and an infeasible candidate is generated
 *   and rejected rather than invalid, unless infeasible_is_invalid is on.
 * - With no valid state the run fails, where ASA returns 0. A NaN counts as one attempt at a state,
 *   where ASA counts two. No probe leaves the box.
 * - In the method, a cost above 1e18 is valid, and the least slope shrinks with a small cost.
 * - In the method, the curvature is off by default, integer variables are probed in whole steps,
 *   and ASA's repeated calls for the derivatives are left out (derivatives.c).
 * - A step along a choice decides only whether it changes, and the new option is drawn evenly among
 *   the others. A choice has no tangent, and is not reannealed. */
#include <stdlib.h>

#include "annealing/asa/annealer.h"
#include "local/local.h"

enum { MAX_CURVATURE_VARIABLES = 4096 };

/* ASA's stand-in for a sampled cost temperature of zero. */
#define FALLBACK_COST_TEMPERATURE 2.718

/* Sampled costs below this count as zero: they would leave no room to cool. */
#define NEGLIGIBLE_COST 1e-200

/* ---- The first state ------------------------------------------------------------------------- */

/* Manual 7.3.7 and 7.3.11. */
static bool choose_cost_temperature(ra_asa *asa) {
    const ra_asa_options *options = asa->options;
    asa->small_cost = asa->host ? options->small_float : NEGLIGIBLE_COST;
    asa->cost_initial = options->user_cost_temperature;
    if (isnan(asa->cost_initial)) {
        int64_t samples = options->number_cost_samples;
        asa->purpose = RA_ASA_FOR_COST_TEMPERATURE;
        asa->cost_initial = 0;
        if (!ra_asa_sample_cost_temperature(asa, (size_t)llabs(samples), samples < 0)) return false;
        if (asa->cost_initial <= asa->small_cost) asa->cost_initial = FALLBACK_COST_TEMPERATURE;
    }
    asa->cost_temperature = asa->cost_initial;
    double unit = asa->host ? 1 : ra_min(asa->cost_initial, 1);
    asa->small_cost = ra_max(options->small_float * unit, RA_ASA_COLDEST);
    return true;
}

static bool seeks_feasible_start(const ra_asa *asa) {
    return asa->run->m && !asa->options->infeasible_is_invalid;
}

/* Manual 7.3.14. */
static bool choose_first_state(ra_asa *asa, ra_value start_value) {
    asa->purpose = RA_ASA_FOR_FIRST_STATE;
    if (asa->options->user_initial_parameters || seeks_feasible_start(asa)) {
        asa->x_value = isnan(start_value.cost) ? ra_evaluate(asa->run, asa->x, NULL) : start_value;
    }
    if (ra_asa_is_ruled_out(asa, asa->x_value)) {
        if (!ra_asa_draw_plain_state(asa)) return false;
        ra_copy(asa->box.n, asa->y, asa->x);
        asa->x_value = asa->y_value;
    }
    ra_walk_from(asa->run, asa->x);
    ra_trail_copy(&asa->best_trail, asa->x, asa->best);
    asa->best_value = asa->x_value;
    asa->purpose = RA_ASA_FOR_CANDIDATE;
    return true;
}

bool ra_asa_begin(ra_asa *asa, const double *start, ra_value start_value) {
    ra_copy(asa->box.n, start, asa->x);
    return choose_cost_temperature(asa) && choose_first_state(asa, start_value);
}

/* ---- Reannealing and the exit ---------------------------------------------------------------- */

/* Manual 7.3.5, 7.3.6 and 7.3.21. */
bool ra_asa_periodic_test(ra_asa *asa) {
    const ra_asa_options *options = asa->options;
    bool repeats = fabs(asa->x_value.cost - asa->best_value.cost) < options->cost_precision;
    asa->cost_repeats = repeats ? asa->cost_repeats + 1 : 0;
    if (ra_asa_passed(asa->cost_repeats + 1, options->maximum_cost_repeat)) {
        return ra_asa_exit_with(asa, RA_ASA_COST_REPEATING);
    }

    ra_asa_purpose next_purpose = asa->purpose;
    asa->purpose = RA_ASA_FOR_TANGENTS;
    if (options->reanneal_parameters) ra_asa_find_tangents(asa);
    if (options->curvature_0 == -1) ra_asa_find_curvature(asa);
    if (options->reanneal_parameters ||
        (options->reanneal_cost != 0 && options->reanneal_cost != 1)) {
        ra_asa_recall_temperatures(asa, asa->temperatures);
    }
    if (options->reanneal_parameters && ra_running(asa->run)) ra_asa_reanneal_parameters(asa);
    if (!ra_asa_reanneal_cost(asa)) return false;
    asa->purpose = next_purpose;
    return true;
}

void ra_asa_find_exit_derivatives(ra_asa *asa) {
    if (asa->options->curvature_0 < 1) asa->purpose = RA_ASA_FOR_EXIT;
    ra_asa_find_tangents(asa);
    if (asa->options->curvature_0 < 1) ra_asa_find_curvature(asa);
}

/* ---- One step -------------------------------------------------------------------------------- */

/* Sets the temperatures of the next state. False if one is below small_float. */
static bool cool_parameters(ra_asa *asa) {
    if (asa->plan.next >= asa->plan.size) ra_asa_renew_plan(asa);
    return asa->plan.warm;
}

static bool test_candidate(ra_asa *asa) {
    double probability = ra_asa_acceptance_probability(asa);
    bool accepted = ra_asa_chances(asa, probability);
    if (asa->options->asa_sample) ra_asa_weigh_candidate(asa, accepted, probability);
    if (accepted) ra_asa_move_to_candidate(asa);
    if (asa->options->asa_sample) ra_asa_record_sample(asa);
    return accepted;
}

/* False when the run is over. */
static bool step(ra_asa *asa) {
    if (!ra_asa_test_limits(asa) ||
        !ra_asa_test_temperatures(asa, cool_parameters(asa), ra_asa_cool_cost(asa))) {
        return false;
    }
    if (!ra_asa_draw_candidate(asa)) return false;
    ra_asa_count_state(asa, ra_asa_is_sequential(asa));
    bool accepted = test_candidate(asa), test_is_due = ra_asa_test_is_due(asa, accepted);
    asa->purpose = RA_ASA_FOR_CANDIDATE;
    if (ra_better(asa->y_value, asa->best_value)) ra_asa_count_as_best(asa, accepted);
    return !test_is_due || ra_asa_periodic_test(asa);
}

/* ---- The method ------------------------------------------------------------------------------ */

static bool check(ra_run *run) {
    const ra_asa_options *options = run->options;
    if (!ra_asa_check_options(run, options)) return false;
    if (options->user_tangents && !run->has_gradient) {
        return ra_refuse(run,
                         "option 'user_tangents' is true, but there is no gradient; give jac.");
    }
    if (options->curvature_0 < 1 && run->box.full_n > MAX_CURVATURE_VARIABLES) {
        return ra_refuse(run, "option 'curvature_0' is %d with over %d variables; give 1.",
                         (int)options->curvature_0, MAX_CURVATURE_VARIABLES);
    }
    return true;
}

static void search(ra_run *run) {
    ra_asa asa;
    double *start = ra_arena_copy(&run->arena, run->start, run->box.n, sizeof *start);
    if (!ra_asa_init(&asa, run, run->options, NULL)) return;
    ra_value start_value = run->start_value;
    if (seeks_feasible_start(&asa) && !start_value.feasible) {
        ra_local *local = ra_local_new(run);
        if (local) ra_find_feasible(local, start, &start_value);
    }
    run->reporter = ra_asa_report;
    run->reporter_state = &asa;
    ra_asa_start_schedules(&asa);
    ra_asa_restart_plan(&asa);
    bool going = ra_asa_begin(&asa, start, start_value);
    while (going && ra_running(run)) going = step(&asa);
    if (ra_asa_ended_in_order(&asa)) ra_asa_find_exit_derivatives(&asa);
    ra_asa_report_exit(&asa);
    run->reporter_state = NULL;
}

const ra_method ra_asa_method = {
    .name = "asa",
    .summary = "Adaptive Simulated Annealing (Ingber)",
    .options = ra_asa_option_table,
    .options_size = sizeof(ra_asa_options),
    .check = check,
    .search = search,
};
