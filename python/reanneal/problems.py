"""Compiled test problems, with their best known values."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ._arguments import count
from ._costs.compiled import Compiled
from ._costs.signatures import Role
from ._ffi import Floats, address_of, copy_of, doubles, lib, text
from ._methods import c_sequence, unknown_name
from ._problem.constraints import Constraint
from ._problem.problem import Problem

__all__ = ["BuiltinProblem", "get", "names"]


@dataclass(frozen=True, eq=False)
class BuiltinProblem(Problem):
    """A test problem. Its exact `gradient`, if it has one, is used only when passed as `jac`."""

    gradient: Compiled | None = None


def names() -> list[str]:
    """List the built-in test problems.

    Examples
    --------
    >>> "branin" in reanneal.problems.names()
    True
    """
    return [text(test.name) for test in c_sequence(lib.ra_test_problem_at)]


def _find(name: str) -> Any:
    test = lib.ra_test_problem_find(str(name).encode())
    if not test:
        raise unknown_name("problem", name, names())
    return test


def _function(name: str, n: int, role: Role) -> Compiled:
    test = _find(name)
    return Compiled(
        name,
        address_of(getattr(test, role)),
        address_of(test.data),
        role,
        n=n,
        size=test.inequalities + test.equalities,
        recipe=(_function, (name, n, role)),
    )


def _bounds(test: Any, n: int) -> Floats:
    if not test.box and n == test.n:
        return np.stack([copy_of(test.lower, n), copy_of(test.upper, n)], axis=1)
    lower, upper = np.empty(n), np.empty(n)
    if not test.box or not test.box(n, doubles(lower), doubles(upper), test.data):
        raise ValueError(
            f"n is {n}, a size that {text(test.name)} lacks; its usual one is {test.n}."
        )
    return np.stack([lower, upper], axis=1)


def get(name: str, n: int | None = None) -> BuiltinProblem:
    """Give the built-in test problem of that name, ready for ``minimize(problem)``.

    Some come in other sizes, which you choose by `n`, the number of variables. The best known
    value, `f_min`, is then None.

    Examples
    --------
    >>> problem = reanneal.problems.get("branin")
    >>> round(reanneal.minimize(problem, rng=1).fun, 4), round(problem.f_min, 4)
    (0.3979, 0.3979)
    """
    test = _find(name)
    n = test.n if n is None else count(n, "n", 1)
    constraints = []
    if test.constraints:
        lower = np.repeat([-inf, 0], [test.inequalities, test.equalities])
        constraints.append(Constraint(_function(name, n, "constraints"), lower, 0, size=lower.size))
    return BuiltinProblem(
        fun=_function(name, n, "cost"),
        bounds=_bounds(test, n),
        constraints=tuple(constraints),
        name=name,
        f_min=test.f_min if n == test.n else None,
        gradient=_function(name, n, "gradient") if test.gradient else None,
    )
