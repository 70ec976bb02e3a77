"""Our methods inside scipy.optimize.minimize."""

import numpy as np
import pytest
from scipy import optimize

import reanneal
from support import Logged, rastrigin

BOX = [(-3, 4)] * 2


def test_it_escapes_the_valley_that_holds_scipy():
    cost = Logged(rastrigin)
    options = {"max_evals": 3000, "rng": 1}
    ours = optimize.minimize(
        cost, [3, 3], bounds=BOX, method=reanneal.scipy_method(), options=options
    )
    assert isinstance(ours, optimize.OptimizeResult)
    assert (ours.success, ours.nfev) == (True, cost.calls)
    assert ours.fun < 1e-8 < optimize.minimize(rastrigin, [3, 3], bounds=BOX, method="TNC").fun
    assert "nfev" in repr(ours)


def test_it_agrees_with_slsqp_on_scipys_own_arguments(method):
    arguments = {
        "fun": lambda x, shift: (optimize.rosen(x - shift), optimize.rosen_der(x - shift)),
        "x0": [0.5, 0],
        "args": (0.1,),
        "jac": True,
        "bounds": optimize.Bounds([0, -0.5], [1, 2]),
        "constraints": [{"type": "ineq", "fun": lambda x: 1 - x[0] - 2 * x[1]}],
        "tol": 1e-10,
    }
    ours = optimize.minimize(method=reanneal.scipy_method(method, rng=1, maxfev=2000), **arguments)
    assert ours.x == pytest.approx(optimize.minimize(method="SLSQP", **arguments).x, abs=1e-4)


def test_options_and_both_kinds_of_callback_pass_through():
    points, results = [], []

    def modern(intermediate_result):
        results.append(intermediate_result)
        raise StopIteration

    def solve(callback):
        method = reanneal.scipy_method("asa", polish=False)
        settings = {"bounds": BOX, "callback": callback, "options": {"limit_generated": 9}}
        return optimize.minimize(rastrigin, [3, 3], method=method, **settings)

    assert solve(points.append).details.generated == 10
    assert solve(modern).status == "stopped"
    assert np.array_equal([points[0], results[0].x], [[3, 3]] * 2)


def test_bounds_and_a_known_name_are_needed():
    with pytest.raises(ValueError, match="bounds is None"):
        optimize.minimize(rastrigin, [3, 3], method=reanneal.scipy_method())
    with pytest.raises(ValueError, match="Did you mean"):
        reanneal.scipy_method("assa")
