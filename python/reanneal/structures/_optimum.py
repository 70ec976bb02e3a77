"""The lightest design: how the problem is put to `minimize`, and how the answer comes back."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np

from .. import _arguments as arguments
from .._ffi import Floats
from .._result import Result
from .._settings import RunSettings, with_defaults
from . import _sections
from ._analysis import Analysis
from ._definition import Definition
from ._entries import Plain
from ._problem import StructureProblem, problem_of
from ._steps import Steps
from ._structure import Coding, buckling_sections

_OF_THE_MODEL = ("bounds", "args", "jac", "constraints", "integrality")

# The steps search in different variables, so they have no evaluations in common.
_REFUSED = {
    "known": "optimize takes earlier designs as x0, which may be several",
    "keep_evaluations": "optimize keeps none, but minimize(model.problem(), ...) does",
    "noisy": "an analysis has no noise, so leave it out",
}

# With exact derivatives, the members of `auto` that use them do all the good.
_SMOOTH_OPTIONS = {
    "coordinates_weight": 0,
    "cmaes_weight": 0,
    "de_weight": 0,
    "hops_weight": 0.7,
    "local_tol": 1e-7,
    "local_max_iterations": 300,
}

# A member that has dwindled carries nothing, so no derivative shows that it could be of use. The
# polish therefore starts from the best design with its sizes raised to these shares of their range.
_FLOORS = (0.5, 0.35, 0.2, 0.0)
_SEARCH_FROM_EACH = {
    "method": "multistart",
    "options": {"max_iterations": 1, "local_max_iterations": 150},
    "restarts": 0,
    "polish": False,
}

# How far, in places of the catalogue, a stock size is sought from the best continuous size.
_STOCK_REACH = 4


class Outcome(Analysis):
    """The lightest design that `Model.optimize` found, with all that an `Analysis` has.

    `result` is the search's `Result`, with designs for points and weights for costs. Its fields,
    such as `x`, `fun`, `success`, `nfev` and `seed`, can be read from the outcome too.
    """

    __module__ = "reanneal.structures"

    def __init__(self, model: Definition, result: Result, tolerance: float) -> None:
        self.result = result
        super().__init__(model, result.x, tolerance)

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcome, (self.model, self.result, self.tolerance)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("result", ()):
            raise AttributeError(f"an Outcome has no attribute {name!r}")
        return self.result[name]

    def as_dict(self) -> Plain:
        fields = ("method", "seed", "success", "status", "message", "nfev", "ncev", "njev", "nit")
        return super().as_dict() | {"search": {name: self.result[name] for name in fields}}

    def report(self, lines: int | None = None) -> str:
        result = self.result
        return (
            f"{super().report(lines)}\nSearch: {result.method}, seed {result.seed}, {result.ncev} "
            f"analyses and {result.njev} sets of sensitivities. {result.message}"
        )


def _search_freely(
    steps: Steps, model: Definition, starts: Floats, share: float, **own: Any
) -> None:
    """With sizes of any value, stock or not."""
    problem = problem_of(model, Coding(logarithmic=True, enveloped=True))
    first, usual_evals = own | {"x0": [problem.point(start) for start in starts]}, None
    options = steps.settings["options"] or {}
    if steps.settings["method"] in (None, "auto") and isinstance(options, Mapping):
        first["options"] = _SMOOTH_OPTIONS | dict(options)
        # Analyses come with Jacobians of n m numbers, so large models get fewer.
        n, m = starts.shape[1], problem.constraints[0].size
        usual_evals = steps.runs * max(2000, min(400 * n, 1_500_000_000 // (n * m)))
    polish = steps.settings["polish"]
    steps.take(problem, 0.8 * share if polish else share, usual_evals, **first)
    thickened = _thickened(problem, problem.point(steps.best.x))
    if polish and steps.can_afford(len(thickened)):
        rest = 0.2 * share / (1 - 0.8 * share)  # as a share of what is left
        steps.take(problem, rest, None, x0=thickened, **own | _SEARCH_FROM_EACH)


def _thickened(problem: StructureProblem, x: Floats) -> Floats:
    lower, upper = np.transpose(problem.bounds)
    floors = lower + np.outer(_FLOORS, upper - lower)
    return np.unique(np.where(problem._logarithms, np.maximum(x, floors), x), axis=0)


def _near_stock(
    model: Definition, problem: StructureProblem, free: Floats
) -> tuple[Floats, Floats]:
    """The free sizes rounded up to stock, and bounds around them.

    Where bars may buckle, only the efficient sections count as steps, since a heavier section may
    be the weaker. The bounds take in the others too, which may do for a bar in tension.
    """
    start, bounds = problem.point(free), np.array(problem.bounds)
    description, buckling = model._description, buckling_sections(model._description)
    for v, stock in problem._stock.items():
        places = np.arange(len(stock))
        if sections := buckling.get(description["size_variables"][v]["group"]):
            places = np.searchsorted(stock, [s["area"] for s in _sections.envelope(sections)])
        above = np.searchsorted(places, start[v])
        near = places.take([above - _STOCK_REACH, above, above + _STOCK_REACH - 1], mode="clip")
        bounds[v, 0], start[v], bounds[v, 1] = near
    return start, bounds


def _search_stock(
    steps: Steps, model: Definition, problem: StructureProblem, starts: Floats
) -> None:
    rounded, bounds = _near_stock(model, problem, steps.best.x)
    usual_evals = steps.runs * min(3000 * len(rounded), 100_000)
    steps.forget_design()
    steps.take(problem, 0.99, usual_evals, x0=[rounded], bounds=bounds, method="auto", options=None)
    if steps.can_afford(len(starts)):  # the user's may lie outside those bounds, and be better
        once = _SEARCH_FROM_EACH | {"max_evals": len(starts), "checkpoint": None}
        steps.take(problem, 1, None, x0=[problem.point(start) for start in starts], **once)


def _settings(keywords: Plain) -> Plain:
    for name in _OF_THE_MODEL:
        if name in keywords:
            raise TypeError(f"{name} comes from the model; for your own, use model.problem().")
    for name, remedy in _REFUSED.items():
        if keywords.get(name) is not None and keywords[name] is not False:
            raise ValueError(f"{name} is given, but {remedy}.")
    return dict(with_defaults(RunSettings, keywords, "optimize"))


def optimize(model: Definition, starts: Floats, keywords: Plain) -> Outcome:
    settings = _settings(keywords)
    problem = problem_of(model, Coding(logarithmic=True, by_index=True))
    with closing(Steps(settings)) as steps:
        if problem.integrality is None:
            _search_freely(steps, model, starts, 1)
        else:
            if settings["max_evals"] is not None:  # enough for all steps
                arguments.count(settings["max_evals"], "max_evals", 10 * steps.runs * len(starts))
            # Free sizes neither meet the target nor reach the callback.
            _search_freely(steps, model, starts, 0.5, target=None, callback=None)
            _search_stock(steps, model, problem, starts)
    return Outcome(model, steps.best, steps.best.constraint_tol)
