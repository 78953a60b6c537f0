"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff, 2017), with the grouping and linkage of PlatEMO 2.5 to 4.15."""

import math
from itertools import cycle
from typing import ClassVar

import numpy as np

from moea.base.arrays import Floats, Ints, as_count
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.threads import over_rows
from moea.base.vector_math import cos_turns
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.suites.shapes import RadialFront, on_patches, on_simplex, on_sphere, patches_front, scalable_sizes

_SPHERE, _SCHWEFEL, _ROSENBROCK, _RASTRIGIN, _GRIEWANK, _ACKLEY = range(6)


class _LSMOP(Problem):
    landscapes: ClassVar[tuple[int, int]]
    is_linkage_linear: ClassVar[bool] = False
    n_blocks: ClassVar[int] = 5
    default_n_var_per_objective: ClassVar[int] = 100

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        default_distance = (self.default_n_var_per_objective - 1) * as_count(n_obj, "n_obj", 2) + 1
        n_obj, n_var = scalable_sizes(n_obj, n_var, default_distance)
        self.require_size(n_var)
        super().__init__(n_obj=n_obj, lower=0, upper=np.where(np.arange(n_var) < n_obj - 1, 1, 10))
        chaos = [0.1]
        for _ in range(n_obj):
            chaos.append(3.8 * chaos[-1] * (1 - chaos[-1]))
        shares = np.array(chaos[1:]) / sum(chaos[1:])
        self._block_sizes = np.floor(shares * (n_var - n_obj + 1) / self.n_blocks).astype(np.int64)
        if not self._block_sizes.all():
            least = math.ceil(self.n_blocks / shares.min()) + n_obj - 1
            raise InputError(f"{self.name} with {n_obj} objectives needs n_var >= {least}, got {n_var}", ("n_var",))
        places = np.arange(1, n_var + 1) / n_var
        self._linkage = 1 + (places if self.is_linkage_linear else np.cos(np.pi / 2 * places))
        # The turns of each variable's cosine for each unit of its value.
        by_group = [
            1 / (2 * np.pi * np.sqrt(np.arange(1, size + 1))) if kind == _GRIEWANK else np.ones(size)
            for size, kind in zip(self._block_sizes, cycle(self.landscapes))
        ]
        self._frequencies = np.concatenate([np.zeros(n_obj - 1), *(np.tile(own, self.n_blocks) for own in by_group)])

    def _group_values(self, X: Floats) -> Floats:
        g = np.empty((len(X), self.n_obj))
        layout = self._linkage, self._frequencies, self._block_sizes, self.n_blocks, self.landscapes
        over_rows(_group_values, len(X), 2 * self.n_var, X, *layout, g)
        return g


class _Linear(_LSMOP, RadialFront):
    is_linkage_linear = True

    def evaluate(self, X: Floats) -> Floats:
        X = self.as_rows(X)
        return (1 + self._group_values(X)) * on_simplex(X, self.n_obj, np.ones(len(X)))

    def front_along(self, directions: Floats) -> Floats:
        return self.rays(directions, 1)


class _Spherical(_LSMOP, RadialFront):
    def evaluate(self, X: Floats) -> Floats:
        X = self.as_rows(X)
        return self._sizes(X) * on_sphere(X, self.n_obj, np.ones(len(X)))

    def _sizes(self, X: Floats) -> Floats:
        g = self._group_values(X)
        g[:, :-1] += g[:, 1:]
        return 1 + g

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

    landscapes = _SPHERE, _ACKLEY

    def evaluate(self, X: Floats) -> Floats:
        X = self.as_rows(X)
        return on_patches(X, self.n_obj, 2 + self._group_values(X).sum(axis=1))

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return patches_front(self.n_obj, n_points)


@kernel
def _group_values(
    start: int,
    stop: int,
    X: Floats,
    linkage: Floats,
    frequencies: Floats,
    block_sizes: Ints,
    n_blocks: int,
    landscapes: tuple[int, int],
    g: Floats,
) -> None:
    linked, waves = np.empty(X.shape[1]), np.empty(X.shape[1])
    for i in range(start, stop):
        shift = 10 * X[i, 0]
        for j in range(len(linked)):
            linked[j] = linkage[j] * X[i, j] - shift
        first = len(block_sizes) - 1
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
