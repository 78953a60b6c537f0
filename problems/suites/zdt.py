"""ZDT1-4 and 6 (Zitzler, Deb and Thiele, 2000)."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.kernels import kernel
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem

_LEAST_F1_OF_ZDT6 = 0.280775


class _ZDT(KernelProblem):
    number: ClassVar[int]
    default_n_var: ClassVar[int] = 30
    distance_bounds: ClassVar[tuple[float, float]] = (0, 1)

    def __init__(self, n_var: int | None = None, n_obj: int = 2) -> None:
        n_distance = (self.default_n_var if n_var is None else as_count(n_var, "n_var", 2)) - 1
        lower, upper = (np.broadcast_to(bound, n_distance) for bound in self.distance_bounds)
        self.require_size(n_distance + 1)
        super().__init__(n_obj=n_obj, objectives=["f1", "f2"], lower=np.append(0, lower), upper=np.append(1, upper))

    def _kernel_call(self) -> KernelCall:
        return _zdt, self.number

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        if self.number == 6:
            f1 = np.linspace(_LEAST_F1_OF_ZDT6, 1, n_points)
            return np.column_stack([f1, 1 - f1**2])
        curve = _zdt(np.column_stack([np.linspace(0, 1, n_points), np.zeros(n_points)]), self.number)
        return curve[non_dominated(curve)] if self.number == 3 else curve


class ZDT1(_ZDT):
    """Two objectives with a convex front."""

    number = 1


class ZDT2(_ZDT):
    """Two objectives with a concave front."""

    number = 2


class ZDT3(_ZDT):
    """Two objectives with a front in five pieces."""

    number = 3


class ZDT4(_ZDT):
    """ZDT1's front behind very many local ones."""

    number, default_n_var, distance_bounds = 4, 10, (-5, 5)


class ZDT6(_ZDT):
    """Two objectives with a concave front that solutions cover unevenly."""

    number, default_n_var = 6, 10


@kernel
def _zdt(X: Floats, number: int) -> Floats:
    F = np.empty((len(X), 2))
    n_distance = X.shape[1] - 1
    for i in range(len(X)):
        f1, total = X[i, 0], 0.0
        for j in range(1, X.shape[1]):
            total += X[i, j] ** 2 - 10 * math.cos(4 * math.pi * X[i, j]) if number == 4 else X[i, j]
        if number == 6:
            f1, g = 1 - math.exp(-4 * f1) * math.sin(6 * math.pi * f1) ** 6, 1 + 9 * (total / n_distance) ** 0.25
        else:
            g = 1 + 10 * n_distance + total if number == 4 else 1 + 9 * total / n_distance
        h = 1 - (f1 / g) ** 2 if number == 2 or number == 6 else 1 - np.sqrt(f1 / g)
        if number == 3:
            h -= f1 / g * math.sin(10 * math.pi * f1)
        F[i, 0], F[i, 1] = f1, g * h
    return F
