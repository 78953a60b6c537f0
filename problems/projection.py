"""Moving solutions a short way, so that they meet rules that are expressions."""

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.operators.variation.domain import Domain, Kind
from moea.problems.expressions import Expression, Gap

_MOST_NEWTON_STEPS, _MOST_BALANCING_STEPS, _MOST_DISCRETE_STEPS = 30, 6, 30
# Slopes are measured over this share of a variable's range.
_SLOPE_STEP = 1e-7
_MOST_CELLS = 2**22


class Projection:
    """Calling it gives legal solutions. They meet the expressions if it found a way, so the caller must check.

    Args:
        expressions: The rules.
        domain: The legal solutions.
        is_option: Which columns hold the index of an option, in which an expression has no slope.
    """

    def __init__(self, expressions: list[Expression], domain: Domain, is_option: Bools) -> None:
        self._expressions, self._domain = expressions, domain
        is_named = np.isin(np.arange(len(domain)), [j for own in expressions for j in own.columns])
        is_named &= (domain.upper > domain.lower) & (domain.kinds != Kind.PERMUTATION)
        for subset in domain.subsets:
            is_named[subset.columns] = False
        is_continuous = (domain.kinds <= Kind.LOG) & (domain.steps == 0)
        self._numbers = np.flatnonzero(is_named & (domain.kinds <= Kind.INTEGER) & ~is_option)
        self._continuous = np.flatnonzero(is_named & is_continuous)
        self._discrete = np.flatnonzero(is_named & ~is_continuous)
        self._log_spans = np.zeros(len(domain))
        self._log_spans[domain.numeric] = (domain.search_upper - domain.search_lower) * domain.is_log
        numbers = (np.intersect1d(own.columns, self._numbers) for own in expressions for _ in range(own.n_equalities))
        self._balancers = [own for own in numbers if len(own)]

    @property
    def has_equalities(self) -> bool:
        """Whether some part of the region may be too thin for a random solution to fall into it."""
        return bool(self._balancers)

    def __call__(self, X: Floats) -> Floats:
        if not self._expressions:
            return X
        n_rows = max(1, _MOST_CELLS // (X.shape[1] * (len(self._numbers) + 2 * len(self._discrete) + 1)))
        if len(X) > n_rows:
            return np.vstack([self(X[start : start + n_rows]) for start in range(0, len(X), n_rows)])
        X = self._newton(X, self._numbers)
        if len(self._discrete):  # Rounding has undone some of that.
            X = self._newton(self._descended(self._newton(X, self._continuous)), self._continuous)
        return X

    def balanced(self, X: Floats, moved: Ints, rng: np.random.Generator) -> Floats:
        """X, where one random variable of each equality makes up for a change in each row's column `moved`."""
        if not self._balancers:
            return self._domain.legal(X)
        columns = np.column_stack([rng.choice(own, len(X)) for own in self._balancers])
        return self._newton(X, columns, columns != moved[:, None], only_equalities=True)

    @staticmethod
    def noise(X: Floats, n: int) -> Floats:
        """n random numbers that each row seeds, so that ties favour no variable and are always broken alike."""
        return np.array([np.random.default_rng(row).random(n) for row in X.astype(np.float32).view(np.uint32).tolist()])

    def _gaps(self, X: Floats) -> Gap:
        """With a column for each statement."""
        return Gap(*map(np.column_stack, zip(*(gap for own in self._expressions for gap in own.gaps(X)))))

    def _newton(self, X: Floats, columns: Ints, is_free: Bools | bool = True, only_equalities: bool = False) -> Floats:
        """The shortest steps that would close the gaps if they were linear, in the same columns or in each row's own.

        A column that reaches its bound stays there, and an inequality that was once broken is held at its limit.
        """
        domain, given, X = self._domain, X, X.copy()
        columns = np.broadcast_to(columns, (len(X), columns.shape[-1]))
        is_free, rows = np.broadcast_to(is_free, columns.shape).copy(), np.arange(len(X))
        is_held = np.zeros((len(X), sum(own.n_statements for own in self._expressions)), dtype=bool)
        for _ in range(_MOST_BALANCING_STEPS if only_equalities else _MOST_NEWTON_STEPS):
            if not len(rows := rows[is_free[rows].any(axis=1)]):
                break
            is_met, distances, is_equality = self._gaps(X[rows])
            is_open = ~is_met & np.isfinite(distances) & (is_equality | (not only_equalities))
            is_held[rows] |= is_open | is_equality
            rows, distances = rows[is_open.any(axis=1)], distances[is_open.any(axis=1)]
            if not len(rows):
                break
            own = columns[rows]
            slopes, units = self._slopes(X[rows], own, distances)
            slopes *= is_held[rows, :, None] & is_free[rows, None, :]
            steps = _shortest_steps(slopes, distances)
            np.add.at(X, (rows[:, None], own), steps * units)
            values = X[rows[:, None], own]
            X[rows[:, None], own] = inside = values.clip(domain.lower[own], domain.upper[own])
            is_free[rows] &= inside == values
            rows = rows[steps.any(axis=1)]
        return domain.legal(np.where(given == X, X, _tidied(X)))

    def _slopes(self, X: Floats, columns: Ints, distances: Floats) -> tuple[Floats, Floats]:
        """Those of the distances, of shape (rows, statements, columns), and the length of each column's unit."""
        lower, upper, log_spans = self._domain.lower[columns], self._domain.upper[columns], self._log_spans[columns]
        values = np.take_along_axis(X, columns, axis=1)
        units = np.where(log_spans > 0, values * log_spans, upper - lower)
        shares = np.where(values + _SLOPE_STEP * units > upper, -_SLOPE_STEP, _SLOPE_STEP)
        nudged = np.repeat(X, columns.shape[1], axis=0)
        nudged[np.arange(len(nudged)), columns.ravel()] += (shares * units).ravel()
        with np.errstate(all="ignore"):
            slopes = (self._gaps(nudged).distance.reshape(*columns.shape, -1) - distances[:, None]) / shares[:, :, None]
        return np.nan_to_num(slopes, posinf=0, neginf=0).mT, units

    def _descended(self, X: Floats) -> Floats:
        """One discrete variable at a time takes the single step that closes the gaps most, while any does."""
        domain, rows = self._domain, np.arange(len(X))
        columns = np.tile(self._discrete, 2)
        steps = np.where(domain.steps > 0, domain.steps, 1)[columns] * np.repeat([-1, 1], len(self._discrete))
        for _ in range(_MOST_DISCRETE_STEPS):
            faults = self._faults(X[rows])
            rows, faults = rows[faults > 0], faults[faults > 0]
            if not len(rows):
                break
            near = np.repeat(X[rows], len(columns), axis=0)
            near[np.arange(len(near)), np.tile(columns, len(rows))] += np.tile(steps, len(rows))
            near = domain.legal(near)
            theirs = self._faults(near).reshape(len(rows), -1)
            best = (theirs + 1e-9 * self.noise(X[rows], len(columns))).argmin(axis=1)
            better = np.flatnonzero(theirs[np.arange(len(rows)), best] < faults - 1e-9)
            if not len(rows := rows[better]):
                break
            X[rows] = near[better * len(columns) + best[better]]
        return X

    def _faults(self, X: Floats) -> Floats:
        """A broken statement counts for something, however narrow its gap."""
        is_met, distances, _ = self._gaps(X)
        return np.where(is_met, 0, np.nan_to_num(abs(distances), nan=1, posinf=1) + 1e-6).sum(axis=1)


def _tidied(X: Floats) -> Floats:
    """To 14 digits, so that the rest of a recipe is 0.11, and not 0.1099999999999999."""
    decimals = 13 - np.floor(np.log10(abs(X) + 1e-300))
    powers = 10.0 ** decimals.clip(0, 22)  # These are exact.
    return np.where((decimals >= 0) & (decimals <= 22), np.rint(X * powers) / powers, X)


def _shortest_steps(slopes: Floats, distances: Floats) -> Floats:
    """For each row, the shortest step that cancels its distances, or that comes nearest to it."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(slopes, axis=2)
        directions = np.nan_to_num(slopes / lengths[:, :, None], posinf=0, neginf=0)
        targets = np.nan_to_num(-distances / lengths, posinf=0, neginf=0)
    # The ridge lets two rules say the same thing.
    products = directions @ directions.mT + 1e-10 * np.eye(slopes.shape[1])
    return (directions.mT @ np.linalg.solve(products, targets[:, :, None]))[:, :, 0]
