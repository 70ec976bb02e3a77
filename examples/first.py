"""Minimise a function with a million valleys."""

import numpy as np

import reanneal


def rastrigin(x: np.ndarray) -> float:
    return np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x))


print(reanneal.minimize(rastrigin, [(-4.5, 5.5)] * 6, max_evals=20_000, rng=1))
