"""The set of legal decision vectors: each column's bounds and kind."""

from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, as_floats, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined

# Whole numbers up to this size are exact as floats.
_LARGEST_EXACT = 1e15


class Kind(IntEnum):
    """How a column is sampled and varied."""

    REAL = 0
    LOG = 1
    INTEGER = 2
    BINARY = 3
    CHOICE = 4
    PERMUTATION = 5


class Sizes(NamedTuple):
    """The binary columns of a subset, and the least and the most of them that may be 1."""

    columns: slice
    least: int
    most: int


class Condition(NamedTuple):
    """Some columns are active only while the column `parent` is active and holds one of the `values`."""

    columns: slice
    parent: int
    values: Sequence[float]


class Allowed(Protocol):
    """The part of a domain that a problem's rules allow."""

    def repaired(self, X: Floats) -> Floats: ...

    def filled(self, X: Floats, rng: np.random.Generator, fills_gaps: bool) -> Floats: ...


class Domain:
    """A box whose columns may be real, logarithmic, integer, binary, choices, or parts of a permutation or a subset.

    Numeric columns are sampled and varied in a continuous *search box*: a logarithmic column as its logarithm, a
    column with a step as the number of steps, and an integer with half a unit more at each end, so that every value
    has an equal share.

    Args:
        lower: The lower bound of each column.
        upper: The upper bound of each column.
        kinds: The kind of each column. By default all are real.
        permutations: The columns of each permutation.
        steps: The step of each real column, or 0 for none.
        subsets: The columns and sizes of each subset.
        log_integers: The integer columns that are on a logarithmic scale.
        conditions: When columns are active. A column's conditions come before any that depend on it.

    Attributes:
        numeric: The indices of the real and integer columns.
        nominal: The indices of the binary columns, those of subsets included, and of the choices.
        is_integer: Which of the numeric columns are whole numbers in the search box.
        region: What the problem's rules allow, if it has any. Sampling and `vary` keep to it.
        types: What an algorithm must declare in `variable_types` to take this domain.
    """

    # A domain in an earlier release's checkpoint lacks these.
    _log_integers: Sequence[int] = ()
    conditions: tuple[Condition, ...] = ()
    region: Allowed | None = None

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        kinds: Sequence[Kind] = (),
        permutations: Sequence[slice] = (),
        steps: Sequence[float] = (),
        subsets: Sequence[Sizes] = (),
        log_integers: Sequence[int] = (),
        conditions: Sequence[Condition] = (),
    ) -> None:
        self.lower = as_vector(lower, "lower").copy()
        self.upper = as_vector(upper, "upper", len(self.lower)).copy()
        self.kinds = np.array(kinds, dtype=np.int64) if kinds else np.zeros(len(self.lower), np.int64)
        self.steps = as_vector(steps, "steps", len(self.lower)) if len(steps) else np.zeros(len(self.lower))
        self.permutations, self.subsets = tuple(permutations), tuple(subsets)
        self.types = frozenset(
            "real" if kind == Kind.LOG else Kind(kind).name.lower() for kind in set(self.kinds.tolist())
        )
        self.is_box = not self.kinds.any() and not self.steps.any()
        # NumPy compares with the plain values many times as quickly.
        self.numeric = np.flatnonzero(self.kinds <= Kind.INTEGER.value)
        self.nominal = np.flatnonzero((self.kinds == Kind.BINARY.value) | (self.kinds == Kind.CHOICE.value))
        self._stepped = np.flatnonzero(self.steps)
        self._is_stepped = self.steps[self.numeric] > 0
        self._grid = _Grid(self.lower[self._stepped], self.steps[self._stepped])
        is_log_integer = np.isin(self.numeric, log_integers) if len(log_integers) else False
        self._log_integers = np.flatnonzero(is_log_integer).tolist()
        self._is_log = (self.kinds[self.numeric] == Kind.LOG.value) | is_log_integer
        self.is_integer = ((self.kinds[self.numeric] == Kind.INTEGER.value) & ~self._is_log) | self._is_stepped
        self._whole = np.flatnonzero(self.kinds >= Kind.INTEGER.value)
        half_units = 0.5 * (self.kinds == Kind.INTEGER.value)
        self.search_lower = self.to_search(self.lower - half_units) - 0.5 * self._is_stepped
        self.search_upper = self.to_search(self.upper + half_units) + 0.5 * self._is_stepped
        if conditions:
            self._resting = self._middle()
            self.conditions = tuple(conditions)

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def is_log(self) -> Bools:
        """Which of the numeric columns are logarithms in the search box."""
        return self._is_log

    def active(self, X: Floats) -> Bools:
        """Which cells of the matrix `X` belong to variables that are active in their row."""
        X = as_matrix(X, "X", len(self.lower))
        active = np.ones(X.shape, dtype=bool)
        for columns, parent, values in self.conditions:
            active[:, columns] &= (active[:, parent] & (np.rint(X[:, [parent]]) == values).any(axis=1))[:, None]
        return active

    def at_rest(self, X: Floats) -> Floats:
        """The matrix `X` with one fixed value for each inactive variable, so that it makes no two rows differ."""
        X = as_matrix(X, "X", len(self.lower))
        return np.where(self.active(X), X, self._resting) if self.conditions else X

    def to_search(self, X: Floats) -> Floats:
        """The numeric columns of X, in the search box."""
        X = _with_columns(X, "X", len(self.lower))
        if self.is_box:
            return X
        values = X.take(self.numeric, axis=-1)
        if len(self._stepped):
            values[..., self._is_stepped] = self._grid.counts(values[..., self._is_stepped])
        return np.log(values, out=values, where=self._is_log)

    def from_search(self, values: Floats) -> Floats:
        """`values`, which are points of the search box, as legal values of the numeric columns."""
        if self.is_box:
            return self.legal(values)
        values = np.clip(_with_columns(values, "values", len(self.numeric)), self.search_lower, self.search_upper)
        np.exp(values, out=values, where=self._is_log)
        np.rint(values, out=values, where=self.is_integer)
        if len(self._log_integers):
            values[..., self._log_integers] = np.rint(values[..., self._log_integers])
        if len(self._stepped):
            values[..., self._is_stepped] = self._grid.values(values[..., self._is_stepped])
        return np.clip(values, self.lower[self.numeric], self.upper[self.numeric])

    def legal(self, X: ArrayLike, name: str = "X") -> Floats:
        """A copy of `X`, clipped to the bounds, rounded to whole numbers and steps, and with subsets of legal sizes.

        Inactive variables are put at rest. NaN and broken permutations raise an `InputError`, whose message calls the
        array `name`.
        """
        given = as_matrix(X, name, len(self.lower))
        legal = np.empty(given.shape)
        if _clip_and_count_nan(given, self.lower, self.upper, legal):
            raise InputError(f"{name} holds NaN in row {np.isnan(given).any(axis=1).argmax()}")
        if not self.is_box:
            legal[:, self._whole] = np.rint(legal[:, self._whole]) + 0.0  # Adding 0 turns −0.0 into 0.0.
            if len(self._stepped):
                legal[:, self._stepped] = self._grid.values(self._grid.counts(legal[:, self._stepped]))
            for subset in self.subsets:
                _resize(legal[:, subset.columns], given[:, subset.columns], subset)
            for block in self.permutations:
                broken = (np.sort(legal[:, block]) != np.arange(block.stop - block.start)).any(axis=1)
                if broken.any():
                    raise InputError(f"{name} holds {legal[broken.argmax(), block]}, which is not a permutation")
        return self.at_rest(legal)

    def _middle(self) -> Floats:
        """A legal row with each number in the middle of its scale, from where a mutation reaches most."""
        row = self.lower.copy()
        row[self.numeric] = self.from_search((self.search_lower + self.search_upper) / 2)
        for block in self.permutations:
            row[block] = np.arange(block.stop - block.start)
        return self.legal(row[None])[0]


