import json
import shutil
import sys

import numpy as np
import pytest
from helpers import ROOT, read_rows

import moea
from moea.problems import External

VARIABLES = {"t": moea.Real(0, 9), "label": moea.Choice(["{t}; $(x) é"])}
READ = {name: {"file": "out/RESULT", "pattern": rf"{name} =\s*(\S+)"} for name in ("f1", "f2")}


def solver(folder, code, **options):
    options = {"variables": VARIABLES, "read": READ} | options
    return External([sys.executable, "-S", "-c", code], 2, folder=folder, **options)


def writing(data):
    return f"open('out/RESULT', 'wb').write({data!r})"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_deck_gets_its_values_as_text_and_keeps_all_else(encoding, write, tmp_path):
    write("deck.tpl", "±{t:10.4f}|{t}|{n:5d}|\r\n{label} {other} {{t}} {t: 5} {}\r\n".encode(encoding))
    variables = VARIABLES | {"n": moea.Integer(1, 9, when={"on": True}), "on": moea.Binary()}
    problem = solver(tmp_path, "print(1, 2)", variables=variables, read=None, templates={"IN": "deck.tpl"})
    outcome = problem.outcome(np.array([[0.1 + 0.2, 0, 1, 0]]))
    wanted = "±    0.3000|0.30000000000000004|     |\r\n{t}; $(x) é {other} {0.30000000000000004} {t: 5} {}\r\n"
    deck = (tmp_path / outcome.extras[0]["folder"] / "IN").read_bytes()
    assert deck == wanted.encode("cp1252" if encoding == "cp1252" else "utf-8") and outcome.F.tolist() == [[1, 2]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_the_last_match_is_read_as_fortran_prints_it(encoding, tmp_path):
    text = "f1 = 9\r\n°C f1 =  1.5D+03,\r\nf2 = -2.0-100\r\nSTATE OK\r\n".encode(encoding)
    read = READ | {"state": {"file": "out\\RESULT", "pattern": r"^STATE (.*)$"}, "steps": r"(\d+) steps"}
    outcome = solver(tmp_path, writing(text) + "; print('7 steps')", read=read).outcome(np.zeros((1, 2)))
    assert outcome.F.tolist() == [[1500, -2e-100]]
    assert outcome.extras == {0: {"state": "OK", "steps": 7, "folder": "calls/0"}}


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("pass", "did not write out/RESULT"),
        (writing(b"f1 = 1"), "nothing in out/RESULT matches f2"),
        (writing(b"f1 = 1 f2 = *****"), "'*****' in out/RESULT is not a number"),
        ("raise SystemExit('diverged')", "exit status 1: diverged"),
    ],
)
def test_a_failure_names_its_folder_and_never_takes_an_old_output(code, reason, write, tmp_path):
    write("out/RESULT", "f1 = 1 f2 = 2")
    outcome = solver(tmp_path, code, copy=["out"], keep_folders="failed").outcome(np.zeros((1, 2)))
    assert reason in outcome.reasons[0] and outcome.reasons[0].endswith("(in calls/0)")
    assert (tmp_path / "calls/0/stderr.log").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"templates": {"IN": "absent.tpl"}}, "there is no file"),
        ({"templates": {"../IN": "deck.tpl"}}, "within the call's folder"),
        ({"templates": {"IN": "whole.tpl"}}, r"\{t:5d\} does not suit"),
        ({"templates": {"IN": "deck.tpl"}, "variables": {"t": moea.Real(1e-6, 1e-5)}}, "every value as '0.00'"),
        ({"copy": ["."]}, "its own copies"),
        ({"read": {"f1": "x"}}, "where 'f2' is"),
        ({"read": READ | {"f1": {"patern": "x"}}}, "did you mean 'pattern'"),
        ({"read": READ | {"f1": "("}}, "not a regular expression"),
    ],
)
def test_a_mistake_is_refused_before_any_call(options, message, write, tmp_path):
    write("deck.tpl", "{t:4.2f}"), write("whole.tpl", "{t:5d}")
    with pytest.raises(moea.InputError, match=message):
        solver(tmp_path, "pass", **options)


