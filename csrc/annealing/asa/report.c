/* What ASA tells the user: its details, its sampling records and why it ended.
 *
 * - generated, accepted, invalid, generated_at_best and accepted_at_best count states.
 * - best_cost and last_cost are of the annealer's own states; a probe or the polish may do better.
 * - temperatures, indices, cost_temperature and initial_cost_temperature are the final schedules.
 * - tangents and curvature are at the best state, as of the last periodic test if exit_code is 4 or
 *   5. The curvature is NaN where it was not found.
 * - samples has arrays with a row for each state: generated, accepted, cost, cost_temperature,
 *   bias_acceptance, average_weights, x, temperatures and bias_generated. Its x and cost are those
 *   after the acceptance test. */
#include "annealing/asa/state.h"

/* The inverse of the generating density of each variable's step (manual 7.1.21). */
void ra_asa_weigh_candidate(ra_asa *asa, bool accepted, double probability) {
    double sum = 0, count = 0;
    ra_asa_recall_temperatures(asa, asa->temperatures);
    for (size_t i = 0; i < asa->box.n; i++) {
        if (ra_asa_is_fixed(asa, i)) continue;
        double temperature = asa->temperatures[i];
        double step = asa->walking && i != asa->moved ? 0 : asa->y[i] - asa->x[i];
        double weight = 2 * (fabs(step) / asa->box.range[i] + temperature) * log1p(1 / temperature);
        asa->sample.bias_generated[i] = 1 / weight;
        sum += weight;
        count++;
    }
    asa->sample.average_weights = sum / ra_max(count, 1);
    asa->sample.accepted = accepted;
    asa->sample.bias_acceptance = accepted ? probability : 1 - probability;
}

static void append_number(ra_asa *asa, const char *name, bool whole, double number) {
    double *all = ra_report(asa->run, (ra_detail){name, 1, whole, 1, asa->sample_count + 1, NULL});
    if (all) all[asa->sample_count] = number;
}

/* Room for a number for each of the problem's variables, or NULL. */
static double *new_row(ra_asa *asa, const char *name) {
    size_t full_n = asa->box.full_n;
    double *all =
        ra_report(asa->run, (ra_detail){name, 2, false, asa->sample_count + 1, full_n, NULL});
    return all ? all + asa->sample_count * full_n : NULL;
}

/* Fixed variables are given 0. */
static void append_row(ra_asa *asa, const char *name, const double *numbers) {
    double *row = new_row(asa, name);
    if (!row) return;
    ra_fill(asa->box.full_n, 0, row);
    for (size_t i = 0; i < asa->box.n; i++) row[asa->box.full_index[i]] = numbers[i];
}

void ra_asa_record_sample(ra_asa *asa) {
    const ra_asa_sample *sample = &asa->sample;
    if (!(sample->average_weights > asa->options->limit_weights)) return;
    append_number(asa, "samples.generated", true, (double)asa->generated);
    append_number(asa, "samples.accepted", true, sample->accepted);
    append_number(asa, "samples.cost", false, asa->x_value.cost);
    append_number(asa, "samples.cost_temperature", false, asa->cost_temperature);
    append_number(asa, "samples.bias_acceptance", false, sample->bias_acceptance);
    append_number(asa, "samples.average_weights", false, sample->average_weights);
    double *point = new_row(asa, "samples.x");
    if (point) ra_box_expand(&asa->box, asa->x, point);
    append_row(asa, "samples.temperatures", asa->temperatures);
    append_row(asa, "samples.bias_generated", sample->bias_generated);
    asa->sample_count++;
}

/* Derivatives are taken by the box's coordinates, and reported by the user's values. */
static double slope_at_best(const ra_asa *asa, size_t i, double shift) {
    return ra_box_slope(&asa->box, i, asa->best[i] + shift);
}

static void report_tangents(ra_asa *asa) {
    double *tangents = asa->reported;
    for (size_t i = 0; i < asa->box.n; i++) {
        tangents[i] = asa->tangents[i] == 0 ? 0 : asa->tangents[i] / slope_at_best(asa, i, 0);
    }
    ra_report_per_variable(asa->run, "tangents", tangents, 0);
}

