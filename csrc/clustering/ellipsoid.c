#include "clustering/ellipsoid.h"

#include "numerics/cholesky.h"

/* A share of the range, wide enough to rise above the noise of a differenced gradient. */
#define HESSIAN_STEP 1e-3

ra_ellipsoid_fitter ra_ellipsoid_fitter_new(ra_run *run) {
    size_t n = run->box.n;
    return (ra_ellipsoid_fitter){run, ra_differences_new(run), RA_NEW(&run->arena, double, n),
                                 RA_NEW(&run->arena, double, n), RA_NEW(&run->arena, double, n)};
}

/* Row i needs the slopes of the first i + 1 variables only. */
static bool take_lower_hessian(ra_ellipsoid_fitter *fitter, const double *x, double cost,
                               double *hessian) {
    const ra_box *box = &fitter->run->box;
    size_t n = box->n;
    ra_slopes slopes = {.gradient = fitter->gradient};
    if (!ra_differentiate(fitter->differences, x, cost, NULL, slopes)) return false;

    ra_copy(n, x, fitter->probe);
    ra_fill(n, 0, fitter->steps);
    for (size_t i = 0; i < n; i++) {
        double *row = hessian + i * n;
        double step = x[i] - box->lower[i] < box->range[i] / 2 ? HESSIAN_STEP : -HESSIAN_STEP;
        fitter->probe[i] = x[i] + step * box->range[i];
        fitter->steps[i] = ra_difference_step(box, i, x[i], false);
        ra_value value = ra_evaluate(fitter->run, fitter->probe, NULL);
        slopes = (ra_slopes){.gradient = row, .steps = fitter->steps};
        if (!value.feasible ||
            !ra_differentiate(fitter->differences, fitter->probe, value.cost, NULL, slopes)) {
            return false;
        }
        for (size_t j = 0; j <= i; j++) row[j] = (row[j] - fitter->gradient[j]) / step;
        ra_fill(n - i - 1, 0, row + i + 1);
        fitter->probe[i] = x[i];
    }
    return true;
}

/* The trace of the inverse of L L', which is at least the square of the longest half axis. */
static double trace_of_inverse(size_t n, const double *factor, double *column) {
    double trace = 0;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++) {
            const double *row = factor + i * n;
            column[i] = ((i == j) - ra_dot(i - j, row + j, column + j)) / row[i];
            trace += ra_square(column[i]);
        }
    }
    return trace;
}

bool ra_fit_ellipsoid(ra_ellipsoid_fitter *fitter, const double *x, double cost,
                      ra_ellipsoid *ellipsoid) {
    size_t n = fitter->run->box.n;
    double *factor = ellipsoid->factor;
    if (!take_lower_hessian(fitter, x, cost, factor) || !ra_cholesky(n, factor)) return false;

    double log_determinant = 0;
    for (size_t i = 0; i < n; i++) log_determinant += log(factor[i * n + i]);
    ra_scale(n * n, exp(-log_determinant / (double)n), factor);
    ellipsoid->stretch = trace_of_inverse(n, factor, fitter->gradient);
    return isfinite(ellipsoid->stretch);
}

double ra_ellipsoid_distance(const ra_ellipsoid *ellipsoid, size_t n, const double *offset) {
    double sum = 0;
    for (size_t j = 0; j < n; j++) {
        double along = 0;
        for (size_t i = j; i < n; i++) along += ellipsoid->factor[i * n + j] * offset[i];
        sum += along * along;
    }
    return sum;
}
