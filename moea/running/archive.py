"""Solutions kept from the whole run, not only from its last population."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.problems.outcome import Outcome
from moea.running.standard_form import StandardForm

Keep = Literal["front", "all"]

_LEAST_BETWEEN_PRUNINGS = 1000


@dataclass(frozen=True, eq=False)
class Archive:
    """Evaluations in the order in which they were made, a row each, with the values as the problem gave them.

    Attributes:
        G: The inequalities, then the equalities.
        reasons: Why each failed, and "" for one that did not.
        extras: The extra outputs of each.
    """

    X: Floats
    F: Floats
    G: Floats
    reasons: list[str]
    extras: list[dict[str, Any]]

    @property
    def failed(self) -> Bools:
        return np.array([bool(reason) for reason in self.reasons], dtype=bool)

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Ints | Bools | slice) -> "Archive":
        rows = np.atleast_1d(np.arange(len(self))[index])
        texts = [self.reasons[row] for row in rows], [self.extras[row] for row in rows]
        return Archive(self.X[rows], self.F[rows], self.G[rows], *texts)


class Archivist:
    """Collects batches. A front is pruned only once it has doubled, which keeps the cost in step with the run."""

    def __init__(self, keep: Keep, screen: StandardForm, saved: Archive | None = None) -> None:
        self._keep, self._screen = keep, screen
        problem = screen.problem
        self._batches = [(np.empty((0, problem.n_var)), problem.outputs.blank(0))]
        self._room = _LEAST_BETWEEN_PRUNINGS
        if saved is not None:
            self._restart_from(saved)

    def add(self, X: Floats, outcome: Outcome) -> None:
        self._batches.append((X.copy(), outcome.copy()))
        self._room -= len(X)
        if self._keep == "front" and self._room < 0:
            self._restart_from(self.as_of_now()())

    def as_of_now(self) -> Callable[[], Archive]:
        """A function that builds the archive as it stands now, whatever is added later."""
        batches, n_batches = self._batches, len(self._batches)
        return lambda: self._built(batches[:n_batches])

    def _built(self, batches: list[tuple[Floats, Outcome]]) -> Archive:
        X, outcome = np.concatenate([X for X, _ in batches]), Outcome.join([outcome for _, outcome in batches])
        sound = self._screen.population(X, outcome)
        reasons = [""] * len(X)
        for row in np.setdiff1d(np.arange(len(X)), sound.rows).tolist():
            reasons[row] = outcome.reason(row)
        archive = Archive(X, outcome.F, outcome.G, reasons, [outcome.extras.get(row, {}) for row in range(len(X))])
        return archive if self._keep == "all" else archive[sound.rows[sound.best()]]

    def _restart_from(self, archive: Archive) -> None:
        extras = {row: extra for row, extra in enumerate(archive.extras) if extra}
        reasons = {row: reason for row, reason in enumerate(archive.reasons) if reason}
        self._batches = [(archive.X, Outcome(archive.F, archive.G, extras, reasons))]
        self._room = max(len(archive), _LEAST_BETWEEN_PRUNINGS)
