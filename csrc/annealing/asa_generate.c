/* Drawing ASA's states (manual 4.2.1). A variable that leaves its range is drawn again. */
#include "annealing/asa_state.h"

static bool within_limits(const ra_asa *asa, size_t i, double value) {
    return asa->limits.lower[i] <= value && value <= asa->limits.upper[i];
}

/* The plain formula, one number at a time. */
static double draw_variable(ra_asa *asa, size_t i, double centre, double temperature) {
    if (ra_asa_is_fixed(asa, i)) return centre;
    /* A host may have moved the bounds away from the centre. */
    centre = ra_clamp(centre, asa->box.lower[i], asa->box.upper[i]);
    double value;
    do {
        double centred = 2 * ra_asa_uniform(asa) - 1;
        double step = temperature * expm1(fabs(centred) * log1p(1 / temperature));
        value = centre + copysign(step, centred) * asa->limits.range[i];
    } while (!within_limits(asa, i, value));
    return ra_box_settle_one(&asa->box, i, value);
}

static void draw_plainly(ra_asa *asa, const double *centre, double *y) {
    for (size_t i = 0; i < asa->box.n; i++) {
        y[i] = draw_variable(asa, i, centre[i], asa->temperatures[i]);
    }
}

/* Sets asa->moved to the next variable in turn, and returns a value for it. */
static double draw_next_variable(ra_asa *asa) {
    size_t n = asa->box.n, i = asa->next_variable;
    if (asa->host) {
        for (size_t k = 0; k < n && ra_asa_is_fixed(asa, i); k++) i = (i + 1) % n;
    } else {
        ra_asa_plan_ahead(asa);
    }
    asa->moved = i;
    asa->next_variable = i + 1 < n ? i + 1 : 0;
    if (asa->host) return draw_variable(asa, i, asa->x[i], asa->temperatures[i]);

    size_t slot = asa->plan.next++;
    double value = asa->x[i] + asa->plan.steps[slot] * asa->limits.range[i];
    if (!within_limits(asa, i, value)) {
        return draw_variable(asa, i, asa->x[i], asa->plan.temperatures[slot]);
    }
    return asa->box.integer[i] ? ra_box_settle_one(&asa->box, i, value) : value;
}

static void draw_all_variables(ra_asa *asa, double *y) {
    if (asa->host) {
        draw_plainly(asa, asa->x, y);
        return;
    }
    ra_asa_plan_ahead(asa);
    ra_asa_plan *plan = &asa->plan, *redraws = &asa->redraws;
    size_t *outside = asa->outside, first_slot = plan->next;
    plan->next += asa->box.n;
    size_t count =
        asa->kernels->move(asa->box.n, asa->x, plan->steps + first_slot, &asa->limits, y, outside);
    while (count) {
        for (size_t k = 0; k < count; k++) {
            redraws->temperatures[k] = plan->temperatures[first_slot + outside[k]];
            redraws->spans[k] = plan->spans[first_slot + outside[k]];
        }
        ra_uniforms(&asa->run->random, RA_PADDED(count), redraws->steps);
        asa->kernels->shape(count, redraws->temperatures, redraws->spans, redraws->steps);
        size_t still_outside = 0;
        for (size_t k = 0; k < count; k++) {
            size_t i = outside[still_outside] = outside[k];
            y[i] = asa->x[i] + redraws->steps[k] * asa->limits.range[i];
            still_outside += (y[i] < asa->limits.lower[i]) | (y[i] > asa->limits.upper[i]);
        }
        count = still_outside;
    }
    if (asa->box.integer_count) ra_box_settle(&asa->box, y);
}

static void draw_trials(ra_asa *asa) {
    size_t n = asa->box.n;
    for (size_t k = 0; k < asa->trials.size; k++) {
        if (ra_asa_is_sequential(asa)) {
            double value = draw_next_variable(asa);
            ra_copy(n, asa->x, asa->y);
            asa->y[asa->moved] = value;
        } else {
            draw_all_variables(asa, asa->y);
        }
        ra_copy(n, asa->y, asa->trials.points + k * n);
        asa->trials.moved[k] = asa->moved;
    }
    ra_evaluate_batch(asa->run, asa->trials.size, asa->trials.points, asa->trials.values, NULL);
    asa->trials.next = 0;
}

static void attempt_candidate(ra_asa *asa) {
    asa->walking = asa->trials.size == 1 && ra_asa_is_sequential(asa);
    if (asa->walking) {
        double value = draw_next_variable(asa);
        asa->y[asa->moved] = value;
        asa->y_value = ra_walk_try(asa->run, asa->moved, value);
    } else if (asa->trials.size == 1) {
        draw_all_variables(asa, asa->y);
        asa->y_value = ra_evaluate(asa->run, asa->y, NULL);
    } else {
        if (asa->trials.next == asa->trials.size) draw_trials(asa);
        size_t k = asa->trials.next++;
        ra_copy(asa->box.n, asa->trials.points + k * asa->box.n, asa->y);
        asa->y_value = asa->trials.values[k];
        asa->moved = asa->trials.moved[k];
        ra_asa_drop_plan(&asa->plan); /* the next trials go by the indices as they then are */
    }
}

/* Whether the run may go on after this attempt at a state (manual 7.3.3). */
static bool may_go_on(ra_asa *asa, int64_t attempts) {
    bool valid = ra_valid(asa->y_value);
    if (!valid && !ra_running(asa->run)) return false;
    if (asa->host) ra_asa_read_settings(asa);
    asa->invalid += !valid;
    int64_t limit = asa->options->limit_invalid_generated_states;
    if (limit < 0 || attempts <= limit) return true;
    asa->exit_code = RA_ASA_TOO_MANY_INVALID_STATES;
    return false;
}

bool ra_asa_draw_candidate(ra_asa *asa) {
    for (int64_t attempts = 1;; attempts++) {
        attempt_candidate(asa);
        if (!may_go_on(asa, attempts)) return false;
        if (ra_valid(asa->y_value)) return true;
        ra_asa_drop_plan(&asa->plan); /* it took the indices to advance */
    }
}

bool ra_asa_draw_around(ra_asa *asa, const double *centre) {
    for (int64_t attempts = 1;; attempts++) {
        draw_plainly(asa, centre, asa->y);
        asa->y_value = ra_evaluate(asa->run, asa->y, NULL);
        if (!may_go_on(asa, attempts)) return false;
        if (ra_valid(asa->y_value)) return true;
    }
}

bool ra_asa_sample_costs(ra_asa *asa, size_t count, bool deviation, double *scale) {
    /* Running means (Welford 1962), over the costs that feasible_only has not withheld. */
    double seen = 0, mean = 0, mean_size = 0, squares = 0;
    for (size_t k = 0; k < count; k++) {
        if (!ra_asa_draw_around(asa, asa->x)) return false;
        double cost = asa->y_value.cost, surprise = cost - mean;
        if (!isfinite(cost)) continue;
        seen++;
        mean += surprise / seen;
        mean_size += (fabs(cost) - mean_size) / seen;
        squares += surprise * (cost - mean);
    }
    double spread = sqrt(squares / ra_max(seen - 1, 1)) + asa->options->small_float;
    *scale = ra_min(deviation ? spread : mean_size, DBL_MAX);
    return true;
}
