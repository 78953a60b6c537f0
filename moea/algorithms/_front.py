"""A base for algorithms whose result is the front of all their evaluations."""

from collections.abc import Iterable

import numpy as np

from moea.core import Algorithm, Population
from moea.operators import Floats, Ints, PopulationSize, first_occurrences, merge_fronts, rank, representatives

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class FrontKeeper(Algorithm):
    """Its population is the feasible front of all that it was given to `keep`, or else the least violating solution."""

    handles_constraints = True
    exact_survivors = False
    scale_free = True

    front_size: PopulationSize = 10_000
    """The most solutions in the result. A front that grows beyond it is thinned to half as many, with a notice."""

    is_thinned = False

    def keep(self, new: Population) -> None:
        """Add evaluated solutions to the front."""
        front, new = self.population, Population(new.X, new.F, new.G)
        if front.feasible.any():
            new = new[new.feasible]
            stays, enters = merge_fronts(front.F, new.F)
            new = new[enters]
            twins = front.X[np.isin(front.F[:, 0], new.F[:, 0])]
            front = (front if stays.all() else front[stays]) + new[new_rows(new.X, twins)]
        else:
            pool = front + new
            front = pool[pool.best() if pool.feasible.any() else pool.violation.argsort(kind="stable")[:1]]
        if len(front) > self.front_size:
            front, self.is_thinned = front[np.sort(representatives(front.F, self.front_size // 2))], True
        self.population = front

    def _with_sides(self, new: Population) -> Population:
        """With equalities, add the data `side`: the sign of h − target, which G does not show. NaN is unknown."""
        if not self.problem.n_eq or "side" in new.data:
            return new
        sides, new = np.sign(new.deviations), new.copy()
        new.data["side"] = sides
        return new

    def failures_among(self, X: Floats, born: Population) -> Floats:
        """The rows of the batch X that neither came back as `born` nor are still being evaluated."""
        missing = np.delete(X, born.rows, axis=0)
        if self.problem.repairs and len(self.in_flight):  # A repaired row cannot be recognised.
            return X[:0]
        return missing[new_rows(self.problem.domain.legal(missing), self.in_flight)] if len(missing) else missing

    def repaired(self, X: Floats) -> Floats:
        """X as the run would evaluate it."""
        X = self.problem.domain.legal(X)
        return self.problem.domain.legal(self.problem.repair(X)) if self.problem.repairs and len(X) else X

    def for_workers(self, n: int) -> int:
        """`n`, rounded up so that a batch of that size leaves no worker idle."""
        return -(-n // self.parallel_evaluations) * self.parallel_evaluations

    def final_notices(self) -> Iterable[str]:
        if self.is_thinned:
            yield f"The front grew beyond {self.front_size} solutions and was thinned. A larger front_size keeps more."


def leaders(pool: Population, n: int) -> Ints:
    """The best n members, by front. If the first front has more, those that stand for it best."""
    fronts = rank(pool.F, violation=pool.violation)
    first = np.flatnonzero(fronts == 0)
    return first[representatives(pool.F[first], n)] if len(first) > n else fronts.argsort(kind="stable")[:n]


def rescaled(F: Floats, ideal: Floats, ranges: Floats) -> Floats:
    """(F − ideal) / ranges, which is finite even for objectives that span all the floats."""
    with np.errstate(over="ignore"):
        return ((F / 2 - ideal / 2) / ranges).clip(-1e100, 1e100) * 2


def fingerprints(X: Floats) -> Ints:
    """A number for each row, which other rows all but never share."""
    bits = (X + 0.0).view(np.uint64) + np.arange(X.shape[1], dtype=np.uint64) * _MIXER
    for _ in range(2):
        bits = (bits ^ bits >> np.uint64(32)) * _MIXER
    return (bits ^ bits >> np.uint64(32)).sum(axis=1).view(np.int64)


def new_rows(X: Floats, known: Floats) -> Ints:
    """The indices of the rows of `X` that repeat neither a row of `known` nor an earlier row."""
    firsts = first_occurrences(np.vstack([known, X])) - len(known)
    return firsts[firsts >= 0]
