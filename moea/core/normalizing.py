"""`Normalizing`: the `normalize` parameter, for algorithms whose search depends on the units of the objectives."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.offers import keeps
from moea.core.algorithm import Algorithm
from moea.core.genetic import Choose
from moea.core.population import Population
from moea.operators.selection.stages import Selection, selected
from moea.operators.sorting.ranking import non_dominated

_NEGLIGIBLE_SHARE = 1e-12


class UnitDependent(Algorithm):
    """Gives the notice that names `normalize`. A subclass declares that parameter, and scales in its own way."""

    tolerated_ratio: ClassVar[float] = 10
    """How many times wider one range of the front may be than another before the notice is given."""

    normalize: Any
    _early_F: Floats | None = None

    @property
    def is_normalizing(self) -> bool:
        """Whether the user has asked for normalisation."""
        return self.normalize is True

    def watch_ranges(self, pool: Population) -> None:
        """Keep the feasible objectives of `pool` for the notice. Call it from the first generation on."""
        if self._early_F is None:
            self._early_F = pool.F[pool.feasible]
        elif len(self._early_F) < self.pop_size:
            self._early_F = np.unique(np.concatenate([self._early_F, pool.F[pool.feasible]]), axis=0)

    def final_notices(self) -> Iterable[str]:
        """The notice that names `normalize`, if it is off and the ranges of the front differ widely."""
        yield from super().final_notices()
        if self.is_normalizing:
            return
        # A search that the units have misled keeps a small part of the front. Early solutions still show the rest.
        F = self.population.F[self.population.feasible]
        F = F if self._early_F is None else np.concatenate([F, self._early_F])
        if len(F) < 2:
            return
        ranges = np.ptp(F[non_dominated(F)], axis=0)
        widest, narrowest = ranges.argmax(), np.where(ranges > 0, ranges, np.inf).argmin()
        # A front that has merely collapsed is narrow too. The dominated solutions tell that apart from units.
        spans = np.ptp(F, axis=0)
        if ranges[widest] / self.tolerated_ratio > ranges[narrowest] and spans[widest] / 3 > spans[narrowest]:
            names = self.problem.objectives
            yield (
                f"{type(self).__name__} depends on the units of the objectives, and their ranges on the front differ "
                f"widely: {ranges[widest]:.3g} in {names[widest]}, and {ranges[narrowest]:.3g} in {names[narrowest]}. "
                "Part of the front may be missing. Give the algorithm `normalize: true` (`normalize=True` in Python)."
            )


class Normalizing(UnitDependent):
    """A base for an algorithm that adds objectives, or measures distances or angles between them.

    Put it before the other bases. Call `normalized` once in each generation, and `scaled` for any other objectives.
    Both change nothing unless the user sets `normalize`. If the user does not, and the ranges of the front differ
    widely, the run ends with a notice that names the parameter.

    Examples:
        >>> import moea
        >>> class LeastSum(moea.Normalizing, moea.GeneticAlgorithm):
        ...     def survive(self, pool, n):
        ...         return self.normalized(pool).sum(axis=1).argsort()[:n]
        >>> moea.minimize(moea.problems.ZDT1(), LeastSum(normalize=True), evaluations=500).evaluations
        500
    """

    normalize: bool = False
    """Divide each objective by its range on the current front, so that the units of the objectives do not matter."""

    _ranges: Floats | None = None

    def normalized(self, pool: Population) -> Floats:
        """Estimate the ranges of the front from `pool`, and return `self.scaled(pool.F)`."""
        if not self.is_normalizing:
            self.watch_ranges(pool)
        elif len(pool):
            self._ranges = _front_ranges(pool, self.ideal)
        return self.scaled(pool.F)

    def scaled(self, F: Floats) -> Floats:
        """Objectives divided by the ranges that `normalized` last found.

        Args:
            F: Objectives, of shape (..., objectives). They are not translated, so pass `F - self.ideal` for that.

        Returns:
            An array of the same shape. Without `normalize`, it is `F` itself.
        """
        return F if self._ranges is None else F / self._ranges

    def _on_scaled(self, selection: Selection, among: Callable[[Population], Ints] | None = None) -> Selection | Choose:
        """For `compiled`: the selection on `normalized` objectives. With `normalize`, only rows `among` compete."""

        def choose(pool: Population, n: int) -> Ints:
            F, ideal = self.normalized(pool), self.scaled(self.ideal)
            if not (among and self.is_normalizing):
                return selected(selection, F, n, pool.violation, ideal, float(self.progress), self.rng)
            rows = among(pool)
            return rows[selected(selection, F[rows], n, pool.violation[rows], ideal, float(self.progress), self.rng)]

        return selection if self._is_scaling_idle() else choose

    def _is_scaling_idle(self) -> bool:
        """Whether `normalized` and `scaled` have no work, and will have none."""
        is_watching = self._early_F is None or len(self._early_F) < self.pop_size
        return not (self.is_normalizing or is_watching) and self._ranges is None and keeps(self, _SCALING)


_SCALING = Normalizing.normalized, Normalizing.scaled, Normalizing.watch_ranges


def _front_ranges(pool: Population, ideal: Floats) -> Floats:
    """From the ideal point to the worst non-dominated member. Where that is nothing, to the worst member of all."""
    Y = np.abs(pool.F - ideal)
    counted = Y[pool.feasible] if pool.feasible.any() else Y
    ranges, widest = counted[non_dominated(counted)].max(axis=0), Y.max(axis=0)
    return np.where(ranges > _NEGLIGIBLE_SHARE * widest, ranges, np.where(widest > 0, widest, 1))
