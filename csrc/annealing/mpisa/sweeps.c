/* The sweeps of MPISA's step 7: every variable is annealed in turn on one linearisation, many times
 * over, and only the outcome is analysed.
 *
 * These are our own. The paper spends N analyses to move one variable, along its axis.
 * - The value of a tight constraint takes a variable's place. Otherwise two nearly opposite limits,
 *   such as a thin bar's, leave no room.
 * - The knockdown of Eqs. 18 and 19 grows with the error. A sweep's reach instead follows the share
 *   of the promised gain that came true.
 * - After a successful sweep, the design coasts on along its latest move.
 * - An infeasible outcome goes through step 8 at once, on the slopes in hand, or is dropped. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

/* A heat is a temperature over the mean rise in cost across a variable's reach. */
#define MOST_HEAT 0.01
#define LEAST_HEAT 1e-9
#define HEAT_RATIO 30.0 /* of the first sweep to the last */

#define FIRST_KNOCKDOWN 0.1
#define LEAST_KNOCKDOWN 1e-12
#define MOST_KNOCKDOWN 0.5
#define LEAST_DAMPING 0.05

#define MOMENTUM 0.9
#define GAINS_AT_RISK 3.0 /* a coast may lose this many times the latest gain */

enum { MOST_TRIES = 3, SWEEPS_PER_EXCHANGE = 4 };

void ra_mpisa_init_sweeps(ra_mpisa *mpisa) {
    ra_arena *arena = &mpisa->run->arena;
    size_t n = mpisa->run->box.n;
    mpisa->sweeps = (ra_mpisa_sweeps){.heat = MOST_HEAT,
                                      .knockdown = FIRST_KNOCKDOWN,
                                      .damping = RA_NEW(arena, double, n),
                                      .last_step = RA_NEW(arena, double, n),
                                      .landing = RA_NEW(arena, double, n)};
    if (arena->failed) return;
    ra_fill(n, FIRST_KNOCKDOWN, mpisa->reach);
    ra_fill(n, 1, mpisa->sweeps.damping);
}

/* ---- Annealing the model --------------------------------------------------------------------- */

/* A move within `room`, with a density that falls as exp(-steepness * move). That is where endless
 * trials by Eqs. 17, 21 and 22 would lead, and it takes one draw. */
static double draw_move(ra_random *random, ra_span room, double steepness) {
    double width = room.far - room.near, depth = fabs(steepness) * width, u = ra_uniform(random);
    double uphill = width * (depth > 1e-6 ? -log1p(u * expm1(-depth)) / depth : u);
    return steepness > 0 ? room.near + uphill : room.far - uphill;
}

static void sweep_once(ra_mpisa *mpisa, double temperature) {
    const ra_box *box = &mpisa->run->box;
    for (size_t j = 0; j < box->n; j++) {
        ra_span room = ra_tableau_room(&mpisa->tableau, j);
        if (room.near == room.far) continue;
        double move = draw_move(&mpisa->run->random, room, mpisa->model.cost[j] / temperature);
        if (box->integer[j]) move = ra_whole_move(move, room, box->range[j]);
        ra_tableau_move(&mpisa->tableau, j, move);
    }
}

/* Sets mpisa->step to the mean of the later sweeps, in which a variable that matters little hardly
 * moves, and returns the fall in cost that it promises. */
static double anneal_model(ra_mpisa *mpisa) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n, count = (size_t)mpisa->options->sweeps, kept = count - count / 3;
    double *step = mpisa->step, *cost = mpisa->direction, *heat = &mpisa->sweeps.heat, span = 0;
    ra_fill(n, 0, step);
    ra_copy(n, model->cost, cost);
    for (size_t j = 0; j < n; j++) span += fabs(cost[j]) * (model->high[j] - model->low[j]);
    double coldest = *heat * span / (double)n;
    if (!(coldest > DBL_MIN)) return 0;

    ra_tableau_open(&mpisa->tableau, step);
    for (size_t done = 0; done < count; done++) {
        if (done % SWEEPS_PER_EXCHANGE == 0) ra_tableau_exchange(&mpisa->tableau);
        sweep_once(mpisa, coldest * pow(HEAT_RATIO, 1 - (double)(done + 1) / (double)count));
        if (done + kept >= count) ra_tableau_add_step(&mpisa->tableau, 1 / (double)kept, step);
    }
    /* Each variable idles about one temperature above its best, which must not swamp the gain. */
    double gain = -ra_dot(n, cost, step);
    *heat = ra_clamp(*heat * (gain > coldest * (double)n ? 1.5 : 0.25), LEAST_HEAT, MOST_HEAT);
    return gain * ra_model_cost_scale(model);
}

