/* reanneal: global optimisation within bounds. A solve takes a problem and a solver:
 *
 *     static double bowl(size_t n, const double *x, void *data) { return x[0] * x[0] + x[1]; }
 *
 *     const double lower[] = {-1, -1}, upper[] = {1, 1};
 *     ra_problem *problem = ra_problem_new(2, lower, upper, bowl, NULL);
 *     ra_solver *solver = ra_solver_new("asa");
 *     ra_result *result = ra_solve(solver, problem);
 *     if (ra_result_error(result)) puts(ra_result_message(result));
 *     else printf("%g at %g\n", ra_result_cost(result), ra_result_x(result)[0]);
 *     ra_result_free(result); ra_solver_free(solver); ra_problem_free(problem);
 *
 * Errors. Constructors and setters only take note of what they are given, and accept the NULL that
 * a constructor returns when memory runs out. ra_solve checks everything before it evaluates
 * anything, so ra_result_error is the one test that a program needs. The library never prints,
 * exits or aborts.
 *
 * Ownership. Arrays and strings are copied. `data` pointers are not: they must outlive the solve.
 * A pointer that is read from a handle lives as long as the handle.
 *
 * Threads. There is no global state. Several solvers may work on one problem at once.
 */
#ifndef REANNEAL_H
#define REANNEAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "reanneal_api.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The release, such as "0.1.0". */
RA_API const char *ra_version(void);

/* The vector instructions in use: "avx512", "avx2" or "portable". The environment variable
 * REANNEAL_ISA sets the widest that may be used; NULL means that it is none of these names. */
RA_API const char *ra_instruction_set(void);

/* ---- Problems ------------------------------------------------------------------------------- */

/* What is to be minimised: the variables, their bounds, the cost and any constraints. */
typedef struct ra_problem ra_problem;

/* The cost at x, which always lies in the box. NaN or +inf marks x invalid. */
typedef double (*ra_cost_fn)(size_t n, const double *x, void *data);
/* Fills the n derivatives of the cost. */
typedef void (*ra_gradient_fn)(size_t n, const double *x, double *gradient, void *data);
/* Fills m values, where NaN marks x invalid; as a Jacobian, fills m rows of n derivatives. */
typedef void (*ra_constraints_fn)(size_t n, const double *x, size_t m, double *values, void *data);

/* What a cost, a constraint or a residual answers if its call failed, as when a simulator crashes.
 * It is a NaN, so x is invalid, but failures are counted, and the solve ends if all calls fail. */
RA_API double ra_failed_call(void);

/* A problem of n variables, whose `cost` gets `data` at each call. Equal bounds fix a variable. An
 * infinite bound needs a typical range or a start. */
RA_API ra_problem *ra_problem_new(size_t n, const double *lower, const double *upper,
                                  ra_cost_fn cost, void *data);
/* Frees the problem. */
RA_API void ra_problem_free(ra_problem *problem);

/* The first point to evaluate. Without one it is drawn from the box. */
RA_API void ra_problem_set_start(ra_problem *problem, const double *x0);
/* One more start. All are evaluated first, and searches begin from them. */
RA_API void ra_problem_add_start(ra_problem *problem, const double *x0);
/* Earlier evaluations, which are not repeated or counted, and which guide the search. Each array
 * has a row for each point, and NaN for what was not evaluated; `constraints` (the linear ones
 * too) and `residuals` may be NULL. Points outside the box are left out. Add constraints first. */
RA_API void ra_problem_add_known(ra_problem *problem, size_t count, const double *x,
                                 const double *costs, const double *constraints,
                                 const double *residuals);
/* n flags: the variables that take whole values only. */
RA_API void ra_problem_set_integers(ra_problem *problem, const bool *is_integer);
/* A checkpoint remembers the name, and refuses a problem that has another. */
RA_API void ra_problem_set_name(ra_problem *problem, const char *name);

/* This and the next four describe variable i. Calls, derivatives and results stay in the user's
 * units. */
