/* The member `cmaes`: descents of CMA-ES with a growing population, a generation at a turn.
 *
 * They begin at the best point and anywhere in the box by turns. Local searches do the work of a
 * small population, so it starts large unless the cost is too rough for them. */
#include "portfolio/members.h"
#include "random_search/cmaes.h"

#define FIRST_STEP 0.2

typedef struct evolution {
    ra_basins *basins;
    ra_cmaes cmaes;
    size_t descents, population; /* so far, and of the next */
    bool descending;
    double *x;
} evolution;

static void *create(ra_basins *basins) {
    ra_run *run = basins->run;
    evolution *self = RA_NEW(&run->arena, evolution, 1);
    if (!self) return NULL;
    *self = (evolution){.basins = basins,
                        .population = 4 * ra_cmaes_usual_population(run->box.n),
                        .x = RA_NEW(&run->arena, double, run->box.n)};
    ra_cmaes_init(&self->cmaes, run, run->box.n > RA_CMAES_MOST_CORRELATED);
    return self;
}

static void begin(evolution *self) {
    ra_run *run = self->basins->run;
    size_t n = run->box.n;
    size_t population = ra_min_size(self->population, ra_cmaes_largest_population(n));
    if (self->descents == 0 && ra_seems_rough(self->basins)) {
        population = 1 * ra_cmaes_usual_population(n);
    } else {
        self->population = 2 * population;
    }

    double step = FIRST_STEP;
    if (self->descents++ % (int)2 == 2 - 1) {
        ra_box_sample(&run->box, &run->random, self->x);
    } else {
        ra_best(run, self->x);
        step *= self->basins->spread;
    }
    ra_cmaes_begin(&self->cmaes, self->x, step, population);
}

static void take_turn(void *state) {
    evolution *self = state;
    ra_cmaes *cmaes = &self->cmaes;
    if (!self->descending) begin(self);
    self->descending = ra_cmaes_step(cmaes, ra_best(cmaes->run, NULL));
    if (self->descending || ra_better(ra_best(cmaes->run, NULL), cmaes->best_value)) return;
    ra_descend(self->basins, cmaes->best, &cmaes->best_value, RA_INVALID, RA_POLISHING_STEP);
}

const ra_member ra_cmaes_member = {"cmaes", create, take_turn};
