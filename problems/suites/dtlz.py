"""DTLZ1-7 (Deb, Thiele, Laumanns and Zitzler, 2005), for any number of objectives."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import inlined, kernel
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, on_patches, on_simplex, on_sphere, patches_front, scalable_sizes


class _DTLZ(KernelProblem):
    default_distance: ClassVar[int] = 10

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        n_obj, n_var = scalable_sizes(n_obj, n_var, self.default_distance)
        super().__init__(n_obj=n_obj, n_var=n_var, lower=0, upper=1, n_constr=self._count_constraints(n_obj))

    def _count_constraints(self, n_obj: int) -> int:
        return 0


class DTLZ1(_DTLZ, RadialFront):
    """A linear front behind very many local ones."""

    default_distance = 5

    def _kernel_call(self) -> KernelCall:
        return _dtlz1, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 1) / 2


class DTLZ2(_DTLZ, RadialFront):
    """A spherical front."""

    def _kernel_call(self) -> KernelCall:
        return _dtlz2, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 2)


class DTLZ3(DTLZ2):
    """A spherical front behind very many local ones."""

    def _kernel_call(self) -> KernelCall:
        return _dtlz3, self.n_obj


class DTLZ4(DTLZ2):
    """A spherical front on which solutions crowd towards the edges."""

    def _kernel_call(self) -> KernelCall:
        return _dtlz4, self.n_obj


class DTLZ5(_DTLZ):
    """A front that is a curve. From four objectives on, the true front has further parts that this one lacks."""

    def _kernel_call(self) -> KernelCall:
        return _dtlz5, self.n_obj

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, n_points)
        angles = np.full((n_points, self.n_obj - 1), 0.5)
        angles[:, 0] = np.arctan2(1 - t, t) * 2 / np.pi
        return on_sphere(angles, self.n_obj, np.ones(n_points))


class DTLZ6(DTLZ5):
    """DTLZ5's curve, much harder to approach."""

    def _kernel_call(self) -> KernelCall:
        return _dtlz6, self.n_obj


class DTLZ7(_DTLZ):
    """A front in 2^(M−1) separate patches."""

    default_distance = 20

    def _kernel_call(self) -> KernelCall:
        return _dtlz7, self.n_obj

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return patches_front(self.n_obj, n_points)


@kernel
def _dtlz1(X: Floats, n_obj: int) -> Floats:
    return on_simplex(X, n_obj, _rugged_distance(X, n_obj, 0.5))


@kernel
def _dtlz2(X: Floats, n_obj: int) -> Floats:
    return on_sphere(X, n_obj, _smooth_distance(X, n_obj))


@kernel
def _dtlz3(X: Floats, n_obj: int) -> Floats:
    return on_sphere(X, n_obj, _rugged_distance(X, n_obj, 1.0))


@kernel
def _dtlz4(X: Floats, n_obj: int) -> Floats:
    angles = np.empty((len(X), n_obj - 1))
    for i in range(len(X)):
        for j in range(n_obj - 1):
            angles[i, j] = math.pow(X[i, j], 100.0)
    return on_sphere(angles, n_obj, _smooth_distance(X, n_obj))


@kernel
def _dtlz5(X: Floats, n_obj: int) -> Floats:
    radii = _smooth_distance(X, n_obj)
    return on_sphere(_narrowed_angles(X, n_obj, radii), n_obj, radii)


@kernel
def _dtlz6(X: Floats, n_obj: int) -> Floats:
    radii = np.empty(len(X))
    for i in range(len(X)):
        g = 0.0
        for x in X[i, n_obj - 1 :]:
            g += x**0.1
        radii[i] = 1 + g
    return on_sphere(_narrowed_angles(X, n_obj, radii), n_obj, radii)


@kernel
def _dtlz7(X: Floats, n_obj: int) -> Floats:
    heights = np.empty(len(X))
    for i in range(len(X)):
        total = 0.0
        for x in X[i, n_obj - 1 :]:
            total += x
        heights[i] = 2 + 9 * (total / (X.shape[1] - n_obj + 1))
    return on_patches(X, n_obj, heights)


@kernel
def _narrowed_angles(X: Floats, n_obj: int, radii: Floats) -> Floats:
    """The angles of DTLZ5. All but the first close in on half a right angle as the radius nears 1."""
    angles = np.empty((len(X), n_obj - 1))
    for i in range(len(X)):
        for t in range(n_obj - 1):
            angles[i, t] = (0.5 + (radii[i] - 1) * X[i, t]) / radii[i] if t else X[i, t]
    return angles


@kernel
def _smooth_distance(X: Floats, n_obj: int) -> Floats:
    """1 + g of DTLZ2."""
    sizes = np.empty(len(X))
    for i in range(len(X)):
        g = 0.0
        for x in X[i, n_obj - 1 :]:
            g += (x - 0.5) ** 2
        sizes[i] = 1 + g
    return sizes


@kernel
def _rugged_distance(X: Floats, n_obj: int, scale: float) -> Floats:
    """scale × (1 + g) of DTLZ1."""
    sizes = np.empty(len(X))
    for i in range(len(X)):
        sizes[i] = scale * (1 + 100 * rugged_sum(X[i, n_obj - 1 :]))
    return sizes


@inlined
def rugged_sum(distance_variables: Floats) -> float:
    """DTLZ1's g without its factor of 100."""
    g = 0.0
    for x in distance_variables:
        g += 1 + (x - 0.5) ** 2 - math.cos(20 * math.pi * (x - 0.5))
    return g
