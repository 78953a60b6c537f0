"""When a run ends."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from moea.base.arrays import Floats, as_count, as_positive
from moea.base.errors import InputError
from moea.core.population import Population
from moea.operators.geometry.distances import nearest_distances
from moea.operators.geometry.normalization import normalize
from moea.problems.outcome import Outcome
from moea.running.records.archive import has_failed

_QUIET_WINDOWS = 2
_MOST_IDLE_GENERATIONS = 100
_CALLS_OF_AN_OUTAGE = 20


@dataclass(slots=True)
class Position:
    """How far a run has come. `n_idle` counts the latest generations that evaluated nothing."""

    evaluations: int = 0
    generations: int = 0
    failures: int = 0
    n_idle: int = 0


class Criterion(Protocol):
    """A reason to end a run, which is tested after each generation."""

    reason: str

    def is_met(self, position: Position, seconds: float, population: Population) -> bool: ...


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
    reason: str = "stall"

    def is_met(self, position: Position, seconds: float, population: Population) -> bool:
        if (position.generations - 1) % self.window:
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


@dataclass
class Limit:
    """A criterion that is a plain function of the position and the seconds."""

    reason: str
    is_reached: Callable[[Position, float], bool]

    def is_met(self, position: Position, seconds: float, population: Population) -> bool:
        return self.is_reached(position, seconds)


class FailureStreak:
    """Notices `limit` failures in a row. With no limit, it notices only an outage: the first calls all failing alike.

    Evaluations count in the order in which they were asked for, since failures tend to finish first.
    """

    def __init__(self, limit: int | None, is_vectorized: bool) -> None:
        self.limit = None if limit is None else as_count(limit, "failures_in_a_row")
        self.is_watching, self.length, self.last_reason = True, 0, ""
        self._is_vectorized = is_vectorized
        self._waiting: dict[int, Outcome] = {}
        self._next = 0

    def begin_batch(self) -> None:
        self._waiting, self._next = {}, 0

    def explanation(self) -> str:
        which = (
            f"{self.length} evaluations in a row failed"
            if self.limit
            else f"Its first {self.length} calls all failed alike"
        )
        return (
            f"The run has stopped. {which}: {self.last_reason.rstrip('.')}. After correcting the cause, resume from a "
            "checkpoint with --retry-failed (in Python, retry_failed=True). If such failures are normal for this "
            "problem, set failures_in_a_row to a larger number."
        )

    def is_too_long(self, start: int, outcome: Outcome) -> bool:
        self._waiting[start] = outcome
        while self.is_watching and (part := self._waiting.pop(self._next, None)):
            self._next += len(part.F)
            failed = has_failed(part)
            # A vectorised call that raises an exception is one call, whatever its size.
            for row in range(1 if self._is_vectorized and not self.limit else len(failed)):
                reason = part.reason(row) if failed[row] else ""
                if not self.limit and (row not in part.reasons or _kind(reason) != _kind(self.last_reason or reason)):
                    self.is_watching = False
                    return False
                self.length, self.last_reason = self.length + 1 if reason else 0, reason
                if self.length >= (self.limit or _CALLS_OF_AN_OUTAGE):
                    self.is_watching = False
                    return True
        return False


class Stopping:
    """All the reasons for which a run ends, but an interrupt. Of two that hold, the earlier in `criteria` is given."""

    def __init__(self, budget: Budget, stall: int | None, stall_tolerance: float, streak: FailureStreak) -> None:
        self.budget, self.streak = budget, streak
        self.stall = (
            None if stall is None else Stall(as_count(stall, "stall"), as_positive(stall_tolerance, "stall_tolerance"))
        )
        generations = Limit("generations", lambda position, _: position.generations >= budget.generations)
        exhausted = Limit("exhausted", lambda position, _: position.n_idle >= _MOST_IDLE_GENERATIONS)
        seconds = Limit("seconds", lambda _, spent: spent >= budget.seconds)
        self.criteria: list[Criterion] = [
            *[generations] * (budget.generations < np.inf),
            *filter(None, [self.stall]),
            exhausted,
            *[seconds] * (budget.seconds < np.inf),
        ]

    def after_generation(self, position: Position, seconds: float, population: Population) -> str | None:
        reason = None
        for criterion in self.criteria:  # Each is asked, since one may keep track of the run.
            if criterion.is_met(position, seconds, population):
                reason = reason or criterion.reason
        return reason


def is_true(answer: Any) -> bool:
    """Only a boolean ends the run: a callback that ends in `file.write(...)` returns a count by accident."""
    if answer is None or not (isinstance(answer, bool) or getattr(answer, "dtype", None) == np.bool_):
        return False
    if np.size(answer) != 1:
        raise InputError(f"the callback must return one truth value, got {np.size(answer)}; use any() or all()")
    return bool(np.asarray(answer).item())


def _kind(reason: str) -> str:
    """The exception's type or the exit status, and the message without its numbers, which may be the solution's."""
    head, _, message = reason.partition(":")
    return head.partition("'")[0] + re.sub(r"[-+.\d][-+.\de]*|\s", "", message)
