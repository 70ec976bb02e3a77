"""One call of the C library's solver."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from . import _arguments as arguments
from ._bridge import Bridge
from ._ffi import doubles, ffi, lib, text
from ._result import Result, read_result
from ._task import Settings, Task

_EXCEPTIONS = {lib.RA_ERROR_INPUT: ValueError, lib.RA_ERROR_MEMORY: MemoryError}


def _with_partial_result(error: BaseException, result: Result) -> BaseException:
    with suppress(AttributeError):  # a frozen dataclass can be an exception
        object.__setattr__(error, "partial_result", result)
    return error


class Solve:
    """The C handles of a task, with all that they point to."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self.task = task
        self.solver: Any
        self.bridge: Bridge
        self.solver, self.bridge = settings.to_c()
        self.problem = task.to_c(self.bridge)
        self.set_heartbeat(lambda _: False)  # so that Ctrl-C reaches a compiled cost

    def set_heartbeat(self, function: Callable[[Any], bool]) -> None:
        lib.ra_solver_set_heartbeat(self.solver, *self.bridge.progress(function))

    def set_callback(self, callback: Callable[[Result], object], every: int) -> None:
        if not callable(callback):
            raise TypeError(f"callback is {callback!r}; give a function of one argument.")
        n = self.task.n

        def wants_to_stop(record: Any) -> object:
            try:
                return callback(read_result(record, n))
            except StopIteration:
                return True

        function, data = self.bridge.progress(wants_to_stop)
        every = arguments.count(every, "callback_every", 1)
        lib.ra_solver_set_callback(self.solver, function, every, data)

    def outcome(self, handle: Any) -> Result:
        """The result behind `handle`, which is freed; or else the error that ended the solve."""
        with ffi.gc(handle, lib.ra_result_free):
            result = read_result(handle, self.task.n) if lib.ra_result_x(handle) else None
            code, message = lib.ra_result_error(handle), text(lib.ra_result_message(handle))
            warning = lib.ra_result_warning(handle) and text(lib.ra_result_warning(handle))
        if result is None:
            raise _EXCEPTIONS.get(code, OSError)(message)
        if self.bridge.errors:
            raise _with_partial_result(self.bridge.errors.pop(), result)
        if code:
            raise _with_partial_result(_EXCEPTIONS.get(code, OSError)(message), result)
        if warning:
            warnings.warn(warning, RuntimeWarning, stacklevel=4)
        return result

    def rehearse(self) -> Result:
        return self.outcome(lib.ra_rehearse(self.solver, self.problem))

    def learn_constraint_sizes(self) -> None:
        """Call the constraints at the solve's first point, as its first evaluation of them."""
        if all(group.size is not None for group in self.task.groups):
            return
        rehearsal = self.rehearse()
        try:
            values = self.task.constraint_values(rehearsal.x)
        except BaseException as error:
            _with_partial_result(error, rehearsal)
            raise
        lib.ra_solver_set_seed(self.solver, rehearsal.seed)
        lib.ra_solver_set_first_constraints(self.solver, values.size, doubles(values))
        self.problem = self.task.to_c(self.bridge)

    def run(self) -> Result:
        self.learn_constraint_sizes()
        solve = lib.bridge_solve_holding_gil if self.task.calls_python else lib.ra_solve
        return self.outcome(solve(self.solver, self.problem))
