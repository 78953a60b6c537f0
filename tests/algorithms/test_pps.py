import numpy as np
import pytest
from survival_cases import cases, drive, halves, numbered, numbers, started, stepped

import moea


def slots_after_visits(pool, is_pushing):
    algorithm, children = halves(moea.PPS, pool)
    algorithm.is_pushing, algorithm.epsilon, n = is_pushing, 0.2, len(children)
    for i in range(n):
        algorithm.replace(children[i], np.roll(np.arange(n), -i), algorithm.scaled_weights(), 2)
    return numbers(algorithm.slots)


def on_a_line(violations=(0, 0, 0, 4), **parameters):
    F = np.linspace([9, 1], [1, 9], len(violations))
    return started(moea.PPS(pop_size=len(F), **parameters), numbered(F, np.array(violations)[:, None]))


def epsilons(algorithm, progresses):
    for algorithm.progress in progresses:
        drive(algorithm.step(), algorithm.slots[:0])
        yield None if algorithm.is_pushing else algorithm.epsilon


@cases("pps:push")
def test_it_pushes_as_platemo_does(pool, kept):
    assert slots_after_visits(pool, True) == kept


@cases("pps:pull")
def test_it_pulls_as_platemo_does(pool, kept):
    assert slots_after_visits(pool, False) == kept


@cases("pps:archive")
def test_it_keeps_platemos_archive(pool, kept):
    algorithm, algorithm.slots = halves(moea.PPS, pool)
    assert numbers(stepped(algorithm, pool[:0]).population) == kept


def test_it_pulls_once_the_search_has_stalled_and_then_tightens_the_tolerance():
    assert [*epsilons(on_a_line(window=3), [0, 0.1, 0.2, 0.3, 0.9])] == pytest.approx([None, None, 3.8, 3.61, 0])
    assert [*epsilons(on_a_line(window=2, alpha=0.75), [0, 0.45, 0.6])] == pytest.approx([None, 1, 4 / 9])


def test_it_pushes_while_the_search_moves_but_not_past_the_end_of_its_control():
    algorithm, found = on_a_line(window=2), []
    for progress, factor in [(0, 1), (0.1, 0.8), (0.2, 0.8), (0.9, 0.8)]:
        algorithm.slots.F *= factor
        found += epsilons(algorithm, [progress])
    assert found == [None, None, None, 0]


@pytest.mark.parametrize(("progress", "n_taken"), [(0, 2), (0.95, 0)])
def test_an_infeasible_child_takes_two_near_slots_only_while_pushing_and_never_enters_the_archive(progress, n_taken):
    algorithm = on_a_line([0] * 30, neighbour_mating=1)
    algorithm.progress = progress
    stepped(algorithm, numbered([[0, 0]], [[1]], first=99))
    taken = np.flatnonzero(algorithm.slots.violation)
    assert len(taken) == n_taken and (taken < 3).all() and numbers(algorithm.population) == list(range(30))


def test_each_slot_is_the_base_of_one_child():
    algorithm = on_a_line(crossover={"F": 0}, mutation={"prob": 0})
    assert [X[0, 0] * 1024 for X in drive(algorithm.step(), algorithm.slots[:0])] == [0, 1, 2, 3]


def test_it_absorbs_each_solution_where_it_fits():
    algorithm = started(moea.PPS(pop_size=9), numbered(np.full((9, 2), 50)))
    aims = 1 / np.maximum(algorithm.weights, 1e-6)
    order = np.random.default_rng(0).permutation(9)
    algorithm.absorb(numbered((aims / aims.sum(axis=1, keepdims=True))[order], first=9))
    assert (algorithm.slots.X[:, 0] * 1024 - 9).tolist() == order.argsort().tolist()
    assert numbers(algorithm.population) == list(range(9, 18))
