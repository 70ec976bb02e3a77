"""`auto` on costs that fall into independent parts."""

from collections import Counter

import numpy as np
import pytest

from reanneal import Real, minimize
from support import Logged, rastrigin, rosenbrock

TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
WIDE_TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
BOX = [(-4, 6)] * 12


def four_parts(x):
    """Variables 0, 4 and 8 make one part, and so on."""
    return rastrigin((TURN @ x.reshape(3, 4) * [[1], [1.5], [2]]).ravel())


def share_of_parts(result):
    return result.details.members.parts.nfev / result.nfev


@pytest.mark.parametrize("warp", [lambda cost: cost, np.log1p, lambda cost: cost**3])
def test_parts_are_found_whatever_the_scale_of_the_cost(warp):
    cost = Logged(lambda x: warp(four_parts(x)))
    result = minimize(cost, BOX, max_evals=4000, rng=1)
    assert share_of_parts(result) > 0.4
    moved = {tuple(np.flatnonzero(step)) for step in np.diff(cost.points, axis=0)}
    assert {(k, k + 4, k + 8) for k in range(3)} <= moved


def test_a_part_that_is_settled_yields_to_one_in_doubt():
    spent = Counter()

    def costs(x):
        spent[tuple(np.flatnonzero(np.ptp(x, axis=1)))] += x.shape[1]
        bowl, z = x[:6] - 1 + np.mean(x[:6] - 1, axis=0), WIDE_TURN @ x[6:]
        return np.sum(bowl**2 + z**2 - 50 * np.cos(4 * np.pi * z), axis=0)

    minimize(costs, BOX, vectorized=True, max_evals=120_000, rng=1)
    assert spent[tuple(range(6, 12))] > 2 * spent[tuple(range(6))] > 0


def test_solving_the_parts_beats_solving_the_whole():
    def median(weight):
        settings = {"options": {"parts_weight": weight}, "max_evals": 12_000}
        return np.median([minimize(four_parts, BOX, rng=k, **settings).fun for k in range(5)])

    assert median(1) < median(0) - 0.9  # the minima lie 0.995 apart


@pytest.mark.parametrize("cost", [rosenbrock, lambda x: rastrigin(x + x.mean())])
def test_a_cost_without_parts_pays_little_for_the_survey(cost):
    result = minimize(cost, BOX, max_evals=6000, rng=1)
    assert 0 < result.details.members.parts.nfev < 25 * len(BOX)


def test_sweeps_that_gain_nothing_yield_to_the_other_members():
    result = minimize(rastrigin, BOX[:4], max_evals=20_000, rng=1)
    assert result.fun < 1e-8
    assert 0.1 < share_of_parts(result) < 0.5


def test_a_longer_run_begins_with_the_points_of_one_that_ends_within_a_part():
    short, long = Logged(four_parts), Logged(four_parts)
    assert share_of_parts(minimize(short, BOX, max_evals=2345, rng=1)) > 0.2
    minimize(long, BOX, max_evals=3000, rng=1)
    assert short.calls == 2345
    assert np.array_equal(short.points, long.points[:2345])


def test_parts_keep_to_scales_fixed_variables_and_invalid_points():
    def cost(x):
        return np.nan if x[0] > 5 else rastrigin(np.array([x[0], np.log(x[2]), x[3]])) + x[1]

    bounds = [(-4, 6), (2, 2), Real(1e-2, 1e3, log=True), (-4, 6)]
    result = minimize(cost, bounds, max_evals=2000, rng=1)
    assert share_of_parts(result) > 0.2
    assert result.x == pytest.approx([0, 2, 1, 0], abs=1e-5)


def test_an_error_within_a_part_ends_the_run_with_its_best_point():
    cost = Logged(lambda x: four_parts(x) if cost.calls < 2345 else 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(cost, BOX, max_evals=5000, rng=1)
    assert cost.calls <= 2346
    assert caught.value.partial_result.fun == four_parts(caught.value.partial_result.x)


def test_a_run_resumes_from_within_a_part(tmp_path):
    settings = {"checkpoint": tmp_path / "run.journal", "rng": 1}
    minimize(four_parts, BOX, max_evals=2345, **settings)
    cost = Logged(four_parts)
    resumed = minimize(cost, BOX, max_evals=3000, **settings)
    assert cost.calls < 700
    assert resumed.fun == minimize(four_parts, BOX, max_evals=3000, rng=1).fun
