import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont

import moea
from moea import plots
from moea.plots import fonts
from moea.plots.regions import Region
from moea.plots.surfaces import surface_through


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


def test_a_missing_score_is_the_worst_in_a_curve():
    runs = [([10, 20], [np.nan, score]) for score in (1, 2, np.nan)]
    medians = [plots.convergence({"a": runs}, axes(), maximize=flag).lines[0].get_ydata() for flag in (False, True)]
    assert np.array_equal(medians, [[np.nan, 2], [np.nan, 1]], equal_nan=True)


def test_curves_differ_without_colour_and_distances_over_decades_are_logarithmic():
    curves = {f"a{k}": [([1, 2], [10, 0.01 * (k + 1)])] for k in range(12)}
    drawn = plots.convergence(curves, axes(), highlight="a11")
    assert len({line.get_marker() for line in drawn.lines}) == 12 and drawn.get_yscale() == "log"
    assert [line.get_linestyle() == "-" for line in drawn.lines] == [False] * 11 + [True]
    assert plots.convergence({"a": [([1, 2], [3, 2])]}, axes()).get_yscale() == "linear"


@pytest.mark.parametrize(("share", "level"), [(0, 1), (0.5, 3), (0.8, 4)])
def test_an_attainment_surface_bounds_what_that_share_of_runs_dominates(share, level, rng):
    runs, sign, probes = [*rng.random((4, 6, 2)), np.empty((0, 2))], np.array([1, -1]), rng.random((500, 1, 2))
    line = plots.attainment({"a": runs}, axes(), maximize=[False, True], share=share).lines[0]
    counts = [(F * sign <= probes * sign).all(axis=2).any(axis=1) for F in (line.get_xydata(), *runs)]
    assert np.array_equal(counts[0], np.sum(counts[1:], axis=0) >= level)


@pytest.mark.parametrize(("name", "area"), [("dtlz1", np.sqrt(3) / 8), ("dtlz2", np.pi / 2), ("dtlz5", 0)])
def test_a_true_front_is_a_surface_of_the_right_area(name, area):
    triangles, _, others = surface_through(moea.get_problem(name).pareto_front())
    sides = triangles[:, 1:] - triangles[:, :1]
    assert np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2 == pytest.approx(area, rel=0.01)
    assert bool(len(others)) == (not area)


def test_the_surface_leaves_the_gaps_of_a_front_open():
    centres = surface_through(moea.problems.DTLZ7().pareto_front())[0].mean(axis=1)[:, :2]
    assert len(centres) and not ((centres > 0.26) & (centres < 0.62)).any()


def test_the_feasible_region_is_that_of_the_constraints():
    def ring(X):
        return X, np.abs(np.hypot(*X.T) - 0.6)[:, None] - 0.2

    problem, window = (
        moea.Problem.from_function(ring, 2, [0, 0], [1, 1], 1, vectorized=True),
        np.array([[0, 0], [1, 1]]),
    )
    cells = Region(problem, window, None, 50_000, margin=0).cells
    radii = np.hypot(*np.indices(cells.shape) / (len(cells) - 1))
    assert cells[np.abs(radii - 0.6) < 0.19].mean() > 0.99 and not cells[np.abs(radii - 0.6) > 0.21].any()
    shaded = plots.feasible_region(problem, plots.front([[0.5, 0.5]], axes()), evaluations=2000)
    assert len(shaded.collections) == 1


def test_a_label_gets_a_font_that_has_its_characters_or_a_notice(monkeypatch, caplog):
    """Matplotlib's own fonts stand for the installed ones. Of those, only STIX has the Japanese letter."""
    monkeypatch.setattr(fonts, "_installed", lambda: [findfont("DejaVu Serif"), findfont("STIXGeneral")])
    monkeypatch.setattr(fonts, "_families", fonts._families.__wrapped__)
    assert plots.boxes({"の": [1]}, axes()).get_yticklabels()[0].get_fontfamily()[-1] == "STIXGeneral"
    assert not caplog.text
    plots.boxes({"算法": [1, 2, 3]}, axes())
    assert "No installed font has the characters 法算" in caplog.text
