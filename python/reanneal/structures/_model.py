"""A structure with its loads, limits and variables."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import as_floats, floats
from .._ffi import Floats
from .._settings import RunSettings, shows_settings
from .._text import printable
from . import _files, _schema
from ._analysis import Analysis
from ._definition import Definition
from ._entries import Entry, Id, ModelError, Plain, suggestion
from ._optimum import Outcome, optimize
from ._problem import StructureProblem, problem_of
from ._structure import AXES, Coding

if TYPE_CHECKING:
    from typing_extensions import Unpack

Design = ArrayLike | str | Mapping[str, float] | Analysis | None

_SHIPPED = Path(__file__).parent / "models"


class Model(Definition):
    """A truss or a frame, with its loads, its limits and the sizes that may vary.

    It has been checked and never changes, so threads may share it.

    Parameters
    ----------
    description
        What a model file holds, as dicts and lists. See also `load` and `Builder`.

    Attributes
    ----------
    nodes, members, groups, load_cases
        Their ids, in the order of the arrays of an `Analysis`.
    axes
        The freedoms of a node.

    Examples
    --------
    >>> description = reanneal.structures.load("truss10").as_dict()
    >>> description["material"]["density"] *= 2
    >>> round(reanneal.structures.Model(description).analyse({"area": 10}).weight)
    8393
    """

    __module__ = "reanneal.structures"

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._description,)

    def __repr__(self) -> str:
        return printable(
            f"<{self.name}: a {'space' if self.dimension == 3 else 'plane'} {self.kind}; nodes "
            f"{len(self.nodes)}, members {len(self.members)}, load cases {len(self.load_cases)}, "
            f"variables {len(self.variables)}>"
        )

    def as_dict(self) -> Plain:
        """A copy of the description, to alter and hand to `Model`."""
        return copy.deepcopy(self._description)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as a JSON file."""
        Path(path).write_text(_files.as_text(self._description), encoding="utf-8")

    def with_catalogue(
        self, sizes: ArrayLike | Sequence[Plain] | PathLike[str], property: str = "area"
    ) -> "Model":
        """A model in which that size of every group, where variable, comes from stock.

        `sizes` is a list of numbers or of bars' sections, or the path of a CSV file of sections.
        It takes the place of the bounds.
        """
        description = self.as_dict()
        property = Entry(property, "property").choice(_schema.PROPERTIES[self.kind])
        description["catalogues"][property] = _schema.stock(
            Entry(sizes, "sizes"), description["units"]["length"]
        )
        for variable in description["size_variables"]:
            if variable["property"] == property:
                group = variable["group"]
                variable.clear()
                variable.update(group=group, property=property, catalogue=property)
        return Model(description)

    def _uniform(self, sizes: Mapping[str, float]) -> Floats:
        design = self.bounds[:, 1].copy()
        size_variables = self._description["size_variables"]
        for v, variable in enumerate(size_variables):
            design[v] = sizes.get(variable["property"], design[v])
        listed = {node["id"]: node["at"] for node in self._description["nodes"]}
        for v, variable in enumerate(self._description["shape_variables"], len(size_variables)):
            design[v] = listed[variable["node"]][AXES.index(variable["axis"])]
        return design

    def design(self, given: Design = None) -> Floats:
        """A design as an array: the size variables, and then the shape variables.

        It may be given as such an array, as an `Analysis`, as the name of one of the model's
        `starts`, or as one section for all groups, such as ``{"area": 2.5}``. The last two leave
        the nodes as listed, and sizes that they omit at their greatest; None omits all.
        """
        if isinstance(given, str):
            if given not in self.starts:
                raise ModelError(
                    f"The start {given!r} is unknown.{suggestion(given, self.starts)} Those of "
                    f"{self.name} are {list(self.starts)}."
                )
            return np.clip(self._uniform(self._description["starts"][given]), *self.bounds.T)
        if given is None or isinstance(given, Mapping):
            return self._uniform(_schema.sizes(Entry(given or {}, "design"), self.kind))
        design = floats(given.design if isinstance(given, Analysis) else given, "design")
        n = self._structure(Coding()).n
        if design.shape != (n,):
            raise ValueError(
                f"design has the shape {design.shape}; give ({n},), a number for each of "
                "model.variables."
            )
        return design

    def analyse(self, design: Design = None) -> Analysis:
        """Work out the weight, forces and displacements of a design, as an `Analysis`.

        The design need not lie within the bounds. If it cannot stand, a `ModelError` names the node
        or member at fault.

        Examples
        --------
        >>> model = reanneal.structures.load("truss10")
        >>> analysis = model.analyse({"area": 10})
        >>> round(analysis.weight), analysis.feasible
        (4196, False)
        """
        return Analysis(self, self.design(design))

    def _start(self, start: Design) -> Floats:
        design, bounds = self.design(start), self.bounds
        for v in np.flatnonzero(~((bounds[:, 0] <= design) & (design <= bounds[:, 1]))):
            raise ModelError(
                f"The start has {design[v]} as the {self.variables[v]}; give a value from "
                f"{bounds[v, 0]} to {bounds[v, 1]}."
            )
        return design

    def problem(self, start: Design = None, *, logarithmic: bool = False) -> StructureProblem:
        """The minimum-weight problem, compiled and with exact derivatives, for `minimize`.

        `start` is a design, which becomes its `x0`. The problem's `~StructureProblem.design` and
        `~StructureProblem.point` convert between its x and a design. Threads can share it, and it
        can be pickled.
        """
        problem = problem_of(self, Coding(logarithmic, by_index=True))
        return problem if start is None else replace(problem, x0=problem.point(self._start(start)))

    @shows_settings(RunSettings)
    def optimize(
        self, x0: Design | Sequence[Design] = None, **keywords: "Unpack[RunSettings]"
    ) -> Outcome:
        """Find the lightest design within the limits, and return it as an `Outcome`.

        The search is in the logarithms of the sizes, with exact derivatives. Stock sizes are first
        left free, and then chosen near the best free ones; `method` and `options` are for the first
        search, and `callback` and `target` for the last. These steps share `max_evals` and
        `max_time`. The cost, as for `target`, is the weight.

        A design that cannot stand is an invalid point. Without `constraint_tol` the answer meets
        every limit exactly, whereas `analyse` allows a millionth.

        Parameters
        ----------
        x0
            The design to start from, or several; see `design`.
        {settings}

        Examples
        --------
        >>> model = reanneal.structures.load("truss10")
        >>> best = model.optimize(rng=1)
        >>> round(best.weight), best.feasible
        (5061, True)
        """
        starts = np.array([self._start(start) for start in _as_several(x0)])
        return optimize(self, starts, dict(keywords))