/* ---- How far the model holds ----------------------------------------------------------------- */

static void set_reach(ra_mpisa *mpisa) {
    const ra_mpisa_sweeps *sweeps = &mpisa->sweeps;
    for (size_t j = 0; j < mpisa->run->box.n; j++) {
        mpisa->reach[j] = sweeps->knockdown * sweeps->damping[j] * ra_mpisa_size(mpisa, j);
    }
}

static void scale_knockdown(ra_mpisa_sweeps *sweeps, double factor) {
    sweeps->knockdown = ra_clamp(sweeps->knockdown * factor, LEAST_KNOCKDOWN, MOST_KNOCKDOWN);
}

void ra_mpisa_widen_reach(ra_mpisa *mpisa, double distance) {
    mpisa->sweeps.knockdown = ra_clamp(distance, mpisa->sweeps.knockdown, MOST_KNOCKDOWN);
}

/* In place of Eqs. 18 and 19. `ratio` is the share of the promised gain that came true. A variable
 * that has turned round is held back besides. */
static void learn_from_step(ra_mpisa *mpisa, double ratio) {
    ra_mpisa_sweeps *sweeps = &mpisa->sweeps;
    scale_knockdown(sweeps, ratio > 0.5 ? 1.3 : ratio > 0.2 ? 1 : 0.7);
    for (size_t j = 0; j < mpisa->run->box.n; j++) {
        double factor = mpisa->step[j] * sweeps->last_step[j] < 0 ? 0.6 : 1.4;
        sweeps->damping[j] = ra_clamp(sweeps->damping[j] * factor, LEAST_DAMPING, 1);
        sweeps->last_step[j] = mpisa->step[j];
    }
}

/* ---- On the problem -------------------------------------------------------------------------- */

/* Carries on along the line from where the last sweeps landed (Nesterov 1983). Steps on a linear
 * model would only creep along a curved valley. */
static void coast(ra_mpisa *mpisa, double gain) {
    const ra_box *box = &mpisa->run->box;
    ra_mpisa_sweeps *sweeps = &mpisa->sweeps;
    for (size_t j = 0; j < box->n; j++) {
        double x = mpisa->current.x[j];
        double onwards = box->choice[j] ? 0 : MOMENTUM * (x - sweeps->landing[j]);
        mpisa->trial.x[j] = ra_box_settle_one(box, j, x + onwards);
        sweeps->landing[j] = x;
    }
    if (sweeps->landings++ == 0) return;
    ra_mpisa_evaluate(mpisa, &mpisa->trial);
    ra_mpisa_correct(mpisa);
    if (ra_rise(mpisa->current.value, mpisa->trial.value) < GAINS_AT_RISK * gain)
        ra_mpisa_accept(mpisa);
}

bool ra_mpisa_sweep(ra_mpisa *mpisa) {
    for (size_t tries = 0; tries < MOST_TRIES && ra_running(mpisa->run); tries++) {
        set_reach(mpisa);
        ra_model_focus(&mpisa->model, &mpisa->current, mpisa->reach);
        double promise = anneal_model(mpisa);
        if (!(promise > 0)) continue;
        if (ra_mpisa_try(mpisa, mpisa->step)) {
            double gain = mpisa->current.value.cost - mpisa->trial.value.cost;
            learn_from_step(mpisa, gain / promise);
            ra_mpisa_accept(mpisa);
            coast(mpisa, gain);
            return true;
        }
        scale_knockdown(&mpisa->sweeps, 0.5);
    }
    return false;
}
