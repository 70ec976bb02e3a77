/* Fails each allocation in turn. The linker sends the library's calls to the wrappers here. */
#include <math.h>
#include <stdlib.h>

#include "check.h"
#include "reanneal.h"

static long allocations, failing = -1, live_blocks;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

void *__wrap_calloc(size_t count, size_t size) {
    if (allocations++ == failing) return NULL;
    live_blocks++;
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
    if (allocations++ == failing) return NULL;
    live_blocks += !block;
    return __real_realloc(block, size);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static double ripples(size_t n, const double *x, void *data) {
    return x[0] * x[0] + x[1] * x[1] - cos(7 * x[0]) * cos(5 * x[1]);
}

static ra_error solve(const char *method, bool constrained, size_t max_evals) {
    ra_problem *problem = ra_problem_new(2, (double[]){-2, -2}, (double[]){3, 3}, ripples, NULL);
    ra_problem_set_start(problem, (double[]){2, 2});
    if (constrained) ra_problem_add_linear_constraints(problem, 1, (double[]){1, 1}, NULL, NULL);
    ra_solver *solver = ra_solver_new(method);
    ra_solver_set_option(solver, "local_tol", 1e-6);
    ra_solver_set_seed(solver, 1);
    ra_solver_set_max_evals(solver, max_evals);
    ra_solver_set_restarts(solver, 1);
    ra_result *result = ra_solve(solver, problem);
    ra_error error = ra_result_error(result);
    ra_result_free(result);
    ra_solver_free(solver);
    ra_problem_free(problem);
    return error;
}

static long count_allocations(const char *method, bool constrained, size_t max_evals) {
    failing = -1;
    allocations = 0;
    CHECK(solve(method, constrained, max_evals) == RA_OK);
    return allocations;
}

static void test_every_failure_is_reported_and_leaks_nothing(const char *method, bool constrained) {
    long count = count_allocations(method, constrained, 600);
    for (failing = 0; failing < count; failing++) {
        allocations = 0;
        CHECK(solve(method, constrained, 600) == RA_ERROR_MEMORY);
        CHECK(live_blocks == 0);
    }
}

int main(void) {
    for (size_t k = 0; ra_method_name(k); k++) {
        test_every_failure_is_reported_and_leaks_nothing(ra_method_name(k), false);
        test_every_failure_is_reported_and_leaks_nothing(ra_method_name(k), true);
    }
    /* Nothing is allocated per step: only the history doubles a few more times. */
    CHECK(count_allocations("asa", false, 2000) <= count_allocations("asa", false, 600) + 8);
    return check_status();
}
