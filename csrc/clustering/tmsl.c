/* Topographical multilevel single linkage (Ali 1994, section 2.3.2, the TMSL algorithm).
 *
 * Departures, beside those in clustering.c and two_phase.c:
 * - Later samples grow, unless `sample_growth` is 0. A sample of fixed size never resolves a basin
 * that lies next to a known minimum, however long the run.
 * - Once there are more minima than N, an iteration draws as many points as there are minima, which
 *   would otherwise crowd the sample out of the graph.
 * - The defaults start more searches. The thesis's settings owe much to where the plain Halton
 *   points fall on its seven functions, and often miss Shekel's minimum with scrambled ones. */
#include "clustering/clustering.h"
#include "clustering/topograph.h"

static const ra_option options[] = {
    RA_STOPPING_OPTIONS(0.98, 1),
    RA_SAMPLE_OPTIONS("5 (n + 1), but from 55 to 200"),
    RA_SIGMA_OPTION(0.5),
    RA_INTEGER(ra_two_phase_options, neighbours, 2, 1, 1000,
               "A graph minimum is better than this many nearest points", .tuning_range = {1, 10}),
    RA_REAL(ra_two_phase_options, sample_growth, 0.25, 0, 10,
            "An iteration draws at least this share of all the points drawn before"),
    RA_FLAG(ra_two_phase_options, count_graph_minima, 0,
            "The stopping rules count graph minima, not sample points, and so stop much later"),
    {0},
};

static size_t usual_sample_size(size_t n) { return ra_min_size(ra_max_size(5 * (n + 1), 55), 200); }

/* Step 1. Earlier samples live on only in the minima that they led to. */
static void renew_sample(ra_clustering *clustering) {
    const ra_two_phase_options *settings = clustering->engine.options;
    const ra_minima *minima = &clustering->engine.minima;
    ra_sample *sample = &clustering->sample;
    for (size_t k = 0; k < minima->count; k++) {
        ra_sample_add(sample, ra_minimum_x(minima, k), minima->known[k].value, true);
    }
    double grown =
        ra_min(settings->sample_growth * (double)sample->drawn, (double)clustering->max_kept);
    size_t least = ra_max_size(clustering->sample_size, minima->count);
    ra_sample_draw(sample, ra_max_size(least, (size_t)grown));
    clustering->reduced = ra_sample_reduce(sample, sample->count, sample->count);
    clustering->radius = ra_critical_distance(sample->run->box.n, sample->drawn, settings->sigma);
}

static size_t count_graph_minima(ra_clustering *clustering) {
    size_t neighbours = (size_t)clustering->engine.options->neighbours, count = 0;
    for (size_t rank = 0; rank < clustering->reduced; rank++) {
        count +=
            ra_is_graph_minimum(clustering->sample.tree, rank, neighbours, clustering->distances);
    }
    return count;
}

static void search(ra_run *run) {
    const ra_two_phase_options *settings = run->options;
    ra_clustering clustering;
    if (!ra_clustering_init(&clustering, run, usual_sample_size(run->box.n))) return;
    do {
        renew_sample(&clustering);
        clustering.trials = settings->count_graph_minima
                                ? clustering.trials + count_graph_minima(&clustering)
                                : clustering.sample.valid;
        for (size_t rank = 0; rank < clustering.reduced && ra_running(run); rank++) {
            if (ra_clustering_may_start(&clustering, rank)) {
                ra_clustering_search_from(&clustering, rank);
            }
        }
        ra_sample_truncate(&clustering.sample, 0);
    } while (ra_two_phase_goes_on(&clustering.engine, clustering.trials));
}

const ra_method ra_tmsl_method = {
    .name = "tmsl",
    .summary = "Topographical multilevel single linkage: few evaluations on smooth costs",
    .options = options,
    .options_size = sizeof(ra_two_phase_options),
    .check = ra_clustering_check,
    .search = search,
    .default_max_evals = ra_ample_max_evals,
};
