from collections import Counter
from decimal import Decimal

import numpy as np
import pytest
from helpers import quick

import moea
from moea.operators.variation.discrete import subset_crossover, subset_mutation
from moea.operators.variation.sampling import latin_hypercube_sampling, uniform_sampling
from moea.problems.variables import variable_from

VARIABLES = {
    "t": moea.Real(0.1, 0.75, step=0.1),
    "size": moea.Ordinal([2, 4, 8, "max"]),
    "sites": moea.Subset(12, size=(2, 4)),
    "parts": moea.Subset(["roof", "wall", "door"], size=1),
}


def domain_of(variable):
    return moea.Problem(n_obj=1, variables={"v": variable}).domain


@pytest.mark.parametrize("name", moea.algorithm_names())
def test_every_algorithm_takes_the_new_types_that_match_its_own(name):
    algorithm, seen = moea.get_algorithm(name), []
    needs = {"t": "real", "size": "integer", "sites": "binary", "parts": "binary"}
    variables = {key: own for key, own in VARIABLES.items() if needs[key] in algorithm.variable_types}
    problem = moea.Problem.from_function(lambda x: seen.append(x) or (x["t"], -x["t"]), 2, variables=variables)
    moea.minimize(problem, quick(name, pop_size=20), evaluations=50, seed=1)
    assert seen and {x["t"] for x in seen} <= {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}
    assert {x.get("size", 2) for x in seen} <= {2, 4, 8, "max"}
    assert all(2 <= len(x["sites"]) <= 4 and len(x["parts"]) == 1 for x in seen if "sites" in x)


@pytest.mark.parametrize(
    ("lower", "upper", "step"),
    [("0", "0.3", "0.1"), ("-1.05", "1", "0.35"), ("1e-9", "9e-9", "2e-9"), ("5", "1e3", "250")],
)
def test_stepped_values_are_the_decimals_that_a_person_would_write_and_equally_likely(lower, upper, step, rng):
    count = int((Decimal(upper) - Decimal(lower)) / Decimal(step)) + 1
    domain = domain_of(moea.Real(float(lower), float(upper), step=float(step)))
    X = latin_hypercube_sampling(domain, 10 * count, rng)
    assert Counter(X[:, 0].tolist()) == {float(Decimal(lower) + k * Decimal(step)): 10 for k in range(count)}
    assert np.array_equal(domain.legal(X + 0.4 * float(step)), X)


def test_subsets_are_sampled_and_made_legal_without_favouring_an_item(rng):
    domain = domain_of(moea.Subset(20, size=(3, 5)))
    X = uniform_sampling(domain, 6000, rng)
    assert np.bincount(X.sum(axis=1).astype(int))[3:] == pytest.approx([2000] * 3, rel=0.1)
    assert X.mean(axis=0) == pytest.approx([0.2] * 20, abs=0.025) and np.array_equal(domain.legal(X), X)
    crowded = (rng.random((6000, 20)) < 0.7).astype(float)
    cut = domain.legal(crowded)
    assert (cut <= crowded).all() and cut.mean(axis=0) == pytest.approx([0.25] * 20, abs=0.03)
    assert domain.legal([np.arange(20) / 100])[0].nonzero()[0].tolist() == [17, 18, 19]


@pytest.mark.parametrize(("least", "most"), [(0, 6), (3, 3), (2, 4), (6, 6), (0, 0)])
def test_subset_variation_keeps_sizes_and_shared_items(least, most, rng):
    first, second = np.split(uniform_sampling(domain_of(moea.Subset(6, (least, most))), 400, rng), 2)
    children = subset_crossover(first, second, least, most, rng)
    mutated = subset_mutation(children, least, most, 1, rng)
    assert np.array_equal(children[:200] + children[200:], first + second)
    for X in (children, mutated):
        assert np.isin(X, (0, 1)).all() and set(X.sum(axis=1)) == set(range(least, most + 1))
    assert set(abs(mutated - children).sum(axis=1)) == ({1, 2} if least < most else {2} if least == 3 else {0})


def test_the_best_subsets_are_found():
    worth = np.random.default_rng(3).random(100)
    problem = moea.Problem.from_function(
        lambda x: (len(x["s"]), -worth[x["s"]].sum()), 2, variables={"s": moea.Subset(100, size=(3, 5))}
    )
    result = moea.minimize(problem, moea.NSGA2(pop_size=40), evaluations=6000, seed=1)
    assert np.sort(-result.F[:, 1]) == pytest.approx(np.sort(worth)[::-1].cumsum()[2:5], rel=0.01)


def test_the_new_types_are_stored_and_encoded(tmp_path):
    problem = moea.Problem.from_function(lambda x: (x["t"], -sum(x["sites"])), 2, variables=VARIABLES)
    start = {"t": 0.3, "size": "max", "sites": [11, 0], "parts": ["door"]}
    result = moea.minimize(problem, moea.NSGA2(pop_size=10), evaluations=50, seed=1, initial=[start], archive="all")
    assert problem.decode(result.archive.X[0]) == [start | {"sites": [0, 11]}]
    result.save(tmp_path / "result.npz")
    loaded = moea.Result.load(tmp_path / "result.npz")
    assert loaded.problem.variables == VARIABLES and loaded.solutions == result.solutions
    assert "step" not in moea.Real(0, 1).written()
    assert problem.as_legal(problem.encode([start | {"t": 0.1 * 3}]))[0, 0] == 0.3
    for change, message in [({"t": 0.25}, "multiple of 0.1"), ({"sites": [1]}, "from 2 to 4 items, got 1")]:
        with pytest.raises(moea.InputError, match=message):
            problem.as_legal(problem.encode([start | change]))


@pytest.mark.parametrize("vectorized", [False, True])
def test_options_that_are_lists_are_copied(vectorized):
    def careless(x):
        for layers in x["layers"] if vectorized else [x["layers"]]:
            layers.append(1)
        return [list(map(len, x["layers"]))] if vectorized else len(x["layers"])

    variables = {"layers": moea.Choice([[32], [32, 16]])}
    problem = moea.Problem.from_function(careless, 1, variables=variables, vectorized=vectorized)
    assert [problem.evaluate(X)[:, 0].tolist() for X in ([[0], [1], [0]], [[1], [1]])] == [[2, 3, 2], [3, 3]]
    assert problem.encode([{"layers": (32, 16)}]).tolist() == [[1]]


@pytest.mark.parametrize(
    "written",
    [
        {"lower": 0, "upper": 1, "step": 0},
        {"lower": 0, "upper": 1, "step": 2},
        {"lower": 0, "upper": 1, "step": 1e-300},
        {"lower": 1, "upper": 9, "step": 1, "log": True},
        {"type": "ordinal", "options": []},
        {"items": 5, "size": 6},
        {"items": 5, "size": [3, 2]},
        {"items": ["a", "a"]},
        {"items": 10**15},
    ],
)
def test_a_bad_variable_is_refused(written):
    with pytest.raises(moea.InputError):
        variable_from(written)


def test_an_option_may_be_typed_in_another_case_if_only_one_fits():
    metal = moea.Choice(["steel", "Co", "CO"])
    assert [metal.encode(text).item() for text in ("Steel ", "ｓｔｅｅｌ", "CO", "Co")] == [0, 0, 2, 1]
    with pytest.raises(moea.InputError, match="unknown option 'co'"):
        metal.encode("co")
