"""What the pictures hold."""

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import reanneal
from reanneal import minimize, plot, problems
from support import MIXED_BOUNDS, mixed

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


def test_convergence_takes_a_checkpoint(tmp_path):
    path = tmp_path / "run.journal"
    result = minimize(problems.get("g06"), method="random", max_evals=900, checkpoint=path, rng=1)
    of_result, of_journal = plot.convergence([result, path]).lines
    assert of_journal.get_label() == "run.journal"
    assert np.array_equal(of_journal.get_data(), of_result.get_data())


def test_slices_show_each_variable_on_its_own_scale():
    result = minimize(mixed, MIXED_BOUNDS, max_evals=300, keep_evaluations=True, rng=1)
    axes = {ax.get_xlabel(): ax for ax in plot.slices(result)}
    assert list(axes) == list(MIXED_BOUNDS)
    assert [axes[name].get_xscale() for name in ("rate", "layers", "angle")] == [
        "log",
        "log",
        "linear",
    ]
    assert [label.get_text() for label in axes["kernel"].get_xticklabels()] == [
        "rbf",
        "poly",
        "None",
    ]
    expected = np.column_stack([result.evaluations.table()[name] for name in ("rate", "fun")])
    assert np.array_equal(axes["rate"].collections[-1].get_offsets(), expected)
    assert [ax.get_xlabel() for ax in plot.slices(result, ["angle", 0])] == ["angle", "rate"]


@pytest.mark.parametrize("text", ["$5_a_b$", "_base"])
def test_users_text_stays_text(text):
    bounds = {text: reanneal.Real(1, 100, log=True), "b": (0, 1)}
    result = minimize(lambda p: p[text], bounds, max_evals=20, keep_evaluations=True, rng=1)
    labels = [
        plot.convergence({text: result}).get_legend().get_texts()[0],
        plot.slices(result)[0].xaxis.label,
        plot.landscape(lambda p: p[text], bounds, result, resolution=5).xaxis.label,
    ]
    for label in labels:
        shown, is_maths = label._preprocess_math(label.get_text())
        assert text in shown and not is_maths


def test_a_short_logarithmic_axis_has_plain_labels():
    starts = [[19], [18], [17], [16]]
    ax = plot.convergence(minimize(lambda x: x[0], [(16, 19)], x0=starts, max_evals=60, rng=1))
    assert {"1", "2", "5", "10"} <= {label.get_text() for label in ax.get_xticklabels()}
    assert {16, 19} <= {float(label.get_text()) for label in ax.get_yticklabels()}


@pytest.mark.parametrize("kept", ["result", "checkpoint"])
def test_slices_star_a_noisy_runs_answer_and_not_its_luckiest_call(kept, tmp_path):
    noise, path = np.random.default_rng(0), tmp_path / "run.journal"
    result = minimize(
        lambda p: p.a**2 + 5 * (p.b == "poor") + noise.normal(),
        {"a": (-3, 4), "b": reanneal.Choice(["poor", "good"])},
        noisy=True,
        max_evals=500,
        keep_evaluations=True,
        checkpoint=path,
        rng=1,
    )
    stars = [
        ax.lines[-1].get_xydata()[0] for ax in plot.slices(result if kept == "result" else path)
    ]
    np.testing.assert_allclose(stars, [[result.x.a, result.fun], [1, result.fun]])
