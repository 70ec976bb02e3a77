/* Multi-level, multi-point simulated annealing (Lamberti and Pappalettere 2007). This file has
 * steps 1, 2 and 9 to 11; global.c has steps 3 to 6, local.c step 7, and recover.c step 8.
 *
 * No literal reading of step 7 comes near the paper's results, so it has two readings of ours:
 * - sweeps.c, the default, slides along tight constraints by means of tableau.c. That makes it a
 *   sequential linear programme, which the paper does not have.
 * - passes.c is annealing alone, and is chosen by `sweeps` = 0.
 *
 * Other departures (the head of each step's file has its own in full):
 * - Steps are shares of each range, and the temperature is T / T0, so T0 itself drops out.
 * - The pool is a sample of the 2^N - 1 directions, cut short by the linearised constraints.
 * - Eqs. 7, 8 and 13 have their signs mended, and Eq. 22 compares with a random number alone.
 * - Step 7 follows every global step but one that ran its full length and ended in 6-A. An
 *   infeasible outcome is corrected at once.
 * - Step 7 is also one of each cycle's last two steps, since global steps can zigzag.
 * - The current design is kept apart from the best record, which uphill moves would overwrite.
 *   After each cycle a Metropolis test may send the design back to the record.
 * - Every loop is capped, and step 8 starts afresh when it stalls.
 * - Eq. 27 has a floor, since its running mean speeds up the cooling. Cooling begins at the first
 *   feasible design.
 * - Equalities and discrete variables are allowed. Each equality is solved for one variable of the
 *   linear model. An integer's slopes come from a neighbouring value. A choice has none, and
 *   changes by single moves. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

enum { MAX_DEFAULT_POOL = 16, CALM_CYCLES = 3 };

/* Of the model and the pool together: 256 MB. */
#define MAX_NUMBERS 0x1p25

/* Multiplications in a full set of exchanges: some seconds, during which no limit is watched. */
#define MAX_WORK 0x1p33

static const ra_option options[] = {
    RA_INTEGER(ra_mpisa_options, pool_size, RA_UNSET, 1, 4096,
               "Descent directions in a global step; 1 gives ISA. Unset: n + 1, at most 16",
               .tuning_range = {1, 32}),
    RA_INTEGER(ra_mpisa_options, max_cycles, 100, 1, 1e9, "Limit on cooling cycles: K_LIM"),
    RA_INTEGER(ra_mpisa_options, steps_per_cycle, 5, 1, 1e6,
               "Global, local and recovery steps in a cooling cycle: I_LIM",
               .tuning_range = {2, 20}),
    RA_INTEGER(ra_mpisa_options, sweeps, 24, 0, 1e4,
               "Sweeps along the linearised constraints in a local step; 0 gives plain annealing",
               .tuning_range = {6, 100}),
    RA_INTEGER(ra_mpisa_options, passes, 1000, 1, 1e6,
               "With sweeps = 0: passes over the variables on one linearisation"),
    RA_REAL(ra_mpisa_options, min_cooling_ratio, 0.7, RA_ABOVE_0, RA_BELOW_1,
            "Floor of the factor by which a cycle lowers the temperature",
            .tuning_range = {0.5, 0.95}),
    RA_REAL(ra_mpisa_options, stop_tol, 1e-5, 0, 1,
            "Change in cost and design over a cycle, below which three in a row end the search"),
    {0},
};

static size_t pool_size(const ra_run *run) {
    const ra_mpisa_options *settings = run->options;
    if (settings->pool_size != RA_UNSET_INTEGER) return (size_t)settings->pool_size;
    return run->box.n == 1 ? 1 : ra_min_size(run->box.n + 1, MAX_DEFAULT_POOL);
}

static bool check(ra_run *run) {
    double n = (double)run->box.n, rows = (double)(run->m + 2 * run->equalities);
    if (n * (2 * rows + (double)pool_size(run)) <= MAX_NUMBERS &&
        ra_min(n, rows) * n * rows <= MAX_WORK) {
        return true;
    }
    return ra_refuse(run,
                     "%zu variables, %zu constraints and a pool of %zu are too many for the linear "
                     "model of method 'mpisa'. Use 'asa', which holds no slopes.",
                     run->box.n, run->m, pool_size(run));
}

