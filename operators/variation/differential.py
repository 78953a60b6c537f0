"""Differential evolution in its original form, with a target apart from the base."""

from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import inlined
from moea.base.offers import stands_in_for
from moea.base.parameters import NonNegative, Probability
from moea.base.streams import bits_at, row_key, unit
from moea.operators.variation.crossover import Crossover
from moea.operators.variation.stages import Variation


class DERand1Bin(Crossover):
    """DE/rand/1/bin (Storn and Price, 1997). The parents are the target and three others, r1, r2 and r3.

    The child is the target, with some variables replaced by r1 + F (r2 − r3) and clipped to the bounds.

    Examples:
        >>> parents = np.array([[[0.0]], [[0.5]], [[0.75]], [[0.25]]])
        >>> DERand1Bin()(parents, np.zeros(1), np.ones(1), np.random.default_rng(1))
        array([[0.75]])
    """

    n_parents: ClassVar[int] = 4
    n_children: ClassVar[int] = 1

    F: NonNegative = 0.5
    """The scale of the difference."""
    CR: Probability = 0.9
    """The probability that a variable is replaced. One variable, drawn at random, always is."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        return self._crossed(self._as_variation(), parents, lower, upper, rng)

    @stands_in_for(__call__)
    def _as_variation(self) -> Variation:
        return Variation(_rand_1_bin, float(self.F), float(self.CR), 4, 1)


@inlined
def _rand_1_bin(
    parents: Floats, lower: Floats, upper: Floats, F: float, CR: float, seed: float, children: Floats
) -> None:
    _, n, n_var = parents.shape
    for i in range(n):
        key = row_key(seed, i)
        forced = int(unit(bits_at(key, n_var)) * n_var)
        for j in range(n_var):
            mutant = min(max(parents[1, i, j] + F * (parents[2, i, j] - parents[3, i, j]), lower[j]), upper[j])
            children[i, j] = mutant if (unit(bits_at(key, j)) < CR) | (j == forced) else parents[0, i, j]
