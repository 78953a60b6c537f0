import numpy as np
import pytest

import moea
from moea.problems import DTLZ2, RE91
from moea.problems.catalog import PROBLEMS
from moea.problems.compiled import compiled_objectives


@pytest.mark.parametrize("name", PROBLEMS.built_in)
def test_the_offered_kernel_gives_for_one_row_the_bytes_of_a_whole_batch(name, rng):
    problem = moea.get_problem(name)
    X, (function, *integers) = rng.uniform(problem.lower, problem.upper, (9, problem.n_var)), problem.as_kernel()
    joined = np.hstack if problem.n_constr else np.asarray
    assert all(type(value) is int for value in integers)
    assert np.array_equal(np.vstack([joined(function(x[None], *integers)) for x in X]), joined(problem.evaluate(X)))


@pytest.mark.parametrize("name", ["lsmop4", "minus-dtlz2", "das-cmop9", "cre22"])
def test_other_kernels_can_call_it(name):
    assert compiled_objectives(moea.get_problem(name)).address


def test_a_kernel_is_not_used_where_it_would_give_other_values():
    class Doubled(DTLZ2):
        def evaluate(self, X):
            return 2 * super().evaluate(X)

    assert not compiled_objectives(Doubled()).address and not compiled_objectives(RE91().for_seed(1)).address
