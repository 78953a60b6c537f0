import numpy as np
import pytest
from helpers import brute_rank, dominance, fingerprint, peel

import moea
from moea import Population


def members(F, G=None, **data):
    return Population(np.array(F)[:, :1], F, G, **data)


def short_batch():
    """Rows 0, 2 and 3 of a batch of four, as an algorithm gets them."""
    got = []

    class Asking(moea.Algorithm):
        def start(self):
            self.population = yield moea.Batch([[0, 0], [0.5, 1], [0.2, 0.9], [0.3, 0.1]], tag=[10, 11, 12, 13])
            got.append(self.population)

    problem = moea.Problem.from_function(lambda x: x if x[1] < 1 else [np.nan, 0], 2, [0, 0], [1, 1])
    moea.minimize(problem, Asking(), generations=1)
    return got[0]


def test_data_follows_its_members():
    a, b = members([[1, 2], [3, 4]], age=[1, 2], v=[[1, 1], [2, 2]]), members([[5, 6]], age=0.5, v=[[3, 3]])
    assert (a + b)[::-1].data["age"].tolist() == [0.5, 2, 1] and (a + b)[[2]].data["v"].tolist() == [[3, 3]]
    twin = a.copy()
    a.overwrite(np.array([-1, 0]), b)
    assert a.data["age"].tolist() == [1, 0.5] and twin.data["age"].tolist() == [1, 2] and twin.F[1, 0] == 3
    assert (members([[0, 0]])[:0] + b).data["age"].tolist() == [0.5]


def test_data_that_does_not_fit_is_named():
    a, b = members([[1, 2]], age=1), members([[1, 2]])
    for combine in (lambda: a + b, lambda: b + a, lambda: a.updated(b), lambda: b.overwrite(np.array([0]), a)):
        with pytest.raises(moea.InputError, match="has the data 'age' and the other has not"):
            combine()
    with pytest.raises(moea.InputError, match="a row for each of 1 members"):
        a.data["age"] = [1, 2]
    with pytest.raises(moea.InputError, match=r"shape \(\) here, and \(2,\) there"):
        a + members([[1, 2]], age=[[1, 2]])


def test_a_short_batch_meets_the_members_in_its_own_rows():
    children, parents = short_batch(), Population(np.ones((4, 2)), np.full((4, 2), 0.5), tag=[0, 1, 2, 3])
    assert children.data["tag"].tolist() == [10, 12, 13]
    assert parents.updated(children).data["tag"].tolist() == [10, 1, 12, 13]
    assert children.dominates(parents).tolist() == [True, False, True] and not parents.dominates(children).any()
    assert parents.updated(children[children.dominates(parents)]).data["tag"].tolist() == [10, 1, 2, 13]
    assert parents.updated(children[::-1][:2]).data["tag"].tolist() == [0, 1, 12, 13]
    shuffled = (parents + children)[[6, 5, 4, 0]]
    assert parents.updated(shuffled[[False, True, False, False]]).data["tag"].tolist() == [0, 12, 2, 3]
    with pytest.raises(moea.InputError, match="cannot pair 2 solutions with 4 members"):
        parents.dominates(members([[0, 0], [0, 0]]))


def test_constrained_dominance_matches_brute_force(rng):
    F, G = rng.integers(3, size=(60, 2)), rng.integers(-2, 3, size=(60, 1))
    pool, v = members(F, G), np.maximum(G[:, 0], 0)
    expected = np.where((v[:, None] == 0) & (v == 0), dominance(F), v[:, None] < v)
    p, q = np.indices(expected.shape).reshape(2, -1)
    assert np.array_equal(pool[p].dominates(pool[q]), expected.ravel())
    assert np.array_equal(moea.rank(F, violation=G[:, 0]), peel(expected))
    assert np.array_equal(moea.rank(F, violation=np.zeros(60)), brute_rank(F))
    assert np.array_equal(moea.rank(F, violation=v + 1), v)


class Ageing(moea.Algorithm):
    def start(self):
        yield from super().start()
        self.population.data["age"] = 0

    def step(self):
        self.population.data["age"] += 1
        children = yield moea.Batch(self.vary(self.population), age=0)
        self.population = self.population.updated(children[children.F[:, 0] < 0.1 * self.population.data["age"].max()])


def test_data_survives_a_checkpoint(tmp_path):
    def solve(evaluations, **options):
        return moea.minimize(moea.problems.ZDT1(4), Ageing(pop_size=10), evaluations=evaluations, seed=1, **options)

    solve(35, checkpoint=tmp_path / "c")
    resumed, unbroken = solve(70, checkpoint=tmp_path / "c"), solve(70)
    assert fingerprint(resumed) == fingerprint(unbroken)
    assert np.array_equal(resumed.population.data["age"], unbroken.population.data["age"])
