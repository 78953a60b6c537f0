"""When a run ends."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_count, as_positive
from moea.base.errors import InputError
from moea.core.population import Population
from moea.operators.geometry.distances import nearest_distances
from moea.operators.geometry.normalization import normalize

_QUIET_WINDOWS = 2


class Budget:
    """The limits of a run. One that is not given is infinite."""

    def __init__(self, evaluations: int | None, generations: int | None, seconds: float | None) -> None:
        self.evaluations = np.inf if evaluations is None else as_count(evaluations, "evaluations")
        self.generations = np.inf if generations is None else as_count(generations, "generations")
        self.seconds = np.inf if seconds is None else as_positive(seconds, "seconds")
        self.is_finite = min(self.evaluations, self.generations, self.seconds) < np.inf

    def share(self, evaluations: int, generations: int, seconds: float) -> float:
        share = max(evaluations / self.evaluations, generations / self.generations, seconds / self.seconds)
        return share if share < 1 else 1.0

    def require(self, evaluations: int, generations: int) -> None:
        """Refuse to be smaller than what a saved run has spent."""
        for name, spent in {"evaluations": evaluations, "generations": generations}.items():
            if spent > getattr(self, name):
                raise InputError(f"it has spent {spent} {name}, more than the budget of {getattr(self, name)}")


@dataclass
class Stall:
    """Notices that the front has stopped moving.

    Every `window` generations the front is compared with the one before, both scaled to the range that they share. Its
    gain is the IGD+ of the old from the new less that of the new from the old, so that members which merely swap places
    cancel. Two gains in a row below `tolerance` end the run. With nothing feasible, the gain is the relative fall in
    the least violation.
    """

    window: int
    tolerance: float
    front: Floats | None = None
    violation: float = np.inf
    n_quiet: int = 0

    def has_stalled(self, generation: int, population: Population) -> bool:
        if (generation - 1) % self.window:
            return False
        front, violation = population.F[population.best()], float(population.violation.min(initial=np.inf))
        if self.front is not None:
            self.n_quiet = self.n_quiet + 1 if self._gain(self.front, front, violation) < self.tolerance else 0
        self.front, self.violation = front, violation
        return self.n_quiet >= _QUIET_WINDOWS

    def state(self) -> dict[str, Any]:
        return {"front": self.front, "violation": self.violation, "n_quiet": self.n_quiet}

    def _gain(self, old: Floats, new: Floats, violation: float) -> float:
        if not len(old) or not len(new):
            return 1 - violation / self.violation if violation < self.violation else 0.0
        old, new = np.vsplit(normalize(np.vstack([old, new])), [len(old)])
        return nearest_distances(new, old, "excess").mean() - nearest_distances(old, new, "excess").mean()