def _as_several(x0: Any) -> Any:
    """A list of numbers is one design, and a list of anything else is several."""
    numbers = as_floats(x0)
    is_several = isinstance(x0, list | tuple) if numbers is None else numbers.ndim == 2
    return x0 if is_several and len(x0) else [x0]


def draw(
    model: Model,
    design: Design = None,
    ax: Any = None,
    *,
    case: Id | None = None,
    labels: bool | None = None,
) -> Any:
    """Draw a design, and return the first matplotlib axes.

    A member's width grows as the root of its area, and its colour tells tension from compression.
    The members and nodes that govern are marked with the reason, and so are the most used members
    of each group with stock sizes, from 70% of a limit. An I-beam's size reads b x h x tw x tf.

    Parameters
    ----------
    model, design
        The structure, and its sizes in any form that `Model.design` takes.
    ax
        Axes to draw one load case on, by default the one that governs. A space truss needs 3-D
        axes. Without them, a new figure has a panel for each load case, up to nine.
    case
        The name of the one load case to show.
    labels
        Whether to label nodes, members, sizes and loads. By default they are labelled wherever
        there is room, unless the panels have more than 400 members together.

    Examples
    --------
    >>> model = reanneal.structures.load("truss10")
    >>> ax = reanneal.structures.draw(model, {"area": 10})
    >>> ax.figure.savefig("truss.png")
    """
    analysis = design if isinstance(design, Analysis) else None
    if analysis is None or analysis.model is not model:
        analysis = model.analyse(design)
    return analysis.draw(ax, case=case, labels=labels)


def names() -> list[str]:
    """List the models that come with the package.

    Examples
    --------
    >>> reanneal.structures.names()
    ['cantilever45', 'frame45', 'truss10', 'truss200', 'truss25']
    """
    return sorted(path.stem for path in _SHIPPED.glob("*.json"))


def _locate_catalogues(catalogues: Any, folder: Path) -> None:
    for name, entry in catalogues.items() if isinstance(catalogues, dict) else ():
        if isinstance(entry, str):
            catalogues[name] = folder / entry


def load(path_or_name: str | PathLike[str], *, encoding: str | None = None) -> Model:
    """Load a `Model` from a JSON file, or one of the built-in models that `names` lists.

    UTF-8, UTF-16 and UTF-32 are recognised; any other `encoding` must be named. The paths of
    catalogues start from the file's folder.

    Examples
    --------
    >>> model = reanneal.structures.load("truss10")
    >>> model.kind, len(model.nodes), len(model.members)
    ('truss', 6, 10)
    """
    path = Path(path_or_name)
    if path_or_name in names():
        path = _SHIPPED / f"{path_or_name}.json"
    elif not path.exists():
        raise FileNotFoundError(
            f"{str(path)!r} is neither a file nor one of the models {', '.join(names())}."
            + suggestion(path, names())
        )
    try:
        description = _files.read(path, encoding)
        if isinstance(description, dict):
            description.setdefault("name", path.stem)
            _locate_catalogues(description.get("catalogues"), path.parent)
        return Model(description)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
