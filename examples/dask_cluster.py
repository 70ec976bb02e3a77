"""Evaluations on a Dask cluster. For one of many machines, give Client its address."""

import time

import numpy as np
from distributed import Client

import reanneal


def simulation(x: np.ndarray) -> float:
    time.sleep(0.01)
    return np.sum((x - 1) ** 2)


if __name__ == "__main__":
    with Client(
        processes=False,
        protocol="tcp",
        threads_per_worker=8,
        dashboard_address=None,
        host="127.0.0.1",
    ) as client:
        result = reanneal.minimize(simulation, [(-2, 3)] * 8, target=1e-6, workers=client, rng=1)
    print(result)
