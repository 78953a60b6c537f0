import csv
import sys

import numpy as np
import pytest

import moea

CODE = """
def frame(x):
    mass = x["t"] * len(x["sites"]) + x["share"]
    return {
        "cost": 1 / x["t"] + {"S": 3, "M": 2, "=L": 1}[x["size"]], "mass": mass, "stress": 1e8 / x["t"],
        "sum": 1 - x["share"] / 100, "t": "an extra with a variable's name", "f3": 7,
        "log": "a; b\\tc\\n# d, \\"e\\"", "mesh": [1, 2],
    }
"""
RUN_FILE = """
problem:
  name: model.py:frame
  objectives: [mass, cost]
  variables:
    t: {lower: 0.1, upper: 2, step: 0.1}
    share: {lower: 0, upper: 1}
    size: {type: ordinal, options: [S, M, =L]}
    sites: {items: [north, south, east], size: [1, 2]}
    order: {type: permutation, size: 3}
  constraints:
    sum: {equal: 1, tolerance: 1e-2}
    stress: {at_most: 250e6}
    mass: <= 3
algorithm: {name: nsga2, pop_size: 12}
stop: {evaluations: 60}
seed: 1
"""


@pytest.mark.parametrize("archive", ["null", "all"])
def test_the_tables_hold_true_values_and_read_back(archive, cli, write, tmp_path):
    write("model.py", CODE)
    assert cli("run", write("a.yaml", RUN_FILE), "--set", f"archive={archive}").status == 0
    folder = tmp_path / "results/a"
    with (folder / "front.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[-9:] == [
        *("sum", "stress", "sum margin", "stress margin", "mass margin", "t (extra)", "f3 (extra)", "log", "mesh")
    ]
    for row in rows:
        assert float(row["sum"]) == 1 - float(row["share"]) / 100 and float(row["stress"]) == 1e8 / float(row["t"])
        assert float(row["stress margin"]) == pytest.approx(250e6 - float(row["stress"])) and row["mesh"] == "[1, 2]"

    result, seen = moea.Result.load(folder / "result.npz"), []
    best = result.best_found
    assert np.array_equal(moea.Result.load(folder / "checkpoint.npz").best_found.G, best.G)
    outline = {key: value for key, value in result.problem.outline().items() if key != "name"}
    problem = moea.Problem.from_function(lambda x: seen.append(x) or np.nan, **outline)
    tables = {folder / "front.csv": best, **({folder / "archive.csv": result.archive} if result.archive else {})}
    for table, expected in [*tables.items(), (result.to_frame(best), best)]:
        read = moea.Run(problem, moea.NSGA2(), evaluations=200, evaluated=table, archive="all").result().archive
        assert all(np.array_equal(getattr(read, key), getattr(expected, key)) for key in "XFG")
    assert np.array_equal(
        moea.Run(problem, moea.NSGA2(), generations=1, initial=folder / "front.csv").ask()[0], best.X[0]
    )
    assert cli("rank", folder / "front.csv", "--columns", "mass,cost").out.split() == ["0"] * len(rows)

    assert cli("run", folder / "resolved.yaml", "--output", "again").status == 0
    assert (tmp_path / "again/front.csv").read_bytes() == (folder / "front.csv").read_bytes()


def test_the_frame_has_the_rows_of_the_result(monkeypatch):
    problem = moea.Problem.from_function(lambda x: (x, [0.5 - x.sum()], {"twice": 2 * x[0]}), 2, [0, 0], [1, 1], 1)
    result = moea.minimize(problem, moea.NSGA2(pop_size=10), evaluations=200, seed=1, archive="all")
    frame = result.to_frame()
    assert list(frame) == ["f1", "f2", "x1", "x2", "g1", "g1 margin", "twice"]
    assert np.array_equal(frame, np.column_stack([result.F, result.X, result.G, -result.G, 2 * result.X[:, 0]]))
    assert len(result.to_frame(result.archive)) == 200
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()


def test_the_progress_bar_shows_the_feasible_count_and_the_best_values(capsys):
    shape = {"objectives": ["mass", "gain"], "maximize": "gain", "lower": [0, 0], "upper": [1, 1], "n_constr": 1}
    problem = moea.Problem.from_function(lambda x: (x, [0.5 - x[0]]), **shape)
    result = moea.minimize(problem, moea.NSGA2(pop_size=20), generations=1, seed=1, progress=True)
    feasible = result.population.F[result.population.feasible]
    summary = f"feasible {len(feasible)}/20, best mass={feasible[:, 0].min():.4g} gain={feasible[:, 1].max():.4g}"
    assert 0 < len(feasible) < 20 and summary in capsys.readouterr().err.split("\r")[-1]
