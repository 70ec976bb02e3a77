/* One step of the SQP search: the quadratic programme, and a line search that bends with the
 * constraints. */
#include "local/sqp_state.h"
#include "numerics/vector.h"

enum { MOST_TRIALS = 20, MOST_CORRECTIONS = 12 };

/* The programme gives up a row whose multiplier would be this many times the forces about. */
#define PENALTY 1e5

/* The share of its promise that a step must keep (Armijo). */
#define SUFFICIENT_FALL 1e-2

static double violation_of(const ra_sqp *sqp, size_t j, double value) {
    return j < sqp->qp->equalities ? fabs(value) : ra_max(value, 0);
}

static double weighted_violation(const ra_sqp *sqp, const ra_sqp_point *point) {
    double sum = 0;
    for (size_t j = 0; j < sqp->qp->m; j++) {
        sum += sqp->weights[j] * violation_of(sqp, j, point->rows[j] + sqp->margins[j]);
    }
    return sum;
}

/* The largest violation, as a distance. */
static double remoteness(const ra_sqp *sqp, const ra_sqp_point *point) {
    double largest = 0;
    for (size_t j = 0; j < sqp->qp->m; j++) {
        double violation = violation_of(sqp, j, point->rows[j] + sqp->margins[j]);
        if (violation > 0) largest = ra_max(violation / sqp->row_units[j], largest);
    }
    return largest;
}

/* The rise in merit from here to the point. */
static double rise(const ra_sqp *sqp, const ra_sqp_point *point) {
    if (!ra_valid(point->value)) return INFINITY;
    double in_objective = sqp->restoring ? 0 : (point->objective - sqp->here.objective) / sqp->unit;
    if (sqp->wary && !sqp->restoring) return in_objective;
    return in_objective + (weighted_violation(sqp, point) - weighted_violation(sqp, &sqp->here));
}

double ra_sqp_reach(const ra_sqp *sqp, const double *step) {
    const ra_box *box = &sqp->run->box;
    double reach = 0;
    for (size_t i = 0; i < box->n; i++) {
        reach = ra_max(fabs(step[i]) / ra_difference_step(box, i, sqp->here.x[i], false), reach);
    }
    return reach;
}

/* ---- Planning -------------------------------------------------------------------------------- */

static double room_below(const ra_sqp *sqp, size_t i) {
    return (sqp->run->box.lower[i] - sqp->here.x[i]) / sqp->run->box.range[i];
}

static double room_above(const ra_sqp *sqp, size_t i) {
    return (sqp->run->box.upper[i] - sqp->here.x[i]) / sqp->run->box.range[i];
}

static void pose(ra_sqp *sqp) {
    const ra_box *box = &sqp->run->box;
    ra_qp *qp = sqp->qp;
    double stiffest = 0;
    for (size_t i = 0; i < qp->n; i++) {
        qp->gradient[i] = sqp->has_gradient ? sqp->gradient[i] : 0;
        stiffest = ra_max(qp->hessian[i * qp->stride + i] / sqp->hessian.metric[i], stiffest);
    }
    for (size_t i = 0; i < box->n; i++) {
        double radius = box->integer[i] ? 0 : sqp->radius;
        qp->lower[i] = ra_max(room_below(sqp, i), -radius);
        qp->upper[i] = ra_min(room_above(sqp, i), radius);
    }
    if (sqp->goal == RA_SQP_LEAST_VIOLATION) {
        qp->lower[box->n] = -sqp->here.objective / sqp->unit;
        qp->upper[box->n] = INFINITY;
    }
    for (size_t j = 0; j < qp->m; j++) {
        qp->values[j] = ra_max((sqp->here.rows[j] + sqp->margins[j]) / sqp->row_units[j], -1e100);
    }
    ra_copy(qp->m, qp->values, sqp->posed_values);
    qp->penalty = PENALTY * (ra_max_norm(qp->n, qp->gradient) + stiffest);
}

