/* Rejection from a log-logistic envelope: algorithm BB of Cheng (1978), as Ali (1994, section 4.3
 * and appendix 4B) uses it. The test is rearranged around log1p and expm1, because its usual form
 * cancels to noise at the huge parameters that a tight population asks for. */
#include "numerics/beta.h"

#include <math.h>

#include "numerics/scalar.h"

/* a + b stays below 1 / (4 * NARROWEST^2). */
#define NARROWEST 1e-12

double ra_beta(ra_random *random, double a, double b) {
    double small = ra_min(a, b), large = ra_max(a, b), sum = a + b;
    double width = small > 1 ? sqrt((sum - 2) / (small * (large - 1) + large * (small - 1))) : 1;
    for (;;) { /* 1.5 passes on average, at worst */
        double u = ra_uniform(random);
        if (u == 0) continue;
        double v = width * log(u / (1 - u)), excess = small * expm1(v);
        double log_ratio = small * v - sum * log1p(excess / sum);
        if (log_ratio >= log(4 * u * (1 - u) * ra_uniform(random))) {
            return (a <= b ? small + excess : large) / (sum + excess);
        }
    }
}

double ra_beta_around(ra_random *random, double mean, double deviation) {
    if (deviation < NARROWEST) return mean;
    /* At an end of the interval both parameters would be held, and the variate uniform. */
    double margin = ra_min(deviation, 0.5);
    mean = ra_clamp(mean, margin, 1 - margin);
    double sum = mean * (1 - mean) / ra_square(deviation) - 1;
    return ra_beta(random, ra_max(sum * mean, 1), ra_max(sum * (1 - mean), 1));
}
