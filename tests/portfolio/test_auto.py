"""The default method: what it solves, how it shares its effort, and when it stops."""

import math
import zlib

import numpy as np
import pytest

import reanneal
from reanneal import Constraint, minimize, problems
from support import Logged, rastrigin, rosenbrock, sphere

MEMBERS = ["starts", "coordinates", "cmaes", "de", "hops", "annealing", "parts"]

RASTRIGIN_SOURCE = """
double cost(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += x[i] * x[i] + 10 - 10 * cos(2 * M_PI * x[i]);
    return sum;
}
"""

ROSENBROCK_SOURCE = """
double cost(size_t n, const double *x, void *data) {
    double sum = 0;
    for (size_t i = 1; i < n; i++) {
        sum += 100 * pow(x[i] - x[i - 1] * x[i - 1], 2) + pow(1 - x[i - 1], 2);
    }
    return sum;
}
"""


def noise(x):
    """In [0, 1), and the same whenever x is."""
    return zlib.crc32(x.tobytes()) / 2**32


def only(member):
    return {f"{name}_weight": float(name == member) for name in MEMBERS}


def test_it_is_the_default():
    assert minimize(sphere, [(-1, 2)], max_evals=5).method == "auto"


@pytest.mark.parametrize(
    "cost", [rastrigin, lambda x: sphere(x) + noise(x)], ids=["smooth", "noisy"]
)
def test_a_longer_run_begins_with_the_points_of_a_shorter_one(cost):
    def points(**limit):
        logged = Logged(cost)
        minimize(logged, [(-4, 6)] * 3, rng=1, **limit)
        return np.array(logged.points)

    longest = points(max_evals=10_000)
    for limit in ({"max_evals": 37}, {"max_evals": 1001}, {"max_evals": 7003}, {}):
        shorter = points(**limit)[: len(longest)]
        assert np.array_equal(shorter, longest[: len(shorter)])


@pytest.mark.parametrize(
    "name", ["goldstein_price", "shekel10", "hartmann6", "corana", "g08", "g13", "welded_beam"]
)
def test_with_no_settings_it_solves_classic_problems(name):
    problem = problems.get(name)
    for seed in range(3):
        result = minimize(problem, rng=seed)
        assert (result.status, result.success) == ("converged", True)
        assert result.fun == pytest.approx(problem.f_min, rel=1e-4)


def test_it_stops_soon_on_an_easy_problem_unless_given_a_budget():
    assert minimize(sphere, [(-4, 6)] * 5, rng=1).nfev < 1000
    assert minimize(sphere, [(-4, 6)] * 5, max_evals=5000, rng=1).nfev == 5000


@pytest.mark.parametrize(("offset", "tolerance"), [(0, None), (-1 / 49, None), (0, 1e-3)])
def test_gains_within_the_tolerance_of_an_equality_do_not_keep_it_going(offset, tolerance):
    weights, plane = np.arange(1, 7), Constraint(np.sum, 2, 2)
    for seed in range(5):
        result = minimize(
            lambda x: weights @ x**2 / 80 + offset,
            [(0, 1)] * 6,
            constraints=plane,
            rng=seed,
            **({"constraint_tol": tolerance} if tolerance else {}),
        )
        assert result.fun - offset == pytest.approx(1 / 49, rel=2e-3)
        assert result.nfev < 2000


def test_a_plateau_is_not_taken_for_an_easy_problem():
    def needle(x):
        return min(sphere(x - 0.7), 0.02**2)

    assert minimize(needle, [(0, 1)] * 2, rng=1).x == pytest.approx([0.7, 0.7], abs=1e-5)


def test_max_idle_evals_ends_a_run_within_its_budget():
    result = minimize(sphere, [(-4, 6)] * 2, options={"max_idle_evals": 50}, max_evals=5000, rng=1)
    assert result.status == "converged"
    assert 50 <= result.nfev < 200


