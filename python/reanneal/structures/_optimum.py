"""The lightest design: how the problem is put to `minimize`, and how the answer comes back."""

import time
from collections.abc import Mapping
from dataclasses import replace
from math import exp, log
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

from .. import _arguments as arguments
from .._ffi import Floats
from .._minimize import minimize
from .._result import Record, Result
from ._analysis import Analysis
from ._problem import StructureProblem, problem_of
from ._schema import Plain
from ._structure import Coding

if TYPE_CHECKING:
    from ._model import Model

_OF_THE_MODEL = ("bounds", "args", "jac", "constraints", "integrality")
_COUNTS = ("nfev", "ncev", "njev", "nit")

# With exact derivatives, the members of `auto` that use them do all the good.
_SMOOTH_OPTIONS = {
    "coordinates_weight": 0,
    "cmaes_weight": 0,
    "hops_weight": 3,
    "local_tol": 1e-7,
    "local_max_iterations": 300,
}

# How far, in places of the catalogue, a stock size is sought from the best continuous size.
_STOCK_REACH = 3


class Outcome(Analysis):
    """The analysis of the lightest design found.

    `result` is the search's `Result`, with designs for points and weights for costs. Its fields,
    such as `x`, `fun`, `success`, `nfev` and `seed`, can be read from the outcome too.
    """

    def __init__(self, model: "Model", result: Result, tolerance: float) -> None:
        self.result = result
        super().__init__(model, result.x, tolerance)

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcome, (self.model, self.result, self.tolerance)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("result", ()):
            raise AttributeError(f"an Outcome has no attribute {name!r}")
        return self.result[name]

    def as_dict(self) -> Plain:
        fields = ("method", "seed", "success", "status", "message", *_COUNTS)
        return super().as_dict() | {"search": {name: self.result[name] for name in fields}}

    def report(self, lines: int | None = None) -> str:
        result = self.result
        return (
            f"{super().report(lines)}\nSearch: {result.method}, seed {result.seed}, {result.ncev} "
            f"analyses and {result.njev} sets of sensitivities. {result.message}"
        )


def _in_model_terms(problem: StructureProblem, found: Result, earlier: Result | None) -> Result:
    """`found`, of a logarithmic problem, with designs, weights, and the earlier effort added."""
    result = Result(found, x=problem.design(found.x), fun=exp(found.fun))
    result.minima = [Record(x=problem.design(at.x), fun=exp(at.fun)) for at in found.minima]
    result.history = found.history.copy()
    result.history.fun = np.exp(found.history.fun)
    if earlier is not None:
        result.history.nfev += earlier.nfev
        result.update({name: found[name] + earlier[name] for name in _COUNTS})
    return result


def _search(problem: StructureProblem, keywords: Plain, earlier: Result | None = None) -> Result:
    """`minimize`, for a caller who speaks of designs and weights."""
    keywords = dict(keywords)
    if (target := keywords.get("target")) is not None:
        keywords["target"] = log(target) if arguments.number(target, "target") > 0 else None
    if callable(callback := keywords.get("callback")):
        keywords["callback"] = lambda found: callback(_in_model_terms(problem, found, earlier))
    try:
        return _in_model_terms(problem, minimize(problem, **keywords), earlier)
    except BaseException as error:
        if (partial := vars(error).get("partial_result")) is not None:
            vars(error)["partial_result"] = _in_model_terms(problem, partial, earlier)
        raise


def _with_default_effort(keywords: Plain, analyses: int) -> Plain:
    if keywords.get("max_evals") is not None or keywords.get("max_time") is not None:
        return keywords
    runs = 1 + arguments.count(keywords.get("restarts", 0), "restarts")
    return keywords | {"max_evals": runs * analyses}


def _search_freely(model: "Model", start: Floats, keywords: Plain) -> Result:
    """With sizes of any value, stock or not."""
    problem = problem_of(model, Coding(logarithmic=True))
    options = keywords.get("options") or {}
    if keywords.get("method") in (None, "auto") and isinstance(options, Mapping):
        # Analyses come with Jacobians of n m numbers, so large models get fewer.
        n, m = len(start), problem.constraints[0].size
        keywords = _with_default_effort(keywords, max(2000, min(400 * n, 3 * 10**9 // (n * m))))
        keywords = keywords | {"options": _SMOOTH_OPTIONS | dict(options)}
    return _search(replace(problem, x0=problem.point(start)), keywords)


def _search_stock(problem: StructureProblem, free: Result, keywords: Plain) -> Result:
    """Among the stock sizes near the free ones, starting from those rounded up."""
    start, bounds = problem.point(free.x), np.array(problem.bounds)
    near = np.clip(start[:, np.newaxis] + [-_STOCK_REACH - 1, _STOCK_REACH], *bounds.T[..., None])
    bounds[problem.integrality] = near[problem.integrality]
    keywords = _with_default_effort(keywords, min(3000 * len(start), 100_000))
    keywords = keywords | {"method": "auto", "options": None, "x0": start, "bounds": bounds}
    if keywords.get("checkpoint") is not None:  # another start is another problem
        keywords["checkpoint"] = f"{keywords['checkpoint']}.{crc32(start.tobytes()):08x}"
    return _search(problem, keywords, free)


def optimize(model: "Model", start: Floats, keywords: Plain) -> Outcome:
    for name in _OF_THE_MODEL:
        if name in keywords:
            raise TypeError(f"{name} comes from the model; for your own, use model.problem().")
    keywords = keywords | {"rng": arguments.seed(keywords.get("rng"))}
    problem = problem_of(model, Coding(logarithmic=True, by_index=True))
    if problem.integrality is None:
        result = _search_freely(model, start, keywords)
    else:
        result = _search_in_two_steps(model, problem, start, keywords)
    return Outcome(model, result, keywords.get("constraint_tol", 1e-6))


def _search_in_two_steps(
    model: "Model", problem: StructureProblem, start: Floats, keywords: Plain
) -> Result:
    """The first has half of any limit. Its designs are not of stock, so no callback sees them."""
    began, max_evals, max_time = (
        time.monotonic(),
        keywords.get("max_evals"),
        keywords.get("max_time"),
    )
    first = keywords | {"target": None, "callback": None}
    if max_evals is not None:
        first["max_evals"] = arguments.count(max_evals, "max_evals", 2) // 2
    if max_time is not None:
        first["max_time"] = arguments.number(max_time, "max_time") / 2
    free = _search_freely(model, start, first)

    second = dict(keywords)
    if max_evals is not None:
        second["max_evals"] = max_evals - max(free.nfev, free.ncev)
    if max_time is not None:
        second["max_time"] = max(max_time - (time.monotonic() - began), max_time / 10)
    return _search_stock(problem, free, second)
