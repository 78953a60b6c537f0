"""Mutation of real vectors."""

import math
from typing import Any, ClassVar

import numpy as np

from moea.operators.support.arrays import Floats, as_matrix
from moea.operators.support.component import Component
from moea.operators.support.errors import InputError
from moea.operators.support.kernels import kernel
from moea.operators.support.parameters import NonNegative, Probability
from moea.operators.support.registry import Registry
from moea.operators.support.streams import new_stream, uniform


class Mutation(Component):
    """Changes solutions a little. A subclass defines `__call__`."""

    registry: ClassVar[Registry[Any]] = Registry(
        "mutation", {"polynomial": "moea.operators.mutation:PolynomialMutation"}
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
        X = as_matrix(X, "X", min(len(lower), len(upper)))
        _polynomial(X, lower, upper, self.eta, self.rate(len(lower)), rng.random())
        return X

    def rate(self, n_var: int) -> float:
        return 1 / n_var if self.prob is None else self.prob


@kernel
def _polynomial(X: Floats, lower: Floats, upper: Floats, eta: float, rate: float, seed: float) -> None:
    stream = new_stream(seed)
    stride = -1 / math.log1p(-rate)
    position = -1.0
    while rate > 0:
        # The gaps between mutated variables are geometric, so the others cost nothing.
        position += 1 + np.floor(-stride * math.log(uniform(stream)))
        if position >= X.size:
            return
        i, j = divmod(int(position), X.shape[1])
        span, draw = upper[j] - lower[j], 2 * uniform(stream)
        if span > 0:
            x = min(max(X[i, j], lower[j]), upper[j])
            sign, draw, room = (-1.0, draw, x - lower[j]) if draw <= 1 else (1.0, 2 - draw, upper[j] - x)
            step = 1 - (draw + (1 - draw) * (1 - room / span) ** (eta + 1)) ** (1 / (eta + 1))
            X[i, j] = min(max(x + sign * step * span, lower[j]), upper[j])
