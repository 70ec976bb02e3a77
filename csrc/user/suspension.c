/* The feedback law of an active car suspension (Ali 1994, sections 6.3 and 6.4). The variables are
 * the twelve gains of (6.10), and the cost sums the discomfort of four rides.
 *
 * The law takes the normalised states of (6.13), and its force is held through each Runge-Kutta
 * step. With the damper, the force always follows the damper's own current, even when the signal
 * is clipped: only that reading gives Table 6.4. */
#include <math.h>

#include "user/catalogue.h"

#define STEP 0.005
#define BODY_MASS 320.0
#define WHEEL_MASS 40.0
#define TYRE_STIFFNESS 2e5
#define SPRING_FORCE 1800.0 /* k_s x2 at y2 = 1 */
#define OVERFLOW_COST 1e20  /* section 6.5 */

enum { STEPS = 400, RIDES = 4 };

/* y1 to y4 of (6.13). */
typedef struct state {
    double tyre, travel, wheel_speed, body_speed;
} state;

/* The rides lie side by side, so that the compiler advances them as vectors. */
typedef struct rides {
    double tyre[RIDES], travel[RIDES], wheel_speed[RIDES], body_speed[RIDES];
    double cost[RIDES], force[RIDES];
} rides;

/* (6.11). */
static const rides first_rides = {.tyre = {1, -1, 0.4, 0.4}, .travel = {1, 1, 0.4, -0.4}};

static inline state state_of(const rides *all, size_t ride) {
    return (state){all->tyre[ride], all->travel[ride], all->wheel_speed[ride],
                   all->body_speed[ride]};
}

/* (6.10). */
static inline double feedback(const double *k, state y) {
    double y1 = y.tyre, y2 = y.travel, y3 = y.wheel_speed, y4 = y.body_speed;
    return y2 * (k[0] + y2 * (k[5] * y2 + k[6] * y4) + y4 * (k[7] * y3 + k[8] * y4)) +
           y3 * (k[1] + y1 * (k[3] * y1 + k[4] * y2) + y3 * (k[9] * y3 + k[10] * y4)) +
           y4 * (k[2] + k[11] * y3 * y4);
}

/* The square of the positive part, with no branch. */
static inline double hinge(double value) {
    return 0.25 * (value + fabs(value)) * (value + fabs(value));
}

/* J1 + J2 of (6.15), each spline as a parabola that bends at its two knots. */
static inline double discomfort(state y) {
    double tyre = fabs(y.tyre), travel = fabs(y.travel);
    return 2.5 * tyre * tyre + 59.0625 * hinge(tyre - 0.28) - 45.9375 * hinge(tyre - 0.36) +
           5 * travel * travel + 3847.5 * hinge(travel - 0.79) - 3752.5 * hinge(travel - 0.81);
}

/* `from`, moved for `time` at the rates (6.14) that hold at `at`. */
static inline state moved(state from, state at, double force, double time) {
    return (state){
        from.tyre - time * 100 * at.wheel_speed,
        from.travel + time * 25 * at.wheel_speed - time * 10 * at.body_speed,
        from.wheel_speed + time / (2.5 * WHEEL_MASS) * (0.025 * TYRE_STIFFNESS * at.tyre - force),
        from.body_speed + time / BODY_MASS * force,
    };
}

static inline double stage_mean(double first, double second, double third, double fourth) {
    return (first + fourth + 2 * (second + third)) * (1.0 / 6);
}

/* One classical Runge-Kutta step. The rates are linear, so their mean is the rate at the mean. */
static void advance(rides *all) {
    for (size_t ride = 0; ride < RIDES; ride++) {
        double force = all->force[ride], acceleration = force * (1 / BODY_MASS);
        state a = state_of(all, ride), b = moved(a, a, force, STEP / 2);
        state c = moved(a, b, force, STEP / 2), d = moved(a, c, force, STEP);
        state mean = {stage_mean(a.tyre, b.tyre, c.tyre, d.tyre), 0,
                      stage_mean(a.wheel_speed, b.wheel_speed, c.wheel_speed, d.wheel_speed),
                      b.body_speed};
        state next = moved(a, mean, force, STEP);
        double rate = stage_mean(discomfort(a), discomfort(b), discomfort(c), discomfort(d));
        all->cost[ride] += STEP * (rate + acceleration * acceleration);
        all->tyre[ride] = next.tyre;
        all->travel[ride] = next.travel;
        all->wheel_speed[ride] = next.wheel_speed;
        all->body_speed[ride] = next.body_speed;
    }
}

/* (6.12). */
static double total_cost(const rides *all) {
    return all->cost[0] + all->cost[1] + all->cost[2] + all->cost[3];
}

