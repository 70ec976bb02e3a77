/* Step 8 of MPISA: the way back from an infeasible design.
 *
 * Departures:
 * - Eq. 25 has no length, so a least-squares one is taken. Eq. 23 draws from a whole segment, and
 *   here goes at most twice as far as the boundary.
 * - The paper tries every violated gradient, and linearises again at each turn until it succeeds.
 *   Here pool_size gradients and a few turns share one linearisation, and then the constraints' own
 *   values are moved. The step is halved until it helps. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

#define OVERSHOOT 1.5
#define CLEARANCE 1.01
#define PROGRESS 0.9 /* a violation must fall to this share of the last mark */

enum { MOST_TURNS = 10, MOST_PLAIN_TURNS = 30, LEAST_ROUNDS = 3, MOST_ROUNDS = 10 };
enum { MOST_CORRECTIONS = 8, MOST_HALVINGS = 8, PATIENCE = 10 };

/* ---- On the linear model --------------------------------------------------------------------- */

/* Each row's squared length, where variable j counts in units of sqrt(metric[j]). */
static void measure_rows(ra_mpisa *mpisa) {
    const ra_linear_model *model = &mpisa->model;
    ra_fill(model->count, DBL_MIN, mpisa->lengths);
    for (size_t j = 0; j < mpisa->run->box.n; j++) {
        const double *column = ra_model_column(model, j);
        double metric = mpisa->metric[j] = ra_square(model->high[j] - model->low[j]);
        for (size_t i = 0; i < model->count; i++)
            mpisa->lengths[i] += metric * column[i] * column[i];
    }
}

/* Sets the direction to minus the rows' gradients times mpisa->weights, less what the limits block
 * at `step`. Returns its feasible segment. */
static ra_span aim(ra_mpisa *mpisa, const double *step) {
    const ra_linear_model *model = &mpisa->model;
    ra_span span = {0, INFINITY};
    for (size_t j = 0; j < mpisa->run->box.n; j++) {
        double move =
            -mpisa->metric[j] * ra_dot(model->count, mpisa->weights, ra_model_column(model, j));
        double room = (move > 0 ? model->high[j] : model->low[j]) - step[j];
        mpisa->direction[j] = room * move > 0 && isfinite(move) ? move : 0;
        if (mpisa->direction[j] != 0) span.far = ra_min(span.far, room / move);
    }
    ra_model_change(model, mpisa->direction, mpisa->change);
    return ra_model_feasible_span(model, mpisa->residuals, mpisa->change, span);
}

/* Eqs. 23 and 24, no further past the boundary than the boundary is from here. */
static double draw_from(ra_mpisa *mpisa, ra_span segment) {
    double width = ra_min(segment.far - segment.near, segment.near);
    return segment.near + ra_uniform(&mpisa->run->random) * width;
}

static bool is_segment(ra_span span) { return span.near <= span.far && span.near < INFINITY; }

/* Figs. 7 and 8: the cheapest design on the gradients of violated rows, if any lowers the cost. */
static bool follow_one_gradient(ra_mpisa *mpisa, double *step) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n, left = mpisa->pool_size;
    double best = 0;
    for (size_t i = 0; i < model->count && left; i++) {
        if (mpisa->residuals[i] <= 0) continue;
        left--;
        ra_fill(model->count, 0, mpisa->weights);
        mpisa->weights[i] = 1;
        ra_span segment = aim(mpisa, mpisa->origin);
        if (!is_segment(segment)) continue;
        double length = draw_from(mpisa, segment),
               rise = length * ra_dot(n, model->cost, mpisa->direction);
        if (!(rise < best)) continue;
        best = rise;
        for (size_t j = 0; j < n; j++) step[j] = length * mpisa->direction[j];
    }
    return best < 0;
}

/* Eq. 25, with each gradient as long as the distance to its boundary. False if no row is violated.
 */
static bool weigh_violations(ra_mpisa *mpisa) {
    bool violated = false;
    for (size_t i = 0; i < mpisa->model.count; i++) {
        mpisa->weights[i] = 0;
        if (mpisa->residuals[i] <= 0 || mpisa->lengths[i] == DBL_MIN) continue;
        double eta = 0.5 + 0.5 * ra_uniform(&mpisa->run->random);
        mpisa->weights[i] = eta * mpisa->residuals[i] / mpisa->lengths[i];
        violated = true;
    }
    return violated;
}

/* The length along the direction that best removes the violations, in the least-squares sense. */
static double best_length(const ra_mpisa *mpisa) {
    double fall = 0, curve = 0;
    for (size_t i = 0; i < mpisa->model.count; i++) {
        if (mpisa->residuals[i] <= 0) continue;
        fall -= mpisa->change[i] * mpisa->residuals[i] / mpisa->lengths[i];
        curve += mpisa->change[i] * mpisa->change[i] / mpisa->lengths[i];
    }
    return fall / curve;
}

