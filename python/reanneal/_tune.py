"""Searching a method's options: the ASA manual's SELF_OPTIMIZE (7.1.15), for any method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from math import exp, inf, log
from typing import Any

import numpy as np

from . import _arguments as arguments
from ._ffi import Floats
from ._methods import Option, describe, unknown_name
from ._minimize import minimize
from ._problem.problem import Problem

_FINALISTS = 5
_DEFAULT_PATIENCE = 100_000
_CAP_OVER_DEFAULT = 3  # a trial that takes this many times the untuned median has lost anyway


@dataclass(frozen=True)
class Effort:
    """What it took to reach the target, over several seeds."""

    median_evals: float
    """inf if half of the runs or more missed it."""
    success_rate: float
    evals_per_success: float
    """All evaluations, those of the failures too, over the number of successes."""


@dataclass(frozen=True)
class Tuning:
    """The outcome of `tune`. Both efforts are from seeds that the search never saw."""

    options: dict[str, Any]
    """Ready for ``minimize(..., options=...)``."""
    before: Effort
    after: Effort
    nfev: int
    """Evaluations that the whole tuning took."""

    @property
    def gain(self) -> float:
        """The share of the median evaluations that is saved."""
        before, after = self.before.median_evals, self.after.median_evals
        return 0.0 if before == after else 1 - after / before

    def __str__(self) -> str:
        rows = [
            f"{name} = {value:.4g}"
            for name, value in self.options.items()
            if isinstance(value, int | float)
        ]
        for label, effort in (("before", self.before), ("after", self.after)):
            rows.append(
                f"{label}: a median of {effort.median_evals:.0f} evaluations, "
                f"{effort.success_rate:.0%} success"
            )
        return "\n".join([*rows, f"gain on fresh seeds: {self.gain:.0%}"])


class _Space:
    """Options as the unit cube. A positive range is searched by its logarithm."""

    def __init__(
        self, method: str, ranges: Mapping[str, Sequence[float]] | None, fixed: Any
    ) -> None:
        known = describe(method)
        if ranges is None:
            ranges = {
                k: o.tuning_range for k, o in known.items() if o.tuning_range and k not in fixed
            }
        if not ranges:
            raise ValueError(f"method {method!r} has no options to tune by default; give space.")
        self.axes: list[tuple[Option, float, float]] = []
        for name, limits in ranges.items():
            if name not in known:
                raise unknown_name("option", name, list(known))
            pair = arguments.floats(limits, f"space[{name!r}]")
            if (
                known[name].type in ("choice", "hook")
                or pair.shape != (2,)
                or not pair[0] < pair[1]
            ):
                raise ValueError(f"space[{name!r}] is {limits}; give a numeric option (low, high).")
            self.axes.append((known[name], float(pair[0]), float(pair[1])))

    def options(self, unit: Floats) -> dict[str, Any]:
        options = {}
        for (option, low, high), u in zip(self.axes, unit, strict=True):
            value = exp(log(low) + u * log(high / low)) if low > 0 else low + u * (high - low)
            value = min(max(float(value), low), high)
            options[option.name] = round(value) if option.type in ("integer", "flag") else value
        return options


class _Bench:
    """Runs the method on the user's problem, never twice with one seed unless asked."""

    def __init__(self, seed: int, keywords: dict[str, Any]) -> None:
        self._keywords = keywords
        self._seeds = count(seed)
        self.nfev = 0

    def fresh_seeds(self, number: int) -> list[int]:
        return [next(self._seeds) for _ in range(number)]

    def effort(self, options: Mapping[str, Any], seeds: list[int], max_evals: int) -> Effort:
        runs = [
            minimize(options=options, rng=s, max_evals=max_evals, **self._keywords) for s in seeds
        ]
        spent = [max(run.nfev, run.ncev) for run in runs]
        hits = [run.status == "target" for run in runs]
        self.nfev += sum(spent)
        return Effort(
            float(np.median(np.where(hits, spent, inf))),
            float(np.mean(hits)),
            sum(spent) / sum(hits) if any(hits) else inf,
        )


