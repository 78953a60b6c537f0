import numpy as np
import pytest
from survival_cases import drive, numbered, numbers, ready

import moea
from moea.algorithms import sparse_ea


def evaluated(X):
    """Alone, variable j is in front j. Variable 3 fails."""
    F = np.outer((X != 0) @ np.arange(5), [1, 1])
    members = moea.Population(X, F)[rows := np.flatnonzero(F[:, 0] != 3)]
    members._rows = rows
    return members


def scored(**parameters):
    algorithm = ready(moea.SparseEA(**parameters), numbered(np.eye(2)))
    return algorithm, drive(algorithm.start(), evaluated, evaluated)


def test_variables_are_scored_by_their_fronts_when_tried_alone_and_the_first_masks_follow_the_scores():
    algorithm, (alone, first) = scored(pop_size=2000)
    assert np.array_equal(alone != 0, np.tile(np.eye(5), (5, 1))) and algorithm.scores.tolist() == [0, 5, 10, 20, 15]
    wins = np.array([9, 7, 5, 1, 3]) / 25
    expected = np.mean([1 - (1 - wins) ** n for n in range(1, 6)], axis=0)
    assert (first != 0).mean(axis=0) == pytest.approx(expected, abs=0.04)


def test_a_violation_counts_as_a_further_objective_of_a_trial():
    algorithm = ready(moea.SparseEA(rounds=1), numbered(np.eye(2), np.zeros((2, 1))))
    drive(algorithm.start(), numbered(np.outer(np.arange(5), [1, 1]), [[0], [-1], [-1], [-2], [5]]))
    assert algorithm.scores.tolist() == [0, 0, 1, 0, 2]


def test_a_flip_turns_off_the_worse_or_turns_on_the_better_of_two_candidates():
    algorithm = scored()[0]
    mask = np.tile([True, True, False, False, False], (8000, 1))
    algorithm.flip(flipped := mask.copy(), np.tile([True, True, True, False, True], (8000, 1)))
    assert ((flipped != mask).sum(axis=1) == 1).all()
    assert (flipped != mask).mean(axis=0) == pytest.approx(np.array([1, 3, 3, 0, 1]) / 8, abs=0.02)


def test_crossover_flips_only_where_the_parents_differ_and_masked_values_are_inherited():
    algorithm = scored(pop_size=400, mutation={"prob": 0})[0]
    members = algorithm.population = algorithm.population[:1]
    members.data.update(mask=[[True, True, False, False, False]], values=np.full((1, 5), 0.25))
    asked = next(algorithm.step())
    assert ((asked.data["mask"] != members.data["mask"]).sum(axis=1) == 1).all()
    assert np.array_equal(asked.X, 0.25 * asked.data["mask"]) and (asked.data["values"] == 0.25).all()
    members = algorithm.population = members + members
    members.data["mask"] = [[True] * 5, [False] * 5]
    assert {2, 3} <= set(next(algorithm.step()).data["mask"].sum(axis=1))


def test_of_equal_objectives_only_the_least_violating_survives():
    pool = numbered([[0, 1], [0, 1], [1, 0], [1, 0]], [[2], [1], [0], [0]])
    assert numbers(ready(moea.SparseEA(pop_size=4), pool).select(pool)) == [1, 2]


@pytest.mark.parametrize(("budget", "n_trials"), [(1000, 100), (130, 60), (15, 15)])
def test_the_trials_fit_the_budget_and_many_are_spread_over_generations(budget, n_trials, monkeypatch, caplog):
    monkeypatch.setattr(sparse_ea, "_NUMBERS_A_BATCH", 7 * 20)
    result = moea.minimize(moea.get_problem("smop1", n_var=20), moea.SparseEA(), evaluations=budget, archive="all")
    assert np.array_equal(result.archive.X[:n_trials] != 0, np.tile(np.eye(20), (5, 1))[:n_trials])
    assert (result.archive.X[n_trials:][:20] != 0).sum() > 20 or budget == n_trials
    assert result.history["evaluations"][:2].tolist() == [7, 14] and ("larger budget" in caplog.text) == (budget < 20)


def test_it_chooses_features_even_if_every_lone_one_fails():
    def error(x):
        return [x.sum(), 3 - x[[4, 17, 30]].sum() if x.sum() > 1 else np.nan]

    variables = {f"x{j}": moea.Binary() for j in range(40)}
    problem = moea.Problem.from_function(lambda x: error(np.array([*x.values()], float)), 2, variables=variables)
    assert [3, 0] in moea.minimize(problem, moea.SparseEA(pop_size=20), evaluations=3000, seed=1).F.tolist()
