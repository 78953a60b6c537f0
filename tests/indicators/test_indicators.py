import doctest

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
