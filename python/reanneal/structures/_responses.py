"""The responses of one design."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._ffi import Floats, doubles, ffi, lib
from .._text import printable
from . import _sections
from ._definition import Definition
from ._entries import Id, Plain
from ._schema import PROPERTIES
from ._structure import AXES, SIZES, Coding, check


class Limit(NamedTuple):
    """One limit, and how much of it a design uses.

    Attributes
    ----------
    kind
        One of "stress", "buckling", "displacement" and "section_ratio".
    subject
        The member, node or group that it applies to.
    detail
        Such as "tension", the axis of a displacement, or "tw / b, upper".
    load_case
        The name of the load case, or None for a ratio of sizes.
    utilisation
        The response divided by the limit, so that it is 1 on the limit.
    """

    kind: str
    subject: Id
    detail: str
    load_case: str | None
    utilisation: float

    def __str__(self) -> str:
        noun = {"displacement": "node", "section_ratio": "group"}.get(self.kind, "member")
        case = "" if self.load_case is None else f", load case {self.load_case}"
        kind = self.kind.replace("_", " ")
        what = f"{kind} of {noun} {self.subject} ({self.detail}){case}"
        return f"{self.utilisation:7.1%}  {printable(what)}"


Limit.__module__ = "reanneal.structures"


class Responses:
    """The numbers of an `Analysis`."""

    def __init__(self, model: Definition, design: Floats, tolerance: float = 1e-6) -> None:
        self.model: Any = model
        """The `Model`."""
        self.design, self.tolerance = design, tolerance
        self._structure = model._structure(Coding())
        handle = lib.ra_structure_analyse(self._structure.handle, doubles(design))
        self._handle = ffi.gc(handle, lib.ra_analysis_free)
        check(lib.ra_analysis_error(handle), lib.ra_analysis_message(handle))
        self.weight: float = lib.ra_analysis_weight(handle)

    def _read(self, response: int, *shape: int) -> Floats:
        values = np.empty(lib.ra_analysis_read(self._handle, response, ffi.NULL))
        lib.ra_analysis_read(self._handle, response, doubles(values))
        return values.reshape(shape) if shape else values

    @property
    def _cases(self) -> int:
        return len(self.model.load_cases)

    @property
    def weight_kg(self) -> float | None:
        """The weight in kilograms, or None unless the model's units have `kg_per_weight_unit`."""
        factor = self.model._description["units"]["kg_per_weight_unit"]
        return None if factor is None else self.weight * factor

    @cached_property
    def coordinates(self) -> Floats:
        """The positions of the nodes, indexed by [node, axis]."""
        return self._read(lib.RA_COORDINATES, -1, self.model.dimension)

    @cached_property
    def lengths(self) -> Floats:
        """The length of each member."""
        return self._read(lib.RA_LENGTHS)

    @cached_property
    def areas(self) -> Floats:
        """The area of each member's cross-section."""
        return self._read(lib.RA_AREAS)

    @cached_property
    def displacements(self) -> Floats:
        """How far the nodes move, indexed by [load case, node, freedom]."""
        return self._read(lib.RA_DISPLACEMENTS, self._cases, -1, len(self.model.axes))

    @cached_property
    def reactions(self) -> Floats:
        """The forces of the supports on the structure, indexed by [load case, node, freedom]."""
        return self._read(lib.RA_REACTIONS, self._cases, -1, len(self.model.axes))

    @cached_property
    def forces(self) -> Floats:
        """The axial forces at mid-length, indexed by [load case, member]. Tension is positive."""
        return self._read(lib.RA_AXIAL_FORCES, self._cases, -1)

    @cached_property
    def moments(self) -> Floats:
        """The anticlockwise moments on the members, indexed by [load case, member, end]."""
        return self._read(lib.RA_END_MOMENTS, self._cases, -1, 2)

    @cached_property
    def stresses(self) -> Floats:
        """The signed axial stress, or the greatest von Mises stress, by [load case, member]."""
        return self._read(lib.RA_STRESSES, self._cases, -1)

    @cached_property
    def constraints(self) -> Floats:
        """The value of ``response / limit - 1`` for every limit, as in the model's problem."""
        return self._read(lib.RA_CONSTRAINT_VALUES)

    @cached_property
    def _worst_constraints(self) -> Any:
        return self._read(lib.RA_WORST_CONSTRAINTS, self._cases, -1).astype(int)

    @cached_property
    def utilisations(self) -> Floats:
        """The share of its stress or buckling limit that a member uses, by [load case, member]."""
        return np.asarray(self.constraints[self._worst_constraints] + 1)

    @property
    def max_displacement(self) -> float:
        """The largest component of any translation."""
        return float(np.abs(self.displacements[..., : self.model.dimension]).max())

    @property
    def max_stress(self) -> float:
        """The largest stress in any member, in tension or compression."""
        return float(np.abs(self.stresses).max())

    @property
    def worst_constraint(self) -> float:
        """The largest of `constraints`, which is above 0 if a limit is broken."""
        return float(self.constraints.max())

    @property
    def feasible(self) -> bool:
        """Whether the design meets every limit, to within a small tolerance."""
        return self.worst_constraint <= self.tolerance

    @cached_property
    def _chosen(self) -> dict[Id, Plain]:
        description = self.model._description
        given = {group["id"]: dict(group.get("section", {})) for group in description["groups"]}
        for variable, size in zip(
            description["size_variables"], self.design.tolist(), strict=False
        ):
            stock = description["catalogues"].get(variable.get("catalogue"))
            is_named = stock is not None and _sections.has_sections(stock)
            given[variable["group"]] |= (
                _sections.with_area(stock, size) if is_named else {variable["property"]: size}
            )
        return given

    @property
    def sizes(self) -> dict[Id, dict[str, float]]:
        """Each group's sizes, and a bar's `second_moment` if its section has one."""
        names = (*PROPERTIES[self.model.kind], "second_moment")
        return {
            group: {name: section[name] for name in names if name in section}
            for group, section in self._chosen.items()
        }

    @cached_property
    def sections(self) -> dict[Id, str | None]:
        """The name of each group's section, if it has one."""
        return {group: section.get("name") for group, section in self._chosen.items()}

    def _limit(self, index: int) -> Limit:
        model, row = self.model, ffi.new("ra_limit *")
        lib.ra_structure_limit_at(self._structure.handle, index, row)
        case, used = model.load_cases[row.load_case], float(self.constraints[index]) + 1
        if row.kind == lib.RA_LIMIT_DISPLACEMENT:
            return Limit("displacement", model.nodes[row.subject], AXES[row.axis], case, used)
        if row.kind in (lib.RA_LIMIT_LOWER_RATIO, lib.RA_LIMIT_UPPER_RATIO):
            side = "lower" if row.kind == lib.RA_LIMIT_LOWER_RATIO else "upper"
            detail = f"{SIZES[row.numerator]} / {SIZES[row.denominator]}, {side}"
            return Limit("section_ratio", model.groups[row.subject], detail, None, used)
        limits, member = model._description["limits"], model.members[row.subject]
        if row.kind == lib.RA_LIMIT_BUCKLING:
            return Limit("buckling", member, limits["buckling"]["rule"], case, used)
        sense = "compression" if self.forces[row.load_case, row.subject] < 0 else "tension"
        return Limit(
            "stress", member, sense if limits["stress"] == "axial" else "von Mises", case, used
        )

    def _member_limit(self, case: int, member: int) -> Limit:
        return self._limit(int(self._worst_constraints[case, member]))

    @cached_property
    def group_limits(self) -> dict[Id, Limit]:
        """For each group with members, the most used of their limits."""
        members, cases = self.model._description["members"], self.utilisations.argmax(axis=0)
        worst: dict[Id, int] = {}
        for k in np.argsort(-self.utilisations.max(axis=0).round(12), kind="stable"):
            worst.setdefault(members[k]["group"], int(k))
        groups = (group for group in self.model.groups if group in worst)
        return {g: self._member_limit(cases[worst[g]], worst[g]) for g in groups}

    def limits(self, above: float = 0.0) -> list[Limit]:
        """The limits whose utilisation is at least `above`, the most used first."""
        indices = np.flatnonzero(self.constraints >= above - 1)
        worst: dict[tuple[Any, ...], Limit] = {}  # a beam's stress is checked at several places
        for index in indices[np.argsort(-self.constraints[indices], kind="stable")]:
            limit = self._limit(int(index))
            worst.setdefault(limit[:-1], limit)
        return list(worst.values())

    @property
    def governing(self) -> list[Limit]:
        """The limits that are broken or within 0.1% of it, or if none is, of the most used."""
        return self.limits(0.999 * min(1, self.worst_constraint + 1))
