"""Tuning options."""

import pytest

import reanneal
from support import sphere


def test_tuning_cuts_the_evaluations_on_corana_by_a_third():
    corana = reanneal.problems.get("corana")
    tuning = reanneal.tune(corana, target=0, rng=0)
    assert tuning.gain >= 1 / 3
    assert tuning.after.success_rate >= 0.9
    assert f"{tuning.gain:.0%}" in str(tuning)
    assert reanneal.minimize(corana, method="asa", options=tuning.options, rng=0).fun == 0


def test_any_method_and_any_numeric_option_can_be_tuned():
    settings = {"target": 0.5, "trials": 12, "seeds": 4, "max_evals": 3000, "rng": 1}
    tuning = reanneal.tune(
        sphere,
        [(-2, 3)] * 2,
        method="random",
        space={"batch": (1, 100)},
        options={"batch": 256, "local_tol": 1e-3},
        **settings,
    )
    assert tuning.options["local_tol"] == 1e-3
    assert tuning.options["batch"] in range(1, 101)
    assert tuning.after.median_evals < tuning.before.median_evals


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "target is None"),
        ({"target": 0, "space": {"delta": (0, 1)}}, "Did you mean 'delta_x'"),
        ({"target": 0, "space": {"delta_x": (1, 0)}}, r"space\['delta_x'\]"),
        ({"target": 0, "method": "random"}, "give space"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        reanneal.tune(sphere, [(0, 1)], **keywords)
