/* Controlled random search (Ali 1994, sections 4.2 to 4.4): the loop that crs1 to crs5 share. A
 * stored point is reflected through the centroid of n others, and replaces the worst if it can.
 *
 * Departures that options undo:
 * - From 8 variables on, a trial point outside the box is mirrored back in, not drawn again.
 * - From 32 variables on, a centroid serves several poles, so that a trial costs O(n).
 * - Except in 3 to 7 variables, a failed trial is followed by a mutation of the best point
 *   (Kaelo and Ali 2006). In fewer, reflections fill the population with copies; in more, they
 *   barely contract it.
 * - The stopping rule is free of the cost's units.
 * - Hammersley points are scrambled, since the plain set is the same for every seed and poor in
 *   many variables. Beta samples are spread more widely, so that fewer populations collapse early.
 * Others:
 * - Redraws are limited, and the last is mirrored in.
 * - Given points are offered to the first population, and one with no valid point is drawn again.
 * - A trial point inherits its choices from a stored one.
 * - Infeasible points are ranked by violation rather than discarded, and if a new population has
 *   no feasible point, a local search makes its best one feasible.
 * - A long run of failures ends the round, as a population has only so many reflections. */
#include "random_search/crs/crs.h"

#include "core/rounds.h"
#include "numerics/low_discrepancy.h"
#include "random_search/population.h"

enum { FIRST_POINTS_AT_ONCE = 64, FAILURES_PER_POINT = 20 };

/* ---- Setting up ------------------------------------------------------------------------------ */

static bool init(ra_crs *crs, ra_run *run) {
    ra_crs_options options = ra_crs_resolve_options(run);
    ra_arena *arena = &run->arena;
    size_t n = run->box.n, width = RA_PADDED(n), size = (size_t)options.population;
    size_t batch = (size_t)options.batch,
           room = ra_max_size(batch, ra_in_whole_batches(run, FIRST_POINTS_AT_ONCE));
    *crs = (ra_crs){
        .run = run,
        .options = options,
        .population = ra_crs_population_new(run, size),
        .local = run->m || options.descent_iterations ? ra_local_new(run) : NULL,
        .simplex = RA_NEW(arena, uint32_t, size),
        .centroid = RA_NEW(arena, double, width),
        .batch = batch,
        .room = room,
        .trials = RA_NEW(arena, double, room * width),
        .secondaries = RA_NEW(arena, double, batch * width),
        .x = RA_NEW(arena, double, room * n),
        .values = RA_NEW(arena, ra_value, room),
    };
    return ra_running(run);
}

static void evaluate(ra_crs *crs, size_t count, const double *rows) {
    ra_run *run = crs->run;
    for (size_t k = 0; k < count; k++) {
        ra_box_from_unit(&run->box, rows + k * crs->population.width, crs->x + k * run->box.n);
    }
    if (count == 1) {
        crs->values[0] = ra_evaluate(run, crs->x, NULL);
    } else {
        ra_evaluate_batch(run, count, crs->x, crs->values, NULL);
    }
}

static void inherit_choices(ra_crs *crs, double *row) {
    ra_run *run = crs->run;
    for (size_t i = 0; i < run->box.n; i++) {
        if (!run->box.choice[i]) continue;
        size_t donor = ra_good_rank(&run->random, crs->population.size);
        row[i] = ra_choice_mutates(run) ? ra_uniform(&run->random)
                                        : ra_crs_row(&crs->population, donor)[i];
    }
}

void ra_crs_evaluate(ra_crs *crs, size_t count, double *rows) {
    for (size_t k = 0; crs->run->box.choice_count && k < count; k++) {
        inherit_choices(crs, rows + k * crs->population.width);
    }
    evaluate(crs, count, rows);
}

static void fill_population(ra_crs *crs) {
    ra_run *run = crs->run;
    ra_crs_population *population = &crs->population;
    size_t n = run->box.n, width = population->width, size = population->capacity;
    size_t mark = ra_arena_mark(&run->arena);
    int sampling = crs->options.sampling;
    ra_random *scrambler = sampling == RA_CRS_SCRAMBLED ? &run->random : NULL;
    ra_halton *halton =
        sampling == RA_CRS_UNIFORM ? NULL : ra_halton_new(n, scrambler, &run->arena);

    population->size = 0;
    while (population->size < size && ra_running(run)) {
        size_t count = ra_min_size(crs->room, size - population->size);
        for (size_t k = 0; k < count; k++) {
            if (halton) {
                ra_hammersley_point(halton, population->size + k, size, crs->trials + k * width);
            } else {
                ra_uniforms(&run->random, n, crs->trials + k * width);
            }
        }
        evaluate(crs, count, crs->trials);
        for (size_t k = 0; k < count; k++) {
            ra_crs_offer(population, crs->trials + k * width, crs->values[k]);
        }
    }
    ra_arena_release(&run->arena, mark);
    /* The plain set would be the same next time. */
    if (sampling == RA_CRS_HAMMERSLEY) crs->options.sampling = RA_CRS_SCRAMBLED;
}

