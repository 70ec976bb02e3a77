"""The two reference methods of Ali (1994) for a control that is constant over each of some stages.

Both take `advance(states, controls)`, which carries any number of states through one stage. The
first axis of `states` runs over the state's components, and the last component is the cost so far.
"""

from collections.abc import Callable

import numpy as np

Advance = Callable[[np.ndarray, np.ndarray], np.ndarray]


def trajectory(advance: Advance, start: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """The states between the stages. Further axes of `controls` are policies side by side."""
    states = [np.multiply.outer(start, np.ones(controls.shape[1:]))]
    for control in controls:
        states.append(advance(states[-1], control))
    return np.array(states)


def dynamic_programming(
    advance: Advance,
    start: np.ndarray,
    stages: int,
    limits: tuple[float, float],
    *,
    grid_points: int = 9,
    choices: int = 7,
    shrinkage: float = 0.25,
    iterations: int = 14,
) -> np.ndarray:
    """Luus's iterative dynamic programming (appendix 7A)."""
    policy, radius = np.full(stages, np.mean(limits)), np.ptp(limits) / 2

    def around_policy(count: int) -> np.ndarray:
        return np.clip(policy[:, None] + radius * np.linspace(-1, 1, count), *limits)

    def control_at(stage: int, states: np.ndarray) -> np.ndarray:
        """That of the nearest grid point."""
        gaps = np.moveaxis(states[:-1], 0, -1)[..., None] - grid[stage, :-1]
        return best[stage, np.sum(gaps**2, axis=-2).argmin(axis=-1)]

    for _ in range(iterations):
        grid = trajectory(advance, start, around_policy(grid_points))  # step 4
        allowed, best = around_policy(choices), np.empty((stages, grid_points))
        for stage in reversed(range(stages)):  # steps 5 to 7
            states = advance(np.repeat(grid[stage, ..., None], choices, axis=-1), allowed[stage])
            for later in range(stage + 1, stages):
                states = advance(states, control_at(later, states))
            best[stage] = allowed[stage, states[-1].argmin(axis=-1)]
        state = start
        for stage in range(stages):
            policy[stage] = control_at(stage, state)
            state = advance(state, policy[stage])
        radius *= 1 - shrinkage  # step 8
    return policy


def cost_gradient(advance: Advance, start: np.ndarray, controls: np.ndarray) -> np.ndarray:
    """(6.8) over each stage, from the co-states of (6.7), which run backwards from (0, ..., 0, 1).

    A tiny imaginary step through `advance` gives each stage's exact derivatives.
    """
    size, tiny = len(start), 1e-30
    nudges = 1j * tiny * np.eye(size + 1)  # one column for each component, and one for the control
    states = trajectory(advance, start, controls)[:-1].T
    ends = advance(states[..., None] + nudges[:-1, None], controls[:, None] + nudges[-1])
    costate, gradient = np.eye(size)[-1], np.empty_like(controls)
    for stage in reversed(range(len(controls))):
        *costate, gradient[stage] = costate @ ends[:, stage].imag / tiny
    return gradient


def open_loop_descent(
    advance: Advance, start: np.ndarray, controls: np.ndarray, iterations: int = 100
) -> np.ndarray:
    """Steepest descent on the control (section 6.3.1), with a parabola for the line search."""
    length = 1.0
    for _ in range(iterations):
        gradient = cost_gradient(advance, start, controls)
        if np.linalg.norm(gradient) < 1e-4:
            break
        trials = controls[:, None] - np.outer(gradient, [0, length, 2 * length])
        here, near, far = trajectory(advance, start, trials)[-1, -1]
        if not near < here:
            length /= 4
            continue
        curve = here - 2 * near + far
        length *= min(1 + (here - far) / (2 * curve), 2) if curve > 0 else 2
        controls = controls - length * gradient  # (6.9)
    return controls