/* Fig. 9: turns along S_VIOL until it crosses a feasible segment. False if it never does. */
static bool follow_all_gradients(ra_mpisa *mpisa, double *step) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n;
    for (size_t turn = 0; turn < (mpisa->options->sweeps ? MOST_TURNS : MOST_PLAIN_TURNS); turn++) {
        if (!weigh_violations(mpisa)) return true;
        ra_span segment = aim(mpisa, step);
        double length =
            is_segment(segment) ? draw_from(mpisa, segment) : OVERSHOOT * best_length(mpisa);
        if (!isfinite(length)) return false;
        for (size_t j = 0; j < n; j++) {
            step[j] =
                ra_clamp(step[j] + length * mpisa->direction[j], model->low[j], model->high[j]);
        }
        if (is_segment(segment)) return true;
        ra_model_change(model, step, mpisa->residuals);
        ra_add_scaled(model->count, 1, model->values, mpisa->residuals);
    }
    return false;
}

/* Where the turns zigzag between nearly opposite rows, moves those rows' own values instead. */
static void remove_violations(ra_mpisa *mpisa, double *step) {
    ra_tableau *tableau = &mpisa->tableau;
    size_t n = mpisa->run->box.n;
    ra_tableau_open(tableau, step);
    bool moved = true;
    for (size_t round = 0; round < MOST_ROUNDS && (moved || round < LEAST_ROUNDS); round++) {
        ra_tableau_exchange(tableau);
        moved = false;
        for (size_t j = 0; j < n; j++) {
            double excess = tableau->coordinates[j].value - tableau->coordinates[j].high;
            if (excess <= 0) continue;
            ra_tableau_move(tableau, j,
                            ra_max(-excess * CLEARANCE, ra_tableau_room(tableau, j).near));
            moved = true;
        }
    }
    ra_fill(n, 0, step);
    ra_tableau_add_step(tableau, 1, step);
}

void ra_mpisa_plan(ra_mpisa *mpisa, const ra_design *from, const double *reach) {
    ra_model_focus(&mpisa->model, from, reach);
    measure_rows(mpisa);
    ra_copy(mpisa->model.count, mpisa->model.values, mpisa->residuals);
    ra_fill(mpisa->run->box.n, 0, mpisa->correction);
    if (follow_one_gradient(mpisa, mpisa->correction) ||
        follow_all_gradients(mpisa, mpisa->correction))
        return;
    if (mpisa->options->sweeps) remove_violations(mpisa, mpisa->correction);
}

/* ---- On the problem -------------------------------------------------------------------------- */

void ra_mpisa_correct(ra_mpisa *mpisa) {
    ra_design *trial = &mpisa->trial, *corrected = &mpisa->spare;
    for (size_t k = 0; k < MOST_CORRECTIONS && !trial->value.feasible && ra_valid(trial->value);
         k++) {
        ra_mpisa_plan(mpisa, trial, mpisa->reach);
        ra_model_place(&mpisa->model, trial->x, mpisa->correction, 1, corrected->x);
        ra_mpisa_evaluate(mpisa, corrected);
        if (!ra_better(corrected->value, trial->value)) return;
        ra_swap_designs(trial, corrected);
    }
}

static void start_afresh(ra_mpisa *mpisa) {
    ra_box_sample(&mpisa->run->box, &mpisa->run->random, mpisa->trial.x);
    ra_mpisa_evaluate(mpisa, &mpisa->trial);
    ra_mpisa_accept(mpisa);
    mpisa->mark_violation = mpisa->current.value.violation;
    mpisa->idle_recoveries = 0;
}

/* The largest violation alone would hide progress on all the others. */
static bool is_nearer(const ra_mpisa *mpisa, const ra_design *a, const ra_design *b) {
    if (ra_better(a->value, b->value)) return true;
    return ra_valid(a->value) &&
           ra_model_distance(&mpisa->model, a) < ra_model_distance(&mpisa->model, b);
}

void ra_mpisa_recover(ra_mpisa *mpisa) {
    mpisa->recovery_steps++;
    if (!ra_valid(mpisa->current.value) || mpisa->idle_recoveries++ == PATIENCE) {
        start_afresh(mpisa);
        return;
    }
    ra_mpisa_plan(mpisa, &mpisa->current, NULL);
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        ra_model_place(&mpisa->model, mpisa->current.x, mpisa->correction, ldexp(1, -halvings),
                       mpisa->trial.x);
        ra_mpisa_evaluate(mpisa, &mpisa->trial);
        if (!is_nearer(mpisa, &mpisa->trial, &mpisa->current)) continue;
        ra_mpisa_accept(mpisa);
        break;
    }
    if (mpisa->current.value.violation < PROGRESS * mpisa->mark_violation) {
        mpisa->mark_violation = mpisa->current.value.violation;
        mpisa->idle_recoveries = 0;
    }
}
