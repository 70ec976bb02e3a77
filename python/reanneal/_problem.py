"""A problem in one piece."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Problem:
    """The arguments of `minimize` that describe a problem, for ``minimize(problem)``.

    `f_min` is the best value known, and is never shown to a method. A checkpoint remembers `name`,
    and refuses a problem that has another.
    """

    fun: Any
    bounds: ArrayLike
    constraints: Sequence[Any] = ()
    x0: ArrayLike | None = None
    jac: Any = None
    integrality: ArrayLike | None = None
    name: str = ""
    f_min: float | None = None
