/* The Bayesian stopping rules of Boender and Rinnooy Kan (Ali 1994, section 2.1).
 *
 * Departures:
 * - A search may end early, when it comes near a known minimum (merge_radius).
 * - The rules wait for min_iterations, and for a feasible minimum that is better than any plateau.
 * - Invalid points are no trials.
 * - Trials from a reduced sample say nothing of the rest of the box, and the message says so.
 * - By default the first rule to hold ends the run, and both give way to the user's limits.
 *
 * A trial is a search in multistart, a point of the reduced sample in density, linkage and mlsl,
 * and any valid sample point in the other two. Only multistart follows each trial to its minimum,
 * so the others' estimates lean towards too few minima. */
#include "clustering/two_phase.h"

#include "numerics/scalar.h"

/* Without limits, a run that finds no minimum gives up after this part of the default budget. */
enum { PATIENCE_DIVISOR = 5 };

const char *const ra_stopping_rule_names[] = {"auto", "minima", "coverage", "none", NULL};

/* Equation 2.1: the share of the trials' region that leads to the minima found. */
static double expected_coverage(const ra_two_phase *engine) {
    double trials = (double)engine->trials, w = (double)engine->minima.found;
    if (w == 0 || trials < w + 2) return 0;
    return (trials - w - 1) * (trials + w) / (trials * (trials - 1));
}

/* Equation 2.2: the number of minima, on which too few trials set no bound. */
static double expected_minima(const ra_two_phase *engine) {
    double trials = (double)engine->trials, w = (double)engine->minima.found;
    if (w == 0 || trials <= w + 2) return INFINITY;
    return w * (trials - 1) / (trials - w - 2);
}

static void report(void *state) {
    const ra_two_phase *engine = state;
    ra_run *run = engine->run;
    ra_report_count(run, "local_searches", engine->minima.searches);
    ra_report_count(run, "trials", engine->trials);
    ra_report_count(run, "minima_found", engine->minima.found);
    ra_report_number(run, "estimated_minima", expected_minima(engine));
    ra_report_number(run, "coverage", expected_coverage(engine));
    ra_report_number(run, "share_searched", engine->share);
}

/* The usual ball around a minimum takes up no more than about a hundredth of the box. */
static double merge_radius(const ra_two_phase_options *options, size_t n) {
    if (!isnan(options->merge_radius)) return options->merge_radius;
    return n == 1 ? 0.005 : n == 2 ? 0.05 : 0.1;
}

bool ra_two_phase_init(ra_two_phase *engine, ra_run *run) {
    *engine = (ra_two_phase){.run = run, .options = run->options, .share = 1};
    ra_minima_init(&engine->minima, run, merge_radius(engine->options, run->box.n));
    run->reporter = report;
    run->reporter_state = engine;
    return !run->arena.failed;
}

/* Equations 2.3 and 2.4. Returns the reason to stop, or NULL. */
static const char *verdict_of_rule(const ra_two_phase *engine) {
    const ra_two_phase_options *options = engine->options;
    if (engine->iterations < (size_t)options->min_iterations) return NULL;
    int rule = options->stopping_rule;
    if (rule == RA_STOP_NEVER || (rule == RA_STOP_AUTO && engine->run->has_user_limit)) return NULL;
    if (rule == RA_STOP_AUTO && engine->single_pass)
        return "The graph minima of one sample have been searched";
    if (rule != RA_STOP_BY_COVERAGE &&
        expected_minima(engine) <= (double)engine->minima.found + 0.5) {
        return "The sample suggests no further minimum";
    }
    if (rule != RA_STOP_BY_MINIMA && expected_coverage(engine) >= options->coverage) {
        return "The sample suggests that few points lead to a further minimum";
    }
    return NULL;
}

static bool finishes(const ra_two_phase *engine) {
    ra_run *run = engine->run;
    bool lacking = ra_minima_are_lacking(&engine->minima);
    const char *verdict = lacking ? NULL : verdict_of_rule(engine);
    if (verdict && engine->share < 1) {
        ra_finish(run, RA_CONVERGED,
                  "%s in the lowest %.2g%% of the box. Higher minima were not sought.", verdict,
                  100 * engine->share);
    } else if (verdict) {
        ra_finish(run, RA_CONVERGED, "%s. One with a small basin may have been missed.", verdict);
    } else if ((int64_t)engine->iterations == engine->options->max_iterations) {
        ra_finish(run, RA_MAX_EVALS, "max_iterations was reached.");
    } else if (lacking && !run->has_user_limit &&
               ra_spent(run) >= run->max_evals / PATIENCE_DIVISOR) {
        ra_finish(run, RA_STALLED, "The searches ended on a plateau or found no minimum.");
    } else {
        return false;
    }
    return true;
}

bool ra_two_phase_goes_on(ra_two_phase *engine, size_t trials) {
    if (ra_running(engine->run)) engine->trials = trials;
    engine->iterations++;
    ra_count_iteration(engine->run);
    ra_minima_forget_if_full(&engine->minima);
    if (ra_running(engine->run) && !finishes(engine)) return true;
    report(engine);
    return false;
}
