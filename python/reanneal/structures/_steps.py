"""Several calls of `minimize` as one search, for a caller who speaks of designs and weights."""

import os
import time
from math import exp, log
from typing import Any
from zlib import crc32

import numpy as np

from .. import _arguments as arguments
from .._binding.problem import distinct_minima
from .._minimize import minimize
from .._problem.checked import CheckedProblem
from .._problem.conventions import as_callback
from .._progress import Bar
from .._result import Record, Result
from ._entries import Plain
from ._problem import StructureProblem

_COUNTS = ("nfev", "ncev", "njev", "nit", "nfail")

# By status, which is also the name of the keyword.
_MESSAGES = {
    "target": "The target {:g} was reached.",
    "max_time": "The time limit of {:g} seconds was reached.",
}
_USUAL_END = "The search ran its usual course; give max_evals or max_time for a longer one."


def _rank(result: Result) -> tuple[bool, float]:
    return not result.success, result.fun if result.success else result.maxcv


class Steps:
    """The steps share the user's limits, and `best` has their best design and all their effort."""

    def __init__(self, settings: Plain) -> None:
        self.settings: Plain = settings | {"progress": False}
        self.runs = 1 + arguments.count(settings["restarts"], "restarts")
        self.best = Result(dict.fromkeys(_COUNTS, 0))
        self._began = time.monotonic()
        if settings["callback"] is not None:
            self.settings["callback"] = as_callback(settings["callback"])
        self._bar = Bar(self._evals_left()) if settings["progress"] else None  # one for all steps

    def close(self) -> None:
        if self._bar is not None:
            if "x" in self.best:
                self._tell(None, self.best)
            self._bar.close()

    def _tell(self, callback: Any, result: Result) -> Any:
        if self._bar is not None:
            self._bar.show(max(result.nfev, result.ncev), result.fun, result.maxcv)
        return callback is not None and callback(result)

    def can_afford(self, evaluations: int) -> bool:
        left = self._evals_left()
        return self.best.status not in ("target", "stopped") and (
            left is None or left >= evaluations
        )

    def forget_design(self) -> None:
        self.best = Result({name: self.best[name] for name in _COUNTS})

    def _evals_left(self) -> int | None:
        if (max_evals := self.settings["max_evals"]) is None:
            return None
        spent: int = max(self.best.nfev, self.best.ncev)
        return arguments.count(max_evals, "max_evals", self.runs) - spent

    def _limits(self, share: float, usual_evals: int | None, least: int) -> Plain:
        limits: Plain = {}
        if (evals := self._evals_left()) is not None:
            limits["max_evals"] = min(max(int(share * evals), least), evals)
        if (seconds := self.settings["max_time"]) is not None:
            seconds = arguments.number(seconds, "max_time")
            left = seconds - (time.monotonic() - self._began)
            limits["max_time"] = share * max(left, seconds / 1000) if seconds > 0 else seconds
        return limits or {"max_evals": usual_evals}

    def _reworded(self, found: Result) -> Plain:
        """The step knew only logarithms, and its own share of the limits."""
        verdict = "" if found.success else found.message.partition(". ")[0] + ". "
        if found.status in _MESSAGES:
            return {
                "message": verdict
                + _MESSAGES[found.status].format(float(self.settings[found.status]))
            }
        if self.settings["max_evals"] is None and "budget" in found.message:
            status = "converged" if found.success else "stalled"
            return {"status": status, "message": verdict + _USUAL_END}
        return {}

    def _in_users_terms(self, problem: StructureProblem, found: Result) -> Result:
        new = Result(found, x=problem.design(found.x), fun=exp(found.fun), **self._reworded(found))
        new.minima = [Record(x=problem.design(at.x), fun=exp(at.fun)) for at in found.minima]
        new.history = found.history.copy()
        new.history.fun = np.exp(found.history.fun)
        new.history.nfev += self.best.nfev
        return new

    def _merged(self, problem: StructureProblem, found: Result) -> Result:
        """`best`, had a step on this logarithmic problem ended with `found`."""
        new = self._in_users_terms(problem, found)
        merged = Result(self.best if "x" in self.best else new)
        if _rank(new) < _rank(merged):
            merged.update({name: new[name] for name in ("x", "fun", "maxcv", "success")})
            merged.history = np.concatenate([merged.history, new.history[-1:]]).view(np.recarray)
            minima = sorted([*new.minima[:1], *merged.minima], key=lambda minimum: minimum.fun)
            rows = np.array([[minimum.fun, *problem.point(minimum.x)] for minimum in minima])
            merged.minima = minima and [
                minima[k] for k in distinct_minima(CheckedProblem(problem), rows)
            ]
        changed_verdict = merged.success != self.best.get("success")
        if changed_verdict or new.status in ("running", "target", "stopped"):
            merged.update(status=new.status, message=new.message)
        merged.update({name: self.best[name] + new[name] for name in _COUNTS})
        return merged

    def take(
        self, problem: StructureProblem, share: float, usual_evals: int | None, **own: Any
    ) -> None:
        """A search with that share of what is left of the limits, or else with `usual_evals`."""
        least = len(own["x0"]) * (1 + own.get("restarts", self.runs - 1))
        keywords = self.settings | self._limits(share, usual_evals, least) | own
        if (target := keywords["target"]) is not None:
            keywords["target"] = (
                log(target) if not arguments.number(target, "target") <= 0 else None
            )
        callback = keywords["callback"]
        if callback is not None or self._bar is not None:
            keywords["callback"] = lambda found: self._tell(callback, self._merged(problem, found))
        if self.best.ncev and keywords["checkpoint"] is not None:
            # Another start makes another problem, with a journal of its own.
            mark = crc32(np.asarray(keywords["x0"]).tobytes())
            keywords["checkpoint"] = f"{os.fsdecode(keywords['checkpoint'])}.{mark:08x}"
        try:
            self.best = self._merged(problem, minimize(problem, **keywords))
        except BaseException as error:
            if (partial := vars(error).get("partial_result")) is not None:
                vars(error)["partial_result"] = self._merged(problem, partial)
            if (point := vars(error).get("point")) is not None:
                vars(error)["point"] = problem.design(point)
            raise
        self.settings["rng"] = self.best.seed  # the first step draws it, or finds it in a journal
