"""Differential evolution adapts, shrinks and restarts as its page says."""

import math

import numpy as np
import pytest

from reanneal import Constraint, minimize
from support import Logged, rastrigin, rosenbrock, sphere


def de(cost, bounds, options=None, **keywords):
    return minimize(cost, bounds, method="de", options=options, polish=False, **keywords)


def generation_sizes(**keywords):
    sizes = []

    def cost(points):
        sizes.append(points.shape[1])
        return np.sum(points * points - np.cos(7 * points), axis=0)

    de(cost, [(-4, 6)] * 8, vectorized=True, rng=1, **keywords)
    return sizes[1:]  # without the start


@pytest.mark.parametrize("cost", [rosenbrock, rastrigin])
def test_it_adapts_to_a_curved_valley_and_to_separate_ripples(cost):
    for seed in range(3):
        assert de(cost, [(-4, 6)] * 4, target=1e-6, max_evals=20_000, rng=seed).status == "target"


def test_only_the_order_of_costs_matters():
    plain, warped = Logged(rastrigin), Logged(lambda x: math.log(rastrigin(x)))
    for cost in (plain, warped):
        de(cost, [(-4, 6)] * 6, max_evals=1500, rng=1)
    assert np.array_equal(plain.points, warped.points)


def test_the_population_shrinks_to_four_as_the_budget_is_spent():
    sizes = generation_sizes(options={"population": 104}, max_evals=3000)
    halfway = np.searchsorted(np.cumsum(sizes), 1500)
    assert (sizes[0], sizes[-2]) == (104, 4)
    assert sizes[halfway] == pytest.approx(4 + 100 / 2, abs=1)
    assert sizes == sorted(sizes, reverse=True)


def test_a_larger_budget_gets_a_larger_population():
    small, large = (generation_sizes(max_evals=budget)[0] for budget in (4000, 16_000))
    assert large == pytest.approx(2 * small, abs=1)


def test_it_ends_on_converging_unless_given_a_budget():
    alone = de(sphere, [(-4, 6)] * 2, {"x_tol": 1e-3}, rng=1)
    assert (alone.status, alone.details.rounds) == ("converged", 1)
    assert 1e-12 < alone.fun < 1e-4
    assert de(sphere, [(-4, 6)] * 2, {"x_tol": 1e-3}, max_evals=5000, rng=1).details.rounds > 1


def test_under_a_time_limit_the_rounds_grow():
    result = de(rastrigin, [(-4, 6)] * 5, max_time=600, target=1e-9, rng=1)
    assert result.status == "target"
    assert result.details.rounds > 1
    assert result.details.population > 30


def test_x0_joins_the_population():
    def two_wells(x):
        return min(sphere(x - 3) + 1, 100 * sphere(x + 2))

    assert de(two_wells, [(-5, 5)] * 6, x0=[-2.001] * 6, max_evals=3000, rng=1).fun < 1e-4


def test_it_reaches_a_corner_under_a_constraint_with_an_integer():
    result = de(
        lambda x: x[0] - x[1] - 2 * x[2],
        [(0, 5)] * 3,
        integrality=[False, False, True],
        constraints=Constraint(lambda x: x[1] + x[2] - 6.5),
        max_evals=4000,
        rng=1,
    )
    assert result.x == pytest.approx([0, 1.5, 5], abs=1e-4)


def test_it_draws_again_until_it_has_a_valid_point():
    def island(x):
        return sphere(x - 0.7) if sphere(x - 0.7) < 0.02**2 else math.nan

    assert de(island, [(0, 1)] * 2, {"population": 10}, rng=1).fun < 1e-10


@pytest.mark.parametrize("seed", range(5))
def test_a_plateau_is_searched_until_its_well_is_found(seed):
    def well(x):
        return min(np.sum((x - 0.7) ** 2), 0.05**2)

    assert minimize(well, [(0, 1)] * 3, method="de", target=1e-8, rng=seed).status == "target"
