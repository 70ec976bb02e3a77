/* The problem as the SQP search sees it: values and scaled slopes for the goal in hand. */
#include "local/sqp_state.h"
#include "numerics/vector.h"

/* Slopes by differences are good to about this share of their row. */
#define DIFFERENCE_ACCURACY 1e-7
#define EXACT_ACCURACY 1e-12

/* Over fewer steps of forward differences than this, a change in slope is mostly noise. */
#define LEAST_TELLING_REACH 10

static ra_sqp_point new_point(ra_run *run, ra_sqp_goal goal, size_t rows) {
    ra_sqp_point point = {.x = RA_NEW(&run->arena, double, run->box.n),
                          .g = RA_NEW(&run->arena, double, run->m)};
    point.rows = goal == RA_SQP_LEAST_VIOLATION ? RA_NEW(&run->arena, double, rows) : point.g;
    return point;
}

ra_sqp *ra_sqp_open(ra_run *run, ra_sqp_goal goal) {
    ra_arena *arena = &run->arena;
    bool has_ceiling = goal == RA_SQP_LEAST_VIOLATION;
    size_t n = run->box.n, rows = run->m + (has_ceiling ? run->equalities : 0);
    ra_isa isa = run->isa == RA_AVX512 && n < 32 ? RA_AVX2 : run->isa; /* spares the clock speed */
    ra_sqp *sqp = RA_NEW(arena, ra_sqp, 1);
    ra_qp *qp = ra_qp_new(arena, isa, n + has_ceiling, rows);
    if (!sqp || !qp) return NULL;
    qp->equalities = has_ceiling ? 0 : run->equalities;
    qp->accuracy = run->has_jacobian ? EXACT_ACCURACY : DIFFERENCE_ACCURACY;
    *sqp = (ra_sqp){.run = run,
                    .differences = ra_differences_new(run),
                    .qp = qp,
                    .hessian = ra_sqp_hessian_new(arena, qp),
                    .here = new_point(run, goal, rows),
                    .trial = new_point(run, goal, rows),
                    .corrected = new_point(run, goal, rows),
                    .best = RA_NEW(arena, double, n),
                    .slopes = RA_NEW(arena, double, (1 + run->m) * n),
                    .probes = RA_NEW(arena, double, n),
                    .gradient = RA_NEW(arena, double, qp->stride),
                    .row_units = RA_NEW(arena, double, rows),
                    .margins = RA_NEW(arena, double, rows),
                    .multipliers = RA_NEW(arena, double, rows),
                    .weights = RA_NEW(arena, double, rows),
                    .step = RA_NEW(arena, double, qp->stride),
                    .taken = RA_NEW(arena, double, qp->stride),
                    .posed_values = RA_NEW(arena, double, rows)};
    return arena->failed ? NULL : sqp;
}

/* ---- Values ---------------------------------------------------------------------------------- */

static void interpret(ra_sqp *sqp, ra_sqp_point *point) {
    size_t m = sqp->run->m;
    for (size_t j = 0; j < m; j++) {
        if (!(point->g[j] < INFINITY)) point->value = RA_INVALID;
        point->g[j] = ra_max(point->g[j], -DBL_MAX / 4);
    }
    point->objective = point->value.cost;
    if (sqp->goal == RA_SQP_LEAST_VIOLATION) {
        point->objective = point->value.violation;
        for (size_t j = 0; j < sqp->qp->m; j++) {
            point->rows[j] = (j < m ? point->g[j] : -point->g[j - m]) - point->objective;
        }
    }
    if (ra_better(point->value, sqp->best_value)) {
        ra_copy(sqp->run->box.n, point->x, sqp->best);
        sqp->best_value = point->value;
    }
}

void ra_sqp_evaluate(ra_sqp *sqp, ra_sqp_point *point) {
    ra_run *run = sqp->run;
    ra_parts parts = sqp->goal == RA_SQP_LEAST_COST ? RA_BOTH : RA_CONSTRAINTS;
    ra_evaluate_parts(run, parts, 1, point->x, &point->value, point->g);
    if (point->value.feasible) point->value = ra_complete(run, point->x, point->value);
    interpret(sqp, point);
}

