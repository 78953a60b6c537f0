import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import moea
from moea import Binary, Choice, InputError, Integer, Ordinal, Permutation, Problem, Real, Subset
from moea.operators import latin_hypercube_sampling, uniform_sampling

SHARES = {name: Real(0, 1) for name in "abc"}
SMALL = {
    "n": Integer(1, 4),
    "wall size": Real(0, 0.3, step=0.1),
    "metal": Choice(["steel", "tin", "a=b"]),
    "bore": Ordinal([2, 8]),
    "lid": Binary(),
    "parts": Subset(["roof", "door"]),
    "order": Permutation(2),
}


def ruled(rules, variables=SHARES):
    return Problem(n_obj=2, variables=variables, rules=rules)


@pytest.mark.parametrize(
    ("text", "plainly"),
    [
        ("2 * n ≤ bore", lambda x: 2 * x["n"] <= x["bore"]),
        ("wall size + 0.2 <= 0.3", lambda x: x["wall size"] < 0.15),
        ("wall size + 0.2 > 0.3", lambda x: x["wall size"] > 0.15),
        ("1 < n^2 < 16 and metal != 'a=b'", lambda x: x["n"] in (2, 3) and x["metal"] != "a=b"),
        ("not (lid and 1 < n <= 3)", lambda x: not (x["lid"] and 1 < x["n"] <= 3)),
        ("metal in ['tin', \"steel\"] or n = 4", lambda x: x["metal"] != "a=b" or x["n"] == 4),
        ("'roof' not in parts or len(parts) == 2", lambda x: x["parts"] != ["roof"]),
        ("order[0] + lid + (metal == 'tin') >= 2", lambda x: x["order"][0] + x["lid"] + (x["metal"] == "tin") >= 2),
        ("n % 2 == 0 if lid == true else max(n, 3) < bore", lambda x: x["n"] % 2 == 0 if x["lid"] else x["bore"] == 8),
        ("sqrt(n - 2) >= 0", lambda x: x["n"] >= 2),
    ],
)
def test_an_expression_agrees_with_python_on_every_solution_and_repair_meets_it(text, plainly):
    problem = ruled(text, SMALL)
    values = [range(1, 5), [0, 0.1, 0.2, 0.3], ["steel", "tin", "a=b"], [2, 8], [False, True]]
    values += [[[], ["roof"], ["door"], ["roof", "door"]], [[0, 1], [1, 0]]]
    solutions = [dict(zip(SMALL, own)) for own in itertools.product(*values)]
    X, is_allowed = problem.encode(solutions), np.array([bool(plainly(x)) for x in solutions])
    assert sorted(problem.broken_rules(X)) == np.flatnonzero(~is_allowed).tolist()
    repaired = problem.repair(X[::7].copy())
    assert all(map(plainly, problem.decode(repaired)))
    assert (repaired == X[::7])[is_allowed[::7]].all()


def test_repair_finds_the_nearest_point_of_a_simplex():
    X = np.array([[0.5, 0.5, 0.6], [1, 0.8, 0.1], [0, 0, 0]])
    nearest = [[0.3, 0.3, 0.4], [0.6, 0.4, 0], [1 / 3] * 3]
    assert np.allclose(ruled("a + b + c == 1").repair(X), nearest, rtol=0, atol=1e-8)
    weighed = ruled("a + b + c == 1", SHARES | dict.fromkeys("ab", Real(0, 1, step=0.01)))
    assert weighed.repair(np.array([[0.57, 0.32, 0.111]])).tolist() == [[0.57, 0.32, 0.11]]


@pytest.mark.parametrize("draw", [uniform_sampling, latin_hypercube_sampling])
@pytest.mark.parametrize(("rule", "n_parts"), [("sum(x) == 1", 6), ("sum(x) <= 1", 7), (lambda x: sum(x[:2]) <= 1, 3)])
def test_samples_are_spread_over_the_region(draw, rule, n_parts, rng):
    """A coordinate of a uniform point of a simplex has a beta distribution."""
    X = draw(Problem(n_obj=2, lower=0, upper=1, n_var=6, rules=[rule]).domain, 400, rng)
    assert stats.kstest(X[:, 0], stats.beta(1, n_parts - 1).cdf).statistic < 0.12 and len(np.unique(X[:, 0])) > 390


def test_an_option_that_brings_an_equality_with_it_is_sampled(rng):
    variables = {"kind": Choice(["pure", "blend"])} | {name: Real(0, 1, when={"kind": "blend"}) for name in "ab"}
    problem = ruled("a + b == 1", variables)
    blends = [x for x in problem.decode(uniform_sampling(problem.domain, 200, rng)) if x["kind"] == "blend"]
    assert 40 < len(blends) < 160 and all(abs(x["a"] + x["b"] - 1) < 1e-11 for x in blends)
    with pytest.raises(InputError, match="not always active together"):
        ruled("a + b + c == 1", variables | {"c": Real(0, 1)})


