#include "user/catalogue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const ra_test_problem *const families[] = {
    ra_corana_problems,     ra_dixon_szego_problems, ra_mceachin_problems,
    ra_hedar_problems,      ra_tersoff_problems,     ra_tungsten_problems,
    ra_suspension_problems, ra_reactor_problems,     ra_liver_problems,
};

const ra_test_problem *ra_test_problem_at(size_t index) {
    for (size_t k = 0; k < sizeof families / sizeof families[0]; k++) {
        for (const ra_test_problem *test = families[k]; test->name; test++) {
            if (index-- == 0) return test;
        }
    }
    return NULL;
}

const ra_test_problem *ra_test_problem_find(const char *name) {
    for (size_t k = 0; name && ra_test_problem_at(k); k++) {
        if (strcmp(ra_test_problem_at(k)->name, name) == 0) return ra_test_problem_at(k);
    }
    return NULL;
}

ra_problem *ra_problem_from_test(const ra_test_problem *test) {
    if (!test) return ra_problem_new(1, NULL, NULL, NULL, NULL); /* which ra_solve refuses */
    size_t n = test->n, m = test->inequalities + test->equalities;
    double *numbers = calloc(2 * n + m, sizeof *numbers);
    if (!numbers) return NULL;
    double *lower = numbers, *upper = numbers + n, *constraint_lower = numbers + 2 * n;
    if (test->box) test->box(n, lower, upper, test->data);
    for (size_t j = 0; j < test->inequalities; j++) constraint_lower[j] = -INFINITY;

    ra_problem *problem = ra_problem_new(n, test->box ? lower : test->lower,
                                         test->box ? upper : test->upper, test->cost, test->data);
    ra_problem_set_name(problem, test->name);
    if (m) {
        ra_problem_add_constraints(problem, m, test->constraints, constraint_lower, NULL,
                                   test->data);
    }
    free(numbers);
    return problem;
}
