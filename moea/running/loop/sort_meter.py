"""Measuring what sorting costs inside a run."""

from time import perf_counter

from moea.base.arrays import Floats, Ints
from moea.operators.sorting.ranking import Sorter, count_comparisons, is_counted, rank


class SortMeter:
    """A sorter that times another. Comparisons are counted in a second pass, so that counting is never timed."""

    def __init__(self, sorter: Sorter) -> None:
        self._sorter = sorter  # Checkpoints of version 1 hold it under this name.
        counted = ("dominance_comparisons", "objective_comparisons") if is_counted(sorter) else ()
        self._totals = dict.fromkeys(("sort_seconds", *counted), 0.0)
        self._is_warm = False

    @property
    def measured(self) -> Sorter:
        return self._sorter

    def __call__(self, F: Floats) -> Ints:
        if not self._is_warm:
            rank(F, self._sorter)
            self._is_warm = True
        began = perf_counter()
        ranks = rank(F, self._sorter)
        self._totals["sort_seconds"] += perf_counter() - began
        if len(self._totals) > 1:
            dominance, objective = count_comparisons(F, self._sorter)
            self._totals["dominance_comparisons"] += dominance
            self._totals["objective_comparisons"] += objective
        return ranks

    def take(self) -> dict[str, float]:
        """The totals since the last call."""
        totals, self._totals = self._totals, dict.fromkeys(self._totals, 0.0)
        return totals
