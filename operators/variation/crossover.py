"""Crossover of real vectors."""

from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.parameters import NonNegative, Probability
from moea.base.registry import Registry
from moea.base.streams import bits_at, row_key, unit
from moea.base.threads import over_rows
from moea.base.vector_math import power
from moea.operators.variation.domain import require_bounds

_SAME = 1e-14


class Crossover(Component):
    """Makes `n_children` children from each group of `n_parents` parents. A subclass defines `__call__`."""

    registry: ClassVar[Registry[Any]] = Registry(
        "crossover",
        {
            "sbx": "moea.operators.variation.crossover:SBX",
            "de": "moea.operators.variation.crossover:DE",
            "de-rand-1-bin": "moea.operators.variation.differential:DERand1Bin",
        },
    )
    n_parents: ClassVar[int] = 2
    n_children: ClassVar[int] = 2
    all_columns: ClassVar[bool] = False
    """Whether it takes whole vectors as X holds them. If not, it is given the numeric variables alone."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        """Children as rows, every group's first child first, from `parents` of shape (n_parents, groups, variables)."""
        raise InputError(f"{type(self).__name__} must define __call__(self, parents, lower, upper, rng)")


class SBX(Crossover):
    """Simulated binary crossover (Deb and Agrawal, 1995). Each variable of a pair is crossed with probability 0.5."""

    eta: NonNegative = 20.0
    """The distribution index: the larger, the closer children lie to their parents."""
    prob: Probability = 1.0
    """The probability that a pair is crossed at all."""
    bounded: bool = False
    """Truncate the distribution at the bounds, as Deb's code and pymoo do, instead of clipping the children."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        children = np.empty((2 * parents.shape[1], parents.shape[2]))
        rows, cost = _bounded_sbx if self.bounded else _clipped_sbx, 3 * parents.shape[2]
        over_rows(rows, parents.shape[1], cost, parents, lower, upper, self.eta, self.prob, rng.random(), children)
        return children


class DE(Crossover):
    """Differential evolution (Storn and Price, 1997): base + F (donor − donor), clipped, with the base as target."""

    n_parents: ClassVar[int] = 3
    n_children: ClassVar[int] = 1

    F: NonNegative = 0.5
    """The scale of the difference."""
    CR: Probability = 1.0
    """The probability that a variable moves. None is forced to."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        children = np.empty(parents.shape[1:])
        over_rows(_de, len(children), len(lower), parents, lower, upper, self.F, self.CR, rng.random(), children)
        return children


@kernel
def _require_shape(parents: Floats, n_parents: int, lower: Floats, upper: Floats) -> None:
    if len(parents) != n_parents:
        raise InputError("parents must have the shape (n_parents, groups, variables)")
    require_bounds(parents.shape[2], lower, upper)


@kernel
def _clipped_sbx(
    start: int,
    stop: int,
    parents: Floats,
    lower: Floats,
    upper: Floats,
    eta: float,
    prob: float,
    seed: float,
    out: Floats,
) -> None:
    _require_shape(parents, 2, lower, upper)
    n_pairs, n_var = parents.shape[1], parents.shape[2]
    spreads = np.empty(max(n_var, min(512, n_pairs * n_var)))
    pairs_a_block = len(spreads) // max(n_var, 1)
    key, exponent = row_key(seed, 0), 1 / (eta + 1)
    for first in range(start, stop, pairs_a_block):
        last = min(stop, first + pairs_a_block)
        # One long loop over several pairs fills the vector units even when there are few variables.
        for k in range((last - first) * n_var):
            bits = bits_at(key, first * n_var + k)
            spread = power(unit(bits), exponent if bits & np.uint64(1) else -exponent)
            spreads[k] = (spread if bits & np.uint64(2) else -spread) if bits & np.uint64(4) else 1.0
        for pair in range(first, last):
            is_crossed = unit(row_key(seed, pair + 1)) < prob
            own = spreads[(pair - first) * n_var :]
            for j in range(n_var):
                a, b = parents[0, pair, j], parents[1, pair, j]
                shift = 0.5 * (own[j] - 1) * (a - b) if is_crossed else 0.0
                out[pair, j] = min(max(a + shift, lower[j]), upper[j])
                out[n_pairs + pair, j] = min(max(b - shift, lower[j]), upper[j])


@kernel
def _bounded_sbx(
    start: int,
    stop: int,
    parents: Floats,
    lower: Floats,
    upper: Floats,
    eta: float,
    prob: float,
    seed: float,
    out: Floats,
) -> None:
    _require_shape(parents, 2, lower, upper)
    n_pairs, n_var = parents.shape[1], parents.shape[2]
    for pair in range(start, stop):
        key = row_key(seed, pair)
        is_crossed = unit(bits_at(key, n_var)) < prob
        for j in range(n_var):
            a, b, bits = parents[0, pair, j], parents[1, pair, j], bits_at(key, j)
            gap = abs(a - b)
            if is_crossed and bits & np.uint64(1) and gap > _SAME * (upper[j] - lower[j]):
                low = 0.5 * (a + b - gap * _bounded_spread(min(a, b) - lower[j], gap, unit(bits), eta))
                high = 0.5 * (a + b + gap * _bounded_spread(upper[j] - max(a, b), gap, unit(bits), eta))
                a, b = (low, high) if bits & np.uint64(2) else (high, low)
            out[pair, j] = min(max(a, lower[j]), upper[j])
            out[n_pairs + pair, j] = min(max(b, lower[j]), upper[j])


@inlined
def _bounded_spread(room: float, gap: float, draw: float, eta: float) -> float:
    scaled = draw * (2 - (1 + 2 * max(room, 0.0) / gap) ** -(eta + 1))
    return power(scaled if scaled <= 1 else 1 / (2 - scaled), 1 / (eta + 1))


@kernel
def _de(
    start: int, stop: int, parents: Floats, lower: Floats, upper: Floats, F: float, CR: float, seed: float, out: Floats
) -> None:
    _require_shape(parents, 3, lower, upper)
    for i in range(start, stop):
        key = row_key(seed, i)
        for j in range(parents.shape[2]):
            step = F * (parents[1, i, j] - parents[2, i, j])
            out[i, j] = min(max(parents[0, i, j] + (step if unit(bits_at(key, j)) < CR else 0.0), lower[j]), upper[j])
