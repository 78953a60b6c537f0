import numpy as np
import pytest

import moea
from moea import Binary, Choice, InputError, Integer, Ordinal, Permutation, Problem, Real, Subset
from moea.base.identity import identity_of
from moea.operators import uniform_sampling

VARIABLES = {
    "rate": Real(1e-3, 1, log=True, when={"decays": True}),
    "kind": Choice(["linear", "forest", "boosting"]),
    "trees": Integer(1, 256, log=True, when={"kind": ["forest", "boosting"]}),
    "decays": Binary(when={"kind": "boosting"}),
    "depth": Ordinal([2, 4], when={"kind": "forest"}),
    "inputs": Subset(3, size=2, when={"kind": "forest", "depth": 4}),
    "order": Permutation(3, when={"kind": "boosting", "trees": range(1, 9)}),
}


def active_in(x):
    names = {"linear": [], "forest": ["trees", "depth"], "boosting": ["trees", "decays"]}[x["kind"]]
    further = {"rate": x.get("decays"), "inputs": x.get("depth") == 4, "order": "decays" in x and x["trees"] < 9}
    return {"kind", *names, *(name for name, is_active in further.items() if is_active)}


def model(x):
    assert set(x) == active_in(x)
    return x.get("trees", 0), 1 / (1 + x.get("trees", 0) * x.get("rate", 0.5))


@pytest.mark.parametrize("name", ["nsga2", "moead", "auto"])
def test_an_inactive_variable_is_absent_and_makes_no_two_solutions_differ(name, tmp_path):
    problem = Problem.from_function(model, 2, variables=VARIABLES)
    algorithm = moea.get_algorithm(name, **({} if name == "auto" else {"pop_size": 20}))
    result = moea.minimize(problem, algorithm, evaluations=40, seed=1, skip_repeats=True, archive="all")
    solutions = problem.decode(result.archive.X)
    assert len({repr(x) for x in solutions}) == len(solutions) == 40
    assert np.array_equal(problem.encode(solutions), result.archive.X)
    result.save(tmp_path / "r.npz")
    table = moea.Result.load(tmp_path / "r.npz").to_frame(result.archive)
    for column, variable in (("rate", "rate"), ("decays", "decays"), ("inputs[0]", "inputs")):
        assert table[column].notna().tolist() == [variable in x for x in solutions]


def test_a_vectorized_function_gets_nan_and_none_and_its_repair_may_return_them():
    seen = []
    problem = Problem.from_function(
        lambda x: seen.append(x) or np.zeros((3, 2)), 2, variables=VARIABLES, vectorized=True, repair=lambda x: x
    )
    X = problem.encode([{"kind": "linear", "trees": 7}, {"kind": "forest", "trees": 3, "depth": 2}, {"kind": "linear"}])
    problem.evaluate(X)
    assert np.array_equal(seen[0]["trees"], [np.nan, 3, np.nan], equal_nan=True) and (X[0] == X[2]).all()
    assert seen[0]["depth"].tolist() == [None, 2, None] and np.array_equal(problem.repair(X), X)
    with pytest.raises(InputError, match="no value for the variable 'depth'"):
        problem.encode([{"kind": "forest", "trees": 3}])


def test_a_log_integer_gives_each_value_the_share_of_its_logarithm(rng):
    problem = Problem(n_obj=2, variables={"n": Integer(1, 8, log=True)})
    values, counts = np.unique(uniform_sampling(problem.domain, 20000, rng), return_counts=True)
    assert values.tolist() == list(range(1, 9))
    assert np.allclose(counts / 20000, np.log((values + 0.5) / (values - 0.5)) / np.log(17), atol=0.01)


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"kin": "a"}, "did you mean 'kind'"),
        ({"kind": ["forest", "forrest"]}, "did you mean 'forest'"),
        ({"kind": []}, "is never"),
        ({"trees": 0}, "'trees' is never 0"),
        ({"rate": 0.5}, "must be a Choice"),
        ({"new": 1}, "depends on itself"),
        ("kind == 'forest'", "must map names to values"),
    ],
)
def test_a_faulty_condition_is_refused(when, message):
    with pytest.raises(InputError, match=message):
        Problem(n_obj=2, variables=VARIABLES | {"new": Binary(when=when)})


def test_at_their_defaults_the_new_fields_do_not_change_what_names_a_stored_run():
    assert Integer(1, 4).written() == {"type": "integer", "lower": 1, "upper": 4}
    assert identity_of([Integer(1, 4), Binary()]) == [{"name": "Integer", "lower": 1, "upper": 4}, "Binary"]
    assert identity_of(Integer(1, 4, log=True))["log"] and identity_of(Binary(when={"a": 1}))["when"] == {"a": 1}
