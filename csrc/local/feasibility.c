/* Finding a feasible point, or failing that the least violation. */
#include "local/sqp_state.h"

enum { MOST_STARTS = 30, MOST_ITERATIONS = 100 };

void ra_sqp_least_violation(ra_run *run, double *x, ra_value *value) {
    if (value->feasible || !ra_valid(*value) || !ra_running(run)) return;
    size_t mark = ra_arena_mark(&run->arena);
    ra_sqp *sqp = ra_sqp_open(run, RA_SQP_LEAST_VIOLATION);
    if (sqp && ra_sqp_start(sqp, RA_SQP_LEAST_VIOLATION, x, *value)) {
        ra_sqp_pursue(sqp,
                      (ra_local_request){.max_iterations = MOST_ITERATIONS, .tolerance = 1e-10});
        ra_sqp_deliver(sqp, x, value);
    }
    ra_arena_release(&run->arena, mark);
}

bool ra_sqp_find_feasible(ra_sqp *sqp, double *x, ra_value *value) {
    ra_run *run = sqp->run;
    const ra_value unknown = {NAN, NAN, false};
    ra_box_settle(&run->box, x);
    if (isnan(value->cost)) *value = ra_evaluate(run, x, NULL);
    for (size_t start = 0; start < MOST_STARTS && !value->feasible && ra_running(run); start++) {
        if (start) ra_box_sample(&run->box, &run->random, sqp->trial.x);
        if (ra_sqp_start(sqp, RA_SQP_FEASIBILITY, start ? sqp->trial.x : x,
                         start ? unknown : *value)) {
            ra_sqp_pursue(sqp, (ra_local_request){.max_iterations = MOST_ITERATIONS});
        }
        ra_sqp_deliver(sqp, x, value);
    }
    ra_sqp_least_violation(run, x, value);
    return value->feasible;
}
