"""Crossover of real vectors."""

from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats, as_floats, as_vector
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.offers import stands_in_for
from moea.base.parameters import NonNegative, Probability
from moea.base.registry import Registry
from moea.base.streams import bits_at, row_key, unit
from moea.base.vector_math import power
from moea.operators.variation.stages import Variation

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
        """Make children.

        Args:
            parents: The groups of parents, of shape (n_parents, groups, variables).
            lower: The lower bound of each variable.
            upper: The upper bound of each variable.
            rng: The source of randomness.

        Returns:
            The children, of shape (n_children × groups, variables). The first child of every group comes first.
        """
        raise InputError(f"{type(self).__name__} must define __call__(self, parents, lower, upper, rng)")

    def _crossed(
        self, variation: Variation, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator
    ) -> Floats:
        """The children that a kernel makes, once its arguments are checked."""
        shape = (parents := as_floats(parents, "parents")).shape
        if len(shape) != 3 or shape[0] != self.n_parents:
            raise InputError(
                f"parents must have the shape (n_parents={self.n_parents}, groups, variables), not {shape}"
            )
        lower, upper = as_vector(lower, "lower", shape[2]), as_vector(upper, "upper", shape[2])
        cross, first, second, _, n_children = variation
        children = np.empty((n_children * shape[1], shape[2]))
        cross(parents, lower, upper, first, second, rng.random(), children)
        return children


class SBX(Crossover):
    """Simulated binary crossover (Deb and Agrawal, 1995). Each variable of a pair is crossed with probability 0.5."""

    eta: NonNegative = 20.0
    """The distribution index: the larger, the closer children lie to their parents."""
    prob: Probability = 1.0
    """The probability that a pair is crossed at all."""
    bounded: bool = False
    """Truncate the distribution at the bounds, as Deb's code and pymoo do, instead of clipping the children."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        return self._crossed(self._as_variation(), parents, lower, upper, rng)

    @stands_in_for(__call__)
    def _as_variation(self) -> Variation:
        return Variation(_bounded_sbx if self.bounded else _clipped_sbx, float(self.eta), float(self.prob), 2, 2)


class DE(Crossover):
    """Differential evolution (Storn and Price, 1997): base + F (donor − donor), clipped, with the base as target."""

    n_parents: ClassVar[int] = 3
    n_children: ClassVar[int] = 1

    F: NonNegative = 0.5
    """The scale of the difference."""
    CR: Probability = 1.0
    """The probability that a variable moves. None is forced to."""

    def __call__(self, parents: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        return self._crossed(self._as_variation(), parents, lower, upper, rng)

    @stands_in_for(__call__)
    def _as_variation(self) -> Variation:
        return Variation(_de, float(self.F), float(self.CR), 3, 1)


@kernel
def _clipped_sbx(
    parents: Floats, lower: Floats, upper: Floats, eta: float, prob: float, seed: float, out: Floats
) -> None:
    n_pairs, n_var = parents.shape[1], parents.shape[2]
    pairs_a_block = max(min(512 // max(n_var, 1), n_pairs), 1)
    room = pairs_a_block * n_var
    work, whole = np.empty((4, room)), np.empty((2, room), np.uint64)
    halves, spreads, lows, highs, drawn, places = work[0], work[1], work[2], work[3], whole[0], whole[1]
    for pair in range(pairs_a_block):
        for j in range(n_var):
            lows[np.uint64(pair * n_var + j)], highs[np.uint64(pair * n_var + j)] = lower[j], upper[j]
    key, exponent, given, made = row_key(seed, 0), 1 / (eta + 1), parents.flat, out.flat
    for first in range(0, n_pairs, pairs_a_block):
        last, n_crossed = min(n_pairs, first + pairs_a_block), np.uint64(0)
        size = (last - first) * n_var
        for k in range(size):
            drawn[k], halves[k] = bits_at(key, first * n_var + k), 0.0
        # The crossed variables of several pairs are gathered, so that one long loop of powers fills the vector units.
        for k in range(size):
            bits = drawn[k]
            drawn[n_crossed], places[n_crossed] = bits, k
            n_crossed += (bits >> np.uint64(2)) & np.uint64(1)
        for k in range(np.int64(n_crossed)):
            spread = power(unit(drawn[k]), exponent if drawn[k] & np.uint64(1) else -exponent)
            spreads[k] = 0.5 * ((spread if drawn[k] & np.uint64(2) else -spread) - 1)
        for k in range(np.int64(n_crossed)):
            halves[places[k]] = spreads[k]
        for pair in range(first, last if prob < 1 else first):
            for j in range(0 if unit(row_key(seed, pair + 1)) < prob else n_var):
                halves[(pair - first) * n_var + j] = 0.0
        own, twin = first * n_var, (n_pairs + first) * n_var
        for k in range(size):
            a, b, low, high = given[own + k], given[twin + k], lows[k], highs[k]
            shift = halves[k] * (a - b)
            made[own + k], made[twin + k] = min(max(a + shift, low), high), min(max(b - shift, low), high)


@inlined
def _bounded_sbx(
    parents: Floats, lower: Floats, upper: Floats, eta: float, prob: float, seed: float, out: Floats
) -> None:
    n_pairs, n_var, far = parents.shape[1], parents.shape[2], 2.0 ** (60 / (eta + 1))
    for pair in range(n_pairs):
        key = row_key(seed, pair)
        is_crossed = unit(bits_at(key, n_var)) < prob
        for j in range(n_var):
            a, b, bits = parents[0, pair, j], parents[1, pair, j], bits_at(key, j)
            gap = abs(a - b)
            if is_crossed and bits & np.uint64(1) and gap > _SAME * (upper[j] - lower[j]):
                low = 0.5 * (a + b - gap * _bounded_spread(min(a, b) - lower[j], gap, unit(bits), eta, far))
                high = 0.5 * (a + b + gap * _bounded_spread(upper[j] - max(a, b), gap, unit(bits), eta, far))
                a, b = (low, high) if bits & np.uint64(2) else (high, low)
            out[pair, j] = min(max(a, lower[j]), upper[j])
            out[n_pairs + pair, j] = min(max(b, lower[j]), upper[j])


@inlined
def _bounded_spread(room: float, gap: float, draw: float, eta: float, far: float) -> float:
    beta = 1 + 2 * max(room, 0.0) / gap
    # Far from the bound, the share that is cut off is below 2^−60, and so lost in rounding.
    scaled = draw * (2.0 if beta > far else 2 - beta ** -(eta + 1))
    return power(scaled if scaled <= 1 else 1 / (2 - scaled), 1 / (eta + 1))


@inlined
def _de(parents: Floats, lower: Floats, upper: Floats, F: float, CR: float, seed: float, out: Floats) -> None:
    for i in range(parents.shape[1]):
        key = row_key(seed, i)
        for j in range(parents.shape[2]):
            step = F * (parents[1, i, j] - parents[2, i, j])
            out[i, j] = min(max(parents[0, i, j] + (step if unit(bits_at(key, j)) < CR else 0.0), lower[j]), upper[j])
