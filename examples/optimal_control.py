"""Choose the coolant flow of a stirred tank in 13 stages (Ali 1994, section 7.2.1).

The problem has two minima. Descent finds whichever is nearer, and dynamic programming needs a grid
and a schedule that suit the model. `minimize` needs only the cost and the bounds.
"""

import numpy as np
from thesis.control_methods import dynamic_programming, open_loop_descent, trajectory

import reanneal

START = np.array([0.09, 0.09, 0.0])  # temperature, concentration, cost
STAGES, LIMITS = 13, (0.0, 5.0)


def rates(x: np.ndarray, flow: np.ndarray) -> np.ndarray:
    reaction = (x[1] + 0.5) * np.exp(25 * x[0] / (x[0] + 2))
    cost = x[0] ** 2 + x[1] ** 2 + 0.1 * flow**2
    return np.array([reaction - (2 + flow) * (x[0] + 0.25), 0.5 - x[1] - reaction, cost])


def advance(x: np.ndarray, flow: np.ndarray, steps: int = 6) -> np.ndarray:
    """One stage, by classical Runge-Kutta steps."""
    h = 0.78 / STAGES / steps
    for _ in range(steps):
        a = rates(x, flow)
        b = rates(x + h / 2 * a, flow)
        c = rates(x + h / 2 * b, flow)
        x = x + h / 6 * (a + 2 * b + 2 * c + rates(x + h * c, flow))
    return x


def cost(flows: np.ndarray) -> float:
    return trajectory(advance, START, flows)[-1, -1]


# The same model, compiled. `minimize(cost, [LIMITS] * STAGES)` works too, at Python's pace.
result = reanneal.minimize(reanneal.problems.get("tank_reactor", n=STAGES), max_evals=3000, rng=1)
policies = {
    "descent from a flow of 0.5": open_loop_descent(advance, START, np.full(STAGES, 0.5)),
    "descent from a flow of 2.5": open_loop_descent(advance, START, np.full(STAGES, 2.5)),
    "dynamic programming": dynamic_programming(advance, START, STAGES, LIMITS),
    "reanneal": result.x,
}
for name, flows in policies.items():
    print(f"{name:27} cost {cost(flows):.5f}, flow from {flows[0]:.2f} to {flows[-1]:.2f}")
