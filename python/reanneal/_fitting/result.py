"""What a fit returns."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .._arguments import warn_user
from .._ffi import Floats, lib
from .._result import Record, Result
from .cautions import loss_scale_caution
from .report import html_report, report, values_of


class FitResult(Result):
    """What `least_squares` or `curve_fit` found. It is a `Result` that has these entries too.

    Attributes
    ----------
    residuals
        The residuals at `x`. `fun` is the sum of their squares (chi-square), or of their loss.
    stderr
        The standard errors, in the same form as `x`. An error is inf where the data cannot give
        one, NaN for a parameter that is on a bound, discrete or stepwise, and 0 for a fixed one.
    covariance, correlation
        These matrices follow the order of the parameters.
    names, states
        The name and the state of each parameter. The state is "estimated", "undetermined" (the
        data do not settle it), "on_bound" (the data press it against a limit), "discrete",
        "stepwise" (the model changes with it only in jumps) or "fixed". It is "unknown" if the run
        ended before it could find the errors.
    undetermined, on_bound
        The names of the parameters that are in those states.
    dof
        The degrees of freedom: the number of residuals, less the parameters that they determine.
    rivals
        Up to 20 other minima that lie well outside the error bars, but that the data cannot tell
        from the best at 95% confidence.
    data
        After `curve_fit`, the `x`, `y` and `sigma` of the data in use, and the `fitted` values.

    Examples
    --------
    These data want a slope near 2, so they press it against its upper bound.

    >>> def line(x, slope, offset):
    ...     return slope * x + offset
    >>> bounds = {"slope": (0, 1), "offset": (-10, 10)}
    >>> fit = reanneal.curve_fit(line, [0, 1, 2, 3], [0.1, 1.9, 4.1, 5.9], bounds, rng=1)
    >>> fit.states, round(fit.x.offset, 2)
    (['on_bound', 'estimated'], 1.5)
    """

    __module__ = "reanneal"

    def report(self, min_correlation: float = 0.5) -> str:
        """Give the values, their errors, the quality of the fit and any doubts, as text to print.

        It lists the correlations whose size is at least `min_correlation`.
        """
        return report(self, min_correlation)

    def _repr_html_(self) -> str:
        return html_report(self, 0.5)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython shows as text. Within a list or a dict, the short form is enough."""
        lines = (repr(self) if len(printer.stack) > 1 else self.report()).split("\n")
        printer.text(lines[0])
        for line in lines[1:]:
            printer.break_()
            printer.text(line)


_MOST_RIVALS = 20

# A search has settled once it has run for so many times the evaluations that found its best fit,
# and so many for each parameter.
_SETTLING_FACTOR = 4
_SETTLING_EVALUATIONS = 100

# Far beyond their scale these lose all pull on a fit, whereas the others still find a median.
_FADING_LOSSES = ("cauchy", "arctan")

_STATES = {
    lib.RA_PARAMETER_UNKNOWN: "unknown",
    lib.RA_PARAMETER_ESTIMATED: "estimated",
    lib.RA_PARAMETER_UNDETERMINED: "undetermined",
    lib.RA_PARAMETER_ON_BOUND: "on_bound",
    lib.RA_PARAMETER_DISCRETE: "discrete",
    lib.RA_PARAMETER_STEPWISE: "stepwise",
    lib.RA_PARAMETER_FIXED: "fixed",
}


def _without_errors(n: int, count: int) -> Record:
    return Record(
        stderr=np.full(n, np.nan),
        covariance=np.full((n, n), np.nan),
        correlation=np.full((n, n), np.nan),
        states=np.full(n, lib.RA_PARAMETER_UNKNOWN),
        dof=max(count - n, 0),
        rival_cost=-np.inf,
        unfinished=False,
    )


def _is_apart(point: Any, best: Any, reaches: Floats) -> bool:
    rows = zip(values_of(point), values_of(best), reaches, strict=True)
    return any(abs(a - b) > reach if reach else not np.array_equal(a, b) for a, b, reach in rows)


def _rivals(minima: list[Record], found: Record) -> list[Record]:
    """Minima that differ only where the data have no say count as one."""
    kept = minima[:1]
    for minimum in minima[1:]:
        if minimum.fun > found.rival_cost or len(kept) > _MOST_RIVALS:
            break
        if all(_is_apart(minimum.x, other.x, found.reach) for other in kept):
            kept.append(minimum)
    return kept[1:]


def _is_cut_short(result: Result, found: Record) -> bool:
    """Every run with a budget may spend it, so the status alone says little."""
    if result["status"] in ("converged", "target"):
        return False
    rows = np.asarray(result["history"]).tolist()
    gains = [after[0] for before, after in pairwise(rows) if before[1] > found["rival_cost"]]
    last_gain = max(gains, default=0)
    settled = max(_SETTLING_FACTOR * last_gain, _SETTLING_EVALUATIONS * len(result["x"]))
    return bool(found["unfinished"] or result["nfev"] < settled)


def fit_result(result: Result, names: Sequence[str], **entries: Any) -> FitResult:
    """`names` are for an x that has none of its own."""
    x, details = result["x"], result["details"]  # by key, as attributes are slow to reach
    found = details.pop("fit", None) or _without_errors(len(x), len(result["residuals"]))
    is_named = isinstance(x, dict)
    names = list(x) if is_named else [*names, *map("x[{}]".format, range(len(names), len(x)))]
    del names[len(x) :]
    states, stderr = [_STATES[code] for code in found["states"].tolist()], found["stderr"]
    fit = FitResult(
        result,
        stderr=Record(zip(names, stderr.tolist(), strict=True)) if is_named else stderr,
        covariance=found["covariance"],
        correlation=found["correlation"],
        names=names,
        states=states,
        dof=found["dof"],
        **entries,
    )
    for wanted in ("undetermined", "on_bound"):
        fit[wanted] = [name for name, state in zip(names, states, strict=True) if state == wanted]
    fit["rivals"] = _rivals(fit["minima"], found)
    details.update(unfinished=bool(found["unfinished"]), cut_short=_is_cut_short(result, found))
    if fit["loss"] in _FADING_LOSSES and (caution := loss_scale_caution(fit)):
        warn_user(caution)
    return fit
