"""A run that survives a crash. Kill it at any moment and start it again; it loses nothing."""

import time

import numpy as np

import reanneal


def simulation(x: np.ndarray) -> float:
    time.sleep(0.002)
    return np.sum(x**2 - np.cos(5 * x))


result = reanneal.minimize(
    simulation, [(-2, 3)] * 3, max_evals=400, checkpoint="simulation.journal", progress=True
)
print(result)
print(f"the journal holds {len(reanneal.read_checkpoint('simulation.journal').fun)} evaluations")
