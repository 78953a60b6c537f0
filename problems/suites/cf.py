"""CF1-10 (Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari, 2009), the constrained counterpart of UF."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Bools, Floats, as_count
from moea.base.kernels import inlined, kernel
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront
from moea.problems.suites.uf import _uf

_ROUNDING = 1e-12


class _CF(KernelProblem):
    number: ClassVar[int]
    n_constraints: ClassVar[int] = 1
    distance_bounds: ClassVar[tuple[float, float]] = (-2, 2)

    def __init__(self, n_var: int = 10, n_obj: int = 2) -> None:
        names = ["f1", "f2", "f3"][: 3 if self.number >= 8 else 2]
        self.require_size(n_var := as_count(n_var, "n_var", 2 * len(names) - 2 + self.n_constraints))
        is_position, (low, high) = np.arange(n_var) < len(names) - 1, self.distance_bounds
        lower, upper = np.where(is_position, 0, low), np.where(is_position, 1, high)
        super().__init__(n_obj=n_obj, objectives=names, lower=lower, upper=upper, n_constr=self.n_constraints)


class _Curve(_CF):
    def _kernel_call(self) -> KernelCall:
        return _curves, self.number, self.n_constr

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, 21 if self.number == 1 else n_points)
        if self.number in (2, 3):
            drop = np.sqrt(t) if self.number == 2 else t**2
            return np.column_stack([t, 1 - drop])[_is_on_pieces(drop)]
        if self.number >= 6:
            return np.column_stack([t, np.max([(1 - t) ** 2, (1 - t) / 2, np.sqrt(1 - t) / 4], axis=0)])
        return np.column_stack([t, 1 - t + np.clip(t / 2 - 1 / 4, 0, 0 if self.number == 1 else 1 / 8)])


class CF1(_Curve):
    """A front of 21 separate points on a line."""

    number, distance_bounds = 1, (0, 1)


class CF2(_Curve):
    """A convex front of one point and two arcs."""

    number, distance_bounds = 2, (-1, 1)


class CF3(_Curve):
    """A concave front of one point and two arcs, behind many local ones."""

    number = 3


class CF4(_Curve):
    """A front of three line segments, two of them on a constraint's boundary."""

    number = 4


class CF5(_Curve):
    """CF4's front behind many local ones."""

    number = 5


class CF6(_Curve):
    """A front of three joined arcs, two of them on the boundaries of constraints."""

    number, n_constraints = 6, 2


class CF7(_Curve):
    """CF6's front behind many local ones."""

    number, n_constraints = 7, 2


class _Surface(_CF):
    def __init__(self, n_var: int = 10, n_obj: int = 3) -> None:
        super().__init__(n_var, n_obj)

    def _kernel_call(self) -> KernelCall:
        return _surfaces, self.number, self.n_obj


class CF8(_Surface):
    """Three objectives, with a front of five arcs on a sphere."""

    number, distance_bounds = 8, (-4, 4)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.linspace(0, np.pi / 2, max(2, math.ceil(n_points / 5)))
        shares, angles = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, 5), angles, indexing="ij"))
        return np.column_stack([np.sqrt(shares) * np.cos(angles), np.sqrt(1 - shares) * np.cos(angles), np.sin(angles)])


class _Bands(_Surface, RadialFront):
    def front_along(self, directions: Floats) -> Floats:
        sphere = self.rays(directions, 2)
        levels = (sphere[:, :2] ** 2).sum(axis=1)
        return sphere[_is_on_pieces(sphere[:, 0] ** 2 / np.where(levels > 0, levels, 1))]


class CF9(_Bands):
    """Three objectives, with a front of one arc and two bands on a sphere."""

    number = 9


class CF10(_Bands):
    """CF9's front behind many local ones."""

    number = 10


def _is_on_pieces(shares: Floats) -> Bools:
    return (shares == 0) | (np.abs(shares - 3 / 8) <= 1 / 8 + _ROUNDING) | (shares >= 3 / 4 - _ROUNDING)


@kernel
def _curves(X: Floats, number: int, n_constr: int) -> tuple[Floats, Floats]:
    F, G = np.empty((len(X), 2)), np.empty((len(X), n_constr))
    for i in range(len(X)):
        x, u = X[i, 0], 1 - X[i, 0]
        height = 1 - math.sqrt(x) if number == 2 else 1 - x * x if number == 3 else u * u if number >= 6 else u
        a, b = x + _distance(X[i], 3, number), height + _distance(X[i], 2, number)
        F[i, 0], F[i, 1] = a, b
        if number == 1:
            G[i, 0] = 1 - a - b + abs(math.sin(10 * math.pi * (a - b)))
        elif number <= 3:
            drop = math.sqrt(a) if number == 2 else a * a
            G[i, 0] = 1 - drop - b + math.sin(2 * math.pi * (drop - b))
        elif number <= 5:
            G[i, 0] = x / 2 - 1 / 4 - _offset(X[i], 2, number)
        else:
            G[i, 0] = _signed_root(u / 2 - u * u) - _offset(X[i], 2, number)
            G[i, 1] = _signed_root(math.sqrt(u) / 4 - u / 2) - _offset(X[i], 4, number)
        if number == 2 or number == 4:
            G[i, 0] /= 1 + math.exp(4 * abs(G[i, 0]))
    return F, G


@inlined
def _distance(x: Floats, first: int, number: int) -> float:
    """The term of every second variable from `first`, counted from 1: the paper's set J_1 or J_2."""
    total, product, count = 0.0, 1.0, 0
    for j in range(first, len(x) + 1, 2):
        y, count = _offset(x, j, number), count + 1
        if j == 2 and (number == 4 or number == 5):
            total += abs(y) if y < 1.5 * (1 - math.sqrt(0.5)) else 0.125 + (y - 1) ** 2
        elif number == 5 or (number == 7 and j != 2 and j != 4):
            total += 2 * y * y - math.cos(4 * math.pi * y) + 1
        elif number == 3:
            total, product = total + 4 * y * y, product * math.cos(20 * math.pi * y / math.sqrt(j))
        else:
            total += y * y
    return 2 * (total + (2 - 2 * product)) / count if number <= 3 else total


@inlined
def _offset(x: Floats, j: int, number: int) -> float:
    """The paper's y_j: how far variable j, counted from 1, is from its best value without the constraints."""
    if number == 1:
        return x[j - 1] - x[0] ** (0.5 + 1.5 * (j - 2) / (len(x) - 2))
    phase = math.pi * (6 * x[0] + j / len(x))
    is_cosine = j % 2 == 0 if number == 2 else j % 2 == 1 and number >= 5
    amplitude = 0.8 * x[0] if number == 5 or number == 6 else 1.0
    return x[j - 1] - amplitude * (math.cos(phase) if is_cosine else math.sin(phase))


@inlined
def _signed_root(value: float) -> float:
    return math.copysign(math.sqrt(abs(value)), value)


@kernel
def _surfaces(X: Floats, number: int, n_obj: int) -> tuple[Floats, Floats]:
    F, G = _uf(X, 10 if number == 10 else 8, n_obj), np.empty((len(X), 1))
    for i in range(len(X)):
        a, b, room = F[i, 0] ** 2, F[i, 1] ** 2, 1 - F[i, 2] ** 2
        room = room if abs(room) >= _ROUNDING else _ROUNDING
        wave = math.sin(2 * math.pi * (a - b) / room)
        G[i, 0] = 1 - (a + b) / room + (4 * abs(wave) if number == 8 else 3 * wave if number == 9 else wave)
    return F, G
