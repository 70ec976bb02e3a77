/* One descent of CMA-ES (Hansen 2016): the box, the ranking and the tests that end it.
 *
 * - The distribution lives in an unbounded space, which is folded into the box.
 * - Points are ranked by ra_better, so constraints need no penalty.
 * - An integer variable keeps a least deviation, or it would freeze early (Marty, Hansen, Auger,
 *   Semet and Heron 2024).
 * - A choice is not taken from the distribution, but inherited from the last generation.
 * - The usual population is rounded to an even number, and no deviation may pass WIDEST. */
#include "random_search/cmaes/cmaes.h"

#include "core/ranking.h"
#include "random_search/population.h"

enum { MAX_POPULATION = 4096, MAX_POPULATION_NUMBERS = 1 << 20 };

/* Shares of a range. */
#define BEND 0.05
#define NARROWEST 1e-15
#define WIDEST 0.4

#define PLATEAU_FACTOR 1.5

/* With no valid point after so many, each further generation is centred anywhere. */
enum { BLIND_GENERATIONS = 5 };

/* Costs that differ by this share are equal but for rounding. */
#define LEVEL 1e-13

/* A descent gives way to a rival that leads by this many times its recent gain. */
#define HOPELESS_LEAD 3

size_t ra_cmaes_usual_population(size_t n) { return 4 + 2 * (size_t)(1.5 * log((double)n) + 0.5); }

size_t ra_cmaes_largest_population(size_t n) {
    size_t affordable = ra_min_size(MAX_POPULATION, MAX_POPULATION_NUMBERS / n / 2 * 2);
    return ra_max_size(affordable, ra_cmaes_usual_population(n));
}

/* ---- The box --------------------------------------------------------------------------------- */

/* Maps the line onto [0, 1]. The middle is left alone, and each end is a parabola that turns back
 * at the bound, so that a minimum on a bound is a smooth one like any other. */
static double fold(double t) {
    if (t >= BEND && t <= 1 - BEND) return t;
    const double period = 2 + 4 * BEND;
    t = fabs(t + BEND - period * floor((t + BEND) / period + 0.5)) - BEND;
    if (t < BEND) return ra_square(t + BEND) / (4 * BEND);
    return t > 1 - BEND ? 1 - ra_square(1 + BEND - t) / (4 * BEND) : t;
}

static double unfold(double unit) {
    if (unit < BEND) return sqrt(4 * BEND * unit) - BEND;
    return unit > 1 - BEND ? 1 + BEND - sqrt(4 * BEND * (1 - unit)) : unit;
}

static void keep_integers_moving(ra_cmaes *cmaes) {
    const ra_box *box = cmaes->box;
    double least = ra_min(0.2, cmaes->model.mu_eff / (double)box->n);
    for (size_t i = 0; i < box->n; i++) {
        if (box->integer[i] && !box->choice[i])
            ra_cmaes_model_keep_wide(&cmaes->model, i, least / (box->range[i] + 1));
    }
}

/* ---- Choices --------------------------------------------------------------------------------- */

/* The start is the best donor, and the others are anywhere. */
static void draw_donors(ra_cmaes *cmaes) {
    ra_run *run = cmaes->run;
    size_t n = run->box.n, count = cmaes->model.parents;
    cmaes->donors = ra_arena_resize(&run->arena, cmaes->donors, count * n, sizeof(double));
    if (run->arena.failed) return;
    ra_copy(n, cmaes->start, cmaes->donors);
    for (size_t k = 1; k < count; k++)
        ra_box_sample(&run->box, &run->random, cmaes->donors + k * n);
}

static void inherit_choices(ra_cmaes *cmaes, double *x) {
    ra_run *run = cmaes->run;
    for (size_t i = 0; i < run->box.n; i++) {
        if (!run->box.choice[i]) continue;
        x[i] = cmaes->donors[ra_good_rank(&run->random, cmaes->model.parents) * run->box.n + i];
        if (ra_choice_mutates(run)) x[i] = ra_box_other(&run->box, i, x[i], &run->random);
    }
}

static void keep_donors(ra_cmaes *cmaes) {
    size_t n = cmaes->model.n;
    for (size_t k = 0; k < cmaes->model.parents; k++) {
        ra_copy(n, cmaes->points + cmaes->order[k] * n, cmaes->donors + k * n);
    }
}

/* ---- Beginning ------------------------------------------------------------------------------- */

void ra_cmaes_init(ra_cmaes *cmaes, ra_run *run, bool diagonal) {
    *cmaes = (ra_cmaes){.run = run,
                        .box = &run->box,
                        .start = RA_NEW(&run->arena, double, run->box.n),
                        .best = RA_NEW(&run->arena, double, run->box.n)};
    ra_cmaes_model_init(&cmaes->model, run->box.n, diagonal, run->isa, &run->arena);
}

static void centre_on(ra_cmaes *cmaes, const double *x) {
    double *mean = cmaes->model.mean;
    ra_box_to_unit(cmaes->box, x, mean);
    for (size_t i = 0; i < cmaes->model.n; i++) mean[i] = unfold(mean[i]);
}

void ra_cmaes_begin(ra_cmaes *cmaes, const double *x, ra_value value, double step,
                    size_t population) {
    const ra_box *box = cmaes->box;
    ra_arena *arena = &cmaes->run->arena;
    population = ra_in_whole_batches(cmaes->run, population);
    cmaes->points = ra_arena_resize(arena, cmaes->points, population * box->n, sizeof(double));
    cmaes->values = ra_arena_resize(arena, cmaes->values, population, sizeof(ra_value));
    cmaes->order = ra_arena_resize(arena, cmaes->order, population, sizeof(size_t));
    if (!ra_cmaes_model_reset(&cmaes->model, population, step, arena)) return;

    centre_on(cmaes, x);
    cmaes->start_value = value;
    ra_copy(box->n, x, cmaes->start);
    ra_copy(box->n, x, cmaes->best);
    cmaes->best_value = cmaes->best_median = RA_INVALID;
    cmaes->last_progress = 0;
    if (box->choice_count) draw_donors(cmaes);
}

