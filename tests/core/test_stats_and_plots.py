import numpy as np
import pytest
import scipy.stats
from matplotlib.figure import Figure

from moea import plots, stats


def test_statistics_on_paper():
    assert stats.holm([0.01, 0.04, np.nan, 0.03]) == pytest.approx([0.03, 0.06, np.nan, 0.06], nan_ok=True)
    assert stats.a12([1, 2], [2, 3]) == 3.5 / 4
    assert stats.rank_sum([1, 2, 3], [4, 5, 6]) == pytest.approx(2 / 20)
    assert stats.signed_rank([0, 0, 0, 0], [1, 2, -3, 4])[:2] == (7, 3)


def test_constant_and_empty_samples():
    assert (
        stats.rank_sum([1, 1], [1, 1]) == stats.signed_rank([1, 2], [1, 2])[2] == stats.friedman(np.ones((4, 3))).p == 1
    )
    assert np.isnan(stats.rank_sum([], [1])) and np.isnan(stats.friedman([[1, 2]]).p)


def test_friedman_and_the_critical_difference_of_demsar_2006(rng):
    table = rng.random((14, 4))
    found = stats.friedman(table)
    assert found.p == scipy.stats.friedmanchisquare(*table.T).pvalue
    assert found.critical_difference == pytest.approx(1.25, abs=0.005)


def axes(projection=None):
    return Figure().add_subplot(projection=projection)


def test_a_front_is_drawn_to_suit_its_objectives(rng):
    flat, solid, wide = axes(), axes("3d"), axes()
    F = rng.random((9, 5))
    assert plots.front(F[:, :2], flat, reference=F[:3, :2], names=["a", "b"]) is flat
    assert np.array_equal(flat.lines[1].get_xydata(), F[:, :2]) and flat.get_ylabel() == "b"
    assert np.array_equal(plots.front(F[:, :3], solid).lines[0].get_data_3d()[2], F[:, 2])
    assert np.array_equal(plots.front(F, wide).collections[0].get_segments()[4][:, 1], F[4])


def test_comparison_plots_show_the_right_values():
    runs = [([10, 20], [score, 1]) for score in (2, 3, 9)]
    assert plots.convergence({"a": runs}, axes()).lines[0].get_xydata().tolist() == [[10, 3], [20, 1]]
    assert [label.get_text() for label in plots.boxes({"a": [1, np.nan], "b": []}, axes()).get_yticklabels()] == [
        "a",
        "b",
    ]
    diagram = plots.critical_difference({"a": 1, "b": 1.5, "c": 2.2, "d": 4}, 1, axes())
    bars = [line.get_xdata().round(1).tolist() for line in diagram.lines if line.get_linewidth() == 3]
    assert bars == [[1, 1.5], [1.5, 2.2]]
