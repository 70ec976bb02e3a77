/* Steps 3 to 6 of MPISA: global annealing, which moves all variables at once.
 *
 * Departures:
 * - The pool samples the 2^N - 1 directions. Each ends where it meets a linearised constraint, and
 *   the step is skipped if none promises as much as the last local step gained.
 * - Eqs. 7, 8 and 13 have a wrong sign or extremum, so the prose is followed. Only the most
 *   promising direction is tested, and a failed one shrinks by a half or more.
 * - Eq. 10 divides a pure number by a weight. It takes T / T0 here.
 * - Eq. 12 turns towards the nearest listed limit direction, without end. Here it turns towards its
 *   own projection across the gradient, three times at most.
 * - Eq. 16 fits three coefficients to two points. Here the fit takes in the trial point too, keeps
 *   Q and R apart, and stops 1% short of the first root. Only violated constraints are fitted. */
#include "annealing/mpisa/state.h"
#include "numerics/vector.h"

#define TRUSTED_RATIO 0.75 /* Eq. 7 */
#define SHORT_OF_ROOT 0.99

enum { TRIES_PER_DIRECTION = 3, SPARE_TRIES = 6, UPHILL_TRIES = 3 };
enum { ROOT_SCAN = 16, ROOT_BISECTIONS = 20 };

/* ---- Step 3: the pool ------------------------------------------------------------------------ */

static double within_limits(const ra_linear_model *model, size_t j, double move) {
    return ra_clamp(move, model->low[j], model->high[j]);
}

/* Eq. 2. A variable that a bound blocks has no share in the gradient's length. */
static void draw_moves(ra_mpisa *mpisa, double *moves) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n;
    for (size_t j = 0; j < n; j++) {
        moves[j] = within_limits(model, j, -model->cost[j]) == 0 ? 0 : -model->cost[j];
    }
    double length = ra_norm(n, moves);
    for (size_t j = 0; j < n && length > 0; j++) {
        moves[j] = within_limits(model, j, ra_uniform(&mpisa->run->random) * moves[j] / length);
    }
}

/* Eqs. 3 and 4. A random subset of the moves is reversed and scaled to cancel the gain of the
 * others, which gives a limit direction; shrinking the reversed moves makes it descend. */
static void draw_direction(ra_mpisa *mpisa, const double *moves, double *step) {
    const ra_linear_model *model = &mpisa->model;
    ra_random *random = &mpisa->run->random;
    size_t n = mpisa->run->box.n;
    double gain = 0, loss = 0;
    for (size_t j = 0; j < n; j++) {
        bool reversed = ra_uniform(random) < 0.5;
        step[j] = reversed ? -moves[j] : moves[j];
        *(reversed ? &loss : &gain) -= model->cost[j] * moves[j];
    }
    for (size_t j = 0; j < n; j++) {
        if (step[j] == moves[j]) continue;
        step[j] =
            loss > 0 ? within_limits(model, j, ra_uniform(random) * gain / loss * step[j]) : 0;
    }
}

/* Each direction ends where it would cross a linearised constraint. */
static void fill_pool(ra_mpisa *mpisa) {
    const ra_linear_model *model = &mpisa->model;
    draw_moves(mpisa, mpisa->pool[0].step);
    for (size_t q = 0; q < mpisa->pool_size; q++) {
        ra_mpisa_direction *direction = &mpisa->pool[q];
        if (q > 0) draw_direction(mpisa, mpisa->pool[0].step, direction->step);
        ra_model_change(model, direction->step, mpisa->change);
        direction->share =
            ra_model_harmless_span(model, model->values, mpisa->change, (ra_span){0, 1}).far;
        direction->blocked = direction->share < 1;
        direction->slope = ra_dot(mpisa->run->box.n, model->cost, direction->step);
    }
}

/* ---- Steps 4 and 5: the trust region and the candidate --------------------------------------- */

/* Eq. 13. */
static ra_mpisa_direction *most_promising(const ra_mpisa *mpisa) {
    ra_mpisa_direction *best = mpisa->pool;
    for (ra_mpisa_direction *other = best + 1; other < mpisa->pool + mpisa->pool_size; other++) {
        if (other->share * other->slope < best->share * best->slope) best = other;
    }
    return best;
}

