/* One round of success-history differential evolution with a shrinking population (L-SHADE, Tanabe
 * and Fukunaga 2014). Each point steps towards one of the best, and along the difference of two
 * others. As in L-SRTDE (Stanovov and Semenkin 2024), a trial that beats its parent replaces the
 * oldest point, so no point can sit in a local minimum for the whole round.
 *
 * Departures:
 * - There is one population, with no archive and no second one of the best points.
 * - A success weighs as much as its step is long (Viktorin, Senkerik, Pluhacek, Kadavy and Zamuda
 *   2019), and not by its gain, so only the order of costs matters.
 * - The first population grows with the round's length.
 * - Points are ranked by ra_better, so constraints need no penalty. */
#include "random_search/de/de.h"

#include "core/ranking.h"
#include "random_search/population.h"

enum { MAX_POPULATION = 4096, MAX_POPULATION_NUMBERS = 1 << 19, FEWEST_GENERATIONS = 50 };

size_t ra_de_usual_population(size_t n, size_t length) {
    size_t wanted = (size_t)(0.3 * sqrt((double)n * (double)length));
    size_t affordable = ra_min_size(MAX_POPULATION, MAX_POPULATION_NUMBERS / n);
    size_t population = ra_min_size(ra_min_size(wanted, affordable), length / FEWEST_GENERATIONS);
    return ra_max_size(population, 2 * (size_t)RA_DE_SMALLEST_POPULATION);
}

static double progress(const ra_de *de) {
    return ra_min((double)de->spent / (double)de->length, 1);
}

/* ---- The population -------------------------------------------------------------------------- */

static double *row(const ra_de *de, size_t slot) { return de->rows + slot * de->run->box.n; }

static void rank(ra_de *de) { ra_rank(de->size, de->values, de->order); }

static void place(ra_de *de, size_t slot, const double *point, ra_value value) {
    ra_copy(de->run->box.n, point, row(de, slot));
    de->values[slot] = value;
}

ra_value ra_de_best(const ra_de *de, double *x) {
    if (x) ra_box_from_unit(de->box, row(de, de->order[0]), x);
    return de->values[de->order[0]];
}

bool ra_de_is_level(const ra_de *de) {
    return !ra_better(ra_de_best(de, NULL), de->values[de->order[de->size - 1]]);
}

static void evaluate(ra_de *de, const double *rows, ra_value *values) {
    const ra_box *box = de->box;
    for (size_t k = 0; k < de->size; k++) {
        ra_box_from_unit(box, rows + k * box->n, de->points + k * box->n);
    }
    ra_evaluate_batch(de->run, de->size, de->points, values, NULL);
    de->spent += de->size;
}

static bool make_room(ra_de *de, size_t size) {
    ra_arena *arena = &de->run->arena;
    size_t numbers = size * de->run->box.n;
    de->rows = ra_arena_resize(arena, de->rows, numbers, sizeof(double));
    de->trials = ra_arena_resize(arena, de->trials, numbers, sizeof(double));
    de->points = ra_arena_resize(arena, de->points, numbers, sizeof(double));
    de->values = ra_arena_resize(arena, de->values, size, sizeof(ra_value));
    de->trial_values = ra_arena_resize(arena, de->trial_values, size, sizeof(ra_value));
    de->crossovers = ra_arena_resize(arena, de->crossovers, size, sizeof(double));
    de->order = ra_arena_resize(arena, de->order, size, sizeof(size_t));
    return !arena->failed;
}

void ra_de_begin(ra_de *de, size_t length, size_t population) {
    population = ra_in_whole_batches(de->run, population);
    if (!make_room(de, population)) return;
    de->length = length;
    de->spent = de->oldest = 0;
    de->history = ra_de_history_new();
    de->size = de->first_size = population;
    ra_uniforms(&de->run->random, population * de->run->box.n, de->rows);
    evaluate(de, de->rows, de->values);
    rank(de);
}

void ra_de_admit_founders(ra_de *de) {
    size_t count = ra_founder_count(de->run, de->size);
    for (size_t k = 0; k < count && ra_running(de->run); k++) {
        size_t worst = de->order[de->size - 1];
        ra_value value = ra_founder(de->run, k, count, de->points);
        if (!ra_better(value, de->values[worst])) continue;
        ra_box_to_unit(de->box, de->points, row(de, worst));
        de->values[worst] = value;
        rank(de);
    }
}

/* The last slot's point moves into that of the worst. */
static void shrink(ra_de *de) {
    double spare = (double)(de->first_size - RA_DE_SMALLEST_POPULATION);
    size_t size = RA_DE_SMALLEST_POPULATION + (size_t)(spare * (1 - progress(de)) + 0.5);
    while (de->size > ra_in_whole_batches(de->run, size)) {
        size_t worst = --de->size;
        for (size_t slot = 0; slot < de->size; slot++) {
            if (ra_better(de->values[worst], de->values[slot])) worst = slot;
        }
        if (worst < de->size) place(de, worst, row(de, de->size), de->values[de->size]);
    }
}

