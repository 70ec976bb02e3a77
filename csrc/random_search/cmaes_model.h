/* The normal distribution that CMA-ES adapts. It knows neither the box nor the cost. */
#ifndef RA_CMAES_MODEL_H
#define RA_CMAES_MODEL_H

#include "numerics/arena.h"
#include "numerics/random.h"

/* Points are mean + sigma * stretch * y, where y = L z is normal with the covariance C = L L'. */
typedef struct ra_cmaes_model {
    size_t n, population, parents;
    bool diagonal;

    double *mean, sigma;
    double *stretch;             /* 1, except where ra_cmaes_model_keep_wide has widened */
    double *covariance, *factor; /* lower triangles of n rows; if diagonal, n numbers each */
    double *sigma_path, *covariance_path;
    size_t generation, unfactored_points;

    /* Hansen 2016, table 1. */
    double *weights; /* by rank: positive for the parents, and negative for the rest */
    double weight_sum, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu;

    double *z, *y; /* the latest sample: `population` rows of n */
    double *mean_z, *mean_y;
} ra_cmaes_model;

/* These two are false if memory ran out. */
bool ra_cmaes_model_init(ra_cmaes_model *model, size_t n, bool diagonal, ra_arena *arena);
/* Forgets all that was learnt. The caller sets the mean. */
bool ra_cmaes_model_reset(ra_cmaes_model *model, size_t population, double sigma, ra_arena *arena);

/* Fills `population` rows of n. */
void ra_cmaes_model_sample(ra_cmaes_model *model, ra_random *random, double *points);

/* Learns from the latest sample, whose rows `order` lists from best to worst. False once the
 * covariance has become singular. */
bool ra_cmaes_model_update(ra_cmaes_model *model, const size_t *order);

/* The standard deviation of variable i. */
double ra_cmaes_model_deviation(const ra_cmaes_model *model, size_t i);
/* Stretches variable i by as much as it takes to give it this deviation or more. */
void ra_cmaes_model_keep_wide(ra_cmaes_model *model, size_t i, double deviation);

#endif
