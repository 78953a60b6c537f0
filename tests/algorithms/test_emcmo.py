import numpy as np
import pytest
from survival_cases import copying, drive, numbered, numbers, ready, stepped

import moea


def two_populations(algorithm, is_early):
    """The members 0 to 3 are feasible, at (10, 10) to (13, 13). The helpers 4 to 7 are not, at (1, 1) to (4, 4)."""
    F = np.arange(4)[:, None] * np.ones(2)
    members = numbered(10 + F, np.zeros((4, 1)))
    drive(ready(algorithm, members).start(), members, numbered(1 + F, np.ones((4, 1)), first=4))
    algorithm.is_early = is_early
    return algorithm


def children(values, violations):
    """The children 8 and 10 are the members', and 9 and 11 the helpers'."""
    return numbered(np.outer(values, [1, 1]), np.reshape(violations, (4, 1)), first=8)


def test_early_on_all_children_are_shared_and_no_parents():
    algorithm = stepped(two_populations(moea.EMCMO(pop_size=4), True), children([0, 9, 20, 20], [5, 0, 9, 9]))
    assert numbers(algorithm.population) == [0, 1, 2, 9] and numbers(algorithm.helpers) == [4, 5, 6, 8]


def test_the_early_stage_ends_with_the_generation_that_reaches_its_share():
    algorithm, stages = two_populations(moea.EMCMO(pop_size=4), True), []
    for algorithm.progress in (0.19, 0.2):
        stages.append(stepped(algorithm, children([20] * 4, [9] * 4)).is_early)
    assert stages == [True, False]


@pytest.mark.parametrize(("violations", "n_parents_sent"), [([9, 0, 9, 0], 0), ([9, 0, 9, 9], 2)])
def test_the_helpers_send_their_children_only_if_those_pass_the_members_rule_as_well(violations, n_parents_sent):
    """Of four places, two feasible children take two (1 against 1/2), and one takes one (1/2 against 3/4)."""
    algorithm = two_populations(moea.EMCMO(pop_size=4), False)
    algorithm.population = numbered(algorithm.population.F, np.full((4, 1), 2))
    kept = set(numbers(stepped(algorithm, children([20] * 4, violations)).population))
    assert len(kept & {4, 5, 6, 7}) == n_parents_sent and (9 in kept) == (not n_parents_sent)


@pytest.mark.parametrize(("values", "n_parents_sent"), [([5, 40, 6, 40], 0), ([5, 40, 20, 40], 2)])
def test_the_members_children_are_tried_without_their_constraints(values, n_parents_sent):
    algorithm = two_populations(moea.EMCMO(pop_size=4), False)
    algorithm.helpers.F += 30
    kept = set(numbers(stepped(algorithm, children(values, [9] * 4)).helpers))
    assert len(kept - {4, 5, 6, 7, 8, 10}) == n_parents_sent and (8 in kept) == (not n_parents_sent)


@pytest.mark.parametrize(("is_early", "shares"), [(True, [4, 4, 4, 4]), (False, [7, 5, 3, 1])])
def test_parents_are_drawn_at_random_early_on_and_by_tournament_later(is_early, shares):
    algorithm = two_populations(copying(moea.EMCMO, pop_size=4), is_early)
    parents = np.array([next(algorithm.step())[:, 0] for _ in range(500)]) * 1024
    assert np.bincount(parents.ravel().astype(int)) / 1000 == pytest.approx(np.tile(shares, 2) / 16, abs=0.05)
