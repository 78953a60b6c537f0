"""MW1-14 (Ma and Wang, 2019), with the bounds, the order of constraints and the reference fronts of PlatEMO 4.15."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.kernels import inlined, kernel
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.boundaries import is_met, pushed
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, patch_positions

# The problems whose distance is the paper's g1, and those with its g2. The rest have g3.
_BIASED, _MULTIMODAL = (1, 4, 5, 9, 12), (2, 6, 8, 10, 13)
_DEFAULT_N_VAR = 15
_PATCHES_OF_MW14 = 0.731, 1.331, 1.5


class _MW(KernelProblem):
    number: ClassVar[int]
    n_constraints: ClassVar[int] = 1

    def __init__(self, n_var: int | None = None, n_obj: int = 2) -> None:
        self._define(n_var, n_obj, 2)

    def _define(self, n_var: int | None, n_obj: int, count: int) -> None:
        if n_var is None:
            n_var = _DEFAULT_N_VAR if count < _DEFAULT_N_VAR else count + 12
        # The biased distance raises variables to the power n_var − n_obj, which must not be 0.
        n_var = as_count(n_var, "n_var", count + (self.number in _BIASED))
        names = ["f1", "f2"] if count == 2 else None
        super().__init__(n_obj=n_obj, objectives=names, n_var=n_var, lower=0, upper=1, n_constr=self.n_constraints)

    def _kernel_call(self) -> KernelCall:
        return _mw, self.number, self.n_obj, self.n_constr

    def _constraints(self, F: Floats) -> Floats:
        return _constraints(np.ascontiguousarray(F), self.number, self.n_constr)

    def _feasible(self, F: Floats) -> Floats:
        return F[is_met(self._constraints(F))]

    def _pushed(self, F: Floats, columns: slice, limit: float = np.inf) -> Floats:
        return pushed(F, lambda points: self._constraints(points)[:, columns], limit)


class _ScalableMW(_MW):
    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        self._define(n_var, n_obj, as_count(n_obj, "n_obj", 2))


class MW1(_MW):
    """A line that a constraint cuts into pieces."""

    number = 1

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self._feasible(_line(n_points, 0.85))


class MW2(_MW):
    """A line that is reached through narrow feasible strips."""

    number = 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return _line(n_points)


class MW3(_MW):
    """A narrow feasible band, whose boundary is part of the front."""

    number, n_constraints = 3, 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self._pushed(_line(n_points), np.s_[1:])


class MW4(_ScalableMW, RadialFront):
    """A linear front under a thin feasible layer, for any number of objectives."""

    number = 4

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 1)


class MW5(_MW):
    """A front of 16 separate points, each at the end of a narrow feasible channel."""

    number, n_constraints = 5, 3

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.cbrt(np.arange(8) * np.pi / 6) / 2
        half = np.column_stack([np.sin(angles), np.cos(angles)])
        return np.vstack([half, half[::-1, ::-1]])


class MW6(_MW):
    """An arc that a constraint cuts into pieces of very different lengths."""

    number = 6

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self._feasible(1.1 * _arc(n_points))


class MW7(_MW):
    """A narrow feasible ring, whose boundary is part of the front."""

    number, n_constraints = 7, 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return _filtered(self._pushed(_arc(n_points), np.s_[1:]))


class MW8(_ScalableMW, RadialFront):
    """A sphere that a constraint cuts into bands, for any number of objectives."""

    number = 8

    def front_along(self, directions: Floats) -> Floats:
        return self._feasible(self.rays(directions, 2))


class MW9(_MW):
    """A concave front on a constraint's boundary, above a convex one that is infeasible."""

    number = 9

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, n_points)
        return _filtered(self._pushed(np.column_stack([t, 1 - t**0.6]), np.s_[:]))


class MW10(_MW):
    """Small feasible islands, and a strong bias towards one end of the front."""

    number, n_constraints = 10, 3

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, n_points)
        return _filtered(self._pushed(np.column_stack([t, 1 - t**2]), np.s_[:], limit=1.3))


class MW11(_MW):
    """A front on the boundaries of feasible islands, with one isolated point."""

    number, n_constraints = 11, 4

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return _filtered(np.vstack([self._pushed(2**0.5 * _arc(n_points), np.s_[:], limit=2.2), [1, 1]]))


