"""Indicators as run files, studies and `moea score` give them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, read_rows

import moea
from moea import indicators
from moea.indicators.scoring import Scorer

OWN = """
def size(F, reference):
    F[:] = 0
    return len(F) + (0 if reference is None else 0.5)
"""
RUN = """
problem: {name: scaled-dtlz2, n_var: 4}
algorithm: {name: nsga2, pop_size: 12}
stop: {generations: 3}
seed: 1
indicators: [{name: own.py:size, better: higher}, epsilon, r2, hausdorff, spread, feasible, seconds,
  {name: igd, normalize: true}, {name: hv, normalize: true, point: 2}]
"""


@pytest.fixture
def run_file(write):
    write("project/own.py", OWN)
    return write("project/run.yaml", RUN)


@pytest.mark.parametrize("study", [[], ["--set", "runs=1", "--set", "figures=false"]], ids=["single", "study"])
def test_scores_are_those_of_the_functions(study, run_file, cli):
    assert cli("run", run_file, "-o", "out", "--workers", 1, *study).status == 0
    problem = moea.problems.ScaledDTLZ2(n_var=4)
    F, front = moea.minimize(problem, moea.NSGA2(pop_size=12), generations=3, seed=1).F, problem.pareto_front()
    nadir = front.max(axis=0)
    expected = {name: getattr(indicators, name)(F, front) for name in ("epsilon", "r2", "hausdorff", "spread")}
    expected |= {"igd": indicators.igd(F / nadir, front / nadir), "hv": indicators.hv(F / nadir, [2] * 3)}
    expected |= {"size": len(F) + 0.5, "feasible": 1}
    (row,) = read_rows("out/results.csv")
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-5)
    assert json.loads(Path("out/indicators.json").read_text())[-1]["nadir"] == nadir.tolist()
    assert cli("run", "out/resolved.yaml", "--dry-run").status == 0


def test_own_scores_are_stored_and_follow_the_code_with_no_new_runs(run_file, cli, write):
    def size():
        done = cli("run", run_file, "-o", "out", "--workers", 1, "--set", "runs=1", "--set", "figures=false")
        return done, done.status or float(read_rows("out/results.csv")[0]["size"])

    first = size()[1]
    write("project/own.py", OWN.replace("0.5", "1 / 0"))
    done = size()[0]
    assert done.status == 2 and "size failed: ZeroDivisionError" in done.err and "line 4" in done.err
    assert "no stored score for your indicator size" in cli("report", "out", "--workers", 1).err
    write("project/own.py", OWN.replace("0.5", "1.5"))
    done, second = size()
    assert second == first + 1 and "0 made now" in done.out and "size (higher is better)" in done.out
    shutil.rmtree("project"), next(Path("out").glob("runs/*/scores.npz")).unlink()
    assert moea.load_study("out").rows[0]["size"] == second


@pytest.mark.parametrize(
    ("code", "written", "message"),
    [
        ("def size(F): ...", "own.py:size", "two arguments"),
        ("size = 3", "own.py:size", "two arguments"),
        ("def size(F, R): return F", "own.py:size", "must return one real number"),
        ("def size(F, R): return '1'", "own.py:size", "must return one real number"),
        ("", "own.py", "own.py:function"),
        ("", "{name: igd, better: higher}", "a lower igd is better"),
    ],
)
def test_mistakes_in_an_indicator_are_named(code, written, message, run_file, cli, write):
    write("project/own.py", code)
    done = cli("run", run_file, "--set", f"indicators=[{written}]")
    assert done.status == 2 and message in done.err


@pytest.mark.parametrize("name", ["igd", "igd_plus", "hv", "epsilon", "r2", "hausdorff", "spread", "spacing"])
def test_a_normalised_score_depends_on_no_unit_or_sign(name, rng):
    F, front, units = rng.random((9, 3)), rng.random((30, 3)), np.array([1e-6, -3, 1e9])
    plain = Scorer(name, front, normalize=True)(F)
    assert Scorer(name, (front + 2) * units, None, units < 0, True)((F + 2) * units) == pytest.approx(plain)


def test_an_re_problem_is_scaled_by_its_published_points(tmp_path):
    settings = {"problem": "re21", "algorithm": moea.NSGA2(pop_size=8), "stop": {"generations": 2}, "figures": False}
    study = moea.run_study(settings | {"indicators": {"name": "hv", "normalize": True}}, tmp_path, workers=1)
    problem = moea.get_problem("re21")
    scaled = (study.front(0) - problem.ideal) / np.subtract(problem.nadir, problem.ideal)
    assert study.rows[0]["hv"] == pytest.approx(indicators.hv(scaled, [1.1, 1.1]))


def test_moea_score_has_them_too(cli, write):
    write("own.py", OWN), write("a.txt", "10 3\n30 1\n"), write("r.txt", "0 2\n20 0\n")
    done = cli("score", "a.txt", "--reference", "r.txt", "--indicators", "epsilon,own.py:size", "--normalize")
    assert done.out.split() == ["epsilon,0.5", "size,2.5"]


def test_a_study_of_format_version_2_opens_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests/formats/2/study", tmp_path / "study")
    for row, expected in zip(moea.load_study(folder).rows, read_rows(folder / "results.csv"), strict=True):
        assert [row[name] for name in ("hv", "size")] == pytest.approx([float(expected[n]) for n in ("hv", "size")])