static double users_curvature(const ra_asa *asa, size_t i, size_t j) {
    double entry = asa->curvature[i * asa->box.n + j];
    if (!asa->box.scales) return entry;
    if (i == j && asa->tangents[i] != 0) { /* less the part that comes from the scale's own bend */
        double step = asa->probe_steps[i], slope = slope_at_best(asa, i, 0);
        if (step != 0) entry -= asa->tangents[i] * (slope_at_best(asa, i, step) / slope - 1) / step;
    }
    return entry == 0 ? 0 : entry / slope_at_best(asa, i, 0) / slope_at_best(asa, j, 0);
}

static void report_curvature(ra_asa *asa) {
    const ra_box *box = &asa->box;
    size_t full_n = box->full_n;
    double *matrix = ra_report(asa->run, (ra_detail){"curvature", 2, false, full_n, full_n, NULL});
    if (!matrix) return;
    ra_fill(full_n * full_n, 0, matrix);
    for (size_t i = 0; i < box->n; i++) {
        double *row = matrix + box->full_index[i] * full_n;
        for (size_t j = 0; j < box->n; j++) row[box->full_index[j]] = users_curvature(asa, i, j);
    }
}

void ra_asa_report(void *state) {
    ra_asa *asa = state;
    ra_run *run = asa->run;
    ra_report_count(run, "generated", asa->generated);
    ra_report_count(run, "accepted", asa->accepted);
    ra_report_count(run, "invalid", asa->invalid);
    ra_report_count(run, "generated_at_best", asa->generated_at_best);
    ra_report_count(run, "accepted_at_best", asa->accepted_at_best);
    ra_report_number(run, "best_cost", asa->best_value.cost);
    ra_report_number(run, "last_cost", asa->x_value.cost);
    ra_report_number(run, "cost_temperature", asa->cost_temperature);
    ra_report_number(run, "initial_cost_temperature", asa->cost_initial);
    double *temperatures = asa->generated ? asa->reported : asa->temperatures;
    if (asa->generated) ra_asa_recall_temperatures(asa, temperatures);
    ra_report_per_variable(run, "temperatures", temperatures, 0);
    ra_report_per_variable(run, "indices", asa->schedules.index, 0);
    report_tangents(asa);
    if (asa->curvature) report_curvature(asa);
}

static void finish_at_limit(ra_asa *asa) {
    int64_t acceptances = asa->options->limit_acceptances;
    bool by_acceptances = acceptances > 0 && asa->accepted > (size_t)acceptances;
    ra_finish(asa->run, RA_MAX_EVALS, "ASA passed %s, which is %lld; raise it for a longer run.",
              by_acceptances ? "limit_acceptances" : "limit_generated",
              (long long)(by_acceptances ? acceptances : asa->options->limit_generated));
}

void ra_asa_report_exit(ra_asa *asa) {
    ra_run *run = asa->run;
    ra_asa_report(asa);
    ra_report_count(run, "exit_code", asa->exit_code);
    switch (asa->exit_code) {
    case RA_ASA_NORMAL_EXIT: finish_at_limit(asa); break;
    case RA_ASA_P_TEMP_TOO_SMALL:
        ra_finish(run, RA_CONVERGED, "A parameter temperature fell below small_float.");
        break;
    case RA_ASA_C_TEMP_TOO_SMALL:
        ra_finish(run, RA_CONVERGED, "The cost temperature fell below small_float.");
        break;
    case RA_ASA_COST_REPEATING:
        ra_finish(run, RA_CONVERGED, "The cost repeated maximum_cost_repeat times.");
        break;
    case RA_ASA_TOO_MANY_INVALID_STATES:
        ra_finish(run, RA_STALLED, "ASA passed limit_invalid_generated_states.");
        break;
    case RA_ASA_IMMEDIATE_EXIT: break; /* the run has halted, and knows why */
    }
}
