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
