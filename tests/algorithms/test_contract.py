import random
import re
from typing import ClassVar

import numpy as np
import pytest

import moea
from moea.problems import BNH, DTLZ2
from moea.testing import check_algorithm

every_algorithm = pytest.mark.parametrize("name", moea.algorithm_names())
VARIANTS = [
    moea.NSGA2(crossover="de", sampling="latin-hypercube"),
    moea.NSGA2SDROLS(local_step="per-variable", opposition=False, normalize="always"),
    moea.NSGA2SDROLS(local_step="vector"),
    moea.NSGA2SDROLS(scaled=True),
    moea.NSGA3(negative_intercepts=True, directions="even"),
    moea.DCDGEA(threshold="tracking", normalize=True),
    moea.DCDGEA(subspace_size=3, selection="pbi", cdos=False),
    moea.MOEADBatch(crossover="de", scalarizing="normalized-tchebycheff", max_replacements=2),
    moea.NSGA2Conflict(partition="published"),
    moea.SMSEMOA(batch_size=10, pop_size=30),
]


def scaled(factors, maximize=False):
    problem = DTLZ2(3, 7)
    return moea.Problem.from_function(
        lambda X: problem.evaluate(X) * factors, 3, [0] * 7, [1] * 7, vectorized=True, maximize=maximize
    )


@every_algorithm
def test_built_in_algorithms_keep_the_contract(name):
    kept = []
    check_algorithm(moea.get_algorithm(name), kept.append)
    assert len(kept) >= 13


@pytest.mark.parametrize("algorithm", VARIANTS, ids=lambda algorithm: type(algorithm).__name__)
def test_their_variants_do_too(algorithm):
    kept = []
    check_algorithm(algorithm, kept.append)
    assert len(kept) >= 13


@every_algorithm
def test_the_objectives_scale_does_not_matter(name):
    algorithm, front = moea.get_algorithm(name, pop_size=28), DTLZ2().pareto_front(500)

    def quality(scale):
        # At any scale, about half of NSGA-II/SDR's runs collapse to a corner here, so a median would be a coin toss.
        runs = (moea.minimize(scaled(scale), algorithm, evaluations=1500, seed=seed) for seed in range(8))
        return np.percentile([moea.indicators.igd(result.F / scale, front) for result in runs], 20)

    assert [quality(1e-9), quality(1e9)] == pytest.approx([quality(1)] * 2, rel=0.25)


@every_algorithm
def test_maximising_is_minimising_the_negative(name):
    algorithm = moea.get_algorithm(name, pop_size=15)
    low, high = (
        moea.minimize(p, algorithm, evaluations=600, seed=1)
        for p in (scaled(1), scaled([1, -1, 1], [False, True, False]))
    )
    assert np.array_equal(low.X, high.X) and np.array_equal(low.F, high.F * [1, -1, 1])


@every_algorithm
def test_two_objectives_with_constraints_negative_values_and_many_objectives(name):
    algorithm = moea.get_algorithm(name, pop_size=20)
    result = moea.minimize(BNH(), algorithm, evaluations=600, seed=1)
    assert len(result.F) and (BNH().evaluate(result.X)[1] <= 0).all()
    for problem in (moea.problems.KUR(), DTLZ2(15), moea.problems.SCH(), moea.problems.DTLZ5(4)):
        result = moea.minimize(problem, algorithm, evaluations=300, seed=1)
        assert result.evaluations == 300 and len(result.F) and np.isfinite(result.F).all()


class GlobalNumpy(moea.NSGA2):
    def mate(self, population, n):
        return np.random.randint(len(population), size=n)


class GlobalRandom(moea.NSGA2):
    def mate(self, population, n):
        return np.array(random.choices(range(len(population)), k=n))


class TooFew(moea.NSGA2):
    def survive(self, pool, n):
        return super().survive(pool, n - 1)


class Repeats(moea.NSGA2):
    def survive(self, pool, n):
        return np.zeros(n, dtype=int)


class Growing(moea.Algorithm):
    def step(self):
        self.population += yield self.vary(self.population[:10])


class LosesState(moea.NSGA2):
    turns: ClassVar = [0]

    def start(self):
        self.turns[0] = 0
        yield from super().start()

    def survive(self, pool, n):
        self.turns[0] += 1
        return np.roll(super().survive(pool, n), self.turns[0])


class LosesGlobalState(moea.NSGA2):
    def start(self):
        global turns
        turns = 0
        yield from super().start()

    def survive(self, pool, n):
        global turns
        turns += 1
        return np.roll(super().survive(pool, n), turns)


class IgnoresConstraints(moea.NSGA2):
    handles_constraints = True


class Stale(moea.NSGA2):
    def step(self):
        yield from super().step()
        self.population.X[0, 0] = 0.5


class Backwards(moea.GeneticAlgorithm):
    def survive(self, pool, n):
        return np.argsort(-pool.F.sum(axis=1))[:n]


class DividesByRange(moea.GeneticAlgorithm):
    def survive(self, pool, n):
        return np.argsort((pool.F / np.ptp(pool.F, axis=0)).sum(axis=1))[:n]


@pytest.mark.parametrize(
    ("faulty", "promise"),
    [
        (GlobalNumpy, "global random"),
        (GlobalRandom, "global random"),
        (TooFew, "exactly 100 distinct survivors, got 99"),
        (Repeats, "(1 distinct)"),
        (Growing, "number of survivors"),
        (LosesState, "resuming"),
        (LosesGlobalState, "resuming from a checkpoint"),
        (IgnoresConstraints, "constraints are handled"),
        (Stale, "not the objectives of its X"),
        (Backwards, "closer to the front"),
        (DividesByRange, "constant objectives"),
    ],
)
def test_a_faulty_algorithm_is_caught(faulty, promise):
    with pytest.raises(AssertionError, match=re.escape(promise)):
        check_algorithm(faulty)