/* ---- Trials ---------------------------------------------------------------------------------- */

/* A trial's variable is parent + scale (leader - parent + head - tail). */
typedef struct mutation {
    const double *parent, *leader, *head, *tail;
    double scale;
} mutation;

/* The leaders are the best quarter at first, and in the end an eighth. A head is likely to be good.
 */
static mutation draw_mutation(ra_de *de, size_t slot, double passed) {
    ra_random *random = &de->run->random;
    size_t leaders = ra_max_size((size_t)((2 - passed) / 8 * (double)de->size), 2);
    mutation drawn = {.parent = row(de, slot), .scale = ra_de_draw_scale(&de->history, random)};
    drawn.leader = row(de, de->order[ra_random_index(random, leaders)]);
    do drawn.head = row(de, de->order[ra_good_rank(random, de->size)]);
    while (drawn.head == drawn.parent);
    do drawn.tail = row(de, ra_random_index(random, de->size));
    while (drawn.tail == drawn.parent || drawn.tail == drawn.head);
    return drawn;
}

/* A step beyond a bound ends halfway to it. */
static double mutate(const mutation *by, size_t i) {
    double x = by->parent[i];
    double mutant = x + by->scale * (by->leader[i] - x + by->head[i] - by->tail[i]);
    return mutant < 0 ? x / 2 : mutant > 1 ? (1 + x) / 2 : mutant;
}

static double inherit_choice(ra_run *run, const mutation *by, size_t i) {
    if (ra_choice_mutates(run)) return ra_uniform(&run->random);
    return ra_uniform(&run->random) < by->scale ? by->leader[i] : by->head[i];
}

static void propose(ra_de *de) {
    ra_random *random = &de->run->random;
    size_t n = de->run->box.n;
    double passed = progress(de);
    ra_uniforms(random, de->size * n, de->trials);
    for (size_t slot = 0; slot < de->size; slot++) {
        double crossover = ra_de_draw_crossover(&de->history, random, passed);
        de->crossovers[slot] = crossover;
        mutation by = draw_mutation(de, slot, passed);
        double *trial = de->trials + slot * n;
        trial[ra_random_index(random, n)] = 0; /* so at least one variable crosses over */
        for (size_t i = 0; i < n; i++) {
            double mutant =
                de->run->box.choice[i] ? inherit_choice(de->run, &by, i) : mutate(&by, i);
            const double either[2] = {by.parent[i], mutant}; /* a branch would mispredict */
            trial[i] = either[trial[i] <= crossover];
        }
    }
}

/* ---- Selection ------------------------------------------------------------------------------- */

static double distance(size_t n, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += ra_square(a[i] - b[i]);
    return sqrt(sum);
}

/* Moves the trials that beat their parents to the front, and counts them. One that ties replaces
 * its parent, so that the population can cross a plateau. */
static size_t gather_successes(ra_de *de) {
    size_t n = de->run->box.n, count = 0;
    for (size_t slot = 0; slot < de->size; slot++) {
        const double *trial = de->trials + slot * n;
        ra_value value = de->trial_values[slot];
        if (ra_better(value, de->values[slot])) {
            double step = distance(n, row(de, slot), trial);
            ra_de_note_success(&de->history, de->crossovers[slot], step);
            memmove(de->trials + count * n, trial, n * sizeof *trial);
            de->trial_values[count++] = value;
        } else if (!ra_better(de->values[slot], value)) {
            place(de, slot, trial, value);
        }
    }
    return count;
}

/* The best point stays, unless every point has been beaten. */
static void replace_oldest(ra_de *de, size_t successes) {
    for (size_t k = 0; k < successes; k++) {
        size_t slot = de->oldest % de->size;
        if (slot == de->order[0] && successes < de->size) slot = (slot + 1) % de->size;
        place(de, slot, de->trials + k * de->run->box.n, de->trial_values[k]);
        de->oldest = slot + 1;
    }
}

/* Worst first, since that one nearly always settles it. */
static bool has_converged(const ra_de *de, double tolerance) {
    const size_t *order = de->order;
    if (ra_de_is_level(de)) return true;
    for (size_t k = de->size - 1; k > 0; k--) {
        for (size_t i = 0; i < de->run->box.n; i++) {
            if (fabs(row(de, order[k])[i] - row(de, order[0])[i]) > tolerance) return false;
        }
    }
    return true;
}

bool ra_de_step(ra_de *de, double tolerance) {
    if (!ra_running(de->run)) return false;
    propose(de);
    evaluate(de, de->trials, de->trial_values);
    size_t successes = gather_successes(de);
    ra_de_learn(&de->history, (double)successes / (double)de->size);
    replace_oldest(de, successes);
    shrink(de);
    rank(de);
    return de->spent < de->length && !has_converged(de, tolerance);
}
