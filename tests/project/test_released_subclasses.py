"""Subclasses that use an algorithm's own attributes and methods as version 0.1 had them."""

import numpy as np
import pytest

import moea
from moea import operators as ops
from moea.algorithms.lmocso import accelerate


class OwnMove(moea.LMOCSO):
    def step(self):
        X, V, lower, upper = self.population.X, self.velocities, self.problem.lower, self.problem.upper
        winners, losers = self.compete(self.population)
        moved, velocities = accelerate(X[losers], V[losers], X[winners], *self.rng.random((2, len(losers), 1)))
        children = yield self.mutation(np.vstack([moved, X[winners]]).clip(lower, upper), lower, upper, self.rng)
        self.select(self.population + children, np.vstack([V, np.vstack([velocities, V[winners]])[children.rows]]))


class OwnSelection(moea.LMOCSO):
    def select(self, pool, velocities):
        kept = ops.non_dominated(pool.F)
        violation, penalty = pool.violation[kept], self.progress**self.alpha
        kept = kept[ops.angle_penalty_survival(pool.F[kept], violation, self.weights, self.gaps, penalty)]
        self.population, self.velocities = pool[kept], velocities[kept]


class OwnGeneration(moea.DCDGEA):
    def step(self):
        crossover = self.operators[self.pursuit.choose(self.rng)]
        children = yield self.offspring(self.mate(2), crossover)
        self.measure_members()
        pool, measured = self.population + children, self.members.join(self.decomposed(children.F))
        survivors = ops.cdis_survival(measured, self.thresholds, self.rng, 1, self.theta, pool.violation)
        self.population, self.members = pool[survivors], measured.take(survivors)


@pytest.mark.parametrize(
    ("own", "built_in"),
    [(OwnMove(), moea.LMOCSO()), (OwnSelection(), moea.LMOCSO()), (OwnGeneration(cdos=False), moea.DCDGEA(cdos=False))],
)
def test_a_subclass_that_restates_a_method_gives_the_same_result(own, built_in):
    ours, theirs = (moea.minimize(moea.problems.DTLZ2(), one, evaluations=1000, seed=1) for one in (built_in, own))
    assert ours.population.X.tolist() == theirs.population.X.tolist()
