"""Evaluations as arrays and as a table: those that a run kept, or those of a checkpoint."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._problem.variables import decoded
from ._result import Record

_OUTCOMES = ("fun", "maxcv", "failed", "seconds")

# What a notebook shows.
_ROWS_AT_EACH_END = 5
_COLUMNS_AT_EACH_END = 8


class Evaluations(Record):
    """Every point that a run evaluated, with what it found there.

    You get one from `read_checkpoint`, or as the `evaluations` of a result. Pass it to `minimize`
    as `known` to build on it in a new run.

    Attributes
    ----------
    x, fun, maxcv, constraints, residuals
        Arrays with a row for each evaluation. A choice is stored as its index. NaN stands for a
        part that was not evaluated, and a cost of +inf for an invalid point.
    feasible, failed, seconds, run
        For each evaluation, whether it has a cost and meets the constraints, whether its call
        failed, how long it took, and which of the restarts made it.
    causes
        The reason for each of the failed calls.
    names, bounds, integer, log, step, choices
        These describe the variables. `names` is None if they have no names. `choices` has the
        options of each `Choice`, and None for the other variables.
    estimate
        This is None unless a checkpoint has two different costs at one point, which shows that the
        cost is noisy and its lowest value a lucky one. Its `nfev` then counts the calls by which
        the run measured its answer. If there are any, the answer is ``x[estimate.row]``, their
        mean is `estimate.fun`, and its standard error is `estimate.fun_stderr`.
    seed, constraint_sizes
        The run's seed, and the number of components of each constraint.

    Examples
    --------
    >>> result = reanneal.minimize(
    ...     lambda p: p.width**2, {"width": (1, 5)}, x0={"width": 3}, keep_evaluations=True
    ... )
    >>> table = result.evaluations.table()
    >>> list(table)
    ['width', 'fun', 'maxcv', 'failed', 'seconds']
    >>> print(table["width"][0], table["fun"][0])
    3.0 9.0
    """

    __module__ = "reanneal"

    def columns(self) -> dict[str, Any]:
        """The values of each variable, by its name or as "x[0]", "x[1]" and so on."""
        names = self.names or [f"x[{i}]" for i in range(self.x.shape[1])]
        decoders = (
            options or bool(whole) or None
            for options, whole in zip(self.choices, self.integer, strict=True)
        )
        return dict(zip(names, map(decoded, self.x.T.copy(), decoders), strict=True))

    def table(self) -> dict[str, Any]:
        """Columns for ``pandas.DataFrame``: the variables, `fun`, `maxcv`, `failed` and `seconds`.

        If a variable has one of those four names, ours gets an underscore after it.
        """
        table = self.columns()
        for outcome in _OUTCOMES:
            name = outcome
            while name in table:
                name += "_"
            table[name] = np.array(self[outcome])
        return table

    def __repr__(self) -> str:
        count, n = self.x.shape
        return f"<{count} evaluations of {n} variables, of which {len(self.causes)} failed>"

    def _repr_html_(self) -> str:
        from . import _html

        table = self.table()
        names = _ends(list(table), _COLUMNS_AT_EACH_END)
        rows = [
            ["..." if k is None else k]
            + ["..." if k is None or name is None else _cell(table[name][k]) for name in names]
            for k in _ends(range(len(self.x)), _ROWS_AT_EACH_END)
        ]
        heads = ["", *("..." if name is None else name for name in names)]
        return _html.display(_html.table(repr(self).strip("<>"), rows, heads=heads))


def _ends(items: Sequence[Any], count: int) -> list[Any]:
    """None stands for those that are left out."""
    return [*items[:count], None, *items[-count:]] if len(items) > 2 * count + 1 else [*items]


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
