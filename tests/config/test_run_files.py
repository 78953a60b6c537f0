import json
import os
import signal
import subprocess
import sys
import time

import jsonschema
import numpy as np
import pytest
import yaml
from helpers import ROOT, read_rows

import moea
from moea.config.schema import json_schema

CLEAN = """\
problem: {name: zdt1, n_var: 5}
algorithm:
  name: nsga2
  pop_size: 20
  mutation: {name: polynomial, prob: 0.1}
stop: {evaluations: 1000}
seed: 1
"""
OWN_CODE = '''
from __future__ import annotations
import numpy as np
import moea
from helper import SHIFT

class LeastSum(moea.GeneticAlgorithm):
    weight: float = 1.0
    """Of the first objective."""

    def survive(self, pool, n):
        return np.argsort(pool.F @ [self.weight, 1])[:n]

def bowl(x):
    return [x[0] ** 2, (x[0] - SHIFT) ** 2]

def broken(x):
    return x[7]

def by_counting(F):
    return moea.rank(F, "fast")
'''


def front(folder):
    return np.array([[float(row["f1"]), float(row["f2"])] for row in read_rows(f"{folder}/front.csv")])


def expected_front(evaluations=1000):
    algorithm = moea.NSGA2(pop_size=20, mutation={"prob": 0.1})
    return moea.minimize(moea.problems.ZDT1(5), algorithm, evaluations=evaluations, seed=1).F


@pytest.fixture
def own_code(write):
    write("project/helper.py", "SHIFT = 2")
    yield write("project/mine.py", OWN_CODE)
    sys.modules.pop("helper", None)


