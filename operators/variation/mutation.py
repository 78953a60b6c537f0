"""Mutation of real vectors."""

import math
from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats, as_count, as_matrix, as_vector
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.offers import stands_in_for
from moea.base.parameters import NonNegative, Probability
from moea.base.registry import Registry
from moea.base.streams import bits_at, row_key, unit
from moea.base.vector_math import log2, power
from moea.operators.variation.stages import Variation

_BLOCK = 128


class Mutation(Component):
    """Changes solutions a little. A subclass defines `__call__`."""

    registry: ClassVar[Registry[Any]] = Registry(
        "mutation", {"polynomial": "moea.operators.variation.mutation:PolynomialMutation"}
    )
    all_columns: ClassVar[bool] = False
    """Whether it takes whole vectors as X holds them. If not, it is given the numeric variables alone."""

    def __call__(self, X: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        """Mutate solutions.

        Args:
            X: The solutions, of shape (solutions, variables). They may be overwritten.
            lower: The lower bound of each variable.
            upper: The upper bound of each variable.
            rng: The source of randomness.

        Returns:
            The mutated solutions, in the same shape.
        """
        raise InputError(f"{type(self).__name__} must define __call__(self, X, lower, upper, rng)")

    def rate(self, n_var: int) -> float:
        """The probability that one of `n_var` variables mutates. Discrete variables follow it too."""
        return 1 / as_count(n_var, "n_var")


class PolynomialMutation(Mutation):
    """Polynomial mutation (Deb and Goyal, 1996), in the form that stays within the bounds. It overwrites X."""

    eta: NonNegative = 20.0
    """The distribution index: the larger, the smaller the steps."""
    prob: Probability | None = None
    """The probability for each variable; by default 1 over their number."""

    def __call__(self, X: Floats, lower: Floats, upper: Floats, rng: np.random.Generator) -> Floats:
        X = as_matrix(X, "X")
        X, n_var = X if X.flags.writeable else X.copy(), X.shape[1]
        lower, upper = as_vector(lower, "lower", n_var), as_vector(upper, "upper", n_var)
        _polynomial(X, lower, upper, self.eta, self.rate(n_var or 1), rng.random())
        return X

    def rate(self, n_var: int) -> float:
        return 1 / as_count(n_var, "n_var") if self.prob is None else self.prob

    @stands_in_for(__call__, rate)
    def _as_variation(self, n_var: int) -> Variation:
        return Variation(_polynomial, float(self.eta), float(self.rate(n_var)))


@kernel
def _polynomial(X: Floats, lower: Floats, upper: Floats, eta: float, rate: float, seed: float) -> None:
    """The gaps between mutated variables are geometric, so the others cost nothing. Blocks let the powers vectorise."""
    n_var, key, n_values = X.shape[1], row_key(seed, 0), X.size
    size = min(_BLOCK, (int(1.1 * n_values * rate) + 6) & -4)
    work = np.empty((5, size))
    gaps, rooms, draws, rows, columns = work[0], work[1], work[2], work[3], work[4]
    stride, position, first = math.log(2) / math.log1p(-rate), -1.0, 0
    while rate > 0 and position < n_values:
        for k in range(size):
            gaps[k] = 1 + np.floor(stride * log2(unit(bits_at(key, 2 * (first + k)))))
            draws[k] = 2 * unit(bits_at(key, 2 * (first + k) + 1)) - 1
        n = 0
        for k in range(size):
            position += gaps[k]
            if not position < n_values:
                break
            row = np.floor(position / n_var)  # Exact, and quicker than the division of integers.
            rows[k], columns[k], n = row, position - row * n_var, k + 1
            i, j = np.uint32(rows[k]), np.uint32(columns[k])
            below, above = X[i, j] - lower[j], upper[j] - X[i, j]
            room = below if draws[k] < 0 else above
            rooms[k] = room / (upper[j] - lower[j]) if room > 0 else 0.0
        for k in range(n):
            reach = abs(draws[k])
            base = 1 - reach + reach * power(max(1 - rooms[k], 1e-300), eta + 1)
            gaps[k] = math.copysign(1 - power(base, 1 / (eta + 1)), draws[k])
        for k in range(n):
            i, j = np.uint32(rows[k]), np.uint32(columns[k])
            X[i, j] = min(max(X[i, j] + gaps[k] * (upper[j] - lower[j]), lower[j]), upper[j])
        first += size
