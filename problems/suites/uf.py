"""UF1-10 (Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari, 2009), whose Pareto sets are curved in every variable."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.kernels import inlined, kernel
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront

_ROUNDING = 1e-12


class _UF(KernelProblem):
    number: ClassVar[int]
    distance_bounds: ClassVar[tuple[float, float]] = (-1, 1)

    def __init__(self, n_var: int = 30, n_obj: int = 2) -> None:
        names = ["f1", "f2", "f3"][: 3 if self.number >= 8 else 2]
        n_var = as_count(n_var, "n_var", 2 * len(names) - 1)
        self.require_size(n_var)
        is_position, (lower, upper) = np.arange(n_var) < len(names) - 1, self.distance_bounds
        super().__init__(
            n_obj=n_obj, objectives=names, lower=np.where(is_position, 0, lower), upper=np.where(is_position, 1, upper)
        )

    def _kernel_call(self) -> KernelCall:
        return _uf, self.number, self.n_obj


class _Curve(_UF):
    exponent: ClassVar[float] = 0.5

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, 21 if self.number == 5 else n_points)
        if self.number == 6:
            t = t[(t == 0) | ((t >= 0.25) & (t <= 0.5)) | (t >= 0.75)]
        return np.column_stack([t, 1 - t**self.exponent])


class UF1(_Curve):
    """A convex front, whose Pareto set is a sine wave in each variable."""

    number = 1


class UF2(_Curve):
    """A convex front, whose Pareto set is a widening spiral."""

    number = 2


class UF3(_Curve):
    """A convex front behind many local ones."""

    number, distance_bounds = 3, (0, 1)


class UF4(_Curve):
    """A concave front, in a landscape that is nearly flat away from it."""

    number, distance_bounds, exponent = 4, (-2, 2), 2


class UF5(_Curve):
    """A front of 21 separate points, behind many local ones."""

    number, exponent = 5, 1


class UF6(_Curve):
    """A front of one point and two line segments, behind many local ones."""

    number, exponent = 6, 1


class UF7(_Curve):
    """A linear front that solutions cover unevenly."""

    number, exponent = 7, 1


class _Surface(_UF, RadialFront):
    distance_bounds = (-2, 2)

    def __init__(self, n_var: int = 30, n_obj: int = 3) -> None:
        super().__init__(n_var, n_obj)

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 2)


class UF8(_Surface):
    """Three objectives, with a spherical front."""

    number = 8


class UF9(_Surface):
    """Three objectives, with a front of two flat pieces."""

    number = 9

    def front_along(self, directions: Floats) -> Floats:
        plane = self.rays(directions, 1)
        return plane[np.abs(plane[:, 0] - plane[:, 1]) >= (1 - plane[:, 2]) / 2 - _ROUNDING]


class UF10(_Surface):
    """Three objectives, with a spherical front behind many local ones."""

    number = 10


@kernel
def _uf(X: Floats, number: int, n_obj: int) -> Floats:
    n_var = X.shape[1]
    F = np.empty((len(X), n_obj))
    for i in range(len(X)):
        _place_on_front(X[i, 0], X[i, 1], number, F[i])
        for k in range(n_obj):
            total, product, count = 0.0, 1.0, 0
            # The paper's set J_k, with j counted from 1.
            for j in range(n_obj + (k + 1) % n_obj, n_var + 1, n_obj):
                y = X[i, j - 1] - _optimal_value(X[i, 0], X[i, 1], j, n_var, number)
                total, count = total + _penalty(y, number), count + 1
                if number == 3 or number == 6:
                    product *= math.cos(20 * math.pi * y / math.sqrt(j))
            F[i, k] += 2 * (total + (2 - 2 * product)) / count
    return F


@inlined
def _place_on_front(x1: float, x2: float, number: int, f: Floats) -> None:
    if number <= 4:
        f[0], f[1] = x1, 1 - (x1 * x1 if number == 4 else math.sqrt(x1))
    elif number <= 6:
        gap = 0.15 * abs(math.sin(20 * math.pi * x1)) if number == 5 else max(0.0, 0.7 * math.sin(4 * math.pi * x1))
        f[0], f[1] = x1 + gap, 1 - x1 + gap
    elif number == 7:
        f[0] = x1**0.2
        f[1] = 1 - f[0]
    elif number == 9:
        gap = max(0.0, 1.1 * (1 - 4 * (2 * x1 - 1) ** 2))
        f[0], f[1], f[2] = (0.5 * gap + x1) * x2, (0.5 * gap + 1 - x1) * x2, 1 - x2
    else:
        a, b = 0.5 * math.pi * x1, 0.5 * math.pi * x2
        f[0], f[1], f[2] = math.cos(a) * math.cos(b), math.cos(a) * math.sin(b), math.sin(a)


@inlined
def _optimal_value(x1: float, x2: float, j: int, n_var: int, number: int) -> float:
    """The value that variable j, counted from 1, has on the Pareto set."""
    if number >= 8:
        return 2 * x2 * math.sin(math.pi * (2 * x1 + j / n_var))
    if number == 3:
        return x1 ** (0.5 + 1.5 * (j - 2) / (n_var - 2))
    phase = math.pi * (6 * x1 + j / n_var)
    if number == 2:
        return x1 * (0.3 * x1 * math.cos(4 * phase) + 0.6) * (math.cos(phase) if j % 2 else math.sin(phase))
    return math.sin(phase)


@inlined
def _penalty(y: float, number: int) -> float:
    if number == 4:
        return abs(y) / (1 + math.exp(2 * abs(y)))
    if number == 5 or number == 10:
        size = 2.0 if number == 5 else 4.0
        return size * y * y - math.cos(2 * size * math.pi * y) + 1
    return 4 * y * y if number == 3 or number == 6 else y * y
