"""Mutation of real vectors."""

import math
from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats, as_matrix
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.parameters import NonNegative, Probability
from moea.base.registry import Registry
from moea.base.streams import bits_at, row_key, unit
from moea.base.vector_math import log2, power
from moea.operators.variation.domain import require_bounds

_BLOCK = 128


class Mutation(Component):
    """Changes solutions a little. A subclass defines `__call__`."""

    registry: ClassVar[Registry[Any]] = Registry(
        "mutation", {"polynomial": "moea.operators.variation.mutation:PolynomialMutation"}
    )
    all_columns: ClassVar[bool] = False
    """Whether it takes whole vectors as X holds them. If not, it is given the numeric variables alone."""

    def __call__(self, X: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        """The rows of X, mutated. It may overwrite X."""
        raise InputError(f"{type(self).__name__} must define __call__(self, X, lower, upper, rng)")

    def rate(self, n_var: int) -> float:
        """The probability that one of `n_var` variables mutates. Discrete variables follow it too."""
        return 1 / n_var


class PolynomialMutation(Mutation):
    """Polynomial mutation (Deb and Goyal, 1996), in the form that stays within the bounds. It overwrites X."""

    eta: NonNegative = 20.0
    """The distribution index: the larger, the smaller the steps."""
    prob: Probability | None = None
    """The probability for each variable; by default 1 over their number."""

    def __call__(self, X: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        X = as_matrix(X, "X")
        _polynomial(X, lower, upper, self.eta, self.rate(X.shape[1]), rng.random())
        return X

    def rate(self, n_var: int) -> float:
        return 1 / n_var if self.prob is None else self.prob


@kernel
def _polynomial(X: Floats, lower: Floats, upper: Floats, eta: float, rate: float, seed: float) -> None:
    """The gaps between mutated variables are geometric, so the others cost nothing. Blocks let the powers vectorise."""
    require_bounds(X.shape[1], lower, upper)
    values, n_var, key = X.reshape(X.size), X.shape[1], row_key(seed, 0)
    size = min(_BLOCK, int(X.size * rate) + 8)
    reals, wholes = np.empty((4, size)), np.empty((2, size), np.int64)
    gaps, rooms, draws, steps, places, columns = reals[0], reals[1], reals[2], reals[3], wholes[0], wholes[1]
    stride, position, first = math.log(2) / math.log1p(-rate), -1.0, 0
    while rate > 0 and position < X.size:
        for k in range(size):
            gaps[k] = 1 + np.floor(stride * log2(unit(bits_at(key, 2 * (first + k)))))
            draws[k] = 2 * unit(bits_at(key, 2 * (first + k) + 1)) - 1
        n = 0
        while n < size and (position := position + gaps[n]) < X.size:
            places[n] = int(position)
            j = columns[n] = places[n] % n_var
            room = values[places[n]] - lower[j] if draws[n] < 0 else upper[j] - values[places[n]]
            rooms[n] = room / (upper[j] - lower[j]) if room > 0 else 0.0
            n += 1
        for k in range(n):
            reach = abs(draws[k])
            base = 1 - reach + reach * power(max(1 - rooms[k], 1e-300), eta + 1)
            steps[k] = math.copysign(1 - power(base, 1 / (eta + 1)), draws[k])
        for k in range(n):
            j = columns[k]
            values[places[k]] = min(max(values[places[k]] + steps[k] * (upper[j] - lower[j]), lower[j]), upper[j])
        first += size
