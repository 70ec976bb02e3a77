/* Each point is charged to the member that asked for it, and credited to all in proportion to their
 * shares. A share follows the stage of the run and the member's finds. Costs are only ranked
 * here, and max_evals and max_time are never looked at. */
#include "portfolio/scheduler.h"

/* Local searches alone settle most easy problems. The populations then need long runs, and what
 * they have not solved by the end of the middle stage is more likely to yield to hops. In a fit,
 * local searches are so cheap and so sure that they keep the lead. */
enum {
    OPENING,
    BLANK,
    UNFINISHED,
    COMBINATORIAL,
    SURVEY,
    SPLIT,
    MIDDLE,
    MIDDLE_WITH_INTEGERS,
    LATE,
    FIT,
    STAGES
};
enum { SURVEY_EVALUATIONS_PER_VARIABLE = 100, MIDDLE_EVALUATIONS_PER_VARIABLE = 2000 };
/* clang-format off */
static const double usual_shares[STAGES][RA_MEMBERS] = {
    /*                        starts  coordinates  cmaes  de    hops  annealing  parts */
    [OPENING]              = {1,      0,           0,     0,    0,    0,         0},
    [BLANK]                = {8,      1,           1,     0,    0,    0,         0},
    [UNFINISHED]           = {24,     1,           4,     2,    2,    4,         0},
    [COMBINATORIAL]        = {1,      1,           1,     0.5,  1,    12,        0},
    [SURVEY]               = {0,      0,           0,     0,    0,    0,         1},
    [SPLIT]                = {1.5,    1,           3,     5,    5,    0,         80},
    [MIDDLE]               = {1.75,   1.25,        7,     12,   2,    0,         0},
    [MIDDLE_WITH_INTEGERS] = {2,      1,           6,     0.3,  4,    1,         0},
    [LATE]                 = {1,      0.3,         1.5,   7,    6,    3,         0},
    [FIT]                  = {4,      0.25,        0.5,   0.25, 8,    0.1,       0},
};
/* clang-format on */

/* The factor on the shares of the members that rely on local searches, if the cost is rough. */
#define ROUGH_FACTOR 0.25

/* The factor on the share of a member whose last run did no better than the starts have. */
#define OUTDONE_FACTOR 0.1

/* The member that finds most often has its share multiplied, for a spell after each find. */
#define FAVOUR 3
enum { FAVOUR_SPELL_PER_VARIABLE = 150 };

/* The points that CMA-ES may always borrow from differential evolution. */
enum { LOAN_PER_VARIABLE = 70 };

static const ra_account left_out = {.credit = -INFINITY};

ra_scheduler ra_scheduler_new(const ra_basins *basins, const double *weights) {
    ra_scheduler scheduler = {.basins = basins};
    for (size_t m = 0; m < RA_MEMBERS; m++) {
        scheduler.accounts[m] = weights[m] > 0 ? (ra_account){.weight = weights[m]} : left_out;
    }
    /* Of the two populations CMA-ES goes first, since its first run is much the shorter. */
    scheduler.accounts[RA_CMAES].is_midway = weights[RA_CMAES] > 0;
    return scheduler;
}

/* ---- Stages ---------------------------------------------------------------------------------- */

/* Starts soon exhaust the easy problems of few variables, and cannot cover a box of many. */
static size_t opening_evaluations(size_t n) { return n < 5 ? 50 * n * n : 4000 / n; }

/* The opening goes on for longer while the starts agree. */
static bool is_opening(const ra_basins *basins) {
    if (ra_seems_rough(basins)) return false;
    bool agreeing = basins->starts < 3 * basins->confirmations;
    return ra_asked(basins->run) < opening_evaluations(basins->run->box.n) ||
           (agreeing && basins->confirmations < RA_CONFIRMATIONS);
}

/* Whether half of the variables are binaries or choices, or all are discrete and constrained. */
static bool is_combinatorial(const ra_run *run) {
    const ra_box *box = &run->box;
    if (box->integer_count == box->n && run->m) return true;
    size_t unordered = 0;
    for (size_t i = 0; box->integer_count && i < box->n; i++) {
        unordered += box->choice[i] || (box->integer[i] && box->range[i] == 1);
    }
    return 2 * unordered >= box->n;
}

static bool is_survey_due(const ra_scheduler *scheduler) {
    const ra_run *run = scheduler->basins->run;
    return scheduler->basins->structure == RA_UNSURVEYED &&
           scheduler->accounts[RA_PARTS].weight > 0 &&
           ra_asked(run) >= SURVEY_EVALUATIONS_PER_VARIABLE * run->box.n;
}

static size_t stage(const ra_scheduler *scheduler) {
    const ra_basins *basins = scheduler->basins;
    const ra_run *run = basins->run;
    bool has_starts = scheduler->accounts[RA_STARTS].weight > 0;
    bool searches_work = basins->converged && !ra_seems_rough(basins);
    if (run->residual_count && searches_work && !basins->unfinished && !is_combinatorial(run))
        return FIT;
    if (has_starts && is_opening(basins)) return OPENING;
    if (has_starts && ra_seems_blank(basins)) return BLANK;
    if (has_starts && basins->unfinished) return UNFINISHED;
    if (is_combinatorial(run)) return COMBINATORIAL;
    if (is_survey_due(scheduler)) return SURVEY;
    if (basins->structure == RA_SPLIT) return SPLIT;
    if (ra_asked(run) >= MIDDLE_EVALUATIONS_PER_VARIABLE * run->box.n) return LATE;
    return run->box.integer_count ? MIDDLE_WITH_INTEGERS : MIDDLE;
}