static void allocate(ra_mpisa *mpisa) {
    ra_run *run = mpisa->run;
    ra_arena *arena = &run->arena;
    size_t n = run->box.n;
    ra_model_init(&mpisa->model, run);
    mpisa->tableau = ra_tableau_new(&mpisa->model);
    mpisa->reach = RA_NEW(arena, double, n);
    ra_mpisa_init_sweeps(mpisa);
    mpisa->current = ra_design_new(run);
    mpisa->trial = ra_design_new(run);
    mpisa->spare = ra_design_new(run);
    mpisa->batch = RA_NEW(arena, double, ra_min_size(n, RA_MPISA_BATCH) * n);

    double **by_variable[] = {&mpisa->step, &mpisa->direction, &mpisa->correction, &mpisa->metric,
                              &mpisa->origin};
    double **by_row[] = {&mpisa->residuals, &mpisa->change, &mpisa->weights, &mpisa->lengths};
    for (size_t k = 0; k < RA_COUNT(by_variable); k++)
        *by_variable[k] = RA_NEW(arena, double, n);
    for (size_t k = 0; k < RA_COUNT(by_row); k++)
        *by_row[k] = RA_NEW(arena, double, mpisa->model.rows);

    mpisa->pool = RA_NEW(arena, ra_mpisa_direction, mpisa->pool_size);
    double *steps = RA_NEW(arena, double, mpisa->pool_size * n);
    for (size_t q = 0; !arena->failed && q < mpisa->pool_size; q++)
        mpisa->pool[q].step = steps + q * n;
}

/* The evaluator keeps no constraint values, so with constraints this takes an evaluation. */
static void move_to(ra_mpisa *mpisa, const double *x, ra_value value) {
    ra_copy(mpisa->run->box.n, x, mpisa->trial.x);
    mpisa->trial.value = value;
    if (mpisa->run->m) ra_mpisa_evaluate(mpisa, &mpisa->trial);
    ra_mpisa_accept(mpisa);
}

/* Once plain passes have begun, they lead the search to its end, feasible or not. */
static bool is_in_passes(const ra_mpisa *mpisa) {
    return !mpisa->options->sweeps && mpisa->local_steps > 0;
}

static bool has_no_room(const ra_mpisa *mpisa) {
    return is_in_passes(mpisa) && mpisa->move_limit <= mpisa->options->stop_tol;
}

/* Steps 2 to 8, I_LIM times. One of the last two is local, since global steps can zigzag. */
static void anneal(ra_mpisa *mpisa) {
    bool global_is_due = true;
    for (int64_t left = mpisa->options->steps_per_cycle; left > 0 && ra_running(mpisa->run);
         left--) {
        if (!mpisa->linearised && ra_valid(mpisa->current.value)) {
            ra_model_linearise(&mpisa->model, &mpisa->current);
            mpisa->linearised = true;
        }
        if (is_in_passes(mpisa)) {
            ra_mpisa_anneal_locally(mpisa);
            continue;
        }
        if (!mpisa->current.value.feasible) {
            ra_mpisa_recover(mpisa);
            continue;
        }
        if (isnan(mpisa->first_cost)) mpisa->first_cost = mpisa->current.value.cost;
        if (global_is_due) {
            global_is_due = ra_mpisa_anneal_globally(mpisa) && left > 2;
            if (!mpisa->linearised) continue;
        }
        ra_mpisa_anneal_locally(mpisa);
        global_is_due = true;
    }
}

/* A walk that has strayed further above the best record than the temperature allows goes back. */
static void recall_best(ra_mpisa *mpisa) {
    ra_value best = ra_best(mpisa->run, mpisa->step);
    if (!best.feasible || !ra_better(best, mpisa->current.value)) return;
    if (!ra_mpisa_metropolis(mpisa, ra_rise(best, mpisa->current.value))) {
        move_to(mpisa, mpisa->step, best);
    }
}

