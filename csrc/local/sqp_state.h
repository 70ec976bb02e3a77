/* The SQP search's insides. Steps are shares of each variable's range, and slopes are taken along
 * such steps (differences.h). */
#ifndef RA_SQP_STATE_H
#define RA_SQP_STATE_H

#include <float.h>

#include "local/differences.h"
#include "local/sqp.h"
#include "local/sqp_hessian.h"
#include "numerics/qp.h"
#include "numerics/scalar.h"

typedef enum ra_sqp_goal {
    RA_SQP_LEAST_COST,
    RA_SQP_FEASIBILITY,
    /* Minimises a ceiling on all violations. The ceiling is one more variable, the objective is
     * its height, and each equality gains a second row for its lower side. */
    RA_SQP_LEAST_VIOLATION
} ra_sqp_goal;

typedef struct ra_sqp_point {
    double *x;
    double *g;    /* the run's constraints */
    double *rows; /* the goal's constraints; the same array unless there is a ceiling */
    double objective;
    ra_value value;
} ra_sqp_point;

struct ra_sqp {
    ra_run *run;
    ra_differences *differences;
    ra_qp *qp;
    ra_sqp_hessian hessian;

    ra_sqp_goal goal;
    bool wary;    /* becomes feasible first, and then stays so */
    bool central; /* differences */
    ra_sqp_point here, trial, corrected;
    double *best;
    ra_value best_value;

    /* The linearisation here. The programme holds the slopes divided by their units. */
    double *slopes; /* as they come: the gradient, then the Jacobian */
    double *probes; /* the steps of finite differences */
    double *gradient, unit;
    double *row_units;
    double *margins; /* how far inside each inequality a step aims */
    bool has_gradient;

    /* These two are in units of the objective for each unit of a row, as the user scales it. */
    double *multipliers;
    double *weights; /* of the violations in the merit function */

    /* The step in hand. */
    bool restoring; /* its merit is the violation alone */
    double *step, *taken;
    double *posed_values;
    double promise; /* the fall in merit that the linearisation predicts */
    double share;   /* of the step that the line search accepted */
    double radius;  /* a limit on steps while linearisations are inconsistent */
};

/* ---- sqp_model.c ---- */

ra_sqp *ra_sqp_open(ra_run *run, ra_sqp_goal goal);

/* Evaluates the point, and keeps it if it is the best. */
void ra_sqp_evaluate(ra_sqp *sqp, ra_sqp_point *point);

/* Forgets all earlier searches, and starts from x. False if x is invalid. */
bool ra_sqp_start(ra_sqp *sqp, ra_sqp_goal goal, const double *x, ra_value value);

/* Finds the slopes here. False if the run halted. */
bool ra_sqp_linearise(ra_sqp *sqp);

/* Whether the point is feasible, with room for finite differences if the cost needs that. */
bool ra_sqp_is_settled(const ra_sqp *sqp, const ra_sqp_point *point);

/* ---- sqp_step.c ---- */

/* Solves the quadratic programme for the step, and weighs the merit function to suit it. */
bool ra_sqp_plan(ra_sqp *sqp);

/* Moves along the step to a point of less merit. False if there is none. */
bool ra_sqp_advance(ra_sqp *sqp);

/* The longest move of the step in hand, in steps of forward differences. */
double ra_sqp_reach(const ra_sqp *sqp, const double *step);

/* ---- sqp.c ---- */

/* Iterates towards the goal. */
ra_local_end ra_sqp_pursue(ra_sqp *sqp, ra_local_request request);

/* Hands over the best point since ra_sqp_start, if it is no worse than x. */
void ra_sqp_deliver(const ra_sqp *sqp, double *x, ra_value *value);

/* ---- feasibility.c ---- */

/* Moves x to a local minimum of the largest violation, or to a feasible point. */
void ra_sqp_least_violation(ra_run *run, double *x, ra_value *value);

#endif