/* Eq. 14. Returns the change in cost that the gradient predicts. */
static double place_trial(ra_mpisa *mpisa, const double *step, double share) {
    const ra_box *box = &mpisa->run->box;
    const double *from = mpisa->current.x;
    ra_model_place(&mpisa->model, from, step, share, mpisa->trial.x);
    double predicted = 0;
    for (size_t j = 0; j < box->n; j++) {
        predicted += mpisa->model.gradient[j] * ((mpisa->trial.x[j] - from[j]) / box->range[j]);
    }
    return predicted;
}

static double trial_rise(const ra_mpisa *mpisa) {
    return mpisa->trial.value.cost - mpisa->current.value.cost;
}

/* Eqs. 7 to 9 and 13. Steps only shrink, so it is enough to test the most promising direction, and
 * the first that passes is the best of the refined pool. Leaves its design as the trial, or the
 * last one tested if the tries run out. NULL if none promises as much as the last local step
 * gained. */
static const ra_mpisa_direction *choose_candidate(ra_mpisa *mpisa) {
    for (size_t left = TRIES_PER_DIRECTION * mpisa->pool_size + SPARE_TRIES;; left--) {
        ra_mpisa_direction *direction = most_promising(mpisa);
        double predicted = place_trial(mpisa, direction->step, direction->share);
        if (!(-predicted > mpisa->local_gain) || !ra_running(mpisa->run)) return NULL;
        ra_mpisa_evaluate(mpisa, &mpisa->trial);
        double ratio = trial_rise(mpisa) / predicted;
        bool withheld = ra_valid(mpisa->trial.value) && mpisa->trial.value.cost == INFINITY;
        if (ratio >= TRUSTED_RATIO || withheld || left == 0) return direction;
        /* On a parabola this brings the ratio to 0.8. */
        direction->share *= isfinite(ratio) ? ra_clamp(0.2 / (1 - ratio), 0.01, 0.5) : 0.5;
        direction->blocked = false;
    }
}

/* ---- Step 6-B: the cubic repair -------------------------------------------------------------- */

/* Eq. 16 in Newton's form. */
typedef struct cubic {
    double at[4], terms[4];
} cubic;

static cubic fit_cubic(cubic points) {
    for (size_t order = 1; order < 4; order++) {
        for (size_t k = 3; k >= order; k--) {
            points.terms[k] =
                (points.terms[k] - points.terms[k - 1]) / (points.at[k] - points.at[k - order]);
        }
    }
    return points;
}

static bool is_violated(const cubic *fit, double alpha) {
    double value = fit->terms[3];
    for (size_t k = 3; k-- > 0;) value = fit->terms[k] + (alpha - fit->at[k]) * value;
    return !(value <= 0);
}

/* Just before the first root in (0, 1]. */
static double first_root(const cubic *fit) {
    double alpha = 0, width = 1.0 / ROOT_SCAN;
    while (alpha + width < 1 && !is_violated(fit, alpha + width)) alpha += width;
    for (size_t k = 0; k < ROOT_BISECTIONS; k++) {
        width /= 2;
        if (!is_violated(fit, alpha + width)) alpha += width;
    }
    return alpha;
}

/* Replaces the infeasible trial at `share` of `step` with one on the boundary. */
static void repair(ra_mpisa *mpisa, const double *step, double share) {
    ra_run *run = mpisa->run;
    if (run->equalities) { /* no other point of the segment meets them */
        ra_mpisa_correct(mpisa);
        return;
    }
    /* Eq. 15, with Q and R kept apart. */
    double q = 0.2 + 0.25 * ra_uniform(&run->random), r = 0.55 + 0.25 * ra_uniform(&run->random);
    double *at_q = mpisa->residuals, *at_r = mpisa->change, alpha = 1;
    ra_model_place(&mpisa->model, mpisa->current.x, step, q * share, mpisa->spare.x);
    ra_evaluate(run, mpisa->spare.x, at_q);
    ra_model_place(&mpisa->model, mpisa->current.x, step, r * share, mpisa->spare.x);
    ra_evaluate(run, mpisa->spare.x, at_r);
    for (size_t i = 0; i < run->m; i++) {
        if (mpisa->trial.g[i] <= run->tolerances[i]) continue;
        cubic fit = fit_cubic(
            (cubic){{0, q, r, 1}, {mpisa->current.g[i], at_q[i], at_r[i], mpisa->trial.g[i]}});
        alpha = ra_min(alpha, first_root(&fit));
    }
    if (alpha == 0) return;
    place_trial(mpisa, step, SHORT_OF_ROOT * alpha * share);
    ra_mpisa_evaluate(mpisa, &mpisa->trial);
}