RA_API void ra_problem_set_variable_name(ra_problem *problem, size_t i, const char *name);
/* Whether it is searched by its logarithm, so that each decade has an equal share. */
RA_API void ra_problem_set_log_scale(ra_problem *problem, size_t i, bool logarithmic);
/* It takes only its lower bound plus multiples of `step`. */
RA_API void ra_problem_set_step(ra_problem *problem, size_t i, double step);
/* Where to look first, and so how large a step is. The search may leave this range. */
RA_API void ra_problem_set_typical(ra_problem *problem, size_t i, double low, double high);
/* It is the index of one of `count` things that have no order. This replaces its bounds. `labels`
 * name them in a checkpoint, and may be NULL. */
RA_API void ra_problem_set_choices(ra_problem *problem, size_t i, size_t count,
                                   const char *const *labels);

/* Gives the derivatives of the cost, which otherwise come from finite differences. */
RA_API void ra_problem_set_gradient(ra_problem *problem, ra_gradient_fn gradient, void *data);
/* For a cost that finds its gradient along the way: `gradient` is called only at the point of the
 * same thread's latest cost call, and if that takes another cost call, it is counted. */
RA_API void ra_problem_set_stored_gradient(ra_problem *problem, ra_gradient_fn gradient,
                                           void *data);

/* Requires lower[j] <= values[j] <= upper[j] for j < m. Equal limits make an equality. A NULL
 * `lower` stands for -inf, and a NULL `upper` for 0. Constraints are numbered as they are added. */
RA_API void ra_problem_add_constraints(ra_problem *problem, size_t m, ra_constraints_fn values,
                                       const double *lower, const double *upper, void *data);
/* The Jacobian of the constraints added last. A small problem uses them only if all have one. */
RA_API void ra_problem_set_jacobian(ra_problem *problem, ra_constraints_fn jacobian, void *data);
/* Requires lower <= matrix x <= upper, for a matrix of m rows of n. */
RA_API void ra_problem_add_linear_constraints(ra_problem *problem, size_t m, const double *matrix,
                                              const double *lower, const double *upper);

/* The same two for sparse matrices, which are 0 but for `count` entries. Entry k is at rows[k] and
 * columns[k], counted from 0 among these constraints, and entries at one place add up. The function
 * is called with `count` for its m, and fills their values. If it is NULL they come from
 * differences, which move many variables at once. */
RA_API void ra_problem_set_sparse_jacobian(ra_problem *problem, size_t count, const size_t *rows,
                                           const size_t *columns, ra_constraints_fn values,
                                           void *data);
RA_API void ra_problem_add_sparse_linear_constraints(ra_problem *problem, size_t m, size_t count,
                                                     const size_t *rows, const size_t *columns,
                                                     const double *values, const double *lower,
                                                     const double *upper);

/* Fills a row of n derivatives for each of `count` chosen constraints, which rise in number. */
typedef void (*ra_rows_fn)(size_t n, const double *x, size_t count, const size_t *chosen,
                           double *rows, void *data);
/* Follows ra_problem_set_jacobian, for many inequalities of which few are active. Searches may then
 * ask only for the rows of those that are violated or within `reach` of a limit. */
RA_API void ra_problem_set_near_jacobian(ra_problem *problem, double reach, ra_rows_fn rows,
                                         void *data);

/* A problem whose cost is the sum of the squares of `count` residuals. */
RA_API ra_problem *ra_problem_new_fit(size_t n, const double *lower, const double *upper,
                                      size_t count, ra_constraints_fn residuals, void *data);
/* Fills a row of n derivatives for each residual. */
RA_API void ra_problem_set_residual_jacobian(ra_problem *problem, ra_constraints_fn jacobian,
                                             void *data);
/* Makes residuals beyond `scale` count for less than their squares. The names are "linear", which
 * is the default, "soft_l1", "huber", "cauchy" and "arctan". */
RA_API void ra_problem_set_loss(ra_problem *problem, const char *name, double scale);
/* Whether the residuals are in units of their known standard deviations, so that the errors of the
 * fit are not scaled by their scatter. Default false. */
RA_API void ra_problem_set_absolute_sigma(ra_problem *problem, bool absolute);

/* ---- Methods and their options -------------------------------------------------------------- */

