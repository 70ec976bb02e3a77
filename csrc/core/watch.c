/* Limits, interruptions and progress reports. */
#include "core/clock.h"
#include "core/session.h"
#include "numerics/scalar.h"

#define HEARTBEAT_SECONDS 0.05

/* Reading the clock can cost as much as a compiled cost. So once it has stood still for this many
 * readings, which only a very quick cost allows, it is read at every STRIDE-th evaluation. */
enum { QUICK_READINGS = 64, STRIDE = 16 };

void ra_publish(ra_run *run) {
    ra_result *progress = run->session->progress;
    const ra_summary *summary = &run->result->summary;
    ra_counts_add(&progress->summary.counts, &summary->counts, &run->watch.published);
    run->watch.published = summary->counts;
    if (!ra_better(progress->summary.best, summary->best)) {
        progress->summary.best = summary->best;
        ra_copy(progress->n, run->result->x, progress->x);
    }
}

static void report_progress(ra_run *run, ra_progress_fn function, void *data) {
    ra_result *progress = run->session->progress;
    ra_publish(run);
    progress->details = run->result->details;
    progress->detail_count = run->result->detail_count;
    if (function(progress, data)) ra_solver_stop(run->session->solver);
    progress->detail_count = 0;
}

static void watch_clock(ra_run *run) {
    ra_session *session = run->session;
    const ra_solver *solver = session->solver;
    double now = ra_coarse_now();
    run->watch.unmoved_readings =
        now == run->watch.last_reading ? run->watch.unmoved_readings + 1 : 0;
    run->watch.last_reading = now;
    bool quick = run->watch.unmoved_readings >= QUICK_READINGS && run->watch.deadline == INFINITY;
    run->watch.next_look = ra_min_size(ra_spent(run) + (quick ? STRIDE : 0), run->limit);
    if (solver->callback) {
        run->watch.next_look = ra_min_size(run->watch.next_look, run->watch.next_callback);
    }

    if (now >= run->watch.deadline) {
        ra_end(run, RA_MAX_TIME, "The time limit of %g seconds was reached.", solver->max_time);
    }
    if (solver->heartbeat && now >= session->next_heartbeat) {
        session->next_heartbeat = now + HEARTBEAT_SECONDS;
        report_progress(run, solver->heartbeat, solver->heartbeat_data);
    }
}

static void watch_stop(ra_run *run) {
    if (atomic_load(&run->session->solver->stop_requested) || atomic_load(&run->session->over)) {
        ra_end(run, RA_STOPPED, "The search was stopped on request.");
    }
}

void ra_watch_interruptions(ra_run *run) {
    watch_clock(run);
    watch_stop(run);
}

static void watch_best(ra_run *run) {
    ra_value best = run->result->summary.best;
    double target = run->session->solver->target;
    if (!best.feasible || best.cost > target) return;
    if (best.cost == -INFINITY) {
        ra_end(run, RA_UNBOUNDED, "The cost is -inf at a feasible point.");
    } else {
        ra_end(run, RA_TARGET, "The target %g was reached.", target);
    }
    atomic_store(&run->session->over, true);
}

void ra_watch_closely(ra_run *run, bool improved) {
    const ra_solver *solver = run->session->solver;
    size_t spent = ra_spent(run);
    run->arena.failed |= run->result->arena.failed;
    if (improved) watch_best(run);
    if (solver->callback && (improved || spent >= run->watch.next_callback) &&
        !atomic_load(&run->session->solver->stop_requested)) {
        run->watch.next_callback = spent + ra_min_size(solver->callback_every, RA_NO_LIMIT - spent);
        if (run->reporter) run->reporter(run->reporter_state);
        report_progress(run, solver->callback, solver->callback_data);
    }
    if (spent >= run->watch.next_look) watch_clock(run);
    watch_stop(run);
    if (spent >= run->limit) run->halted = true;
}
