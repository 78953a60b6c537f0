"""MaF1-15 (Cheng, Li, Tian, Zhang, Yang, Jin and Yao, 2017), for many objectives, in the form of PlatEMO 4.15."""

import math

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.kernels import kernel
from moea.operators.geometry.directions import lattice_within
from moea.operators.geometry.distances import unit_rows
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.dtlz import (
    _DTLZ,
    DTLZ3,
    DTLZ4,
    DTLZ5,
    DTLZ7,
    _dtlz3,
    _dtlz4,
    _narrowed_angles,
    _smooth_distance,
)
from moea.problems.suites.dtlz_variants import ConvexDTLZ2, invert, make_convex, scale_objectives
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.lsmop import INVERTED_SPHERE, LSMOP3, LSMOP8
from moea.problems.suites.polygons import distances_to_polygon, is_forbidden, is_in_polygon
from moea.problems.suites.shapes import RadialFront, on_simplex, on_sphere
from moea.problems.suites.wfg import WFG1, WFG2, WFG9


class MaF1(_DTLZ, RadialFront):
    """An inverted linear front, which most reference directions miss."""

    def _kernel_call(self) -> KernelCall:
        return _maf1, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on the simplex."""
        return 1 - self.rays(directions, 1)


class MaF2(_DTLZ):
    """A patch of a sphere, with separate distance variables for each objective."""

    def _kernel_call(self) -> KernelCall:
        return _maf2, self.n_obj

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        lengths = np.sqrt((np.maximum(lattice_within(n_points, self.n_obj), 1e-6) ** 2).cumsum(axis=1))
        cosines = (lengths[:, :-1] / lengths[:, 1:])[:, ::-1]
        low, high = math.cos(3 * math.pi / 8), math.cos(math.pi / 8)
        is_on_patch = ((cosines >= low) & (cosines <= high)).all(axis=1)
        # With many objectives hardly any direction meets the patch, so the whole lattice is squeezed onto it.
        cosines = cosines[is_on_patch] if self.n_obj <= 5 and is_on_patch.any() else low + (high - low) * cosines
        return on_sphere(np.ascontiguousarray(np.arccos(cosines) * 2 / np.pi), self.n_obj, np.ones(len(cosines)))


class MaF3(DTLZ3):
    """A convex front behind very many local ones."""

    def _kernel_call(self) -> KernelCall:
        return _maf3, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        return ConvexDTLZ2(self.n_obj).front_along(directions)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        w = lattice_within(n_points, self.n_obj)
        q = w[:, :-1].sum(axis=1, keepdims=True) + w[:, -1:] ** 2
        return np.hstack([(w[:, :-1] / q) ** 2, w[:, -1:] ** 2 / q])


class MaF4(DTLZ3):
    """An inverted sphere behind very many local fronts, with objective i multiplied by 2^i."""

    def _kernel_call(self) -> KernelCall:
        return _maf4, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on DTLZ3."""
        return (1 - super().front_along(directions)) * 2.0 ** np.arange(1, self.n_obj + 1)


class MaF5(DTLZ4):
    """DTLZ4's biased sphere, with objective i of M multiplied by 2^(M−i+1)."""

    def _kernel_call(self) -> KernelCall:
        return _maf5, self.n_obj

    def front_along(self, directions: Floats) -> Floats:
        return super().front_along(directions) * 2.0 ** np.arange(self.n_obj, 0, -1)


class MaF6(DTLZ5):
    """DTLZ5's curve in a steeper landscape. With many objectives, the true front has further parts."""

    def _kernel_call(self) -> KernelCall:
        return _maf6, self.n_obj


class MaF7(DTLZ7):
    """The same problem as DTLZ7: a front in 2^(M−1) separate patches."""


class _Polygon(KernelProblem):
    def __init__(self, n_obj: int = 10, n_var: int = 2) -> None:
        super().__init__(n_obj=as_count(n_obj, "n_obj", 3), n_var=n_var, lower=[-10_000] * 2, upper=[10_000] * 2)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        side = np.linspace(-1, 1, max(3, math.ceil(math.sqrt(n_points))))
        grid = np.column_stack([axis.ravel() for axis in np.meshgrid(side, side)])
        return self.evaluate(grid[is_in_polygon(grid, self.n_obj)])


class MaF8(_Polygon):
    """The distances from a point in the plane to the corners of a regular polygon, which is the Pareto set."""

    def _kernel_call(self) -> KernelCall:
        return distances_to_polygon, self.n_obj, 0


class MaF9(_Polygon):
    """The distances from a point in the plane to the lines through the sides of a regular polygon.

    From five objectives on, some regions outside the polygon are forbidden, because they would be non-dominated too.
    `repair` draws a point in one of them again, with random numbers that depend only on that point.
    """

    def _kernel_call(self) -> KernelCall:
        return distances_to_polygon, self.n_obj, 1

    def repair(self, X: Floats) -> Floats:
        X = self.as_rows(X).copy()
        for row in np.flatnonzero(is_forbidden(X, self.n_obj)):
            rng = np.random.default_rng(X[row].view(np.uint64))
            while is_forbidden(X[row : row + 1], self.n_obj)[0]:
                X[row] = rng.uniform(self.lower, self.upper)
        return X