/* The kind of value that an option takes. */
typedef enum ra_option_type {
    RA_OPTION_FLAG,         /* 0 or 1 */
    RA_OPTION_INTEGER,      /* a whole number */
    RA_OPTION_REAL,         /* a number */
    RA_OPTION_CHOICE,       /* one of `choices`; the default is an index into them */
    RA_OPTION_PER_VARIABLE, /* one number for all variables, or one for each */
    RA_OPTION_HOOK          /* a function of the numbers that `help` lists */
} ra_option_type;

/* One option of a method. Later releases may append fields. */
typedef struct ra_option {
    const char *name;
    ra_option_type type;
    double default_value;       /* NaN: unset, and `help` says what happens then */
    double lowest, highest;     /* both allowed */
    const char *const *choices; /* ends with NULL */
    const char *help;
    double tuning_range[2]; /* where a search for good settings should look; zeros: nowhere */
    size_t offset;          /* private */
} ra_option;

/* These return NULL past the last index, and for an unknown method. */
RA_API const char *ra_method_name(size_t index);
RA_API const char *ra_method_summary(const char *method);
RA_API const ra_option *ra_method_option(const char *method, size_t index);

/* Writes in words which values the option takes, such as "a number above 0". */
RA_API void ra_option_describe_range(const ra_option *option, char *text, size_t size);

/* ---- Solvers -------------------------------------------------------------------------------- */

/* A method with its options and limits. */
typedef struct ra_solver ra_solver;
/* The outcome of a solve. */
typedef struct ra_result ra_result;

/* A solver for the method of that name. NULL chooses the default method. */
RA_API ra_solver *ra_solver_new(const char *method);
/* Frees the solver. */
RA_API void ra_solver_free(ra_solver *solver);

/* These set one of the method's options: to a number, a word, or a number for each variable. */
RA_API void ra_solver_set_option(ra_solver *solver, const char *name, double value);
RA_API void ra_solver_set_option_choice(ra_solver *solver, const char *name, const char *choice);
RA_API void ra_solver_set_option_array(ra_solver *solver, const char *name, size_t count,
                                       const double *values);
/* A hook has the shape of a cost: its arguments arrive as the array. */
RA_API void ra_solver_set_option_hook(ra_solver *solver, const char *name, ra_cost_fn hook,
                                      void *data);

/* The same seed gives the same points. Without one, a seed is drawn and reported in the result. */
RA_API void ra_solver_set_seed(ra_solver *solver, uint64_t seed);
/* A hard cap on cost calls, and likewise on constraint evaluations. */
RA_API void ra_solver_set_max_evals(ra_solver *solver, size_t max_evals);
/* Wall-clock seconds. A call that is under way is never cut short. */
RA_API void ra_solver_set_max_time(ra_solver *solver, double seconds);
/* Ends the search at a feasible cost of `target` or less, once the batch in hand is done. */
RA_API void ra_solver_set_target(ra_solver *solver, double target);
/* The largest violation that counts as feasible. Without it, inequalities must hold exactly, and
 * an equality to a millionth of its size, or to 1e-6 if that is less. */
RA_API void ra_solver_set_constraint_tol(ra_solver *solver, double tolerance);
/* Whether the cost may be called at feasible points only. Default false. */
RA_API void ra_solver_set_feasible_only(ra_solver *solver, bool feasible_only);
/* Whether to end with a local search. Default true. */
RA_API void ra_solver_set_polish(ra_solver *solver, bool polish);
/* Further independent runs, which share the limits evenly. Only the first uses the start. */
RA_API void ra_solver_set_restarts(ra_solver *solver, size_t restarts);
/* Threads, for restarts and for batches; the problem's functions must then be safe to call from
 * several at once. The result is the same for any number. Default 1. */
RA_API void ra_solver_set_workers(ra_solver *solver, size_t workers);

/* Whether the cost is random. The result is then an estimate with an error. Default false. */
RA_API void ra_solver_set_noisy(ra_solver *solver, bool noisy);
/* How many points can be evaluated at once. The search fills rounds of that size. */
RA_API void ra_solver_set_batch_size(ra_solver *solver, size_t size);
/* Whether to keep every evaluation for ra_result_evaluations. Default false. */
RA_API void ra_solver_set_keep_evaluations(ra_solver *solver, bool keep);