def test_a_run_writes_its_front_scores_picture_and_a_runnable_config(cli, write, tmp_path):
    done = cli("run", write("run.yaml", CLEAN))
    assert done.status == 0 and "igd" in done.out and "%|" not in done.err
    assert np.array_equal(F := front("results/run"), expected_front())
    (row,) = read_rows("results/run/results.csv")
    assert list(row) == ["problem", "n_obj", "algorithm", "seed", "evaluations", "seconds", "igd", "hv"]
    assert float(row["igd"]) == moea.indicators.igd(F, moea.problems.ZDT1().pareto_front())
    assert float(row["hv"]) == moea.indicators.hv(F, [1.1, 1.1])
    assert json.loads((tmp_path / "results/run/indicators.json").read_text())[1]["point"] == [1.1, 1.1]
    assert (tmp_path / "results/run/front.png").read_bytes().startswith(b"\x89PNG")
    assert cli("run", "results/run/resolved.yaml", "-o", "again").status == 0 and np.array_equal(front("again"), F)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("1000", "1e3").replace("0.1", "1e-1"),
        CLEAN.replace("1000", "1_000")
        .replace("nsga2", "NSGA-II")
        .replace("zdt1", "ZDT1")
        .replace("pop_size", "Pop-Size"),
        CLEAN.replace("\n", " \t\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("# Größe\n" + CLEAN).encode("cp1252"),
        "---\n" + CLEAN.replace("  ", "\u00a0\u00a0").replace("nsga2", "“nsga2”"),
        CLEAN.replace("  pop_size: 20", "  <<: {pop_size: 20, name: nsga3}"),
    ],
)
def test_a_file_as_people_type_it_gives_the_same_run(text, cli, write):
    assert cli("run", write("run.yaml", text)).status == 0
    assert np.array_equal(front("results/run"), expected_front())


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(f"a{k}: &a{k} [{f'*a{k - 1}, ' * 9}]\n" for k in range(1, 12))


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("pop_size", "popsize", ["line 4", "algorithm.popsize", "did you mean 'pop_size'"]),
        ("seed", "sed", ["line 7", "did you mean 'seed'"]),
        ("seed: 1", "seed: 1\nseed: 2", ["line 8", "repeated", "line 7"]),
        ("  pop_size", "\tpop_size", ["line 4", "tab"]),
        ("20", "many", ["line 4", "pop_size", "integer", "'many'"]),
        ("prob: 0.1", "prob: 7", ["line 5", "algorithm.mutation.prob", "less than or equal to 1"]),
        ("polynomial", "polynomal", ["line 5", "did you mean 'polynomial'"]),
        ("nsga2", "nsag2", ["line 3", "did you mean 'nsga2'"]),
        ("n_var", "nvars", ["line 1", "did you mean 'n_var'"]),
        ("1000", "10,000", ["line 6", "comma"]),
        ("{evaluations: 1000}", "{evals: 1000}", ["line 6", "did you mean 'evaluations'"]),
        ("stop: {evaluations: 1000}", "", ["needs a budget"]),
        ("seed: 1", "indicators: [igd, hvv]", ["line 7", "did you mean 'hv'"]),
        ("seed: 1", "baseline: nsga2", ["line 7", "for a study only"]),
        ("n_var: 5}", "n_var: 5", ["line 2", "from line 1"]),
        ("nsga2", "missing.py:Mine", ["line 3", "cannot read", "missing.py"]),
        ("zdt1, n_var: 5", "welded-beam}\nindicators: {name: igd", ["needs a reference front"]),
        ("seed: 1", "seed: !!python/object/apply:os.getcwd []", ["line 7", "tag"]),
        ("name: nsga2\n  pop_size: 20", "name: nsga3\n  divisions: 1e9", ["line 4", "GB of memory"]),
        ("20", "1e12", ["line 4", "GB of memory"]),
        ("n_var: 5", "n_var: 1e12", ["line 1", "GB of memory"]),
        ("seed: 1", "x: " + "[" * 5000, ["nested more than 32"]),
        ("seed: 1", BOMB, ["aliases expand"]),
        ("seed: 1", "#" * 2**20, ["too large"]),
        (CLEAN, "", ["moea init"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_named_and_writes_nothing(old, new, parts, cli, write, tmp_path):
    done = cli("run", write("run.yaml", CLEAN.replace(old, new)))
    assert done.status == 2 and all(part in done.err for part in ["run.yaml", *parts]), done.err
    assert not (tmp_path / "results").exists()


def test_the_same_folder_resumes_extends_and_is_not_overwritten(cli, write, tmp_path):
    file = write("run.yaml", CLEAN)
    cli("run", file, "--set", "stop.evaluations=333")
    assert cli("run", file).status == 0 and np.array_equal(front("results/run"), expected_front())
    for change, message in {
        "algorithm.pop_size=30": "pop_size was 20",
        "seed=2": "seed was 1",
        "stop.evaluations=50": "budget of 50",
    }.items():
        done = cli("run", file, "--set", change)
        assert done.status == 2 and message in done.err and "--force" in done.err
    write("results/run/checkpoint.npz", "damaged")
    assert "damaged" in cli("run", file).err and np.array_equal(front("results/run"), expected_front())
    assert cli("run", file, "--set", "stop.evaluations=50", "--force").status == 0
    assert np.array_equal(front("results/run"), expected_front(50))
    write("theirs/results.csv", "precious")
    assert cli("run", file, "-o", "theirs").status == 2 and (tmp_path / "theirs/results.csv").read_text() == "precious"
    assert "--set algorithm.popsize=3" in cli("run", file, "--set", "algorithm.popsize=3").err


def test_own_code_is_found_beside_the_file_and_validated(cli, write, own_code):
    text = "problem: {name: mine.py:bowl, n_obj: 2, lower: [-5], upper: [5]}\n"
    text += "algorithm: {name: mine.py:LeastSum, weight: 3}\nstop: {generations: 30}"
    file = write("project/run.yaml", text)
    assert cli("run", file, "--workers", 2).status == 0
    assert float(read_rows("results/run/front.csv")[0]["x1"]) == pytest.approx(0.5, abs=0.02)
    assert cli("run", "results/run/resolved.yaml", "-o", "again").status == 0
    assert np.array_equal(front("again"), front("results/run"))
    assert "weight must be a valid number" in cli("run", file, "--set", "algorithm.weight=heavy").err
    assert "Of the first objective." in cli("describe", f"{own_code}:LeastSum").out
    assert cli("run", file, "-o", "sorted", "--set", "algorithm={name: nsga2, sorter: mine.py:by_counting}").status == 0

    write("project/helper.py", "SHIFT = 2  # A comment is no change.")
    assert cli("run", file).status == 0
    write("project/helper.py", "SHIFT = 1 + 1")
    assert "--resume" in cli("run", file).err and cli("run", file, "--resume").status == 0
    failed = cli("run", file, "-o", "broken", "--set", "problem.name=mine.py:broken")
    assert failed.status == 1 and "IndexError" in failed.err and "mine.py, line 18" in failed.err
    assert cli("run", file, "-o", "broken").status == 0  # Nothing had been evaluated there.


def test_names_reach_the_tables_and_our_own_front_can_be_read_back(cli, write):
    write("design.py", "def f(x):\n    return [x['n'], x['n'] + (x['kind'] == '=a'), ]")
    text = """
problem:
  name: design.py:f
  objectives: [=cost, gain]
  maximize: [gain]
  variables: {n: {type: integer, lower: 1, upper: 3}, kind: {options: [=a, no]}, order: {type: permutation, size: 2}}
algorithm: {name: nsga2, pop_size: 8}
stop: {evaluations: 100}
skip_repeats: true
archive: all
"""
    assert cli("run", write("run.yaml", text)).status == 0
    rows = read_rows("results/run/front.csv")
    assert list(rows[0]) == ["'=cost", "gain", "n", "kind", "order1", "order2"] and {row["kind"] for row in rows} == {
        "'=a"
    }
    assert len(read_rows("results/run/archive.csv")) == 12
    assert set(cli("rank", "results/run/front.csv").out.split()) == {"0"}
    assert cli("run", "run.yaml", "-o", "warm", "--set", "initial=results/run/front.csv").status == 0
    assert [row["n"] for row in read_rows("warm/archive.csv")[: len(rows)]] == [row["n"] for row in rows]


def test_no_feasible_solution_is_no_crash(cli, write):
    write("hard.py", "def f(x):\n    return x, [1.0]")
    done = cli(
        "run",
        write(
            "run.yaml",
            "problem: {name: hard.py:f, n_obj: 3, n_var: 3, lower: 0, upper: 1, n_constr: 1}\n"
            "algorithm: nsga2\nstop: {generations: 2}",
        ),
    )
    assert done.status == 0 and "No feasible solution" in done.err and read_rows("results/run/front.csv") == []


def test_ctrl_c_saves_and_gives_the_best_so_far(write, tmp_path):
    file = write("run.yaml", CLEAN.replace("1000", "1e9"))
    with subprocess.Popen(
        [sys.executable, "-m", "moea", "run", file, "-o", "out"], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as process:
        checkpoint, first = tmp_path / "out/checkpoint.npz", None
        while process.poll() is None and (
            not checkpoint.exists() or (first := first or checkpoint.stat().st_mtime) == checkpoint.stat().st_mtime
        ):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    spent = int(read_rows(tmp_path / "out/results.csv")[0]["evaluations"])
    assert np.array_equal(front(tmp_path / "out"), expected_front(spent))


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(write, tmp_path):
    import termios

    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(
        [sys.executable, "-m", "moea", "run", write("run.yaml", CLEAN)],
        cwd=tmp_path,
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    assert "1000/1000" in os.read(reader, 10_000).decode()


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(json_schema())


@pytest.mark.parametrize(
    "file", sorted([*ROOT.glob("configs/**/*.yaml"), *ROOT.glob("examples/*.yaml")]), ids=lambda file: file.name
)
def test_the_shipped_files_run_and_fit_the_schema(file, cli, validator):
    validator.validate(yaml.safe_load(file.read_text()))
    is_study = "runs:" in file.read_text()
    done = cli("run", file, *["--dry-run"] * is_study)
    assert done.status == 0 and ("to do" if is_study else "hv" if "hv" in file.read_text() else "solutions") in done.out


def test_the_schema_refuses_what_the_command_does(cli, validator):
    assert json.loads(cli("schema").out) == json.loads(json.dumps(validator.schema))
    validator.check_schema(validator.schema)
    for old, new in (("pop_size", "popsize"), ("20", "many"), ("seed", "sed"), ("evaluations", "evals")):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate(yaml.safe_load(CLEAN.replace(old, new)))
