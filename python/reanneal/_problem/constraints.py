"""Constraints, in our form and in scipy's."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import as_floats, count, floats, shown, warn_user
from .._costs.compiled import Compiled, as_compiled
from .._ffi import Floats
from .answers import bind, numbers
from .sparse import Entries, entries_of, identity, is_sparse, pattern_of

_DICT_KEYS = {"type", "fun", "jac", "args"}


class _Unstated(float):
    """An upper limit of 0 that the user did not write."""


_UNSTATED = _Unstated(0)


@dataclass(frozen=True, eq=False)
class Constraint:
    """The requirement that ``lower <= fun(x) <= upper``, for the `constraints` of `minimize`.

    Without limits it requires ``fun(x) <= 0``. Equal limits make an equality.

    Parameters
    ----------
    fun
        A Python or compiled function that returns a number or a vector. NaN marks `x` as invalid.
    lower, upper
        The limits, as one number for all components or one for each. `upper` is 0 unless you give
        it, so write ``upper=np.inf`` for a lower limit alone.
    jac
        A Python or compiled function that returns the derivatives, with a row for each component.
        It may return an array or one of scipy's sparse matrices.
    size
        The number of components. A compiled `fun` needs it, unless the limits show it.
    sparsity
        A matrix with an entry wherever the Jacobian may have one. Without `jac`, it lets finite
        differences move many variables at once. A compiled `jac` fills only these, row by row.

    Examples
    --------
    Find the rectangle of least perimeter that has an area of at least 4.

    >>> area = reanneal.Constraint(lambda x: x[0] * x[1], lower=4, upper=np.inf)
    >>> result = reanneal.minimize(lambda x: 2 * x.sum(), [(0, 9), (0, 9)], constraints=area, rng=1)
    >>> print(result.x.round(2), result.success)
    [2. 2.] True
    """

    __module__ = "reanneal"

    fun: Any
    lower: ArrayLike = -inf
    upper: ArrayLike = _UNSTATED
    jac: Any = None
    size: int | None = None
    sparsity: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.upper, _Unstated):
            return
        object.__setattr__(self, "upper", 0.0)
        lower = as_floats(self.lower)
        if lower is not None and np.isfinite(lower).any():
            given = f"Constraint(fun, lower={shown(self.lower)}"
            meaning = "fun(x) == 0" if not lower.any() else f"{shown(self.lower)} <= fun(x) <= 0"
            other = (
                f"for an upper limit write Constraint(fun, upper={shown(self.lower)})"
                if (lower > 0).any()
                else f"to keep this meaning write {given}, upper=0)"
            )
            warn_user(
                f"{given}) has the default upper limit of 0, so it requires {meaning}. For a lower "
                f"limit alone write {given}, upper=np.inf); {other}.",
                UserWarning,
            )


@dataclass
class Group:
    """One of the user's constraints, checked. A linear one has a matrix and no function."""

    label: str
    lower: Floats
    upper: Floats
    size: int | None
    fun: Any = None
    jac: Any = None
    matrix: Floats | Entries | None = None
    pattern: Entries | None = None
    keep_feasible: bool = False
    has_warned: bool = False

    def linear_values(self, points: Floats) -> Floats:
        if isinstance(self.matrix, Entries):
            return np.array([self.matrix.times(x) for x in points])
        assert self.matrix is not None
        return points @ self.matrix.T

    def read(self, answer: Any, *shape: int) -> Floats:
        """The function's answer as numbers of that shape, or flat."""
        if not self.has_warned and _has_booleans(answer):
            self.has_warned = True
            limits = f"{shown(self.lower.tolist())} and {shown(self.upper.tolist())}"
            warn_user(
                f"{self.label} returned True or False. These are read as the numbers 1 and 0, "
                f"which must lie between {limits}, so True does not mean that it holds. Return a "
                "number that says how far it is broken: for a <= b, Constraint(lambda x: a - b); "
                "for a == b, Constraint(lambda x: a - b, 0, 0).",
                UserWarning,
            )
        return numbers(self.label, answer, *shape)


def _has_booleans(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_has_booleans, answer))
    return isinstance(answer, bool) or "bool" in str(getattr(answer, "dtype", ""))


def _limits(label: str, lower: Any, upper: Any, size: int | None) -> Group:
    lower, upper = floats(lower, f"{label}.lower"), floats(upper, f"{label}.upper")
    sizes = {limit.size for limit in (lower, upper) if limit.size != 1}
    if size is not None:
        sizes.add(count(size, f"{label}.size", 1))
    if len(sizes) > 1 or lower.ndim > 1 or upper.ndim > 1:
        raise ValueError(
            f"{label} has limits of shapes {lower.shape} and {upper.shape}, and the size {size}; "
            "give one limit, or one for each component."
        )
    return Group(label, lower, upper, sizes.pop() if sizes else None)


