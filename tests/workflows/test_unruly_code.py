"""Users' functions that change the working folder, or end the interpreter."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import moea

SIMULATION = """
import os, sys, tempfile

def plain(x):
    return [x[0], 1 - x[0] + x[1]]

def wandering(x):
    os.chdir(tempfile.mkdtemp(dir=os.path.dirname(__file__)))
    return plain(x)

def exiting(x):
    if x[0] > 0.75:
        sys.exit(0)
    return plain(x)
"""
RUN = """
problem: {name: 'model/simulation.py:%s', n_obj: 2, lower: [0, 0], upper: [1, 1]}
algorithm: {name: nsga2, pop_size: 8}
stop: {evaluations: 24}
seed: 1
"""
ON_IMPORT = "os.chdir(os.path.dirname(__file__))"


@pytest.mark.parametrize(("function", "last_line"), [("wandering", ""), ("plain", ON_IMPORT)])
@pytest.mark.parametrize(("keys", "table"), [("", "front.csv"), ("runs: 2\nworkers: 1", "results.csv")])
def test_results_go_where_the_command_was_given(cli, write, tmp_path, function, last_line, keys, table):
    write("model/simulation.py", SIMULATION + last_line), write("run.yaml", RUN % function + keys)
    finished = cli("run", "run.yaml", "-o", "out")
    assert finished.status == 0 and str(tmp_path) not in finished.out
    assert (tmp_path / "out" / table).exists() and not list((tmp_path / "model").rglob("out"))


def test_a_checkpoint_and_a_study_stay_where_they_were_named(tmp_path, monkeypatch):
    def wandering(x):
        os.chdir(tmp_path / "scratch")
        return [x[0], 1 - x[0] + x[1]]

    (tmp_path / "scratch").mkdir()
    problem = moea.Problem.from_function(wandering, n_obj=2, lower=[0, 0], upper=[1, 1])
    monkeypatch.chdir(tmp_path)
    moea.minimize(problem, moea.NSGA2(pop_size=8), evaluations=24, seed=1, checkpoint="run.ckpt")
    assert moea.Result.load(tmp_path / "run.ckpt").evaluations == 24

    os.chdir(tmp_path)
    study = {"problems": [problem], "algorithms": ["nsga2"], "runs": 2, "stop": {"evaluations": 100}}
    made = moea.run_study(study, "out", workers=1)
    assert not list((tmp_path / "scratch").iterdir())
    os.chdir(tmp_path)
    loaded = moea.load_study("out")
    os.chdir("scratch")
    assert len(loaded.front(1)) == len(made.front(1)) > 0


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exit_in_the_users_code_is_not_taken_for_success(cli, write, workers):
    write("model/simulation.py", SIMULATION), write("run.yaml", RUN % "exiting" + f"workers: {workers}")
    finished = cli("run", "run.yaml", "-o", "out")
    assert finished.status == 1 and "sys.exit(0)" in finished.err and "Traceback" not in finished.err
    assert workers > 1 or "simulation.py, line 13" in finished.err


def test_an_exit_in_one_worker_loses_no_call_of_another(tmp_path):
    def answer(x):
        if x[0] == 1:
            time.sleep(0.2)
            raise SystemExit(3)
        time.sleep(0.6)
        return [x[0], 1 - x[0]]

    problem = moea.Problem.from_function(answer, n_obj=2, lower=[0], upper=[1])
    options = {"evaluations": 2, "initial": [[1], [0.5]], "checkpoint": tmp_path / "run.ckpt"}
    with ThreadPoolExecutor(2) as threads, pytest.raises(SystemExit):
        moea.minimize(problem, moea.NSGA2(pop_size=2), workers=threads, **options)
    assert moea.Result.load(tmp_path / "run.ckpt").F.tolist() == [[0.5, 0.5]]