def test_a_misspelt_or_narrow_placeholder_gets_a_notice(write, tmp_path, caplog):
    write("deck.tpl", "{t:4.3f} {lable}")
    solver(tmp_path, "pass", templates={"IN": "deck.tpl"})
    assert "can give '0.000', which is wider" in caplog.text and "No template or argument holds {label}" in caplog.text


def test_each_row_of_the_example_has_the_numbers_of_its_own_folder(cli, tmp_path):
    shutil.copytree(ROOT / "examples/old_solver", tmp_path / "beam")
    run = ("run", "beam/beam.yaml", "--workers", 4, "--set", "stop.evaluations=12")
    done = cli(*run, "--set", "problem.keep_folders=all")
    rows = read_rows("results/beam/evaluated.csv")
    assert done.status == 0 and "share" not in done.err and len(rows) == 12
    assert {bool(row["failure"]) for row in rows} == {True, False}
    for row in rows:
        deck = (tmp_path / "results/beam" / row["folder"] / "INPUT.DAT").read_text().splitlines()[2]
        width, height, wall = (float(row[name] or 0) for name in ("width", "height", "wall"))
        assert row["folder"] == f"calls/{row['id']}" and deck.startswith(f"{width:10.4f}{height:10.4f}")
        assert (row["wall"] == "") == (row["shape"] == "SOLID") and 2 * wall < width <= height
        area = width * height - bool(wall) * (width - 2 * wall) * (height - 2 * wall)
        mass = 0.5 * area * {"STEEL": 7850, "ALU": 2700}[row["material"]]
        assert row["folder"] in row["failure"] if row["failure"] else float(row["mass"]) == pytest.approx(mass)

    # It goes on under the other setting, and keeps only the new failures' folders.
    assert cli(*run, "--set", "stop.evaluations=16").status == 0
    rows = read_rows("results/beam/evaluated.csv")
    kept = {f"calls/{path.name}" for path in (tmp_path / "results/beam/calls").iterdir()}
    assert kept == {row["folder"] for row in rows} - {""} and len(kept) == 12 + sum(
        bool(r["failure"]) for r in rows[12:]
    )
    (tmp_path / "beam/MATERIAL.LIB").write_text("STEEL     7800.     2.1E11")
    assert cli(*run).status == 2


def test_no_call_finds_the_files_of_an_earlier_run_or_of_another_seed(cli, write, tmp_path):
    code = "import os; assert not os.path.exists('seen'); open('seen', 'w'); print(1, 2)"
    for _ in range(2):
        result = moea.minimize(solver(tmp_path, code, read=None, copy=[]), moea.NSGA2(pop_size=2), evaluations=2)
    assert [extras["folder"] for extras in result.evaluated.extras] == [f"calls/{k}-2" for k in result.evaluated.ids]
    problem = {"command": ["{python}", "-S", "-c", code], "copy": [], "n_obj": 2, "lower": 0, "upper": 1}
    study = {"problem": problem, "algorithm": {"name": "nsga2", "pop_size": 2}, "stop": {"evaluations": 2}, "runs": 2}
    assert cli("run", write("a.yaml", json.dumps(study | {"figures": False, "workers": 1})), "-o", "out").status == 0
    assert len(list(tmp_path.glob("out/**/seed-[12].calls/*/seen"))) == 4


def test_workers_that_share_a_folder_get_a_notice(tmp_path, caplog):
    for workers in (1, 2):
        assert "share" not in caplog.text
        moea.minimize(solver(tmp_path, "print(1, 2)", read=None), moea.NSGA2(), evaluations=2, workers=workers)
    assert "share one folder" in caplog.text
