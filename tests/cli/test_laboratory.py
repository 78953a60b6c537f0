import csv
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import moea

LAB = """problem:
  variables:
    heat: {lower: 100, upper: 200, step: 5}
    share: {lower: 0, upper: 1}
    "=kind": {options: ["=1+1", "007", é]}
    passes: {type: integer, lower: 1, upper: 9, when: {"=kind": "007"}}
  objectives: [strength, cost]
  maximize: [strength]
  constraints: {shrink: "<= 2"}
seed: 1
"""
HEADER = ["id", "heat", "share", "=kind", "passes", "strength", "cost", "shrink"]


def rows_of(path):
    return [list(row) for row in openpyxl.load_workbook(path).active.iter_rows(values_only=True)]


def filled(row):
    return [*row[:5], row[1] * row[2], row[1] + row[2], 1]


def save(path, rows, delimiter=","):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def stored():
    return {path.name: path.read_bytes() for path in Path("results/lab").iterdir()}


def evaluated():
    return moea.Result.load("results/lab/result.npz").evaluated


@pytest.fixture
def sheet(cli, write, monkeypatch):
    """Six rows that have been asked for, and filled in."""
    monkeypatch.setattr("moea.workflows.laboratory.write_front_page", lambda *_: None)
    write("lab.yaml", LAB)
    assert cli("ask", "lab.yaml", "-n", 6, "--to", "1.xlsx").status == 0
    return list(map(filled, rows_of("1.xlsx")[1:]))


def test_rounds_from_the_starter_file(cli):
    assert cli("init", "lab").status == 0 and "moea ask" in cli("run", "lab.yaml").err
    seen = []
    for number, n in enumerate([5, 7, 3]):
        assert cli("ask", "lab.yaml", "-n", n, "--to", f"{number}.csv").status == 0
        header, *rows = csv.reader(Path(f"{number}.csv").read_text().splitlines())
        assert [int(row[0]) for row in rows] == list(range(len(seen) + 1, len(seen) + n + 1))
        seen += [[*row[:4], float(row[1]) * int(row[2]), float(row[1]) + int(row[2])] for row in rows]
        done = cli("tell", "lab.yaml", save("all.csv", [header, *seen[:-1]]))
        assert f"still out    1 (id {len(seen)})" in done.out
    assert evaluated().F.tolist() == [row[4:] for row in seen[:-1]] and len({tuple(row[1:4]) for row in seen}) == 15
    assert {"front.csv", "evaluated.csv", "front.html"} <= stored().keys()


def test_a_sheet_holds_text_as_text_and_is_never_written_over(sheet, cli):
    cells = [cell for row in openpyxl.load_workbook("1.xlsx").active for cell in row]
    assert rows_of("1.xlsx")[0] == HEADER and not [cell for cell in cells if cell.data_type == "f"]
    assert {row[3] for row in sheet} == {"=1+1", "007", "é"}
    assert all((row[4] is None) == (row[3] != "007") for row in sheet)
    before = stored(), Path("1.xlsx").read_bytes()
    for name in ("1.xlsx", "2.ods", "1.xlsx/2.csv", "results/lab/front.csv"):
        assert cli("ask", "lab.yaml", "--to", name).status == 2
    assert (stored(), Path("1.xlsx").read_bytes()) == before
    assert cli("ask", "lab.yaml", "--again", "--to", "again.xlsx").status == 0 and rows_of("again.xlsx") == rows_of(
        "1.xlsx"
    )


