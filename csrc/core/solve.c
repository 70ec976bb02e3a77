/* A solve: checking the input, and running the restarts. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

#include "core/clock.h"
#include "core/session.h"
#include "numerics/scalar.h"

static uint64_t fresh_seed(void) {
    uint64_t seed;
    if (getentropy(&seed, sizeof seed) != 0) seed = (uint64_t)(ra_now() * 1e9);
    return seed >> 1; /* so that it fits a signed integer, wherever the user stores it */
}

static bool open_session(ra_session *session, ra_solver *solver, const ra_problem *problem,
                         ra_result *total) {
    ra_failure *failure = &total->summary.failure;
    *session = (ra_session){.problem = problem, .solver = solver};
    if (!ra_problem_check(problem, failure) || !ra_solver_check(solver, problem, failure)) {
        return false;
    }
    session->method = ra_method_find(solver->method);
    if (!session->method) return ra_method_refuse_name(solver->method, failure);
    if (!ra_isa_choose(&session->isa)) {
        return RA_REFUSE(failure,
                         "REANNEAL_ISA is '%.40s', which this processor does not have; unset it, "
                         "or give portable, avx2 or avx512.",
                         getenv("REANNEAL_ISA"));
    }
    session->seed = solver->has_seed ? solver->seed : fresh_seed();
    session->deadline = ra_now() + solver->max_time;
    total->method = session->method->name;
    total->summary.seed = session->seed;
    return true;
}

/* Opens the first run, which makes the checks that need the method, and keeps only its start. */
static bool rehearse(ra_session *session, ra_result *total) {
    ra_failure *failure = &total->summary.failure;
    ra_run run;
    if (!ra_run_open(&run, session, 0)) return ra_fail_memory(failure);
    *failure = run.result->summary.failure;
    if (!failure->code && ra_result_set_size(total, run.result->n)) {
        ra_copy(total->n, run.result->x, total->x);
    } else {
        ra_fail_memory(failure);
    }
    ra_run_close(&run);
    ra_result_free(run.result);
    return !failure->code;
}

static bool open_progress(ra_session *session, ra_result *total) {
    session->progress = ra_result_new();
    if (!session->progress || !ra_result_set_size(session->progress, total->n)) {
        return ra_fail_memory(&total->summary.failure);
    }
    session->progress->method = total->method;
    session->progress->summary.seed = session->seed;
    return true;
}

static void run_all(ra_session *session, ra_result *total) {
    for (size_t index = 0; index <= session->solver->restarts; index++) {
        ra_run run;
        if (!ra_run_open(&run, session, index)) {
            ra_fail_memory(&total->summary.failure);
            return;
        }
        if (run.result->summary.failure.code) {
            total->summary.failure = run.result->summary.failure;
        } else {
            ra_run_perform(&run);
            ra_result_merge(total, run.result, session->problem);
        }
        ra_run_close(&run);
        ra_result_free(run.result);
        if (total->summary.failure.code || total->summary.status == RA_STOPPED ||
            atomic_load(&session->over) || ra_coarse_now() >= session->deadline) {
            return;
        }
    }
}

/* Puts what the user most needs to know before the reason why the search ended. */
static void explain_failure_to_find(ra_summary *summary) {
    char reason[RA_MESSAGE_SIZE];
    memcpy(reason, summary->message, sizeof reason);
    if (!ra_valid(summary->best)) {
        snprintf(summary->message, sizeof summary->message,
                 "No finite value was seen: every point was invalid. %.500s", reason);
    } else if (!summary->best.feasible) {
        snprintf(summary->message, sizeof summary->message,
                 "No feasible point was found: at the best, constraint %zu is violated by %.6g. "
                 "%.500s",
                 summary->worst_constraint, summary->best.violation, reason);
    }
}

ra_result *ra_rehearse(ra_solver *solver, const ra_problem *problem) {
    ra_result *total = ra_result_new();
    if (!total) return ra_result_out_of_memory();
    ra_session session;
    if (open_session(&session, solver, problem, total)) rehearse(&session, total);
    return total;
}

ra_result *ra_solve(ra_solver *solver, const ra_problem *problem) {
    ra_result *total = ra_result_new();
    if (!total) return ra_result_out_of_memory();
    ra_session session;
    if (open_session(&session, solver, problem, total) && rehearse(&session, total) &&
        open_progress(&session, total)) {
        run_all(&session, total);
        explain_failure_to_find(&total->summary);
    }
    ra_result_free(session.progress);
    if (total->arena.failed) ra_fail_memory(&total->summary.failure);
    if (total->summary.failure.code) total->summary.status = RA_STOPPED;
    if (solver) atomic_store(&solver->stop_requested, false);
    return total;
}
