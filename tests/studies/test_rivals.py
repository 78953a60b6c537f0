"""Runs of other tools in a study."""

import sys
from pathlib import Path

import matio
import numpy as np
import pytest
from helpers import read_rows
from matio.utils.matclass import MatlabOpaque, MatlabOpaqueArray

import moea
from moea.config.document import Document
from moea.config.plan import Plan
from moea.indicators.scoring import platemo_hv


def imported(folder, pattern, problems="zdt1", runs=1):
    keys = {"problems": problems, "algorithm": {"label": "rival", "fronts": pattern}, "stop": {"generations": 1}}
    plan = Plan(Document(keys | {"runs": runs}, folder=folder))
    return [[run.F.tolist() for run in cell.imported] for _, cell in plan.cells]


def save_run(path, populations, version="v7", n_var=7):
    """As PlatEMO saves a run. Each population is its evaluations, and each member's objectives and constraints."""
    result = np.empty((len(populations), 2), dtype=object)
    for row, (spent, members) in zip(result, populations):
        objects = np.empty((1, len(members)), dtype=object)
        for k, (f, g) in enumerate(members):
            values = {"dec": np.zeros((1, n_var)), "obj": np.array([f], float), "con": np.array([g], float)}
            objects[0, k] = MatlabOpaque(values | {"add": np.empty((0, 0))}, "SOLUTION")
        row[0], row[1] = np.array([[float(spent)]]), MatlabOpaqueArray(objects, "SOLUTION")
    metric = np.array([[(np.array([[1.5]]),)]], dtype=[("runtime", object)])
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    matio.save_to_mat(str(path), {"result": result, "metric": metric}, version=version)


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_saved_run_gives_its_feasible_front_its_size_and_its_curve(version, cli, write):
    early = [([9, 9, 9], [0]), ([0, 0, 0], [1e-300])]
    last = [([0.5, 0, 0], [-1]), ([0, 0.5, 0], [0]), ([1, 1, 1], [0]), ([0, 0, 0], [2])]
    save_run("Data/NSGAII/NSGAII_C1_DTLZ1_M3_D7_1.mat", [(4, early), (12, last)], version)
    save_run("Data/NSGAII/NSGAII_C1_DTLZ1_M3_D7_2.mat", [(12, last[3:] * 4)], version)
    rival = '{label: theirs, fronts: "Data/NSGAII/NSGAII_{Problem}_M{n_obj}_D{n_var}_{run}.mat"}'
    text = f"problem: c1-dtlz1\nalgorithms: [{rival}, nsga2]\nruns: 2\nstop: {{evaluations: 10}}\nfigures: false\n"
    done = cli("run", write("s.yaml", text + "indicators: [igd]"), "--workers", 1)
    assert done.status == 0 and "4 for theirs; 100 for NSGA-II" in done.err and "12 for theirs; 10 for" in done.err
    study, front = moea.load_study("results/s"), moea.get_problem("c1-dtlz1").pareto_front()
    assert study.front(0).tolist() == [[0.5, 0, 0], [0, 0.5, 0]] and study.front(1).shape == (0, 3)
    assert [study.rows[0][name] for name in ("evaluations", "members", "seconds")] == [12, 4, 1.5]
    assert float(read_rows("results/s/curves.csv")[0]["igd"]) == moea.indicators.igd([[9, 9, 9]], front)


def test_a_saved_run_that_does_not_fit_is_refused(tmp_path, monkeypatch):
    save_run(tmp_path / "a.mat", [(1, [([1, 2], [0])])])
    with pytest.raises(moea.InputError, match="has 7 variables, and ZDT1 has 30"):
        imported(tmp_path, "a.mat")
    (tmp_path / "b.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-40])
    with pytest.raises(moea.InputError, match="damaged"):
        imported(tmp_path, "b.mat")
    monkeypatch.setitem(sys.modules, "matio", None)
    with pytest.raises(moea.InputError, match=r"pip install \"\.\[platemo\]"):
        imported(tmp_path, "a.mat")


def test_the_exporters_table_loses_its_infeasible_rows_and_an_empty_file_is_a_run(tmp_path, write):
    write("1.csv", "x1,x2,f1,f2,cv\n0,0,0,0,5\n0,0,0.5,0.6,0\n"), write("2.csv", "")
    assert imported(tmp_path, "{run}.csv", {"name": "zdt1", "n_var": 2}, 2) == [[[[0.5, 0.6]], []]]


def test_two_problems_are_never_scored_from_one_file(tmp_path, write):
    problems = {"name": "zdt1", "n_var": [10, 100]}
    for name, value in {"zdt1_M2_1": 0, "ZDT1_D10_1": 1, "ZDT1_D100_1": 2, "ZDT1_D10_11": 3}.items():
        write(f"{name}.csv", f"{value},1\n")
    with pytest.raises(moea.InputError, match=r"put \{n_var\} into"):
        imported(tmp_path, "{problem}_M{n_obj}_{run}.csv", problems)
    for pattern in ("{Problem}_D{n_var}_{run}.csv", "{Problem}_D{n_var}*{run}.csv"):
        assert imported(tmp_path, pattern, problems) == [[[[1, 1]]], [[[2, 1]]]]
    with pytest.raises(moea.InputError, match="matches both"):
        imported(tmp_path, "{Problem}_D*_{run}.csv")
    twice = [{"name": "zdt1", "label": label} for label in "ab"]
    assert imported(tmp_path, "zdt1_M2_1.csv", twice) == [[[[0, 1]]]] * 2


def test_a_name_is_not_found_inside_another(tmp_path, write):
    for value, name in enumerate(["A_UF1_1", "A_UF10_1", "A_XUF1_1"]):
        write(f"{name}.csv", f"{value},1\n")
    assert imported(tmp_path, "*{Problem}*.csv", "uf1") == [[[[0, 1]]]]


def test_platemos_hypervolume(tmp_path, write):
    front = np.array([[1.0, 3], [2, 1]])
    # The box is 2.2 by 3.3, and then 3.3 by 3.3 with its corner at (2.3, 3.3).
    assert platemo_hv(front, front).value == pytest.approx((1.2 * 0.3 + 0.2 * 2) / (2.2 * 3.3))
    assert platemo_hv(np.array([[-1.0, 2], [3, 0]]), front).value == pytest.approx(3.3 * 1.3 / 3.3**2)
    assert platemo_hv(front * [1, -1], front * [1, -1], [False, True]) == platemo_hv(front, front)

    np.savetxt(tmp_path / "true.txt", moea.get_problem("lir-cmop5").pareto_front())
    grid = {"problem": "lir-cmop5", "algorithm": {"label": "true", "fronts": str(tmp_path / "true.txt")}}
    grid |= {"indicators": [{"name": "hv", "convention": "platemo"}], "stop": {"generations": 1}, "figures": False}
    # Its front is that of ZDT1, moved by 0.7057.
    share = ((1 + 0.17057) ** 2 - 1 / 3) / (1.1 * 1.7057) ** 2
    assert moea.run_study(grid, tmp_path / "out", workers=1).rows[0]["hv"] == pytest.approx(share, abs=1e-4)
    assert "point is PlatEMO's" in (tmp_path / "out/tables/hv.md").read_text(encoding="utf-8")
    with pytest.raises(moea.InputError, match="takes the place of"):
        moea.run_study(grid | {"indicators": {"name": "hv", "convention": "platemo", "point": 1}}, tmp_path / "out")
