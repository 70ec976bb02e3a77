"""Turning what users pass into arrays and numbers. The C library checks their values."""

import os
import reprlib
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._ffi import Floats

_LARGEST_COUNT = 2**62


def shown(value: object) -> str:
    """A repr that fits in a message."""
    return reprlib.repr(value) if not isinstance(value, np.ndarray) else f"{value!r:.120}"


def as_floats(value: Any) -> Floats | None:
    """A new array of real numbers, or None if `value` holds anything else."""
    if hasattr(value, "toarray"):  # a sparse matrix
        value = value.toarray()
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":  # Fraction, Decimal and the like; float(None) fails
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError):
        return None
    return array.astype(float, order="C") if array.dtype.kind in "biuf" else None


def floats(value: Any, argument: str) -> Floats:
    array = as_floats(value)
    if array is None:
        raise TypeError(f"{argument} is {shown(value)}; give real numbers.")
    return array


def number(value: Any, argument: str) -> float:
    if not isinstance(value, Real):
        raise TypeError(f"{argument} is {shown(value)}; give a number.")
    return float(value)


def count(value: Any, argument: str, least: int = 0) -> int:
    """A whole number, which may be written as a float, such as 1e5."""
    if not (isinstance(value, Integral) or number(value, argument).is_integer()) or value < least:
        raise ValueError(f"{argument} is {value!r}; give a whole number from {least}.")
    return min(int(value), _LARGEST_COUNT)


def box(bounds: Any, x0: Any) -> Floats:
    """The bounds as an (n, 2) array."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        # As in scipy, single limits hold for every variable of x0.
        like_x0 = np.empty(np.size(x0) if x0 is not None and np.size(bounds.lb) == 1 else 1)
        bounds = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub, like_x0)[:2], axis=-1)
    elif hasattr(bounds, "__next__"):  # zip(lower, upper)
        bounds = list(bounds)
    pairs = as_floats(bounds)
    if pairs is None or pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(
            f"bounds is {shown(bounds)}; give a finite (low, high) pair for each variable, such "
            "as [(0, 1), (-5, 5)]."
        )
    return pairs


def start(x0: Any, n: int) -> Floats:
    point = np.atleast_1d(floats(x0, "x0"))
    if point.shape != (n,):
        raise ValueError(f"x0 has the shape {point.shape}; give ({n},), to match the bounds.")
    return point


def integer_flags(integrality: Any, n: int) -> NDArray[np.bool_]:
    flags = floats(integrality, "integrality")
    if flags.shape not in ((), (1,), (n,)) or not np.isin(flags, (0, 1)).all():
        raise ValueError(
            f"integrality is {shown(integrality)}; give True or False for each of the {n} "
            "variables."
        )
    return np.broadcast_to(flags, n).astype(bool)


def worker_count(workers: Any) -> int:
    if workers != -1:
        return count(workers, "workers", 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def seed(rng: Any) -> int:
    if isinstance(rng, Integral):
        if int(rng) < 0:
            raise ValueError(f"rng is {rng}; give a whole number from 0.")
        if int(rng) < 2**64:
            return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except TypeError:
        raise TypeError(f"rng is {shown(rng)}; give an int or a numpy Generator.") from None
