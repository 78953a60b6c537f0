"""Choosing among operators by how well they have done: adaptive pursuit, and DCDG-EA's reward for it."""

import math

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.geometry.decomposition import Decomposition


class AdaptivePursuit:
    """Adaptive pursuit (Thierens, 2005) over a pool of `n` operators of any sort, known by their index.

    A reward moves the used operator's `quality` towards it by the share `omega`. Then all `probabilities` move by the
    share `delta` towards `p_min`, but the best operator's towards all the rest.
    """

    def __init__(self, n: int, omega: float = 0.8, delta: float = 0.8, p_min: float = 0.1) -> None:
        if n < 1 or (n > 1 and n * p_min > 1):
            raise InputError(f"p_min is {p_min}, but {n} operators cannot each have that probability", ("p_min",))
        self.omega, self.delta, self.p_min = omega, delta, p_min
        self.quality = np.ones(n)
        self.probabilities = np.full(n, 1 / n)

    def choose(self, rng: np.random.Generator) -> int:
        """An operator, by roulette."""
        return _spin(self.probabilities, rng.random())

    def reward(self, operator: int, reward: float) -> None:
        self.quality[operator] += self.omega * (reward - self.quality[operator])
        _pursue(self.probabilities, int(self.quality.argmax()), self.delta, self.p_min)


def cdos_reward(parents: Decomposition, children: Decomposition, n_subspaces: int, progress: float) -> float:
    """The reward of CDOS (Li et al., 2018): at first for converging, and later in the run for spreading.

    Convergence is the relative fall in mean d1 from parents to children. Diversity is the fall in the variance of the
    number of points a subspace, relative to the larger of the two variances.
    """
    if not len(children.d1):
        return 0.0
    d1_before, variance_before = _mean_and_variance(parents.d1, parents.subspace, n_subspaces)
    d1_after, variance_after = _mean_and_variance(children.d1, children.subspace, n_subspaces)
    convergence = (d1_before - d1_after) / abs(d1_before) if d1_before else 0.0
    diversity = (variance_before - variance_after) / (max(variance_before, variance_after) or 1.0)
    alpha = 1 / (1 + math.exp(5 - 10 * progress))
    return (1 - alpha) * convergence + alpha * diversity


@kernel
def _spin(probabilities: Floats, draw: float) -> int:
    for k in range(len(probabilities) - 1):
        draw -= probabilities[k]
        if draw < 0:
            return k
    return len(probabilities) - 1


@kernel
def _pursue(probabilities: Floats, best: int, delta: float, p_min: float) -> None:
    for k in range(len(probabilities)):
        target = 1 - (len(probabilities) - 1) * p_min if k == best else p_min
        probabilities[k] += delta * (target - probabilities[k])


@kernel
def _mean_and_variance(d1: Floats, subspace: Ints, n_subspaces: int) -> tuple[float, float]:
    """The mean of d1, and the variance of the subspaces' sizes."""
    sizes = np.zeros(n_subspaces)
    total = squares = 0.0
    for i in range(len(d1)):
        total += d1[i]
        sizes[min(subspace[i], n_subspaces - 1)] += 1
    for size in sizes:
        squares += (size - len(d1) / n_subspaces) ** 2
    return total / len(d1), squares / n_subspaces
