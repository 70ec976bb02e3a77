/* A compass search behind the interface of local.h. */
#include "local/local.h"

#include "numerics/scalar.h"

typedef struct local_options {
    double local_tol;
} local_options;

static const ra_option options[] = {
    RA_REAL(local_options, local_tol, 1e-10, RA_ABOVE_0, 1, "Tolerance of local searches"),
    {0},
};

struct ra_local {
    ra_run *run;
};

ra_local *ra_local_new(ra_run *run) {
    ra_local *local = RA_NEW(&run->arena, ra_local, 1);
    if (local) local->run = run;
    return local;
}

ra_local_end ra_local_search(ra_local *local, double *x, ra_value *value,
                             ra_local_request request) {
    ra_run *run = local->run;
    const local_options *settings = run->local_options;
    double step = request.first_step ? request.first_step : 0.1;
    ra_box_settle(&run->box, x);
    if (isnan(value->cost)) *value = ra_evaluate(run, x, NULL);
    for (size_t iteration = 1; ra_running(run); iteration++) {
        bool moved = false;
        for (size_t k = 0; k < 2 * run->box.n; k++) {
            size_t i = k / 2;
            double before = x[i];
            x[i] =
                ra_box_settle_one(&run->box, i, x[i] + (k % 2 ? step : -step) * run->box.range[i]);
            ra_value trial = x[i] == before ? *value : ra_evaluate(run, x, NULL);
            if (ra_better(trial, *value)) {
                *value = trial;
                moved = true;
            } else {
                x[i] = before;
            }
        }
        step *= moved ? 1 : 0.5;
        if (step < settings->local_tol) return RA_LOCAL_CONVERGED;
        if (iteration == (request.max_iterations ? request.max_iterations : 1000)) break;
    }
    return RA_LOCAL_CUT;
}

bool ra_find_feasible(ra_local *local, double *x, ra_value *value) {
    if (!value->feasible) ra_local_search(local, x, value, (ra_local_request){0});
    return value->feasible;
}

static void polish(ra_run *run) {
    ra_local *local = ra_local_new(run);
    double *x = RA_NEW(&run->arena, double, run->box.n);
    if (!ra_running(run)) return;
    ra_value value = ra_best(run, x);
    ra_local_search(local, x, &value, (ra_local_request){0});
}

const ra_method ra_polish = {
    .name = "polish", .options = options, .options_size = sizeof(local_options), .search = polish};
