/* The scale follows the rate of success, as in L-SRTDE (Stanovov and Semenkin 2024). The crossover
 * follows the values that succeeded, as in SHADE (Tanabe and Fukunaga 2013), with the constants and
 * limits of jSO (Brest, Maucec and Boskovic 2017). */
#include "random_search/de/history.h"

#include "numerics/scalar.h"

#define SCALE_DEVIATION 0.02
#define CROSSOVER_DEVIATION 0.1

/* Long steps while they succeed, and short ones among ripples, where few do. */
static double scale_for(double success_rate) { return 0.4 + 0.25 * tanh(5 * success_rate); }

ra_de_history ra_de_history_new(void) {
    ra_de_history history = {.success_rate = 0.5, .mean_scale = scale_for(0.5)};
    for (size_t k = 0; k < RA_DE_MEMORY; k++)
        history.mean_crossovers[k] = k + 1 < RA_DE_MEMORY ? 0.8 : 0.9;
    return history;
}

/* The sum of three uniform numbers is near enough to normal. */
static double draw_near(ra_random *random, double mean, double deviation) {
    double sum = 0;
    for (size_t k = 0; k < 3; k++) sum += 2 * ra_uniform(random) - 1;
    return mean + deviation * sum;
}

double ra_de_draw_scale(const ra_de_history *history, ra_random *random) {
    return draw_near(random, history->mean_scale, SCALE_DEVIATION);
}

double ra_de_draw_crossover(const ra_de_history *history, ra_random *random, double progress) {
    double mean = history->mean_crossovers[ra_random_index(random, RA_DE_MEMORY)];
    double least = progress < 0.25 ? 0.7 : progress < 0.5 ? 0.6 : 0;
    return ra_clamp(draw_near(random, mean, CROSSOVER_DEVIATION), least, 1);
}

void ra_de_note_success(ra_de_history *history, double crossover, double weight) {
    history->sum += weight * crossover;
    history->square_sum += weight * ra_square(crossover);
}

/* Lehmer's mean leans to large values, against the bias of success towards timid moves. */
void ra_de_learn(ra_de_history *history, double success_rate) {
    history->success_rate = (history->success_rate + success_rate) / 2;
    history->mean_scale = scale_for(history->success_rate);
    if (history->sum == 0) return;
    double *mean = &history->mean_crossovers[history->updates++ % (RA_DE_MEMORY - 1)];
    *mean = (*mean + history->square_sum / history->sum) / 2;
    history->sum = history->square_sum = 0;
}
