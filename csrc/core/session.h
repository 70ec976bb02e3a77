/* What the runs of one solve share, and how each run watches the world outside it. */
#ifndef RA_SESSION_H
#define RA_SESSION_H

#include "core/run.h"

struct ra_session {
    const ra_problem *problem;
    ra_solver *solver;
    const ra_method *method;
    ra_isa isa;
    uint64_t seed;
    double deadline, next_heartbeat;
    ra_result *progress; /* all runs together, as callbacks see them */
    atomic_bool over;    /* one run has met what ends them all */
};

/* A run that is ready for its first evaluation, or has the failure in its result. It yields false
 * if there is not even a result. ra_run_close frees all but the result. */
bool ra_run_open(ra_run *run, ra_session *session, size_t index);
void ra_run_perform(ra_run *run);
void ra_run_close(ra_run *run);

/* Ends the run if it was asked to stop or is out of time, and keeps the heartbeat going. */
void ra_watch_interruptions(ra_run *run);
/* That, and the target, the budget and the callback. */
void ra_watch_closely(ra_run *run, bool improved);
/* Brings session->progress up to date with the run. */
void ra_publish(ra_run *run);

/* Follows every evaluation. After most, there is nothing to do. */
static inline void ra_watch(ra_run *run, bool improved) {
    const ra_solver *solver = run->session->solver;
    if (ra_spent(run) >= run->watch.next_look ||
        (improved && (solver->callback || run->result->summary.best.cost <= solver->target)) ||
        atomic_load_explicit(&solver->stop_requested, memory_order_relaxed)) {
        ra_watch_closely(run, improved);
    }
}

#endif
