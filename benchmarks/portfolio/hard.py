"""`auto` and `de` beside the winners of the CEC competitions, on CEC functions and trajectories.

    python -m benchmarks.portfolio.hard [--suites cec2022_10] [--budgets 1000] [--medians]

A budget is in evaluations for each variable. The peers are told it, and so is `de`. Everything
takes about five CPU-hours the first time, and CEC2017 at 10,000n is two thirds of that.
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import reanneal
from benchmarks.common import print_table
from benchmarks.portfolio import peers
from benchmarks.portfolio.peers import Case

Floats = NDArray[np.float64]

RIVALS = {"auto": ("ARRDE", "LSRTDE", "de_cma"), "de": ("jSO",)}


def cec(year: int, n: int, numbers: list[int]) -> list[Case]:
    import minionpy

    functions = {k: getattr(minionpy, f"CEC{year}Functions")(k, n) for k in numbers}
    return [Case(f"CEC{year} F{k} n={n}", f, f.bounds, f.f_opt) for k, f in functions.items()]


def engineering() -> list[Case]:
    """CEC2011's problems of 2 to 40 variables, but for the slow antenna array (10), and the atomic
    clusters and trajectories, whose like `auto` was tuned on."""
    import minionpy

    functions = {k: minionpy.CEC2011Functions(k) for k in (1, 7, 8, 13, 14, 15, 16)}
    return [Case(f"CEC2011 F{k}", f, f.bounds) for k, f in functions.items()]


def trajectories() -> list[Case]:
    from fcmaes import astro

    problems = {
        "Cassini 1": astro.Cassini1(),
        "Cassini 2": astro.Cassini2(),
        "Messenger": astro.Messenger(),
        "Tandem": astro.Tandem(5),
    }
    return [
        Case(
            name,
            lambda points, fun=problem.fun: [fun(x) for x in points],
            list(zip(problem.bounds.lb, problem.bounds.ub, strict=True)),
        )
        for name, problem in problems.items()
    ]


SUITES: dict[str, Callable[[], list[Case]]] = {
    "cec2022_10": partial(cec, 2022, 10, [*range(1, 13)]),
    "cec2022_20": partial(cec, 2022, 20, [*range(1, 13)]),
    "cec2017_30": partial(cec, 2017, 30, [1, *range(3, 31)]),  # its authors withdrew F2
    "trajectories": trajectories,
    "cec2011": engineering,
}


def least_cost(solver: str, case: Case, budget: int, seed: int) -> float:
    if solver in peers.PEERS:
        return peers.least_cost(solver, case, budget, seed)
    return reanneal.minimize(
        lambda x: case.costs([x.tolist()])[0],
        case.bounds,
        method=solver,
        max_evals=budget,
        rng=seed,
    ).fun


def errors(solver: str, cases: list[Case], budget: int, seeds: range) -> Floats:
    """By case and seed. They are rounded, so that runs which end in one minimum tie."""
    costs = [[least_cost(solver, c, budget * len(c.bounds), seed) for seed in seeds] for c in cases]
    return np.round(np.array(costs) - [[case.minimum] for case in cases], 4)


def mean_ranks(tables: list[Floats]) -> Floats:
    """On each case, the solvers are ranked by the mean rank of their runs among all the runs."""
    runs = stats.rankdata(np.hstack(tables), axis=1).reshape(len(tables[0]), len(tables), -1)
    return stats.rankdata(runs.mean(axis=2), axis=1).mean(axis=0)


def record(ours: Floats, theirs: Floats) -> str:
    """Cases won, tied and lost, by Mann and Whitney's test at 5%."""
    test = stats.mannwhitneyu(ours, theirs, axis=1)
    lower = test.statistic < ours.shape[1] * theirs.shape[1] / 2
    wins, losses = np.sum((test.pvalue < 0.05) & lower), np.sum((test.pvalue < 0.05) & ~lower)
    return f"{wins} / {len(ours) - wins - losses} / {losses}"


def compare(method: str, suite: str, budget: int, seeds: range, with_medians: bool) -> None:
    cases, solvers = SUITES[suite](), (method, *RIVALS[method])
    tables = [errors(solver, cases, budget, seeds) for solver in solvers]
    rows = [
        ["mean rank", *(f"{rank:.2f}" for rank in mean_ranks(tables))],
        [f"{method} wins / ties / loses", "", *(record(tables[0], t) for t in tables[1:])],
    ]
    if with_medians:
        medians = np.median(tables, axis=2).T
        rows += [[case.name, *row] for case, row in zip(cases, medians, strict=True)]
    print_table(f"{suite} at {budget}n, {len(seeds)} seeds", ["", *solvers], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", nargs="+", choices=RIVALS, default=RIVALS)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES)
    parser.add_argument("--budgets", nargs="+", type=int, default=[1000, 10_000])
    parser.add_argument("--seeds", type=int, default=15)
    parser.add_argument("--medians", action="store_true", help="show each case's median error")
    arguments = parser.parse_args()
    for budget in arguments.budgets:
        for suite in arguments.suites:
            for method in arguments.methods:
                compare(method, suite, budget, range(arguments.seeds), arguments.medians)


if __name__ == "__main__":
    main()
