"""A run with no feasible solution is the worst everywhere."""

import numpy as np
import pytest
from helpers import read_rows
from matplotlib.figure import Figure

from moea.report.comparison import Comparison
from moea.report.figures import StudyFigures
from moea.report.published import published_tables
from moea.report.tables import Tables
from moea.report.verdict import verdict
from moea.report.wording import Wording

STEADY = [0.2, 0.21, 0.22, 0.23, 0.24, 0.25]
LUCKY = [[[0.0, *[None] * 5], STEADY], [[None] * 6, STEADY]]
KEYS = {"problems": ["zdt1", "zdt2"], "algorithms": [{"name": "nsga2", "label": "lucky"}, "spea2"]}


def tables(study, label="igd_plus"):
    return Tables(Comparison(study, label), study._manifest.cases, Wording(study), label, 0).all()


@pytest.mark.parametrize("summary", ["mean", "median"])
@pytest.mark.parametrize("indicator", ["igd_plus", "hv", "dm", "spacing", "feasible"])
def test_one_lucky_run_wins_nothing_and_no_problem_is_dropped(indicator, summary, staged):
    # The steady fronts are outside this reference point, so they score 0, as an empty front does.
    written = {"name": indicator} | ({"point": 0.5} if indicator == "hv" else {})
    scores, _, ranks = tables(staged(LUCKY, **KEYS, indicators=[written], summary=summary), indicator)
    assert [[entry.is_best for entry in row[3:]] for row in scores.rows] == [[False, True]] * 2
    assert scores.rows[1][3].mark == "−" and "on 2 problems" in ranks.note
    assert [[str(entry) for entry in row[:2]] for row in ranks.rows] == [["SPEA2", "1.00"], ["lucky", "2.00"]]
    assert [str(entry) for entry in ranks.rows[1][3:5]] == ["0", "3"]


@pytest.mark.parametrize(("summary", "expected"), [("mean", [2.5, 2, 1.5]), ("median", [2.5, 1.5, 2])])
def test_fewer_infeasible_runs_come_first_and_all_infeasible_is_a_tie(summary, expected, staged):
    gaps = [[[0, None, None], [0.1, 0.1, None], [0.5] * 3], [[None] * 3] * 3]
    study = staged(gaps, problems=["zdt1", "zdt2"], algorithms=["nsga2", "spea2", "ibea"], summary=summary)
    assert Comparison(study, "igd_plus").friedman.ranks.tolist() == expected
    assert not any(entry.is_best for entry in tables(study)[0].rows[1])


def test_equal_shares_of_infeasible_runs_leave_the_gap_to_the_other_runs(staged):
    study = staged([[[0.1, None], [0.11, None]], [[0.5, 0.5], [0.1, 0.1]]], **KEYS)
    assert Comparison(study, "igd_plus").signed_rank("lucky")[:2] == (1, 2)


def test_curves_fronts_and_surfaces_count_infeasible_runs(staged):
    study = staged(LUCKY, **KEYS, indicators=["hv", "igd+"])
    figures = StudyFigures(study, [Comparison(study, label) for label in ("hv", "igd_plus")], Wording(study))
    _, scores, fronts, surfaces = next(figures.by_problem())[1]
    boxes, curves, lucky, attained = (Figure().add_subplot() for _ in range(4))
    for panel, axes in zip([*scores.panels, fronts.panels[0], *surfaces.panels], (boxes, curves, lucky, attained)):
        panel.draw(axes)
    assert np.isnan(curves.lines[0].get_ydata()).all() and np.isfinite(curves.lines[1].get_ydata()).all()
    assert [text.get_text() for text in (*boxes.texts, *lucky.texts)] == ["1/6", "no feasible solution"]
    assert [len(line.get_xdata()) > 0 for line in attained.lines] == [False, True]


def test_an_infeasible_cell_is_worse_than_the_published_one(staged, write):
    rows = [f"{problem},2,{name},igd+,0.3,0.2" for problem in KEYS["problems"] for name in ("lucky", "spea2")]
    path = write("published.csv", "\n".join(["problem,n_obj,algorithm,indicator,mean,std", *rows]))
    study = staged(LUCKY, **KEYS, published=str(path))
    _, ranks, cells = published_tables(study, [Comparison(study, "igd_plus")], Wording(study))
    assert [str(row[-2]) for row in cells.rows] == ["worse", "agrees"] * 2
    assert [[str(entry) for entry in row[2:4]] for row in ranks.rows] == [["lucky", "2.00"], ["SPEA2", "1.00"]]


def test_the_page_opens_with_the_verdict_and_the_files_for_programs_keep_their_names(staged, cli):
    folder = staged(LUCKY, **KEYS, figures=False).folder
    assert cli("report", folder, "--workers", 1).out.isascii()
    opening, _, rest = (folder / "report.html").read_text(encoding="utf-8").partition("<details>")
    assert "IGD+: SPEA2 ranks first" in opening and "11 of 24 runs found no feasible solution" in opening
    assert '"label">lucky</td><td>2.00</td><td>0</td><td>1</td><td>1</td>' in opening and "<details open" not in rest
    assert "1.00</td><td>1</td><td>1</td><td>0</td>" in opening
    assert read_rows(folder / "tables/igd-plus.csv")[1]["lucky"] == "n/a [0/6] −"
    times = {"Problem": "zdt1", "M": "2", "lucky": "0.35 (0.25)", "spea2": "0.35 (0.25)"}
    assert read_rows(folder / "tables/seconds.csv")[0] == times


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([[0.1, 0.3, 0.5]], "NSGA-II ranks first, significantly ahead of all the others"),
        ([[0.3, 0.1, 0.101]], "SPEA2 ranks first, significantly ahead only of NSGA-II"),
        ([[0.1, 0.1, 0.5]], "NSGA-II and SPEA2 share the first place"),
        ([[0.1, 0.3, 0.5]] * 2, "NSGA-II ranks first, but not significantly"),
        ([[0.1, 0.3, 0.5]] * 3, "NSGA-II ranks first, significantly ahead only of IBEA"),
    ],
)
def test_the_verdict_names_the_winner_and_whom_it_beats(gaps, expected, staged):
    runs = [[gap + np.arange(5) / 100 for gap in row] for row in gaps]
    study = staged(runs, problems=["zdt1", "zdt2", "zdt3"][: len(gaps)], algorithms=["nsga2", "spea2", "ibea"])
    assert f"IGD+: {expected}</h3>" in verdict([Comparison(study, "igd_plus")], Wording(study))[-1]


def test_a_cell_that_two_published_tables_print_counts_once(staged, write):
    rows = ["table,problem,n_obj,algorithm,indicator,mean,std", "1,zdt1,2,spea2,igd+,9,0", "2,ZDT1,2,SPEA2,igd+,1e-9,0"]
    study = staged(LUCKY, **KEYS, published=str(write("published.csv", "\n".join(rows))))
    summary, *_, cells = published_tables(study, [Comparison(study, "igd_plus")], Wording(study))
    assert [str(entry) for entry in summary.totals[0][2:6]] == ["1", "0", "1", "0"] and len(cells.rows) == 2
