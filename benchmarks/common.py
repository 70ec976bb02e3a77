"""Timing, tables and costs that the benchmarks share."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence

import reanneal

DIXON_SZEGO = (
    "branin",
    "goldstein_price",
    "shekel5",
    "shekel7",
    "shekel10",
    "hartmann3",
    "hartmann6",
)

COSTS_IN_C = """
double sphere(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += x[i] * x[i];
    return sum;
}

double rosenbrock(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i + 1 < n; i++) {
        double valley = x[i + 1] - x[i] * x[i];
        sum += 100 * valley * valley + (1 - x[i]) * (1 - x[i]);
    }
    return sum;
}

double rastrigin(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += x[i] * x[i] + 10 - 10 * cos(2 * M_PI * x[i]);
    return sum;
}
"""


def compiled(name: str) -> reanneal.Compiled:
    return reanneal.compile(COSTS_IN_C, name)


def seconds_per_unit(jobs: Mapping[str, Callable[[], int]], rounds: int = 7) -> dict[str, float]:
    """CPU time of each job over the count that it returns.

    The jobs take turns and each keeps its best round, so a busy machine treats them alike.
    """
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.process_time()
            units = job()
            best[name] = min(best[name], (time.process_time() - start) / units)
    return best


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, printed row by row."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row]
        print(f"| {' | '.join(cells)} |", flush=True)
