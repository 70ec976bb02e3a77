"""A problem in one piece."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Problem:
    """A cost with its bounds and constraints, kept together for ``minimize(problem)``.

    Most fields are the arguments of `minimize` that have the same names. `f_min` is the best value
    known, and is never shown to a method. A checkpoint remembers `name`, and refuses a problem that
    has another.

    Examples
    --------
    >>> problem = reanneal.Problem(lambda x: (x[0] - 2) ** 2, [(0, 5)], name="bowl")
    >>> print(reanneal.minimize(problem, rng=1).x.round(3))
    [2.]
    """

    __module__ = "reanneal"

    fun: Any
    bounds: Any
    constraints: Sequence[Any] = ()
    x0: Any = None
    jac: Any = None
    integrality: ArrayLike | None = None
    name: str = ""
    f_min: float | None = None


def is_unconstrained(constraints: Any) -> bool:
    """Whether none were given. An empty list is given, and so replaces those of a Problem."""
    return constraints is None or (isinstance(constraints, tuple) and not constraints)


def as_problem(fun: Any, bounds: Any, constraints: Any, **others: Any) -> Problem:
    """The arguments as one Problem. Where `fun` is one already, those given replace its own."""
    if not isinstance(fun, Problem):
        return Problem(fun, bounds, constraints, **others)
    given = {name: getattr(fun, name) if value is None else value for name, value in others.items()}
    return Problem(
        fun.fun,
        fun.bounds if bounds is None else bounds,
        fun.constraints if is_unconstrained(constraints) else constraints,
        name=fun.name,
        **given,
    )
