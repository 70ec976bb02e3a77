"""A model as a problem for `minimize`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import exp
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._costs.compiled import Compiled
from .._costs.signatures import Role
from .._ffi import Floats, address_of, ffi, lib
from .._problem.constraints import Constraint
from .._problem.problem import Problem
from .._problem.sparse import SelectiveJacobian
from .._text import printable
from . import _sections
from ._definition import Definition
from ._entries import ModelError
from ._structure import Coding

MAX_JACOBIAN_ENTRIES = 250_000_000

_ROLES: dict[str, Role] = {
    "cost": "cost",
    "gradient": "gradient",
    "constraints": "constraints",
    "jacobian": "constraints",
}


@dataclass(frozen=True, eq=False)
class StructureProblem(Problem):
    """The problem of least weight within the limits, as `Model.problem` returns it.

    Its x is the design, except that a stock size is its index in the catalogue, and that a
    logarithmic problem has the logarithms of the other sizes, and of the weight as its cost.
    """

    __module__ = "reanneal.structures"

    _stock: dict[int, Floats] = field(default_factory=dict, repr=False)
    _logarithms: Any = field(default=None, repr=False)
    _design_bounds: Any = field(default=None, repr=False)

    def design(self, x: ArrayLike) -> Floats:
        """The sizes and coordinates that x stands for."""
        point = np.array(x, dtype=float)
        design = point.copy()
        # numpy's exp may differ from C's in the last digit, which can break a limit that is met.
        design[self._logarithms] = [exp(value) for value in point[self._logarithms]]
        for v, stock in self._stock.items():
            design[v] = stock[round(point[v])]
        # A size on its bound is that bound, whatever exp makes of it.
        on_bound = point[:, np.newaxis] == self.bounds
        design[on_bound.any(axis=1)] = self._design_bounds[on_bound & (on_bound.cumsum(1) == 1)]
        return design

    def point(self, design: ArrayLike) -> Floats:
        """The x of a design. Sizes are rounded up to the next in stock."""
        x = np.array(design, dtype=float)
        outside = (x < self._design_bounds[:, 0]) | (x > self._design_bounds[:, 1])
        x[self._logarithms] = np.log(x[self._logarithms])
        for v, stock in self._stock.items():
            x[v] = np.searchsorted(stock, x[v] * (1 - 1e-9))
        return np.where(outside, x, np.clip(x, *np.transpose(self.bounds)))


class _Jacobian(SelectiveJacobian):
    def __call__(self, x: ArrayLike) -> Any:
        point = np.array(x, dtype=float).ravel()
        self.check_variables(point.size)
        m = self.size or 0
        return self.fill(point, m, np.empty((m, point.size)))


def _function(model: Definition, coding: Coding, name: str) -> Compiled:
    structure = model._structure(coding)
    rows = address_of(ffi.addressof(lib, "ra_structure_rows"))
    selective = partial(_Jacobian, rows_address=rows, reach=lib.RA_NEAR_PERCENT / 100)
    make: Callable[..., Compiled] = selective if name == "jacobian" else Compiled
    return make(
        f"{printable(model.name)}.{name}",
        address_of(ffi.addressof(lib, f"ra_structure_{name}")),
        address_of(structure.handle),
        _ROLES[name],
        n=structure.n,
        size=structure.m,
        owners=structure,
        recipe=(_function, (model, coding, name)),
    )


def problem_of(model: Definition, coding: Coding) -> StructureProblem:
    structure, description = model._structure(coding), model._description
    if not structure.n:
        raise ModelError(f"{model.name} has nothing to optimise; give it a size or shape variable.")
    if structure.n * structure.m > MAX_JACOBIAN_ENTRIES:
        raise ModelError(
            f"{model.name} has {structure.n} variables and {structure.m} constraints, whose "
            f"product may be at most {MAX_JACOBIAN_ENTRIES}; put its members in fewer groups."
        )
    sizes, variables = description["size_variables"], np.arange(structure.n)
    stock = {
        v: np.array(_sections.sizes(description["catalogues"][size["catalogue"]]))
        for v, size in enumerate(sizes)
        if coding.by_index and "catalogue" in size
    }
    is_index = np.isin(variables, list(stock))
    cost, gradient, constraints, jacobian = (_function(model, coding, name) for name in _ROLES)
    return StructureProblem(
        fun=cost,
        bounds=structure.bounds(),
        constraints=(Constraint(constraints, jac=jacobian, size=structure.m),),
        jac=gradient,
        integrality=is_index if stock else None,
        name=f"{model.name}:{model._fingerprint}" + ":logarithmic" * coding.logarithmic,
        _stock=stock,
        _logarithms=(variables < len(sizes)) & ~is_index & coding.logarithmic,
        _design_bounds=model.bounds,
    )
