from multiprocessing.pool import ThreadPool

import numpy as np
import pytest

import moea
from moea.problems.adapters import as_problem

core = pytest.importorskip("pymoo.core.problem")
from pymoo.core import variable  # noqa: E402
from pymoo.problems import get_problem  # noqa: E402


def solve(problem, **options):
    return moea.minimize(problem, moea.NSGA2(pop_size=10), **{"evaluations": 60, "seed": 1, "archive": "all"} | options)


@pytest.mark.parametrize("name", ["zdt1", "welded_beam", "g5"])
def test_the_values_are_pymoos_own(name):
    theirs = get_problem(name)
    archive = solve(theirs).archive
    F, G, H = theirs.evaluate(archive.X, return_values_of=["F", "G", "H"])
    assert np.allclose(archive.F, F) and np.allclose(archive.G, np.hstack([G, H])) and len(archive) == 60


class Mixed(core.ElementwiseProblem):
    def __init__(self, price=1.0):
        self.price = price
        kinds = {
            "w": variable.Real(bounds=(0, 2)),
            "n": variable.Integer(bounds=(1, 4)),
            "b": variable.Binary(),
            "s": variable.Choice(options=["a", "bb"]),
        }
        super().__init__(vars=kinds, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        assert [type(value) for value in x.values()] == [float, int, bool, str]
        if x["n"] == 4:
            raise ArithmeticError("diverged")
        out["F"], out["G"], out["label"] = [x["w"] * self.price, x["n"] - x["w"]], [1.5 - len(x["s"])], x["s"]


def test_mixed_variables_extras_and_single_failures(tmp_path):
    result = solve(Mixed(), on_error="fail", checkpoint=tmp_path / "run.ckpt")
    assert result.failures == (result.archive.X[:, 1] == 4).sum() > 0
    assert {x["s"] for x in result.solutions} == {"bb"} and result.best_found.extras[0] == {"label": "bb"}
    with pytest.raises(moea.InputError, match="price"):
        solve(Mixed(price=2.0), on_error="fail", checkpoint=tmp_path / "run.ckpt")


@pytest.mark.parametrize("vtype", [int, bool])
def test_vtype_gives_whole_numbers(vtype):
    class Knapsack(core.Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            assert X.dtype == vtype
            out["F"] = [X.sum(axis=1), -(X @ [1, 2, 3])]

    assert solve(Knapsack(n_var=3, n_obj=2, xl=0, xu=1, vtype=vtype)).problem.domain.types == {
        "integer" if vtype is int else "binary"
    }


def test_missing_bounds_are_named():
    with pytest.raises(moea.InputError, match="needs the bounds xl and xu"):
        as_problem(core.Problem(n_var=2, n_obj=2))


def test_a_study_takes_classes_and_objects(cli, write, tmp_path):
    write("theirs.py", "from pymoo.problems.multi import ZDT1, ZDT2\nsmall = ZDT2(n_var=3)")
    problems = "[{name: 'theirs.py:ZDT1', n_var: 4, mirrored: true}, 'theirs.py:small']"
    text = f"problems: {problems}\nalgorithm: nsga2\nstop: {{generations: 1}}\nruns: 1\nfigures: false\nindicators: igd"
    done = cli("run", write("a.yaml", text), "--workers", 1)
    assert done.status == 0, done.err
    assert [row["igd"] > 0 for row in moea.load_study(tmp_path / "results/a").rows] == [True, True]
    assert "0 made now" in cli("run", tmp_path / "a.yaml", "--workers", 1).out


def test_a_corrected_x_is_the_one_in_the_result():
    class Shares(core.Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["X"] = X / X.sum(1, keepdims=True)
            out["F"] = out["X"][:, :2]

    result = solve(Shares(n_var=3, n_obj=2, xl=0.0, xu=1.0))
    for found in (result, result.archive, result.population):
        assert np.allclose(found.X.sum(axis=1), 1) and np.array_equal(found.X[:, :2], found.F)
    for algorithm, n in ((moea.NSGA2(pop_size=8), 200), (moea.MOEAD(pop_size=8), 200), (moea.GDE3(), 2600)):
        found = moea.minimize(Shares(n_var=3, n_obj=2, xl=0.01, xu=1.0), algorithm, evaluations=n, seed=1).population
        assert np.array_equal(found.X[:, :2], found.F)  # Such runs are long enough for the compiled loop.
    mirrored = moea.problems.Mirrored(Shares(n_var=3, n_obj=2, xl=0.0, xu=1.0))
    found = solve(mirrored).archive
    assert np.allclose(mirrored.evaluate(found.X), found.F)


class Fragile(core.ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        if x[0] > 0.8:
            raise ArithmeticError("diverged")
        out["F"], out["twice"] = x, 2 * x[0]


@pytest.mark.parametrize("timeout", [None, 600])
def test_an_error_in_a_runner_costs_one_evaluation(timeout):
    runners = pytest.importorskip("pymoo.parallelization.starmap")
    with ThreadPool(2) as pool:
        problem = Fragile(n_var=2, n_obj=2, xl=0, xu=1, elementwise_runner=runners.StarmapParallelization(pool.starmap))
        archive = solve(problem, on_error="fail", timeout=timeout, evaluations=20).archive
        with pytest.raises(moea.EvaluationError, match=r"diverged\) at x = \[0.[89]"):
            solve(problem)
    assert archive.failed.any() and archive.reasons == [
        "ArithmeticError: diverged" * (x > 0.8) for x in archive.X[:, 0].tolist()
    ]
    sound = archive[~archive.failed]
    assert np.array_equal(sound.F, sound.X) and sound.extras == [{"twice": 2 * x} for x in sound.X[:, 0]]


def test_keys_that_are_no_text_and_what_must_be_refused():
    class Keyed(core.ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = [x[0], x[1, 2] + (kwargs["algorithm"].n_gen if self.requires_kwargs else 0)]

    kinds = {0: variable.Real(bounds=(0, 1)), (1, 2): variable.Integer(bounds=(0, 3))}
    archive = solve(Keyed(vars=kinds, n_obj=2)).archive
    assert np.array_equal(archive.X, archive.F)
    with pytest.raises(moea.InputError, match="requires_kwargs"):
        solve(Keyed(vars=kinds, n_obj=2, requires_kwargs=True), on_error="fail")
    for shape in ({"vars": {"n": variable.Integer(bounds=(0, np.inf))}}, {"n_var": 2, "xl": 0, "xu": np.inf}):
        with pytest.raises(moea.InputError, match="the bounds must be finite"):
            as_problem(Keyed(n_obj=2, **shape))
