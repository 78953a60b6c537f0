import numpy as np
import pytest
from survival_cases import cases, drive, halves, numbered, numbers, started, stepped

import moea
from moea.algorithms import gde3


@cases("gde3")
def test_it_keeps_platemos_survivors(pool, kept, monkeypatch):
    if pool.feasible.mean() < 0.5:
        # We compare max(0, g), as the paper does, which changes these cases. PlatEMO compares g itself.
        assert numbers(stepped(*halves(moea.GDE3, pool)).population) != kept
        monkeypatch.setattr(gde3, "excess", lambda members: members.G)
    assert numbers(stepped(*halves(moea.GDE3, pool)).population) == kept


@pytest.mark.parametrize(
    ("parent_g", "child_g", "child_f", "wins"),
    [
        ([0, 0], [0, 0], [5, 5], True),  # A tie goes to the child.
        ([0, 0], [0, 0], [5, 6], False),
        ([0, 0], [0, 1], [0, 0], False),
        ([0, 1], [0, 0], [9, 9], True),
        ([-5, 2], [-1, 1], [9, 9], True),  # Less slack in a constraint that is met does not count.
        ([1, 9], [2, 0], [0, 0], False),  # A smaller sum of violations is not enough.
    ],
)
def test_a_child_meets_its_own_parent_and_a_parent_with_no_child_stays(parent_g, child_g, child_f, wins):
    algorithm = started(moea.GDE3(pop_size=2), numbered([[5, 5], [7, 7]], [parent_g, [0, 0]]))
    stepped(algorithm, numbered([child_f], [child_g], first=2))
    assert numbers(algorithm.population) == ([1, 2] if wins else [0, 1])


def test_an_incomparable_child_joins_and_a_dominated_member_goes():
    algorithm = started(moea.GDE3(pop_size=2), numbered([[5, 5], [7, 7]]))
    assert numbers(stepped(algorithm, numbered([[4, 6]], first=2)).population) == [0, 2]


def test_a_child_changes_a_fifth_of_its_own_parents_variables(rng):
    members = moea.Population(rng.random((200, 20)), rng.random((200, 2)))
    (X,) = drive(started(moea.GDE3(pop_size=200), members).step(), members[:0])
    assert (X != members.X).any(axis=1).all() and (X != members.X).mean() == pytest.approx(0.2 + 0.8 / 20, abs=0.02)


def test_it_absorbs_by_front():
    algorithm = started(moea.GDE3(pop_size=3), numbered([[0, 9], [6, 6], [9, 0]]))
    algorithm.absorb(numbered([[5, 5], [8, 8]], first=3))
    assert numbers(algorithm.population) == [0, 2, 3]


def test_it_goes_on_from_the_one_solution_that_did_not_fail():
    zdt1, calls = moea.problems.ZDT1(5), []

    def function(X):
        calls.append(X)
        return np.where((len(calls) == 1) & (np.arange(len(X)) > 0)[:, None], np.nan, zdt1.evaluate(X))

    problem = moea.Problem.from_function(function, 2, zdt1.lower, zdt1.upper, vectorized=True)
    result = moea.minimize(problem, moea.GDE3(pop_size=40), evaluations=4000, seed=1)
    assert moea.indicators.igd(result.F, zdt1.pareto_front(500)) < 0.05