def test_a_sheet_in_another_form_is_the_same_sheet(sheet, cli):
    assert "answered     6 (id 1-6)" in cli("tell", "lab.yaml", save("a.csv", [HEADER, *sheet])).out
    first = evaluated()
    german = [[f"{own:.9g}".replace(".", ",") if isinstance(own, float) else own for own in row] for row in sheet]
    forms = {
        ";": [["Versuche vom Montag"], [], HEADER, *german[::-1], [], ["checked twice"]],
        "\t": [[f"{name.upper()} (unit)" for name in HEADER[::-1]], *(row[::-1] for row in sheet)],
        ",": [[*HEADER[1:], ""], *([*row[1:], "a note,\nin two lines"] for row in sheet)],
        "|": [[HEADER[0], *HEADER[5:]], *([row[0], *row[5:]] for row in sheet)],
    }
    for delimiter, rows in forms.items():
        done = cli("tell", "lab.yaml", save("b.csv", rows, delimiter))
        assert "told before  6 (id 1-6)" in done.out, done.err
    assert "no column for heat" in cli("tell", "lab.yaml", save("b.csv", [["id", "oven", *HEADER[2:]], *sheet])).err
    assert np.array_equal(evaluated().X, first.X) and first.F.tolist() == [row[5:7] for row in sheet]


def test_what_each_kind_of_row_means(sheet, cli):
    sheet[0][5:] = [None] * 3
    sheet[1][6] = None
    sheet[2][5:] = ["Failed: it cracked", None, None]
    sheet[3][1], sheet[3][5] = 203, 999
    sheet[4][1], sheet[4][5] = 100, 998
    sheet += [[None, 152, 0.5, "007", 2.5, 500, 0, 1, "mine"], [None, 150, 0.5, "é", None, 1, 1, 1]]
    path = save("a.csv", [[*HEADER, "notes"], *sheet])
    done = cli("tell", "lab.yaml", path)
    for line in (
        "answered     4 (id 3-6)",
        "further      2 (id 7-8)",
        "failed       1 (id 3)",
        "still out    2 (id 1-2)",
    ):
        assert line in done.out
    assert "not taken yet: line 3" in done.err and done.err.count("not offered as a design") == 2
    found = evaluated()
    assert found.X[[1, 2, 4], 0].tolist() == [203, 100, 152] and found.reasons[0] == "Failed: it cracked"
    assert "7,500.0,0.0,152.0,0.5,007,2.5,1.0,mine," in stored()["evaluated.csv"].decode()
    assert sorted(np.loadtxt("results/lab/front.csv", delimiter=",", skiprows=1, usecols=0, encoding="utf-8")) == [
        1,
        998,
    ]
    assert "told before  6 (id 3-8)" in cli("tell", "lab.yaml", path).out and len(evaluated()) == 6


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, 99, "line 7: the id 99 has not been asked for"),
        (0, 5, "line 7: the id 5 is on line 6 too"),
        (0, "six", "line 7, column 'id': expected an id"),
        (1, 1500, "line 7: heat is 1500, which is far outside"),
        (1, "hot", "line 7, column 'heat': expected a number"),
        (3, "other", "line 7, column '=kind': unknown option"),
        (5, "12 MPa", "line 7, column 'strength': expected a number"),
        (6, "#DIV/0!", "line 7, column 'cost': expected a number"),
    ],
)
def test_a_faulty_sheet_changes_nothing(column, cell, message, sheet, cli):
    sheet[-1][column], before = cell, stored()
    done = cli("tell", "lab.yaml", save("a.csv", [HEADER, *sheet]))
    assert done.status == 2 and message in done.err and stored() == before


def test_a_correction_needs_replace(sheet, cli):
    sheet += [[None, 150, 0.5, "é", None, 1, 1, 1]]
    sheet[0][5] = 9999
    cli("tell", "lab.yaml", save("a.csv", [HEADER, *sheet]))
    assert cli("ask", "lab.yaml", "-n", 2, "--to", "2.xlsx").status == 0
    sheet[0][5], sheet[-1][5], before = 0.5, 2, stored()
    path = save("a.csv", [HEADER, *sheet])
    assert "strength 9999.0, and now it is 0.5" in cli("tell", "lab.yaml", path).err and stored() == before
    done = cli("tell", "lab.yaml", path, "--replace")
    assert "replaced     2 (id 1, 7)" in done.out and "still out    2 (id 8-9)" in done.out
    assert evaluated().F[:, 0].tolist() == [row[5] for row in sheet] and b"9999" not in stored()["front.csv"]