/* ---- Ending ---------------------------------------------------------------------------------- */

double ra_cmaes_width(const ra_cmaes *cmaes) {
    const ra_cmaes_model *model = &cmaes->model;
    const ra_box *box = cmaes->box;
    double width = 0;
    for (size_t i = 0; i < model->n; i++) {
        if (box->choice[i] && box->choice_count < box->n) continue;
        width = ra_max(width, ra_cmaes_model_deviation(model, i) / model->stretch[i]);
    }
    return width;
}

/* What ranks a point among those of its kind. */
static double height(ra_value value) { return value.feasible ? value.cost : value.violation; }

static bool has_stagnated(const ra_cmaes *cmaes) {
    const ra_cmaes_model *model = &cmaes->model;
    double n = (double)model->n;
    double patience = 30 + 20 * n * sqrt(n) / (double)model->population;
    return (double)(model->generation - cmaes->last_progress) > patience;
}

/* Judges by the fall from the median point of some generations ago to the best point. */
static bool gains_too_little(const ra_cmaes *cmaes, ra_value rival) {
    const ra_cmaes_model *model = &cmaes->model;
    size_t span = ra_min_size(5 + 20 * model->n / model->population, RA_CMAES_MEMORY - 1);
    if (model->generation <= span) return false;
    ra_value then = ra_cmaes_median(cmaes, span);
    ra_value best = cmaes->best_value;
    if (then.feasible != best.feasible) return false;
    double gain = height(then) - height(best);
    if (gain <= LEVEL * fabs(height(best))) return true;
    return best.feasible && rival.feasible && best.cost - rival.cost > HOPELESS_LEAD * gain;
}

/* ---- A generation ---------------------------------------------------------------------------- */

static void evaluate_generation(ra_cmaes *cmaes) {
    ra_run *run = cmaes->run;
    size_t n = run->box.n, population = cmaes->model.population;
    if (run->box.integer_count) keep_integers_moving(cmaes);
    ra_cmaes_model_sample(&cmaes->model, &run->random, cmaes->points);
    for (double *x = cmaes->points; x < cmaes->points + population * n; x += n) {
        for (size_t i = 0; i < n; i++) x[i] = fold(x[i]);
        ra_box_from_unit(cmaes->box, x, x);
        if (run->box.choice_count) inherit_choices(cmaes, x);
    }
    ra_evaluate_batch(run, population, cmaes->points, cmaes->values, NULL);
    ra_rank(population, cmaes->values, cmaes->order);
    if (run->box.choice_count) keep_donors(cmaes);
}

static void keep_records(ra_cmaes *cmaes) {
    const ra_cmaes_model *model = &cmaes->model;
    size_t first = cmaes->order[0];
    if (ra_better(cmaes->values[first], cmaes->best_value)) {
        cmaes->best_value = cmaes->values[first];
        ra_copy(model->n, cmaes->points + first * model->n, cmaes->best);
        cmaes->last_progress = model->generation;
    }
    ra_value median = cmaes->values[cmaes->order[model->parents]];
    cmaes->medians[model->generation % RA_CMAES_MEMORY] = median;
    if (ra_better(median, cmaes->best_median)) {
        cmaes->best_median = median;
        cmaes->last_progress = model->generation;
    }
}

/* Whether so many points tie for the first place that their ranks teach nothing. */
static bool is_on_plateau(const ra_cmaes *cmaes) {
    ra_value first = cmaes->values[cmaes->order[0]];
    size_t tied = 7 * cmaes->model.population / 10;
    return !ra_better(first, cmaes->values[cmaes->order[tied]]);
}

/* A plateau above a known point has been reached by too long a step; any other calls for longer. */
static void leave_plateau(ra_cmaes *cmaes) {
    bool has_gained = ra_better(cmaes->best_value, cmaes->start_value);
    ra_value level = cmaes->values[cmaes->order[0]];
    if (ra_better(has_gained ? cmaes->best_value : cmaes->start_value, level)) {
        centre_on(cmaes, has_gained ? cmaes->best : cmaes->start);
        cmaes->model.sigma /= PLATEAU_FACTOR;
    } else if (ra_valid(level)) {
        cmaes->model.sigma *= PLATEAU_FACTOR;
    } else if (cmaes->model.generation >= BLIND_GENERATIONS) {
        ra_box_sample(cmaes->box, &cmaes->run->random, cmaes->start);
        centre_on(cmaes, cmaes->start);
    }
}

bool ra_cmaes_step(ra_cmaes *cmaes, ra_value rival) {
    if (!ra_running(cmaes->run)) return false;
    evaluate_generation(cmaes);
    bool regular = ra_cmaes_model_update(&cmaes->model, cmaes->order);
    keep_records(cmaes);

    if (is_on_plateau(cmaes)) leave_plateau(cmaes);
    /* Any wider, the folds would hide the cost's trend and leave sigma to drift. */
    double width = ra_cmaes_width(cmaes);
    if (width > WIDEST) cmaes->model.sigma *= WIDEST / width;

    return regular && width > NARROWEST && !has_stagnated(cmaes) && !gains_too_little(cmaes, rival);
}
