import random
import re
from typing import ClassVar

import numpy as np
import pytest
from helpers import quick

import moea
from moea.core import UnitDependent
from moea.problems import BNH, DTLZ2
from moea.testing import check_algorithm
from moea.testing.contract import PROMISES
from moea.testing.trials import Trials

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
    moea.BiCo(mating="platemo"),
    moea.NSGA2Conflict(partition="published"),
    moea.SMSEMOA(batch_size=10, pop_size=30),
]


def scaled(factors, maximize=False):
    problem = DTLZ2(3, 7)
    return moea.Problem.from_function(
        lambda X: problem.evaluate(X) * factors, 3, [0] * 7, [1] * 7, vectorized=True, maximize=maximize
    )


def brief(algorithm, generations):
    """Limits for a short run."""
    return {"evaluations": getattr(algorithm, "trial_budget", 1203), "generations": generations, "seed": 1}


@every_algorithm
def test_built_in_algorithms_keep_the_contract(name):
    kept = []
    check_algorithm(quick(name), kept.append)
    assert len(kept) == 16


@pytest.mark.parametrize("algorithm", VARIANTS, ids=lambda algorithm: type(algorithm).__name__)
def test_their_variants_do_too(algorithm):
    kept = []
    check_algorithm(algorithm, kept.append)
    assert len(kept) == 16


@every_algorithm
def test_each_is_free_of_units_or_takes_normalize(name):
    algorithm = quick(name)
    assert algorithm.scale_free != isinstance(algorithm, UnitDependent)
    assert algorithm.scale_free or "normalize" in algorithm.parameters()


@every_algorithm
@pytest.mark.parametrize("powers", [[-30, -30, -30], [-10, 20, 3]], ids=["one tiny factor", "a factor for each"])
def test_the_objectives_scale_does_not_matter(name, powers):
    """Powers of two are exact, so the runs must be the very same. Only different factors need `normalize`."""
    algorithm = quick(name, pop_size=15)
    if len(set(powers)) > 1 and name in ("vaea", "knea"):
        pytest.skip("one of its steps adds objectives as they are, so only the contract's bound on IGD holds")
    if len(set(powers)) > 1 and not algorithm.scale_free:
        algorithm = quick(name, pop_size=15, normalize=True)
    plain, other = (
        moea.minimize(scaled(factors), algorithm, **brief(algorithm, 12)) for factors in (1, 2.0 ** np.array(powers))
    )
    assert np.array_equal(plain.population.X, other.population.X)


@every_algorithm
def test_maximising_is_minimising_the_negative(name):
    algorithm = quick(name, pop_size=15)
    problems = scaled(1), scaled([1, -1, 1], [False, True, False])
    low, high = (moea.minimize(problem, algorithm, **brief(algorithm, 20)) for problem in problems)
    assert np.array_equal(low.X, high.X) and np.array_equal(low.F, high.F * [1, -1, 1])


@every_algorithm
def test_two_objectives_with_constraints_negative_values_and_many_objectives(name):
    algorithm = quick(name, pop_size=20)
    result = moea.minimize(BNH(), algorithm, **brief(algorithm, 20))
    assert len(result.F) and (BNH().evaluate(result.X)[1] <= 0).all()
    for problem in (moea.problems.KUR(), DTLZ2(15), moea.problems.SCH(), moea.problems.DTLZ5(4)):
        result = moea.minimize(problem, algorithm, **brief(algorithm, 10))
        assert len(result.F) and np.isfinite(result.F).all()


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


class InUnits(moea.NSGA2):
    def survive(self, pool, n):
        return moea.operators.strength_survival(pool.F, n)


class FalseClaim(InUnits):
    scale_free = True


class IgnoresNormalize(moea.Normalizing, moea.GeneticAlgorithm):
    best_first = True
    survive = InUnits.survive


class SameForAnySeed(moea.NSGA2):
    def setup(self):
        self.rng.bit_generator.state = np.random.default_rng(0).bit_generator.state


class DropsEarlierResults(moea.NSGA2):
    def sample(self, n):
        return moea.operators.uniform_sampling(self.problem.domain, n, self.rng)

    def absorb(self, population):
        pass


class AbsorbsWrongly(moea.NSGA2):
    def absorb(self, population):
        self.population.F[:] = population.F[population.best()[: self.pop_size]]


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
        (FalseClaim, "in other units"),
        (IgnoresNormalize, "in other units"),
        (SameForAnySeed, "two seeds"),
        (DropsEarlierResults, "none of them is in its first population"),
        (AbsorbsWrongly, "evaluated again\": a member's F"),
    ],
)
def test_a_faulty_algorithm_is_caught(faulty, promise):
    with pytest.raises(AssertionError, match=re.escape(promise)):
        check_algorithm(faulty)


def test_a_subclass_is_not_held_to_the_claims_that_it_inherits():
    class TakesNormalize(moea.SPEA2):
        survive = InUnits.survive

    kept = []
    for algorithm in (InUnits, TakesNormalize):
        check_algorithm(algorithm, kept.append)
    assert InUnits.scale_free and len(kept) == 32


def test_the_promise_about_penalties_fails_if_the_run_lets_them_through(monkeypatch):
    """Values that vary are no constant penalty, so they reach IBEA and swamp its scale."""
    evaluate = Trials.altered
    varied = lambda f: lambda X: (F := f(X)) * np.where(F >= 1e4, 1 + X[:, :1] * [1, 2, 3], 1)  # noqa: E731
    monkeypatch.setattr(Trials, "altered", lambda self, function: evaluate(self, varied(function)))
    check = next(check for promise, check in PROMISES.items() if "penalty" in promise)
    with pytest.raises(AssertionError, match="with penalties"):
        check(Trials(moea.IBEA(pop_size=30)))
