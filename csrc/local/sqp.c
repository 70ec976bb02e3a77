/* Sequential quadratic programming, with a line search on the exact penalty function (Han 1977;
 * Powell 1978).
 *
 * Departures:
 * - Where the linearised constraints are inconsistent, a step only lessens their violation.
 * - Second-order corrections are repeated, since they need no new slopes (sqp_step.c).
 * - The Hessian is rebuilt at each iteration with the latest multipliers (sqp_hessian.h).
 * - A wary search becomes feasible first and then accepts feasible points only. It serves
 *   feasible_only, the end of a budget, and a second attempt where the first lost its way. */
#include "local/sqp_state.h"
#include "numerics/vector.h"

/* Iterations kept back for becoming feasible, and those without headway that end a search. */
enum { CLOSING_ITERATIONS = 3, MOST_EXTRA_ITERATIONS = 20, MOST_IDLE_ITERATIONS = 4 };

#define DEFAULT_FIRST_STEP 0.3

ra_sqp *ra_sqp_new(ra_run *run) { return ra_sqp_open(run, RA_SQP_LEAST_COST); }

static bool budget_is_low(const ra_run *run) {
    size_t probes = run->has_gradient && run->has_jacobian ? 0 : run->box.n;
    return run->m && run->limit - ra_spent(run) < CLOSING_ITERATIONS * (probes + 4);
}

/* With no curvature known, the steepest variable that is free to move goes `first_step`. */
static void guess_curvature(ra_sqp *sqp, double first_step) {
    const ra_box *box = &sqp->run->box;
    double steepest = 0;
    for (size_t i = 0; sqp->has_gradient && i < box->n; i++) {
        double slope = sqp->gradient[i];
        if (sqp->here.x[i] == (slope > 0 ? box->lower[i] : box->upper[i])) continue;
        steepest = ra_max(fabs(slope) / sqp->hessian.metric[i], steepest);
    }
    sqp->hessian.scale = (steepest > 0 ? steepest : 1) / first_step;
    sqp->hessian.too_stiff = true;
}

/* A change in the objective that counts as none, in its unit. */
static double negligible(const ra_sqp *sqp, double tolerance) {
    double size = fabs(sqp->here.objective) / sqp->unit;
    return ra_max(tolerance * ra_min(size, 1), 4 * DBL_EPSILON * size);
}

static bool rows_hold(const ra_sqp *sqp) {
    return sqp->here.value.feasible || sqp->goal == RA_SQP_LEAST_VIOLATION;
}

static bool has_converged(const ra_sqp *sqp, double tolerance) {
    if (sqp->restoring || !rows_hold(sqp)) return false;
    if (sqp->promise <= negligible(sqp, sqp->hessian.too_stiff ? 0 : tolerance)) return true;
    return ra_sqp_reach(sqp, sqp->step) < (sqp->run->has_gradient || sqp->central ? 1e-3 : 0.1);
}

/* Whether an infeasible search came no nearer to being feasible. */
static bool was_idle(const ra_sqp *sqp) {
    if (rows_hold(sqp)) return false;
    bool no_nearer = sqp->here.value.violation > 0.9 * sqp->trial.value.violation;
    return no_nearer && (sqp->restoring || sqp->share < 0.05);
}

/* After a failed step: a second chance, with less trust in the Hessian and the slopes. */
static bool start_afresh(ra_sqp *sqp) {
    if (sqp->central || sqp->restoring) return false;
    sqp->central = true;
    sqp->has_gradient = false;
    sqp->hessian.count = 0;
    ra_qp_forget(sqp->qp);
    return true;
}

