import numpy as np
import pytest

import moea
from moea.problems.compiled import compiled_objectives


@pytest.mark.parametrize("name", ["uf8", "mw11", "lir-cmop9", "lir-cmop14", "maf2", "maf10", "maf13"])
def test_the_offered_kernel_gives_what_evaluate_gives(name, rng):
    problem = moea.get_problem(name)
    X, (function, *integers) = rng.uniform(problem.lower, problem.upper, (5, problem.n_var)), problem.as_kernel()
    assert np.array_equal(np.hstack(function(X, *integers)), np.hstack(problem.evaluate(X)))


@pytest.mark.parametrize("name", ["maf3", "maf4", "maf5"])
def test_a_variant_of_dtlz_is_not_evaluated_by_the_kernel_that_it_inherits(name):
    assert compiled_objectives(moea.get_problem(name)).address == 0
