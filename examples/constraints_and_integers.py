"""The cheapest pressure vessel, with plates that come in sixteenths of an inch."""

import numpy as np

import reanneal


def dimensions(x: np.ndarray) -> tuple[float, float, float, float]:
    return x[0] / 16, x[1] / 16, x[2], x[3]


def price(x: np.ndarray) -> float:
    shell, head, radius, length = dimensions(x)
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + shell**2 * (3.1661 * length + 19.84 * radius)


def spare_thickness(x: np.ndarray) -> list[float]:
    shell, head, radius, _ = dimensions(x)
    return [shell - 0.0193 * radius, head - 0.00954 * radius]


def volume(x: np.ndarray) -> float:
    _, _, radius, length = dimensions(x)
    return np.pi * radius**2 * (length + 4 / 3 * radius)


result = reanneal.minimize(
    price,
    [(1, 99), (1, 99), (10, 200), (10, 200)],
    integrality=[True, True, False, False],
    constraints=[
        reanneal.Constraint(spare_thickness, lower=0, upper=np.inf),
        reanneal.Constraint(volume, lower=1_296_000, upper=np.inf),
    ],
    max_evals=10_000,
    rng=1,
)
print(f"price {result.fun:.1f} with plates of {result.x[0]:.0f} and {result.x[1]:.0f} sixteenths")
