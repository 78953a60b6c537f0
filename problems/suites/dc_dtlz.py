"""DC-DTLZ (Li, Chen, Fu and Yao, 2019) and C1-DTLZ3 (Jain and Deb, 2014), in the form of PlatEMO 4.15."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_positive, as_real
from moea.base.kernels import inlined, kernel
from moea.operators.geometry.directions import lattice_within
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.dtlz import _DTLZ, rugged_sum
from moea.problems.suites.kernel_problem import KernelCall, from_bits, to_bits
from moea.problems.suites.shapes import RadialFront, on_simplex, on_sphere

_SHELL = 0  # The kind of constraint that C1-DTLZ3 has. The others have the number of their DC.


class _Constrained(_DTLZ, RadialFront):
    kind: ClassVar[int]
    is_spherical: ClassVar[bool] = False
    factor, radius = 100.0, 0.0

    def _count_constraints(self, n_obj: int) -> int:
        return (1, 1, 2, n_obj)[self.kind]

    def _kernel_call(self) -> KernelCall:
        sizes = self.n_obj, self.n_constr
        return _dc_dtlz, *sizes, self.kind, int(self.is_spherical), to_bits(self.factor), to_bits(self.radius)

    def front_along(self, directions: Floats) -> Floats:
        points = self.rays(directions, 2) if self.is_spherical else self.rays(directions, 1) / 2
        if self.kind in (_SHELL, 2):
            return points
        positions = self._positions(directions)[:, : 1 if self.kind == 1 else None]
        return points[(np.cos(3 * np.pi * positions) >= 0.5).all(axis=1)]

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        if self.kind != 3 or self.n_obj <= 3:
            return super().pareto_front(n_points)
        # With many objectives hardly any direction meets a feasible patch, so the whole lattice is squeezed onto them.
        lengths = self._positions(lattice_within(n_points, self.n_obj)) / 3
        X = np.full((len(lengths), self.n_var), 0.5)
        X[:, : self.n_obj - 1] = np.where(lengths <= 1 / 9, lengths, lengths + 4 / 9)
        return self.evaluate(X)[0]

    def _positions(self, directions: Floats) -> Floats:
        """The values of the position variables that lead along the directions."""
        parts = np.maximum(self.rays(directions, 1), 1e-6)  # Without it a corner would have no position.
        totals = np.sqrt((parts**2).cumsum(axis=1)) if self.is_spherical else parts.cumsum(axis=1)
        shares = (totals[:, :-1] / totals[:, 1:])[:, ::-1]
        return np.arccos(shares) * 2 / np.pi if self.is_spherical else shares


class _OnDTLZ1(_Constrained):
    default_distance = 5


class _OnDTLZ3(_Constrained):
    is_spherical = True

    def __init__(self, n_obj: int = 3, n_var: int | None = None, factor: float = 10.0) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables, by default `n_obj + 9`.
            factor: The factor of the distance function. PlatEMO has 10, and DTLZ3 itself has 100.
        """
        super().__init__(n_obj, n_var)
        self.factor = as_positive(factor, "factor")


class DC1DTLZ1(_OnDTLZ1):
    """DTLZ1 with two feasible strips of its first variable."""

    kind = 1


class DC1DTLZ3(_OnDTLZ3):
    """A flatter DTLZ3 with two feasible strips of its first variable."""

    kind = 1


class DC2DTLZ1(_OnDTLZ1):
    """DTLZ1 with only a thin layer above the front feasible, and a violation that has many local minima."""

    kind = 2


class DC2DTLZ3(_OnDTLZ3):
    """A flatter DTLZ3 with only a thin layer above the front feasible, and many local minima of the violation."""

    kind = 2


class DC3DTLZ1(_OnDTLZ1):
    """DTLZ1 with feasible strips of each position variable and of the distance."""

    kind = 3


class DC3DTLZ3(_OnDTLZ3):
    """A flatter DTLZ3 with feasible strips of each position variable and of the distance."""

    kind = 3


class C1DTLZ3(_OnDTLZ3):
    """A flatter DTLZ3 with an infeasible shell in front of its sphere."""

    kind = _SHELL

    def __init__(
        self, n_obj: int = 3, n_var: int | None = None, factor: float = 10.0, radius: float | None = None
    ) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables, by default `n_obj + 9`.
            factor: The factor of the distance function. PlatEMO has 10, and Jain and Deb have 100.
            radius: The shell reaches from 4 to this. By default it is 6 for two objectives, 9 for three, 12.5 up to
                eight, and then 15.
        """
        super().__init__(n_obj, n_var, factor)
        default = {2: 6.0, 3: 9.0}.get(self.n_obj, 12.5 if self.n_obj <= 8 else 15.0)
        self.radius = default if radius is None else as_real(radius, "radius", 4)


@kernel
def _dc_dtlz(
    X: Floats, n_obj: int, n_constr: int, kind: int, is_spherical: int, factor: int, radius: int
) -> tuple[Floats, Floats]:
    sizes, G = np.empty(len(X)), np.empty((len(X), n_constr))
    for i in range(len(X)):
        g = from_bits(factor) * rugged_sum(X[i, n_obj - 1 :])
        sizes[i] = 1 + g if is_spherical else (1 + g) / 2
        if kind == _SHELL:
            G[i, 0] = (sizes[i] ** 2 - 16) * (from_bits(radius) ** 2 - sizes[i] ** 2)
        elif kind == 2:
            G[i, 0], G[i, 1] = _strips(g), 0.5 - math.exp(-g)
        else:
            for m in range(n_constr):
                G[i, m] = _strips(X[i, m] if m < n_obj - 1 else g)
    return on_sphere(X, n_obj, sizes) if is_spherical else on_simplex(X, n_obj, sizes), G


@inlined
def _strips(value: float) -> float:
    """Up to 1, it is met from 0 to 1/9 and from 5/9 to 7/9."""
    return 0.5 - math.cos(3 * math.pi * value)
