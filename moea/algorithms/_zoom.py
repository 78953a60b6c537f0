"""A magnifying glass for `Surrogate`, for a front that takes up a small part of some variable's range."""

import numpy as np

from moea.operators import Bools, Domain, Floats

_NARROW = 0.05


class Zoom:
    """Stretches a box around some solutions until it fills the domain, in the numeric variables where they are close.

    Models and operators that work on the stretched solutions are as fine within the box as they otherwise are overall.

    Attributes:
        is_narrow: For each numeric variable, whether it is stretched.
    """

    def __init__(self, domain: Domain, X: Floats) -> None:
        self.domain, values = domain, domain.to_search(X)
        least, most, spans = values.min(axis=0), values.max(axis=0), domain.search_upper - domain.search_lower
        widths = most - least
        self.is_narrow = (widths > 1e-12 * spans) & (widths < _NARROW * spans)
        self.lower = np.where(self.is_narrow, np.maximum(least - widths, domain.search_lower), domain.search_lower)
        self.upper = np.where(self.is_narrow, np.minimum(most + widths, domain.search_upper), domain.search_upper)
        self.factors = spans[self.is_narrow] / (self.upper - self.lower)[self.is_narrow]

    def holds(self, X: Floats) -> Bools:
        """For each solution, whether it lies in the box."""
        values = self.domain.to_search(X)
        return np.asarray(((self.lower <= values) & (values <= self.upper)).all(axis=1))

    def stretched(self, X: Floats) -> Floats:
        """Where solutions of the box lie once it fills the domain."""
        return self._mapped(X, self.lower, self.factors, self.domain.search_lower)

    def shrunk(self, X: Floats) -> Floats:
        """The way back."""
        return self._mapped(X, self.domain.search_lower, 1 / self.factors, self.lower)

    def _mapped(self, X: Floats, source: Floats, factors: Floats, target: Floats) -> Floats:
        if not (narrow := self.is_narrow).any() or not len(X):
            return X
        X, values = X.copy(), self.domain.to_search(X).copy()
        values[:, narrow] = target[narrow] + factors * (values[:, narrow] - source[narrow])
        X[:, self.domain.numeric[narrow]] = self.domain.from_search(values)[:, narrow]
        return self.domain.at_rest(X)