ra_local_end ra_sqp_pursue(ra_sqp *sqp, ra_local_request request) {
    ra_run *run = sqp->run;
    double first_step = request.first_step > 0 ? request.first_step : DEFAULT_FIRST_STEP;
    size_t idle = 0;
    for (size_t iteration = 0; iteration < request.max_iterations; iteration++) {
        if (sqp->goal != RA_SQP_LEAST_COST && sqp->here.value.feasible) return RA_LOCAL_CONVERGED;
        if (sqp->goal == RA_SQP_LEAST_COST && budget_is_low(run)) sqp->wary = true;
        if (!ra_sqp_linearise(sqp)) return RA_LOCAL_CUT;
        if (!sqp->hessian.count) guess_curvature(sqp, first_step);

        bool planned = ra_sqp_plan(sqp);
        if (planned && has_converged(sqp, request.tolerance)) return RA_LOCAL_CONVERGED;
        if (!planned || !(sqp->promise > 0) || !ra_sqp_advance(sqp)) {
            if (!ra_running(run)) return RA_LOCAL_CUT;
            if (planned && !sqp->restoring && rows_hold(sqp) &&
                (sqp->promise <= negligible(sqp, 1e3 * request.tolerance) ||
                 ra_sqp_reach(sqp, sqp->step) < 100)) {
                return RA_LOCAL_CONVERGED;
            }
            if (!start_afresh(sqp)) return RA_LOCAL_STUCK;
            continue;
        }
        if (request.abandon &&
            request.abandon(sqp->here.x, sqp->here.value, request.abandon_data)) {
            sqp->goal = RA_SQP_FEASIBILITY;
            return RA_LOCAL_CUT;
        }
        idle = was_idle(sqp) ? idle + 1 : 0;
        if (idle == MOST_IDLE_ITERATIONS) return RA_LOCAL_STUCK;
    }
    return RA_LOCAL_CUT;
}

void ra_sqp_deliver(const ra_sqp *sqp, double *x, ra_value *value) {
    if (isnan(value->cost) && isnan(sqp->best_value.cost) == 0 && !ra_valid(sqp->best_value))
        *value = RA_INVALID;
    if (!ra_valid(sqp->best_value) || (!isnan(value->cost) && ra_better(*value, sqp->best_value)))
        return;
    ra_value whole = ra_complete(sqp->run, sqp->best, sqp->best_value);
    if (!ra_valid(whole)) {
        if (isnan(value->cost)) *value = RA_INVALID;
        return;
    }
    ra_copy(sqp->run->box.n, sqp->best, x);
    *value = whole;
}

/* Whether the search ended somewhere worse than a feasible point that it had passed. */
static bool lost_its_way(const ra_sqp *sqp) {
    if (!sqp->best_value.feasible || sqp->wary) return false;
    if (!sqp->here.value.feasible) return true;
    double bought = 0; /* what the tolerance on the constraints is worth */
    for (size_t j = 0; j < sqp->qp->m; j++)
        bought += 2 * sqp->weights[j] * sqp->run->constraint_tol;
    return (sqp->here.objective - sqp->best_value.cost) / sqp->unit >
           bought + negligible(sqp, 1e-6);
}

ra_local_end ra_sqp_search(ra_sqp *sqp, double *x, ra_value *value, ra_local_request request) {
    ra_run *run = sqp->run;
    ra_box_settle(&run->box, x);
    if (!ra_sqp_start(sqp, RA_SQP_LEAST_COST, x, *value)) {
        ra_sqp_deliver(sqp, x, value);
        return ra_running(run) ? RA_LOCAL_STUCK : RA_LOCAL_CUT;
    }
    ra_local_end end = ra_sqp_pursue(sqp, request);
    bool abandoned = sqp->goal != RA_SQP_LEAST_COST;
    if (!abandoned && !sqp->here.value.feasible && (end == RA_LOCAL_CUT || !sqp->restoring)) {
        sqp->goal = RA_SQP_FEASIBILITY;
        sqp->wary = true;
        sqp->hessian.count = 0;
        ra_sqp_pursue(sqp, (ra_local_request){.max_iterations = MOST_EXTRA_ITERATIONS});
        sqp->wary = run->feasible_only;
    }
    ra_sqp_deliver(sqp, x, value);
    if (end == RA_LOCAL_CUT) return end;

    if (lost_its_way(sqp) && ra_sqp_start(sqp, RA_SQP_LEAST_COST, x, *value)) {
        sqp->wary = true;
        end = ra_sqp_pursue(sqp, request);
        ra_sqp_deliver(sqp, x, value);
    }
    if (!ra_best(run, NULL).feasible && !ra_better(ra_best(run, NULL), *value))
        ra_sqp_least_violation(run, x, value);
    return ra_running(run) ? end : RA_LOCAL_CUT;
}