static bool is_consistent(const ra_qp *qp) {
    for (size_t j = 0; j < qp->m; j++) {
        if (ra_qp_gave_up(qp, j)) return false;
    }
    return true;
}

/* Powell (1978): weights follow the multipliers up at once, and down by halves. */
static void weigh_for_objective(ra_sqp *sqp, bool after_restoring) {
    const ra_qp *qp = sqp->qp;
    for (size_t j = 0; j < qp->m; j++) {
        sqp->multipliers[j] = qp->multipliers[j] / sqp->row_units[j];
        double needed = 1.1 * fabs(sqp->multipliers[j]);
        sqp->weights[j] = ra_max(needed, after_restoring ? 0 : (needed + sqp->weights[j]) / 2);
    }
    sqp->promise = -ra_dot(qp->n, sqp->gradient, qp->step);
    if (!sqp->wary) sqp->promise += weighted_violation(sqp, &sqp->here);
}

static void weigh_for_restoring(ra_sqp *sqp) {
    const ra_qp *qp = sqp->qp;
    sqp->promise = 0;
    for (size_t j = 0; j < qp->m; j++) {
        sqp->weights[j] = 1 / sqp->row_units[j];
        sqp->promise +=
            violation_of(sqp, j, qp->values[j]) - violation_of(sqp, j, qp->residuals[j]);
    }
}

bool ra_sqp_plan(ra_sqp *sqp) {
    ra_qp *qp = sqp->qp;
    bool after_restoring = sqp->restoring;
    ra_sqp_hessian_build(&sqp->hessian, sqp->multipliers);
    pose(sqp);
    if (!ra_qp_solve(qp)) return false;
    bool consistent = is_consistent(qp);
    sqp->restoring = !sqp->has_gradient ||
                     (!consistent && !sqp->here.value.feasible && sqp->goal == RA_SQP_LEAST_COST);
    if (consistent) sqp->radius = 1;
    if (sqp->restoring) {
        weigh_for_restoring(sqp);
    } else {
        weigh_for_objective(sqp, after_restoring);
    }
    ra_copy(qp->n, qp->step, sqp->step);
    return true;
}

/* ---- The line search ------------------------------------------------------------------------- */

/* Evaluates the point that lies `share` of the step from here. */
static void visit(ra_sqp *sqp, const double *step, double share, ra_sqp_point *point) {
    const ra_box *box = &sqp->run->box;
    for (size_t i = 0; i < box->n; i++) {
        double move = share * step[i];
        point->x[i] = move <= room_below(sqp, i)   ? box->lower[i]
                      : move >= room_above(sqp, i) ? box->upper[i]
                                                   : sqp->here.x[i] + move * box->range[i];
    }
    ra_box_settle(box, point->x);
    ra_sqp_evaluate(sqp, point);
}

static void swap(ra_sqp_point *a, ra_sqp_point *b) {
    ra_sqp_point old_a = *a;
    *a = *b;
    *b = old_a;
}

static bool is_acceptable(const ra_sqp *sqp, const ra_sqp_point *point) {
    if (sqp->wary && sqp->restoring && ra_sqp_is_settled(sqp, point)) return true;
    if (sqp->wary && !sqp->restoring && !ra_sqp_is_settled(sqp, point)) return false;
    if (remoteness(sqp, point) > ra_max(2 * remoteness(sqp, &sqp->here), 1)) return false;
    return rise(sqp, point) <= -SUFFICIENT_FALL * sqp->share * sqp->promise;
}

static void measure_move(ra_sqp *sqp, const ra_sqp_point *point) {
    const ra_box *box = &sqp->run->box;
    for (size_t i = 0; i < box->n; i++)
        sqp->taken[i] = (point->x[i] - sqp->here.x[i]) / box->range[i];
}

/* Solves the programme again, with each row shifted by its error at the trial point (Fletcher
 * 1982). False if that promises no gain. */
