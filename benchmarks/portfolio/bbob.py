"""`auto` and `cmaes` beside their peers on the 24 noiseless BBOB functions.

    python -m benchmarks.portfolio.bbob [--runs 6] [--peer-runs 1] [--plot FILE]

Run k is on instance k with the seed k. The score is the share of 51 targets, from 1e2 to 1e-8 above
the optimum, that a run has reached. The peers take about five minutes a run, so their results are
kept in .bbob_cache/; `--peer-runs 0` leaves them out.
"""

import argparse
import contextlib
import math
from collections.abc import Callable
from pathlib import Path

import ioh
import numpy as np
from numpy.typing import NDArray

import reanneal
from benchmarks.common import print_table

Floats = NDArray[np.float64]

SIZES = (5, 10, 20)
FUNCTIONS = range(1, 25)
GROUPS = {
    "separable": slice(0, 5),
    "moderate": slice(5, 9),
    "ill-conditioned": slice(9, 14),
    "multimodal": slice(14, 19),
    "weak structure": slice(19, 24),
}
TARGETS = 10 ** np.linspace(2, -8, 51)
BUDGET = 2000  # evaluations for each variable
CACHE = Path(__file__).parents[2] / ".bbob_cache"


class Finished(Exception):
    """The budget is spent, or the last target reached."""


class Trial:
    """A BBOB function that notes when each target is first reached."""

    def __init__(self, function: int, instance: int, n: int) -> None:
        self.problem = ioh.get_problem(function, instance, n)
        self.n, self.bounds = n, [(-5.0, 5.0)] * n
        self.levels = (self.problem.optimum.y + TARGETS).tolist()
        self.calls, self.hits = 0, []

    @property
    def finished(self) -> bool:
        return self.calls >= BUDGET * self.n or len(self.hits) == len(TARGETS)

    def __call__(self, x: Floats, *_: object) -> float:
        if self.finished:
            raise Finished
        value = self.problem(x)
        self.calls += 1
        while len(self.hits) < len(TARGETS) and value <= self.levels[len(self.hits)]:
            self.hits.append(self.calls / self.n)
        return value

    def without_raising(self, x: Floats) -> float:
        """For a solver that would swallow `Finished`. Late calls score nothing."""
        return self.problem(x) if self.finished else self(x)


# A solver that returns before its trial is finished is called again.
Solver = Callable[[Trial, np.random.Generator], None]


def ours(method: str) -> Solver:
    def solve(trial: Trial, rng: np.random.Generator) -> None:
        reanneal.minimize(trial, trial.bounds, method=method, max_evals=BUDGET * trial.n, rng=rng)

    return solve


def multistart_slsqp(trial: Trial, rng: np.random.Generator) -> None:
    from scipy.optimize import minimize

    options = {"ftol": 1e-11, "maxiter": 1000}
    minimize(
        trial, rng.uniform(-5, 5, trial.n), method="SLSQP", bounds=trial.bounds, options=options
    )


def dual_annealing(trial: Trial, rng: np.random.Generator) -> None:
    from scipy import optimize

    optimize.dual_annealing(trial, trial.bounds, rng=rng)


def nlopt_crs2(trial: Trial, rng: np.random.Generator) -> None:
    import nlopt

    nlopt.srand(int(rng.integers(2**31)))
    solver = nlopt.opt(nlopt.GN_CRS2_LM, trial.n)
    solver.set_lower_bounds(-5)
    solver.set_upper_bounds(5)
    solver.set_ftol_abs(1e-12)
    solver.set_min_objective(trial)
    solver.optimize(rng.uniform(-5, 5, trial.n))


def fcmaes_ipop(trial: Trial, rng: np.random.Generator) -> None:
    """By its own loop, which ends a descent sooner than its ask and tell do."""
    from fcmaes import cmaescpp
    from scipy.optimize import Bounds

    population = int(4 + 3 * math.log(trial.n))
    while not trial.finished:
        cmaescpp.minimize(
            trial.without_raising,
            Bounds([-5] * trial.n, [5] * trial.n),
            x0=rng.uniform(-4, 4, trial.n),
            input_sigma=0.4,
            popsize=population,
            max_evaluations=BUDGET * trial.n - trial.calls,
            rg=rng,
        )
        population *= 2


