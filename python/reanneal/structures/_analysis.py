"""The analysis of one design, as users get it."""

from typing import Any

from ._drawing import draw_responses
from ._entries import Id, Plain
from ._report import report
from ._responses import Limit, Responses

__all__ = ["Analysis", "Limit"]

_LINES_SHOWN = 12


class Analysis(Responses):
    """The weight, forces and displacements of one design. It prints as a report.

    You get one from `Model.analyse`. Its `weight` is a number, and its `design` has the value of
    each of the model's variables. Arrays follow the model's order of load cases, nodes and members.
    A node's freedoms are the directions in which it can move, which `model.axes` lists.
    """

    __module__ = "reanneal.structures"

    def __reduce__(self) -> tuple[Any, ...]:
        return Analysis, (self.model, self.design, self.tolerance)

    def as_dict(self) -> Plain:
        """Plain data, for JSON."""
        model = self.model
        return {
            "model": model.name,
            "units": dict(model._description["units"]),
            "weight": self.weight,
            "weight_kg": self.weight_kg,
            "feasible": self.feasible,
            "worst_constraint": self.worst_constraint,
            "max_displacement": self.max_displacement,
            "max_stress": self.max_stress,
            "design": self.design.tolist(),
            "sizes": [{"group": group} | section for group, section in self.sizes.items()],
            "groups": [
                {"id": group, "section": self.sections[group], "limit": limit._asdict()}
                for group, limit in self.group_limits.items()
            ],
            "nodes": [
                {"id": node, "at": at}
                for node, at in zip(model.nodes, self.coordinates.tolist(), strict=True)
            ],
            "governing": [limit._asdict() for limit in self.governing],
            "members": list(model.members),
            "lengths": self.lengths.tolist(),
            "load_cases": [self._load_case(k) for k in range(len(model.load_cases))],
        }

    def _load_case(self, case: int) -> Plain:
        model = self.model
        tables = ["forces", "stresses", "utilisations", *["moments"] * (model.kind == "frame")]
        supports = zip(model.nodes, self.reactions[case].tolist(), model._fixed, strict=True)
        return (
            {"name": model.load_cases[case]}
            | {name: getattr(self, name)[case].tolist() for name in tables}
            | {
                "reactions": [
                    {"node": node, "reaction": r} for node, r, held in supports if any(held)
                ]
            }
        )

    def report(self, lines: int | None = None) -> str:
        """The design, what governs it, its forces and its reactions, in at most `lines` of each."""
        return report(self, lines)

    def draw(self, ax: Any = None, *, case: Id | None = None, labels: bool | None = None) -> Any:
        """Draw the design with matplotlib, and return the first axes; see `structures.draw`."""
        return draw_responses(self, ax, case, labels)

    def __repr__(self) -> str:
        return self.report(_LINES_SHOWN)
