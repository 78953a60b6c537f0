"""A pymoo algorithm under our run, against pymoo's own."""

import numpy as np
import pytest
from helpers import read_rows
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.moead import MOEAD, ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.mutation import Mutation
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moea
from moea.core.pymoo_algorithm import as_algorithm

DIRECTIONS = moea.reference_directions(2, 7)
MAKERS = {
    "nsga2": lambda: NSGA2(pop_size=8),
    "moead": lambda: MOEAD(DIRECTIONS, n_neighbors=3),
    "parallel moead": lambda: ParallelMOEAD(DIRECTIONS, n_neighbors=3),
    "rvea": lambda: RVEA(DIRECTIONS),
}


class GlobalNoise(Mutation):
    def _do(self, problem, X, **_):
        return X + np.random.normal(0, 0.3, X.shape)


class UnseededNoise(Mutation):
    def _do(self, problem, X, **_):
        return X * np.random.default_rng().random(X.shape)


def counted(calls, fails=False):
    def slope(x):
        calls.append(x.tolist())
        return [x[0], np.nan if fails and x[1] > 0.6 else 1 - x[0] + x[1]]

    return moea.Problem.from_function(slope, 2, [0, 0], [1, 1])


@pytest.mark.parametrize(("name", "problem"), [("nsga2", "tnk"), ("moead", "zdt1"), ("rvea", "zdt1")])
def test_a_seed_gives_the_run_that_it_gives_in_pymoo(name, problem):
    theirs = minimize(get_problem(problem), MAKERS[name](), ("n_eval", 80), seed=3)
    budget = {"evaluations": 80} if name != "rvea" else {"evaluations": 80, "callback": lambda r: r.generations == 9}
    ours = moea.minimize(get_problem(problem), MAKERS[name](), seed=3, **budget)
    assert np.array_equal(ours.population.F, theirs.pop.get("F"))


@pytest.mark.parametrize("name", MAKERS)
def test_the_budget_is_exact_failures_stay_out_and_resuming_is_going_on(name, tmp_path):
    calls, again, options = [], [], {"evaluations": 53, "seed": 1}
    whole = moea.minimize(counted(calls, True), MAKERS[name](), **options)
    assert len(calls) == whole.evaluations == 53 and whole.failures and (whole.population.X[:, 1] <= 0.6).all()
    options["checkpoint"] = tmp_path / "run.npz"
    moea.minimize(counted(again, True), MAKERS[name](), callback=lambda run: run.generations == 3, **options)
    assert np.array_equal(moea.minimize(counted(again, True), MAKERS[name](), **options).F, whole.F) and again == calls


def test_operators_that_draw_elsewhere(tmp_path, caplog):
    before = np.random.get_state()[1].tolist()
    algorithm = NSGA2(pop_size=6, mutation=GlobalNoise())
    first, second = (moea.minimize(counted([]), algorithm, evaluations=30, seed=1) for _ in range(2))
    assert np.array_equal(first.X, second.X) and np.random.get_state()[1].tolist() == before
    calls, algorithm = [], NSGA2(pop_size=6, mutation=UnseededNoise())
    for budget in (30, 60):
        result = moea.minimize(counted(calls), algorithm, evaluations=budget, checkpoint=tmp_path / "run.npz")
    assert len(calls) == result.evaluations == 60 and "goes on from its last members" in caplog.text


def test_mixed_variables_permutations_and_starting_points():
    variables = {"n": moea.Integer(1, 9), "kind": moea.Choice(["a", "b"]), "w": moea.Real(0, 1, step=0.25)}
    problem = moea.Problem.from_function(
        lambda x: [x["n"] + x["w"], x["n"] + (x["kind"] == "b")], 2, variables=variables, maximize=[False, True]
    )
    for algorithm in (MixedVariableGA(pop_size=6, survival=RankAndCrowding()), NSGA2(pop_size=6)):
        best = {"n": 9, "kind": "b", "w": 0}
        result = moea.minimize(problem, algorithm, evaluations=30, seed=1, initial=[best])
        assert best in result.solutions and np.array_equal(problem.evaluate(result.X), result.F)
    tour = moea.Problem.from_function(lambda x: x["order"][:2], 2, variables={"order": moea.Permutation(5)})
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    result = moea.minimize(tour, NSGA2(pop_size=10, **operators), evaluations=100, seed=1)
    assert set(map(tuple, result.F)) == {(0, 1), (1, 0)}


def test_what_cannot_run_is_refused():
    with pytest.raises(moea.InputError, match="does not support any constraints"):
        moea.minimize(moea.problems.TNK(), MAKERS["moead"](), evaluations=30)
    with pytest.raises(moea.InputError, match="calls the problem itself"):
        moea.minimize(moea.problems.ZDT1(), DNSGA2(pop_size=10), evaluations=30)


def test_its_operators_tell_it_from_another():
    first, same, other = (as_algorithm(NSGA2(crossover=SBX(eta=eta))).settings() for eta in (5, 5, 6))
    assert first == same != other


def test_in_a_study_as_an_object_a_function_or_a_class(cli, write):
    code = "from pymoo.algorithms.moo.nsga2 import NSGA2\nrival = NSGA2(pop_size=50)\n"
    write("rivals.py", code + "def made(size=4):\n    return NSGA2(pop_size=size)\n")
    text = "problem: zdt1\nalgorithms: [rivals.py:rival, rivals.py:made, {name: rivals.py:NSGA2, pop_size: 6}]\n"
    text += "pop_size: 6\nstop: {evaluations: 21}\nfigures: false\n"
    assert cli("run", write("s.yaml", text), "--workers", 1).status == 0
    result = moea.minimize(moea.problems.ZDT1(), NSGA2(pop_size=6), evaluations=21, seed=1)
    expected = moea.indicators.igd(result.F, moea.problems.ZDT1().pareto_front())
    rows = read_rows("results/s/results.csv")
    assert [(float(row["igd"]), row["members"], row["evaluations"]) for row in rows] == [(expected, "6", "21")] * 3
    assert "0 to do" in cli("run", "results/s/resolved.yaml", "-o", "results/s", "--dry-run").out


def test_ask_and_tell_from_a_new_run_each_time(tmp_path):
    problem, options = counted([]), {"evaluations": 28, "seed": 1}
    while not (run := moea.Run(problem, MAKERS["nsga2"](), checkpoint=tmp_path / "run.npz", **options)).done:
        run.tell(problem.evaluate(run.ask()))
    assert np.array_equal(run.result().F, moea.minimize(problem, MAKERS["nsga2"](), **options).F)
