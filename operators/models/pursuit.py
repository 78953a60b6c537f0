"""Choosing among operators by how well they have done: adaptive pursuit, and DCDG-EA's reward for it."""

import math

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_real
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.geometry.decomposition import Decomposition, as_decomposition


class AdaptivePursuit:
    """Adaptive pursuit (Thierens, 2005) over a pool of `n` operators of any sort, known by their index.

    A reward moves the used operator's `quality` towards it by the share `omega`. Then all `probabilities` move by the
    share `delta` towards `p_min`, but the best operator's towards all the rest.

    Args:
        n: The number of operators.
        omega: The rate at which the qualities adapt.
        delta: The rate at which the probabilities adapt.
        p_min: The least probability of an operator.
    """

    def __init__(self, n: int, omega: float = 0.8, delta: float = 0.8, p_min: float = 0.1) -> None:
        n, p_min = as_count(n, "n"), as_real(p_min, "p_min", 0)
        if n > 1 and n * p_min > 1:
            raise InputError(f"p_min is {p_min}, but {n} operators cannot each have that probability", ("p_min",))
        self.omega, self.delta, self.p_min = as_real(omega, "omega"), as_real(delta, "delta"), p_min
        self.quality = np.ones(n)
        self.probabilities = np.full(n, 1 / n)

    def choose(self, rng: np.random.Generator) -> int:
        """The index of an operator, drawn by roulette with `rng`."""
        return _spin(self.probabilities, rng.random())

    def reward(self, operator: int, reward: float) -> None:
        """Credit the `operator` of that index with a `reward`, and adapt the probabilities."""
        if (operator := as_count(operator, "operator", 0)) >= len(self.quality):
            raise InputError(f"operator must be below {len(self.quality)}, got {operator}")
        reward = reward if isinstance(reward, float) else as_real(reward, "reward")
        self.quality[operator] += self.omega * (reward - self.quality[operator])
        _pursue(self.probabilities, int(self.quality.argmax()), self.delta, self.p_min)


def cdos_reward(parents: Decomposition, children: Decomposition, n_subspaces: int, progress: float) -> float:
    """The reward of CDOS (Li et al., 2018): at first for converging, and later in the run for spreading.

    Convergence is the relative fall in mean d1 from parents to children. Diversity is the fall in the variance of the
    number of points in a subspace, relative to the larger of the two variances.

    Args:
        parents: The parents, as `decompose` gives them.
        children: The children, likewise.
        n_subspaces: The number of directions.
        progress: The spent share of the run, from 0 to 1.

    Returns:
        The reward. It is 0 if there are no children.
    """
    n_subspaces, progress = as_count(n_subspaces, "n_subspaces"), as_real(progress, "progress", 0)
    parents = as_decomposition(parents, "parents", n_subspaces)
    children = as_decomposition(children, "children", n_subspaces)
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
        sizes[subspace[i]] += 1
    for size in sizes:
        squares += (size - len(d1) / n_subspaces) ** 2
    return total / len(d1), squares / n_subspaces
