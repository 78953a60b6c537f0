import numpy as np
import pymoo.problems
import pytest

import moea


# pymoo gives MW6, MW11 and MW13 other bounds, so they are other problems there.
@pytest.mark.parametrize("n_var", [6, 15])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 7, 8, 9, 10, 12, 14])
def test_values_match_pymoo(number, n_var, rng):
    sizes = {"n_var": n_var} | ({"n_obj": n_var // 3} if number in (4, 8, 14) else {})
    problem, peer = moea.get_problem(f"mw{number}", **sizes), pymoo.problems.get_problem(f"mw{number}", **sizes)
    X = rng.random((200, n_var))
    theirs = X * peer.xu
    if number == 4:
        theirs[:, : problem.n_obj - 1] = 1 - X[:, : problem.n_obj - 1]
    (F, G), (their_F, their_G) = problem.evaluate(X), peer.evaluate(theirs)
    assert np.allclose(F, their_F, rtol=1e-9, atol=1e-9)
    assert np.allclose(G[:, ::-1] if number == 12 else G, their_G, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("number", range(1, 15))
def test_the_front_is_feasible(number):
    problem = moea.get_problem(f"mw{number}")
    # MW12's feasible band closes at one end, so that a step of 0.1% onto it can pass through it there.
    assert problem._constraints(problem.pareto_front(500)).max() <= (1e-3 if number == 12 else 1e-12)


def test_sizes():
    assert [moea.problems.MW4(m).n_var for m in (2, 10, 15)] == [15, 15, 27]
    for name, sizes in (("mw1", {"n_obj": 3}), ("mw1", {"n_var": 2}), ("mw8", {"n_obj": 5, "n_var": 4})):
        with pytest.raises(moea.InputError, match=r"n_obj|n_var"):
            moea.get_problem(name, **sizes)