def test_a_budget_another_folder_and_a_changed_problem(sheet, cli, write):
    path = save("a.csv", [HEADER, *sheet])
    assert "nothing has been asked" in cli("tell", "lab.yaml", path, "-o", "other").err and not Path("other").exists()
    write("lab.yaml", f"{LAB}stop: {{evaluations: 8}}")
    assert "only 2 of the 5" in cli("ask", "lab.yaml", "-n", 5, "--to", "2.xlsx").err
    assert "the limit under `stop`" in cli("ask", "lab.yaml", "--to", "3.xlsx").err and not Path("3.xlsx").exists()
    rows = [*sheet, *map(filled, rows_of("2.xlsx")[1:])]
    assert cli("tell", "lab.yaml", save(path, [HEADER, *rows])).status == 0
    rows[0][5] = 0.5
    assert (
        cli("tell", "lab.yaml", save(path, [HEADER, *rows, [None, 150, 0.5, "é", None, 1, 1, 1]]), "--replace").status
        == 0
    )
    assert evaluated().F[[0, -1], 0].tolist() == [0.5, 1]
    write("lab.yaml", f"{LAB}stop: {{evaluations: 5000}}")
    assert cli("tell", "lab.yaml", path).status == 0
    for changed in (LAB.replace("200", "300"), LAB.replace("  maximize", "  rules: [share <= 0.5]\n  maximize")):
        write("lab.yaml", changed)
        assert "put the run file back" in cli("ask", "lab.yaml", "--to", "3.xlsx").err
    write("lab.yaml", LAB.replace("200", "300") + "evaluated: results/lab/evaluated.csv")
    assert "(id 10)" in cli("ask", "lab.yaml", "--to", "3.xlsx", "--force").out
    assert cli("tell", "lab.yaml", save(path, [HEADER, filled(rows_of("3.xlsx")[1])])).status == 0
    assert len(evaluated()) == 10


def test_a_noisy_front_holds_estimates_and_only_designs(sheet, cli, write):
    write("lab.yaml", LAB.replace("  maximize", "  noisy: true\n  maximize"))
    rows = [[None, *row[1:]] for row in (*sheet, *sheet)]
    rows[0][5] += 1
    rows += [[None, 203, 0.5, "é", None, 300, 90, 1]]
    assert "further      7" in cli("tell", "lab.yaml", save("a.csv", [HEADER, *rows])).out
    result = moea.Result.load("results/lab/result.npz")
    assert len(result.X) and 203 not in result.X and result.standard_errors.shape == result.F.shape
    assert "(id 14-16)" in cli("ask", "lab.yaml", "-n", 3, "--to", "2.csv").out


def test_a_lost_checkpoint_costs_no_experiment_and_an_old_sheet_answers_for_no_new_one(sheet, cli, write):
    cli("tell", "lab.yaml", save("a.csv", [HEADER, *sheet[:3]]))
    assert cli("report", "results/lab").status == 0 and b"<h1>surrogate on lab</h1>" in stored()["front.html"]
    write("lab.yaml", f"{LAB}evaluated: results/lab/evaluated.csv")
    assert "(id 7-9)" in cli("ask", "lab.yaml", "-n", 3, "--to", "2.xlsx", "--force").out
    assert "the id 4 has not been asked for" in cli("tell", "lab.yaml", save("b.csv", [HEADER, *sheet[3:]])).err
    cli("tell", "lab.yaml", save("c.csv", [HEADER, *map(filled, rows_of("2.xlsx")[1:])]))
    Path("results/lab/checkpoint.npz").write_bytes(b"")
    for command in (("ask", "lab.yaml", "--to", "3.xlsx"), ("tell", "lab.yaml", "c.csv")):
        assert "checkpoint.npz is lost" in cli(*command).err and len(evaluated()) == 6
    assert cli("ask", "lab.yaml", "--to", "3.xlsx", "--force").status == 0
    assert len(moea.Result.load("results/lab/checkpoint.npz").evaluated) == 6
