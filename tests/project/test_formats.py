"""Files that earlier releases stored. They are never made anew: a change that breaks one needs a migration."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, read_rows
from released import beam, counted_problem, cut_and_budget, seeded_cases

import moea
from moea.files.store import Format
from moea.running.checkpoint import Saved
from moea.running.evaluation import Evaluator
from moea.studies.records import Record

SEEDED = np.load(ROOT / "tests/formats/1/seeded.npz")
CORRECTED = {
    **dict.fromkeys(
        ["age-moea2 dtlz2", "age-moea2 mixed"],
        "it now scales the objectives before it picks the extreme points",
    ),
    "rvea tnk": "infeasible members no longer set its scale",
}


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests/formats/1", tmp_path / "stored")


def test_a_result_opens_whole(stored):
    result = moea.Result.load(stored / "result.npz")
    assert (result.evaluations, result.seed, len(result.history), len(result.archive)) == (24, 1, 4, 24)
    assert result.problem.objectives == ["cost", "gain"] and result.failures == result.archive.failed.sum() > 0
    assert [[s["n"], s["n"] + s["w"]] for s in result.solutions] == result.F.tolist()
    assert {"twice"} == {name for extra in result.archive.extras for name in extra}


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/formats/1/checkpoints/*")), ids=lambda path: path.stem)
def test_a_checkpoint_goes_on(path, stored):
    """Those of MOEA/D and SMS-EMOA were saved in the middle of a generation."""
    problem, algorithm = moea.problems.ZDT1(3), moea.get_algorithm(path.stem, pop_size=10)
    run = moea.Run(problem, algorithm, evaluations=1000, checkpoint=stored / "checkpoints" / path.name)
    assert run.seed == 1 and run.generations >= 3 and np.allclose(problem.evaluate(run.population.X), run.population.F)
    result = moea.minimize(problem, algorithm, evaluations=1000, checkpoint=stored / "checkpoints" / path.name)
    assert result.evaluations == 1000 and result.history[2] == run.history[2]


def test_a_single_runs_folder_goes_on(stored, cli):
    assert cli("run", stored / "run.yaml", "-o", stored / "run", "--set", "stop.evaluations=100").status == 0
    assert read_rows(stored / "run/results.csv")[0]["seed"] == "3"


def test_a_study_opens_is_reported_and_is_not_run_again(stored, cli):
    expected = [float(row["igd"]) for row in read_rows(stored / "study/results.csv")]
    assert [row["igd"] for row in moea.load_study(stored / "study").rows] == expected
    for cache in stored.glob("study/runs/*/scores.npz"):
        cache.unlink()
    assert cli("report", stored / "study", "--workers", 1).status == 0
    assert [float(row["igd"]) for row in read_rows(stored / "study/results.csv")] == pytest.approx(expected)
    assert "4 runs, 0 to do" in cli("run", stored / "study.yaml", "-o", stored / "study", "--dry-run").out


def test_a_newer_or_another_format_is_refused(stored):
    Format("result", 3).save(stored / "newer", {})
    with pytest.raises(moea.InputError, match="upgrade moea"):
        moea.Result.load(stored / "newer")
    with pytest.raises(moea.InputError, match="moea-study file, not a result"):
        moea.Result.load(stored / "study/study.npz")


@pytest.mark.parametrize("key", SEEDED.files)
def test_a_seed_gives_what_it_gave(key):
    name, case = key.split()
    problem, budget = (counted_problem([]), cut_and_budget(name)[1]) if case == "counted" else seeded_cases()[case]
    result = moea.minimize(problem, moea.get_algorithm(name, pop_size=10), evaluations=budget, seed=1)
    is_same = pytest.approx(SEEDED[key], rel=1e-7, abs=1e-9) == result.population.F
    assert is_same != (key in CORRECTED), CORRECTED.get(key)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/formats/1/mid-generation/*")), ids=lambda path: path.stem)
def test_a_checkpoint_from_inside_a_generation_repeats_no_evaluation(path, tmp_path):
    calls, (cut, budget), algorithm = [], cut_and_budget(path.stem), moea.get_algorithm(path.stem, pop_size=10)
    result = moea.minimize(
        counted_problem(calls), algorithm, evaluations=budget, checkpoint=shutil.copy(path, tmp_path)
    )
    assert (result.evaluations, len(calls)) == (budget, budget - cut)
    assert pytest.approx(SEEDED[f"{path.stem} counted"], rel=1e-7, abs=1e-9) == result.population.F


@pytest.mark.parametrize(("name", "n_runs"), [("study", 15), ("external", 1)])
def test_a_study_of_a_users_own_code_is_not_run_again(name, n_runs, stored, cli):
    done = cli("run", stored / f"own-code/{name}.yaml", "-o", stored / "own-code" / name, "--workers", 1)
    assert done.status == 0 and f"{n_runs} runs, 0 made now" in done.out


@pytest.mark.parametrize("name", ["run", "moead"])
def test_a_single_run_of_a_users_own_code_is_not_run_again(name, stored, cli, monkeypatch):
    folder = stored / "own-code" / name
    before = moea.Result.load(folder / "result.npz")
    monkeypatch.setattr(Evaluator, "outcomes", lambda *_: pytest.fail("a solution was evaluated"))
    assert cli("run", folder.with_suffix(".yaml"), "-o", folder).status == 0
    assert np.array_equal(moea.Result.load(folder / "result.npz").population.F, before.population.F)


def test_public_names_are_found_in_the_modules_that_held_them():
    names = json.loads((ROOT / "tests/formats/1/public-names.json").read_text())
    code = "".join(f"from {module} import {', '.join(own)}\n" for module, own in names.items())
    code += "import moea; assert callable(moea.operators.local_search) and SBX is moea.operators.SBX"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_result_and_a_run_of_version_2_open_whole(tmp_path, cli):
    stored = shutil.copytree(ROOT / "tests/formats/2", tmp_path / "stored")
    result = moea.Result.load(stored / "result.npz")
    assert [x["width"] * x["ribs"] for x in result.solutions] == result.F[:, 0].tolist() and len(result.F)
    assert [extra["twice"] for extra in result.best_found.extras] == (2 * result.F[:, 0]).tolist()
    assert cli("run", stored / "run.yaml", "-o", stored / "run", "--set", "stop.evaluations=100").status == 0
    record = Record.load(stored / "study-run.npz")
    assert record.moea == "0.2.0" and np.allclose(moea.problems.ZDT1(3).evaluate(record.X), record.F)


def test_a_checkpoint_of_version_2_still_waits_for_its_answers(tmp_path):
    path, problem = shutil.copy(ROOT / "tests/formats/2/checkpoint.npz", tmp_path), beam()
    asked = Saved.read(path).batches[-1]
    run = moea.Run(problem, moea.NSGA2(pop_size=6), evaluations=30, archive="all", skip_repeats=True, checkpoint=path)
    run.tell(problem.evaluate(asked))
    archive = run.result().archive
    assert np.array_equal(archive.X[-len(asked) :], asked) and np.allclose(archive.F, problem.evaluate(archive.X)[0])
    assert run.evaluations == len(archive) == moea.Result.load(path).evaluations > len(asked)
