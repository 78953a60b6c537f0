"""SMOP1-8 (Tian, Zhang, Wang and Jin, 2020), whose optimal solutions are mostly zeros."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count, as_real
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, convex_sizes, on_convex, on_simplex, on_sphere

_BEST = math.pi / 3


class _SMOP(KernelProblem, RadialFront):
    number: ClassVar[int]

    def __init__(self, n_obj: int = 2, n_var: int = 100, sparsity: float = 0.1) -> None:
        """Make the problem.

        Args:
            n_obj: The number of objectives.
            n_var: The number of variables.
            sparsity: The paper's θ: the share of the distance variables that are not 0 in an optimal solution.
        """
        n_obj = as_count(n_obj, "n_obj", 2)
        self.require_size(n_var := as_count(n_var, "n_var", n_obj + 1))
        self.sparsity, n_distance = as_real(sparsity, "sparsity", 0, 1), n_var - n_obj + 1
        self._n_nonzero = math.ceil(self.sparsity * n_distance)
        if not 0 < self._n_nonzero < n_distance:
            raise InputError(
                f"sparsity must leave some of the {n_distance} distance variables at 0, and not all; got {sparsity}",
                ("sparsity",),
            )
        is_position = np.arange(n_var) < n_obj - 1
        super().__init__(n_obj=n_obj, lower=np.where(is_position, 0, -1), upper=np.where(is_position, 1, 2))

    def _kernel_call(self) -> KernelCall:
        return _smop, self.number, self.n_obj, self._n_nonzero

    def front_along(self, directions: Floats) -> Floats:
        rays = self.rays(directions, 2 if self.number >= 7 else 1)
        return rays / convex_sizes(rays)[:, None] if 4 <= self.number <= 6 else rays


class SMOP1(_SMOP):
    """Sparse, with a linear front; the zeros lie in a multimodal landscape."""

    number = 1


class SMOP2(_SMOP):
    """Sparse, with a linear front; the zeros lie in a deceptive landscape."""

    number = 2


class SMOP3(_SMOP):
    """Sparse, with a linear front; a block of ten variables gains only when all of them are 0."""

    number = 3


class SMOP4(_SMOP):
    """Sparse, with a convex front; deceptive, and it does not matter which variables are 0."""

    number = 4


class SMOP5(_SMOP):
    """Sparse, with a convex front; the number of exact zeros must be right."""

    number = 5


class SMOP6(_SMOP):
    """Sparse, with a convex front; multimodal, and the zeros must be exact."""

    number = 6


class SMOP7(_SMOP):
    """Sparse, with a spherical front; multimodal, with linked variables."""

    number = 7


class SMOP8(_SMOP):
    """Sparse, with a spherical front; deceptive, with linked variables."""

    number = 8


@kernel
def _smop(X: Floats, number: int, n_obj: int, k: int) -> Floats:
    n_distance = X.shape[1] - n_obj + 1
    sizes, terms, scratch = np.empty(len(X)), np.empty(n_distance), np.empty(n_distance)
    for i in range(len(X)):
        y = X[i, n_obj - 1 :]
        g = _by_rank(y, number, k, terms, scratch) if number == 4 or number == 6 else _by_place(y, number, k)
        sizes[i] = 1 + g / n_distance
    if number <= 3:
        return on_simplex(X, n_obj, sizes)
    return on_convex(X, n_obj, sizes) if number <= 6 else on_sphere(X, n_obj, sizes)


@inlined
def _by_place(y: Floats, number: int, k: int) -> float:
    """The distance g where the first k variables are those that are not 0, and that of SMOP5."""
    n, g = len(y), 0.0
    if number == 5:
        n_nonzero = 0
        for j in range(n):
            g, n_nonzero = g + (y[j] - _BEST) ** 2 * _multimodal(y[j]), n_nonzero + (y[j] != 0)
        return g + abs(k - n_nonzero)
    for j in range(k):
        if number == 8:
            g += _deceptive(y[j] - (y[j + 1] + math.pi) % 2)
        else:
            g += _multimodal(y[j] - _BEST) if number == 2 or number == 7 else (y[j] - _BEST) ** 2
    if number == 3:
        for first in range(k, n, 10):
            squares = 0.0
            for j in range(first, min(first + 10, n)):
                squares += y[j] ** 2
            g += 0.0 if 50 - squares == 50 else 50 - squares
        return g
    for j in range(k, n - (number == 8)):
        value = y[j] - 0.9 * y[j + 1 if j + 1 < n else k] if number >= 7 else y[j]
        g += _multimodal(value) if number % 2 else _deceptive(value)
    return g


@inlined
def _by_rank(y: Floats, number: int, k: int, terms: Floats, scratch: Floats) -> float:
    """The distance g where the smallest terms count. In SMOP6, so does that of each variable that is not 0."""
    n, g = len(y), 0.0
    for j in range(n):
        miss = y[j] - _BEST
        term = _deceptive(y[j]) if number == 4 else miss**2 + math.sin(6 * math.pi * miss) ** 2 * j / (n - 1)
        terms[j] = scratch[j] = term
    n_smallest = n - k if number == 4 else k
    limit, n_ties = _value_at_place(scratch, n_smallest - 1), n_smallest
    for j in range(n):
        n_ties -= terms[j] < limit
    for j in range(n):
        n_ties -= terms[j] == limit
        is_left_out = terms[j] > limit or (terms[j] == limit and n_ties < 0)
        if not is_left_out or (number == 6 and y[j] != 0):
            g += terms[j]
    return g


@inlined
def _value_at_place(values: Floats, place: int) -> float:
    """What sorting would put there, by Hoare's selection, which reorders the values."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[place], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < place else low, right if place < left else high
    return values[place]


@inlined
def _multimodal(value: float) -> float:
    return 2 * value * value + math.sin(2 * math.pi * value) ** 2


@inlined
def _deceptive(value: float) -> float:
    return 4 - value - 4 * math.exp(-100 * value * value)