static void offer_founders(ra_crs *crs) {
    size_t count = ra_founder_count(crs->run, crs->population.capacity);
    for (size_t k = 0; k < count; k++) {
        ra_value value = ra_founder(crs->run, k, count, crs->x);
        ra_box_to_unit(&crs->run->box, crs->x, crs->trials);
        ra_crs_offer(&crs->population, crs->trials, value);
    }
}

/* Step 1. Reflections of invalid points alone would search only a part of the box. */
static void begin_round(ra_crs *crs, bool first) {
    fill_population(crs);
    if (first) offer_founders(crs);
    while (ra_running(crs->run) && !ra_valid(ra_crs_value(&crs->population, 0))) {
        fill_population(crs);
    }
    if (crs->run->m) ra_crs_make_best_feasible(crs);
}

/* ---- Trial points ---------------------------------------------------------------------------- */

static const double *draw_pole(ra_crs *crs) {
    ra_crs_population *population = &crs->population;
    size_t n = population->n, poles = (size_t)crs->options.poles;
    if (crs->next_pole == poles) {
        ra_crs_draw(population, &crs->run->random, crs->options.include_best, n + poles,
                    crs->simplex);
        population->kernels->centroid(population->width, population->rows, n, crs->simplex,
                                      crs->centroid);
        crs->next_pole = 0;
    }
    return population->rows + crs->simplex[n + crs->next_pole++] * population->width;
}

/* Step 3: the primary point p = 2G - R, and for crs1 the secondary point q = (G + R) / 2. */
static void propose(ra_crs *crs, double *primary, double *secondary) {
    const ra_crs_kernels *kernels = crs->population.kernels;
    size_t width = crs->population.width;
    const double *pole;
    bool inside;
    int64_t redraws = crs->options.redraws;
    do {
        pole = draw_pole(crs);
        inside = kernels->reflect(width, crs->centroid, pole, 1, primary);
    } while (!inside && redraws-- > 0);
    if (!inside) kernels->fold(width, primary);
    if (crs->options.secondary == RA_CRS_CONTRACTION) {
        kernels->reflect(width, crs->centroid, pole, -0.5, secondary);
    }
}

/* Each coordinate of the best point steps away from the failed trial, by a random share of their
 * distance: the local mutation of Kaelo and Ali (2006). */
static void mutate_best(ra_crs *crs, const double *failed, double *mutant) {
    const ra_crs_population *population = &crs->population;
    const double *best = ra_crs_row(population, 0);
    ra_uniforms(&crs->run->random, population->n, mutant);
    for (size_t i = 0; i < population->n; i++) {
        mutant[i] = best[i] + mutant[i] * (best[i] - failed[i]);
    }
    population->kernels->fold(population->width, mutant);
}

/* Offers a trial point, and lowers `best_rank` to the rank that it takes. True if it is kept. */
static bool submit(ra_crs *crs, const double *trial, ra_value value, size_t *best_rank) {
    size_t rank = ra_crs_offer(&crs->population, trial, value);
    bool kept = rank < crs->population.size;
    *best_rank = ra_min_size(*best_rank, rank);
    crs->tried++;
    crs->succeeded += kept;
    crs->generated++;
    crs->accepted += kept;
    crs->failures_in_a_row = kept ? 0 : crs->failures_in_a_row + 1;
    return kept;
}

static bool wants_secondary(const ra_crs *crs) {
    return crs->options.secondary != RA_CRS_NO_SECONDARY &&
           (double)crs->succeeded < crs->options.secondary_below * (double)crs->tried;
}

/* A batch of primary points, then the secondary points of those that fail. Returns the best rank
 * that any took. */
static size_t try_batch(ra_crs *crs) {
    size_t width = crs->population.width, best_rank = crs->population.size, waiting = 0;
    for (size_t k = 0; k < crs->batch; k++) {
        propose(crs, crs->trials + k * width, crs->secondaries + k * width);
    }
    ra_crs_evaluate(crs, crs->batch, crs->trials);
    for (size_t k = 0; k < crs->batch; k++) {
        const double *trial = crs->trials + k * width;
        if (submit(crs, trial, crs->values[k], &best_rank) || !wants_secondary(crs)) continue;
        double *secondary = crs->secondaries + waiting * width;
        if (crs->options.secondary == RA_CRS_MUTATION) {
            mutate_best(crs, trial, secondary);
        } else if (waiting < k) {
            ra_copy(width, crs->secondaries + k * width, secondary);
        }
        waiting++;
    }
    if (waiting) ra_crs_evaluate(crs, waiting, crs->secondaries);
    for (size_t k = 0; k < waiting; k++) {
        submit(crs, crs->secondaries + k * width, crs->values[k], &best_rank);
    }
    return best_rank;
}

