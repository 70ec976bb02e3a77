"""Describing a structure in Python, an item at a time."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ._entries import Entry, Id, Plain
from ._model import Model

Range = tuple[float, float]


class Builder:
    """Describes a structure one item at a time, in any order. `build` then makes the `Model`.

    Parameters
    ----------
    kind
        "truss" or "frame". The nodes' coordinates show the dimension.
    youngs_modulus, density
        The material's stiffness and its weight for each unit of volume, in any consistent units.
    others
        Further keys of a model file, such as `name`, `units`, `catalogues` and `limits`.

    Examples
    --------
    Find the lightest two-bar bracket that carries 50 kN, in metres, newtons and kilograms.

    >>> bracket = reanneal.structures.Builder("truss", youngs_modulus=210e9, density=7850)
    >>> bracket.node("top", (0, 1), fixed="xy")
    >>> bracket.node("foot", (0, 0), fixed="xy")
    >>> bracket.node("tip", (2, 0))
    >>> bracket.group("bars", area=(1e-5, 1e-2), tension_limit=235e6, compression_limit=150e6)
    >>> bracket.member("top", "tip", "bars")
    >>> bracket.member("foot", "tip", "bars")
    >>> bracket.load("tip", (0, -50e3))
    >>> round(bracket.build().optimize(rng=1).weight, 1)
    22.2
    """

    __module__ = "reanneal.structures"

    def __init__(self, kind: str, *, youngs_modulus: float, density: float, **others: Any) -> None:
        material = {"youngs_modulus": youngs_modulus, "density": density}
        self._whole = {"kind": kind, "material": material} | others
        self._lists: dict[str, list[Any]] = {
            key: list(others.get(key, ()))
            for key in (
                "nodes",
                "supports",
                "groups",
                "members",
                "size_variables",
                "shape_variables",
            )
        }
        self._cases: dict[Id, Plain] = {}
        self._in_every_case: Plain = {}

    def node(self, id: Id, at: ArrayLike, *, fixed: Sequence[str] = (), **ranges: Range) -> None:
        """Add a node, with the axes that a support holds, such as "xy" or "x y rz".

        ``y=(1, 3)`` makes its y a variable.
        """
        self._lists["nodes"].append({"id": id, "at": at})
        if fixed:
            axes = re.findall(r"rz|[^\s,]", fixed) if isinstance(fixed, str) else list(fixed)
            self._lists["supports"].append({"node": id, "fixed": axes})
        for axis, bounds in ranges.items():
            variable = {"node": id, "axis": axis} | _bounds(bounds, f"The {axis} of node {id}")
            self._lists["shape_variables"].append(variable)

    def group(
        self,
        id: Id,
        *,
        tension_limit: float,
        compression_limit: float,
        section: str | Mapping[str, Any] | None = None,
        **sizes: float | Range | str,
    ) -> None:
        """Add a group, whose members share one cross-section and two stress limits.

        A bar has an `area`. An I-beam has a flange width `b`, a web height `h`, and web and flange
        thicknesses `tw` and `tf`. Each is a fixed size, a (lower, upper) pair, or the name of a
        catalogue. A fixed area may have a `second_moment`. In place of all these, `section` can
        name a section from a catalogue.
        """
        if section is not None and sizes:
            raise TypeError(f"Group {id!r} has both a section and sizes; give one or the other.")
        fixed = {}
        for name, size in sizes.items():
            variable = {"group": id, "property": name}
            if isinstance(size, str):
                self._lists["size_variables"].append(variable | {"catalogue": size})
            elif hasattr(size, "__len__"):
                bounds = _bounds(size, f"The {name} of group {id}")
                self._lists["size_variables"].append(variable | bounds)
            else:
                fixed[name] = size
        limits = {"tension_limit": tension_limit, "compression_limit": compression_limit}
        self._lists["groups"].append({"id": id, "section": section or fixed} | limits)

    def member(self, start: Id, end: Id, group: Id, *, id: Id | None = None) -> None:
        """Add a member between two nodes. Without an `id`, members count from 1."""
        members = self._lists["members"]
        id = len(members) + 1 if id is None else id
        members.append({"id": id, "nodes": [start, end], "group": group})

    def load(
        self, node: Id, force: ArrayLike | None = None, *, moment: float | None = None, case: Id = 1
    ) -> None:
        """Add a force or a moment at a node, in the load case named `case`."""
        given: Mapping[str, Any] = {"node": node, "force": force, "moment": moment}
        load = {key: value for key, value in given.items() if value is not None}
        self._cases.setdefault(case, {"loads": []})["loads"].append(load)

    def gravity(self, force: ArrayLike, *, case: Id | None = None) -> None:
        """Add self-weight, as the force on each unit of weight, such as (0, -9.81) for kg and N.

        It acts in the load case of that name, or else in every one that has none of its own.
        """
        holder = (
            self._in_every_case if case is None else self._cases.setdefault(case, {"loads": []})
        )
        holder["gravity"] = force

    def build(self) -> Model:
        """Check the description, and return it as a `Model`."""
        nodes = self._lists["nodes"]
        dimension = len(Entry(nodes[0]["at"], "nodes[0].at").items()) if nodes else 2
        cases = [{"name": name} | case for name, case in self._cases.items()]
        cases = [*self._whole.get("load_cases", ()), *cases]
        if self._in_every_case:
            cases = [{**self._in_every_case, **case} for case in cases or [{}]]
        return Model({"dimension": dimension} | self._whole | self._lists | {"load_cases": cases})


def _bounds(pair: Any, place: str) -> dict[str, float]:
    return dict(zip(("lower", "upper"), Entry(pair, place).numbers(2), strict=True))
