"""The set of legal decision vectors: each column's bounds and kind."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import kernel


class Kind(IntEnum):
    REAL = 0
    LOG = 1
    INTEGER = 2
    BINARY = 3
    CHOICE = 4
    PERMUTATION = 5


class Domain:
    """A box whose columns may be real, logarithmic, integer, binary, choices or parts of a permutation.

    Numeric columns are sampled and varied in a continuous *search box*: a logarithmic column as its logarithm, and an
    integer with half a unit more at each end, so that every value has an equal share.
    """

    def __init__(
        self, lower: ArrayLike, upper: ArrayLike, kinds: Sequence[Kind] = (), permutations: Sequence[slice] = ()
    ) -> None:
        self.lower = as_floats(lower, "lower").copy()
        self.upper = as_vector(upper, "upper", len(self.lower)).copy()
        self.kinds = np.array(kinds or [Kind.REAL] * len(self.lower), dtype=np.int64)
        self.permutations = tuple(permutations)
        self.types = frozenset("real" if kind == Kind.LOG else Kind(kind).name.lower() for kind in set(self.kinds))
        self.is_box = not self.kinds.any()
        self.numeric = np.flatnonzero(self.kinds <= Kind.INTEGER)
        self.nominal = np.flatnonzero((self.kinds == Kind.BINARY) | (self.kinds == Kind.CHOICE))
        self.is_integer = self.kinds[self.numeric] == Kind.INTEGER
        self._is_log = self.kinds[self.numeric] == Kind.LOG
        self._whole = np.flatnonzero(self.kinds >= Kind.INTEGER)
        self.search_lower = self.to_search(self.lower) - 0.5 * self.is_integer
        self.search_upper = self.to_search(self.upper) + 0.5 * self.is_integer

    def __len__(self) -> int:
        return len(self.lower)

    def to_search(self, X: Floats) -> Floats:
        """The numeric columns of X, in the search box."""
        if self.is_box:
            return X
        values = X.take(self.numeric, axis=-1)
        return np.log(values, out=values, where=self._is_log)

    def from_search(self, values: Floats) -> Floats:
        """Points of the search box as legal values of the numeric columns."""
        if self.is_box:
            return self.legal(values)
        values = np.clip(values, self.search_lower, self.search_upper)
        np.exp(values, out=values, where=self._is_log)
        np.rint(values, out=values, where=self.is_integer)
        return np.clip(values, self.lower[self.numeric], self.upper[self.numeric])

    def legal(self, X: ArrayLike, name: str = "X") -> Floats:
        """A copy of X, clipped to the bounds and rounded where a column is whole."""
        given = as_matrix(X, name, len(self.lower))
        legal = np.empty(given.shape)
        if _clip_and_count_nan(given, self.lower, self.upper, legal):
            raise InputError(f"{name} holds NaN in row {np.isnan(given).any(axis=1).argmax()}")
        if not self.is_box:
            legal[:, self._whole] = np.rint(legal[:, self._whole]) + 0.0  # Adding 0 turns −0.0 into 0.0.
            for block in self.permutations:
                broken = (np.sort(legal[:, block]) != np.arange(block.stop - block.start)).any(axis=1)
                if broken.any():
                    raise InputError(f"{name} holds {legal[broken.argmax(), block]}, which is not a permutation")
        return legal


@kernel
def require_bounds(n_var: int, lower: Floats, upper: Floats) -> None:
    """For kernels, where this check costs nothing."""
    if len(lower) != n_var or len(upper) != n_var:
        raise InputError("lower and upper must hold one bound for each variable")


@kernel
def _clip_and_count_nan(X: Floats, lower: Floats, upper: Floats, clipped: Floats) -> int:
    n_nan = 0
    for i in range(X.shape[0]):
        for j in range(X.shape[1]):
            n_nan += X[i, j] != X[i, j]
            clipped[i, j] = min(max(X[i, j], lower[j]), upper[j])
    return n_nan