/* Steps 6-A and 6-B, for a trial whose cost has not risen. True for 6-A. */
static bool take_descent(ra_mpisa *mpisa, const double *step, double share) {
    bool at_once = ra_mpisa_improves(mpisa);
    if (!at_once && !mpisa->trial.value.feasible) repair(mpisa, step, share);
    if (at_once || ra_mpisa_improves(mpisa)) ra_mpisa_accept(mpisa);
    return at_once;
}

/* ---- Step 6-C: the mirror image and the non-descent direction -------------------------------- */

/* Eq. 10, and its like in step 6-C. */
static double likelihood(const ra_mpisa *mpisa, double ratio) {
    return exp(-fabs(1 - ratio) / mpisa->temperature);
}

/* Eq. 12: towards the limit direction, which is the step less its part along the gradient. */
static void turn_from_gradient(ra_mpisa *mpisa, double *step) {
    const ra_linear_model *model = &mpisa->model;
    size_t n = mpisa->run->box.n;
    double along = ra_dot(n, step, model->cost) / ra_dot(n, model->cost, model->cost);
    for (size_t j = 0; j < n; j++) {
        double limit = step[j] - along * model->cost[j], rho = ra_uniform(&mpisa->run->random);
        step[j] = within_limits(
            model, j, step[j] * limit > 0 ? rho * step[j] : limit + rho * (step[j] - limit));
    }
}

/* Eqs. 10 to 12. Leaves P_ND as the trial and returns its probability, or 0 if none was kept. */
static double find_non_descent(ra_mpisa *mpisa) {
    const ra_linear_model *model = &mpisa->model;
    ra_random *random = &mpisa->run->random;
    size_t n = mpisa->run->box.n;
    double *step = mpisa->step, least_share = 1, share = 1;
    for (size_t q = 0; q < mpisa->pool_size; q++) {
        if (mpisa->pool[q].share > 0) least_share = ra_min(least_share, mpisa->pool[q].share);
    }
    for (size_t j = 0; j < n; j++) {
        step[j] = within_limits(model, j, -ra_uniform(random) * mpisa->pool[0].step[j]);
    }
    for (size_t tries = 0; tries < 2 + UPHILL_TRIES; tries++) {
        if (tries == 1) share = least_share;
        if (tries > 1) turn_from_gradient(mpisa, step);
        double predicted = place_trial(mpisa, step, share);
        ra_mpisa_evaluate(mpisa, &mpisa->trial);
        double probability = likelihood(mpisa, predicted / trial_rise(mpisa));
        double cosine = ra_dot(n, step, model->cost) / (ra_norm(n, step) * ra_norm(n, model->cost));
        if (mpisa->trial.value.feasible && probability > ra_max(cosine, ra_uniform(random)))
            return probability;
    }
    return 0;
}

static void leave_non_convex_place(ra_mpisa *mpisa, const ra_mpisa_direction *direction) {
    ra_mpisa_improves(mpisa);
    place_trial(mpisa, direction->step, -direction->share);
    ra_mpisa_evaluate(mpisa, &mpisa->trial);
    double mirror_rise = trial_rise(mpisa);
    if (mirror_rise < 0) {
        take_descent(mpisa, direction->step, -direction->share);
        return;
    }
    ra_swap_designs(&mpisa->trial, &mpisa->spare);
    double threshold = find_non_descent(mpisa), rise = trial_rise(mpisa);
    if (threshold == 0) return;
    if (mpisa->spare.value.feasible &&
        (mirror_rise < rise || likelihood(mpisa, rise / mirror_rise) > threshold)) {
        ra_swap_designs(&mpisa->trial, &mpisa->spare);
    }
    ra_mpisa_improves(mpisa);
    ra_mpisa_accept(mpisa);
}

bool ra_mpisa_anneal_globally(ra_mpisa *mpisa) {
    ra_model_focus(&mpisa->model, &mpisa->current, NULL);
    fill_pool(mpisa);
    const ra_mpisa_direction *direction = choose_candidate(mpisa);
    if (!direction || !ra_valid(mpisa->trial.value)) return false;
    mpisa->global_steps++;
    if (trial_rise(mpisa) >= 0 && mpisa->trial.value.cost < INFINITY) {
        leave_non_convex_place(mpisa, direction);
        return false;
    }
    return take_descent(mpisa, direction->step, direction->share) && !direction->blocked;
}
