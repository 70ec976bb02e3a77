/* The sampling and the sample reduction of Ali (1994), section 2.1.
 *
 * Departures:
 * - The run's start and the given points join the sample, and no point starts a search twice.
 * - Distances are measured in the unit cube, so that units do not matter.
 * - Once the reduced sample has over 2N points, an iteration draws as many as it has. Each
 *   iteration goes over the whole reduced sample, so a fixed N would take quadratic time.
 * - The reduced sample has a largest size. Beyond it, the share that is kept shrinks.
 * - Known points are no fair draws. So they are no trials, and take no place in the reduced sample
 *   from those that are.
 * - The sample is a Halton sequence that the seed scrambles, unless `sampling` says otherwise.
 * - Points are ranked by feasibility first. Searches may start from infeasible points, but only
 *   feasible ends count as minima. */
#include "clustering/clustering.h"

#include "clustering/topograph.h"

enum { MAX_KEPT = 1 << 16, MAX_KEPT_NUMBERS = 1 << 20, MAX_SAMPLE_NUMBERS = 1 << 26 };

/* 0 if the options leave it open. */
static size_t given_sample_size(const ra_run *run) {
    const ra_two_phase_options *options = run->options;
    if (options->sample_size != RA_UNSET_INTEGER) return (size_t)options->sample_size;
    if (options->sample_per_variable == RA_UNSET_INTEGER) return 0;
    return (size_t)options->sample_per_variable * run->box.n;
}

bool ra_clustering_check(ra_run *run) {
    const ra_two_phase_options *options = run->options;
    if (options->sample_size != RA_UNSET_INTEGER &&
        options->sample_per_variable != RA_UNSET_INTEGER) {
        return ra_refuse(run, "sample_size is %lld and sample_per_variable is %lld; give only one.",
                         (long long)options->sample_size, (long long)options->sample_per_variable);
    }
    size_t most = MAX_SAMPLE_NUMBERS / run->box.n;
    if (given_sample_size(run) <= most) return true;
    return ra_refuse(
        run,
        "A sample of %zu points of %zu variables is too large to store; give a "
        "sample_size of at most %zu, or use the method 'multistart', which stores none.",
        given_sample_size(run), run->box.n, most);
}

bool ra_clustering_init(ra_clustering *clustering, ra_run *run, size_t usual_sample_size) {
    const ra_two_phase_options *options = run->options;
    size_t size = given_sample_size(run);
    if (size == 0) { /* a small budget must leave room to search */
        size = ra_min_size(usual_sample_size, ra_max_size(run->max_evals / 4, 2));
    }
    size_t most = ra_min_size(MAX_KEPT, MAX_KEPT_NUMBERS / run->box.n);
    *clustering = (ra_clustering){
        .sample_size = size,
        .max_kept = ra_max_size(size, most),
        .fraction =
            isnan(options->reduced_fraction) ? RA_USUAL_FRACTION : options->reduced_fraction,
        .distances = RA_NEW(&run->arena, double, (size_t)options->neighbours),
    };
    ra_sample_init(&clustering->sample, run, (ra_sampling)options->sampling, options->spacing);
    if (!ra_two_phase_init(&clustering->engine, run)) return false;

    if (!run->start_is_given)
        ra_sample_add(&clustering->sample, run->start, run->start_value, false);
    ra_minima_search_from_x0(&clustering->engine.minima);
    return !run->arena.failed;
}

void ra_clustering_extend(ra_clustering *clustering) {
    const ra_two_phase_options *options = clustering->engine.options;
    ra_sample *sample = &clustering->sample;
    ra_sample_truncate(sample, clustering->max_kept);
    bool is_large = clustering->reduced > 2 * clustering->sample_size;
    ra_sample_draw(sample, is_large ? clustering->reduced : clustering->sample_size);

    size_t share = (size_t)ra_max(round(clustering->fraction * (double)sample->drawn), 1);
    clustering->reduced = ra_sample_reduce(sample, share, clustering->max_kept);
    clustering->radius = ra_critical_distance(sample->run->box.n, sample->drawn, options->sigma);
    clustering->trials = ra_min_size(share, sample->valid);
    clustering->engine.share = ra_min((double)share / (double)ra_max_size(sample->valid, 1), 1);
}

bool ra_clustering_may_start(ra_clustering *clustering, size_t rank) {
    size_t neighbours = (size_t)clustering->engine.options->neighbours;
    return !clustering->sample.points[rank].searched &&
           ra_is_locally_best(clustering->sample.tree, rank, clustering->radius, neighbours,
                              clustering->distances);
}

/* A start stands for its own basin, and bars its neighbours from starting. So the first step must
 * not leap over what the sample can tell apart. */
ra_outcome ra_clustering_search_from(ra_clustering *clustering, size_t rank) {
    const ra_sample *sample = &clustering->sample;
    double spacing = pow((double)sample->drawn, -1 / (double)sample->run->box.n);
    clustering->engine.minima.first_step = ra_min(spacing, RA_LOCAL_FIRST_STEP);
    ra_sample_point *point = &clustering->sample.points[rank];
    point->searched = true;
    const double *start = ra_sample_x(&clustering->sample, rank);
    return ra_minima_search(&clustering->engine.minima, start, point->value);
}
