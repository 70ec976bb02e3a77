/* Step 7 of MPISA with `sweeps` = 0: plain annealing of the linear model. Each pass offers every
 * variable a move within the linearised constraints, and only the last design is analysed.
 *
 * Steps 3 to 6 run until they are first blocked, and this makes every step from then on. The
 * linearised constraints and Eq. 21 are the paper's. The details that decide the results are ours:
 * - A move is a uniform draw in the variable's interval, in place of Eq. 17, and is made at once.
 * - Rises are the linear model's, and their mean starts afresh at each linearisation.
 * - The passes are repeated on one linearisation, while the temperature falls.
 * - A move limit falls from step to step, in place of Eq. 27.
 * - Step 8 uses the slopes in hand, and the search goes on whether or not it succeeds. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

/* The move limit falls from the first to the last in so many steps, and then dies away. A step
 * that gains this share of what its reach allows is not counted: the optimum is still far off. */
#define FIRST_MOVE_LIMIT 0.6
#define LAST_MOVE_LIMIT 0.02
#define FALLING_STEPS 60
#define DYING_RATIO 0.25
#define AMPLE_GAIN 0.3

#define SHARE_OF_RANGE 0.125 /* which stands for the size of a variable such as a coordinate */

/* Temperatures over the mean rise in cost. */
#define FIRST_HEAT 10.0
#define LAST_HEAT 0.03

/* Multiplications on one linearisation: some seconds, during which no limit is watched. */
#define MOST_WORK 0x1p32

/* Bounds of one sign and a decade or more apart mark a size, such as an area. */
static bool is_size(const ra_box *box, size_t j) {
    double ratio = box->upper[j] / box->lower[j];
    return ratio > 0 && isfinite(ratio) && (ratio >= 10 || ratio <= 0.1);
}

static void set_reach(ra_mpisa *mpisa) {
    const ra_box *box = &mpisa->run->box;
    double limit = mpisa->move_limit;
    for (size_t j = 0; j < box->n; j++) {
        mpisa->reach[j] = limit * (is_size(box, j) ? ra_mpisa_size(mpisa, j) : SHARE_OF_RANGE);
    }
}

/* The fall in cost if no constraint stood in the way. */
static double free_gain(const ra_linear_model *model) {
    double gain = 0;
    for (size_t j = 0; j < model->run->box.n; j++) {
        gain -= ra_min(model->cost[j] * model->low[j], model->cost[j] * model->high[j]);
    }
    return gain * ra_model_cost_scale(model);
}

static void narrow(ra_mpisa *mpisa) {
    double ratio = pow(LAST_MOVE_LIMIT / FIRST_MOVE_LIMIT, 1.0 / FALLING_STEPS);
    mpisa->move_limit *= mpisa->move_limit > LAST_MOVE_LIMIT ? ratio : DYING_RATIO;
}

/* The rises in cost that have been offered on this linearisation. */
typedef struct rises {
    double sum, count;
} rises;

/* Eqs. 21 and 22. */
static bool is_accepted(ra_random *random, rises *seen, double rise, double heat) {
    if (rise <= 0) return true;
    *seen = (rises){seen->sum + rise, seen->count + 1};
    return ra_uniform(random) < exp(-rise * seen->count / (seen->sum * heat));
}

/* mpisa->step is where the walk stands, and mpisa->residuals has the rows' values there. */
static void pass(ra_mpisa *mpisa, rises *seen, double heat) {
    const ra_linear_model *model = &mpisa->model;
    ra_run *run = mpisa->run;
    for (size_t j = 0; j < run->box.n; j++) {
        if (model->low[j] == model->high[j]) continue;
        const double *column = ra_model_column(model, j);
        ra_span limits = {model->low[j] - mpisa->step[j], model->high[j] - mpisa->step[j]};
        ra_span room = ra_model_harmless_span(model, mpisa->residuals, column, limits); /* Fig. 6 */
        double move = room.near + ra_uniform(&run->random) * (room.far - room.near);
        if (run->box.integer[j]) move = ra_whole_move(move, room, run->box.range[j]);
        if (!is_accepted(&run->random, seen, model->cost[j] * move, heat)) continue;
        mpisa->step[j] += move;
        ra_add_scaled(model->count, move, column, mpisa->residuals);
    }
}

void ra_mpisa_make_passes(ra_mpisa *mpisa) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n;
    if (mpisa->local_steps == 0) mpisa->move_limit = FIRST_MOVE_LIMIT;
    set_reach(mpisa);
    ra_mpisa_plan(mpisa, &mpisa->current, mpisa->reach);
    ra_copy(n, mpisa->correction, mpisa->step);
    ra_model_change(model, mpisa->step, mpisa->residuals);
    ra_add_scaled(model->count, 1, model->values, mpisa->residuals);

    double affordable = MOST_WORK / (double)(n * (model->count + 1));
    size_t count = (size_t)ra_min((double)mpisa->options->passes, affordable);
    rises seen = {0};
    for (size_t k = 1; k <= count; k++) {
        pass(mpisa, &seen, FIRST_HEAT * pow(LAST_HEAT / FIRST_HEAT, (double)k / (double)count));
    }
    double wanted = mpisa->current.value.cost - AMPLE_GAIN * free_gain(model);
    ra_mpisa_try(mpisa, mpisa->step);
    if (!(mpisa->trial.value.cost < wanted)) narrow(mpisa);
    if (ra_valid(mpisa->trial.value)) ra_mpisa_accept(mpisa);
}
