import doctest
from functools import partial
from itertools import combinations

import moocore
import numpy as np
import pytest
from helpers import oracle, oracle_input
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

import moea
from moea import indicators
from moea.indicators import distance, hypervolume
from moea.indicators.scoring import default_point
from moea.operators import unit_rows
from moea.operators.sorting import ranking


@pytest.mark.parametrize("m", [2, 3, 5, 7])
def test_values_match_pymoo(m, rng):
    F, front = rng.random((60, m)), rng.random((700, m))
    for ours, theirs in ((indicators.igd, IGD), (indicators.igd_plus, IGDPlus), (indicators.gd, GD)):
        assert ours(F, front) == pytest.approx(theirs(front)(F), rel=1e-9)
    assert indicators.hv(F, [0.9] * m) == pytest.approx(HV(np.full(m, 0.9))(F), rel=1e-9)


@pytest.mark.parametrize("row", oracle("dm.csv"), ids=lambda row: row["n_obj"])
def test_dm_matches_platemo(row):
    n, m = int(row["n_points"]), int(row["n_obj"])
    assert indicators.dm(1.2 * oracle_input(n, m) ** 2, oracle_input(500, m)) == pytest.approx(
        float(row["dm"]), rel=1e-12
    )


def test_values_on_paper():
    assert indicators.gd_root([[3, 0], [0, 4]], [[0, 0]]) == 2.5
    assert indicators.spacing([[0, 0], [1, 1], [4, 3]]) == pytest.approx(np.std([2, 2, 5], ddof=1))
    assert indicators.hv([[1, 5]], [3, 2], maximize=[False, True]) == 6
    assert indicators.igd_plus([[1, 5]], [[1, 9]], maximize=[False, True]) == 4
    assert default_point(np.array([[0.0, 10], [2, 30]]), [False, True]).tolist() == [2.2, 8]


@pytest.mark.parametrize("module", [distance, hypervolume, ranking])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


@pytest.mark.parametrize("convex", [False, True])
def test_the_approximate_hypervolume_is_within_one_percent(convex, rng):
    sphere = unit_rows(rng.dirichlet(np.ones(7), 70))
    F, point = (1 - sphere if convex else sphere) * np.arange(1, 8), 1.1 * np.arange(1, 8)
    estimate = indicators.hv(F, point, method="approximate")
    assert estimate == pytest.approx(moocore.hypervolume(F, ref=point), rel=0.01)
    assert estimate == indicators.hv(F, point, method="approximate")


@pytest.mark.parametrize("m", [25, 35, 80])
def test_many_objectives_are_within_one_percent_and_the_error_is_true(m, rng):
    """Inclusion and exclusion gives the exact volume of a few boxes. These overlap much, and fill little of the box."""
    sides = rng.uniform(0.1, 1, (4, m)).repeat(3, axis=0) * rng.uniform(1 - 3 / m, 1, (12, m))
    groups = (list(group) for size in range(1, 13) for group in combinations(range(12), size))
    exact = -sum((-1) ** len(group) * sides[group].min(axis=0).prod() for group in groups)
    estimates = [indicators.hv_estimate(-sides, np.zeros(m), method="approximate", seed=seed) for seed in range(12)]
    values, errors = np.array([estimate[:2] for estimate in estimates]).T / exact
    assert np.abs(values - 1).max() < 0.01 and errors.max() <= 0.00251
    assert 0.5 < np.sqrt(np.mean(((values - 1) / errors) ** 2)) < 1.6


@pytest.mark.parametrize("p", [255, 256, 10**6])
@pytest.mark.parametrize("size", [1e-9, 0.5, 1e9])
def test_hausdorff_takes_any_exponent_in_any_units(p, size):
    assert indicators.hausdorff([[0, 0]], [[0, size]], p=p) / size == pytest.approx(1)
    assert indicators.hausdorff([[0, 0]], [[0, 0], [0, size]], p=p) / size == pytest.approx(0.5 ** (1 / p))


