/* The member `de`: rounds of differential evolution, a generation at a turn.
 *
 * A round must know its length, and `auto` does not know its budget, so each is longer than the
 * last. They owe nothing to the other members, whose best point would draw them into its basin. */
#include "portfolio/members.h"
#include "portfolio/window.h"
#include "random_search/de/de.h"

enum { FIRST_EVALUATIONS_PER_VARIABLE = 240 };
#define GROWTH 2.5

/* A population that has narrowed to this share of the spread without taking the lead ends there. */
#define NARROW 1e-3
#define NARROWEST 1e-12

typedef struct differential {
    ra_basins *basins;
    ra_window window;
    ra_de de;
    bool is_under_way;
    size_t length; /* of the next round */
    double *x;
    ra_value end; /* of the last round, after its local search */
} differential;

static void *create(ra_basins *basins) {
    ra_run *run = basins->run;
    differential *self = RA_NEW(&run->arena, differential, 1);
    if (!self) return NULL;
    *self = (differential){.basins = basins,
                           .window = ra_window_new(basins),
                           .de = {.run = run, .box = &self->window.box},
                           .length = FIRST_EVALUATIONS_PER_VARIABLE * run->box.n,
                           .x = RA_NEW(&run->arena, double, run->box.n)};
    return self;
}

static void begin(differential *self) {
    size_t n = self->basins->run->box.n;
    bool is_first = self->de.spent == 0;
    ra_best(self->basins->run, self->x);
    ra_window_move(&self->window, self->x);
    ra_de_begin(&self->de, self->length, ra_de_usual_population(n, self->length));
    if (is_first && self->basins->run->start_is_given && !self->window.is_narrow)
        ra_de_admit_founders(&self->de);
    self->is_under_way = true;
}

static void conclude(differential *self) {
    ra_run *run = self->basins->run;
    self->end = ra_de_best(&self->de, self->x);
    self->is_under_way = false;
    self->length = ra_max_size(self->length, (size_t)(GROWTH * (double)self->de.spent));
    if (!ra_valid(self->end)) return;
    /* A founder may not come back from the unit cube as the very point that it was. */
    self->end = ra_evaluate(run, self->x, NULL);
    ra_descend(self->basins, self->x, &self->end, ra_best(run, NULL), RA_POLISHING_STEP);
}

static void take_turn(void *state) {
    differential *self = state;
    if (!self->is_under_way) {
        begin(self);
        return;
    }
    bool leads = !ra_better(ra_best(self->basins->run, NULL), ra_de_best(&self->de, NULL));
    double least_width = leads ? NARROWEST : NARROW * ra_window_spread(&self->window);
    if (!ra_de_step(&self->de, least_width)) conclude(self);
}

static const ra_value *outcome(const void *state) {
    const differential *self = state;
    return self->is_under_way ? NULL : &self->end;
}

const ra_member ra_de_member = {"de", create, take_turn, outcome};
