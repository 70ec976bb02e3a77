/* Minimises the six-hump camel function. */
#include <reanneal.h>
#include <stdio.h>

static double camel(size_t n, const double *x, void *data) {
    (void)n, (void)data;
    double a = x[0] * x[0], b = x[1] * x[1];
    return (4 - 2.1 * a + a * a / 3) * a + x[0] * x[1] + 4 * (b - 1) * b;
}

int main(void) {
    const double lower[] = {-3, -2}, upper[] = {3, 2};
    ra_problem *problem = ra_problem_new(2, lower, upper, camel, NULL);
    ra_solver *solver = ra_solver_new(NULL);
    ra_solver_set_seed(solver, 1);
    ra_result *result = ra_solve(solver, problem);

    ra_error error = ra_result_error(result);
    puts(ra_result_message(result));
    if (!error) {
        const double *x = ra_result_x(result);
        printf("f = %.6f at (%.4f, %.4f)\n", ra_result_cost(result), x[0], x[1]);
    }
    ra_result_free(result);
    ra_solver_free(solver);
    ra_problem_free(problem);
    return error != RA_OK;
}
