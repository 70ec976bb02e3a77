"""Moving numbers and text between Python and C."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import ffi, lib

__all__ = ["Floats", "address_of", "c_path", "copy_of", "doubles", "ffi", "lib", "text"]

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


def c_path(path: Any, argument: str) -> bytes:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{argument} is {path!r}; give a path.")
    encoded = os.fsencode(os.path.expanduser(path))  # noqa: PTH111 (pathlib is slow to import)
    if b"\0" in encoded:
        raise ValueError(f"{argument} is {path!r}; give a path without a null character.")
    return encoded


def address_of(pointer: Any) -> int:
    return int(ffi.cast("uintptr_t", pointer))
