/* The member `parts`. If the cost falls into independent parts, it solves each as a problem of its
 * own, with the other variables held at the best point (Potter and De Jong 1994). A sweep looks for
 * the parts afresh, and then solves one at each turn. Every part gets longer next time, and most
 * of all one whose solve did not come back to what was held, since that is in doubt. */
#include "portfolio/members.h"
#include "portfolio/parts/partition.h"
#include "portfolio/window.h"

/* At first each variable gets so many evaluations for each one of its part, up to a limit. */
enum { EVALUATIONS_PER_PAIR = 100, MOST_EVALUATIONS_PER_VARIABLE = 600 };
#define GROWTH_IN_DOUBT 3
#define GROWTH_IF_SETTLED 1.4
#define MOST_GROWTH 256

/* `de` suits a known length, but local searches from many starts cover a small part better. */
enum { LARGEST_SMALL_PART = 3 };

/* A solve has come back if it ends within this share of each range, or at the same cost. */
#define SAME_PLACE 0.01

typedef struct parts {
    ra_basins *basins;
    ra_window window;
    size_t *parts; /* of each variable, as ra_find_parts numbers them */
    bool is_sweeping;
    size_t next;
    double *growths;         /* the factor on each variable's evaluations, or 0 before its first */
    ra_value before, gained; /* the best value as a sweep began, and ended if that was better */

    /* The part in hand, and the point at which the other variables are held. */
    size_t size, *variables;
    double *lower, *upper, *held;

    double *trials, *points; /* the same points in the part, and in the run's box */
} parts;

static void *create(ra_basins *basins) {
    ra_arena *arena = &basins->run->arena;
    size_t n = basins->run->box.n;
    parts *self = RA_NEW(arena, parts, 1);
    if (!self) return NULL;
    *self = (parts){.basins = basins,
                    .window = ra_window_new(basins),
                    .parts = RA_NEW(arena, size_t, n),
                    .growths = RA_NEW(arena, double, n),
                    .variables = RA_NEW(arena, size_t, n),
                    .lower = RA_NEW(arena, double, n),
                    .upper = RA_NEW(arena, double, n),
                    .held = RA_NEW(arena, double, n)};
    return self;
}

/* ---- A part as a problem --------------------------------------------------------------------- */

static void take_up(parts *self, size_t part) {
    const ra_box *box = &self->window.box;
    self->size = 0;
    for (size_t i = 0; i < box->n; i++) {
        if (self->parts[i] != part) continue;
        self->lower[self->size] = box->lower[i];
        self->upper[self->size] = box->upper[i];
        self->variables[self->size++] = i;
    }
}

static void find_costs(parts *self, size_t count, const double *trials, double *costs) {
    ra_run *run = self->basins->run;
    size_t n = run->box.n;
    for (size_t k = 0; k < count; k++) {
        double *point = self->points + k * n;
        ra_copy(n, self->held, point);
        for (size_t j = 0; j < self->size; j++) point[self->variables[j]] = *trials++;
    }
    ra_value values[RA_LARGEST_BATCH];
    ra_evaluate_batch(run, count, self->points, values, NULL);
    for (size_t k = 0; k < count; k++) costs[k] = values[k].cost;
}

static double find_cost(size_t size, const double *trial, void *data) {
    (void)size;
    double cost;
    find_costs(data, 1, trial, &cost);
    return cost;
}

/* Once the run has halted, points go unanswered, which stops the part's solve too. */
static void answer(ra_batch *batch, void *data) {
    parts *self = data;
    ra_run *run = self->basins->run;
    size_t count = ra_batch_size(batch), most = ra_affordable_batch(run->box.n);
    self->trials = ra_arena_resize(&run->arena, self->trials, count * self->size, sizeof(double));
    if (ra_running(run)) ra_batch_points(batch, self->trials);
    for (size_t first = 0; first < count && ra_running(run); first += most) {
        size_t size = ra_min_size(count - first, most);
        double costs[RA_LARGEST_BATCH];
        find_costs(self, size, self->trials + first * self->size, costs);
        ra_batch_answer(batch, first, size, costs, NULL);
    }
}

