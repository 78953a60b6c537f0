"""When a run ends."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_positive
from moea.base.errors import InputError
from moea.core.population import Population
from moea.operators.geometry.distances import nearest_distances
from moea.operators.geometry.normalization import normalize
from moea.problems.outcome import Outcome
from moea.running.records.archive import has_failed
from moea.running.records.ledger import Ledger

# One quiet window can be chance.
_QUIET_WINDOWS = 2
# Mutation finds a new solution well within this, unless almost none is left.
_MOST_IDLE_GENERATIONS = 100
# Where as many as half of all solutions fail, this many in a row come once in a million runs.
_CALLS_OF_AN_OUTAGE = 20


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

    def watch(self, population: Population) -> None:
        """Look at the population at the end of a window."""
        front, violation = population.F[population.best()], float(population.violation.min(initial=np.inf))
        if self.front is not None:
            self.n_quiet = self.n_quiet + 1 if self._gain(self.front, front, violation) < self.tolerance else 0
        self.front, self.violation = front, violation

    def state(self) -> dict[str, Any]:
        return {"front": self.front, "violation": self.violation, "n_quiet": self.n_quiet}

    def _gain(self, old: Floats, new: Floats, violation: float) -> float:
        if not len(old) or not len(new):
            return 1 - violation / self.violation if violation < self.violation else 0.0
        old, new = np.vsplit(normalize(np.vstack([old, new])), [len(old)])
        return nearest_distances(new, old, "excess").mean() - nearest_distances(old, new, "excess").mean()


class FailureStreak:
    """Notices `limit` failures in a row. With no limit, it notices only an outage: the first calls all failing alike.

    Evaluations count in the order in which they were asked for, since failures tend to finish first.
    """

    def __init__(self, limit: int | None, is_vectorized: bool) -> None:
        self.limit = None if limit is None else as_count(limit, "failures_in_a_row")
        self.is_watching, self.length, self.last_reason = True, 0, ""
        self._is_vectorized = is_vectorized
        # By id: why it failed or "", and whether that was a call which gave no answer at all.
        self._ahead: dict[int, tuple[str, bool]] = {}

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

    def is_too_long(self, ids: Ints, outcome: Outcome, open_ids: Ints) -> bool:
        # A vectorised call that raises an exception is one call, whatever its size.
        failed = has_failed(outcome)[: 1 if self._is_vectorized and not self.limit else None]
        for row, (own, is_failed) in enumerate(zip(ids.tolist(), failed.tolist())):
            self._ahead[own] = outcome.reason(row) if is_failed else "", row in outcome.reasons
        for own in sorted(own for own in self._ahead if not len(open_ids) or own < open_ids[0]):
            reason, gave_nothing = self._ahead.pop(own)
            if not self.limit and not (gave_nothing and _kind(reason) == _kind(self.last_reason or reason)):
                self.is_watching = False
                return False
            self.length, self.last_reason = self.length + 1 if reason else 0, reason
            if self.length >= (self.limit or _CALLS_OF_AN_OUTAGE):
                self.is_watching = False
                return True
        return False


class Stopping:
    """It alone decides why a run ends.

    Attributes:
        reason: As in `Result.stopped_by`, or None while the run goes on.
        is_urgent: Whether no further call may begin. For the other reasons, what is queued is still evaluated.
        generations: How many have ended.
    """

    def __init__(self, budget: Budget, stall: int | None, stall_tolerance: float, streak: FailureStreak) -> None:
        self.budget, self.streak = budget, streak
        self.stall = (
            None if stall is None else Stall(as_count(stall, "stall"), as_positive(stall_tolerance, "stall_tolerance"))
        )
        self.reason: str | None = None
        self.is_urgent = False
        self.generations = self._n_idle = 0

    def after_answers(self, ids: Ints, outcome: Outcome, ledger: Ledger, seconds: float) -> None:
        streak, has_room = self.streak, ledger.evaluations < self.budget.evaluations
        if streak.is_watching and has_room and streak.is_too_long(ids, outcome, ledger.open_ids()):
            self._stop("failures")
        self.review(ledger.evaluations, seconds)

    def review(self, evaluations: int, seconds: float) -> None:
        """Test the budgets that can run out inside a generation."""
        if evaluations >= self.budget.evaluations:
            self._stop("evaluations")
        elif seconds >= self.budget.seconds:
            self._stop("seconds")

    def after_generation(self, population: Population, was_idle: bool) -> None:
        """Count a generation. One that `was_idle` asked for nothing."""
        self.generations, self._n_idle = self.generations + 1, self._n_idle + 1 if was_idle else 0
        if self.stall and not (self.generations - 1) % self.stall.window:
            self.stall.watch(population)

    def generations_to_next_look(self, evaluations: int, n: int, until: float) -> float:
        """How many generations of n fit in the budget and below a progress, with no test due but after the last."""
        budget, generations = self.budget, self.generations
        whole = min((budget.evaluations - evaluations) / n, budget.generations - generations)
        below = (
            min((until * budget.evaluations - evaluations) / n, until * budget.generations - generations)
            if until
            else 0
        )
        to_watch = -generations % self.stall.window + 1 if self.stall else np.inf
        return float(min(np.floor(whole), np.ceil(below) - 1, to_watch))

    def pass_generations(self, n: int) -> None:
        """Count generations that needed no test."""
        self.generations, self._n_idle = self.generations + n, 0

    def between_generations(self, evaluations: int, seconds: float, is_called_off: bool = False) -> None:
        """Test every reason. Of two that hold, the earlier is given."""
        if self.reason:
            return
        if evaluations < self.budget.evaluations:
            if self.generations >= self.budget.generations:
                self.reason = "generations"
            elif self.stall and self.stall.n_quiet >= _QUIET_WINDOWS:
                self.reason = "stall"
            elif self._n_idle >= _MOST_IDLE_GENERATIONS:
                self.reason = "exhausted"
        if not self.reason:
            self.review(evaluations, seconds)
        if not self.reason and is_called_off:
            self.reason = "callback"

    def interrupt(self) -> None:
        self._stop("interrupt")

    def state(self) -> dict[str, Any]:
        return {
            "generations": self.generations,
            "n_idle": self._n_idle,
            "stall": self.stall.state() if self.stall else {},
        }

    def restore(self, state: dict[str, Any]) -> None:
        """The reason is not part of it, since a resumed run may have other limits."""
        self.generations, self._n_idle = state["generations"], state["n_idle"]
        if self.stall:
            vars(self.stall).update(state["stall"])

    def _stop(self, reason: str) -> None:
        if not self.is_urgent:
            self.reason, self.is_urgent = reason, True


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