/* Sees the best point, the counts and the method's details so far; `progress` has no history or
 * minima, and is valid during the call only. Returning true stops the search. Calls never overlap.
 */
typedef bool (*ra_progress_fn)(const ra_result *progress, void *data);

/* Called after each new best point, and whenever `every` evaluations have passed without a call. */
RA_API void ra_solver_set_callback(ra_solver *solver, ra_progress_fn callback, size_t every,
                                   void *data);
/* Called between evaluations about 20 times a second, on the thread that called ra_solve. */
RA_API void ra_solver_set_heartbeat(ra_solver *solver, ra_progress_fn heartbeat, void *data);

/* Stops the solve that is under way, or else the next one. It is safe in any thread, in the cost
 * and in a signal handler. A function that cannot finish should call it and then answer NaN. */
RA_API void ra_solver_stop(ra_solver *solver);

/* Minimises. Never returns NULL. After an error in mid-search, the result still has the best point.
 */
RA_API ra_result *ra_solve(ra_solver *solver, const ra_problem *problem);

/* ---- Results -------------------------------------------------------------------------------- */

/* Why the call failed. */
typedef enum ra_error {
    RA_OK = 0,
    RA_ERROR_INPUT = 1,      /* a bad argument or option, or a problem that the method refuses */
    RA_ERROR_MEMORY = 2,     /* an allocation failed */
    RA_ERROR_CHECKPOINT = 3, /* the file is no journal, is damaged, in use, or another problem's */
    RA_ERROR_SYSTEM = 4,     /* a file could not be read or written, or a thread not started */
    RA_ERROR_CALLS = 5       /* every call fails: see ra_failed_call */
} ra_error;

/* Why the search ended. */
typedef enum ra_status {
    RA_RUNNING = 0,   /* it has not: seen in progress records only */
    RA_CONVERGED = 1, /* the method's own stopping rule */
    RA_TARGET = 2,
    RA_MAX_EVALS = 3, /* max_evals, or a limit of the method's on its effort */
    RA_MAX_TIME = 4,
    RA_STOPPED = 5,  /* on request, or by an error */
    RA_STALLED = 6,  /* the method could not go on */
    RA_UNBOUNDED = 7 /* a feasible cost is -inf, or falls towards an infinite bound */
} ra_status;

/* The status in lower case, such as "max_evals". */
RA_API const char *ra_status_name(ra_status status);

/* Frees the result, and all that was read from it. */
RA_API void ra_result_free(ra_result *result);

/* RA_OK, or why the call failed. */
RA_API ra_error ra_result_error(const ra_result *result);
/* The errno behind RA_ERROR_SYSTEM, or 0. */
RA_API int ra_result_errno(const ra_result *result);
/* Why the search ended. */
RA_API ra_status ra_result_status(const ra_result *result);
/* The error if there is one, and otherwise why the search ended. */
RA_API const char *ra_result_message(const ra_result *result);
/* Something that the user should know although the solve went on, or NULL. */
RA_API const char *ra_result_warning(const ra_result *result);
/* Whether x is feasible, and its cost finite and not unbounded. A spent budget is no failure. */
RA_API bool ra_result_success(const ra_result *result);

/* The number of variables. */
RA_API size_t ra_result_size(const ra_result *result);
/* The best point evaluated: the lowest feasible cost, or else the least violation. If no point was
 * valid it is the first, with the cost +inf. NULL if the input was refused. */
RA_API const double *ra_result_x(const ra_result *result);
/* The cost at that point. */
RA_API double ra_result_cost(const ra_result *result);
/* The standard error of a noisy cost, or NaN. */
RA_API double ra_result_cost_stderr(const ra_result *result);
/* A fit's residuals at x; or NULL, and a count of 0. */
RA_API const double *ra_result_residuals(const ra_result *result, size_t *count);
/* The largest constraint violation at x. */
RA_API double ra_result_violation(const ra_result *result);
/* The largest tolerance of any constraint. */
RA_API double ra_result_constraint_tol(const ra_result *result);