class MaF10(WFG1):
    """The same problem as WFG1 with M − 1 position variables, and its flat-region bias rounded to 4 decimals."""

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        super().__init__(n_obj, n_var, decimals=4)


class MaF11(WFG2):
    """The same problem as WFG2 with M − 1 position variables: a convex front in separate pieces."""

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        super().__init__(n_obj, n_var)


class MaF12(WFG9):
    """The same problem as WFG9 with M − 1 position variables: a concave front in a deceptive landscape."""

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        super().__init__(n_obj, n_var)


class MaF13(KernelProblem):
    """A degenerate front, which is a sphere in the first three objectives, with a curved Pareto set."""

    def __init__(self, n_obj: int = 3, n_var: int = 5) -> None:
        self.require_size(n_var := as_count(n_var, "n_var", 5))
        is_position = np.arange(n_var) < 2
        lower, upper = np.where(is_position, 0, -2), np.where(is_position, 1, 2)
        super().__init__(n_obj=as_count(n_obj, "n_obj", 3), lower=lower, upper=upper)

    def _kernel_call(self) -> KernelCall:
        return _maf13, self.n_obj

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        sphere = unit_rows(lattice_within(n_points, 3))
        further = (sphere ** [2, 10, 10]).sum(axis=1, keepdims=True)
        return np.hstack([sphere, further.repeat(self.n_obj - 3, axis=1)])


class MaF14(LSMOP3):
    """LSMOP3 with two blocks in each group of variables, and 20 variables for each objective."""

    n_blocks, default_n_var_per_objective = 2, 20


class MaF15(LSMOP8):
    """LSMOP8 inverted, with two blocks in each group of variables, and 20 variables for each objective."""

    _shape, n_blocks, default_n_var_per_objective = INVERTED_SPHERE, 2, 20

    def front_along(self, directions: Floats) -> Floats:
        """The images of the points that the directions give on the sphere."""
        return 1 - super().front_along(directions)


@kernel
def _maf1(X: Floats, n_obj: int) -> Floats:
    sizes = _smooth_distance(X, n_obj)
    F = on_simplex(X, n_obj, sizes)
    for i in range(len(X)):
        for m in range(n_obj):
            F[i, m] = sizes[i] - F[i, m]
    return F


@kernel
def _maf2(X: Floats, n_obj: int) -> Floats:
    F, n_var = np.empty((len(X), n_obj)), X.shape[1]
    group_size = (n_var - n_obj + 1) // n_obj
    for i in range(len(X)):
        left = 1.0
        for m in range(n_obj - 1, -1, -1):
            first, g = n_obj - 1 + m * group_size, 0.0
            for j in range(first, n_var if m == n_obj - 1 else first + group_size):
                g += (X[i, j] - 0.5) ** 2 / 4
            angle = math.pi * (X[i, n_obj - 1 - m] / 4 + 1 / 8) if m else math.pi / 2
            F[i, m] = (1 + g) * left * math.sin(angle)
            left *= math.cos(angle)
    return F


@kernel
def _maf3(X: Floats, n_obj: int) -> Floats:
    F = _dtlz3(X, n_obj)
    make_convex(F)
    return F


@kernel
def _maf4(X: Floats, n_obj: int) -> Floats:
    F = _dtlz3(X, n_obj)
    invert(F, 2)
    scale_objectives(F, 2.0, 2.0)
    return F


@kernel
def _maf5(X: Floats, n_obj: int) -> Floats:
    F = _dtlz4(X, n_obj)
    scale_objectives(F, 2.0**n_obj, 0.5)
    return F


@kernel
def _maf6(X: Floats, n_obj: int) -> Floats:
    radii = _smooth_distance(X, n_obj)
    angles = _narrowed_angles(X, n_obj, radii)
    for i in range(len(X)):
        radii[i] = 1 + 100 * (radii[i] - 1)
    return on_sphere(angles, n_obj, radii)


@kernel
def _maf13(X: Floats, n_obj: int) -> Floats:
    F, n_var = np.zeros((len(X), n_obj)), X.shape[1]
    for i in range(len(X)):
        a, b, later = 0.5 * math.pi * X[i, 0], 0.5 * math.pi * X[i, 1], 0.0
        for k, position in enumerate((math.sin(a), math.cos(a) * math.sin(b), math.cos(a) * math.cos(b))):
            total, count = 0.0, 0
            for j in range(3 + (k + 1) % 3, n_var + 1, 3):  # The paper's set J_k, with j counted from 1.
                square = (X[i, j - 1] - 2 * X[i, 1] * math.sin(math.pi * (2 * X[i, 0] + j / n_var))) ** 2
                total, count, later = total + square, count + 1, later + (square if j >= 4 else 0.0)
            F[i, k] = position + 2 * total / count
        for m in range(3, n_obj):
            F[i, m] = F[i, 0] ** 2 + F[i, 1] ** 10 + F[i, 2] ** 10 + 2 * later / (n_var - 3)
    return F