def test_few_points_in_many_objectives_have_an_exact_hypervolume(rng):
    F = rng.random((14, 13))
    assert indicators.hv(F, [1.1] * 13) == pytest.approx(moocore.hypervolume(F, ref=1.1), rel=1e-10)
    # The unit cube, and a slab of 0.5 on 18 of its faces.
    assert indicators.hv_estimate(-0.5 * np.eye(18, 31), [1] * 31) == (pytest.approx(10), 0, "exact")


@pytest.mark.parametrize("m", [1, 2, 3, 6, 64, 300])
def test_epsilon_hausdorff_and_r2_match_their_definitions(m, rng):
    F, front, weights = rng.random((20, m)) + 0.1, rng.random((50, m)), rng.dirichlet(np.ones(m), 40_000 // m)
    flags = np.arange(m) % 2 == 1
    sign, distances = np.where(flags, -1, 1), np.linalg.norm(F[:, None] - front, axis=2)
    shift = (F[:, None] - front).max(axis=2).min(axis=0).max()
    assert indicators.epsilon(F * sign, front * sign, flags) == pytest.approx(shift)
    farther = max(np.sqrt(np.mean(distances.min(axis=axis) ** 2)) for axis in (0, 1))
    assert indicators.hausdorff(F, front, p=2) == pytest.approx(farther)
    utility = (weights[:, None] * (F - front.min(axis=0))).max(axis=2).min(axis=1).mean()
    assert indicators.r2(F * sign, front * sign, flags, weights) == pytest.approx(utility)
    assert m > 3 or indicators.r2(F, front) == pytest.approx(utility, rel=0.04)


def test_spread_and_r2_on_paper():
    # The extremes are 1 and 2 away, and the nearest neighbours 5, 5 and 10.
    F, front = np.array([[0, 12], [3, 8], [9, 0]]), np.array([[0, 13], [11, 0]])
    assert indicators.spread(F, front) == indicators.spread(-F, -front, True) == pytest.approx((3 + 20 / 3) / 23)
    assert indicators.r2([[-1, 1]], [0, 0]) == 0.5 and indicators.r2([[1, 1]], [0, 0]) == 0.75
    assert all(np.isnan(getattr(indicators, name)([], front)) for name in ("epsilon", "r2", "hausdorff", "spread"))


@pytest.mark.parametrize(
    "flags", ["f2", "false", ["f1", "f2"], [1, -1], [0, 2], 0.5, np.nan, {"f2": True}, [[1], [0, 1]]]
)
@pytest.mark.parametrize("name", ["hv", "igd_plus", "epsilon", "r2", "spread"])
def test_flags_that_are_not_booleans_are_refused(name, flags):
    reference = [3, 2] if name == "hv" else [[3, 2]]
    score = partial(getattr(indicators, name), [[1, 5]], reference)
    assert score([0, 1]) == score(np.array([0.0, 1.0])) == score([False, np.True_])
    with pytest.raises(moea.InputError, match="maximize must be"):
        score(flags)


def test_the_method_goes_by_size():
    front = unit_rows(moea.reference_directions(15))
    assert [indicators.hv_method(F, [1.1] * 15) for F in (front[:5], front)] == ["exact", "approximate"]


def test_empty_sets_and_mistakes():
    assert (
        np.isnan(indicators.igd([], [[0, 1]]))
        and np.isnan(indicators.spacing([[0, 1]]))
        and indicators.hv([], [1, 1]) == 0
    )
    with pytest.warns(UserWarning, match="no point is inside the reference point"):
        assert indicators.hv([[2, 0]], [1, 1]) == 0
    with pytest.raises(ValueError, match=r"\(rows, 2\)"):
        indicators.igd([[0, 1, 2]], [[0, 1]])
    with pytest.raises(ValueError, match="not finite in row 1"):
        indicators.gd([[0, 1], [np.nan, 1]], [[0, 1]])
