import re
import shutil
import subprocess

import pytest
from helpers import ROOT

import moea
from moea.base.mathematics import marked
from moea.base.registry import lookup_key
from moea.core.algorithm import ALGORITHMS
from moea.plots.style import literal
from moea.report.comparison import Comparison
from moea.report.grid import Entry, Grid, as_html, as_text, wrapped
from moea.report.latex import as_latex_body
from moea.report.tables import Tables
from moea.report.wording import Wording
from moea.studies.names import PUBLISHED_NAMES

FIVE = ["nsga2-sdr-ols", "nsga2-conflict", "moead-m2m", "age-moea2", "moead-batch"]


def tables(study):
    label = next(iter(study._signs))
    return Tables(Comparison(study, label), study._manifest.cases, Wording(study), "t", 0).all()


def test_every_algorithm_has_a_published_name_that_finds_it():
    assert [name for name in ALGORITHMS.built_in if name not in PUBLISHED_NAMES] == []
    assert [name for name, title in PUBLISHED_NAMES.items() if lookup_key(title) != lookup_key(name)] == []


def test_built_in_names_are_published_ones_and_labels_stay(staged):
    class NSGA2(moea.NSGA2):
        pass

    algorithms = [
        "nsga3",
        moea.RVEA(),
        NSGA2,
        {"name": "spea2", "label": "ibea"},
        {"name": "grea", "divisions": [5, 9]},
    ]
    algorithms += ["moead", {"name": "moead-batch", "label": "MOEA/D"}]
    problems = [{"name": "c1-dtlz1", "n_var": 9}, {"name": "dtlz2", "label": "zdt1"}]
    study = staged([[[0.1]] * 8] * 2, problems=problems, algorithms=algorithms)
    scores = tables(study)[0]
    names = ["NSGA-III", "RVEA", "NSGA2", "ibea", "GrEA (divisions=5)", "GrEA (divisions=9)", "moead", "MOEA/D"]
    assert scores.header == ["Problem", "M", "D", *names] and scores.title.startswith("IGD+")
    assert [[entry.text for entry in row[:3]] for row in scores.rows] == [["C1-DTLZ1", "3", "9"], ["zdt1", "3", "12"]]
    assert list(study.scores("igd_plus", "C1-DTLZ1")) == list(study.scores("igd_plus", "c1-dtlz1"))


def test_a_study_of_version_1_gets_published_names(tmp_path):
    stored = shutil.copytree(ROOT / "tests/formats/1", tmp_path / "stored")
    beam, own = (tables(moea.load_study(stored / name))[0] for name in ("study", "own-code/study"))
    assert beam.header[3:] == ["NSGA-II", "NSGA-III"] and list(map(str, beam.rows[0][:3])) == ["Welded beam", "2", "4"]
    assert own.header[3:] == ["MOEA/D", "RVEA", "SPEA2", "Wide", "LeastSum"]
    assert [row[0].text for row in own.rows] == ["ZDT1", "Bowls", "beam"] and own.rows[2][2].text == "3"


def test_text_tables_line_up_with_wide_characters():
    grid = Grid("", "t", ["算法", "x"], [[Entry("abcde"), Entry("1", "−")]])
    assert as_text(grid).splitlines()[1:] == ["算法   x", "-----  ---", "abcde  1 -"]
    assert wrapped("NSGA-II/SDR-OLS (eta=30)", 12) == ["NSGA-II/SDR-", "OLS (eta=30)"]
    assert wrapped("算法算法算", 4) == ["算法", "算法", "算"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_fit_a_two_column_article_without_shrinking(staged, tmp_path):
    problems = [{"name": "inverted-dtlz1", "n_var": 1000}]
    five = tables(staged([[[0.1, 0.2, None]] * 5], problems=problems, algorithms=FIVE))
    labels = [r"$\input{x}%#~^|", '_θ-Größe [中] "a"', "W" * 60, *(f"algorithm number {k}" for k in range(9))]
    row = [Entry("[a] problem " * 9), Entry("15"), *[Entry("-1.2345e+01 (1.23e-02)", "+", True)] * 12]
    twelve = as_latex_body(Grid("twelve", "a & b", ["Problem", "M", *labels], [row] * 9), 452)
    bodies = [as_latex_body(grid, 452) for grid in five]
    assert bodies[0].count(r"\begin{tabular}") == 1 and r"\label{tab:t}" in bodies[0] and r"\caption{IGD+" in bodies[0]
    assert not re.search("resizebox|scalebox|documentclass", "".join(bodies)) and twelve.count("-$1.2345e+01") == 108
    paper = r"\documentclass[twocolumn,a4paper]{article}\begin{document}" + "".join(bodies) + twelve + r"\end{document}"
    (tmp_path / "paper.tex").write_text(paper, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and re.findall(rb"Overfull.*|.*too large.*", done.stdout) == []


def test_seven_algorithms_fit_one_table_and_each_part_of_nine_has_the_baseline(staged):
    names = ["nsga2", "nsga3", "moead-batch", "rvea", "spea2", "ibea", "age-moea2", "grea", "knea"]
    for n, n_parts in ((7, 1), (9, 2)):
        study = staged([[[0.1, 0.2]] * n], problem="dtlz2", algorithms=names[:n], baseline="nsga3")
        body = as_latex_body(tables(study)[0], study._manifest.options["page_width"])
        assert body.count(r"\begin{tabular}") == body.count("& NSGA-III") == n_parts


@pytest.mark.parametrize(
    ("indicator", "expected"),
    [
        (
            "hv",
            "The reference point is nadir + 0.1 (nadir − ideal) of the true front; on ZDT3 with M = 2, it is (2, 3).",
        ),
        ({"name": "hv", "point": 1.5}, "The reference point is 1.5 in every objective; on"),
        ({"name": "hv", "normalize": True}, "is 1.1 in every objective, after scaling by the true front; on"),
    ],
)
def test_a_caption_states_the_reference_point(indicator, expected, staged):
    problems = ["zdt1", "zdt2", {"name": "zdt3", "indicators": {"name": "hv", "point": [2, 3]}}]
    assert expected in tables(staged([[[0.1]]] * 3, problems=problems, indicators=[indicator]))[0].note


@pytest.mark.parametrize("math", [False, True])
def test_mathematics_is_typeset_only_on_request(math, staged):
    label = r"A_1 $\theta_{max} = 5$ \$"
    scores = tables(staged([[[0.1]]], problem="zdt1", algorithm={"name": "nsga2", "label": label}, math=math))[0]
    assert (r"A\_1 $\theta_{max} = 5$ \$ \\" in as_latex_body(scores, 516)) == math
    assert ("A_1 <i>θ<sub>max</sub> = 5</i> $" in as_html(scores)) == math
    assert (literal(scores.header[-1]) == label) == math and r"$\theta_{max} = 5$" in as_text(scores)
    assert literal(marked(r"$\nocommand$")) == r"\$\nocommand\$"