static bool plan_correction(ra_sqp *sqp) {
    ra_qp *qp = sqp->qp;
    const ra_rows normals = ra_qp_normals(qp);
    measure_move(sqp, &sqp->trial);
    qp->kernels->multiply(&normals, sqp->taken, qp->values);
    for (size_t j = 0; j < qp->m; j++) {
        double value = sqp->trial.rows[j] + sqp->margins[j];
        if (sqp->wary && j >= qp->equalities && value > 0) value *= 1.2;
        double error = value / sqp->row_units[j] - sqp->posed_values[j] - qp->values[j];
        qp->values[j] = ra_clamp(sqp->posed_values[j] + error / sqp->share, -1e100, 1e100);
    }
    if (!ra_qp_resolve(qp) || !is_consistent(qp)) return false;
    double moved = 0;
    for (size_t i = 0; i < sqp->run->box.n; i++)
        moved = ra_max(moved, fabs(sqp->share * qp->step[i] - sqp->taken[i]));
    return moved > 0 && moved < 1 * ra_max_norm(sqp->run->box.n, sqp->taken);
}

/* A correction costs one evaluation, where a new linearisation costs n. So they go on for as long
 * as they make good progress. */
static void correct(ra_sqp *sqp) {
    for (int k = 0; k < (sqp->wary ? MOST_CORRECTIONS : 4) && ra_running(sqp->run); k++) {
        if (!ra_valid(sqp->trial.value)) return;
        bool acceptable = is_acceptable(sqp, &sqp->trial);
        if (sqp->goal == RA_SQP_LEAST_VIOLATION ? acceptable || k
                                                : ra_sqp_is_settled(sqp, &sqp->trial))
            return;
        if (!sqp->wary && !acceptable && sqp->goal == RA_SQP_LEAST_COST && !sqp->restoring &&
            rise(sqp, &sqp->trial) - 2 * weighted_violation(sqp, &sqp->trial) > 0)
            return;
        if (!plan_correction(sqp)) return;
        visit(sqp, sqp->qp->step, sqp->share, &sqp->corrected);
        if (!ra_valid(sqp->corrected.value)) return;
        if (sqp->goal == RA_SQP_LEAST_VIOLATION) {
            swap(&sqp->trial, &sqp->corrected);
            return;
        }
        double before = remoteness(sqp, &sqp->trial), after = remoteness(sqp, &sqp->corrected);
        if (!(after < before) || (acceptable && !is_acceptable(sqp, &sqp->corrected))) return;
        swap(&sqp->trial, &sqp->corrected);
        if (after > (sqp->wary ? 0.7 : 0.3) * before) return;
    }
}

/* The minimum of the parabola with the promised slope, within safe limits. */
static double shorter_share(const ra_sqp *sqp) {
    double fall = sqp->share * sqp->promise, found = rise(sqp, &sqp->trial);
    double ratio = found < INFINITY ? fall / (2 * (found + fall)) : 0.3;
    return sqp->share * (found < 0 ? 0.4 : ra_clamp(ratio, 0.1, 0.5));
}

bool ra_sqp_advance(ra_sqp *sqp) {
    double reach = ra_sqp_reach(sqp, sqp->step);
    sqp->share = 1;
    for (int k = 0; k < MOST_TRIALS && ra_running(sqp->run); k++) {
        visit(sqp, sqp->step, sqp->share, &sqp->trial);
        correct(sqp);
        if (is_acceptable(sqp, &sqp->trial)) {
            measure_move(sqp, &sqp->trial);
            swap(&sqp->here, &sqp->trial);
            double length = ra_max_norm(sqp->run->box.n, sqp->taken);
            if (sqp->restoring) sqp->radius = k ? 2 * length : ra_min(4 * sqp->radius, 1);
            return true;
        }
        sqp->share = shorter_share(sqp);
        if (sqp->share * reach < 0.1) break;
    }
    return false;
}