static double ideal_suspension(size_t n, const double *gains, void *data) {
    rides all = first_rides;
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t ride = 0; ride < RIDES; ride++) {
            all.force[ride] = feedback(gains, state_of(&all, ride));
        }
        advance(&all);
        if (!(total_cost(&all) <= OVERFLOW_COST)) return OVERFLOW_COST;
    }
    return total_cost(&all);
}

/* The damper's force at the currents 0, 1/2 and 1. */
typedef struct damper_curve {
    double hard, middle, soft;
} damper_curve;

/* Table 6.3, whose end segments are extended. */
static damper_curve damper_at(double speed) {
    enum { KNOTS = 8 };
    static const double speeds[KNOTS] = {-1.5, -1, -0.5, -0.2, 0, 0.2, 0.5, 1};
    static const damper_curve curves[KNOTS] = {
        {-2350, -2000, -1450},
        {-1750, -1450, -900},
        {-1500, -550, -300},
        {-800, -250, -200},
        {0, 0, 0},
        {900, 250, 200},
        {1300, 650, 350},
        {2400, 1350, 800},
    };
    /* Interpolating outwards keeps the tiny forces of a settled ride accurate. */
    size_t inner = 4, outer = speed < 0 ? 3 : 5;
    while (outer > 0 && outer < KNOTS - 1 && fabs(speed) > fabs(speeds[outer])) {
        inner = outer;
        outer = speed < 0 ? outer - 1 : outer + 1;
    }
    double share = (speed - speeds[inner]) / (speeds[outer] - speeds[inner]);
    damper_curve from = curves[inner], to = curves[outer];
    return (damper_curve){from.hard + share * (to.hard - from.hard),
                          from.middle + share * (to.middle - from.middle),
                          from.soft + share * (to.soft - from.soft)};
}

static double damper_force(damper_curve curve, double current) {
    double slope = current < 0.5 ? curve.middle - curve.hard : curve.soft - curve.middle;
    return curve.middle + (2 * current - 1) * slope;
}

/* I_o: the current in [0, 1] that comes nearest to giving `force`. */
static double signal_for(damper_curve curve, double force, double current) {
    if (curve.hard == curve.middle) return current; /* at rest every current gives no force */
    bool harder = (force > curve.middle) == (curve.hard > curve.middle);
    double slope = harder ? curve.middle - curve.hard : curve.soft - curve.middle;
    double signal = 0.5 + 0.5 * (force - curve.middle) / slope;
    return signal < 0 ? 0 : signal > 1 ? 1 : signal;
}

/* (6.16), with c1 = 0.03 and c2 = 0.005. */
static inline double current_rate(double lag) { return lag * (1 / 0.03 + fabs(lag) * (1 / 0.005)); }

static inline double next_current(double current, double signal) {
    double lag = signal - current, a = current_rate(lag), b = current_rate(lag - STEP / 2 * a);
    double c = current_rate(lag - STEP / 2 * b), d = current_rate(lag - STEP * c);
    return current + STEP * stage_mean(a, b, c, d);
}

static double damped_suspension(size_t n, const double *gains, void *data) {
    rides all = first_rides;
    double current[RIDES] = {0.5, 0.5, 0.5, 0.5}, wanted[RIDES], signal[RIDES];
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t ride = 0; ride < RIDES; ride++) {
            wanted[ride] = feedback(gains, state_of(&all, ride));
        }
        for (size_t ride = 0; ride < RIDES; ride++) {
            damper_curve curve = damper_at(2.5 * all.wheel_speed[ride] - all.body_speed[ride]);
            double spring = SPRING_FORCE * all.travel[ride];
            signal[ride] = signal_for(curve, wanted[ride] - spring, current[ride]);
            all.force[ride] = spring + damper_force(curve, current[ride]);
        }
        for (size_t ride = 0; ride < RIDES; ride++) {
            current[ride] = next_current(current[ride], signal[ride]);
        }
        advance(&all);
    }
    return total_cost(&all);
}

static const double lowest_gains[] = {0,     0, -5000, -5000, -6000, 0,
                                      -2000, 0, 0,     -5000, -5000, -5000};
static const double highest_gains[] = {2000, 2000, 100,  5000, 500,  1500,
                                       2000, 5000, 1500, 5000, 1000, 1500};

const ra_test_problem ra_suspension_problems[] = {
    {.name = "suspension",
     .n = 12,
     .lower = lowest_gains,
     .upper = highest_gains,
     .cost = ideal_suspension,
     .f_min = 12.691199821003622},
    {.name = "suspension_damper",
     .n = 12,
     .lower = lowest_gains,
     .upper = highest_gains,
     .cost = damped_suspension,
     .f_min = 13.958102148614326},
    {0},
};
