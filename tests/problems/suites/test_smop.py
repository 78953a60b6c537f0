import numpy as np
import pytest
from helpers import oracle_input

import moea
from moea.problems import SMOP1, SMOP4, SMOP6

# PlatEMO's first objective at the oracle's first row, with the last 80 variables at 0.
SPARSE = [
    0.575377955141, 0.653963697849, 0.673164905619, 0.28885379911,
    0.319253812505, 0.267827763926, 1.03775685416, 1.27016772529,
]  # fmt: skip


@pytest.mark.parametrize(("number", "expected"), list(enumerate(SPARSE, 1)))
def test_a_sparse_solution_matches_platemo(number, expected):
    problem = moea.get_problem(f"smop{number}")
    x = (problem.lower + oracle_input(1, 100) * (problem.upper - problem.lower)) * (np.arange(100) < 20)
    assert problem.evaluate(x)[0, 0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("k", [1, 5, 19])
def test_the_smallest_terms_are_those_that_a_stable_sort_finds(k, rng):
    y = rng.choice([0, 0, 0, np.pi / 3, 0.05, 1.5], (200, 20))
    X, miss = np.hstack([np.zeros((200, 1)), y]), y - np.pi / 3
    deceptive = np.sort(4 - y - 4 * np.exp(-100 * y**2))[:, : 20 - k].sum(axis=1)
    assert np.allclose(SMOP4(2, 21, k / 20).evaluate(X)[:, 1], 1 + deceptive / 20)
    terms = miss**2 + np.sin(6 * np.pi * miss) ** 2 * np.arange(20) / 19
    counts = (terms.argsort(kind="stable").argsort() < k) | (y != 0)
    assert np.allclose(SMOP6(2, 21, k / 20).evaluate(X)[:, 1], 1 + (terms * counts).sum(axis=1) / 20)


@pytest.mark.parametrize("number", [1, 3, 5, 6, 7])
def test_optimal_solutions_lie_on_the_front(number, rng):
    problem = moea.get_problem(f"smop{number}", n_obj=4, n_var=53)
    F = problem.evaluate(np.hstack([rng.random((9, 3)), np.full((9, 5), np.pi / 3), np.zeros((9, 45))]))
    assert np.allclose(problem.front_along(F), F)


@pytest.mark.parametrize("sparsity", [0, 1, 0.999, -0.1, np.nan])
def test_some_variables_must_be_zero_and_not_all(sparsity):
    with pytest.raises(moea.InputError, match="sparsity"):
        SMOP1(sparsity=sparsity)
