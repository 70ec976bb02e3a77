"""Fit a damped oscillation to noisy data. A local fit sticks at whatever frequency it is given."""

import numpy as np

import reanneal


def model(t: np.ndarray, amplitude: float, decay: float, omega: float, phase: float) -> np.ndarray:
    return amplitude * np.exp(-decay * t) * np.cos(omega * t + phase)


def misfit(parameters: np.ndarray, t: np.ndarray, measured: np.ndarray) -> float:
    return np.mean((model(t, *parameters) - measured) ** 2)


t = np.linspace(0, 10, 300)
measured = model(t, 2.0, 0.3, 13.0, 0.8) + np.random.default_rng(0).normal(0, 0.1, t.size)

bounds = {"amplitude": (0, 10), "decay": (0, 2), "omega": (0, 50), "phase": (-np.pi, np.pi)}
result = reanneal.minimize(misfit, list(bounds.values()), args=(t, measured), rng=1)
for name, value in zip(bounds, result.x, strict=True):
    print(f"{name} = {value:.1f}")
print(f"rms misfit {np.sqrt(result.fun):.3f} after {result.nfev} evaluations")
