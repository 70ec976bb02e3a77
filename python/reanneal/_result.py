"""What a search returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_MOST_VARIABLES = 20  # that a notebook shows


class Record(dict[str, Any]):
    """A dict whose entries can also be read as attributes.

    Your functions get each point as a Record if you give the bounds as a dict.

    Examples
    --------
    >>> point = reanneal.Record(rate=0.5, layers=3)
    >>> point.rate, point["layers"]
    (0.5, 3)
    """

    __module__ = "reanneal"

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r} among {', '.join(self)}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)


class Result(Record):
    """What `minimize` found. It is a dict whose entries can also be read as attributes.

    Attributes
    ----------
    x, fun, maxcv
        The best point that was evaluated, its cost, and the most by which it violates a constraint.
        If the bounds are a dict, `x` is a `Record`.
    fun_stderr
        The standard error of `fun`, if the run had ``noisy=True``.
    success
        Whether `x` meets the constraints, with a finite cost that is not unbounded. It does not say
        that `x` is the global minimum, and running out of evaluations does not make it false.
    constraint_tol
        The largest violation that any constraint was allowed.
    status, message
        Why the search ended, as a word and as a sentence. The word is "converged", "target",
        "max_evals", "max_time", "stopped", "stalled" or "unbounded". A callback sees "running".
    nfev, ncev, njev, nit
        The numbers of calls of the cost, of the constraints and of the derivatives, and the number
        of the method's iterations.
    nfail, first_failure
        How many calls failed and were skipped, and why the first of them failed.
    method, seed
        The method and the random seed. Pass the seed as `rng` to repeat the run.
    history
        A numpy record array with the `nfev`, `fun` and `maxcv` of each new best point.
    minima
        The distinct local minima that were found, best first, each with its `x` and `fun`. The
        first is the best point.
    details
        Further findings, which differ from method to method.
    evaluations
        The `Evaluations` of the run, if it had ``keep_evaluations=True``.

    Examples
    --------
    >>> result = reanneal.minimize(lambda x: (x[0] - 2) ** 2, [(0, 5)], target=1e-9, rng=1)
    >>> print(result.x.round(3), result.success, result["status"])
    [2.] True target
    """

    __module__ = "reanneal"

    def __repr__(self) -> str:
        if isinstance(self.x, dict):
            return summary(self, named_point(self.x, ".8g"))
        return summary(self, np.array2string(self.x, 200, separator=", ", threshold=10))

    def _repr_html_(self) -> str:
        from . import _html

        named = self.x if isinstance(self.x, dict) else {f"x[{i}]": v for i, v in enumerate(self.x)}
        point = [(name, shown_value(value, ".8g")) for name, value in named.items()]
        if len(point) > _MOST_VARIABLES:
            point[_MOST_VARIABLES:] = [(f"and {len(point) - _MOST_VARIABLES} more", "")]
        facts = [row for row in _facts(self, "").items() if row[0] != "x"]
        failed = not self.success and self.status != "running"
        return _html.display(
            _html.caution(f"The search failed. {self.message}") if failed else "",
            _html.table("Result", facts, "<<"),
            _html.table("Best point", point, "<>"),
        )


def shown_value(value: object, number_format: str) -> str:
    return format(value, number_format) if isinstance(value, float) else repr(value)


def named_point(point: Mapping[str, Any], number_format: str = "") -> str:
    """As "rate=0.25, kernel='rbf'"."""
    return ", ".join(f"{name}={shown_value(value, number_format)}" for name, value in point.items())


def _facts(result: Result, point: str) -> dict[str, object]:
    rows = {"message": result.message, "success": result.success, "fun": result.fun, "x": point}
    if result.get("fun_stderr") is not None:
        rows["fun"] = f"{result.fun} +/- {result.fun_stderr:.2g}"
    if result.ncev:
        rows |= {"maxcv": result.maxcv, "ncev": result.ncev}
    rows["nfev"] = result.nfev
    if result.get("nfail"):
        rows["nfail"] = f"{result.nfail}, the first with {result.first_failure}"
    return rows | {"method": result.method, "seed": result.seed}


def summary(result: Result, point: str) -> str:
    """A few lines on the result, with `point` standing for x."""
    from ._text import printable  # slow to import

    rows = _facts(result, point)
    return "\n".join(f"{name:>8}: {printable(value)}" for name, value in rows.items())


class CheckpointError(ValueError):
    """A checkpoint cannot be used, and has been left as it was.

    The file is not a checkpoint, is damaged, is in use by another run, or is another problem's.
    """

    __module__ = "reanneal"