bool ra_sqp_start(ra_sqp *sqp, ra_sqp_goal goal, const double *x, ra_value value) {
    ra_run *run = sqp->run;
    ra_sqp_point *here = &sqp->here;
    ra_qp_forget(sqp->qp);
    ra_fill(sqp->qp->m, 0, sqp->multipliers);
    ra_fill(sqp->qp->m, 0, sqp->weights);
    ra_fill(sqp->qp->m, 0, sqp->margins);
    ra_fill(sqp->qp->m, 0, sqp->row_units);
    sqp->hessian.count = 0;
    sqp->goal = goal;
    sqp->wary = goal == RA_SQP_FEASIBILITY || (goal == RA_SQP_LEAST_COST && run->feasible_only);
    sqp->central = sqp->has_gradient = false;
    sqp->unit = 0;
    sqp->radius = 1;
    sqp->best_value = RA_INVALID;

    ra_copy(run->box.n, x, here->x);
    if (isnan(value.cost)) {
        ra_sqp_evaluate(sqp, here);
    } else {
        here->value = value;
        if (run->m && ra_valid(value))
            ra_evaluate_parts(run, RA_CONSTRAINTS, 1, x, &value, here->g);
        interpret(sqp, here);
    }
    return ra_valid(here->value) && ra_running(run);
}

/* Whether probes of the cost have to be feasible. */
static bool probes_are_confined(const ra_sqp *sqp) {
    return sqp->run->feasible_only && !sqp->run->has_gradient && sqp->goal == RA_SQP_LEAST_COST;
}

bool ra_sqp_is_settled(const ra_sqp *sqp, const ra_sqp_point *point) {
    if (!point->value.feasible || !probes_are_confined(sqp)) return point->value.feasible;
    for (size_t j = 0; j < sqp->qp->m; j++) {
        double miss = j < sqp->qp->equalities ? fabs(point->g[j]) : point->g[j];
        if (miss > (sqp->run->constraint_tol - sqp->margins[j]) / 2) return false;
    }
    return true;
}

/* ---- Slopes ---------------------------------------------------------------------------------- */

/* No margin makes room beside an equality, so its probes are kept short instead. */
static void choose_probes(ra_sqp *sqp) {
    const ra_run *run = sqp->run;
    const ra_qp *qp = sqp->qp;
    size_t equalities = probes_are_confined(sqp) ? qp->equalities : 0;
    for (size_t i = 0; i < run->box.n; i++) {
        double probe = ra_difference_step(&run->box, i, sqp->here.x[i], sqp->central);
        double least = probe / 1000;
        for (size_t j = 0; j < equalities; j++) {
            double slope = fabs(qp->normals[j * qp->stride + i]) * sqp->row_units[j];
            if (probe * slope > run->constraint_tol / 2) probe = run->constraint_tol / (2 * slope);
        }
        sqp->probes[i] = run->box.integer[i] ? 0 : ra_max(probe, least);
    }
}

/* Adds `sign` times the programme's slopes to a step's changes. */
static void add_slopes(const ra_sqp *sqp, double sign, double *changes) {
    const ra_qp *qp = sqp->qp;
    bool apart = sqp->hessian.parts > 1;
    ra_add_scaled(qp->n, sign, sqp->gradient, changes);
    for (size_t j = 0; j < qp->m; j++) {
        double weight = sign * sqp->row_units[j] * (apart ? 1 : sqp->multipliers[j]);
        double *target = changes + (apart ? (1 + j) * qp->stride : 0);
        if (weight != 0) ra_add_scaled(qp->n, weight, qp->normals + j * qp->stride, target);
    }
}

/* The first gradient sets the objective's unit for the whole search. */
static void take_gradient(ra_sqp *sqp) {
    size_t n = sqp->run->box.n;
    if (sqp->goal == RA_SQP_LEAST_VIOLATION) {
        if (sqp->unit == 0) sqp->unit = sqp->here.objective;
        sqp->gradient[n] = 1;
        return;
    }
    if (sqp->unit == 0) sqp->unit = ra_max_norm(n, sqp->slopes);
    if (sqp->unit < DBL_MIN) sqp->unit = 1;
    for (size_t i = 0; i < n; i++) {
        sqp->gradient[i] = ra_clamp(sqp->slopes[i] / sqp->unit, -1e100, 1e100);
    }
}