/* ---- Shares ---------------------------------------------------------------------------------- */

static bool is_favoured(const ra_scheduler *scheduler, size_t m) {
    const ra_account *member = &scheduler->accounts[m];
    for (size_t k = 0; member->favour_left && k < RA_MEMBERS; k++) {
        const ra_account *other = &scheduler->accounts[k];
        if (other->recent_finds * member->recent_effort >
            member->recent_finds * other->recent_effort)
            return false;
    }
    return member->favour_left > 0;
}

static void choose_shares(const ra_scheduler *scheduler, double *shares) {
    const double *usual = usual_shares[stage(scheduler)];
    bool rough = ra_seems_rough(scheduler->basins);
    double effort = (double)ra_asked(scheduler->basins->run), sum = 0;
    for (size_t m = 0; m < RA_MEMBERS; m++) {
        const ra_account *member = &scheduler->accounts[m];
        double fruitless = 1 - (double)member->last_find / effort;
        shares[m] = usual[m] * member->weight / (1 + fruitless);
        if (rough && (m == RA_STARTS || m == RA_HOPS)) shares[m] *= ROUGH_FACTOR;
        if (member->is_outdone) shares[m] *= OUTDONE_FACTOR;
        if (is_favoured(scheduler, m)) shares[m] *= FAVOUR;
        sum += shares[m];
    }
    for (size_t m = 0; m < RA_MEMBERS; m++) shares[m] /= sum;
}

/* ---- Turns ----------------------------------------------------------------------------------- */

static bool is_population(size_t m) { return m == RA_CMAES || m == RA_DE; }

static bool beats_starts(const ra_basins *basins, ra_value value) {
    return ra_better(value, basins->leader_value) &&
           !ra_are_level(basins, value, basins->leader_value);
}

/* Half of a population's run is worth nothing, so one that is midway borrows the other's credit.
 * But CMA-ES can creep for long, so there is a limit to its debt. RA_MEMBERS if neither borrows. */
static size_t borrower(const ra_scheduler *scheduler) {
    const ra_run *run = scheduler->basins->run;
    const ra_account *de = &scheduler->accounts[RA_DE];
    size_t longest_loan = ra_max_size(LOAN_PER_VARIABLE * run->box.n, ra_asked(run) / 4);
    if (de->is_midway || de->credit > (double)longest_loan) return RA_DE;
    return scheduler->accounts[RA_CMAES].is_midway ? RA_CMAES : RA_MEMBERS;
}

static double claim(const ra_scheduler *scheduler, size_t m) {
    const ra_account *own = &scheduler->accounts[m];
    if (!is_population(m) || borrower(scheduler) == RA_MEMBERS) return own->credit;
    if (borrower(scheduler) != m) return -INFINITY;
    const ra_account *lender = &scheduler->accounts[m == RA_CMAES ? RA_DE : RA_CMAES];
    return own->credit + (lender->weight > 0 ? lender->credit : 0);
}

size_t ra_most_owed(const ra_scheduler *scheduler) {
    size_t chosen = 0;
    for (size_t m = 1; m < RA_MEMBERS; m++) {
        if (claim(scheduler, m) > claim(scheduler, chosen)) chosen = m;
    }
    return chosen;
}

/* A find has faded to a tenth by the time that the run has grown by a half. */
static void fade_memory(ra_scheduler *scheduler, size_t effort) {
    double kept = ra_square(1 - (double)effort / (double)ra_asked(scheduler->basins->run));
    kept *= ra_square(kept);
    for (size_t m = 0; m < RA_MEMBERS; m++) {
        scheduler->accounts[m].recent_finds *= kept;
        scheduler->accounts[m].recent_effort *= kept;
    }
}

void ra_settle_turn(ra_scheduler *scheduler, ra_turn turn) {
    const ra_run *run = scheduler->basins->run;
    ra_account *account = &scheduler->accounts[turn.mover];
    account->is_midway = is_population(turn.mover) && !turn.outcome;
    if (turn.outcome) account->is_outdone = !beats_starts(scheduler->basins, *turn.outcome);
    fade_memory(scheduler, turn.effort);
    account->recent_effort += (double)turn.effort;
    account->favour_left -= ra_min_size(turn.effort, account->favour_left);
    if (turn.is_find && stage(scheduler) != OPENING) { /* there it had no rival */
        account->recent_finds++;
        account->last_find = ra_asked(run);
        account->favour_left = FAVOUR_SPELL_PER_VARIABLE * run->box.n;
    }

    double shares[RA_MEMBERS];
    choose_shares(scheduler, shares);
    for (size_t m = 0; m < RA_MEMBERS; m++)
        scheduler->accounts[m].credit += shares[m] * (double)turn.effort;
    account->credit -= (double)turn.effort;
    if (scheduler->basins->structure == RA_WHOLE) scheduler->accounts[RA_PARTS] = left_out;
}
