"""A cost in C, with data from Python: place a depot among towns, some of which would rather not."""

import numpy as np

import reanneal

SOURCE = """
double cost(size_t n, const double *x, void *data) {
    const double *town = data; /* rows of (x, y, weight), until a weight of 0 */
    double sum = 0;
    for (; town[2] != 0; town += 3) sum += town[2] * sqrt(hypot(x[0] - town[0], x[1] - town[1]));
    return sum;
}
"""

towns = np.array([[1, 1, 2], [8, 2, 3], [7, 8, 2.5], [2, 7, 2], [5, 5, -1], [0, 0, 0]], dtype=float)
result = reanneal.minimize(reanneal.compile(SOURCE, data=towns), [(0, 10), (0, 10)], rng=1)
print(f"the depot goes to {result.x.round(2)}")
