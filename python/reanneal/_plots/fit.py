"""The plot of a fit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._fitting.residuals import call_model
from .._result import Result
from .._text import plot_text
from . import axes_or_new

_CURVE_POINTS = 1000
_MOST_ERROR_BARS = 300
_MOST_RIVALS = 3


def _parts(values: Any) -> list[tuple[str, Callable[[Any], Any]]]:
    if np.iscomplexobj(values):
        return [(", real", np.real), (", imaginary", np.imag)]
    return [("", np.real)]


def _spans_decades(x: Any) -> bool:
    """Whether an even axis would crowd half of the points into its first twentieth."""
    return bool(x.dtype.kind == "f" and x.min() > 0 and np.median(x) < x.max() / 20)


def _curves(result: Result, model: Any, x: Any) -> tuple[Any, list[Any]]:
    """Where the curves are drawn, and their values: the fit's, and then its rivals'."""
    if model is None or result.data.x is None:
        order = np.argsort(x, kind="stable")
        return x[order], [result.data.fitted[order]]
    fine = (np.geomspace if _spans_decades(x) else np.linspace)(x.min(), x.max(), _CURVE_POINTS)
    points = [result.x, *(rival.x for rival in result.rivals[:_MOST_RIVALS])]
    return fine, [np.broadcast_to(call_model(model, fine, point), fine.shape) for point in points]


def _marker(count: int) -> dict[str, Any]:
    is_crowded = count > _MOST_ERROR_BARS
    return {"marker": "o", "linestyle": "", "markersize": 1.5 if is_crowded else 3.5, "alpha": 0.6}


def _draw_data(result: Result, model: Any, x: Any, ax: Any) -> None:
    data = result.data
    where, (best, *rivals) = _curves(result, model, x)
    has_bars = data.sigma is not None and len(x) <= _MOST_ERROR_BARS
    for k, (suffix, part) in enumerate(_parts(data.y)):
        style = _marker(len(x)) | {"color": f"C{2 * k}"}
        ax.plot(x, part(data.y), label=f"data{suffix}", **style)
        if has_bars:
            sigma = part(data.sigma) if np.iscomplexobj(data.sigma) else data.sigma
            ax.errorbar(x, part(data.y), sigma, fmt="none", color=style["color"], alpha=0.4)
        ax.plot(where, part(best), color=f"C{2 * k + 1}", label=f"fit{suffix}", zorder=3)
        for j, rival in enumerate(rivals):
            label = None if j or k else "rival fits"
            ax.plot(where, part(rival), "--", color="gray", linewidth=0.8, label=label)
    ax.legend()


def fit(
    result: Result, model: Any = None, *, xlabel: str = "", ylabel: str = "", ax: Any = None
) -> Any:
    """Plot the data and the fitted curve, with the residuals in a panel below.

    The curve joins the fitted values. Given the `model`, it is drawn finely, and so are the rival
    fits. A result of `least_squares` has no data, and shows its residuals alone.

    It draws on the matplotlib axes `ax`, or on a new figure, and returns the axes.

    Examples
    --------
    >>> def line(t, slope):
    ...     return slope * t
    >>> result = reanneal.curve_fit(line, [1, 2, 3], [2.1, 3.9, 6.0], [(0, 10)], rng=1)
    >>> reanneal.plot.fit(result, line, xlabel="time", ylabel="distance")
    <Axes: ylabel='distance'>
    """
    if "states" not in result:
        raise TypeError("result is no fit; give one from curve_fit or least_squares.")
    ax = lower = axes_or_new(ax)
    data, residuals = result.data, result.residuals
    if data is not None:
        residuals = residuals.view(data.y.dtype)
    has_x = data is not None and data.x is not None
    x = data.x if has_x else np.arange(len(residuals))
    if data is not None:
        cells = ax.get_subplotspec().subgridspec(2, 1, height_ratios=(3, 1), hspace=0.05)
        ax.set_subplotspec(cells[0])
        lower = ax.figure.add_subplot(cells[1], sharex=ax)
        _draw_data(result, model, x, ax)
        ax.set_ylabel(plot_text(ylabel or "y"))
        ax.tick_params(labelbottom=False)

    # Points that lie above the curve lie above the line too.
    misfits = residuals if data is None else -residuals
    for k, (_, part) in enumerate(_parts(misfits)):
        lower.plot(x, part(misfits), color=f"C{2 * k}", **_marker(len(x)))
    lower.axhline(0, color="black", linewidth=0.8)
    lower.set_xlabel(plot_text(xlabel or ("x" if has_x else "row")))
    if data is None:
        lower.set_ylabel("residual")
    else:
        lower.set_ylabel("data - fit" if data.sigma is None else "(data - fit) / sigma")
    if _spans_decades(x):
        lower.set_xscale("log")
    return ax