def modcma_ipop(trial: Trial, rng: np.random.Generator) -> None:
    from modcma import c_maes

    c_maes.utils.set_seed(int(rng.integers(2**31)))
    modules = c_maes.Modules()
    modules.active = True
    modules.restart_strategy = c_maes.options.RestartStrategy.IPOP
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    settings = c_maes.Settings(
        trial.n,
        modules,
        budget=BUDGET * trial.n,
        sigma0=2,
        x0=rng.uniform(-4, 4, trial.n),
        lb=np.full(trial.n, -5.0),
        ub=np.full(trial.n, 5.0),
    )
    c_maes.ModularCMAES(settings).run(trial)


OURS = {"auto": ours("auto"), "cmaes": ours("cmaes")}
PEERS = {
    "fcmaes IPOP-CMA-ES": fcmaes_ipop,
    "modcma IPOP-CMA-ES": modcma_ipop,
    "NLopt CRS2": nlopt_crs2,
    "multistart SLSQP": multistart_slsqp,
    "dual_annealing": dual_annealing,
}


def run_suite(solve: Solver, n: int, run: int) -> Floats:
    """Evaluations per variable to each target of each function; inf where it was missed."""
    hits = np.full((len(FUNCTIONS), len(TARGETS)), np.inf)
    for row, function in zip(hits, FUNCTIONS, strict=True):
        trial, rng = Trial(function, run, n), np.random.default_rng([run, function])
        with contextlib.suppress(Finished):
            while not trial.finished:
                solve(trial, rng)
        row[: len(trial.hits)] = trial.hits
    return hits


def cached_suite(name: str, n: int, run: int) -> Floats:
    path = CACHE / f"{name} {n} {run}.npy"
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        np.save(path, run_suite(PEERS[name], n, run))
    return np.load(path)


def report(results: dict[str, Floats]) -> None:
    """Each result is indexed by size, run, function and target."""

    def shares(hits: Floats) -> str:
        return " / ".join(f"{np.mean(hits <= budget):.3f}" for budget in (100, 1000, BUDGET))

    print_table(
        f"Share of targets reached at 100n / 1000n / {BUDGET}n evaluations",
        ["solver", "runs", "n = 5 and 10", "n = 20"],
        (
            [name, hits.shape[1], shares(hits[:2]), shares(hits[2])]
            for name, hits in results.items()
        ),
    )
    print_table(
        f"By group, n = 5 and 10, at {BUDGET}n",
        ["solver", *GROUPS],
        (
            [name, *(f"{np.mean(hits[:2, :, rows] <= BUDGET):.2f}" for rows in GROUPS.values())]
            for name, hits in results.items()
        ),
    )


def plot(results: dict[str, Floats], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.8), layout="constrained")
    panels = figure.subplots(1, len(SIZES), sharey=True)
    budgets = np.geomspace(1, BUDGET, 200)
    for k, (n, panel) in enumerate(zip(SIZES, panels, strict=True)):
        for name, hits in results.items():
            shares = [np.mean(hits[k] <= budget) for budget in budgets]
            panel.semilogx(budgets, shares, label=name, linewidth=2.5 if name == "auto" else 1.2)
        panel.set(title=f"n = {n}", xlabel="evaluations / n", xlim=(1, BUDGET), ylim=(0, 0.9))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("share of targets reached")
    panels[0].legend(frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=6)
    parser.add_argument("--peer-runs", type=int, default=1)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    runs, peer_runs = range(1, arguments.runs + 1), range(1, arguments.peer_runs + 1)

    results = {
        name: np.array([[run_suite(solve, n, run) for run in runs] for n in SIZES])
        for name, solve in OURS.items()
    }
    for name in PEERS if peer_runs else ():
        results[name] = np.array([[cached_suite(name, n, run) for run in peer_runs] for n in SIZES])
    if arguments.plot:
        plot(results, arguments.plot)
    if 0 < len(peer_runs) < len(runs):
        results["auto, on the peers' runs"] = results["auto"][:, : len(peer_runs)]
    report(results)


if __name__ == "__main__":
    main()
