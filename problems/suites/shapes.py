"""The front shapes that the scalable suites share: a simplex, a sphere, a convex surface and DTLZ7's patches."""

import math
from functools import reduce

import numpy as np

from moea.base.arrays import Floats, as_count, as_matrix
from moea.base.kernels import kernel
from moea.operators.geometry.directions import lattice_within
from moea.problems.problem import FRONT_POINTS, Problem

# The two intervals of x on which x (1 + sin 3πx) reaches new heights: [0, A] and [B, C].
_A, _B, _C = 0.251412, 0.631627, 0.859401
_LARGEST_GRID = 200_000


class RadialFront(Problem):
    """A problem whose front is known along every ray, so that a lattice of rays samples it."""

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        return self.front_along(lattice_within(n_points, self.n_obj))

    def rays(self, directions: Floats, norm: int) -> Floats:
        """The `directions`, of shape (rows, objectives), checked and scaled to length 1. `norm` is 1 or 2."""
        rays = as_matrix(directions, "directions", self.n_obj)
        return rays / np.linalg.norm(rays, norm, axis=1, keepdims=True)


def scalable_sizes(n_obj: int, n_var: int | None, default_distance: int) -> tuple[int, int]:
    """n_obj and n_var, checked, for M − 1 position variables and at least one distance variable."""
    n_obj = as_count(n_obj, "n_obj", 2)
    return n_obj, n_obj - 1 + default_distance if n_var is None else as_count(n_var, "n_var", n_obj)


@kernel
def on_simplex(X: Floats, n_obj: int, sizes: Floats) -> Floats:
    """Points whose coordinates sum to `sizes`, placed by the first n_obj − 1 columns of X."""
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        left = sizes[i]
        for t in range(n_obj - 1):
            F[i, n_obj - 1 - t] = left * (1 - X[i, t])
            left *= X[i, t]
        F[i, 0] = left
    return F


@kernel
def on_sphere(X: Floats, n_obj: int, radii: Floats) -> Floats:
    """Points at distance `radii`, with the first n_obj − 1 columns of X as shares of a right angle."""
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        left = radii[i]
        for t in range(n_obj - 1):
            angle = 0.5 * math.pi * X[i, t]
            F[i, n_obj - 1 - t] = left * math.sin(angle)
            left *= math.cos(angle)
        F[i, 0] = left
    return F


@kernel
def on_convex(X: Floats, n_obj: int, sizes: Floats) -> Floats:
    """Points on WFG's convex surface, whose corners are at `sizes`, placed by the first n_obj − 1 columns of X."""
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        left = sizes[i]
        for t in range(n_obj - 1):
            angle = 0.5 * math.pi * X[i, t]
            F[i, n_obj - 1 - t] = left * (1 - math.sin(angle))
            left *= 1 - math.cos(angle)
        F[i, 0] = left
    return F


def convex_sizes(points: Floats) -> Floats:
    """For each point, the size of the convex surface that it lies on."""
    # The convex curve of size p through (a, b) has (p − a)² + (p − b)² = p², and such curves nest.
    return reduce(lambda a, b: a + b + np.sqrt(2 * a * b), points.T)


@kernel
def on_patches(X: Floats, n_obj: int, heights: Floats) -> Floats:
    """The first n_obj − 1 columns of X, and a last objective that ripples below n_obj × `heights`."""
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        ripples = 0.0
        for t in range(n_obj - 1):
            F[i, t] = X[i, t]
            ripples += X[i, t] * (1 + math.sin(3 * math.pi * X[i, t]))
        F[i, n_obj - 1] = n_obj * heights[i] - ripples
    return F


def patches_front(n_obj: int, n_points: int) -> Floats:
    """About `n_points` points on the 2^(M−1) patches of DTLZ7's front."""
    positions = np.ascontiguousarray(patch_positions(n_obj, n_points, _A, _B, _C))
    return on_patches(positions, n_obj, np.full(len(positions), 2.0))


def patch_positions(n_obj: int, n_points: int, a: float, b: float, c: float) -> Floats:
    """A full grid over [0, a] and [b, c] on n_obj − 1 axes, or a seeded sample where such a grid would be huge."""
    n_values = max(2, math.ceil(n_points ** (1 / (n_obj - 1)) - 1e-9))
    if n_values ** (n_obj - 1) > max(_LARGEST_GRID, 2 * n_points):
        shares = np.random.default_rng(0).random((n_points, n_obj - 1))
    else:
        shares = np.indices((n_values,) * (n_obj - 1)).reshape(n_obj - 1, -1).T / (n_values - 1)
    lengths = shares * (a + c - b)
    return np.where(lengths <= a, lengths, lengths + b - a)