def test_the_first_search_is_from_x0():
    def two_wells(x):
        return min(sphere(x - 3) + 1, 1e4 * sphere(x + 2))

    assert minimize(two_wells, [(-5, 5)] * 4, x0=[-2.02] * 4, max_evals=60, rng=1).fun < 1e-6


def test_it_lists_equal_minima():
    result = minimize(problems.get("branin"), max_evals=800, rng=1)
    assert sorted(round(minimum.x[0] / math.pi) for minimum in result.minima[:3]) == [-1, 1, 3]


def test_details_account_for_every_evaluation_and_for_the_best_point():
    result = minimize(rastrigin, [(-4, 6)] * 5, max_evals=12_000, rng=1)
    members = result.details.members
    assert list(members) == MEMBERS
    assert [name for name in members if members[name].nfev == 0] == ["annealing"]
    assert 1 + sum(member.nfev for member in members.values()) == result.nfev  # 1 for the start
    assert min(member.fun for member in members.values()) == result.fun


@pytest.mark.parametrize("member", MEMBERS[:-2])
def test_each_member_can_work_alone(member):
    result = minimize(sphere, [(-4, 6)] * 3, options=only(member), max_evals=3000, rng=1)
    assert result.details.members[member].nfev == 2999
    assert result.fun < 1e-10


@pytest.mark.parametrize("member", [None, "annealing", "parts"])
def test_some_member_must_suit_the_problem(member):
    with pytest.raises(ValueError, match="are all 0"):
        minimize(sphere, [(0, 1)], options=only(member))


def test_effort_goes_to_the_member_that_makes_progress():
    cost, options = reanneal.compile(RASTRIGIN_SOURCE), {"parts_weight": 0}
    members = minimize(
        cost, [(-4, 6)] * 40, options=options, max_evals=12_000, rng=1
    ).details.members
    assert members.coordinates.nfev > members.cmaes.nfev / 3  # it would be a sixth


def test_a_member_that_finds_nothing_yields_its_share():
    def spent(name):
        return result.details.members[name].nfev

    cost, options = reanneal.compile(RASTRIGIN_SOURCE), only("coordinates") | {"de_weight": 1}
    result = minimize(cost, [(-4, 6)] * 40, options=options, max_evals=8000, rng=1)
    assert result.details.members.de.finds == 0
    assert spent("de") < 2.5 * spent("coordinates")  # it would be ten times as much


def test_shares_follow_the_order_of_costs_alone():
    options = only("coordinates") | {"de_weight": 1, "cmaes_weight": 1}
    plain, warped = Logged(rastrigin), Logged(lambda x: math.log(rastrigin(x)))
    for cost in (plain, warped):
        minimize(cost, [(-4, 6)] * 12, options=options, max_evals=600, rng=1)
    assert np.array_equal(plain.points, warped.points)


def test_a_long_local_search_is_resumed():
    cost = reanneal.compile(ROSENBROCK_SOURCE)
    result = minimize(cost, [(-4, 6)] * 100, x0=[0] * 100, target=1e-8, max_evals=100_000, rng=1)
    assert result.status == "target"


def test_hops_find_a_cluster_that_few_starts_lead_to():
    problem = problems.get("tersoff_sib_6")
    result = minimize(problem, options=only("hops"), target=-26.51, max_evals=200_000, rng=1)
    assert result.status == "target"


@pytest.mark.parametrize(
    "roughen",
    [lambda f, x: f * (1 + noise(x)), lambda f, x: float(f"{f:.1e}")],
    ids=["noise", "steps"],
)
def test_a_rough_cost_is_noticed_and_solved(roughen):
    result = minimize(lambda x: roughen(sphere(x - 1), x), [(-4, 6)] * 6, max_evals=2500, rng=1)
    assert result.details.rough
    assert result.fun < 1e-8


def test_a_rough_cost_of_many_variables_gets_a_small_population_first():
    result = minimize(lambda x: np.floor(sphere(x - 1)), [(-4, 6)] * 40, max_evals=2500, rng=1)
    assert result.fun <= 2


