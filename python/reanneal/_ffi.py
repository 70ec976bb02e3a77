"""Moving numbers and text between Python and C."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import ffi, lib

__all__ = ["Floats", "address_of", "copy_of", "doubles", "ffi", "lib", "text"]

Floats = NDArray[np.float64]


def doubles(array: Floats) -> Any:
    """A C view of a contiguous array, which it keeps alive."""
    return ffi.from_buffer("double[]", array)


def copy_of(pointer: Any, *shape: int) -> Floats:
    array = np.empty(shape)
    if array.size:
        ffi.memmove(array, pointer, array.nbytes)
    return array


def text(pointer: Any) -> str:
    return str(ffi.string(pointer), "utf-8", "replace")


def address_of(pointer: Any) -> int:
    return int(ffi.cast("uintptr_t", pointer))
