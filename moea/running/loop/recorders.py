"""What is written into the history after each generation."""

from collections.abc import Callable, Mapping

from moea.base.arrays import Floats
from moea.core.algorithm import Algorithm
from moea.indicators.inputs import signs
from moea.running.loop.sort_meter import SortMeter
from moea.running.records.history import History
from moea.running.records.ledger import Ledger


class Recorder:
    """Collects what the algorithm records, the tracked functions of the front, and the statistics of sorting."""

    def __init__(self, track: Mapping[str, Callable[[Floats], float]], sort_stats: bool) -> None:
        self.history = History()
        self._track, self._sort_stats = dict(track), sort_stats
        self._meter: SortMeter | None = None

    def attach(self, algorithm: Algorithm) -> None:
        """Put a meter on the algorithm's sorter, or take off one that a checkpoint brought along."""
        if isinstance(sorter := getattr(algorithm, "sorter", None), SortMeter):
            sorter = vars(algorithm)["sorter"] = sorter.measured
        if self._sort_stats:
            self._meter = vars(algorithm)["sorter"] = SortMeter(sorter or "auto")

    @property
    def looks_at_members(self) -> bool:
        """Whether a row holds more than the counts and what the algorithm records."""
        return bool(self._track or self._sort_stats)

    def record(self, algorithm: Algorithm, generations: int, ledger: Ledger, seconds: float) -> None:
        row, algorithm._recorded = algorithm._recorded, {}
        if self._meter:
            row |= self._meter.take()
        if self._track:
            front = algorithm.population.F[algorithm.population.best()] * signs(
                algorithm.problem.maximize, algorithm.problem.n_obj
            )
            row |= {name: measure(front) for name, measure in self._track.items()}
        if not row and self.history._append_counts(generations, ledger.evaluations, ledger.n_failed, seconds):
            return
        row["generation"], row["evaluations"] = generations, ledger.evaluations
        row["failures"], row["seconds"] = ledger.n_failed, seconds
        self.history.append(row)
