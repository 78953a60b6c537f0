"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff, 2017), with the grouping and linkage of PlatEMO 2.5 to 4.15."""

import math
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.vector_math import cos_turns
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem
from moea.problems.suites.shapes import RadialFront, on_patches, on_simplex, on_sphere, patches_front, scalable_sizes

_SPHERE, _SCHWEFEL, _ROSENBROCK, _RASTRIGIN, _GRIEWANK, _ACKLEY = range(6)
SIMPLEX, SPHERE, INVERTED_SPHERE, PATCHES = range(4)


class _LSMOP(KernelProblem):
    landscapes: ClassVar[tuple[int, int]]
    _shape: ClassVar[int]
    n_blocks: ClassVar[int] = 5
    default_n_var_per_objective: ClassVar[int] = 100

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        default_distance = (self.default_n_var_per_objective - 1) * as_count(n_obj, "n_obj", 2) + 1
        n_obj, n_var = scalable_sizes(n_obj, n_var, default_distance)
        self.require_size(n_var)
        super().__init__(n_obj=n_obj, lower=0, upper=np.where(np.arange(n_var) < n_obj - 1, 1, 10))
        least_share = _group_shares(n_obj).min()
        if least_share * (n_var - n_obj + 1) / self.n_blocks < 1:
            least = math.ceil(self.n_blocks / least_share) + n_obj - 1
            raise InputError(f"{self.name} with {n_obj} objectives needs n_var >= {least}, got {n_var}", ("n_var",))

    def _kernel_call(self) -> KernelCall:
        return _lsmop, self.n_obj, self._shape, self.n_blocks, *self.landscapes


class _Linear(_LSMOP, RadialFront):
    _shape = SIMPLEX

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 1)


class _Spherical(_LSMOP, RadialFront):
    _shape = SPHERE

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 2)


class LSMOP1(_Linear):
    """Large scale, linear front; sphere landscapes."""

    landscapes = _SPHERE, _SPHERE


class LSMOP2(_Linear):
    """Large scale, linear front; Griewank and Schwefel landscapes."""

    landscapes = _GRIEWANK, _SCHWEFEL


class LSMOP3(_Linear):
    """Large scale, linear front; Rastrigin and Rosenbrock landscapes."""

    landscapes = _RASTRIGIN, _ROSENBROCK


class LSMOP4(_Linear):
    """Large scale, linear front; Ackley and Griewank landscapes."""

    landscapes = _ACKLEY, _GRIEWANK


class LSMOP5(_Spherical):
    """Large scale, spherical front; sphere landscapes."""

    landscapes = _SPHERE, _SPHERE


class LSMOP6(_Spherical):
    """Large scale, spherical front; Rosenbrock and Schwefel landscapes."""

    landscapes = _ROSENBROCK, _SCHWEFEL


class LSMOP7(_Spherical):
    """Large scale, spherical front; Ackley and Rosenbrock landscapes."""

    landscapes = _ACKLEY, _ROSENBROCK


class LSMOP8(_Spherical):
    """Large scale, spherical front; Griewank and sphere landscapes."""

    landscapes = _GRIEWANK, _SPHERE


class LSMOP9(_LSMOP):
    """Large scale, a front in separate patches; sphere and Ackley landscapes."""

    _shape, landscapes = PATCHES, (_SPHERE, _ACKLEY)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return patches_front(self.n_obj, n_points)


@kernel
def _lsmop(X: Floats, n_obj: int, shape: int, n_blocks: int, odd_landscape: int, even_landscape: int) -> Floats:
    g, sizes = _group_values(X, n_obj, shape == SIMPLEX, n_blocks, (odd_landscape, even_landscape)), np.empty(len(X))
    for i in range(len(X)):
        total = 0.0
        for m in range(n_obj):
            total += g[i, m]
        sizes[i] = 2 + total if shape == PATCHES else 1.0
    if shape == PATCHES:
        return on_patches(X, n_obj, sizes)
    F = on_simplex(X, n_obj, sizes) if shape == SIMPLEX else on_sphere(X, n_obj, sizes)
    for i in range(len(X)):
        for m in range(n_obj):
            distance = g[i, m] if shape == SIMPLEX or m == n_obj - 1 else g[i, m] + g[i, m + 1]
            F[i, m] = (1 + distance) * (1 - F[i, m] if shape == INVERTED_SPHERE else F[i, m])
    return F


@kernel
def _group_shares(n_obj: int) -> Floats:
    """Each objective's share of the distance variables, from a chaotic map."""
    shares, chaos, total = np.empty(n_obj), 0.1, 0.0
    for m in range(n_obj):
        shares[m] = chaos = 3.8 * chaos * (1 - chaos)
        total += chaos
    for m in range(n_obj):
        shares[m] /= total
    return shares


@kernel
def _group_values(X: Floats, n_obj: int, is_linkage_linear: bool, n_blocks: int, landscapes: tuple[int, int]) -> Floats:
    n_var, shares = X.shape[1], _group_shares(n_obj)
    g, block_sizes = np.empty((len(X), n_obj)), np.empty(n_obj, np.int64)
    # `frequencies` has the turns of each variable's cosine for each unit of its value.
    linkage, frequencies, linked, waves = np.empty(n_var), np.empty(n_var), np.empty(n_var), np.empty(n_var)
    for j in range(n_var):
        place = (j + 1) / n_var
        linkage[j], frequencies[j] = 1 + (place if is_linkage_linear else cos_turns(place / 4)), 1.0
    first = n_obj - 1
    for group in range(n_obj):
        block_sizes[group] = length = int(shares[group] * (n_var - n_obj + 1) / n_blocks)
        for t in range(n_blocks * length if landscapes[group % 2] == _GRIEWANK else 0):
            frequencies[first + t] = (
                1 / (2 * math.pi * math.sqrt(t + 1)) if t < length else frequencies[first + t - length]
            )
        first += n_blocks * length
    for i in range(len(X)):
        shift = 10 * X[i, 0]
        for j in range(len(linked)):
            linked[j] = linkage[j] * X[i, j] - shift
        first = n_obj - 1
        for group, size in enumerate(block_sizes):
            kind, total = landscapes[group % 2], 0.0
            values = linked[first : first + n_blocks * size]
            if kind >= _RASTRIGIN:
                turns = frequencies[first:]
                for j in range(len(values)):
                    waves[j] = cos_turns(values[j] * turns[j])
            for low in range(0, len(values), size):
                total += _landscape(values[low : low + size], waves[low : low + size], kind)
            g[i, group] = total / len(values)
            first += len(values)
    return g


@inlined
def _landscape(block: Floats, waves: Floats, kind: int) -> float:
    n, total = len(block), 0.0
    if kind == _SCHWEFEL:
        for t in range(n):
            total = max(total, abs(block[t]))
        return total
    if kind == _ROSENBROCK:
        for t in range(n - 1):
            total += 100 * (block[t] ** 2 - block[t + 1]) ** 2 + (block[t] - 1) ** 2
        return total
    for t in range(n):
        total += block[t] ** 2
    if kind == _SPHERE:
        return total
    wave = 1.0 if kind == _GRIEWANK else 0.0
    for t in range(n):
        wave = wave * waves[t] if kind == _GRIEWANK else wave + waves[t]
    if kind == _GRIEWANK:
        return 1 + total / 4000 - wave
    if kind == _RASTRIGIN:
        return total + 10 * (n - wave)
    return 20 + math.e - 20 * math.exp(-0.2 * math.sqrt(total / n)) - math.exp(wave / n)
