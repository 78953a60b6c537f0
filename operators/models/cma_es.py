"""CMA-ES in Hansen's standard form, for many independent searches of one dimension at once."""

import numpy as np

from moea.base.arrays import (
    Floats,
    Ints,
    as_count,
    as_indices,
    as_matrix,
    as_positive,
    as_shaped,
    require_finite,
    require_memory,
)
from moea.base.errors import InputError

_LEAST_EIGENVALUE = 1e-20
_SIGMA_LIMITS = (1e-100, 1e3)


class CMAES:
    """Several searches within the unit cube, which advance together.

    Args:
        means: The start of each search, of shape (searches, d).
        sigma: The first step size.
        n_samples: The number of points that a search draws in one step, at least 2.
    """

    def __init__(self, means: Floats, sigma: float, n_samples: int) -> None:
        means, sigma = as_matrix(means, "means"), as_positive(sigma, "sigma")
        (n, d), n_samples = means.shape, as_count(n_samples, "n_samples", 2)
        if not d:
            raise InputError("means must have at least one column")
        require_finite(means, "means")
        require_memory(40 * n * d**2, f"{n} covariance matrices of {d} variables")
        self.n_samples = n_samples
        self.means, self.sigmas = means.copy(), np.full(n, sigma)
        self.covariances = np.tile(np.eye(d), (n, 1, 1))
        self._axes, self._lengths = self.covariances.copy(), np.ones((n, d))
        self._sigma_paths, self._paths = np.zeros((n, d)), np.zeros((n, d))
        self._n_updates = self._n_since_decomposition = 0

    def sample(self, searches: Ints, rng: np.random.Generator) -> Floats:
        """Draw new points.

        Args:
            searches: The indices of the searches to advance.
            rng: The source of randomness.

        Returns:
            Points of shape (searches, n_samples, d), clipped to the cube.
        """
        searches = as_indices(searches, "searches", below=len(self.means))
        normal = rng.standard_normal((len(searches), self.n_samples, self.means.shape[1]))
        steps = (normal * self._lengths[searches, None]) @ self._axes[searches].mT
        return np.clip(self.means[searches, None] + self.sigmas[searches, None, None] * steps, 0, 1)

    def update(self, searches: Ints, ranked: Floats) -> None:
        """Learn from the samples.

        Args:
            searches: The indices that `sample` was given.
            ranked: What `sample` returned, with each search's points in the order from best to worst.
        """
        searches = as_indices(searches, "searches", below=len(self.means))
        ranked = as_shaped(ranked, "ranked", (len(searches), None, self.means.shape[1]))
        if not self.n_samples // 2 <= ranked.shape[1] <= self.n_samples:
            raise InputError(f"ranked must hold {self.n_samples} points of each search, or the better half of them")
        require_finite(ranked, "ranked")
        d, n_best = self.means.shape[1], self.n_samples // 2
        weights, mass, c_1, c_mu = self._learning_rates()
        c_c, c_sigma = (4 + mass / d) / (d + 4 + 2 * mass / d), (mass + 2) / (d + mass + 5)
        damping = 1 + c_sigma + 2 * max(0, np.sqrt((mass - 1) / (d + 1)) - 1)
        expected_length = np.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d))
        self._n_updates += 1

        sigmas, axes, C = self.sigmas[searches], self._axes[searches], self.covariances[searches]
        steps = (ranked[:, :n_best] - self.means[searches, None]) / sigmas[:, None, None]
        step = weights @ steps
        whitened = (((step[:, None] @ axes) / self._lengths[searches, None]) @ axes.mT)[:, 0]
        sigma_paths = (1 - c_sigma) * self._sigma_paths[searches] + np.sqrt(c_sigma * (2 - c_sigma) * mass) * whitened
        lengths = np.linalg.norm(sigma_paths, axis=1)
        is_steady = lengths**2 / (d * (1 - (1 - c_sigma) ** (2 * self._n_updates))) < 2 + 4 / (d + 1)
        paths = (1 - c_c) * self._paths[searches] + is_steady[:, None] * np.sqrt(c_c * (2 - c_c) * mass) * step
        rank_one = paths[:, :, None] * paths[:, None] + ~is_steady[:, None, None] * c_c * (2 - c_c) * C

        self.means[searches] += sigmas[:, None] * step
        self._sigma_paths[searches], self._paths[searches] = sigma_paths, paths
        self.covariances[searches] = (1 - c_1 - c_mu) * C + c_1 * rank_one + c_mu * (steps.mT * weights) @ steps
        growth = np.exp(np.minimum(1, c_sigma / damping * (lengths / expected_length - 1)))
        self.sigmas[searches] = np.clip(sigmas * growth, *_SIGMA_LIMITS)
        self._n_since_decomposition += 1
        if self._n_since_decomposition > 1 / (10 * d * (c_1 + c_mu)):
            values, self._axes[searches] = np.linalg.eigh(self.covariances[searches])
            self._lengths[searches], self._n_since_decomposition = np.sqrt(np.maximum(values, _LEAST_EIGENVALUE)), 0

    def _learning_rates(self) -> tuple[Floats, float, float, float]:
        """The weights of the better half, their effective number, and the rates of the two covariance updates."""
        d, n_best = self.means.shape[1], self.n_samples // 2
        weights = np.log(n_best + 0.5) - np.log(np.arange(1, n_best + 1))
        weights /= weights.sum()
        mass = 1 / (weights**2).sum()
        c_1 = 2 / ((d + 1.3) ** 2 + mass)
        return weights, mass, c_1, min(1 - c_1, 2 * (mass - 2 + 1 / mass) / ((d + 2) ** 2 + mass))
