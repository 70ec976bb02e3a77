"""A fit in words and tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from textwrap import wrap
from typing import Any, NamedTuple

from .._result import Result
from .._text import printable
from .cautions import cautions, loss_scale_caution

_MOST_CORRELATIONS = 10
_MOST_RIVALS = 3

_REMARKS = {
    "undetermined": "not determined by the data",
    "on_bound": "on a bound",
    "discrete": "discrete",
    "stepwise": "no error: the model changes with it only in jumps",
    "fixed": "fixed",
}


class _Table(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]
    alignment: str


def values_of(point: Any) -> list[Any]:
    return list(point.values()) if isinstance(point, Mapping) else point.tolist()


def _plain(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else printable(value)


def _to_match(value: float, error: float) -> str:
    """The value down to the second digit of its error."""
    last = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    size = math.floor(math.log10(max(abs(value), error)))
    if size >= -4 and -12 < last <= 2:
        return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"
    digits = math.floor(math.log10(abs(value) or error)) - last
    return f"{value:.{min(max(digits, 0), 14)}e}"


def _remarks(fit: Result) -> dict[str, str]:
    """The data are not to blame for what a poor search, or a poor loss, leaves open."""
    if fit.details.cut_short or loss_scale_caution(fit):
        return _REMARKS | {"undetermined": "not determined by this fit; see below"}
    return _REMARKS


def _parameter(
    name: str, state: str, value: Any, error: float, remarks: Mapping[str, str]
) -> list[str]:
    if state != "estimated":
        remark = remarks.get(state, "")
        if state == "undetermined" and math.isfinite(error):
            return [printable(name), _plain(value), f"+/- {error:.2g}", remark]
        return [printable(name), _plain(value), "", remark]
    if error == 0:
        return [printable(name), _plain(value), "+/- 0", ""]
    share = 100 * error / abs(value) if value else math.inf
    remark = f"({share:.2g}%)" if share < 99.5 else "(over 100%)"
    return [printable(name), _to_match(value, error), f"+/- {_to_match(error, error)}", remark]


def _lines(title: str, rows: Sequence[Sequence[str]], alignment: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("", title)
    for row in rows:
        cells = zip(row, alignment, widths, strict=True)
        yield "".join(f"  {cell:{side}{width}}" for cell, side, width in cells if width).rstrip()


def _quality(fit: Result) -> list[list[str]]:
    squares = float(fit.residuals @ fit.residuals)
    rows = [["residuals", str(len(fit.residuals))], ["degrees of freedom", str(fit.dof)]]
    if fit.loss != "linear":
        rows.append([f"{fit.loss} loss", _plain(fit.fun)])
    rows.append(["chi-square", _plain(squares)])
    if fit.dof:
        rows.append(["reduced chi-square", _plain(squares / fit.dof)])
    basis = "sigma as given" if fit.absolute_sigma else "the scatter of the residuals"
    return [*rows, ["errors from", basis], ["evaluations", f"{fit.nfev}, by {fit.method}"]]


def _correlations(fit: Result, least: float) -> list[list[str]]:
    pairs = [p for p in combinations(range(len(fit.names)), 2) if abs(fit.correlation[p]) >= least]
    pairs.sort(key=lambda pair: -abs(fit.correlation[pair]))
    rows = [
        [printable(f"{fit.names[i]}, {fit.names[j]}"), f"{fit.correlation[i, j]:+.4f}"]
        for i, j in pairs[:_MOST_CORRELATIONS]
    ]
    return rows + [[f"and {len(pairs) - len(rows)} more", ""]] * (len(pairs) > len(rows))


def _rivals(fit: Result) -> _Table:
    shown = fit.rivals[:_MOST_RIVALS]
    columns = [
        ["", "chi-square" if fit.loss == "linear" else "loss", *map(printable, fit.names)],
        *(
            [f"rival {k}" if k else "best", *map(_plain, [point.fun, *values_of(point.x)])]
            for k, point in enumerate([fit, *shown])
        ),
    ]
    title = "Rival fits, which the data cannot tell from the best"
    if len(fit.rivals) > len(shown):
        title += f" ({len(shown)} of {len(fit.rivals)})"
    return _Table(title, list(zip(*columns, strict=True)), "<" + ">" * (len(columns) - 1))


def _tables(fit: Result, min_correlation: float) -> Iterator[_Table]:
    rows = zip(fit.names, fit.states, values_of(fit.x), values_of(fit.stderr), strict=True)
    remarks = _remarks(fit)
    yield _Table("Fit", _quality(fit), "<<")
    yield _Table("Parameters", [_parameter(*row, remarks) for row in rows], "<><<")
    if correlations := _correlations(fit, min_correlation):
        yield _Table("Strong correlations", correlations, "<>")
    if fit.rivals:
        yield _rivals(fit)


def report(fit: Result, min_correlation: float) -> str:
    lines = [line for table in _tables(fit, min_correlation) for line in _lines(*table)]
    for caution in cautions(fit):
        lines += ["", *wrap(caution, 88)]
    return "\n".join(lines[1:])


def html_report(fit: Result, min_correlation: float) -> str:
    """The cautions come first, since a notebook may fold the end of a long output away."""
    from .. import _html

    tables = (_html.table(*table) for table in _tables(fit, min_correlation))
    return _html.display(*map(_html.caution, cautions(fit)), *tables)
