/* The k-d tree and the choice of starts, against a look at every pair of points. */
#include <math.h>

#include "check.h"
#include "clustering/topograph.h"
#include "numerics/random.h"
#include "numerics/scalar.h"

enum { MAX_N = 6, COUNT = 600, NEIGHBOURS = 4 };

typedef struct cloud {
    size_t n;
    double points[COUNT][MAX_N];
} cloud;

/* Points on a grid have exact distances, and on a coarse one they have ties and copies. */
static void scatter(cloud *set, size_t n, double grid) {
    ra_random random;
    ra_random_seed(&random, RA_PORTABLE, n, 0);
    set->n = n;
    for (size_t k = 0; k < COUNT; k++) {
        for (size_t i = 0; i < n; i++) set->points[k][i] = floor(ra_uniform(&random) * grid) / grid;
    }
}

static double distance(const cloud *set, size_t a, size_t b) {
    double sum = 0;
    for (size_t i = 0; i < set->n; i++) sum += ra_square(set->points[a][i] - set->points[b][i]);
    return sum;
}

static double tally(size_t id, double squared_distance, double reach, void *data) {
    int *visits = data;
    visits[id]++;
    return reach;
}

static void searches_between_additions_visit_each_near_point_once(const cloud *set,
                                                                  ra_kd_tree *tree) {
    const double reach = 0.03 * (double)set->n;
    for (size_t k = 0; k < COUNT; k++) {
        int visits[COUNT] = {0};
        ra_kd_search_at(tree, set->points[k], (ra_kd_search){reach, tally, visits, 0});
        for (size_t j = 0; j < k; j++) CHECK(visits[j] == (distance(set, j, k) <= reach));
        CHECK(ra_kd_add(tree, set->points[k]));
    }
    for (size_t k = 0; k < COUNT; k++) {
        double point[MAX_N];
        ra_kd_point(tree, k, point);
        for (size_t i = 0; i < set->n; i++) CHECK(point[i] == set->points[k][i]);
    }
}

static bool is_locally_best(const cloud *set, size_t rank, double radius, size_t neighbours) {
    double nearest_better = INFINITY;
    for (size_t j = 0; j < rank; j++) nearest_better = fmin(nearest_better, distance(set, j, rank));
    size_t nearer = 0;
    for (size_t j = rank + 1; j < COUNT; j++) {
        nearer += distance(set, j, rank) > 0 && distance(set, j, rank) < nearest_better;
    }
    return nearest_better > radius * radius && nearer >= neighbours;
}

static void starts_are_chosen_exactly(const cloud *set, ra_kd_tree *tree) {
    double room[NEIGHBOURS], critical = ra_critical_distance(set->n, COUNT, 0.5);
    for (size_t rank = 0; rank < COUNT; rank++) {
        for (int form = 1; form < 4; form++) {
            double radius = form & 1 ? critical : 0;
            size_t neighbours = form & 2 ? NEIGHBOURS : 0;
            CHECK(ra_is_locally_best(tree, rank, radius, neighbours, room) ==
                  is_locally_best(set, rank, radius, neighbours));
        }
    }
}

static double count_visit(size_t id, double squared_distance, double reach, void *data) {
    ++*(size_t *)data;
    return reach;
}

static void effort_is_bounded_in_many_dimensions(ra_arena *arena) {
    enum { N = 32, MANY = 5000 };
    ra_kd_tree *tree = ra_kd_new(N, arena);
    ra_random random;
    ra_random_seed(&random, RA_PORTABLE, 1, 0);
    for (size_t k = 0; k < MANY; k++) {
        double point[N];
        ra_uniforms(&random, N, point);
        ra_kd_add(tree, point);
    }
    size_t usual = 0, all = 0;
    ra_kd_search_around(tree, 7, (ra_kd_search){INFINITY, count_visit, &usual, 0});
    ra_kd_search_around(tree, 7, (ra_kd_search){INFINITY, count_visit, &all, MANY});
    CHECK(usual >= 128 && usual < 150 && all == MANY);
}

static void the_critical_ball_has_the_volume_of_equation_2_19(void) {
    double volume = 4 * log(100) / 100;
    CHECK(fabs(2 * ra_critical_distance(1, 100, 4) - volume) < 1e-14);
    CHECK(fabs(RA_PI * pow(ra_critical_distance(2, 100, 4), 2) - volume) < 1e-14);
    CHECK(fabs(4 * RA_PI / 3 * pow(ra_critical_distance(3, 100, 4), 3) - volume) < 1e-14);
    CHECK(isfinite(ra_critical_distance(100000, 100, 4)));
}

int main(void) {
    static cloud set;
    ra_arena arena = {0};
    for (size_t n = 1; n <= MAX_N; n++) {
        ra_kd_tree *tree = ra_kd_new(n, &arena);
        for (int coarse = 0; coarse < 2; coarse++) {
            scatter(&set, n, coarse ? 4 : 1024);
            ra_kd_clear(tree);
            searches_between_additions_visit_each_near_point_once(&set, tree);
            starts_are_chosen_exactly(&set, tree);
        }
    }
    effort_is_bounded_in_many_dimensions(&arena);
    the_critical_ball_has_the_volume_of_equation_2_19();
    ra_arena_release(&arena, 0);
    return check_status();
}
