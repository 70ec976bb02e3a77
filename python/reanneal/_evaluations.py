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
    """What `read_checkpoint` gives, and a result keeps. `minimize` takes it as `known`.

    Attributes
    ----------
    x, fun, maxcv, constraints, residuals
        Arrays with a row for each evaluation. A choice is its index. NaN stands for a part that was
        not evaluated, and a cost of +inf for an invalid point.
    feasible, failed, seconds, run
        Whether each has a cost and meets the constraints, whether its call failed, how long that
        took, and which of the restarts made it.
    causes
        Why each of the failed calls did.
    names, bounds, integer, log, step, choices
        The variables. `names` is None if they have none, and `choices` has the options of each
        choice and None for the others.
    estimate
        None, unless a checkpoint has two different costs at one point, so that its lowest `fun` is
        a lucky one. Then `nfev` counts the calls by which a noisy run measured its answer. If there
        are any, the answer is ``x[row]``, with their mean `fun` and its `fun_stderr`.
    seed, constraint_sizes
        The run's seed, and the number of components of each constraint.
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
