/* Sampling and adaptation in CMA-ES. Equation numbers are those of Hansen's tutorial (2016).
 *
 * Departures:
 * - C is factored by Cholesky's method and not into eigenvectors, which is many times quicker and
 *   adapts as well (Krause, Arbones and Igel 2016). So z takes the place of C^(-1/2) y.
 * - The diagonal form learns (n + 2) / 3 times as fast (Ros and Hansen 2008). */
#include "random_search/cmaes_model.h"

#include <math.h>

#include "numerics/cholesky.h"
#include "numerics/scalar.h"
#include "numerics/vector.h"

static size_t matrix_size(const ra_cmaes_model *model) {
    return model->diagonal ? model->n : model->n * model->n;
}

static size_t diagonal_entry(const ra_cmaes_model *model, size_t i) {
    return model->diagonal ? i : i * model->n + i;
}

bool ra_cmaes_model_init(ra_cmaes_model *model, size_t n, bool diagonal, ra_arena *arena) {
    *model = (ra_cmaes_model){.n = n,
                              .diagonal = diagonal,
                              .mean = RA_NEW(arena, double, n),
                              .stretch = RA_NEW(arena, double, n),
                              .sigma_path = RA_NEW(arena, double, n),
                              .covariance_path = RA_NEW(arena, double, n),
                              .mean_z = RA_NEW(arena, double, n),
                              .mean_y = RA_NEW(arena, double, n)};
    model->covariance = RA_NEW(arena, double, matrix_size(model));
    model->factor = RA_NEW(arena, double, matrix_size(model));
    return !arena->failed;
}

/* ---- Parameters ------------------------------------------------------------------------------ */

/* Scales weights of one sign to a sum of size 1, and returns how many equal ones they are worth. */
static double normalise(size_t count, double *weights) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) sum += fabs(weights[k]);
    for (size_t k = 0; k < count; k++) weights[k] /= sum;
    return 1 / ra_dot(count, weights, weights);
}

/* (55) to (58). */
static void choose_rates(ra_cmaes_model *model) {
    double n = (double)model->n, mu_eff = model->mu_eff;
    double haste = model->diagonal ? (n + 2) / 3 : 1;
    model->c_sigma = (mu_eff + 2) / (n + mu_eff + 5);
    model->d_sigma = 1 + 2 * ra_max(0, sqrt((mu_eff - 1) / (n + 1)) - 1) + model->c_sigma;
    model->c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n);
    model->c_1 = haste * 2 / (ra_square(n + 1.3) + mu_eff);
    model->c_mu = haste * 2 * (0.25 + mu_eff + 1 / mu_eff - 2) / (ra_square(n + 2) + mu_eff);
    model->c_mu = ra_min(model->c_mu, 1 - model->c_1);
}

/* (49) to (53). */
static void choose_weights_and_rates(ra_cmaes_model *model) {
    size_t population = model->population, parents = model->parents;
    double *weights = model->weights;
    for (size_t k = 0; k < population; k++) {
        weights[k] = log((double)(population + 1) / (double)(2 * k + 2));
    }
    model->mu_eff = normalise(parents, weights);
    double mu_eff_negative = normalise(population - parents, weights + parents);
    choose_rates(model);

    double without_decay = 1 + model->c_1 / model->c_mu;
    double by_mass = 1 + 2 * mu_eff_negative / (model->mu_eff + 2);
    double definite = (1 - model->c_1 - model->c_mu) / ((double)model->n * model->c_mu);
    double negative_sum = ra_min(ra_min(without_decay, by_mass), definite);
    for (size_t k = parents; k < population; k++) weights[k] *= negative_sum;
    model->weight_sum = 1 - negative_sum;
}

bool ra_cmaes_model_reset(ra_cmaes_model *model, size_t population, double sigma, ra_arena *arena) {
    size_t n = model->n;
    model->weights = ra_arena_resize(arena, model->weights, population, sizeof(double));
    model->z = ra_arena_resize(arena, model->z, population * n, sizeof(double));
    model->y = ra_arena_resize(arena, model->y, population * n, sizeof(double));
    if (arena->failed) return false;

    model->population = population;
    model->parents = population / 2;
    model->sigma = sigma;
    model->generation = model->unfactored_points = 0;
    choose_weights_and_rates(model);
    ra_fill(n, 1, model->stretch);
    ra_fill(n, 0, model->sigma_path);
    ra_fill(n, 0, model->covariance_path);
    ra_fill(matrix_size(model), 0, model->covariance);
    for (size_t i = 0; i < n; i++) model->covariance[diagonal_entry(model, i)] = 1;
    ra_copy(matrix_size(model), model->covariance, model->factor);
    return true;
}

/* ---- Sampling -------------------------------------------------------------------------------- */

static void correlate(const ra_cmaes_model *model, const double *z, double *y) {
    size_t n = model->n;
    if (model->diagonal) {
        for (size_t i = 0; i < n; i++) y[i] = model->factor[i] * z[i];
    } else {
        for (size_t i = 0; i < n; i++) y[i] = ra_dot(i + 1, model->factor + i * n, z);
    }
}