def _score(effort: Effort, max_evals: int, seeds: int) -> float:
    """A failure is charged the whole budget, or giving up early would look thrifty."""
    if effort.success_rate == 0:
        return log(2 * seeds * max_evals)
    failures_per_success = 1 / effort.success_rate - 1
    return log(effort.evals_per_success + failures_per_success * max_evals)


def tune(
    fun: Any,
    bounds: Any = None,
    *,
    method: str = "asa",
    target: float | None = None,
    space: Mapping[str, Sequence[float]] | None = None,
    options: Mapping[str, Any] | None = None,
    trials: int = 150,
    seeds: int = 6,
    max_evals: int | None = None,
    rng: Any = None,
    **keywords: Any,
) -> Tuning:
    """Search for the options with which a method reaches a target in the fewest evaluations.

    This tunes the optimiser itself. To tune the settings of your own model, use `minimize`. It
    makes about ``(trials + 40) * seeds`` runs, so give it a small version of an expensive problem.

    Parameters
    ----------
    fun, bounds, method
        The problem and the method, as for `minimize`.
    target
        The cost to reach. For a problem that knows its minimum, the default is within 1e-4 of it.
    space
        A dict with a (low, high) pair for each option to search. By default it has the options
        that matter most to the method.
    options
        Options to hold fixed, and to start from.
    trials, seeds
        How many sets of options to try, and with how many random seeds each.
    max_evals
        The most evaluations that one run may make. The default is 100,000.
    rng
        A seed that makes the tuning repeatable.
    keywords
        Any others are passed to `minimize`.

    Returns
    -------
    Tuning
        Its `options` are ready for `minimize`. `before` and `after` have the `median_evals`,
        `success_rate` and `evals_per_success` without and with them, on seeds that the search never
        saw. `gain` is the share of the median that is saved, and `nfev` is what the tuning took.

    Examples
    --------
    This is a far smaller search than you would make in earnest.

    >>> problem = reanneal.problems.get("branin")
    >>> space = {"temperature_ratio_scale": (1e-8, 1e-2)}
    >>> tuning = reanneal.tune(problem, space=space, trials=10, seeds=2, rng=1)
    >>> reanneal.minimize(problem, method="asa", options=tuning.options, rng=1).success
    True
    """
    if target is None:
        if not isinstance(fun, Problem) or fun.f_min is None:
            raise ValueError("target is None; give the cost that a run should reach.")
        target = fun.f_min + 1e-4 * (abs(fun.f_min) or 1)
    untuned = dict(options or {})
    axes = _Space(method, space, untuned)
    seeds, trials = arguments.count(seeds, "seeds", 1), arguments.count(trials, "trials", 1)
    budget = _DEFAULT_PATIENCE if max_evals is None else arguments.count(max_evals, "max_evals", 1)
    seed = arguments.seed(np.random.default_rng(rng))
    bench = _Bench(
        seed, {"fun": fun, "bounds": bounds, "method": method, "target": target, **keywords}
    )

    usual = bench.effort(untuned, bench.fresh_seeds(2 * seeds), budget).median_evals
    cap = int(min(budget, _CAP_OVER_DEFAULT * usual))
    tried: list[tuple[float, dict[str, Any]]] = []

    def score(unit: Floats) -> float:
        trial = untuned | axes.options(unit)
        try:
            tried.append(
                (_score(bench.effort(trial, bench.fresh_seeds(seeds), cap), cap, seeds), trial)
            )
        except ValueError as error:
            if hasattr(error, "partial_result") or space is not None:
                raise
            return inf  # the method refuses this mix
        return tried[-1][0]

    minimize(
        score, [(0, 1)] * len(axes.axes), method="cmaes", max_evals=trials, polish=False, rng=seed
    )

    # The best scores are partly luck, so the leaders meet again, with the untuned options too.
    leaders = [untuned] + [trial for _, trial in sorted(tried, key=lambda t: t[0])[:_FINALISTS]]
    final, fresh = bench.fresh_seeds(4 * seeds), bench.fresh_seeds(8 * seeds)
    winner = min(leaders, key=lambda t: _score(bench.effort(t, final, cap), cap, len(final)))
    before, after = (bench.effort(chosen, fresh, budget) for chosen in (untuned, winner))
    return Tuning(winner, before, after, bench.nfev)