def grid_top(lower: float, upper: float, step: float) -> float:
    """The largest of `lower`, `lower + step` and so on that is not above `upper`, apart from rounding."""
    grid = _Grid(np.array([lower]), np.array([step]))
    count = grid.counts(np.array([upper]))
    top = float(grid.values(count)[0])
    return top if top <= upper + 1e-9 * step else float(grid.values(count - 1)[0])


def with_largest(scores: Floats, counts: ArrayLike) -> Floats:
    """Rows of 0 and 1, with 1 at the `counts[i]` largest scores of row i."""
    places = (-scores).argsort(axis=1, kind="stable").argsort(axis=1)
    return (places < np.reshape(counts, (-1, 1))).astype(np.float64)


class _Grid:
    """Values in steps from `lower`. They are rounded to their decimals, so that three steps of 0.1 are 0.3."""

    def __init__(self, lower: Floats, steps: Floats) -> None:
        self._lower, self._steps = lower, steps
        decimals = [max(0, *map(_decimals, pair)) for pair in zip(lower.tolist(), steps.tolist())]
        self._powers = np.array([10.0**count if count <= 22 else np.nan for count in decimals])

    def counts(self, values: Floats) -> Floats:
        return np.rint((values - self._lower) / self._steps)

    def values(self, counts: Floats) -> Floats:
        values = self._lower + counts * self._steps
        digits = np.rint(values * self._powers)
        return np.where(np.abs(digits) < _LARGEST_EXACT, digits / self._powers, values) + 0.0


def _with_columns(values: ArrayLike, name: str, count: int) -> Floats:
    if (array := as_floats(values, name)).shape[-1:] != (count,):
        raise InputError(f"{name} must have {count} columns, got the shape {array.shape}")
    return array


def _decimals(number: float) -> int:
    return -int(Decimal(repr(number)).as_tuple().exponent)


def _resize(bits: Floats, given: Floats, subset: Sizes) -> None:
    """Give each row a legal size, by the largest given values."""
    counts = bits.sum(axis=1)
    rows = np.flatnonzero((counts < subset.least) | (counts > subset.most))
    if len(rows):
        # Ties are broken by a generator that the row seeds, so no item is favoured and the result is always the same.
        seeds = np.packbits(bits[rows] > 0, axis=1).tolist()
        noise = np.array([np.random.default_rng(seed).random(bits.shape[1]) for seed in seeds])
        bits[rows] = with_largest(given[rows].clip(0, 1) + 1e-9 * noise, counts[rows].clip(subset.least, subset.most))


@inlined
def _clip_and_count_nan(X: Floats, lower: Floats, upper: Floats, clipped: Floats) -> int:
    n_nan = 0
    for i in range(X.shape[0]):
        for j in range(X.shape[1]):
            n_nan += X[i, j] != X[i, j]
            clipped[i, j] = min(max(X[i, j], lower[j]), upper[j])
    return n_nan