/* (38) to (40). */
void ra_cmaes_model_sample(ra_cmaes_model *model, ra_random *random, double *points) {
    size_t n = model->n;
    ra_normals(random, model->population * n, model->z);
    for (size_t k = 0; k < model->population; k++) {
        double *y = model->y + k * n, *point = points + k * n;
        correlate(model, model->z + k * n, y);
        for (size_t i = 0; i < n; i++) {
            point[i] = model->mean[i] + model->sigma * model->stretch[i] * y[i];
        }
    }
}

double ra_cmaes_model_deviation(const ra_cmaes_model *model, size_t i) {
    return model->sigma * model->stretch[i] * sqrt(model->covariance[diagonal_entry(model, i)]);
}

void ra_cmaes_model_keep_wide(ra_cmaes_model *model, size_t i, double deviation) {
    double wanted = model->stretch[i] * deviation / ra_cmaes_model_deviation(model, i);
    model->stretch[i] = ra_max(wanted, 1);
}

/* ---- Adaptation ------------------------------------------------------------------------------ */

/* (41) and (42). */
static void move_mean(ra_cmaes_model *model, const size_t *order) {
    size_t n = model->n;
    ra_fill(n, 0, model->mean_z);
    ra_fill(n, 0, model->mean_y);
    for (size_t k = 0; k < model->parents; k++) {
        ra_add_scaled(n, model->weights[k], model->z + order[k] * n, model->mean_z);
        ra_add_scaled(n, model->weights[k], model->y + order[k] * n, model->mean_y);
    }
    for (size_t i = 0; i < n; i++) {
        model->mean[i] += model->sigma * model->stretch[i] * model->mean_y[i];
    }
}

/* (43) and (45). A NULL step lets the path fade. */
static void extend_path(const ra_cmaes_model *model, double rate, const double *step,
                        double *path) {
    for (size_t i = 0; i < model->n; i++) path[i] *= 1 - rate;
    if (step) ra_add_scaled(model->n, sqrt(rate * (2 - rate) * model->mu_eff), step, path);
}

/* (44). Returns h_sigma, which is false while sigma is far too small. */
static bool adapt_sigma(ra_cmaes_model *model) {
    double n = (double)model->n;
    extend_path(model, model->c_sigma, model->mean_z, model->sigma_path);
    double expected = sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    double length = sqrt(ra_dot(model->n, model->sigma_path, model->sigma_path)) / expected;
    model->sigma *= exp(ra_min(model->c_sigma / model->d_sigma * (length - 1), 1));
    double filled = 1 - pow(1 - model->c_sigma, 2 * (double)model->generation);
    return length < (1.4 + 2 / (n + 1)) * sqrt(filled);
}

static void add_outer_product(ra_cmaes_model *model, double weight, const double *y) {
    size_t n = model->n;
    for (size_t i = 0; i < n; i++) {
        if (model->diagonal) {
            model->covariance[i] += weight * y[i] * y[i];
        } else {
            ra_add_scaled(i + 1, weight * y[i], y, model->covariance + i * n);
        }
    }
}

/* (45) to (47). */
static void adapt_covariance(ra_cmaes_model *model, const size_t *order, bool h_sigma) {
    size_t n = model->n;
    extend_path(model, model->c_c, h_sigma ? model->mean_y : NULL, model->covariance_path);
    double lost = h_sigma ? 0 : model->c_c * (2 - model->c_c);
    double kept = 1 - model->c_1 * (1 - lost) - model->c_mu * model->weight_sum;
    for (size_t i = 0; i < matrix_size(model); i++) model->covariance[i] *= kept;

    add_outer_product(model, model->c_1, model->covariance_path);
    for (size_t k = 0; k < model->population; k++) {
        const double *z = model->z + order[k] * n;
        double weight = model->weights[k];
        if (weight < 0) weight *= (double)n / ra_dot(n, z, z);
        add_outer_product(model, model->c_mu * weight, model->y + order[k] * n);
    }
}

/* The full form waits for n / 2 points, which keeps the work per point of the order n^2. */
static bool refactor(ra_cmaes_model *model) {
    size_t n = model->n;
    if (model->diagonal) {
        for (size_t i = 0; i < n; i++) {
            if (!(model->covariance[i] > 0)) return false;
            model->factor[i] = sqrt(model->covariance[i]);
        }
        return true;
    }
    model->unfactored_points += model->population;
    if (model->unfactored_points < n / 2) return true;
    model->unfactored_points = 0;
    ra_copy(n * n, model->covariance, model->factor);
    return ra_cholesky(n, model->factor);
}

bool ra_cmaes_model_update(ra_cmaes_model *model, const size_t *order) {
    model->generation++;
    move_mean(model, order);
    adapt_covariance(model, order, adapt_sigma(model));
    return refactor(model);
}
