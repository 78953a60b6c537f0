import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import moea
from moea.report.comparison import Comparison
from moea.report.figures import StudyFigures
from moea.report.panels import render
from moea.report.wording import Wording


def drawings(study):
    figures = StudyFigures(study, [comparison := Comparison(study, "igd_plus")], Wording(study))
    found = [*figures.ranks(comparison, "igd"), *(drawing for _, group in figures.by_problem() for drawing in group)]
    return {drawing.name: drawing for drawing in found}


def drawn(panel):
    panel.draw(axes := Figure().add_subplot(projection="3d" if panel.is_3d else None))
    return axes


def test_panels_are_a_column_wide_with_embedded_fonts_and_whole_labels(staged, monkeypatch):
    sizes, draw = set(), Text.draw
    monkeypatch.setattr(Text, "draw", lambda text, renderer: (sizes.add(text.get_fontsize()), draw(text, renderer)))
    algorithms = [{"name": "nsga2", "label": "A variant of NSGA-II with a very long name indeed"}, "spea2"]
    found = drawings(staged([[[1e-4, 3e4], [1, 2]]], problems=["dtlz2"], algorithms=algorithms))
    fronts = found["dtlz2-m3-fronts"]
    for drawing in (found["igd-ranks"], found["dtlz2-m3-1-igd-plus"], fronts._replace(panels=fronts.panels[:1])):
        images = render(drawing)
        for pdf, png in zip(images.pdfs, images.pngs, strict=True):
            assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72 * 25.4 == pytest.approx(84, abs=0.5)
            assert b"/FontFile2" in pdf and b"/Type3" not in pdf
            grey = np.array(Image.open(io.BytesIO(png)).convert("L"))
            assert grey.min() < 50 and min(grey[[0, -1]].min(), grey[:, [0, -1]].min()) > 240
    assert min(sizes) >= 8


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_fronts_that_are_compared_share_their_axes(n_obj, staged):
    study = staged(
        [[[0], [3], [None]]], problem={"name": "dtlz2", "n_obj": n_obj}, algorithms=["nsga2", "spea2", "ibea"]
    )
    panels = drawings(study)[f"dtlz2-m{n_obj}-fronts"].panels
    near, far, empty = (drawn(panel).axis() for panel in panels)
    assert near == far == empty and far[3] > 3 and [panel.is_highlighted for panel in panels] == [False, False, True]


def test_a_swept_parameter_of_an_algorithm_or_a_problem_gets_a_sensitivity_plot(staged):
    gaps = [[[0.3], [0.1], [0.2]], [[0.6], [0.4], [0.5]]]
    algorithms = [{"name": "nsga2", "crossover": {"eta": [30, 5]}}, "spea2"]
    study = staged(gaps, problem={"name": "zdt1", "n_var": [10, 50]}, algorithms=algorithms)
    found, scores = drawings(study), np.reshape([row["igd_plus"] for row in study.rows], (2, 3))
    (by_eta,) = drawn(found["zdt1-n-var-50-m2-sensitivity-crossover-eta"].panels[0]).lines
    assert by_eta.get_xydata().tolist() == [[5, scores[1, 1]], [30, scores[1, 0]]]
    by_size = drawn(found["zdt1-n-var-10-m2-sensitivity-n-var"].panels[0])
    assert [line.get_ydata().tolist() for line in by_size.lines] == scores.T.tolist()
    names = ["NSGA-II (crossover.eta=30.0)", "NSGA-II (crossover.eta=5.0)", "SPEA2"]
    assert [text.get_text() for text in by_size.get_legend().get_texts()] == names


def test_only_a_built_in_problem_is_sampled_for_its_feasible_region(staged):
    class Costly(moea.problems.TNK):
        pass

    found = drawings(staged([[[0]]] * 2, problems=[moea.problems.TNK(), Costly], algorithm="nsga2"))
    assert [len(drawn(found[f"{name}-m2-fronts"].panels[0]).collections) for name in ("tnk", "costly")] == [1, 0]