def test_a_smooth_cost_is_not_called_rough():
    assert not minimize(rosenbrock, [(-4, 6)] * 6, max_evals=2500, rng=1).details.rough


def test_scattered_invalid_points_do_not_stop_it():
    def cost(x):
        return math.nan if noise(x) < 0.3 or x[0] < 0 else rosenbrock(x)

    assert minimize(cost, [(-4, 6)] * 4, target=1e-6, max_evals=20_000, rng=1).status == "target"


@pytest.mark.parametrize("outside", [math.nan, 1e10])
def test_while_all_points_are_alike_it_samples_the_whole_box(outside):
    result = minimize(lambda x: outside, [(0, 1)] * 5, max_evals=3000, rng=1)
    assert result.details.members.starts.nfev > 2400
    assert result.details.members.hops.nfev == 0


def test_shakes_find_the_size_of_small_basins():
    def ripples(x):
        return sphere(x) / 4000 - math.cos(x[0]) * math.cos(x[1] / 1.5) + 1

    settings = {"options": only("hops"), "target": 1e-4, "max_evals": 40_000}
    for seed in range(4):
        assert minimize(ripples, [(-500, 700)] * 2, rng=seed, **settings).status == "target"


def test_it_looks_in_every_decade_of_a_positive_range():
    def two_wells(x):
        return min(sphere(np.log10(x) + 4), 1 + sphere(np.log10(x) - 1) / 100)

    result = minimize(two_wells, [(1e-6, 100)] * 2, max_evals=2000, rng=1)
    assert result.x == pytest.approx([1e-4, 1e-4], rel=1e-3)


def test_it_finds_the_minima_in_a_box_that_is_far_too_wide():
    result = minimize(reanneal.compile(RASTRIGIN_SOURCE), [(-3000, 5000)] * 5, rng=1)
    assert result.fun < 1e-6
    assert result.details.spread < 0.05


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bound", [1e12, 1e20, 1e300])
@pytest.mark.parametrize("seed", range(3))
def test_every_scale_around_the_start_is_searched_in_a_boundless_box(bound, seed):
    def ripples(x):
        return rastrigin(x - 7.3)

    def far_well(x):
        return -np.exp(-np.sum((x - 1) ** 2)) - 2 * np.exp(-np.sum((x - 300) ** 2) / 2e4)

    for cost, target in [(ripples, 1e-6), (far_well, -1.99)]:
        with np.errstate(all="ignore"):
            result = minimize(
                cost, [(-bound, bound)] * 2, x0=[2, 2], max_evals=20000, target=target, rng=seed
            )
        assert result.fun <= target


@pytest.mark.parametrize(("factor", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e6)])
def test_the_scale_and_offset_of_the_cost_do_not_matter(factor, offset):
    result = minimize(
        lambda x: factor * rastrigin(x) + offset, [(-4, 6)] * 3, max_evals=6000, rng=1
    )
    assert result.x == pytest.approx(np.zeros(3), abs=1e-3)


def test_a_gradient_saves_evaluations():
    problem = problems.get("hartmann6")
    settings = {"target": problem.f_min + 1e-6, "rng": 1}
    with_it = minimize(problem, jac=problem.gradient, **settings)
    assert with_it.njev > 0
    assert with_it.nfev < minimize(problem, **settings).nfev / 2


@pytest.mark.parametrize("cost", [rosenbrock, rastrigin])
def test_two_workers_could_share_nearly_all_of_a_cost_that_has_no_parts(cost):
    counts = [0]  # a callback comes after each batch
    minimize(
        lambda x: cost(x + x.mean()),
        [(-4, 6)] * 10,
        max_evals=3000,
        callback=lambda progress: counts.append(progress.nfev),
        callback_every=1,
        rng=1,
    )
    assert counts[-1] / np.ceil(np.diff(counts) / 2).sum() > 1.7