class MW12(_MW):
    """A wavy front on the boundary of the nearer of two feasible bands."""

    number, n_constraints = 12, 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.linspace(0, 1, n_points)
        return self._pushed(np.column_stack([t, 0.85 - 0.8 * t - 0.08 * np.abs(np.sin(3.2 * np.pi * t))]), np.s_[:1])


class MW13(_MW):
    """A wavy front in pieces, behind an infeasible band."""

    number, n_constraints = 13, 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        u = np.linspace(0, 1.5, n_points)
        curve = np.column_stack([u, 5 - np.exp(u) - 0.5 * np.abs(np.sin(3 * np.pi * u))])
        return _filtered(self._pushed(curve, np.s_[:1]))


class MW14(_ScalableMW):
    """A front in 2^(M−1) separate patches, for any number of objectives."""

    number = 14

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        f = patch_positions(self.n_obj, n_points, *_PATCHES_OF_MW14)
        return np.column_stack([f, (6 - np.exp(f) - 1.5 * np.sin(1.1 * np.pi * f**2)).mean(axis=1)])


def _line(n_points: int, slope: float = 1.0) -> Floats:
    t = np.linspace(0, 1, n_points)
    return np.column_stack([t, 1 - slope * t])


def _arc(n_points: int) -> Floats:
    line = _line(n_points)
    return line / np.linalg.norm(line, axis=1, keepdims=True)


def _filtered(F: Floats) -> Floats:
    return F[non_dominated(F)]


@kernel
def _mw(X: Floats, number: int, n_obj: int, n_constr: int) -> tuple[Floats, Floats]:
    F, last = np.empty((len(X), n_obj)), n_obj - 1
    for i in range(len(X)):
        x, g = X[i, 0], _distance(X[i], n_obj, number)
        if number == 4 or number == 8:
            for m in range(last):
                angle = 0.5 * math.pi * X[i, m]
                F[i, last - m] = g * (1 - X[i, m] if number == 4 else math.sin(angle))
                g *= X[i, m] if number == 4 else math.cos(angle)
            F[i, 0] = g
        elif number == 14:
            total = 0.0
            for m in range(last):
                F[i, m] = u = 1.5 * X[i, m]
                total += 6 - math.exp(u) - 1.5 * math.sin(1.1 * math.pi * u * u)
            F[i, last] = g * total / last
        elif number <= 3:
            F[i, 0], F[i, 1] = x, g - (0.85 * x if number == 1 else x)
        else:
            u, v = _curve(x, number, X.shape[1])
            F[i, 0], F[i, 1] = g * u, g * v
    return F, _constraints(F, number, n_constr)


@inlined
def _distance(x: Floats, n_obj: int, number: int) -> float:
    """The paper's g1, g2 or g3."""
    n_var, g, scale = len(x), 1.0, 1.5 if number == 14 else 1.0
    for j in range(n_obj - 1, n_var):
        if number in _BIASED:
            g += 1 - math.exp(-10 * (x[j] ** (n_var - n_obj) - 0.5 - j / (2 * n_var)) ** 2)
        elif number in _MULTIMODAL:
            z = 1 - math.exp(-10 * (x[j] - j / n_var) ** 2)
            g += 1.5 + 0.1 * z * z / n_var - 1.5 * math.cos(2 * math.pi * z)
        else:
            g += 2 * (scale * x[j] + (scale * x[j - 1] - 0.5) ** 2 - 1) ** 2
    return g


@inlined
def _curve(x: float, number: int, n_var: int) -> tuple[float, float]:
    """The two objectives where the distance is 1."""
    if number == 9:
        return x, 1 - x**0.6
    if number == 10:
        u = x**n_var
        return u, 1 - u * u
    if number == 12:
        return x, 0.85 - 0.8 * x - 0.08 * abs(math.sin(3.2 * math.pi * x))
    if number == 13:
        u = 1.5 * x
        return u, 5 - math.exp(u) - 0.5 * abs(math.sin(3 * math.pi * u))
    u, square = (1.0999 * x, 1.21) if number == 6 else (math.sqrt(1.9999) * x, 2.0) if number == 11 else (x, 1.0)
    return u, math.sqrt(square - u * u)


