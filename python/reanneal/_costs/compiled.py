"""C functions that stand in for Python callables."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._ffi import Floats, doubles, ffi
from .signatures import SIGNATURES, Role, foreign_pointer, role_of
from .unraisable import Handler, catching_unraisable, watched

Recipe = tuple[Callable[..., Any], tuple[Any, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Compiled:
    """A C function with its data, as `reanneal.compile` and `reanneal.load` return it.

    A search calls it without going through Python, so that threads can run it in parallel. You can
    also call it yourself, as ``f(x)``.

    Examples
    --------
    >>> cost = reanneal.problems.get("branin").fun
    >>> isinstance(cost, reanneal.Compiled), round(cost([np.pi, 2.275]), 4)
    (True, 0.3979)
    """

    __module__ = "reanneal"

    name: str
    address: int
    data_address: int = 0
    role: Role | None = None
    """None if the signature is unknown."""
    n: int | None = None
    """The number of variables, if it takes only one."""
    size: int | None = None
    """The number of values, for constraints."""
    owners: object = None
    """Whatever keeps the code and the data alive."""
    recipe: Recipe | None = None
    """A call that makes it anew in another process."""
    may_raise: bool = False
    """Whether Python code can be behind it, as with numba."""

    def pointers(self, role: Role, handler: Handler | None = None) -> tuple[Any, Any]:
        """The function and its data, for cffi. Call it within `catching_unraisable`."""
        function = ffi.cast(f"ra_{role}_fn", self.address)
        data = ffi.cast("void *", self.data_address)
        if self.may_raise and handler:
            return watched(role, function, data, handler)
        return function, data

    def _call(self, role: Role, x: Floats, *arguments: Any) -> Any:
        errors: list[BaseException] = []
        function, data = self.pointers(role, lambda error, _: errors.append(error))
        with catching_unraisable() if self.may_raise else nullcontext():
            answer = function(x.size, doubles(x), *arguments, data)
        if errors:
            raise errors[0]
        return answer

    def check_variables(self, n: int) -> None:
        if self.n not in (None, n):
            raise ValueError(f"{self.name} takes {self.n} variables, not {n}.")

    def fill(self, x: Floats, m: int, values: Floats) -> Floats:
        """Call it as constraints, or as their Jacobian."""
        self._call("constraints", x, m, doubles(values))
        return values

    def __call__(self, x: ArrayLike) -> Any:
        point = np.array(x, dtype=float, ndmin=1)
        if point.ndim != 1:
            raise ValueError(f"x has the shape {point.shape}; give one point.")
        self.check_variables(point.size)
        if self.role == "constraints":
            if self.size is None:
                raise TypeError(f"{self.name} has no size; call it through a Constraint.")
            return self.fill(point, self.size, np.empty(self.size))
        if self.role == "gradient":
            gradient = np.empty(point.size)
            self._call("gradient", point, doubles(gradient))
            return gradient
        return self._call("cost", point)

    def __reduce__(self) -> Recipe:
        if self.recipe is None:
            raise TypeError(
                f"{self.name} is a bare pointer, which means nothing in another process; make it "
                "with reanneal.compile or reanneal.load, and with an array or bytes as data."
            )
        return self.recipe

    def __repr__(self) -> str:
        return f"<compiled {self.role or 'function'} {self.name}>"


def wrong_signature(argument: str, found: str, role: Role) -> TypeError:
    return TypeError(f"{argument} has the C signature {found}; give {SIGNATURES[role]}.")


def as_compiled(function: object, role: Role, argument: str) -> Compiled | None:
    """`function` as a Compiled fit for the role, or None if it is a Python callable."""
    if isinstance(function, Compiled):
        if function.role is not None and function.role != role:
            raise wrong_signature(argument, SIGNATURES[function.role], role)
        return function
    pointer = None if type(function) is FunctionType else foreign_pointer(function)
    if pointer is None:
        if not callable(function):
            raise TypeError(f"{argument} is {function!r}; give a callable or a compiled function.")
        return None
    if pointer.types is not None and role_of(pointer.types) != role:
        found = f"{pointer.types[0]} ({', '.join(pointer.types[1:])})"
        raise wrong_signature(argument, found, role)
    if not pointer.address:
        raise ValueError(f"{argument} is a null pointer; give a function.")
    return Compiled(argument, pointer.address, pointer.data, role, owners=function, may_raise=True)
