"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff, 2017), with the grouping and linkage of PlatEMO 2.5 to 4.15."""

import math
from typing import ClassVar

import numpy as np

from moea.operators.support.arrays import Floats, Ints, as_count
from moea.operators.support.errors import InputError
from moea.operators.support.kernels import kernel
from moea.operators.support.threads import over_rows
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.shapes import RadialFront, on_patches, on_simplex, on_sphere, patches_front, scalable_sizes

_SPHERE, _SCHWEFEL, _ROSENBROCK, _RASTRIGIN, _GRIEWANK, _ACKLEY = range(6)
_BLOCKS = 5


class _LSMOP(Problem):
    landscapes: ClassVar[tuple[int, int]]
    is_linkage_linear: ClassVar[bool] = False

    def __init__(self, n_obj: int = 3, n_var: int | None = None) -> None:
        n_obj, n_var = scalable_sizes(n_obj, n_var, 99 * as_count(n_obj, "n_obj", 2) + 1)
        self.require_size(n_var)
        super().__init__(n_obj=n_obj, lower=0, upper=np.where(np.arange(n_var) < n_obj - 1, 1, 10))
        chaos = [0.1]
        for _ in range(n_obj):
            chaos.append(3.8 * chaos[-1] * (1 - chaos[-1]))
        shares = np.array(chaos[1:]) / sum(chaos[1:])
        self._block_sizes = np.floor(shares * (n_var - n_obj + 1) / _BLOCKS).astype(np.int64)
        if not self._block_sizes.all():
            least = math.ceil(_BLOCKS / shares.min()) + n_obj - 1
            raise InputError(f"{self.name} with {n_obj} objectives needs n_var >= {least}, got {n_var}", ("n_var",))
        places = np.arange(1, n_var + 1) / n_var
        self._linkage = 1 + (places if self.is_linkage_linear else np.cos(np.pi / 2 * places))

    def _group_values(self, X: Floats) -> Floats:
        g = np.empty((len(X), self.n_obj))
        nanoseconds = self.n_var * (8 if max(self.landscapes) >= _RASTRIGIN else 1)
        over_rows(_group_values, len(X), nanoseconds, X, self._linkage, self._block_sizes, self.landscapes, g)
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
        g = self._group_values(X)
        g[:, :-1] += g[:, 1:]
        return (1 + g) * on_sphere(X, self.n_obj, np.ones(len(X)))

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
    start: int, stop: int, X: Floats, linkage: Floats, block_sizes: Ints, landscapes: tuple[int, int], g: Floats
) -> None:
    linked = np.empty(X.shape[1])
    for i in range(start, stop):
        shift = 10 * X[i, 0]
        for j in range(len(linked)):
            linked[j] = linkage[j] * X[i, j] - shift
        first = len(block_sizes) - 1
        for group, size in enumerate(block_sizes):
            total = 0.0
            for _ in range(_BLOCKS):
                total += _landscape(linked[first : first + size], landscapes[group % 2])
                first += size
            g[i, group] = total / (_BLOCKS * size)


@kernel
def _landscape(block: Floats, kind: int) -> float:
    total = 0.0
    if kind == _SCHWEFEL:
        for v in block:
            total = max(total, abs(v))
        return total
    if kind == _ROSENBROCK:
        for t in range(len(block) - 1):
            total += 100 * (block[t] ** 2 - block[t + 1]) ** 2 + (block[t] - 1) ** 2
        return total
    for v in block:
        total += v * v
    if kind == _SPHERE:
        return total
    if kind == _GRIEWANK:
        product = 1.0
        for t, v in enumerate(block):
            product *= math.cos(v / math.sqrt(t + 1))
        return 1 + total / 4000 - product
    waves = 0.0
    for v in block:
        waves += math.cos(2 * math.pi * v)
    if kind == _RASTRIGIN:
        return total + 10 * (len(block) - waves)
    return 20 + math.e - 20 * math.exp(-0.2 * math.sqrt(total / len(block))) - math.exp(waves / len(block))
