import moocore
import numpy as np
import pytest
from helpers import brute_rank

import moea

COCO = "% instance = 1\n% function eval_number | 2 objectives | 1 variables\n1\t9\t9\t0\t\n3\t5\t6\t1\t\n7\t2\t1\t2\t\n"
OPTUNA = (
    ",number,values_0,values_1,duration,params_x,state\n0,0,9,9,0 days 00:00:01,0.1,COMPLETE\n"
    "1,1,,,0 days 00:00:01,0.2,FAIL\n2,2,5,6,0 days 00:00:01,0.3,COMPLETE\n3,3,0,0,,0.4,PRUNED\n4,4,2,1,,0.5,COMPLETE\n"
)
FRAMEWORK = "# Version=5\n# NumberOfVariables=2\n# NumberOfObjectives=2\n//NFE=100\n1 5 9 9\n2 4 5 6\n3 3 2 1\n#\n"
FAILING = """
import moea
def f(x):
    if x[0] > 0.7:
        raise ValueError('one\\n# two; "three"')
    return x[0], x[0] * x[1]
P = moea.Problem.from_function(f, 2, [0, 0], [1, 1], objectives=["% cost", "gain"], maximize=[False, True])
"""


@pytest.mark.parametrize(
    ("text", "ranks", "notice"),
    [
        ("1 9\n2 8\n3 1\n4\t7\n5\t6\n6\t5\n7\t4", "0 0 0 1 1 1 1", ""),
        ("1 9\t0\n2 8\t0\n3 9\t0", "0 0 1", "The first column counts the rows"),
        ("1.5,9.5\t\n2.5,8.5\t\n3,1\t\n4.5,7.5\t", "0 0 0 1", ""),
        ("0,1\n1250.5,3.5\n980.25,4.25\n1500.75,2.75", "0 1 1 1", "--header"),
        ("design,2020,2021\nA,1,4\nB,4,1", "1 0 0", "--header"),
        ("0.0,1.0\n0.5,0.5\n", "0 0", ""),
        ("f1,f2\n1,2\n\n2,1\n\n3,3\n", "0 0 1", ""),
        ("Run 7\nf1,f2\n1,2\n2,1", "0 0", "line 1 is taken as a title"),
        ("name,a,b\n#1,0,0\nB,1,2\nC,2,1", "0 0", "comment mark are left out: line 2"),
        ("f1,latency,f2\n1,2,3\n2,1,4", "0 1", "f1, f2, and not latency"),
        ("# size cost mass\n4 1 2\n3 2 2", "0 0", "taken to be size, cost, mass"),
        ("design,cost,mass,notes\nA,1,4,\nB,2,2,\nC,3,3,", "0 0 1", "cost, mass, and not design, notes"),
        (COCO, "2 1 0", "f1, f2, and not evaluation1, x1"),
        ("% function eval_number\n1\t9\t9\n3\t5\t6\n7\t2\t1", "2 1 0", "f1, f2, and not"),
        (OPTUNA, "2 1 0", "left out: line 3, line 5"),
        (FRAMEWORK, "2 1 0", "f1, f2, and not x1, x2"),
        ("# Problem = P\n# Variables = 1\n# Objectives = 2\n0,1,2 9 9\n2,1,0 5 6\n1,0,2 2 1\n#", "2 1 0", "f1, f2"),
        ("# NumberOfVariables=3\n# NumberOfObjectives=2\n9 9\n5 6\n2 1\n#", "2 1 0", ""),
        (FRAMEWORK.replace("//", "# Objective.2.Definition=Maximize\n//"), "0 0 0", "f1, f2"),
        ("1 4\n4 1\n\n2 5\n3 2", "0 0 1 0", "2 sets of points, which are taken as one; --sets"),
    ],
)
def test_nothing_is_left_out_or_made_an_objective_in_silence(text, ranks, notice, cli, write):
    done = cli("rank", write("table", text))
    assert done.out.split() == ranks.split() and notice in done.err and bool(done.err) == bool(notice)


@pytest.mark.parametrize(
    "text",
    [
        "1 4\n4 1\n\n2 5\n3 2",
        "#\n1 4\n4 1\n#\n2 5\n3 2\n#",
        "a,b\n1,4\n4,1\na,b\n2,5\n3,2",
        "run,a,b\n7,1,4\n8,2,5\n7,4,1\n8,3,2",
        "algorithm,a,b,run\nA,1,4,1\nA,4,1,1\nB,2,5,1\nB,3,2,1",
    ],
)
def test_each_set_is_scored_and_ranked_on_its_own(text, cli, write):
    path = write("sets", text)
    assert cli("score", path, "--sets", "--point", "6,6", "--indicators", "hv").out == "1,hv,16.0\n2,hv,13.0\n"
    assert cli("rank", path, "--sets").out.split() == ["0"] * 4


def test_a_packed_file_of_moocore_gives_the_sets_that_moocore_reads(cli):
    path = moocore.get_dataset_path("wrots_l10w100_dat.xz")
    data, point = moocore.read_datasets(path), [7e6, 7e6]
    expected = [moocore.hypervolume(data[data[:, 2] == k, :2], ref=point) for k in np.unique(data[:, 2])]
    lines = cli("score", path, "--sets", "--point", "7e6,7e6", "--indicators", "hv").out.split()
    assert len(lines) > 1 and [float(line.split(",")[2]) for line in lines] == pytest.approx(expected)


@pytest.mark.parametrize("point", ["-1,-1", "-1 -1", "[-1, −1]", "-1e0,-.1e1"])
def test_a_point_may_be_negative(point, cli, write):
    assert cli("score", write("p", "-3 -2\n-2 -3"), "--point", point, "--indicators", "hv").out == "hv,3.0\n"


def test_our_own_front_and_archive_read_back(cli, write, tmp_path):
    write("mine.py", FAILING)
    text = "problem: mine.py:P\nalgorithm: {name: nsga2, pop_size: 10}\nstop: {evaluations: 40}\n"
    text += "seed: 1\narchive: all\non_error: fail"
    assert cli("run", write("run.yaml", text), "-o", "out").status == 0
    F = moea.Result.load(tmp_path / "out/result.npz").archive.F
    F = F[np.isfinite(F).all(axis=1)]
    done = cli("rank", "out/archive.csv")
    assert 0 < len(F) < 40 and list(map(int, done.out.split())) == brute_rank(F * [1, -1]).tolist()
    assert "failed or unfinished evaluations are left out" in done.err
    assert set(cli("rank", "out/front.csv").out.split()) == {"0"}


def test_one_file_may_hold_all_runs_of_another_tool(tmp_path, write):
    fronts = {"label": "other", "fronts": str(write("runs.dat", "0 1\n1 0\n\n0.5 0.5\n0.6 0.6\n"))}
    settings = {"problems": ["zdt1"], "algorithms": [fronts], "runs": 2, "stop": {"generations": 1}, "figures": False}
    study = moea.run_study(settings, tmp_path / "out", workers=1)
    assert [study.front(k).tolist() for k in (0, 1)] == [[[0, 1], [1, 0]], [[0.5, 0.5]]]