/* Step 9: one cycle's terms of Eq. 26. A cost that tends to 0 is weighed against the first. */
static bool is_calm(const ra_mpisa *mpisa, const double *x_before, double cost_before) {
    const ra_box *box = &mpisa->run->box;
    const ra_design *now = &mpisa->current;
    double tolerance = mpisa->options->stop_tol, squares = 0;
    for (size_t j = 0; j < box->n; j++)
        squares += ra_square((now->x[j] - x_before[j]) / box->range[j]);
    double size = ra_max(tolerance * fabs(mpisa->first_cost), fabs(now->value.cost));
    return fabs(now->value.cost - cost_before) <= tolerance * size &&
           sqrt(squares / (double)box->n) <= tolerance;
}

/* The factors beta so far, beta_0 = 1 included. */
typedef struct cooling {
    double sum, count;
} cooling;

/* Step 10: Eq. 27. */
static void cool(ra_mpisa *mpisa, cooling *factors, double cost_before) {
    double rejected = (double)mpisa->rejections / (double)ra_max_size(mpisa->trials, 1);
    double gain = ra_clamp((cost_before - mpisa->current.value.cost) / fabs(cost_before), 0, 1);
    double beta = factors->sum / factors->count * ra_max(0.95 / (1 + rejected), gain);
    beta = ra_max(beta, mpisa->options->min_cooling_ratio);
    *factors = (cooling){factors->sum + beta, factors->count + 1};
    mpisa->temperature *= beta;
    mpisa->trials = mpisa->rejections = 0;
}

/* Step 11. */
static void report(void *state) {
    const ra_mpisa *mpisa = state;
    ra_report_number(mpisa->run, "temperature", mpisa->temperature);
    ra_report_count(mpisa->run, "global_steps", mpisa->global_steps);
    ra_report_count(mpisa->run, "local_steps", mpisa->local_steps);
    ra_report_count(mpisa->run, "recovery_steps", mpisa->recovery_steps);
}

/* Cooling, and the count of cycles, begin at the first feasible design. */
static void run_cycles(ra_mpisa *mpisa, double *x_before) {
    ra_run *run = mpisa->run;
    cooling factors = {1, 1};
    int64_t cycles = 0, fruitless = 0, calm = 0, limit = mpisa->options->max_cycles;
    while (ra_running(run) && calm < CALM_CYCLES && cycles < limit) {
        ra_value before = mpisa->current.value;
        ra_copy(run->box.n, mpisa->current.x, x_before);
        anneal(mpisa);
        if (!is_in_passes(mpisa)) recall_best(mpisa);
        ra_count_iteration(run);
        if (has_no_room(mpisa)) {
            ra_finish(run, RA_CONVERGED, "The move limit fell to stop_tol.");
            return;
        }
        if (mpisa->current.value.feasible || is_in_passes(mpisa)) {
            calm = before.feasible && is_calm(mpisa, x_before, before.cost) ? calm + 1 : 0;
            cool(mpisa, &factors, before.cost);
            cycles++;
        } else if (++fruitless >= limit && !run->has_user_limit) {
            ra_finish(run, RA_STALLED, "No feasible design was found in max_cycles cycles.");
            return;
        }
    }
    if (calm == CALM_CYCLES) {
        ra_finish(run, RA_CONVERGED, "The design stood still for three cooling cycles.");
    } else {
        ra_finish(run, RA_MAX_EVALS, "The limit of max_cycles cooling cycles was reached.");
    }
}

static void search(ra_run *run) {
    /* Step 1. */
    ra_mpisa mpisa = {.run = run,
                      .options = run->options,
                      .temperature = 1,
                      .first_cost = NAN,
                      .pool_size = pool_size(run),
                      .mark_violation = INFINITY};
    allocate(&mpisa);
    double *x_before = RA_NEW(&run->arena, double, run->box.n);
    if (!ra_running(run)) return;
    run->reporter = report;
    run->reporter_state = &mpisa;
    move_to(&mpisa, run->start, run->start_value);

    run_cycles(&mpisa, x_before);
    report(&mpisa);
    run->reporter = NULL;
    run->reporter_state = NULL;
}

const ra_method ra_mpisa_method = {
    .name = "mpisa",
    .summary = "Annealing along gradients and on linearised constraints, made for structures",
    .options = options,
    .options_size = sizeof(ra_mpisa_options),
    .check = check,
    .search = search,
};
