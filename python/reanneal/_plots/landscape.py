"""The map of a cost of two variables."""

from typing import Any

import numpy as np
from matplotlib import colors, ticker

from .._problem.checked import CheckedProblem
from .._problem.problem import as_problem
from .._problem.variables import Variables
from .._result import Result
from .._text import plot_text
from . import axes_or_new


def _is_logarithmic(variables: Variables, i: int) -> bool:
    return bool(variables.kinds and getattr(variables.kinds[i], "log", False))


def _axis(variables: Variables, i: int, resolution: int) -> Any:
    spaced: Any = np.geomspace if _is_logarithmic(variables, i) else np.linspace
    values = spaced(*variables.bounds[i], resolution)
    if variables.choice(i) or (variables.kinds and getattr(variables.kinds[i], "step", None)):
        raise ValueError(f"{variables.label('bounds', i)} has no values between; use plot.slices.")
    return values.round() if variables.integer is not None and variables.integer[i] else values


def _sample_grid(problem: CheckedProblem, resolution: int) -> tuple[Any, Any, Any, Any]:
    """The two axes, the costs, and the largest violation or None."""
    xs, ys = (_axis(problem.variables, i, resolution) for i in range(2))
    points = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    costs = np.ma.masked_invalid(problem.costs(points)).reshape(resolution, -1)
    if not problem.groups:
        return xs, ys, costs, None
    excess = []
    for group in problem.groups:
        is_linear = group.fun is None
        values = group.linear_values(points) if is_linear else problem.group_values(group, points)
        with np.errstate(invalid="ignore"):
            sides = np.fmax(group.lower - values, values - group.upper)
        excess.append(np.where(group.lower == group.upper, -np.inf, sides))  # a curve has no area
    return xs, ys, costs, np.hstack(excess).max(axis=1).clip(-1e300, 1e300).reshape(resolution, -1)


def landscape(
    fun: Any,
    bounds: Any = None,
    result: Result | None = None,
    *,
    constraints: Any = (),
    resolution: int = 150,
    ax: Any = None,
) -> Any:
    """Draw a contour map of a cost or Problem of two variables, and mark the minima of `result`.

    It calls the cost `resolution` squared times. Where an inequality fails, the map is hatched.

    It draws on the matplotlib axes `ax`, or on a new figure, and returns the axes.

    Examples
    --------
    >>> problem = reanneal.problems.get("branin")
    >>> reanneal.plot.landscape(problem, result=reanneal.minimize(problem, rng=1))
    <Axes: xlabel='x[0]', ylabel='x[1]'>
    """
    problem = CheckedProblem(as_problem(fun, bounds, constraints))
    if (
        problem.n != 2
        or not np.all(np.diff(problem.variables.bounds) > 0)
        or not np.isfinite(problem.variables.bounds).all()
    ):
        raise ValueError(
            f"bounds is {problem.variables.bounds.tolist()}; a landscape needs two free variables."
        )
    variables = problem.variables
    xs, ys, costs, violation = _sample_grid(problem, resolution)
    ax = axes_or_new(ax)
    if costs.count():
        # Levels of equal area show the valleys, however steep the walls.
        levels = np.unique(np.quantile(costs.compressed(), np.linspace(0, 1, 21) ** 1.5))
        levels = levels if len(levels) > 1 else levels[0] + np.array([0, 1 + abs(levels[0])])
        filled = ax.contourf(xs, ys, costs, levels, norm=colors.BoundaryNorm(levels, 256))
        ax.figure.colorbar(filled, ax=ax, label="cost", format=ticker.FormatStrFormatter("%.3g"))
    if violation is not None and np.nanmax(violation) > 0:
        ax.contourf(xs, ys, violation, [0, np.inf], colors="white", alpha=0.45, hatches=["//"])
    if result is not None:
        marker = {"linestyle": "", "markeredgecolor": "black", "clip_on": False}
        others = np.reshape([variables.rows(at.x, "x") for at in result.minima[1:]], (-1, 2))
        if len(others):
            ax.plot(*others.T, "o", color="white", label="local minima", **marker)
        best = variables.rows(result.x, "result.x")[0]
        ax.plot(*best, marker="*", color="red", markersize=15, label="best", **marker)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    names = [plot_text(name) for name in variables.names or ("x[0]", "x[1]")]
    scales = ["log" if _is_logarithmic(variables, i) else "linear" for i in range(2)]
    ax.set(xlabel=names[0], ylabel=names[1], xscale=scales[0], yscale=scales[1])
    return ax
