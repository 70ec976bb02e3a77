/* Calling the user's functions for the points of a chunk. */
#include "core/evaluator_state.h"
#include "core/session.h"

static void answer_point(ra_run *run, ra_parts parts, size_t k) {
    const ra_problem *problem = run->evaluator->problem;
    const double *first_constraints = run->session->solver->first_constraints;
    ra_chunk *chunk = &run->evaluator->chunk;
    const double *x = chunk->points + k * problem->n;
    if (parts & RA_CONSTRAINTS) {
        double *values = chunk->constraints + k * problem->m;
        if (first_constraints && run->index == 0 && chunk->first_serial == 0) {
            ra_problem_add_linear_values(problem, x, first_constraints, values);
        } else {
            ra_problem_constraints(problem, x, values);
        }
        size_t worst;
        chunk->violations[k] = ra_problem_violation(problem, values, &worst);
        chunk->answered[k] |= RA_CONSTRAINTS;
    }
    if (parts & RA_COST) {
        double cost = problem->cost(problem->n, x, problem->cost_data);
        chunk->costs[k] = isnan(cost) ? INFINITY : cost;
        chunk->answered[k] |= RA_COST;
    }
}

void ra_dispatch(ra_run *run, ra_parts parts, size_t count) {
    ra_evaluator *evaluator = run->evaluator;
    ra_counts *counts = &run->result->summary.counts;
    for (size_t j = 0; j < count && !run->ended; j++) {
        answer_point(run, parts, evaluator->wanted[j]);
        counts->costs += (parts & RA_COST) != 0;
        counts->constraints += (parts & RA_CONSTRAINTS) != 0;
        if (j + 1 < count) ra_watch_interruptions(run);
    }
    if (evaluator->problem->gradient_is_stored && (parts & RA_COST)) {
        ra_copy(evaluator->problem->n, evaluator->chunk.points, evaluator->last_cost_point);
        if (evaluator->chunk.count > 1) evaluator->last_cost_point[0] = NAN;
    }
}

void ra_dispatch_derivatives(ra_run *run, bool jacobian) {
    ra_evaluator *evaluator = run->evaluator;
    const ra_problem *problem = evaluator->problem;
    if (jacobian) {
        ra_problem_jacobian(problem, evaluator->spare_point, evaluator->derivatives);
        run->result->summary.counts.jacobians++;
    } else {
        problem->gradient(problem->n, evaluator->spare_point, evaluator->derivatives,
                          problem->gradient_data);
        run->result->summary.counts.gradients++;
    }
    ra_watch_interruptions(run);
}
