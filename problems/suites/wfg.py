"""WFG1-9 (Huband, Hingston, Barone and While, 2006), for any number of objectives."""

import logging
import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, convex_sizes
from moea.problems.suites.wfg_transforms import underlying_parameters

_RAY_GRID = 100_001


class _WFG(KernelProblem):
    number: ClassVar[int]
    decimals: int | None = None

    def __init__(
        self, n_obj: int = 3, n_var: int | None = None, k: int | None = None, n_distance: int | None = None
    ) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables, `k + n_distance`. Give this or `n_distance`.
            k: The number of position variables, a multiple of `n_obj - 1`. By default it is `n_obj - 1`.
            n_distance: The number of distance variables, by default 10. WFG2 and WFG3 round it up to an even number.
        """
        n_obj = as_count(n_obj, "n_obj", 2)
        self.k = n_obj - 1 if k is None else as_count(k, "k")
        if self.k % (n_obj - 1):
            raise InputError(f"k, the position variables, must be a multiple of {n_obj - 1}, got {k}", ("k",))
        if n_var is not None and n_distance is not None:
            raise InputError("give n_var or n_distance, not both", ("n_distance",))
        if n_var is None:
            n_var = self.k + (10 if n_distance is None else as_count(n_distance, "n_distance"))
        n_var = as_count(n_var, "n_var", self.k + 1)
        if self.number in (2, 3) and (n_var - self.k) % 2:
            n_var += 1
            logging.getLogger("moea").warning(f"WFG{self.number} pairs its distance variables, so n_var is {n_var}.")
        self.require_size(n_var)
        super().__init__(n_obj=n_obj, lower=0, upper=2.0 * np.arange(1, n_var + 1))

    def _kernel_call(self) -> KernelCall:
        return _wfg, self.number, self.n_obj, self.k, -1 if self.decimals is None else self.decimals


class _Convex(_WFG, RadialFront):
    def front_along(self, directions: Floats) -> Floats:
        """Where each ray first meets the unscaled surface, in the plane of its last objective and all the others."""
        rays = self.rays(directions, 1)
        sizes = convex_sizes(rays[:, :-1])
        grid = np.linspace(0, 1, _RAY_GRID)
        profile = _objectives(np.column_stack([grid, np.zeros(len(grid))]), self.number) / [2, 4]
        lowest_angles = np.minimum.accumulate(np.arctan2(profile[:, 1], profile[:, 0]))
        met = profile[np.searchsorted(-lowest_angles, -np.arctan2(rays[:, -1], sizes)).clip(max=len(grid) - 1)]
        others = rays[:, :-1] * (met[:, 0] / np.where(sizes > 0, sizes, 1))[:, None]
        surface = np.column_stack([others, met[:, 1]]) * 2 * np.arange(1, self.n_obj + 1)
        return surface[non_dominated(surface)] if self.number == 2 else surface


class _Concave(_WFG, RadialFront):
    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 2) * 2 * np.arange(1, self.n_obj + 1)


class WFG1(_Convex):
    """A mixed convex and concave front, with flat regions and a strong bias.

    `decimals` rounds the flat-region bias before its power of 0.02, as PlatEMO does: to 6 up to release 2.9, then to 4.
    """

    number = 1

    def __init__(
        self,
        n_obj: int = 3,
        n_var: int | None = None,
        k: int | None = None,
        n_distance: int | None = None,
        decimals: int | None = None,
    ) -> None:
        super().__init__(n_obj, n_var, k, n_distance)
        self.decimals = None if decimals is None else as_count(decimals, "decimals", 0)


class WFG2(_Convex):
    """A convex front in separate pieces; not separable."""

    number = 2


class WFG3(_WFG):
    """A front that is a line. From three objectives on, the true front has further parts that this one lacks."""

    number = 3

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        t = np.zeros((n_points, self.n_obj))
        t[:, 0] = np.linspace(0, 1, n_points)
        return _objectives(t, self.number)


class WFG4(_Concave):
    """A concave front behind many local ones."""

    number = 4


class WFG5(_Concave):
    """A concave front; deceptive."""

    number = 5


class WFG6(_Concave):
    """A concave front; not separable."""

    number = 6


class WFG7(_Concave):
    """A concave front; the distance variables bias the position."""

    number = 7


class WFG8(_Concave):
    """A concave front; the position biases the distance variables."""

    number = 8


class WFG9(_Concave):
    """A concave front; deceptive, multimodal, biased and not separable."""

    number = 9


@kernel
def _wfg(X: Floats, number: int, n_obj: int, k: int, decimals: int) -> Floats:
    return _objectives(underlying_parameters(X, number, n_obj, k, decimals), number)


@kernel
def _objectives(t: Floats, number: int) -> Floats:
    n_obj = t.shape[1]
    F = np.empty(t.shape)
    for i in range(len(t)):
        distance, left, first = t[i, -1], 1.0, t[i, 0]
        for m in range(n_obj - 1):
            x = distance * (t[i, m] - 0.5) + 0.5 if number == 3 and m else t[i, m]
            if number == 3:
                goes_on, stops = x, 1 - x
            else:
                sine, cosine = math.sin(0.5 * math.pi * x), math.cos(0.5 * math.pi * x)
                goes_on, stops = (1 - cosine, 1 - sine) if number < 3 else (sine, cosine)
            F[i, n_obj - 1 - m] = left * stops
            left *= goes_on
        F[i, 0] = left
        if number == 1:
            F[i, -1] = 1 - first - math.cos(10 * math.pi * first + 0.5 * math.pi) / (10 * math.pi)
        elif number == 2:
            F[i, -1] = 1 - first * math.cos(5 * math.pi * first) ** 2
        for m in range(n_obj):
            F[i, m] = distance + 2 * (m + 1) * max(F[i, m], 0.0)
    return F
