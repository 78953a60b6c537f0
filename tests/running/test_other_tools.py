"""The samples were written by Optuna 5.1, COCO 2.8, Ax 1.3 and jMetalPy 1.10, on small runs of our own."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, brute_rank

import moea
from moea.config.inputs import read_front, read_fronts
from moea.files.spreadsheet import write_csv
from moea.problems import ZDT1
from moea.running.results.solution_table import header_and_rows, solution_columns
from moea.running.results.starting_points import earlier_results, initial_solutions

SAMPLES = ROOT / "tests/files/samples"
UNIT = moea.Real(0, 1)
TUNED = {"x": UNIT, "kind": moea.Choice([None, "a", "b"]), "n": moea.Integer(1, 5), "b": moea.Choice([True, False])}
AX = "trial_status,cost,err,a\nCOMPLETED,4,0.5,0.1\nABANDONED,0.1,0.01,0.5\nCOMPLETED,3,0.7,0.9\n"
FRAMEWORK = """# Version=5
# NumberOfVariables=1
# NumberOfObjectives=2
# NumberOfConstraints=1
# Objective.1.Definition=Minimize
# Objective.2.Definition=Maximize
# Constraint.1.Definition={}
0.1 1 5 2.0
0.2 2 6 1.0
0.3 0 9 0.0
#
"""


def beam(**changes):
    def function(x):
        return {"mass": x["width"], "sag": 1 - x["width"], "price": 3 * x["width"], "tags": ["a", 1], "code": "007"}

    shape = {"objectives": ["mass", "sag"], "variables": {"width": UNIT, "metal": moea.Choice(["iron", "tin"])}}
    return moea.Problem.from_function(function, **shape | changes)


@pytest.fixture(scope="module")
def old():
    return moea.minimize(beam(), moea.NSGA2(pop_size=10), evaluations=20, seed=1, archive="all")


@pytest.mark.parametrize("read", [str, pd.read_csv])
def test_optunas_trials_as_earlier_results(read, caplog):
    problem = moea.Problem(objectives=["loss", "gain"], variables=TUNED, constraints={"c": moea.AtMost(0)})
    found = earlier_results(problem, read(SAMPLES / "optuna.csv"))
    x, kind, n, _ = found.X.T
    assert found.reasons == ["", "", "FAIL", "", "", "", ""] and kind.tolist() == [0, 1, 0, 2, 1, 0, 1]
    assert np.allclose(np.c_[found.F, found.G][~found.failed], np.c_[x, 1 - x + n / 10, 0.3 - x][~found.failed])
    assert found.extras == [{"note": pytest.approx(2 * own)} for own in x.tolist()]
    assert "unfinished evaluations are left out" in caplog.text and "set aside" not in caplog.text


def test_optunas_constraints_are_excesses_over_the_limits(cli):
    path = SAMPLES / "optuna-constraints-func.csv"
    limits = {"least": moea.AtLeast(0.3), "other": moea.AtMost(0)}
    found = earlier_results(moea.Problem(n_obj=2, variables={"x": UNIT}, constraints=limits), path)
    assert np.allclose(found.G, np.c_[found.X, -np.ones(4)])
    assert cli("rank", path).out.split() == ["0", "0", "1", "0"]
    assert cli("rank", path, "--ignore-constraints").out.split() == ["0"] * 4
    assert len(read_front(path, ZDT1())) == 3


@pytest.mark.parametrize("retyped", [str.upper, lambda header: header.replace("_", " ").title()])
def test_optunas_header_may_be_retyped(retyped, cli, write):
    header, _, rows = (SAMPLES / "optuna.csv").read_text().partition("\n")
    done, clean = cli("rank", write("t.csv", f"{retyped(header)}\n{rows}")), cli("rank", SAMPLES / "optuna.csv")
    assert done.out == clean.out and "infeasible" in done.err


def test_optunas_parameters_are_in_the_order_of_their_numbers():
    frame = pd.DataFrame({f"params_x{j}": [j / 20] for j in sorted(range(12), key=str)}).assign(values_0=1, values_1=2)
    assert earlier_results(ZDT1(12), frame).X.tolist() == [[j / 20 for j in range(12)]]
    with pytest.raises(moea.InputError, match="the variable 'n'"):
        earlier_results(
            moea.Problem(n_obj=2, n_constr=1, variables={"x": UNIT, "b": TUNED["b"], "kind": TUNED["kind"]}),
            SAMPLES / "optuna.csv",
        )


@pytest.mark.parametrize(
    "text",
    [
        AX,
        AX.replace("trial_status", "Trial Status"),
        AX.replace("trial_status", "Status").replace("ABANDONED", "running"),
        AX.replace("trial_status", "Status").replace("ABANDONED", "ｒｕｎｎｉｎｇ"),
        AX.replace("\n", ",a note\n").replace(",a note", ",", 1),
    ],
)
def test_an_unfinished_trial_counts_nowhere(text, cli, write, caplog):
    path, problem = write("trials.csv", text), moea.Problem(objectives=["cost", "err"], variables={"a": UNIT})
    points = [[4, 0.5], [3, 0.7]]
    assert earlier_results(problem, path).F.tolist() == points and "left out: line 3" in caplog.text
    assert earlier_results(problem, pd.read_csv(path)).F.tolist() == read_front(path, problem).tolist() == points
    assert cli("rank", path, "--columns", "cost,err").out.split() == ["0", "0"]


@pytest.mark.parametrize(
    ("name", "ribs", "ranks"),
    [("ax-summary.csv", [5, 3, 8, 4, 3, 1], "1 2 0 1 0"), ("ax-exp.csv", [4, 6, 2, 9, 8], "0 0 1 1")],
)
def test_axs_trials_count_only_if_completed(name, ribs, ranks, cli):
    variables = {"width": UNIT, "ribs": moea.Integer(1, 9), "metal": moea.Choice(["brass", "steel"])}
    problem = moea.Problem(objectives=["cost", "strength"], variables=variables, constraints={"mass": moea.AtMost(6)})
    found = earlier_results(problem, SAMPLES / name)
    assert found.X[:, 1].tolist() == ribs and np.flatnonzero(found.failed).tolist() == [2]
    done = found[np.flatnonzero(~found.failed)]
    width, n, is_steel = done.X.T
    assert np.allclose(np.c_[done.F, done.G], np.c_[width + n, width * n + is_steel, 0.9 * n])
    assert (
        cli("rank", SAMPLES / name, "--columns", "cost,strength", "--maximize", "strength").out.split() == ranks.split()
    )


def test_jmetals_two_files():
    paths = [SAMPLES / f"{kind}.NSGAII.Srinivas" for kind in ("VAR", "FUN")]
    found = earlier_results(moea.Problem(n_obj=2, lower=[-20, -20], upper=20), paths)
    assert len(found) == 6 and np.allclose(found.F, moea.problems.SRN().evaluate(found.X)[0])
    with pytest.raises(moea.InputError, match="2 objectives and 2 constraints"):
        earlier_results(moea.problems.SRN(), paths)


@pytest.mark.parametrize("extras", [{"trial_status": "converged"}, {"log": "a\0b"}])
def test_no_extra_output_keeps_our_own_table_from_being_read(extras, cli, write):
    write("code.py", f"def f(x):\n    return {{'f1': x[0], 'f2': -x[0]}} | {extras!r}")
    text = "problem: {name: code.py:f, n_obj: 2, lower: [0], upper: [1]}\nalgorithm: nsga2\nstop: {evaluations: 3}"
    assert cli("run", write("r.yaml", text)).status == 0
    found = earlier_results(moea.Problem(n_obj=2, lower=0, upper=1), "results/r/evaluated.csv")
    assert found.extras == [{name: text.replace("\0", "\\x00") for name, text in extras.items()}] * 3


def test_a_variable_or_a_label_named_state_is_no_state(write):
    path = write("t.csv", "state,f1,f2\nrunning,1,2\nsolid,2,1\n")
    assert (
        len(earlier_results(moea.Problem(n_obj=2, variables={"state": moea.Choice(["running", "solid"])}), path)) == 2
    )
    assert len(read_front(write("t.csv", "state,f1,f2\nOhio,1,2\nUtah,2,1\n"), ZDT1())) == 2


def test_cocos_archives_are_read_and_its_logs_refused(cli, write):
    rows = np.loadtxt(SAMPLES / "coco.adat", comments="%")
    found = earlier_results(moea.Problem(n_obj=2, lower=[-5, -5], upper=5), SAMPLES / "coco.adat")
    assert np.array_equal(np.c_[found.F, found.X], rows[:, 1:]) and not any(found.extras)
    assert list(map(int, cli("rank", SAMPLES / "coco.adat").out.split())) == brute_rank(rows[:, 1:3]).tolist()
    for last in ("", " 0.5 0.5"):
        path = write("best.adat", f"% instance = 4\n%\n0 1 9\n0 9 1\n1519 4 5{last}\n220 5 6{last}")
        assert cli("rank", path).out.split() == ["0", "0", "0", "1"]
    assert all("COCO's log" in cli("rank", SAMPLES / name).err for name in ("coco.tdat", "coco-single.dat"))


def test_a_references_directions_count(cli, write):
    head = "# NumberOfVariables=0\n# NumberOfObjectives=2\n# Objective.2.Definition="
    reference = write("reference", f"{head}Maximize\n1 5\n2 6\n#")
    options = ("--reference", reference, "--indicators", "igd_plus")
    assert cli("score", write("points", "1 4\n2 5"), *options).out == "igd_plus,1.0\n"
    assert "the other minimises it" in cli("score", write("points", f"{head}Minimize\n1 4\n2 5"), *options).err
    with pytest.raises(moea.InputError, match="f2 is maximised, but f2 is minimised here"):
        read_front(reference, ZDT1())


@pytest.mark.parametrize(
    ("definition", "feasible"),
    [
        ("GreaterThanOrEqual", [1, 1, 1]),
        ("GreaterThanOrEqual(1.0,1.0E-10)", [1, 1, 0]),
        ('GreaterThan("load 7",1.0,1.0E-10)', [1, 0, 0]),
        ("LessThanOrEqual(1.0,1.0E-10)", [0, 1, 1]),
        ("LessThan(1.0,1.0E-10)", [0, 0, 1]),
        ("Equal(0.0,1.0E-10)", [0, 0, 1]),
        ("NotEqual(1.0,1.0E-10)", [1, 0, 1]),
        ("Between(0.5,1.0,1.0E-10)", [0, 1, 0]),
        ("Outside(0.0,1.0,1.0E-10)", [1, 0, 0]),
    ],
)
def test_the_moea_frameworks_constraints(definition, feasible, write):
    path, shape = write("set", FRAMEWORK.format(definition)), {"n_obj": 2, "lower": 0, "upper": 1, "maximize": ["f2"]}
    problem = moea.Problem(n_constr=1, **shape)
    assert (earlier_results(problem, path).G[:, 0] <= 0).tolist() == feasible
    assert read_front(path, problem)[:, 0].tolist() == np.compress(feasible, [1, 2, 0]).tolist()
    named = moea.Problem(constraints={"load": moea.AtLeast(1)}, **shape)
    assert earlier_results(named, path).G[:, 0].tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    "text",
    [
        "f1,f2,CV\n0,0,5\n0.5,0.6,0",
        "a,b,cv\n0,0,5\n0.5,0.6,0",
        "f1,f2,g1,h1\n0,0,-1,-0.1\n0.5,0.6,-1,1e-5",
        "f0,f1,feasible\n0,0,False\n0.5,0.6,True",
        "f1,f2\nfailed,\n0.5,0.6",
    ],
)
def test_infeasible_and_failed_rows_are_not_scored(text, cli, write):
    path = write("front.csv", text)
    done = cli("score", path, "--point", "1,1", "--indicators", "hv")
    assert done.out == "hv,0.2\n" and "left out: line 2" in done.err
    assert read_front(path, ZDT1()).tolist() == [[0.5, 0.6]]


def test_a_coefficient_of_variation_is_no_violation(cli, write):
    path = write("t.csv", "cost,mass,CV\n1,2,0.3\n2,3,0.1\n")
    assert cli("rank", path).out.split() == ["0", "0"]
    assert cli("rank", path, "--columns", "cost,mass").out.split() == ["0", "1"]


def test_a_run_with_no_feasible_point_is_still_a_run(write):
    problem = moea.Problem(n_obj=2, lower=0, upper=1, constraints={"load": moea.AtLeast(5)})
    path = write("runs.csv", "run,f1,f2,load\n1,0,0,4\n2,1,2,5\n")
    assert [F.tolist() for F in read_fronts(path, problem)] == [[], [[1, 2]]]
    assert read_front(write("empty", ""), problem).shape == (0, 2)


def test_pymoos_arrays_as_people_save_them(tmp_path):
    problems = pytest.importorskip("pymoo.problems")
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    X, F, G, CV = minimize(problems.get_problem("tnk"), NSGA2(30), ("n_gen", 1), seed=1).pop.get("X", "F", "G", "CV")
    problem = moea.Problem(n_obj=2, lower=[0, 0], upper=4, n_constr=2)
    np.savez(tmp_path / "run.npz", X=X, F=F, G=G)
    np.savetxt(tmp_path / "front.txt", np.c_[F, CV], header="f1 f2 CV")
    pd.DataFrame(np.c_[X, F, G], columns=["x0", "x1", "f0", "f1", "g0", "g1"]).to_csv(tmp_path / "all.csv")
    for given in ([f"{tmp_path}/run.npz#{name}" for name in "XFG"], tmp_path / "all.csv"):
        found = earlier_results(problem, given)
        assert np.array_equal(np.c_[found.X, found.F, found.G], np.c_[X, F, G])
    for name in ("front.txt", "all.csv"):
        assert np.array_equal(read_front(tmp_path / name, problem), F[CV[:, 0] == 0]) and 0 < (CV == 0).sum() < 30


def test_variables_and_objectives_in_two_files(cli, write):
    paths = write("VAR.csv", "0.1 0.2 \n0.3 0.4 \n"), write("FUN.csv", "0 -2\n3 4\n")
    found = earlier_results(ZDT1(2), paths)
    assert (found.X.tolist(), found.F.tolist()) == ([[0.1, 0.2], [0.3, 0.4]], [[0, -2], [3, 4]])
    text = "problem: {name: zdt1, n_var: 2}\nalgorithm: nsga2\nstop: {evaluations: 1}\nevaluated: [VAR.csv, FUN.csv]"
    assert cli("run", write("run.yaml", text), "--dry-run").status == 0
    for given, message in [(paths[::-1], "variables first"), ((paths[0], write("short", "1 2")), "has 2 rows")]:
        with pytest.raises(moea.InputError, match=message):
            earlier_results(ZDT1(2), given)
    whole = [write(f"{k}.csv", f"x1,x2,f1,f2\n0,0.{k},{k},1\n") for k in (1, 2)]
    assert earlier_results(ZDT1(2), whole).F.tolist() == [[1, 1], [2, 1]]


def test_a_variable_that_has_gone_is_refused_if_it_varied(old, tmp_path):
    problem = beam(variables={"width": UNIT})
    old.save(tmp_path / "result.npz")
    old.to_frame(old.archive).to_csv(tmp_path / "archive.csv", index=False)
    for given in (old, tmp_path / "archive.csv"):
        with pytest.raises(moea.InputError, match="the variable 'metal'"):
            earlier_results(problem, given)
    tin = beam(variables={"metal": moea.Choice(["tin"]), "width": UNIT})
    assert len(earlier_results(problem, moea.minimize(tin, moea.NSGA2(pop_size=4), generations=1, seed=1))) == 4


def test_an_extra_output_may_become_an_objective_or_a_limit(old):
    found = earlier_results(beam(objectives=["price", "sag"], constraints={"mass": moea.AtMost(0.5)}), old)
    assert np.allclose(np.c_[found.F, found.G], found.X[:, :1] * [3, -1, 1] + [0, 1, 0]) and len(found) == 20
    assert found.extras[0] == {"tags": ["a", 1], "code": "007"}
    with pytest.raises(moea.InputError, match=r"new variable 'depth'.*assign\(depth="):
        earlier_results(beam(variables=beam().variables | {"depth": UNIT}), old)


def test_a_written_table_gives_back_options_failures_and_extras(tmp_path):
    options = [" pad ", "pad", None, "=a", "1.50", 2]
    problem = moea.Problem(n_obj=2, variables={"kind": moea.Choice(options)})
    F = np.array([[1, 2], [np.nan, np.nan], [np.inf, 0], [1, 1], [2, 2], [3, 3]])
    extras = [{"tags": ["a", 1], "code": "007", "n": 3, "ok": True, "f1": 0.5}, {}, {}, {"n": 4}, {}, {}]
    archive = moea.Archive(np.arange(6.0)[:, None], F, F[:, :0], ["", 'a, "b"\nc', "too large", "", "", ""], extras)
    header, rows = header_and_rows(solution_columns(problem, archive, with_failures=True))
    write_csv(tmp_path / "evaluated.csv", ["id", *header], [(k, *row) for k, row in enumerate(rows)])
    found = earlier_results(problem, tmp_path / "evaluated.csv")
    assert np.array_equal(np.c_[found.X, found.F], np.c_[archive.X, F], equal_nan=True)
    assert (found.reasons, found.extras) == (archive.reasons, extras)


@pytest.mark.parametrize("as_file", [False, True])
def test_tell_leaves_a_tools_unfinished_trials_out(as_file, tmp_path):
    run = moea.Run(ZDT1(2), moea.NSGA2(), evaluations=100, seed=1)
    ids, X = run.request(3)
    trials = pd.DataFrame({"params_x1": X[:, 0], "params_x2": X[:, 1], "values_0": [1, 2, 3], "values_1": 0})
    trials = trials.assign(state=["COMPLETE", "PRUNED", "FAIL"])[::-1]
    trials.to_csv(tmp_path / "trials.csv")
    run.tell(tmp_path / "trials.csv" if as_file else trials)
    found = run.result().evaluated
    assert run.waiting.tolist() == [ids[1]] and found.reasons == ["", "FAIL"] and found.F[0].tolist() == [1, 0]


def test_an_inactive_variable_may_be_blank_or_absent(write):
    variables = {"kind": moea.Choice(["a", "b"]), "n": moea.Choice([2, 4], when={"kind": "a"})}
    problem = moea.Problem(n_obj=2, variables=variables | {"x": moea.Real(0, 1, when={"kind": "b"})})
    solutions = [{"kind": "a", "n": 4}, {"kind": "b", "x": 0.5}]
    path = write("t.csv", "kind,n,x,f1,f2\na,4,,1,2\nb,,0.5,1,2\nb,2,,1,2\n")
    for given in (path, pd.read_csv(path), [own | {"f1": 1, "f2": 2} for own in solutions]):
        assert problem.decode(earlier_results(problem, given).X) == solutions
    for given in (solutions, solutions[:1]):
        assert problem.decode(initial_solutions(problem, given)) == given