@pytest.mark.parametrize("name", ["nsga2", "moead", "smpso", "gde3", "surrogate", "auto"])
def test_no_call_breaks_a_rule_and_a_resumed_run_is_the_same(name, tmp_path):
    calls = []

    def recipe(x):
        calls.append(x)
        return x["a"] + x["width"], x["b"] + 1 / x["height"] - x["width"]

    variables = SHARES | {"c": Real(0, 1, step=0.05), "width": Real(0.1, 2), "height": Real(0.1, 2, log=True)}
    rules = ["a + b + c == 1", "2 * width <= height", lambda x: x["a"] * x["b"] < 0.15]
    problem = Problem.from_function(recipe, 2, variables=variables, rules=rules)
    options = {"algorithm": moea.get_algorithm(name, **({} if name == "auto" else {"pop_size": 20})), "seed": 1}
    options["evaluations"] = 28 if name in ("auto", "surrogate") else 60
    whole = moea.minimize(problem, **options)
    assert len(calls) == options["evaluations"]
    for x in calls:
        assert abs(x["a"] + x["b"] + x["c"] - 1) < 1e-11 and 2 * x["width"] <= x["height"] and x["a"] * x["b"] < 0.15
    moea.minimize(problem, checkpoint=tmp_path / "run", callback=lambda run: True, **options)
    assert np.array_equal(moea.minimize(problem, checkpoint=tmp_path / "run", **options).X, whole.X)
    with pytest.raises(InputError, match="rules"):
        other = Problem.from_function(recipe, 2, variables=variables, rules=rules[:2])
        moea.minimize(other, checkpoint=tmp_path / "run", **options)


@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_an_algorithm_that_could_run_compiled_keeps_to_the_rules_of_a_box(name):
    problem = Problem.from_function(lambda X: X[:, :2], 2, 0, 1, n_var=3, vectorized=True, rules="sum(x) == 1")
    X = moea.minimize(problem, moea.get_algorithm(name, pop_size=20), evaluations=100, seed=1).evaluated.X
    assert len(X) == 100 and abs(X.sum(axis=1) - 1).max() < 1e-12


class Rounded(Problem):
    def __init__(self, rules="strict"):
        super().__init__(n_obj=2, lower=[0, 0], upper=[1, 1], rules=["x1 + x[1] <= 0.5"])
        self.rules = rules

    def repair(self, X):
        return np.column_stack([np.floor(X[:, 0] * 10) / 10, X[:, 1]])


def test_a_subclass_keeps_its_own_repair_and_cannot_leave_the_rules_out(rng):
    X = pickle.loads(pickle.dumps(Rounded())).repair(rng.random((50, 2)))
    assert (X.sum(axis=1) <= 0.5).all() and set(X[:, 0]) <= {0, 0.1, 0.2, 0.3, 0.4, 0.5} and Rounded().rules == "strict"


def test_given_solutions_may_be_rounded_but_not_wrong():
    problem = Problem.from_function(lambda x: (x["a"], x["b"]), 2, variables=SHARES, rules="a + b + c == 1")
    assert abs(problem.as_legal([0.3333] * 3).sum() - 1) < 1e-11
    with pytest.raises(InputError, match=r"breaks the rule 'a \+ b \+ c == 1'"):
        moea.minimize(problem, evaluations=5, initial=[[0.5, 0.5, 0.5]])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (["c > 0.1", "a + b >= 1.5", "b <= 0.2"], r"meets the rules 'a \+ b >= 1.5' and 'b <= 0.2' together"),
        (["a < 1", "a + b + c == 4"], r"meets the rule 'a \+ b \+ c == 4'$"),
        ([lambda x: x["a"] - 1], "must return True or False"),
        ([lambda x: x["d"]], "KeyError"),
        (["a + bb < 1"], "did you mean 'b'"),
        (["a + b"], "is not true or false"),
        (["a <"], "cannot be read"),
        (["metal == 'stel'"], "did you mean 'steel'"),
        (["metal == steel"], "needs quotes"),
        (["metal > 'steel'"], "not always a number"),
        (["open(a) < 1"], "unknown function 'open'"),
        (["a.real < 1"], "cannot stand in a rule"),
        ([3], "a rule is text"),
    ],
)
def test_a_faulty_rule_is_refused_at_once(rules, message):
    with pytest.raises(InputError, match=message):
        ruled(rules, SHARES | {"metal": SMALL["metal"]})


def test_rules_and_conditions_in_a_run_file_with_workers(cli, write, tmp_path):
    code = "def f(x):\n    assert fits(x) and x['a'] + x['b'] <= 1\n    return x['a'] + x.get('n', 0), x['b']\n"
    write("mine.py", code + "def fits(x):\n    return x['a'] > 0.3")
    text = """
problem:
  name: mine.py:f
  n_obj: 2
  variables:
    a: {lower: 0, upper: 1}
    b: {lower: 0, upper: 1}
    deep: binary
    n: {type: integer, lower: 1, upper: 64, log: true, when: {deep: true}}
  rules: [a + b <= 1, mine.py:fits]
algorithm: {name: nsga2, pop_size: 8}
stop: {evaluations: 24}
seed: 1
workers: 2
"""
    assert cli("run", write("a.yaml", text)).status == 0
    assert cli("run", tmp_path / "results/a/resolved.yaml", "-o", "again", "--workers", 1).status == 0
    assert (tmp_path / "again/front.csv").read_bytes() == (tmp_path / "results/a/front.csv").read_bytes()
    refused = cli("run", write("b.yaml", text.replace("a + b <= 1", "a + c <= 1")))
    assert refused.status == 2 and "line 10" in refused.err and "unknown variable 'c'" in refused.err
