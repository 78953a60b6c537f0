"""LIR-CMOP1-14 (Fan et al., 2019), which have large infeasible regions, in the form of PlatEMO 4.15."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.kernels import inlined, kernel
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.boundaries import is_met, pushed
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront

_SHIFT, _SCALE = 0.7057, 1.7057
_CONCAVE = (1, 3, 6, 8, 9, 12)
# A row for each infeasible ellipse: the problem's number, the centre (p, q) and the axes (a, b).
_ELLIPSES = np.array([
    (5, 1.6, 1.6, 2, 4), (5, 2.5, 2.5, 2, 8),
    (6, 1.8, 1.8, 2, 8), (6, 2.8, 2.8, 2, 8),
    (7, 1.2, 1.2, 2, 6), (7, 2.25, 2.25, 2.5, 12), (7, 3.5, 3.5, 2.5, 10),
    (8, 1.2, 1.2, 2, 6), (8, 2.25, 2.25, 2.5, 12), (8, 3.5, 3.5, 2.5, 10),
    (9, 1.4, 1.4, 1.5, 6), (10, 1.1, 1.2, 2, 4), (11, 1.2, 1.2, 1.5, 5), (12, 1.6, 1.6, 1.5, 6),
])  # fmt: skip
# The distance of the wavy boundary from the origin, in LIR-CMOP9 to LIR-CMOP12.
_WAVES = (2.0, 1.0, 2.1, 2.5)


class _LIRCMOP(KernelProblem):
    number: ClassVar[int]
    n_constraints: ClassVar[int] = 2

    def __init__(self, n_var: int = 30, n_obj: int = 2) -> None:
        names = ["f1", "f2", "f3"][: 3 if self.number >= 13 else 2]
        n_var = as_count(n_var, "n_var", 3)
        super().__init__(n_obj=n_obj, objectives=names, n_var=n_var, lower=0, upper=1, n_constr=self.n_constraints)

    def _kernel_call(self) -> KernelCall:
        return _lir_cmop, self.number, self.n_constr

    def _curve(self, n_points: int, is_concave: bool | None = None) -> Floats:
        t = np.linspace(0, 1, n_points)
        is_concave = self.number in _CONCAVE if is_concave is None else is_concave
        return np.column_stack([t, 1 - (t**2 if is_concave else np.sqrt(t))])

    def _constraints(self, F: Floats) -> Floats:
        G = np.empty((len(F), self.n_constr))
        _obstacles(F, self.number, G)
        return G


class _Narrow(_LIRCMOP):
    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        curve = self._curve(n_points)
        return 0.5 + (curve if self.number <= 2 else curve[np.sin(20 * np.pi * curve[:, 0]) >= 0.5])


class LIRCMOP1(_Narrow):
    """A concave front in a very narrow feasible band."""

    number = 1


class LIRCMOP2(_Narrow):
    """A convex front in a very narrow feasible band."""

    number = 2


class LIRCMOP3(_Narrow):
    """A concave front in ten very small feasible pieces."""

    number, n_constraints = 3, 3


class LIRCMOP4(_Narrow):
    """A convex front in ten very small feasible pieces."""

    number, n_constraints = 4, 3


class _Blocked(_LIRCMOP):
    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self._curve(n_points) + _SHIFT


class LIRCMOP5(_Blocked):
    """A convex front behind two infeasible ellipses."""

    number = 5


class LIRCMOP6(_Blocked):
    """A concave front behind two infeasible ellipses."""

    number = 6


class _Covered(_LIRCMOP):
    n_constraints = 3

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return _SHIFT + pushed(self._curve(n_points, False), lambda points: self._constraints(points + _SHIFT)[:, :1])


class LIRCMOP7(_Covered):
    """A front on the nearest of three infeasible ellipses, which covers a convex curve."""

    number = 7


class LIRCMOP8(_Covered):
    """A front on the nearest of three infeasible ellipses, which covers a concave curve."""

    number = 8


class _Cut(_LIRCMOP):
    isolated: ClassVar[tuple[tuple[float, float], ...]]
    """The customary points of the front that lie on the wavy boundary, or where it touches the curve."""

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        if self.number >= 11:
            return np.array(self.isolated)
        curve = _SCALE * self._curve(n_points)
        return np.vstack([curve[is_met(self._constraints(curve))], self.isolated])


class LIRCMOP9(_Cut):
    """A concave front that a wavy constraint cuts into pieces."""

    number = 9
    isolated = (0, 2.182), (1.856, 0)


class LIRCMOP10(_Cut):
    """A convex front that a wavy constraint cuts into pieces."""

    number = 10
    isolated = ((1.747, 0),)


class LIRCMOP11(_Cut):
    """A front of seven separate points, behind an infeasible ellipse."""

    number = 11
    isolated = (
        (0, 2.191), (0.0106, 1.6016), (0.3359, 1.2198), (0.6894, 0.8662), (1.043, 0.5127), (1.3965, 0.1591), (1.873, 0),
    )  # fmt: skip


class LIRCMOP12(_Cut):
    """A front of eight separate points, behind an infeasible ellipse."""

    number = 12
    isolated = (
        (0, 2.258), (0.2652, 1.8562), (0.6187, 1.5026), (0.9723, 1.149),
        (1.3258, 0.7955), (1.6794, 0.4419), (2.032, 0.099), (2.569, 0),
    )  # fmt: skip


class _Shells(_LIRCMOP, RadialFront):
    radius: ClassVar[float]

    def __init__(self, n_var: int = 30, n_obj: int = 3) -> None:
        super().__init__(n_var, n_obj)

    def _kernel_call(self) -> KernelCall:
        return _shells, self.n_constr

    def front_along(self, directions: Floats) -> Floats:
        return self.radius * self.rays(directions, 2)


class LIRCMOP13(_Shells):
    """Three objectives, with a spherical front behind two infeasible shells."""

    number, radius = 13, _SCALE


class LIRCMOP14(_Shells):
    """Three objectives, with a spherical front on the innermost of three infeasible shells."""

    number, n_constraints, radius = 14, 3, 1.75


@kernel
def _lir_cmop(X: Floats, number: int, n_constr: int) -> tuple[Floats, Floats]:
    n, n_var = X.shape
    F, G = np.empty((n, 2)), np.empty((n, n_constr))
    for i in range(n):
        x, g1, g2 = X[i, 0], 0.0, 0.0
        for j in range(1, n_var):
            angle = 0.5 * math.pi * x * (1.0 if number == 1 else (j + 1) / n_var)
            if j % 2:
                g2 += (X[i, j] - (x if 2 <= number <= 4 else math.cos(angle))) ** 2
            else:
                g1 += (X[i, j] - (x if 2 <= number <= 4 else math.sin(angle))) ** 2
        h = 1 - (x * x if number in _CONCAVE else math.sqrt(x))
        if number <= 4:
            F[i, 0], F[i, 1] = x + g1, h + g2
            G[i, 0], G[i, 1] = (0.5 - g1) * (0.51 - g1), (0.5 - g2) * (0.51 - g2)
            if number >= 3:
                G[i, 2] = 0.5 - math.sin(20 * math.pi * x)
        elif number <= 8:
            F[i, 0], F[i, 1] = x + 10 * g1 + _SHIFT, h + 10 * g2 + _SHIFT
        else:
            F[i, 0], F[i, 1] = _SCALE * x * (1 + 10 * g1), _SCALE * h * (1 + 10 * g2)
    _obstacles(F, number, G)
    return F, G


@inlined
def _obstacles(F: Floats, number: int, G: Floats) -> None:
    """Write the constraints of the ellipses, and then that of the wave, into G."""
    column = 0
    for k in range(len(_ELLIPSES)):
        if _ELLIPSES[k, 0] == number:
            for i in range(len(F)):
                u, v = F[i, 0] - _ELLIPSES[k, 1], F[i, 1] - _ELLIPSES[k, 2]
                G[i, column] = 0.1 - 0.5 * (((u + v) / _ELLIPSES[k, 3]) ** 2 + ((u - v) / _ELLIPSES[k, 4]) ** 2)
            column += 1
    if number >= 9:
        for i in range(len(F)):
            ripple = math.sin(math.sqrt(8) * math.pi * (F[i, 0] - F[i, 1]))
            G[i, column] = _WAVES[number - 9] - (F[i, 0] + F[i, 1]) / math.sqrt(2) + ripple


@kernel
def _shells(X: Floats, n_constr: int) -> tuple[Floats, Floats]:
    F, G = np.empty((len(X), 3)), np.empty((len(X), n_constr))
    for i in range(len(X)):
        radius, a, b = _SCALE, 0.5 * math.pi * X[i, 0], 0.5 * math.pi * X[i, 1]
        for j in range(2, X.shape[1]):
            radius += 10 * (X[i, j] - 0.5) ** 2
        level, square = radius * math.cos(a), radius * radius
        F[i, 0], F[i, 1], F[i, 2] = level * math.cos(b), level * math.sin(b), radius * math.sin(a)
        G[i, 0], G[i, 1] = (square - 9) * (4 - square), (square - 3.61) * (3.24 - square)
        if n_constr == 3:
            G[i, 2] = (square - 3.0625) * (2.56 - square)
    return F, G
