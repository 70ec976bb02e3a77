"""What the pictures hold."""

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import reanneal
from reanneal import minimize, plot, problems

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def figures_render():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def test_convergence_shows_feasible_bests_up_to_the_last_evaluation():
    problem = problems.get("g06")
    results = [minimize(problem, method=name, max_evals=400, rng=1) for name in ("asa", "random")]
    ax = plot.convergence(results, f_min=problem.f_min - 1)
    assert [line.get_label() for line in ax.lines] == ["asa", "random"]
    for line, result in zip(ax.lines, results, strict=True):
        evaluations, excess = line.get_data()
        assert evaluations[-1] == max(result.nfev, result.ncev)
        assert np.all(np.diff(excess) <= 0)
        assert excess[-1] == pytest.approx(result.fun - problem.f_min + 1)
    failed = minimize(lambda x: np.nan, [(0, 1)], max_evals=3)
    assert plot.convergence({"mine": failed}).lines[0].get_label() == "mine (none)"


@pytest.mark.parametrize("name", ["branin", "g08"])
def test_a_landscape_marks_the_minima(name):
    problem = problems.get(name)
    result = minimize(problem, method="multistart", rng=1)
    others, best = plot.landscape(problem, result=result, resolution=30).lines
    assert np.array_equal(others.get_xydata(), [minimum.x for minimum in result.minima[1:]])
    assert np.array_equal(best.get_xydata(), [result.x])


def test_a_landscape_takes_a_flat_cost_and_needs_two_variables():
    assert plot.landscape(lambda x: 1, [(0, 1), (2, 3)], resolution=5).get_ylim() == (2, 3)
    with pytest.raises(ValueError, match="two free variables"):
        plot.landscape(problems.get("shekel5"))


def test_temperatures_come_from_samples_or_from_callbacks():
    records = []
    settings = {"method": "asa", "max_evals": 300, "polish": False, "rng": 1}
    corana = problems.get("corana")
    result = minimize(corana, options={"asa_sample": True}, callback=records.append, **settings)
    for run in (result, records):
        assert [line.get_label() for line in plot.temperatures(run).lines][-2:] == ["x[3]", "cost"]
    with pytest.raises(ValueError, match="asa_sample"):
        plot.temperatures(minimize(corana, **settings))


def test_a_structure_is_drawn():
    assert plot.structure(reanneal.structures.load("truss10")).collections
