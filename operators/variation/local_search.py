"""The local search of NSGA-II/SDR-OLS (Zhang, Wang and Wang, 2023)."""

from typing import Literal, get_args

import numpy as np

from moea.base.arrays import Floats, Ints, as_matrix, as_real, as_vector
from moea.base.errors import InputError, unknown
from moea.base.kernels import kernel

LocalStep = Literal["shared", "per-variable", "vector"]


def local_search(
    X: Floats,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    step: LocalStep = "shared",
    mu: float = 0.0,
    sigma: float = 1.0,
    scaled: bool = False,
) -> Floats:
    """Move each solution x by a random step s, both ways. A step is c (u − v), with c ~ N(mu, sigma²) and u, v in X.

    Args:
        X: The solutions, of shape (solutions, variables).
        lower: The lower bound of each variable.
        upper: The upper bound of each variable.
        rng: The source of randomness.
        step: "shared" takes the step in one random variable and adds it to all. "per-variable" draws c, u and v for
            each variable, and "vector" draws them once for the whole row.
        mu: The mean of c.
        sigma: The standard deviation of c.
        scaled: Whether a shared step is a share of each variable's range.

    Returns:
        Every x + s and then every x − s, clipped to the bounds.
    """
    if step not in get_args(LocalStep):
        raise InputError(unknown("step", step, get_args(LocalStep)))
    X = as_matrix(X, "X")
    n, n_var = X.shape
    lower, upper = as_vector(lower, "lower", n_var), as_vector(upper, "upper", n_var)
    mu, sigma = as_real(mu, "mu"), as_real(sigma, "sigma", 0)
    if not X.size:
        return np.empty((2 * n, n_var))
    draws = (n, n_var if step == "per-variable" else 1)
    c, (u, v) = rng.normal(mu, sigma, draws), rng.integers(n, size=(2, *draws))
    source: Ints = rng.integers(n_var, size=draws) if step == "shared" else np.arange(n_var)
    steps = c * (X[u, source] - X[v, source])
    if scaled and step == "shared":
        spans = upper - lower
        steps = steps / np.where(spans > 0, spans, 1)[source] * spans
    return _both_ways(X, steps, lower, upper)


@kernel
def _both_ways(X: Floats, steps: Floats, lower: Floats, upper: Floats) -> Floats:
    n, n_var = X.shape
    neighbours = np.empty((2 * n, n_var))
    is_shared = steps.shape[1] == 1
    for i in range(n):
        shared = steps[i, 0]
        for j in range(n_var):
            step = shared if is_shared else steps[i, j]
            neighbours[i, j] = min(max(X[i, j] + step, lower[j]), upper[j])
            neighbours[n + i, j] = min(max(X[i, j] - step, lower[j]), upper[j])
    return neighbours
