"""How a run went on: its best cost, and ASA's temperatures."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from matplotlib import ticker

from .._checkpoint import read_checkpoint
from .._evaluations import Evaluations
from .._result import Record, Result
from .._text import plot_text
from . import axes_or_new

Run: TypeAlias = "Result | Evaluations | str | os.PathLike[str]"


def evaluations_of(run: Run) -> Evaluations:
    if isinstance(run, Result):
        if run.get("evaluations") is None:
            raise ValueError("The result has no evaluations; give keep_evaluations=True.")
        run = run.evaluations
    return run if isinstance(run, Evaluations) else read_checkpoint(run)


def _feasible_bests(run: Run) -> tuple[Any, Any, int]:
    """The evaluations made at each new best feasible cost, those costs, and all that were made."""
    if isinstance(run, Result):
        history = run.history[run.history.maxcv <= run.constraint_tol]
        return history.nfev.clip(1), history.fun, max(run.nfev, run.ncev)
    journal = evaluations_of(run)
    counts = np.maximum(*(np.cumsum(~np.isnan(part)) for part in (journal.fun, journal.maxcv)))
    bests = np.fmin.accumulate(np.where(journal.feasible, journal.fun, np.inf))
    is_new = bests < np.append(np.inf, bests[:-1])
    return counts[is_new], bests[is_new], counts.max(initial=0)


def _label(run: Run) -> str:
    if isinstance(run, Record):
        return str(run.get("method", "evaluations"))
    return Path(os.fsdecode(run)).name


def _label_plainly(axis: Any) -> None:
    """On a short logarithmic axis, matplotlib writes 18 as 1.8 x 10^1, and the labels collide."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() != "log" or high > 200 * low:
        return
    evenly = ticker.MaxNLocator(8, steps=(1, 2, 5, 10))
    axis.set_major_locator(evenly if high < 5 * low else ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:.12g}")
    axis.set_minor_locator(ticker.NullLocator())


def convergence(
    results: "Run | Sequence[Run] | Mapping[str, Run]", f_min: float | None = None, ax: Any = None
) -> Any:
    """Plot the best feasible cost so far against the number of evaluations.

    `results` is one run or several. A run is a result, its evaluations, or the path of a
    checkpoint. Runs are labelled by their methods or file names, or by the keys of a dict. If you
    give the true minimum as `f_min`, the plot shows the distance from it.

    It draws on the matplotlib axes `ax`, or on a new figure, and returns the axes.

    Examples
    --------
    >>> problem = reanneal.problems.get("branin")
    >>> runs = [reanneal.minimize(problem, method=name, rng=1) for name in ("asa", "de")]
    >>> reanneal.plot.convergence(runs, f_min=problem.f_min)
    <Axes: xlabel='evaluations', ylabel='best cost - minimum'>
    """
    if isinstance(results, Result | Evaluations | str | os.PathLike):
        results = [results]
    pairs = results.items() if isinstance(results, Mapping) else [(_label(r), r) for r in results]
    ax = axes_or_new(ax)
    lowest = np.inf
    for label, run in pairs:
        counts, bests, total = _feasible_bests(run)
        evaluations = np.append(counts, total)[: 2 * len(counts)]
        costs = np.append(bests, bests[-1:]) - (f_min or 0)
        label = plot_text(label if len(costs) else f"{label} (none)")
        ax.step(evaluations, costs, where="post", label=label)
        lowest = min(lowest, costs.min(initial=np.inf))
    ax.set(
        xscale="log",
        xlabel="evaluations",
        ylabel="best cost" if f_min is None else "best cost - minimum",
    )
    if f_min is not None or 0 < lowest < np.inf:
        ax.set_yscale("log")
    _label_plainly(ax.xaxis)
    _label_plainly(ax.yaxis)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def temperatures(run: Result | Sequence[Result], ax: Any = None) -> Any:
    """Plot the temperatures of the method ``"asa"`` against the number of points that it has tried.

    `run` is a result with the option ``asa_sample``, or the records that a callback was given.

    It draws on the matplotlib axes `ax`, or on a new figure, and returns the axes.

    Examples
    --------
    >>> problem = reanneal.problems.get("branin")
    >>> result = reanneal.minimize(problem, method="asa", options={"asa_sample": True}, rng=1)
    >>> reanneal.plot.temperatures(result)
    <Axes: xlabel='generated states', ylabel='temperature'>
    """
    if isinstance(run, Result):
        samples = run.details.get("samples")
        rows = (
            []
            if samples is None
            else [samples.generated, samples.cost_temperature, samples.temperatures]
        )
    else:
        seen = [record.details for record in run if record.details.get("generated")]
        names = ("generated", "cost_temperature", "temperatures") if seen else ()
        rows = [np.array([details[name] for details in seen]) for name in names]
    if not rows:
        raise ValueError(
            "run has no temperatures; use method='asa' with options={'asa_sample': True}, or pass "
            "the records from callback=records.append."
        )
    states, of_cost, of_parameters = rows
    ax = axes_or_new(ax)
    free = np.flatnonzero(of_parameters[0])
    point = (run if isinstance(run, Result) else run[0]).x
    labels = list(point) if isinstance(point, dict) else [f"x[{i}]" for i in range(len(point))]
    for i in free:
        label = plot_text(labels[i]) if len(free) <= 8 else None
        ax.plot(states, of_parameters[:, i], linewidth=1, label=label)
    ax.plot(states, of_cost, color="black", label="cost")
    ax.set(yscale="log", xlabel="generated states", ylabel="temperature")
    ax.grid(alpha=0.3)
    ax.legend()
    return ax