static bool happens(ra_crs *crs, double probability) {
    return probability > 0 && ra_uniform(&crs->run->random) < probability;
}

/* What crs3, crs4 and crs5 add to crs2, after a trial point has taken this rank. */
static void refine(ra_crs *crs, size_t rank) {
    const ra_crs_options *options = &crs->options;
    if (rank <= crs->population.n && happens(crs, options->loc_probability)) ra_crs_loc(crs);
    if (rank > 0) return;
    crs->new_bests++;
    if (options->beta_spread > 0) ra_crs_sample_around_best(crs);
    if (happens(crs, options->descent_probability)) {
        ra_crs_descend(crs, (size_t)options->descent_iterations);
    }
}

/* ---- Rounds ---------------------------------------------------------------------------------- */

/* Of the feasible points, or infinity. */
static double median_cost(const ra_crs_population *population) {
    size_t feasible = 0;
    while (feasible < population->size && ra_crs_value(population, feasible).feasible) feasible++;
    return feasible > 1 ? ra_crs_value(population, feasible / 2).cost : INFINITY;
}

bool ra_crs_is_flat(const ra_crs *crs, size_t count) {
    ra_value best = ra_crs_value(&crs->population, 0);
    ra_value worst = ra_crs_value(&crs->population, count - 1);
    if (!worst.feasible) return !ra_better(best, worst);
    /* The cost's size misleads if it has a large offset, and its fall if it began steeply. */
    double scale = ra_min(fabs(best.cost), crs->first_median - best.cost);
    return worst.cost - best.cost <=
           ra_max(crs->options.cost_tol, crs->options.relative_cost_tol * scale);
}

typedef enum ending { GOING_ON, FLAT, COLLAPSED, STUCK } ending;

/* Step 2. */
static ending find_ending(const ra_crs *crs) {
    if (ra_crs_is_flat(crs, crs->population.size)) return FLAT;
    if (ra_crs_is_within(&crs->population, crs->options.x_tol)) return COLLAPSED;
    return crs->failures_in_a_row >= FAILURES_PER_POINT * crs->population.size ? STUCK : GOING_ON;
}

/* Step 6 of crs5. Only a local search shows that the best point is a minimum, fit to be listed. */
static void conclude(ra_crs *crs) {
    if (crs->options.final_search && ra_crs_descend(crs, 0) != RA_LOCAL_CUT) {
        ra_report_minimum(crs->run, crs->x, ra_crs_value(&crs->population, 0));
    }
}

static ending evolve(ra_crs *crs) {
    ra_run *run = crs->run;
    crs->tried = crs->succeeded = crs->failures_in_a_row = crs->new_bests = 0;
    crs->next_pole = (size_t)crs->options.poles;
    crs->first_median = median_cost(&crs->population);
    while (ra_running(run)) {
        ending end = find_ending(crs);
        if (end != GOING_ON) {
            conclude(crs);
            return end;
        }
        refine(crs, try_batch(crs));
        ra_count_iteration(run);
    }
    return GOING_ON;
}

static void report(void *state) {
    const ra_crs *crs = state;
    const ra_crs_population *population = &crs->population;
    ra_report_count(crs->run, "generated", crs->generated);
    ra_report_count(crs->run, "accepted", crs->accepted);
    ra_report_number(crs->run, "worst_cost",
                     population->size ? ra_crs_value(population, population->size - 1).cost : NAN);
}

void ra_crs_search(ra_run *run) {
    ra_crs crs;
    if (!init(&crs, run)) return;
    run->reporter = report;
    run->reporter_state = &crs;
    ra_rounds rounds = ra_rounds_new(run, crs.options.patience);
    ending end;
    do {
        begin_round(&crs, rounds.done == 0);
        end = evolve(&crs);
    } while (ra_another_round(&rounds, run));

    report(&crs);
    run->reporter_state = NULL;
    if (end == STUCK) {
        ra_finish(run, RA_STALLED, "%zu trial points in a row were no better than the worst.",
                  crs.failures_in_a_row);
    } else {
        ra_finish(run, RA_CONVERGED, "%s",
                  end == FLAT ? "The cost is flat across the population."
                              : "The population has collapsed to a point.");
    }
}
