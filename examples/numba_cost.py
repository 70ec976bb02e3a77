"""A cost compiled by numba. It runs without the GIL, so workers are threads."""

from typing import Any

import numpy as np
from numba import carray, cfunc, types

import reanneal


@cfunc(types.double(types.intp, types.CPointer(types.double), types.voidptr))
def schwefel(n: int, pointer: Any, data: Any) -> float:
    total = 0.0
    for value in carray(pointer, n):
        total -= value * np.sin(np.sqrt(abs(value)))
    return total / n


result = reanneal.minimize(
    schwefel, [(-500, 500)] * 10, max_evals=100_000, restarts=1, workers=2, rng=1
)
print(f"f = {result.fun:.2f} at {result.x.round(1)}")