@kernel
def _constraints(F: Floats, number: int, n_constr: int) -> Floats:
    G = np.empty((len(F), n_constr))
    for i in range(len(F)):
        if number == 4 or number == 8 or number == 14:
            G[i, 0] = _scalable_constraint(F[i], number)
        elif number <= 7:
            _wavy_constraints(F[i, 0], F[i, 1], number, G[i])
        else:
            _band_constraints(F[i, 0], F[i, 1], number, G[i])
    return G


@inlined
def _scalable_constraint(f: Floats, number: int) -> float:
    last, total = f[-1], 0.0
    for m in range(len(f) - 1):
        u = f[m]
        total += u if number == 4 else u * u if number == 8 else u + 0.5 * u * u + 1.5 * math.sin(1.1 * math.pi * u * u)
    if number == 4:
        return total + last - 1 - 0.4 * math.sin(2.5 * math.pi * (last - total)) ** 8
    if number == 8:
        return total + last * last - (1.25 - 0.5 * math.sin(6 * math.atan2(last, math.sqrt(total))) ** 2) ** 2
    return last - 5.1 + total / (len(f) - 1)


@inlined
def _wavy_constraints(a: float, b: float, number: int, c: Floats) -> None:
    """Waves along a line (MW1-3) or along a circle (MW5-7)."""
    if number <= 3:
        along = math.sqrt(2) * math.pi * (b - a)
        if number == 3:
            s = math.sin(0.75 * along) ** 2
            c[0], c[1] = a + b - 1.05 - 0.45 * s * s * s, 0.85 - a - b + 0.3 * s
        else:
            c[0] = a + b - 1 - 0.5 * math.sin((number + 1) * along) ** 8
        return
    square, angle = a * a + b * b, math.atan2(b, a)
    if number == 5:
        s = math.sin(6 * (math.pi / 2 - 2 * abs(angle - math.pi / 4)) ** 3)
        c[0] = square - (1.7 - 0.2 * math.sin(2 * angle)) ** 2
        c[1], c[2] = (1 + 0.5 * s) ** 2 - square, (1 - 0.45 * s) ** 2 - square
    elif number == 6:
        s = math.cos(6 * angle**4) ** 10
        c[0] = (a / (1 + 0.15 * s)) ** 2 + (b / (1 + 0.75 * s)) ** 2 - 1
    else:
        s = math.sin(4 * angle) ** 8
        c[0], c[1] = square - (1.2 + 0.4 * s * s) ** 2, (1.15 - 0.2 * s) ** 2 - square


@inlined
def _band_constraints(a: float, b: float, number: int, c: Floats) -> None:
    """Each constraint of MW9-13 is a product that changes its sign on two curves."""
    s = a * a
    if number == 9:
        shifted = (1.35**2 - (a + 0.35) ** 2 - b) * (1.15**2 - (a + 0.15) ** 2 - b)
        c[0] = min((1 - 0.64 * s - b) * (1 - 0.36 * s - b), shifted)
    elif number == 10:
        c[0], c[1] = -(2 - 4 * s - b) * (2 - 8 * s - b), (2 - 2 * s - b) * (2 - 16 * s - b)
        c[2] = (1 - s - b) * (1.2 - 1.2 * s - b)
    elif number == 11:
        c[0], c[1] = -(3 - s - b) * (3 - 2 * s - b), (3 - 0.625 * s - b) * (3 - 7 * s - b)
        c[2], c[3] = -(1.62 - 0.18 * s - b) * (1.125 - 0.125 * s - b), (2.07 - 0.23 * s - b) * (0.63 - 0.07 * s - b)
    elif number == 12:
        c[0] = _ripple(a, b, 1.0, 0.8, 1.5) * _ripple(a, b, 1.8, 1.125, 1.6)
        c[1] = -_ripple(a, b, 1.0, 0.625, 1.6) * _ripple(a, b, 1.4, 0.875, 1.6)
    else:
        room = 5 - 0.5 * math.sin(3 * math.pi * a) - b
        c[0], c[1] = (room - math.exp(a)) * (room - 1 - 0.4 * a), -(room - 1 - a - 0.5 * s) * (room - 1 - 0.7 * a)


@inlined
def _ripple(a: float, b: float, height: float, slope: float, period: float) -> float:
    return height - slope * a - b + 0.08 * math.sin(2 * math.pi * (b / height - a / period))
