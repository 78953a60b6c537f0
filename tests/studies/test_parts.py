"""Shards of a study's runs, reports of its parts, and its curves."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import read_rows

import moea
from moea.studies.shards import Shard

STUDY = """
problems: [{name: dtlz2, n_obj: [2, 3]}, zdt1, re21]
algorithms: [{name: nsga2, crossover: {eta: [1.5, 15]}}, spea2, {name: ibea, label: "Mine, new"}]
baseline: spea2
pop_size: 6
runs: 2
stop: {evaluations: 30}
indicators: [igd]
curves: 3
figures: false
workers: 1
"""


def scores(folder):
    return [{**row, "seconds": None} for row in read_rows(f"{folder}/results.csv")]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    (folder / "s.yaml").write_text(STUDY)
    return moea.run_study(folder / "s.yaml", folder / "whole").folder


@pytest.fixture
def whole(finished, cli, write):
    write("s.yaml", STUDY)
    return shutil.copytree(finished, Path("whole"))


def test_shards_wait_for_no_other_and_give_the_whole_run(whole, cli):
    with Shard(3, 3).holding(Path("shared")):
        for number in (2, 1):
            done = cli("run", "s.yaml", "-o", "shared", "--shard", f"{number}/3")
            assert done.status == 0 and done.out.startswith("11 made now") and "Waiting" not in done.err
    assert not Path("shared/report.html").exists()
    assert "10 made now" in cli("run", "s.yaml", "-o", "apart", "--shard", "3/3").out
    shutil.copytree("shared", "apart", dirs_exist_ok=True)
    assert "32 runs, 10 made now" in cli("run", "s.yaml", "-o", "shared", "--shard", "3/3").out
    assert cli("report", "apart", "--workers", 1).status == 0
    assert scores("shared") == scores("apart") == scores("whole")


@pytest.mark.parametrize("shard", ["0/4", "5/4", "2", "a/b", ""])
def test_a_shard_that_does_not_exist_is_refused(shard, cli, write):
    done = cli("run", write("s.yaml", STUDY), "--shard", shard)
    assert done.status == 2 and "from 1 to N" in done.err and not Path("results").exists()


def test_a_part_has_its_own_baseline_and_labels_and_the_same_scores(whole, cli):
    before = {path: path.read_bytes() for path in whole.rglob("*.*") if path.is_file()}
    flags = "--algorithms", "Mine, new", "--algorithms", "NSGA-II (crossover.eta=15)", "--problems", "RE21,dtlz"
    done = cli("report", whole, *flags, "--baseline", "mine new", "--name", "../Ablation", "--workers", 1)
    assert done.status == 0 and all(path.read_bytes() == content for path, content in before.items())
    part = whole / "reports/ablation"
    table = read_rows(part / "tables/igd.csv")
    assert list(table[0]) == ["Problem", "M", "Mine, new", "nsga2 (crossover.eta=15.0)"]
    assert [row["Problem"] for row in table[:-1]] == ["re21", "dtlz2", "dtlz2"] and table[-1]["Mine, new"] == ""
    assert r"\label{tab:ablation-igd}" in (part / "tables/igd-body.tex").read_text(encoding="utf-8")
    # RE21 has no known front, so its reference is the union of all algorithms' runs.
    assert len(scores(part)) == 12 and all(row in scores(whole) for row in scores(part))

    assert cli("report", whole, "--algorithms", "nsga2", "--n-obj", 3, "--workers", 1).status == 0
    assert [row["crossover.eta"] for row in scores(whole / "reports/selection")] == ["1.5", "1.5", "15.0", "15.0"]
    assert "older than the new runs: ablation, selection" in cli("run", "s.yaml", "-o", whole, "--set", "runs=3").err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--algorithms", "spea3"], "did you mean 'spea2'"),
        (["--problems", "zdt2"], "did you mean 'zdt1'"),
        (["--algorithms", "nsga2", "--baseline", "spea2"], "the baseline must be one of"),
        (["--baseline", "nsga2"], "eta=1.5"),
        (["--n-obj", "4"], "they have 2, 3"),
    ],
)
def test_a_part_that_the_study_lacks_is_refused(flags, message, whole, cli):
    done = cli("report", whole, *flags, "--workers", 1)
    assert done.status == 2 and message in done.err and not (whole / "reports").exists()


def test_curves_are_the_scores_along_each_run(finished):
    study, problem = moea.load_study(finished), moea.problems.ZDT1()
    track = {"igd": lambda F: moea.indicators.igd(F, problem.pareto_front())}
    history = moea.minimize(problem, moea.SPEA2(pop_size=6), evaluations=30, seed=2, track=track).history
    evaluations, table = study.curves("igd", "zdt1")["spea2"]
    assert table.shape == (2, 4) and evaluations.tolist() == [6, 12, 24, 30]
    assert table[1].tolist() == history["igd"][np.isin(history["evaluations"], evaluations)].tolist()
    rows = [r for r in read_rows(finished / "curves.csv") if (r["problem"], r["algorithm"]) == ("zdt1", "spea2")]
    assert [float(row["igd"]) for row in rows] == table.ravel().tolist()
