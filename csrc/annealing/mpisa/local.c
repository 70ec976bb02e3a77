/* Step 7 of MPISA: local annealing, which moves one variable at a time within the linearised
 * constraints. Sweeps or plain passes do most of it. The paper's single moves, which are tried on
 * the true cost and may lead uphill, follow where sweeps fail, and move the integers after passes.
 *
 * Departures:
 * - Eq. 17 makes upward moves longer than downward ones, and can leave its interval. Single moves
 *   are symmetric and clipped here, and shrink with T / T0.
 * - Eq. 21 takes T / T0. Eq. 22 compares with the random number alone, since Eq. 10 is 1 for a
 *   linear cost.
 * - There is no non-convex branch: linearised constraints leave one interval on any line. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

typedef struct single_move {
    size_t variable;
    double step, rise;
} single_move;

bool ra_mpisa_metropolis(ra_mpisa *mpisa, double rise) {
    return ra_uniform(&mpisa->run->random) < exp(-rise / mpisa->mean_rise / mpisa->temperature);
}

/* Eq. 17. A discrete variable takes another value, even if the model objects. */
static double draw_single_move(ra_mpisa *mpisa, size_t j) {
    const ra_linear_model *model = &mpisa->model;
    ra_run *run = mpisa->run;
    const ra_box *box = &run->box;
    double x = mpisa->current.x[j];
    if (box->choice[j]) return (ra_box_other(box, j, x, &run->random) - x) / box->range[j];
    ra_span limits = {model->low[j], model->high[j]};
    ra_span room = ra_model_harmless_span(model, model->values, ra_model_column(model, j),
                                          limits); /* Fig. 6 */
    double move = (2 * ra_uniform(&run->random) - 1) * (room.far - room.near) * mpisa->temperature;
    if (!box->integer[j]) return ra_clamp(move, room.near, room.far);
    double to =
        ra_box_settle_one(box, j, x + ra_whole_move(move, room, box->range[j]) * box->range[j]);
    return ((to != x ? to : ra_box_next(box, j, x, copysign(1, move))) - x) / box->range[j];
}

/* The paper's databases, of which only these members are ever used. */
typedef struct shortlist {
    single_move large, small, uphill;
} shortlist;

static void consider(ra_mpisa *mpisa, shortlist *list, single_move trial) {
    if (!isfinite(trial.rise)) return;
    if (trial.rise < 0) {
        if (trial.rise < list->large.rise) list->large = trial;
        if (list->small.step == 0 || trial.rise > list->small.rise) list->small = trial;
        return;
    }
    if (trial.rise > 0)
        mpisa->mean_rise += (trial.rise - mpisa->mean_rise) / (double)++mpisa->rises;
    if (trial.rise < list->uphill.rise &&
        (trial.rise == 0 || ra_mpisa_metropolis(mpisa, trial.rise)))
        list->uphill = trial;
}

static const double *along_axis(ra_mpisa *mpisa, single_move trial) {
    ra_fill(mpisa->run->box.n, 0, mpisa->step);
    mpisa->step[trial.variable] = trial.step;
    return mpisa->step;
}

/* Tries a move of each variable, on the cost alone. */
static shortlist survey(ra_mpisa *mpisa, bool only_integers) {
    const ra_box *box = &mpisa->run->box;
    size_t n = box->n;
    shortlist list = {.uphill.rise = INFINITY};
    for (size_t j = 0; j < n && ra_running(mpisa->run);) {
        single_move trials[RA_MPISA_BATCH];
        ra_value values[RA_MPISA_BATCH];
        size_t count = 0;
        for (; j < n && count < RA_MPISA_BATCH; j++) {
            if (mpisa->model.low[j] == mpisa->model.high[j] && !box->choice[j]) continue;
            if (only_integers && !box->integer[j]) continue;
            trials[count] = (single_move){j, draw_single_move(mpisa, j), 0};
            double *x = mpisa->batch + count * n;
            ra_model_place(&mpisa->model, mpisa->current.x, along_axis(mpisa, trials[count]), 1, x);
            count += x[j] != mpisa->current.x[j];
        }
        ra_evaluate_parts(mpisa->run, RA_COST, count, mpisa->batch, values, NULL);
        for (size_t k = 0; k < count; k++) {
            trials[k].rise = values[k].cost - mpisa->current.value.cost;
            consider(mpisa, &list, trials[k]);
        }
    }
    return list;
}

static bool try_single_move(ra_mpisa *mpisa, single_move trial) {
    if (trial.step == 0) return false;
    ra_model_focus(&mpisa->model, &mpisa->current, NULL);
    return ra_mpisa_try(mpisa, along_axis(mpisa, trial)) ||
           (trial.rise >= 0 && mpisa->trial.value.feasible);
}

static bool move_one_variable(ra_mpisa *mpisa, bool only_integers) {
    ra_model_focus(&mpisa->model, &mpisa->current, NULL);
    shortlist list = survey(mpisa, only_integers);
    if (list.large.step == 0) return try_single_move(mpisa, list.uphill);
    return try_single_move(mpisa, list.large) ||
           (list.small.variable != list.large.variable && try_single_move(mpisa, list.small));
}

void ra_mpisa_anneal_locally(ra_mpisa *mpisa) {
    double cost_before = mpisa->current.value.cost;
    if (!mpisa->options->sweeps) {
        ra_mpisa_make_passes(mpisa);
        if (mpisa->run->box.integer_count && move_one_variable(mpisa, true)) ra_mpisa_accept(mpisa);
    } else if (!ra_mpisa_sweep(mpisa) && move_one_variable(mpisa, false)) {
        ra_mpisa_accept(mpisa);
        ra_mpisa_widen_reach(mpisa, ra_max_norm(mpisa->run->box.n, mpisa->step));
    }
    mpisa->local_steps++;
    mpisa->local_gain = ra_max(cost_before - mpisa->current.value.cost, 0);
}