static ra_solver *new_solver(const parts *self, double growth) {
    size_t each = ra_min_size(EVALUATIONS_PER_PAIR * self->size, MOST_EVALUATIONS_PER_VARIABLE);
    bool is_small = self->size <= LARGEST_SMALL_PART;
    ra_solver *solver = ra_solver_new(is_small ? "auto" : "de");
    if (is_small) ra_solver_set_option(solver, "parts_weight", 0);
    ra_solver_set_max_evals(solver, (size_t)(growth * (double)(self->size * each)));
    ra_solver_set_seed(solver, ra_random_new_seed(&self->basins->run->random));
    return solver;
}

static bool has_come_back(const parts *self, const ra_result *result, ra_value held) {
    ra_value found = held;
    found.cost = ra_result_cost(result);
    if (ra_are_level(self->basins, found, held)) return true;
    for (size_t j = 0; j < self->size; j++) {
        double distance = fabs(ra_result_x(result)[j] - self->held[self->variables[j]]);
        if (distance > SAME_PLACE * (self->upper[j] - self->lower[j])) return false;
    }
    return true;
}

/* The run keeps the best point as it goes, so the result only sets the next length. */
static void solve(parts *self) {
    ra_value held = ra_best(self->basins->run, self->held);
    double growth = ra_clamp(self->growths[self->variables[0]], 1, MOST_GROWTH);
    ra_problem *problem = ra_problem_new(self->size, self->lower, self->upper, find_cost, self);
    ra_problem_set_batch(problem, answer, self);
    ra_solver *solver = new_solver(self, growth);
    ra_result *result = ra_solve(solver, problem);
    self->basins->run->arena.failed |= ra_result_error(result) == RA_ERROR_MEMORY;
    bool is_settled = !ra_result_error(result) && has_come_back(self, result, held);
    growth *= is_settled ? GROWTH_IF_SETTLED : GROWTH_IN_DOUBT;
    for (size_t j = 0; j < self->size; j++) self->growths[self->variables[j]] = growth;
    ra_result_free(result);
    ra_solver_free(solver);
    ra_problem_free(problem);
}

/* ---- Turns ----------------------------------------------------------------------------------- */

static void begin_sweep(parts *self) {
    ra_basins *basins = self->basins;
    ra_run *run = basins->run;
    size_t n = run->box.n;
    self->is_sweeping = ra_find_parts(run, basins->spread, self->parts);
    basins->structure = self->is_sweeping ? RA_SPLIT : RA_WHOLE;
    if (!self->is_sweeping) return;
    if (!self->points)
        self->points = RA_NEW(&run->arena, double, ra_affordable_batch(n) * n);
    self->next = 0;
    self->before = ra_best(run, self->held);
    ra_window_move(&self->window, self->held);
}

static void end_sweep(parts *self) {
    ra_value value = ra_best(self->basins->run, self->held);
    ra_descend(self->basins, self->held, &value, RA_INVALID, RA_POLISHING_STEP);
    self->gained = ra_are_level(self->basins, value, self->before) ? RA_INVALID : value;
    self->is_sweeping = false;
}

static void take_turn(void *state) {
    parts *self = state;
    ra_run *run = self->basins->run;
    if (!self->is_sweeping) {
        begin_sweep(self);
        return;
    }
    do take_up(self, self->next++);
    while (self->size == 0 && self->next < run->box.n);
    if (self->size) solve(self);
    if (self->next == run->box.n) end_sweep(self);
}

/* Parts may be independent only near the best point, so a sweep that gains nothing must yield. */
static const ra_value *outcome(const void *state) {
    const parts *self = state;
    return self->is_sweeping ? NULL : &self->gained;
}

const ra_member ra_parts_member = {"parts", create, take_turn, outcome};
