import numpy as np
from matplotlib.figure import Figure

from moea import plots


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
