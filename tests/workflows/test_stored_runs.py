"""What `moea run` keeps of costly evaluations, in a single run and in a study."""

import json
import shutil

import numpy as np
import pytest
from helpers import ROOT, brute_rank, read_rows

import moea

CODE = '''
import os, time

def bowls(x):
    """Two bowls."""
    with open("calls", "a") as file:
        print(x[0], file=file)
    if os.path.exists("cut") and len(open("calls").readlines()) == int(open("cut").read()):
        raise KeyboardInterrupt
    time.sleep(0.002)
    return [x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + x[1] ** 2]
'''
RUN = """
problem: {name: code.py:bowls, n_obj: 2, lower: [-5, -5], upper: [5, 5]}
algorithm: {name: nsga2, pop_size: 10}
stop: {evaluations: 30}
seed: 1
"""
STUDY = RUN + "runs: 1\nfigures: false\nworkers: 1\nindicators: [spacing]\n"


@pytest.fixture(autouse=True)
def code(write):
    return write("code.py", CODE)


def n_calls(tmp_path):
    return len((tmp_path / "calls").read_text().splitlines())


def test_with_an_archive_the_files_show_its_front(cli, write, tmp_path):
    assert cli("run", write("r.yaml", RUN + "archive: all\n"), "--set", "stop.evaluations=200").status == 0
    every, front = (read_rows(tmp_path / "results/r" / name) for name in ("archive.csv", "front.csv"))
    F = np.unique([[float(row["f1"]), float(row["f2"])] for row in every], axis=0)
    assert sorted([float(row["f1"]), float(row["f2"])] for row in front) == F[brute_rank(F) == 0].tolist()
    assert len(front) > 10


def test_the_reference_point_stays_when_a_run_is_extended(cli, write, tmp_path):
    points = []
    for budget in (30, 120):
        cli("run", write("r.yaml", RUN), "--set", f"stop.evaluations={budget}")
        points.append(json.loads((tmp_path / "results/r/indicators.json").read_text())[0]["point"])
    assert points[0] == points[1] and n_calls(tmp_path) == 120


def test_a_run_file_takes_an_earlier_archive_and_its_resolved_form_runs_again(cli, write, tmp_path):
    cli("run", write("first.yaml", RUN + "archive: all\n"))
    done = cli("run", write("second.yaml", RUN + "evaluated: results/first/archive.csv\narchive: all\n"))
    first, second = (moea.Result.load(tmp_path / f"results/{name}/result.npz") for name in ("first", "second"))
    assert done.status == 0 and n_calls(tmp_path) == 60 and np.array_equal(second.archive.X[:30], first.archive.X)
    assert cli("run", "results/second/resolved.yaml", "-o", "results/second").status == 0 and n_calls(tmp_path) == 60


def test_a_resolved_file_writes_starting_solutions_by_name(cli, write, tmp_path):
    write("choice.py", "def f(x):\n    return [x['n'], -x['n']]\n")
    text = "problem: {name: choice.py:f, n_obj: 2, variables: {n: {options: [2, 4, 6]}}}\nalgorithm: nsga2\n"
    done = cli("run", write("r.yaml", text + "initial: [{n: 6}]\nstop: {evaluations: 1}\n"))
    assert "index of the option" not in done.err and "{n: 6}" in (tmp_path / "results/r/resolved.yaml").read_text()
    assert cli("run", "results/r/resolved.yaml", "-o", "results/r").status == 0


def test_a_misspelt_script_stops_the_run_and_can_be_corrected_in_place(cli, write, tmp_path):
    write("solver.sh", "echo $1 1")
    text = 'problem: {command: [sh, %s, "{x1}"], n_obj: 2, lower: [0], upper: [1]}\n'
    text += "algorithm: nsga2\nstop: {evaluations: 30}"
    stopped = cli("run", write("r.yaml", text % "solvr.sh"))
    assert stopped.status == 1 and "solvr.sh" in stopped.err and "first 20 calls" in stopped.err
    assert cli("run", write("r.yaml", text % "solver.sh")).status == 0
    assert moea.Result.load(tmp_path / "results/r/result.npz").failures == 0


def test_failures_are_made_again_on_request(cli, write, tmp_path):
    write("code.py", "import os\ndef bowls(x):\n    return x if os.path.exists('licence') or x[0] < 0 else 1 / 0")
    cli("run", write("r.yaml", RUN + "on_error: fail\n"))
    assert moea.Result.load(tmp_path / "results/r/result.npz").failures > 0
    write("licence", "")
    assert cli("run", "r.yaml", "--retry-failed").status == 0
    result = moea.Result.load(tmp_path / "results/r/result.npz")
    assert (result.failures, result.evaluations) == (0, 30)


def test_a_study_of_a_slow_problem_resumes_inside_a_run(cli, write, tmp_path):
    cut = write("cut", "25")
    assert cli("run", write("s.yaml", STUDY)).status == 130
    cut.unlink()
    assert cli("run", "s.yaml").status == 0 and n_calls(tmp_path) == 31
    assert cli("run", "s.yaml", "-o", "unbroken").status == 0
    resumed, unbroken = (moea.load_study(tmp_path / name) for name in ("results/s", "unbroken"))
    assert np.array_equal(resumed.front(0), unbroken.front(0))
    assert {path.suffix for path in tmp_path.glob("results/s/runs/*/*")} == {".npz"}


def test_only_a_change_of_code_makes_a_studys_runs_anew(cli, write):
    cli("run", write("s.yaml", STUDY))
    write(
        "code.py",
        "# A comment, in Grüße.\n\n" + CODE.replace("Two bowls.", "Both bowls.").replace("(0.002)", "( 2e-3 )"),
    )
    assert "0 to do" in cli("run", "s.yaml", "--dry-run").out
    write("code.py", CODE.replace("- 1", "- 2"))
    assert "1 to do" in cli("run", "s.yaml", "--dry-run").out


def test_runs_of_version_1_outlast_a_comment_and_corrected_ones_are_noticed(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests/formats/1/own-code", tmp_path / "stored")
    command = ("run", stored / "study.yaml", "-o", stored / "study", "--workers", 1)
    assert "corrected" not in cli(*command).err
    with (stored / "my_code.py").open("a") as file:
        file.write("# A comment.\n")
    done = cli(*command, "--set", "runs=2")
    assert "30 runs, 15 made now" in done.out and "moead on zdt1 (the placing of initial solutions)" in done.err


def test_earlier_results_are_followed_when_a_damaged_folder_is_put_away(cli, write, tmp_path):
    text, folder = RUN + "checkpoint: false\n", tmp_path / "results/r"
    cli("run", write("r.yaml", text))
    (folder / "run.npz").write_bytes(b"PK")
    assert cli("run", write("r.yaml", text + "evaluated: results/r/evaluated.csv\n")).status == 0
    first, second = (moea.Result.load(own / "result.npz").evaluated for own in (folder / "earlier-1", folder))
    assert len(second) == 60 and np.array_equal(second.X[:30], first.X)
    assert "earlier-1/evaluated.csv" in (folder / "resolved.yaml").read_text()
