import numpy as np
import pytest
from survival_cases import cases, copying, drive, halves, numbered, numbers, started, stepped

import moea


@cases("two-arch2:ca")
def test_it_keeps_platemos_convergence_archive(pool, kept):
    assert numbers(stepped(*halves(moea.TwoArch2, pool)).converging) == kept


@cases("two-arch2:da")
def test_it_keeps_platemos_diversity_archive(pool, kept):
    assert numbers(stepped(*halves(moea.TwoArch2, pool)).population) == kept


def children_of(algorithm):
    """The convergence archive holds 0, which dominates 1. The diversity archive holds 500."""
    started(algorithm, numbered([[0, 0], [1, 1]])).population = numbered([[0, 0]], first=500)
    return drive(algorithm.step(), algorithm.population[:0])[0] * 1024


def test_crossover_pairs_a_winner_of_one_archive_with_a_member_of_the_other():
    X = children_of(copying(moea.TwoArch2, pop_size=1000))[:, 0]
    assert len(X) == 2000 and (X[1000::2] == 500).all()
    assert (X[:1000:2].mean(), X[1::2].mean()) == pytest.approx((0.25, 0.5), abs=0.05)


def test_crossed_children_are_not_mutated_and_mutants_are_not_crossed():
    X = children_of(moea.TwoArch2(pop_size=100, crossover={"prob": 0}, mutation={"prob": 1}))
    assert np.isin(X[::2], [0, 1, 500]).all() and not np.isin(X[1::2], [0, 1, 500]).all()
    X = children_of(moea.TwoArch2(pop_size=100, mutation={"prob": 0}))
    assert np.isin(X[1::2], [0, 1]).all() and not np.isin(X[::2], [0, 1, 500]).all()


def test_it_absorbs_into_both_archives():
    algorithm = started(moea.TwoArch2(pop_size=3), numbered([[0, 9], [6, 6], [9, 0]]))
    algorithm.absorb(numbered([[3, 3], [8, 8]], first=3))
    assert numbers(algorithm.population) == numbers(algorithm.converging) == [0, 2, 3]
