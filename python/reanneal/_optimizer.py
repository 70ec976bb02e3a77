"""Ask and tell. The search runs on a thread of its own, which waits at each batch."""

import threading
import weakref
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_floats, shown
from ._binding.batch import Batch
from ._binding.result import read_result
from ._binding.solve import Solve
from ._ffi import Floats, lib
from ._problem.checked import CheckedProblem
from ._result import Result
from ._settings import AskAndTellSettings, shows_settings, with_defaults

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FOR_FAILURES = "with NaN for an experiment that failed"


def _matches(points: Floats, others: Floats) -> Any:
    return np.isclose(points, others, 1e-12, 0).all(axis=-1)


def _check_told(told: Floats, asked: Floats) -> None:
    if told.shape == asked.shape and _matches(told, asked).all():
        return
    were_asked = [_matches(x, asked).any() for x in told]
    if not any(were_asked):
        raise ValueError(
            "points are not those that await an answer, which `ask` gives. They may have been "
            "told already, or rounded. If the settings have changed since they were asked, pass "
            "them as known."
        )
    if len(told) != len(asked):
        raise ValueError(f"points has {len(told)} rows; give {len(asked)}, as asked.")
    if all(were_asked):
        row = _matches(told, asked).argmin()
        raise ValueError(
            f"points[{row}] was asked as row {_matches(told[row], asked).argmax()}; give the "
            "points and their values in the order of `ask`."
        )
    row = were_asked.index(False)
    raise ValueError(
        f"points[{row}] is {shown(told[row].tolist())}, but {shown(asked[row].tolist())} was "
        "asked; give that point, with NaN for its value unless the measurement holds for it."
    )


def _told_cost(x: Floats) -> float:
    """Fills the place of a cost. Every point goes to `_Search._answer` instead."""
    raise AssertionError("the costs of an Optimizer come through tell")


class _Search(threading.Thread):
    """Puts points to evaluate in `questions`, and at the end None."""

    def __init__(self, solve: Solve) -> None:
        super().__init__(name="reanneal.Optimizer", daemon=True)
        self.solve = solve
        self.questions: SimpleQueue[Floats | None] = SimpleQueue()
        self.costs: SimpleQueue[Floats | None] = SimpleQueue()
        self.waiting_batch: Batch | None = None
        self.outcome: Result | BaseException | None = None
        solve.set_batch(self._answer)
        lib.ra_solver_verify_no_cost(solve.solver)

    def _answer(self, handle: Any) -> None:
        batch = Batch(handle, self.solve.problem)
        answers = self.solve.problem.evaluate(batch.points, False, batch.wants_constraints)
        if batch.wants_cost:
            self.waiting_batch = batch
            self.questions.put(batch.points)
            answers = answers._replace(costs=self.costs.get(), seconds=None)
            if answers.costs is None:
                return
        batch.answer(0, len(batch.points), answers)

    def run(self) -> None:
        try:
            self.outcome = self.solve.run()
        except BaseException as error:
            self.outcome = error
        self.questions.put(None)

    def stop(self) -> None:
        lib.ra_solver_stop(self.solve.solver)
        self.costs.put(None)
        if threading.current_thread() is not self:
            self.join()


class Optimizer:
    """A search that asks you for each cost, as when the cost comes from an experiment.

    You call `ask` for some points, measure them in any way you like, and `tell` it their costs.
    It proposes the same points as `minimize` would. With a `checkpoint`, your program can end
    between one measurement and the next.
    """

    __module__ = "reanneal"

    @shows_settings(AskAndTellSettings)
    def __init__(self, bounds: Any, **keywords: "Unpack[AskAndTellSettings]") -> None:
        """Making one starts the search, and waits for its first points.

        Parameters
        ----------
        bounds
            The range of each variable, as for `minimize`.
        {settings}

        Examples
        --------
        >>> with reanneal.Optimizer([(0, 5)], max_evals=100, rng=1) as optimizer:
        ...     while not optimizer.done:
        ...         points = optimizer.ask()
        ...         optimizer.tell([(x[0] - 2) ** 2 for x in points])
        >>> print(optimizer.result.x.round(2))
        [2.]
        """
        settings = with_defaults(AskAndTellSettings, keywords, "Optimizer")
        self._search = _Search(Solve(CheckedProblem(_told_cost, bounds, settings), settings))
        self._variables = self._search.solve.problem.variables
        self._search.start()
        self._stop = weakref.finalize(self, self._search.stop)
        self._points: Floats | None = None
        self._await_question()

    def _await_question(self) -> None:
        self._points = None
        try:
            self._points = self._search.questions.get()
        finally:
            if self._points is None:
                self.close()

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return self._points is None

    def ask(self) -> Any:
        """Give the points to evaluate next, or none once the search has ended.

        They are the rows of an array, or a list of Records if the bounds are a mapping. Until
        `tell` answers them, it gives the same points again.
        """
        variables = self._variables
        points = np.empty((0, variables.n)) if self._points is None else self._points.copy()
        return [variables.present(x) for x in points] if variables.names else points

    def tell(self, values: ArrayLike, *, points: Any = None) -> None:
        """Report the cost at each of the points asked, in their order. NaN marks one as invalid.

        Give the `points` that were measured if another process asked for them. The values are then
        refused unless those are the points that await an answer.
        """
        if self._points is None:
            raise RuntimeError("The search has ended, so there is nothing to tell; see `done`.")
        costs = as_floats(values)
        if costs is None:
            raise TypeError(f"values is {shown(values)}; give real numbers, {_FOR_FAILURES}.")
        if costs.size != len(self._points):
            raise ValueError(
                f"values has {costs.size} costs; give {len(self._points)}, as asked, "
                f"{_FOR_FAILURES}."
            )
        if points is not None:
            _check_told(self._variables.rows(points, "points"), self._points)
        self._search.costs.put(costs.ravel())
        self._await_question()

    @property
    def result(self) -> Result:
        """The best so far, or the final result once the search has ended."""
        outcome: Any = self._search.outcome
        batch = self._search.waiting_batch
        if self._points is not None and batch is not None:
            so_far = read_result(lib.ra_batch_progress(batch.handle), self._variables)
            so_far.message = "The search is unfinished, and waits for `tell`."
            if self._search.solve.settings["noisy"]:
                so_far.message += " Until it ends, fun is a lucky call, and too low."
            return so_far
        result: Result = getattr(outcome, "partial_result", outcome)
        return result

    def close(self) -> None:
        """End the search and its thread, and raise any error that it met."""
        if not self._stop.alive:
            return
        self._points = None
        self._stop()
        if isinstance(self._search.outcome, BaseException):
            raise self._search.outcome

    def __enter__(self) -> "Optimizer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
