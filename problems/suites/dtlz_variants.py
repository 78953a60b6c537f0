"""The scaled and convex DTLZ (Deb and Jain, 2014), and the inverted and constrained ones (Jain and Deb, 2014)."""

import numpy as np

from moea.base.arrays import Floats, as_positive
from moea.problems.suites.dtlz import DTLZ1, DTLZ2, DTLZ4
from moea.problems.suites.shapes import RadialFront


class _Scaled(RadialFront):
    def __init__(self, n_obj: int = 3, n_var: int | None = None, factor: float = 10.0) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables. By default it is that of the unscaled problem.
            factor: How many times as large each objective is as the one before it.
        """
        super().__init__(n_obj=n_obj, n_var=n_var)
        self.factor = as_positive(factor, "factor")
        self._scales = self.factor ** np.arange(self.n_obj)

    def evaluate(self, X: Floats) -> Floats:
        return super().evaluate(X) * self._scales

    def front_along(self, directions: Floats) -> Floats:
        return np.asarray(super().front_along(directions)) * self._scales


class ScaledDTLZ1(_Scaled, DTLZ1):
    """DTLZ1 with objective i, from 0, multiplied by factor^i."""


class ScaledDTLZ2(_Scaled, DTLZ2):
    """DTLZ2 with objective i, from 0, multiplied by factor^i."""


class ConvexDTLZ2(DTLZ2):
    """DTLZ2 with its last objective squared and the others raised to the fourth power."""

    def evaluate(self, X: Floats) -> Floats:
        F = super().evaluate(X) ** 2
        F[:, :-1] **= 2
        return F

    def front_along(self, directions: Floats) -> Floats:
        # The front is Σ √f_i + f_M = 1 over i < M: along a ray, a quadratic in the root of the length.
        rays = self.rays(directions, 1)
        roots = np.sqrt(rays[:, :-1]).sum(axis=1, keepdims=True)
        return rays * (2 / (roots + np.sqrt(roots**2 + 4 * rays[:, -1:]))) ** 2


class InvertedDTLZ1(DTLZ1):
    """DTLZ1 with its simplex upside down, so that most reference directions miss the front."""

    def evaluate(self, X: Floats) -> Floats:
        F = super().evaluate(X)
        return F.sum(axis=1, keepdims=True) - F

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on DTLZ1."""
        return 0.5 - super().front_along(directions)


class InvertedDTLZ2(DTLZ2):
    """DTLZ2 with its sphere turned inside out."""

    def evaluate(self, X: Floats) -> Floats:
        F = super().evaluate(X)
        return np.linalg.norm(F, axis=1, keepdims=True) - F

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on DTLZ2."""
        return 1 - super().front_along(directions)


class C1DTLZ1(DTLZ1):
    """DTLZ1 with only a thin layer above the front feasible."""

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        F = super().evaluate(X)
        return F, F[:, -1:] / 0.6 + F[:, :-1].sum(axis=1, keepdims=True) / 0.5 - 1

    def _count_constraints(self, n_obj: int) -> int:
        return 1


class C2DTLZ2(DTLZ2):
    """DTLZ2 with only M + 1 balls feasible, around the front's corners and its centre."""

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        F = super().evaluate(X)
        return F, self._outside(F)[:, None]

    def front_along(self, directions: Floats) -> Floats:
        sphere = super().front_along(directions)
        return sphere[self._outside(sphere) <= 0]

    def _outside(self, F: Floats) -> Floats:
        to_corner = (F**2).sum(axis=1) - 2 * F.max(axis=1) + 1
        to_centre = ((F - self.n_obj**-0.5) ** 2).sum(axis=1)
        return np.minimum(to_corner, to_centre) - {2: 0.2, 3: 0.4}.get(self.n_obj, 0.5) ** 2

    def _count_constraints(self, n_obj: int) -> int:
        return 1


class C3DTLZ4(DTLZ4):
    """DTLZ4 with its sphere infeasible: the front lies on the boundaries of M constraints."""

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        F = super().evaluate(X)
        return F, 1 - (F**2).sum(axis=1, keepdims=True) + 0.75 * F**2

    def front_along(self, directions: Floats) -> Floats:
        sphere = super().front_along(directions)
        return sphere / np.sqrt(1 - 0.75 * (sphere**2).max(axis=1, keepdims=True))

    def _count_constraints(self, n_obj: int) -> int:
        return n_obj
