"""Files that earlier releases stored. They are never made anew: a change that breaks one needs a migration."""

import shutil

import numpy as np
import pytest
from helpers import ROOT, read_rows

import moea
from moea.files.store import Format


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
    Format("result", 2).save(stored / "newer", {})
    with pytest.raises(moea.InputError, match="upgrade moea"):
        moea.Result.load(stored / "newer")
    with pytest.raises(moea.InputError, match="moea-checkpoint file, not a result"):
        moea.Result.load(stored / "checkpoints/nsga2.npz")
