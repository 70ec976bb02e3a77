"""Function pointers for the C library, from Python callables (see binding/bridge.h)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._answers import numbers, one_number
from ._compiled import Compiled
from ._ffi import Floats, doubles, ffi, lib

Pointers = tuple[Any, Any]
"""A C function and its data."""


def _object_pointer(value: object) -> Any:
    return ffi.cast("void *", id(value))


class Bridge:
    """Keeps one solve's callables alive, and the first exception that any of them raises."""

    def __init__(self, solver: Any) -> None:
        self.errors: list[BaseException] = []
        self._state = ffi.new("bridge *", [solver, _object_pointer(self.errors)])
        self._kept: list[object] = []

    def _pointers(self, c_name: str, function: object, **objects: object) -> Pointers:
        objects = {"function": function, "new_array": np.frombuffer, **objects}
        call = ffi.new("bridge_call *", {k: _object_pointer(v) for k, v in objects.items()})
        call.bridge = self._state
        self._kept += [call, objects]
        return ffi.addressof(lib, c_name), call

    def cost(self, function: Any, source: str, n: int) -> Pointers:
        if isinstance(function, Compiled):
            return function.pointers("cost")
        staging = np.empty(n)
        pointer, call = self._pointers(
            "bridge_cost", function, helper=partial(one_number, source), new_array=staging.copy
        )
        call.staging = doubles(staging)
        return pointer, call

    def hook(self, function: Any, source: str) -> Pointers:
        if isinstance(function, Compiled):
            return function.pointers("cost")
        return self._pointers("bridge_hook", lambda *values: one_number(source, function(*values)))

    def array(self, what: str, function: Any, source: str, *shape: int) -> Pointers:
        """`what` is "gradient", "constraints" or "jacobian"."""
        if isinstance(function, Compiled):
            return function.pointers("gradient" if what == "gradient" else "constraints")

        def answer(x: Floats) -> bytes:
            return numbers(source, function(x), *shape).tobytes()

        return self._pointers(f"bridge_{what}", answer)

    def batch(self, function: Callable[[Any], None]) -> Pointers:
        return self._pointers(
            "bridge_batch", lambda address: function(ffi.cast("ra_batch *", address))
        )

    def progress(self, function: Callable[[Any], object]) -> Pointers:
        """`function` gets the C record, and returns whether to stop."""
        return self._pointers(
            "bridge_progress", lambda address: function(ffi.cast("ra_result *", address))
        )
