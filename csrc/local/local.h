/* Local searches, for the methods and for the polish. */
#ifndef RA_LOCAL_H
#define RA_LOCAL_H

#include "core/evaluator.h"

typedef struct ra_local ra_local;

typedef enum ra_local_kind {
    RA_LOCAL_AS_OPTED,     /* by the option `local` */
    RA_LOCAL_QUASI_NEWTON, /* this and RA_LOCAL_SQP both get the smooth search that suits the run */
    RA_LOCAL_NELDER_MEAD,
    RA_LOCAL_SQP
} ra_local_kind;

/* Zeros ask for a whole search, as the options have it. With max_iterations, integer variables
 * stay as they are, unless there are no others. To cap evaluations, use ra_allow. */
typedef struct ra_local_request {
    ra_local_kind kind;
    size_t max_iterations;
    double tolerance;  /* in place of the option `local_tol` */
    double first_step; /* a share of each variable's range */

    /* Optional. Sees each new iterate, and abandons the search by returning true. */
    bool (*abandon)(const double *x, ra_value value, void *data);
    void *abandon_data;
} ra_local_request;

static inline bool ra_local_is_abandoned(const ra_local_request *request, const double *x,
                                         ra_value value) {
    return request->abandon && request->abandon(x, value, request->abandon_data);
}

typedef enum ra_local_end {
    RA_LOCAL_CONVERGED,
    RA_LOCAL_STUCK, /* no progress, yet no sign of a smooth minimum: a kink, a step or noise */
    RA_LOCAL_CUT    /* by max_iterations, by `abandon`, or because the run halted */
} ra_local_end;

/* Workspace for any number of searches, in the run's arena. NULL halts the run. */
ra_local *ra_local_new(ra_run *run);

/* Moves x downhill, never to a worse point. `value` is x's, or has a NaN cost if x has not been
 * evaluated; it follows x. */
ra_local_end ra_local_search(ra_local *local, double *x, ra_value *value, ra_local_request request);

/* Minimises the violation from x, and from fresh points if that fails, until x is feasible. False
 * if it gave up, with x the least violating point that it saw. */
bool ra_find_feasible(ra_local *local, double *x, ra_value *value);

#endif
