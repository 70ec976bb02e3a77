"""The evaluations of a run, seen along each variable."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib import pyplot, ticker

from .._arguments import shown
from .._evaluations import Evaluations
from .._problem.kinds import Choice, option_name
from .._result import Result
from .._text import plot_text
from .progress import Run, evaluations_of


def _best(run: Run, journal: Evaluations) -> tuple[Any, float] | None:
    """The point and its cost. For a noisy run that is its answer, and not its luckiest call."""
    if not len(journal.x):
        return None
    if isinstance(run, Result) and run.get("fun_stderr") is not None:
        if not isinstance(run.x, dict):
            return run.x, run.fun
        pairs = zip(run.x.values(), journal.choices, strict=True)
        return [v if options is None else Choice(options).find(v) for v, options in pairs], run.fun
    if (estimate := journal.get("estimate")) and estimate.nfev:
        return journal.x[estimate.row], estimate.fun
    row = np.where(journal.feasible, journal.fun, np.inf).argmin()
    return journal.x[row], journal.fun[row]


def _draw_slice(ax: Any, journal: Evaluations, i: int, best: Any) -> None:
    values, options = journal.x[:, i], journal.choices[i]
    if options is not None:  # spread out, so that the points of one choice can be told apart
        values = values + np.linspace(-0.25, 0.25, len(values))
        ax.set_xticks(range(len(options)), [plot_text(option_name(o)) for o in options])
        ax.set_xlim(-0.5, len(options) - 0.5)
        ax.tick_params("x", labelrotation=90 * (len(options) > 4))
    elif journal.log[i]:
        ax.set_xscale("log")
    elif np.isinf(journal.bounds[i]).any() and len(values):  # a few lie very far out
        usual = np.append(np.quantile(values, [0.03, 0.97]), best[0][i])
        if np.ptp(values) > 10 * (margin := np.ptp(usual)) > 0:
            ax.set_xlim(usual.min() - margin / 4, usual.max() + margin / 4)
    elif journal.integer[i]:
        ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True))
    costs, good = journal.fun, journal.feasible
    broken = np.isfinite(costs) & ~good
    if broken.any():
        ax.scatter(
            values[broken], costs[broken], 10, "0.75", "x", linewidths=0.7, label="infeasible"
        )
    ax.scatter(values[good], costs[good], 10, np.flatnonzero(good), vmin=0, vmax=len(costs))
    if (lost := costs == np.inf).any():
        at_top = {"transform": ax.get_xaxis_transform(), "label": "invalid or failed"}
        ax.plot(values[lost], np.full(lost.sum(), 0.98), "|", color="darkorange", **at_top)
    if good.any():
        ax.plot(best[0][i], best[1], "*", color="red", markersize=12, label="best")


def _scale_costs(ax: Any, costs: Any) -> None:
    """Logarithmic where a few high costs would flatten the rest."""
    if not len(costs):
        return
    lowest, usual, high = np.quantile(costs, [0, 0.25, 0.98])
    if np.ptp(costs) < 100 * (usual - lowest) or high == lowest:
        return
    width = max(abs(lowest), 1e-3 * (np.quantile(costs, 0.75) - lowest)) or high - lowest
    ax.set_yscale("symlog", linthresh=width, linscale=1.5)
    ax.set_ylim(lowest - width / 2, high + abs(high))


def slices(run: Run, variables: Sequence[str | int] | None = None) -> Any:
    """Plot the cost of every evaluation against each variable, on that variable's own scale.

    `run` is a result with `keep_evaluations`, its evaluations, or the path of a checkpoint.
    `variables` picks some, by name or index. The colour shows when a point was evaluated. It makes
    a figure of its own, and returns an array of the axes.

    Examples
    --------
    >>> problem = reanneal.problems.get("branin")
    >>> result = reanneal.minimize(problem, max_evals=200, keep_evaluations=True, rng=1)
    >>> [ax.get_xlabel() for ax in reanneal.plot.slices(result)]
    ['x[0]', 'x[1]']
    """
    journal = evaluations_of(run)
    names = list(journal.columns())
    places = {key: i for i, name in enumerate(names) for key in (name, i)}
    chosen = [variables] if isinstance(variables, str) else variables or names
    if unknown := [name for name in chosen if name not in places]:
        raise ValueError(f"variables has {unknown[0]!r}; give some of {shown(names)}.")
    columns = min(len(chosen), max(3, ceil(len(chosen) ** 0.5)))
    rows = ceil(len(chosen) / columns)
    figure: Any = pyplot.figure(
        figsize=(1.5 + 2.8 * columns, 0.6 + 2.3 * rows), layout="constrained"
    )
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(chosen))]
    for k, (ax, name) in enumerate(zip(axes, chosen, strict=True)):
        _draw_slice(ax, journal, places[name], _best(run, journal))
        _scale_costs(ax, journal.fun[np.isfinite(journal.fun)])
        ax.set(xlabel=plot_text(names[places[name]]), ylabel="" if k % columns else "cost")
        ax.tick_params("y", labelleft=k % columns == 0)
    figure.colorbar(axes[0].collections[-1], ax=axes, label="evaluation", aspect=15 * rows)
    if axes[0].get_legend_handles_labels()[0]:
        axes[0].legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False
        ).set_in_layout(False)
        figure.get_layout_engine().set(rect=(0, 0, 1, 1 - 0.35 / figure.get_figheight()))
    return np.array(axes)
