"""The scaled and convex DTLZ (Deb and Jain, 2014), and the inverted and constrained ones (Jain and Deb, 2014)."""

import math

import numpy as np

from moea.base.arrays import Floats, as_positive
from moea.base.kernels import inlined, kernel
from moea.problems.suites.dtlz import DTLZ1, DTLZ2, DTLZ4, _dtlz1, _dtlz2, _dtlz4
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem, from_bits, to_bits
from moea.problems.suites.shapes import RadialFront


class _Scaled(KernelProblem, RadialFront):
    def __init__(self, n_obj: int = 3, n_var: int | None = None, factor: float = 10.0) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables. By default it is that of the unscaled problem.
            factor: How many times as large each objective is as the one before it.
        """
        super().__init__(n_obj=n_obj, n_var=n_var)
        self.factor = as_positive(factor, "factor")

    def _kernel_call(self) -> KernelCall:
        return _scaled, self.n_obj, int(isinstance(self, DTLZ2)), to_bits(self.factor)

    def front_along(self, directions: Floats) -> Floats:
        return np.asarray(super().front_along(directions)) * self.factor ** np.arange(self.n_obj)


class ScaledDTLZ1(_Scaled, DTLZ1):
    """DTLZ1 with objective i, from 0, multiplied by factor^i."""


class ScaledDTLZ2(_Scaled, DTLZ2):
    """DTLZ2 with objective i, from 0, multiplied by factor^i."""


class ConvexDTLZ2(DTLZ2):
    """DTLZ2 with its last objective squared and the others raised to the fourth power."""

    def _kernel_call(self) -> KernelCall:
        return _convex_dtlz2, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        # The front is Σ √f_i + f_M = 1 over i < M: along a ray, a quadratic in the root of the length.
        rays = self.rays(directions, 1)
        roots = np.sqrt(rays[:, :-1]).sum(axis=1, keepdims=True)
        return rays * (2 / (roots + np.sqrt(roots**2 + 4 * rays[:, -1:]))) ** 2


class InvertedDTLZ1(DTLZ1):
    """DTLZ1 with its simplex upside down, so that most reference directions miss the front."""

    def _kernel_call(self) -> KernelCall:
        return _inverted_dtlz1, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on DTLZ1."""
        return 0.5 - super().front_along(directions)


class InvertedDTLZ2(DTLZ2):
    """DTLZ2 with its sphere turned inside out."""

    def _kernel_call(self) -> KernelCall:
        return _inverted_dtlz2, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on DTLZ2."""
        return 1 - super().front_along(directions)


class C1DTLZ1(DTLZ1):
    """DTLZ1 with only a thin layer above the front feasible."""

    def _kernel_call(self) -> KernelCall:
        return _c1_dtlz1, self.n_obj

    def _count_constraints(self, n_obj: int) -> int:
        return 1


class C2DTLZ2(DTLZ2):
    """DTLZ2 with only M + 1 balls feasible, around the front's corners and its centre."""

    def _kernel_call(self) -> KernelCall:
        return _c2_dtlz2, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        sphere = super().front_along(directions)
        return sphere[_outside_balls(sphere)[:, 0] <= 0]

    def _count_constraints(self, n_obj: int) -> int:
        return 1


class C3DTLZ4(DTLZ4):
    """DTLZ4 with its sphere infeasible: the front lies on the boundaries of M constraints."""

    def _kernel_call(self) -> KernelCall:
        return _c3_dtlz4, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        sphere = super().front_along(directions)
        return sphere / np.sqrt(1 - 0.75 * (sphere**2).max(axis=1, keepdims=True))

    def _count_constraints(self, n_obj: int) -> int:
        return n_obj


@kernel
def _scaled(X: Floats, n_obj: int, is_spherical: int, factor: int) -> Floats:
    F = _dtlz2(X, n_obj) if is_spherical else _dtlz1(X, n_obj)
    scale_objectives(F, 1.0, from_bits(factor))
    return F


@kernel
def _convex_dtlz2(X: Floats, n_obj: int) -> Floats:
    F = _dtlz2(X, n_obj)
    make_convex(F)
    return F


@kernel
def _inverted_dtlz1(X: Floats, n_obj: int) -> Floats:
    F = _dtlz1(X, n_obj)
    invert(F, 1)
    return F


@kernel
def _inverted_dtlz2(X: Floats, n_obj: int) -> Floats:
    F = _dtlz2(X, n_obj)
    invert(F, 2)
    return F


@kernel
def _c1_dtlz1(X: Floats, n_obj: int) -> tuple[Floats, Floats]:
    F, G = _dtlz1(X, n_obj), np.empty((len(X), 1))
    for i in range(len(X)):
        G[i, 0] = F[i, -1] / 0.6 + _sum_of_powers(F[i, :-1], 1) / 0.5 - 1
    return F, G


@kernel
def _c2_dtlz2(X: Floats, n_obj: int) -> tuple[Floats, Floats]:
    F = _dtlz2(X, n_obj)
    return F, _outside_balls(F)


@kernel
def _outside_balls(F: Floats) -> Floats:
    G, n_obj = np.empty((len(F), 1)), F.shape[1]
    radius, centre = 0.2 if n_obj == 2 else 0.4 if n_obj == 3 else 0.5, n_obj**-0.5
    for i in range(len(F)):
        largest, to_centre = -math.inf, 0.0
        for value in F[i]:
            largest, to_centre = max(largest, value), to_centre + (value - centre) ** 2
        G[i, 0] = min(_sum_of_powers(F[i], 2) - 2 * largest + 1, to_centre) - radius**2
    return G


@kernel
def _c3_dtlz4(X: Floats, n_obj: int) -> tuple[Floats, Floats]:
    F, G = _dtlz4(X, n_obj), np.empty((len(X), n_obj))
    for i in range(len(X)):
        room = 1 - _sum_of_powers(F[i], 2)
        for m in range(n_obj):
            G[i, m] = room + 0.75 * F[i, m] ** 2
    return F, G


@inlined
def scale_objectives(F: Floats, first: float, factor: float) -> None:
    """Multiply objective m, from 0, by first × factor^m."""
    for m in range(F.shape[1]):
        scale = first * math.pow(factor, m)
        for i in range(len(F)):
            F[i, m] *= scale


@inlined
def make_convex(F: Floats) -> None:
    """Square the last objective, and raise the others to the fourth power."""
    for i in range(len(F)):
        for m in range(F.shape[1]):
            F[i, m] = F[i, m] ** 2 if m == F.shape[1] - 1 else (F[i, m] ** 2) ** 2


@inlined
def invert(F: Floats, norm: int) -> None:
    """Subtract each objective from the length of its row. `norm` is 1 or 2."""
    for i in range(len(F)):
        total = _sum_of_powers(F[i], norm)
        for m in range(F.shape[1]):
            F[i, m] = (total if norm == 1 else math.sqrt(total)) - F[i, m]


@inlined
def _sum_of_powers(values: Floats, power: int) -> float:
    total = 0.0
    for value in values:
        total += value if power == 1 else value * value
    return total