/* Scales row j so that neither its slopes nor its violation exceed 1. */
static void take_row(ra_sqp *sqp, size_t j) {
    const ra_run *run = sqp->run;
    ra_qp *qp = sqp->qp;
    size_t n = run->box.n;
    const double *slopes = sqp->slopes + (1 + j % run->m) * n;
    double *normal = qp->normals + j * qp->stride, value = sqp->here.rows[j];
    double ceiling = sqp->goal == RA_SQP_LEAST_VIOLATION ? sqp->unit : 0;
    double steepest = ra_max_norm(n, slopes), violation = j < qp->equalities ? fabs(value) : value;
    double unit = ra_max(ra_max(steepest, violation), ceiling);
    if (unit < DBL_MIN) unit = 1;

    double factor = (j < run->m ? 1 : -1) / unit;
    for (size_t i = 0; i < n; i++) normal[i] = factor * slopes[i];
    if (ceiling > 0) normal[n] = -ceiling / unit;
    sqp->row_units[j] = unit;

    /* Rounding x moves the row by about this share of what a probe does. */
    double probed = 0;
    for (size_t i = 0; fabs(value) < 1e-3 * unit && i < n; i++) {
        probed = ra_max(fabs(slopes[i]) * sqp->probes[i], probed);
    }
    double rounding = probed * 3e-8;
    double room = probes_are_confined(sqp) ? 4 * probed : 8 * rounding;
    qp->slack[j] = rounding / unit;
    sqp->margins[j] = j < qp->equalities || ceiling > 0 ? 0 : ra_max(room - run->constraint_tol, 0);
}

/* A variable that keeps its sign is taken to matter on the scale of its size. */
static void choose_metric(ra_sqp *sqp) {
    const ra_box *box = &sqp->run->box;
    double *metric = sqp->hessian.metric;
    for (size_t i = 0; i < box->n; i++) {
        double size = fabs(sqp->here.x[i]) / box->range[i];
        bool keeps_sign = box->lower[i] > 0 || box->upper[i] < 0;
        metric[i] = keeps_sign ? 1 / ra_clamp(size, 1e-6, 1) : 1;
    }
    if (sqp->goal == RA_SQP_LEAST_VIOLATION) metric[box->n] = 1e-3;
}

bool ra_sqp_linearise(ra_sqp *sqp) {
    const ra_sqp_point *here = &sqp->here;
    bool for_cost = sqp->goal == RA_SQP_LEAST_COST && (here->value.feasible || !sqp->wary);
    choose_probes(sqp);
    ra_slopes wanted = {.gradient = for_cost ? sqp->slopes : NULL,
                        .jacobian = sqp->slopes + sqp->run->box.n,
                        .central = sqp->central,
                        .steps = sqp->probes};
    if (!ra_differentiate(sqp->differences, here->x, here->value.cost, here->g, wanted))
        return false;

    bool has_objective = for_cost || sqp->goal == RA_SQP_LEAST_VIOLATION;
    bool exact = sqp->run->has_gradient && (sqp->run->has_jacobian || !sqp->run->m);
    bool telling = has_objective && sqp->has_gradient &&
                   ra_sqp_reach(sqp, sqp->taken) > (exact ? 0 : LEAST_TELLING_REACH);
    double *changes = telling ? ra_sqp_hessian_record(&sqp->hessian, sqp->taken) : NULL;
    if (changes) add_slopes(sqp, -1, changes);
    if (has_objective) take_gradient(sqp);
    for (size_t j = 0; j < sqp->qp->m; j++) take_row(sqp, j);
    if (changes) add_slopes(sqp, 1, changes);
    choose_metric(sqp);
    sqp->has_gradient = has_objective && (!sqp->wary || ra_sqp_is_settled(sqp, here));
    return true;
}
