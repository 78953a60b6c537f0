"""Minus-DTLZ and minus-WFG (Ishibuchi, Setoguchi, Masuda and Nojima, 2017): every objective is negated.

The front is not the negated front. The best solutions are now those at the greatest distance.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import kernel
from moea.operators.geometry.directions import lattice_within
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites import dtlz, wfg
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, convex_sizes

# The maximum of 100 (1 + v² − cos 20πv), which is at v = ±0.450228.
_GREATEST_RUGGED_TERM = 220.2602641


class _Minus(KernelProblem):
    """Turns the problem that follows it among the bases into its minus version, with the same parameters."""

    def _kernel_call(self) -> KernelCall:
        function, *integers = super()._kernel_call()
        return _negated(function), *integers

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self.front_along(lattice_within(n_points, self.n_obj))

    def front_along(self, directions: Floats) -> Floats:
        """The negated points that the directions give at the greatest distance."""
        return -self._farthest_along(directions)

    def _farthest_along(self, directions: Floats) -> Floats:
        raise NotImplementedError


class _MinusDTLZ(_Minus):
    greatest_term: ClassVar[float] = 0.25
    """The most that one variable can add to the distance g."""

    def _farthest_along(self, directions: Floats) -> Floats:
        nearest: Any = super(_Minus, self).front_along(directions)
        return (1 + self.greatest_term * (self.n_var - self.n_obj + 1)) * nearest


class _MinusWFG(_Minus):
    def _farthest_along(self, directions: Floats) -> Floats:
        nearest: Any = super(_Minus, self).front_along(directions)
        return 1 + nearest


class MinusDTLZ1(_MinusDTLZ, dtlz.DTLZ1):
    """DTLZ1 negated: an inverted linear front."""

    greatest_term = _GREATEST_RUGGED_TERM


class MinusDTLZ2(_MinusDTLZ, dtlz.DTLZ2):
    """DTLZ2 negated: an inverted sphere."""


class MinusDTLZ3(_MinusDTLZ, dtlz.DTLZ3):
    """DTLZ3 negated: an inverted sphere behind very many local fronts."""

    greatest_term = _GREATEST_RUGGED_TERM


class MinusDTLZ4(_MinusDTLZ, dtlz.DTLZ4):
    """DTLZ4 negated: an inverted sphere on which solutions crowd towards the edges."""


class MinusWFG1(_MinusWFG, wfg.WFG1):
    """WFG1 negated: an inverted mixed front, with flat regions and a strong bias."""


class MinusWFG2(_MinusWFG, wfg.WFG2):
    """WFG2 negated: an inverted front in one piece; not separable."""

    def _farthest_along(self, directions: Floats) -> Floats:
        # Only the last dip of the shape, where its first parameter is from 0.9 to 1, is optimal.
        rays = self.rays(directions, 1)
        last, others = rays[:, -1], convex_sizes(rays[:, :-1])

        def is_past(a: Floats) -> Any:
            return last * (1 - np.cos(np.pi / 2 * a)) > others * (1 - a * np.cos(5 * np.pi * a) ** 2)

        a = np.full(len(rays), 0.9)
        for step in 0.1 / 2 ** np.arange(1, 50):
            a = np.where(is_past(a + step), a, a + step)
        meets = ~is_past(np.full(len(rays), 0.9))
        lengths = (1 - np.cos(np.pi / 2 * a[meets])) / others[meets]
        return 1 + rays[meets] * lengths[:, None] * 2 * np.arange(1, self.n_obj + 1)


class MinusWFG3(_MinusWFG, wfg.WFG3, RadialFront):
    """WFG3 negated: a whole inverted linear front, and no longer a line."""

    def _farthest_along(self, directions: Floats) -> Floats:
        return 1 + self.rays(directions, 1) * 2 * np.arange(1, self.n_obj + 1)


class MinusWFG4(_MinusWFG, wfg.WFG4):
    """WFG4 negated: an inverted sphere behind many local fronts."""


class MinusWFG5(_MinusWFG, wfg.WFG5):
    """WFG5 negated: an inverted sphere."""


class MinusWFG6(_MinusWFG, wfg.WFG6):
    """WFG6 negated: an inverted sphere; not separable."""


class MinusWFG7(_MinusWFG, wfg.WFG7):
    """WFG7 negated: an inverted sphere; the distance variables bias the position."""


class MinusWFG8(_MinusWFG, wfg.WFG8):
    """WFG8 negated: an inverted sphere; the position biases the distance variables."""


class MinusWFG9(_MinusWFG, wfg.WFG9):
    """WFG9 negated: an inverted sphere; multimodal, biased and not separable."""


@cache
def _negated(function: Callable[..., Floats]) -> Callable[..., Floats]:
    def negated(X: Floats, *integers: int) -> Floats:
        F = function(X, *integers)
        for i in range(len(F)):
            for m in range(F.shape[1]):
                F[i, m] = -F[i, m]
        return F

    return kernel(negated)
