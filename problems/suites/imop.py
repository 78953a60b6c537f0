"""IMOP1-8 (Tian, Cheng, Zhang, Li and Jin, 2019), whose fronts are irregular and hard to cover evenly."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count, as_positive
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem, from_bits, to_bits
from moea.problems.suites.shapes import RadialFront


class _IMOP(KernelProblem):
    number: ClassVar[int]
    a2 = 1.0

    def __init__(self, n_var: int = 10, n_obj: int | None = None, k: int = 5, a1: float = 0.05) -> None:
        """Make the problem.

        Args:
            n_var: The number of variables.
            n_obj: The number of objectives, which is fixed: 2, and 3 from IMOP4 on.
            k: The number of position variables.
            a1: The power that biases the position. With 1 there is none.
        """
        self.k, self.a1 = as_count(k, "k", 1 if self.number <= 4 else 2), as_positive(a1, "a1")
        names = ["f1", "f2", "f3"][: 3 if self.number >= 4 else 2]
        super().__init__(n_obj=n_obj, objectives=names, n_var=as_count(n_var, "n_var", self.k), lower=0, upper=1)

    def _kernel_call(self) -> KernelCall:
        return _imop, self.number, self.n_obj, self.k, to_bits(self.a1), to_bits(self.a2)

    def _at(self, positions: Floats) -> Floats:
        """The objectives at no distance, for rows of u or of (u, v)."""
        return _imop(np.ascontiguousarray(positions), self.number, self.n_obj, positions.shape[1], *[to_bits(1)] * 2)


class IMOP1(_IMOP):
    """A sharply convex front."""

    number = 1

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        s = np.linspace(1 / 16, 1, max(2, n_points // 2))
        return np.vstack([half := np.column_stack([s, (1 - s**0.25) ** 4]), half[:, ::-1]])


class IMOP2(_IMOP):
    """A sharply concave front."""

    number = 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        s = np.linspace(0, 2**-0.25, max(2, n_points // 2))
        return np.vstack([half := np.column_stack([s, (1 - s**4) ** 0.25]), half[:, ::-1]])


class IMOP3(_IMOP):
    """A front in separate pieces."""

    number = 3

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        curve = self._at(np.linspace([0], [1], n_points))
        return curve[non_dominated(curve)]


class IMOP4(_IMOP):
    """Three objectives, with a front that is a wavy line."""

    number = 4

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self._at(np.linspace([0], [1], n_points))


class _Surface(_IMOP):
    def __init__(
        self, n_var: int = 10, n_obj: int | None = None, k: int = 5, a1: float = 0.05, a2: float = 10.0
    ) -> None:
        """Make the problem.

        Args:
            n_var: The number of variables.
            n_obj: The number of objectives, which is always 3.
            k: The number of position variables.
            a1: The power that biases the first coordinate of the position. With 1 there is none.
            a2: The same for the second coordinate.
        """
        super().__init__(n_var, n_obj, k, a1)
        self.a2 = as_positive(a2, "a2")


class IMOP5(_Surface):
    """Three objectives, with a front of eight discs."""

    number = 5

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        square = _grid(1.3 * n_points / 8) - 0.5
        disc, angles = 0.2 * square[(square**2).sum(axis=1) <= 0.25], np.arange(1, 9) * np.pi / 4
        plane = np.vstack([disc + 0.4 * np.array([np.cos(angle), np.sin(angle)]) for angle in angles])
        return np.column_stack([plane, 0.5 - plane.sum(axis=1)])


class IMOP6(_Surface):
    """Three objectives, with a front that is a plane with nine holes."""

    number = 6

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        grid = _grid(n_points)
        return self._at(grid[(np.sin(3 * np.pi * grid) ** 2 <= 0.05).any(axis=1)])


class IMOP7(_Surface, RadialFront):
    """Three objectives, with a front of crossing bands on a sphere."""

    number = 7

    def front_along(self, directions: Floats) -> Floats:
        sphere = self.rays(directions, 2)
        return sphere[np.abs(sphere - np.roll(sphere, 1, axis=1)).min(axis=1) <= 0.1]


class IMOP8(_Surface):
    """Three objectives, with a front in a hundred separate patches."""

    number = 8

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        surface = self._at(_grid(n_points))
        return surface[non_dominated(surface)]


def _grid(n_points: float) -> Floats:
    side = np.linspace(0, 1, max(3, math.ceil(math.sqrt(n_points))))
    return np.column_stack([axis.ravel() for axis in np.meshgrid(side, side)])


@kernel
def _imop(X: Floats, number: int, n_obj: int, k: int, a1: int, a2: int) -> Floats:
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        g = odd = even = 0.0
        for j in range(X.shape[1]):
            if j >= k:
                g += (X[i, j] - 0.5) ** 2
            elif number <= 4 or j % 2 == 0:
                odd += X[i, j]  # The paper counts from 1.
            else:
                even += X[i, j]
        if number <= 4:
            _on_curve((odd / k) ** from_bits(a1), g, number, F[i])
        else:
            _on_surface((odd / (k - k // 2)) ** from_bits(a1), (even / (k // 2)) ** from_bits(a2), g, number, F[i])
    return F


@inlined
def _on_curve(u: float, g: float, number: int, f: Floats) -> None:
    if number <= 2:
        power = 8 if number == 1 else 0.5
        f[0], f[1] = g + math.cos(0.5 * math.pi * u) ** power, g + math.sin(0.5 * math.pi * u) ** power
    elif number == 3:
        f[0], f[1] = g + 1 - u + 0.2 * math.cos(10 * math.pi * u), g + u
    else:
        f[0], f[1], f[2] = (1 + g) * u, (1 + g) * (u + 0.1 * math.sin(10 * math.pi * u)), (1 + g) * (1 - u)


@inlined
def _on_surface(u: float, v: float, g: float, number: int, f: Floats) -> None:
    if number == 5:
        centre, turn = np.ceil(8 * u) * math.pi / 4, 16 * math.pi * u
        p, q = 0.4 * math.cos(centre) + 0.1 * v * math.cos(turn), 0.4 * math.sin(centre) + 0.1 * v * math.sin(turn)
        r, lift = 0.5 - p - q, g
    elif number == 6:
        p, q, r = (1 + g) * u, (1 + g) * v, (0.5 + g) * (2 - u - v)
        lift = 1.0 if min(math.sin(3 * math.pi * u) ** 2, math.sin(3 * math.pi * v) ** 2) > 0.05 else 0.0
    elif number == 7:
        a, b = 0.5 * math.pi * u, 0.5 * math.pi * v
        p, q, r = (1 + g) * math.cos(a) * math.cos(b), (1 + g) * math.cos(a) * math.sin(b), (1 + g) * math.sin(a)
        lift = 10 * max(0.0, min(abs(p - q), abs(q - r), abs(r - p)) - 0.1)
    else:
        ripples = u * (1 + math.sin(19 * math.pi * u)) + v * (1 + math.sin(19 * math.pi * v))
        p, q, r, lift = u, v, 3 * (1 + g) - ripples, 0.0
    f[0], f[1], f[2] = p + lift, q + lift, r + lift
