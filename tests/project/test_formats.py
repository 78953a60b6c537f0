"""Files that earlier releases stored. They are never made anew: a change that breaks one needs a migration."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, read_rows
from released import balance, beam, counted_problem, cut_and_budget, seeded_cases

import moea
from moea.files.store import Format
from moea.running.evaluating.evaluator import Evaluator
from moea.running.records.ledger import State
from moea.running.storing import checkpoint
from moea.studies.records import Record

SEEDED = {version: np.load(ROOT / f"tests/formats/{version}/seeded.npz") for version in "12"}
CORRECTED = {
    **dict.fromkeys(
        ["1 age-moea2 dtlz2", "1 age-moea2 mixed"],
        "it now scales the objectives before it picks the extreme points",
    ),
    "1 rvea tnk": "infeasible members no longer set its scale",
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
    Format("result", 4).save(stored / "newer", {})
    with pytest.raises(moea.InputError, match="upgrade moea"):
        moea.Result.load(stored / "newer")
    with pytest.raises(moea.InputError, match="moea-study file, not a result"):
        moea.Result.load(stored / "study/study.npz")


@pytest.mark.parametrize("key", [f"{version} {key}" for version, own in SEEDED.items() for key in own.files])
def test_a_seed_gives_what_it_gave(key):
    version, name, case = key.split()
    problem, budget = (counted_problem([]), cut_and_budget(name)[1]) if case == "counted" else seeded_cases()[case]
    result = moea.minimize(problem, moea.get_algorithm(name, pop_size=10), evaluations=budget, seed=1)
    is_same = pytest.approx(SEEDED[version][f"{name} {case}"], rel=1e-7, abs=1e-9) == result.population.F
    assert is_same != (key in CORRECTED), CORRECTED.get(key)


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/formats/*/mid-generation/*")), ids=lambda path: f"{path.parts[-3]} {path.stem}"
)
def test_a_checkpoint_from_inside_a_generation_repeats_no_evaluation(path, tmp_path):
    calls, (cut, budget), algorithm = [], cut_and_budget(path.stem), moea.get_algorithm(path.stem, pop_size=10)
    result = moea.minimize(
        counted_problem(calls), algorithm, evaluations=budget, checkpoint=shutil.copy(path, tmp_path)
    )
    assert (result.evaluations, len(calls)) == (budget, budget - cut)
    if path.stem not in ("auto", "surrogate"):  # These two may improve.
        assert pytest.approx(SEEDED[path.parts[-3]][f"{path.stem} counted"], rel=1e-7, abs=1e-9) == result.population.F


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


@pytest.mark.parametrize("version", "12")
def test_public_names_are_found_in_the_modules_that_held_them(version):
    names = json.loads((ROOT / f"tests/formats/{version}/public-names.json").read_text())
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
    asked = (entries := checkpoint.read(path).entries).X[entries.states == State.OUT]
    run = moea.Run(problem, moea.NSGA2(pop_size=6), evaluations=30, archive="all", skip_repeats=True, checkpoint=path)
    run.tell(problem.evaluate(asked))
    archive = run.result().archive
    assert np.array_equal(archive.X[-len(asked) :], asked) and np.allclose(archive.F, problem.evaluate(archive.X)[0])
    assert run.evaluations == len(archive) == moea.Result.load(path).evaluations > len(asked)


@pytest.mark.parametrize("name", ["nsga2", "auto", "moead"])
def test_an_ask_of_version_2_is_answered_in_its_order(name, tmp_path):
    path, calls = shutil.copy(ROOT / f"tests/formats/2/asked/{name}.npz", tmp_path), []
    asked, problem = np.load(ROOT / f"tests/formats/2/asked/{name}.npy"), balance(calls)
    run = moea.Run(problem, moea.get_algorithm(name, pop_size=10), evaluations=60, checkpoint=path)
    before = run.evaluations
    assert before >= 13 and np.array_equal(run.ask(), asked)
    run.tell([problem.function(x) for x in problem.decode(asked)])
    assert run.evaluations == before + len(asked)
    result = moea.minimize(problem, moea.get_algorithm(name, pop_size=10), evaluations=60, checkpoint=path)
    assert (result.evaluations, len(calls)) == (60, 60 - before)
    assert np.allclose(result.population.F[:, 0], result.population.X @ [1, 2, 0])


@pytest.mark.parametrize(
    ("name", "archive"), [("nsga2", "all"), ("auto", None), ("surrogate", "front"), ("moead", None)]
)
def test_extras_and_equalities_of_version_2_go_on(name, archive, tmp_path):
    path, calls = shutil.copy(ROOT / f"tests/formats/2/equalities/{name}.npz", tmp_path), [None] * 37
    assert moea.Result.load(path).evaluations == 37
    algorithm = moea.get_algorithm(name, pop_size=10)
    result = moea.minimize(balance(calls), algorithm, evaluations=60, archive=archive, checkpoint=path)
    members = result.members
    assert result.evaluations == len(calls) == 60 and np.allclose(members.G[:, 0], members.X.sum(axis=1))
    for x, extra in zip(result.problem.decode(members.X), members.extras):
        assert calls[extra["call"] - 1] in (None, x)
    assert archive != "all" or [extra["call"] for extra in result.archive.extras] == list(range(1, 61))


@pytest.mark.parametrize(("name", "n_left"), [("run", 9), ("study", 9)])
def test_a_folder_of_version_2_that_was_cut_off_repeats_nothing(name, n_left, tmp_path, cli, monkeypatch):
    stored = shutil.copytree(ROOT / "tests/formats/2/cut-off", tmp_path / "stored")
    monkeypatch.setenv("CALL_LOG", str(log := tmp_path / "calls"))
    assert cli("run", stored / f"{name}.yaml", "-o", stored / name, "--workers", 1).status == 0
    assert len(log.read_text().splitlines()) == n_left
    assert {row["evaluations"] for row in read_rows(stored / name / "results.csv")} == {"30"}


def test_a_front_of_version_2_holds_no_failure_or_earlier_result_twice(tmp_path):
    path, calls = shutil.copy(ROOT / "tests/formats/2/unpruned-front.npz", tmp_path), []
    earlier = [[0.3, 0.3, 0.4], [0.95, 0, 0]], [[0.9, 0.12], [np.nan, 0]], [[1, 0.16], [0.95, 0]]
    options = {"evaluations": 30, "evaluated": earlier, "archive": "front", "checkpoint": path, "retry_failed": True}
    n_failed = moea.Result.load(path).failures
    result = moea.minimize(balance(calls), moea.NSGA2(pop_size=10), **options)
    assert len(calls) == result.failures == n_failed > 0 and len(result.archive) == len(
        set(map(bytes, result.archive.X))
    )


@pytest.mark.parametrize("name", ["nsga2", "auto"])
def test_an_overlapping_checkpoint_of_version_3_waits_for_its_ids(name, tmp_path):
    path, problem = (
        shutil.copy(ROOT / f"tests/formats/3/overlapping/{name}.npz", tmp_path),
        balance(calls := [None] * 17),
    )
    run = moea.Run(problem, moea.get_algorithm(name, pop_size=6), evaluations=40, checkpoint=path)
    rows = np.load(ROOT / f"tests/formats/3/overlapping/{name}.npy")
    assert run.evaluations == 16 and run.waiting.tolist() == rows[:, 0].tolist() == [3, 8, 13, 18]
    run.tell([problem.function(x) for x in problem.decode(rows[:, 1:])], ids=rows[:, 0])
    every = moea.minimize(problem, moea.get_algorithm(name, pop_size=6), evaluations=40, checkpoint=path).evaluated
    assert len(calls) == len(every) == 41 and np.allclose(every.G[:, 0], every.X.sum(axis=1))
    assert sorted(extra["call"] for extra in every.extras) == list(range(1, 42))


def test_a_result_and_a_run_of_version_3_open_whole(tmp_path, cli):
    stored = shutil.copytree(ROOT / "tests/formats/3", tmp_path / "stored")
    result = moea.Result.load(stored / "result.npz")
    assert result.evaluated.ids.tolist() == list(range(1, 25)) and result.standard_errors.shape == result.F.shape
    assert [extra["twice"] for extra in result.evaluated.extras] == (2 * result.evaluated.X[:, 0]).tolist()
    assert cli("run", stored / "run.yaml", "-o", stored / "run", "--set", "stop.evaluations=100").status == 0
    assert read_rows(stored / "run/evaluated.csv")[-1]["id"] == "100"