def _take_pattern(group: Group, sparsity: Any, n: int) -> None:
    group.pattern = pattern_of(sparsity, f"The sparsity of {group.label}")
    if group.pattern.shape != (group.size or group.pattern.shape[0], n):
        raise ValueError(
            f"The sparsity of {group.label} has the shape {group.pattern.shape}; give "
            f"{group.size or 'its'} rows, one for each component, and {n} columns."
        )
    group.size = group.pattern.shape[0]


def _nonlinear(label: str, constraint: Constraint, n: int, args: Any = ()) -> Group:
    fun, jac = constraint.fun, constraint.jac
    fun = as_compiled(fun, "constraints", f"{label}.fun") or fun
    if isinstance(jac, str):  # scipy's names for finite differences
        jac = None
    if jac is not None:
        jac = as_compiled(jac, "constraints", f"{label}.jac") or jac
    known_size = fun.size if isinstance(fun, Compiled) else None
    if known_size is not None and constraint.size not in (None, known_size):
        raise ValueError(
            f"{label}.size is {constraint.size}; give {known_size}, as {fun.name} has."
        )
    group = _limits(label, constraint.lower, constraint.upper, known_size or constraint.size)
    if constraint.sparsity is not None and isinstance(jac, Compiled | None):
        _take_pattern(group, constraint.sparsity, n)
    if isinstance(fun, Compiled) and group.size is None:
        raise ValueError(
            f"{label} is compiled, so its number of components cannot be seen; give "
            "Constraint(fun, size=m)."
        )
    group.fun, group.jac = bind(fun, args, f"{label}.fun"), bind(jac, args, f"{label}.jac")
    return group


def _linear(label: str, constraint: Any, n: int) -> Group:
    given, name = constraint.A, f"{label}.A"
    matrix = entries_of(given, name) if is_sparse(given) else np.atleast_2d(floats(given, name))
    if len(matrix.shape) != 2 or matrix.shape[1] != n:
        raise ValueError(f"{name} has the shape {matrix.shape}; give rows of {n} numbers.")
    group = _limits(label, constraint.lb, constraint.ub, matrix.shape[0])
    group.matrix = matrix
    return group


def _from_dict(label: str, entries: Mapping[str, Any], n: int) -> Group:
    kind = str(entries.get("type")).lower()
    if kind not in ("eq", "ineq") or "fun" not in entries or set(entries) - _DICT_KEYS:
        raise ValueError(
            f"{label} is {shown(entries)}; give 'type' ('eq' or 'ineq') and 'fun', and "
            "optionally 'jac' and 'args'."
        )
    constraint = Constraint(entries["fun"], 0, 0 if kind == "eq" else inf, entries.get("jac"))
    args = entries.get("args", ())
    return _nonlinear(label, constraint, n, tuple(args) if isinstance(args, list) else args)


def _group(label: str, given: Any, n: int) -> Group:
    if isinstance(given, Constraint):
        return _nonlinear(label, given, n)
    if isinstance(given, Mapping):
        return _from_dict(label, given, n)
    if hasattr(given, "lb") and hasattr(given, "A"):
        group = _linear(label, given, n)
    elif hasattr(given, "lb") and hasattr(given, "fun"):
        sparsity = getattr(given, "finite_diff_jac_sparsity", None)
        constraint = Constraint(given.fun, given.lb, given.ub, given.jac, sparsity=sparsity)
        group = _nonlinear(label, constraint, n)
    elif hasattr(given, "lb") and hasattr(given, "ub"):
        group = _limits(label, given.lb, given.ub, n)
        group.matrix = identity(n)
    else:
        raise TypeError(
            f"{label} is {shown(given)}; give a reanneal.Constraint, or scipy's dict, "
            "NonlinearConstraint, LinearConstraint or Bounds."
        )
    group.keep_feasible = bool(np.any(getattr(given, "keep_feasible", False)))
    return group


def groups(constraints: Any, n: int) -> list[Group]:
    if constraints is None:
        return []
    if isinstance(constraints, Mapping | str) or not hasattr(constraints, "__iter__"):
        constraints = [constraints]
    return [_group(f"constraints[{k}]", given, n) for k, given in enumerate(constraints)]
