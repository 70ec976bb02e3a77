"""mpisa beside Table 1 of Lamberti and Pappalettere (2007), and on the constrained test problems.

Name parts to run only those: weights (the manual's table), truss200, cantilever45, frame45,
plain, isa, constrained.
"""

import sys
from collections.abc import Iterator
from statistics import median
from typing import Any

import reanneal
from benchmarks.common import print_table
from reanneal import structures

SEEDS = range(10, 15)
KILOGRAMS = {"truss200": 0.45359237, "cantilever45": 0.45359237, "frame45": 1.0}

# Kilograms from one run of scipy's SLSQP, on the logarithms of the sizes.
SLSQP = {
    "truss200": {"feasible": 13050.9, "infeasible": 13050.9},
    "cantilever45": {"feasible": 3312.5, "infeasible": 3458.7},
    "frame45": {"feasible": 2788.7, "infeasible": 2821.1},
}

# Table 1: kilograms and analyses.
MPISA = {
    "truss200": {"feasible": (12495.9, 11232), "infeasible": (12494.9, 12811)},
    "cantilever45": {"feasible": (3318.3, 5657), "infeasible": (3320.4, 7601)},
    "frame45": {"feasible": (2489.1, 3110), "infeasible": (2501.9, 3230)},
}
ISA = {
    "truss200": {"feasible": (12767.3, 15411), "infeasible": (12764.2, 18508)},
    "cantilever45": {"feasible": (3551.0, 7785), "infeasible": (3581.9, 11350)},
}
HEADER = ["model", "start", "paper: kg", "analyses", "SLSQP: kg"]
HEADER += ["ours: kg", "within 5%", "analyses", "Jacobians"]


def solve(name: str, start: str, *, brief: bool = False, **settings: Any) -> list[reanneal.Result]:
    problem = structures.load(name).problem(start)
    seeds = SEEDS[:3] if brief or name == "truss200" else SEEDS  # its runs take ten times as long
    return [reanneal.minimize(problem, method="mpisa", rng=seed, **settings) for seed in seeds]


def kilograms(name: str, results: list[reanneal.Result]) -> list[float]:
    return [r.fun * KILOGRAMS[name] if r.success else float("inf") for r in results]


def weights(name: str, start: str, results: list[reanneal.Result], margin: float) -> list[str]:
    """The median and the range, and how many are within the margin of SLSQP's."""
    kg = kilograms(name, results)
    near = sum(weight <= (1 + margin) * SLSQP[name][start] for weight in kg)
    return [f"{median(kg):.0f} ({min(kg):.0f} to {max(kg):.0f})", f"{near} of {len(kg)}"]


def row(name: str, start: str, published: tuple[float, int], **options: int) -> list[object]:
    results = solve(name, start, polish=False, options=options)
    return [
        *(name, start, f"{published[0]:.0f}", published[1], f"{SLSQP[name][start]:.0f}"),
        *weights(name, start, results, 0.05),
        median(result.ncev for result in results),
        median(result.njev for result in results),
    ]


def weight_rows() -> Iterator[list[object]]:
    for name, starts in MPISA.items():
        for start, (published, analyses) in starts.items():
            cells = [name, start, f"{published:,.0f} ({analyses})"]
            for options in ({}, {"sweeps": 0}):
                results = solve(name, start, brief=True, polish=False, options=options)
                effort = median(r.ncev + r.x.size * r.njev for r in results)
                cells.append(f"{median(kilograms(name, results)):,.0f} ({effort})")
            yield [*cells]


def mpisa_rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        for start, published in MPISA[name].items():
            yield row(name, start, published) + weights(name, start, solve(name, start), 0.005)


def constrained_rows() -> Iterator[list[object]]:
    problems = [
        reanneal.problems.get(name)
        for name in reanneal.problems.names()
        if reanneal.problems.get(name).constraints or name.startswith("mceachin")
    ]
    for label, settings in {
        "as it is": {},
        "`pool_size=1`": {"options": {"pool_size": 1}},
        "`sweeps=0`": {"options": {"sweeps": 0}},
        "`restarts=4`": {"restarts": 4},
    }.items():
        runs = [
            (
                p.f_min,
                reanneal.minimize(
                    p, method="mpisa", polish=False, max_evals=20_000, rng=seed, **settings
                ),
            )
            for p in problems
            for seed in SEEDS
        ]
        solved = sum(r.success and r.fun <= best + 1e-4 * abs(best) for best, r in runs)
        feasible = sum(r.success for _, r in runs)
        yield [label, len(runs), feasible, solved, round(median(r.nfev for _, r in runs))]


if __name__ == "__main__":
    all_parts = ["weights", *MPISA, "plain", "isa", "constrained"]
    parts = sys.argv[1:] or all_parts
    if unknown := set(parts) - set(all_parts):
        sys.exit(f"There is no part {unknown.pop()!r}.\n{__doc__}")
    if "weights" in parts:
        title = "Median kg over three seeds (and analyses, with one for each column of a Jacobian)"
        print_table(title, ["model", "start", "paper", "default", "`sweeps=0`"], weight_rows())
    if names := [name for name in MPISA if name in parts]:
        print_table("MPISA", [*HEADER, "polished: kg", "within 0.5%"], mpisa_rows(names))
    if "plain" in parts:
        rows = (
            row(name, start, MPISA[name][start], sweeps=0)
            for name in MPISA
            for start in MPISA[name]
        )
        print_table("Plain annealing: sweeps=0", HEADER, rows)
    if "isa" in parts:
        rows = (
            row(name, start, ISA[name][start], pool_size=1) for name in ISA for start in ISA[name]
        )
        print_table("ISA: a pool of one", HEADER, rows)
    if "constrained" in parts:
        header = ["mpisa", "runs", "feasible", "within 1e-4", "median evaluations"]
        print_table("The 36 constrained problems, without the polish", header, constrained_rows())