/* The method and the seed, with which the solve can be repeated. */
RA_API const char *ra_result_method(const ra_result *result);
RA_API uint64_t ra_result_seed(const ra_result *result);
/* How often the cost was called, and how often the constraints were evaluated. */
RA_API size_t ra_result_cost_evals(const ra_result *result);
RA_API size_t ra_result_constraint_evals(const ra_result *result);
/* Calls of the user's gradient, or of the Jacobians if those were more. */
RA_API size_t ra_result_gradient_evals(const ra_result *result);
/* The method's iterations, which are something else in each method. */
RA_API size_t ra_result_iterations(const ra_result *result);
/* How many calls failed: see ra_failed_call. */
RA_API size_t ra_result_failed_evals(const ra_result *result);
/* Why the first of them failed, or NULL. */
RA_API const char *ra_result_first_failure(const ra_result *result);

/* Rows of (evaluations, cost, violation), one for each new best point. So that memory stays flat,
 * every second row is dropped whenever there are 65,536. */
RA_API const double *ra_result_history(const ra_result *result, size_t *rows);
/* Rows of (cost, x[0], ..., x[n-1]): distinct feasible local minima, best first. The first is the
 * best point, even if a limit cut its search short. */
RA_API const double *ra_result_minima(const ra_result *result, size_t *rows);

/* One of the method's own findings. Later releases may append fields. */
typedef struct ra_detail {
    const char *name;
    int rank;   /* 0 for a number, 1 for a vector of `columns`, 2 for a matrix */
    bool whole; /* the values are counts or codes */
    size_t rows, columns;
    const double *values;
} ra_detail;

/* These return NULL past the last index, and for an unknown name. */
RA_API const ra_detail *ra_result_detail_at(const ra_result *result, size_t index);
RA_API const ra_detail *ra_result_detail(const ra_result *result, const char *name);

/* ---- The error bars of a fit ---------------------------------------------------------------- */

/* What the data say of a parameter, and so what its standard error is. */
typedef enum ra_parameter_state {
    RA_PARAMETER_UNKNOWN = 0,      /* the run ended before it could find any errors */
    RA_PARAMETER_ESTIMATED = 1,    /* a finite number */
    RA_PARAMETER_UNDETERMINED = 2, /* infinite, or wider than its bounds */
    RA_PARAMETER_ON_BOUND = 3, /* NaN: the data press it against a bound, or constraints pin it */
    RA_PARAMETER_DISCRETE = 4, /* NaN */
    RA_PARAMETER_FIXED = 5,    /* 0 */
    RA_PARAMETER_STEPWISE = 6  /* NaN: the residuals change with it only in jumps */
} ra_parameter_state;

/* The state of parameter i. */
RA_API ra_parameter_state ra_result_parameter_state(const ra_result *result, size_t i);

/* n numbers, and two matrices of n rows of n; NULL where the states are unknown. With them come the
 * details "fit.dof", the degrees of freedom; "fit.rival_cost", up to which the data cannot tell
 * another minimum from the best; "fit.reach", how far each parameter can move in the best one's own
 * basin below that cost; and "fit.unfinished", which is 1 if x is short of a minimum. */
RA_API const double *ra_result_standard_errors(const ra_result *result);
RA_API const double *ra_result_covariance(const ra_result *result);
RA_API const double *ra_result_correlation(const ra_result *result);

/* ---- Checkpoints ---------------------------------------------------------------------------- */

/* Keeps a journal of evaluations in the file. The same solve, made again, resumes from it: it takes
 * the stored seed if it has none, and ends as if it had never been broken off. */
RA_API void ra_solver_set_checkpoint(ra_solver *solver, const char *path);

/* Whether resuming calls the functions again at stored points, at most twice and uncounted, and
 * refuses the checkpoint if they have changed. Default true. */
RA_API void ra_solver_set_verify_checkpoint(ra_solver *solver, bool verify);

