/* One search of a team. */
#include "core/evaluator/state.h"
#include "core/team/team.h"

/* ---- On the partner's side ------------------------------------------------------------------- */

void ra_ask_host(ra_run *run) {
    run->partner->taken = run->partner->answered = 0;
    ra_yield(&run->partner->coroutine);
}

bool ra_ask_host_for(ra_run *run, ra_derivative_fn function, const double *x, void *derivatives) {
    ra_partner *partner = run->partner;
    if (!ra_running(run)) return false;
    partner->errand.function = function;
    partner->errand.x = x;
    partner->errand.derivatives = derivatives;
    ra_yield(&partner->coroutine);
    return partner->errand.succeeded;
}

static void search(void *data) {
    ra_partner *partner = data;
    ra_run *run = &partner->run;
    if (!partner->is_lead) {
        ra_box_sample(&run->box, &run->random, run->evaluator->start);
        run->start = run->evaluator->start;
        run->start_count = 0;
        run->start_is_given = false;
        run->start_value = ra_evaluate(run, run->start, NULL);
    }
    if (ra_running(run)) partner->session.method->search(run);
    run->reporter = NULL;
}

/* ---- On the host's side ---------------------------------------------------------------------- */

/* Limits, callbacks and the journal are the host's business. */
static void copy_run(ra_partner *partner, ra_run *host, ra_role role) {
    partner->solver = (ra_solver){.target = -INFINITY};
    partner->session = (ra_session){
        .problem = host->session->problem, .solver = &partner->solver, .method = role.method};
    ra_run *run = &partner->run;
    *run = *host;
    run->arena = (ra_arena){0};
    run->session = &partner->session;
    run->host = host;
    run->partner = partner;
    run->batch = role.batch;
    run->limit = host->limit == RA_NO_LIMIT ? RA_NO_LIMIT : ra_remaining(host);
    run->recalled = 0;
    run->reporter = NULL;
    run->evaluator = NULL;
    run->watch.deadline = INFINITY;
    run->watch.next_look = 0;
    run->result = ra_result_new();
    if (role.method != host->session->method && role.method != &ra_polish) {
        run->options =
            ra_options_new(role.method->options, role.method->options_size, &run->box, &run->arena);
    }
}

bool ra_partner_start(ra_partner *partner, ra_run *host, ra_role role, size_t stream) {
    *partner = (ra_partner){.is_lead = stream == 0};
    copy_run(partner, host, role);
    ra_run *run = &partner->run;
    ra_random_seed(&run->random, run->isa, ra_random_new_seed(&host->random), stream);
    if (!run->result || !ra_result_set_size(run->result, host->result->n) ||
        !ra_evaluator_init(run)) {
        host->arena.failed = true;
    } else if (ra_coroutine_start(&partner->coroutine, search, partner)) {
        partner->is_searching = true;
    } else {
        ra_fail(&host->result->summary.failure, RA_ERROR_SYSTEM,
                "A thread did not start. Give a smaller batch.");
        ra_end(host, RA_STOPPED, "A thread did not start.");
    }
    if (run->result) run->result->summary.counts.costs = partner->is_lead; /* its start */
    /* A gradient that comes with the cost would need a round to itself. */
    run->has_gradient &= !host->session->problem->gradient_is_stored;
    return partner->is_searching;
}

static void share_best(ra_run *run) {
    ra_evaluation best = ra_best_evaluation(run->host);
    run->result->summary.constraint_tol = run->host->result->summary.constraint_tol;
    ra_offer_best(run, &best, ra_best(run->host, NULL), ra_spent(run));
}

bool ra_partner_advance(ra_partner *partner) {
    ra_run *run = &partner->run;
    while (partner->is_searching) {
        share_best(run);
        if (!ra_running(run->host)) run->ended = run->halted = true;
        partner->is_searching = ra_resume(&partner->coroutine);
        run->host->arena.failed |= run->arena.failed || run->result->arena.failed;
        ra_derivative_fn function = partner->errand.function;
        if (!function) break;
        partner->errand.succeeded =
            function(run->host, partner->errand.x, partner->errand.derivatives);
        partner->errand.function = NULL;
    }
    return partner->is_searching;
}

void ra_partner_answer(ra_partner *partner, size_t k, size_t place) {
    ra_run *run = &partner->run;
    const ra_answer *answer = &run->host->evaluator->chunk.answers[place];
    ra_evaluation evaluation = ra_chunk_evaluation(run->host, place);
    ra_take_answer(run, k, answer->parts, &evaluation);
    run->evaluator->chunk.answers[k].verdict = answer->verdict;
    run->evaluator->chunk.answers[k].recalled = answer->recalled;
    run->result->summary.counts.costs += answer->parts != answer->recalled;
    partner->answered++;
}

void ra_partner_dismiss(ra_partner *partner) {
    ra_run *run = &partner->run;
    run->ended = run->halted = true;
    while (ra_partner_advance(partner)) {
    }
    if (run->result && run->result->summary.warning[0]) {
        ra_warn(run->host, "%s", run->result->summary.warning);
    }
    ra_run_close(run);
    ra_result_free(run->result);
    run->result = NULL;
    run->evaluator = NULL;
}