/* A journal's seed and best point, with a row for each record in the details "x", "fun", "maxcv",
 * "constraints", "residuals", "feasible", "failed", "seconds" and "run". NaN stands for what was
 * not evaluated. "lower", "upper", "integer", "log", "step" and "choice_counts" describe the
 * variables. If a point has two costs, the best is the answer that a noisy run measured, with its
 * ra_result_cost_stderr; or else the luckiest call, with an infinite one. Never returns NULL. */
RA_API ra_result *ra_read_checkpoint(const char *path);
/* The same of a solve that kept its evaluations, or NULL. */
RA_API const ra_result *ra_result_evaluations(const ra_result *result);

/* The lists that ra_result_text gives. */
typedef enum ra_text_list {
    RA_TEXT_NAMES,   /* one for each variable, which is empty if it has none */
    RA_TEXT_CHOICES, /* the labels of all choices, in the order of their variables */
    RA_TEXT_CAUSES   /* one for each failed row */
} ra_text_list;

/* The words of such evaluations: `size` bytes of strings, each ending in a null character. */
RA_API const char *ra_result_text(const ra_result *evaluations, ra_text_list list, size_t *size);

/* ---- Batches -------------------------------------------------------------------------------- */

/* For functions that take many points at once, or that run elsewhere. */
typedef struct ra_batch ra_batch;

/* Answers the batch's points, in any order, from the thread that it was called on. Leaving some
 * unanswered stops the solve. */
typedef void (*ra_batch_fn)(ra_batch *batch, void *data);

/* Sends every point to `function`, in place of the cost and the nonlinear constraints. */
RA_API void ra_problem_set_batch(ra_problem *problem, ra_batch_fn function, void *data);

/* The number of points. */
RA_API size_t ra_batch_size(const ra_batch *batch);
/* Copies the points, one after another. */
RA_API void ra_batch_points(const ra_batch *batch, double *points);
/* Whether the answers must have the cost, and whether they must have the constraints. */
RA_API bool ra_batch_wants_cost(const ra_batch *batch);
RA_API bool ra_batch_wants_constraints(const ra_batch *batch);

/* Answers `count` points from the `first`. `constraints` has a row for each, without the linear
 * constraints. For a fit, `costs` has a row of residuals for each. What is not wanted may be NULL.
 * A checkpoint gets the answers at once. */
RA_API void ra_batch_answer(ra_batch *batch, size_t first, size_t count, const double *costs,
                            const double *constraints);
/* Answers that the call for one point failed, as ra_failed_call does, and says why. */
RA_API void ra_batch_fail(ra_batch *batch, size_t index, const char *cause);
/* How long each of these points took, before they are answered. Otherwise the points of an answer
 * share the time since the one before. */
RA_API void ra_batch_set_seconds(ra_batch *batch, size_t first, size_t count,
                                 const double *seconds);

/* False once the run is out of time or stopped. Call it while waiting: it keeps the heartbeat. */
RA_API bool ra_batch_is_wanted(ra_batch *batch);
/* The batch's run so far, valid until the batch function returns. */
RA_API const ra_result *ra_batch_progress(ra_batch *batch);

/* ---- Test problems -------------------------------------------------------------------------- */

/* A built-in problem. Later releases may append fields. */
typedef struct ra_test_problem {
    const char *name;
    size_t n;
    const double *lower, *upper; /* NULL if there is a `box` */
    /* For a problem that comes in many sizes: fills the bounds of n variables, or returns false if
     * it has no such size. */
    bool (*box)(size_t n, double *lower, double *upper, void *data);
    ra_cost_fn cost;
    ra_gradient_fn gradient; /* may be NULL */
    size_t inequalities, equalities;
    ra_constraints_fn constraints; /* the inequalities g <= 0, then the equalities h = 0 */
    void *data;                    /* for all of the functions above */
    double f_min;                  /* the best value known at size n */
} ra_test_problem;

/* These return NULL past the last index, and for an unknown name. */
RA_API const ra_test_problem *ra_test_problem_at(size_t index);
RA_API const ra_test_problem *ra_test_problem_find(const char *name);

/* A problem with the name, box, cost and constraints of `test`, but not its gradient. */
RA_API ra_problem *ra_problem_from_test(const ra_test_problem *test);

#ifdef __cplusplus
}
#endif

#endif
