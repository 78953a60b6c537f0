"""The loop of a run, which ties its parts together: the stepper, the ledger, stopping, recording and the checkpoint."""

import logging
from collections.abc import Callable
from dataclasses import astuple
from time import perf_counter
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.core.algorithm import Generation
from moea.core.population import Population
from moea.problems.outcome import Outcome
from moea.running.loop.recorders import Recorder
from moea.running.loop.stepper import Stepper
from moea.running.loop.stopping import Position, Stopping
from moea.running.records.archive import has_failed
from moea.running.records.ledger import Ledger, Request
from moea.running.storing.checkpoint import Checkpoint
from moea.running.storing.state import UnstorableState, capture

_log = logging.getLogger("moea")


class Search:
    """`pending`, `record` and `advance` are called in turn until the run has ended.

    Attributes:
        request: The batch in hand. It is None while the algorithm is running.
        promised: Rows of it that a user has been asked for, and will answer in that order.
        on_generation: Called after each generation. It ends the run by returning True.
        notes: What the checkpoint of the next generation should hold besides the state.
    """

    def __init__(
        self, stepper: Stepper, ledger: Ledger, stopping: Stopping, recorder: Recorder, checkpoint: Checkpoint | None
    ) -> None:
        self.stepper, self.ledger, self.stopping, self.recorder = stepper, ledger, stopping, recorder
        self.algorithm, self.checkpoint, self.position = stepper.algorithm, checkpoint, Position()
        self.began = perf_counter()
        self.ended_after: float | None = None
        self.stopped_by: str | None = None
        self.request: Request | None = None
        self.promised: Ints | None = None
        self.on_generation: Callable[[], bool] | None = None
        self.notes: dict[str, Any] = {}
        self._budget, self._after_setup = stopping.budget, dict(vars(stepper.algorithm))
        self._asked: Ints | None = None
        self._before = (0, 0)

    @property
    def seconds(self) -> float:
        return perf_counter() - self.began if self.ended_after is None else self.ended_after

    def start(self) -> None:
        """Run the algorithm from the start of a generation until it wants evaluations."""
        self.begin_generation()
        self._run(None, False)

    def start_by_absorbing(self, X: Floats) -> None:
        """Spend a generation on evaluating X, which the algorithm did not ask for, and handing it over."""
        self.notes["is_absorbing"] = True
        self.begin_generation(self._absorbing())
        self.stepper.pass_over(len(X))
        self.request = self.ledger.open(X, True, as_given=True)

    def pending(self) -> Floats:
        request, room = self.request, self._budget.evaluations - self.position.evaluations
        assert request is not None
        if self.stopping.streak.is_watching:
            self.stopping.streak.begin_batch()
        if request.outcome is None and request.n_pending <= room and self.promised is None:
            self._asked = None
            return request.X
        rows = request.pending_rows()[: int(min(room, request.n_pending))]
        self._asked = rows if self.promised is None else self.promised
        return request.X[self._asked]

    def promise(self) -> Floats:
        """As `pending`, for a user who may come back with the answers in another process."""
        X = self.pending()
        self.promised = np.arange(len(X)) if self._asked is None else self._asked
        return X

    def record(self, start: int, outcome: Outcome) -> None:
        """Take the outcome of the rows from `start` on, of what `pending` last gave."""
        stop = start + len(outcome.F)
        self.fill(
            self._asked[start:stop] if self._asked is not None else np.arange(start, stop) if start else None, outcome
        )
        if self.stopped_by:
            return
        if self.stopping.streak.is_watching and self.stopping.streak.is_too_long(start, outcome):
            self.stopped_by = "failures"
        elif self._budget.seconds < np.inf and self.seconds >= self._budget.seconds:
            self.stopped_by = "seconds"

    def fill(self, rows: Ints | None, outcome: Outcome) -> None:
        assert self.request is not None
        self.ledger.fill(self.request, rows, outcome)
        self.promised = None
        self.position.evaluations += len(outcome.F)
        if self.position.evaluations >= self._budget.evaluations:
            self.stopped_by = self.stopped_by or "evaluations"

    def advance(self, progress: float | None = None) -> None:
        """Hand the batch to the algorithm if it is complete, or if the run ends; then get the next."""
        request, position = self.request, self.position
        if request is None or (request.n_pending and not self.stopped_by):
            return
        if progress is None:
            progress = self._budget.share(position.evaluations, position.generations + 1, perf_counter() - self.began)
        self.algorithm.progress = request.progress = progress
        self._run(self._closed(request), True)

    def enter(self, X: Floats, outcome: Outcome, any_left_out: bool) -> None:
        """Account for children that the compiled loop has already evaluated and placed, one at a time."""
        request = self.request = self.ledger.open(X, True, as_given=True)
        self.fill(None, outcome)
        position, self.request, request.is_split, seconds = self.position, None, True, self.seconds
        request.progress = self._budget.share(position.evaluations, position.generations + 1, seconds)
        self.algorithm.progress = request.progress
        if outcome.extras:
            self.ledger.close(request)
        if any_left_out:
            self._count_failures(outcome, 0)
        if seconds >= self._budget.seconds:
            self.stopped_by = self.stopped_by or "seconds"

    def provide(self, name: str, value: Any) -> None:
        """Give the algorithm an attribute that is no part of its state."""
        vars(self.algorithm)[name] = self._after_setup[name] = value

    def interrupt(self) -> None:
        """End now, with what has been recorded."""
        if self.ended_after is None:
            self.stopped_by = self.stopped_by if self.request and self.stopped_by else "interrupt"
            # With no batch, it came from inside the algorithm or the callback, which cannot go on.
            if self.request is None or self.position.evaluations == self._before[0]:
                self.finish()
            else:
                self.advance()

    def stop_storing(self) -> None:
        self.checkpoint = None
        self.ledger.stop_storing()

    def can_be_stored(self) -> bool:
        try:
            capture(self.algorithm, self._after_setup)
        except UnstorableState:
            return False
        return True

    def begin_generation(self, steps: Generation | None = None) -> None:
        position, ledger = self.position, self.ledger
        # The state is taken first: if that fails, the checkpoint still has the last generation and its rows.
        state = self._state() if self.checkpoint else {}
        if ledger.keeps_rows:
            ledger.turn_page(position.failures > self._before[1])
        if self.checkpoint:
            self.checkpoint.begin_generation(state, ledger, self.recorder.history)
        self._before = position.evaluations, position.failures
        self.stepper.begin(ledger.earlier, steps)

    def finish(self) -> None:
        self.ended_after, position, members = self.seconds, self.position, self.algorithm.population
        for notice in (*self.stepper.form.notices(), *self.algorithm.final_notices()):
            _log.warning(notice, extra={"is_final": True})
        if self.stopped_by == "failures":
            _log.warning(self.stopping.streak.explanation(), extra={"is_final": True})
        elif position.failures:
            _log.warning(f"{position.failures} of {position.evaluations} evaluations failed.")
        if position.evaluations and not members.feasible.any():
            least = f"the least violation is {members.violation.min():g}" if len(members) else "no evaluation succeeded"
            _log.warning(f"No feasible solution was found: {least}.")

    def _run(self, evaluated: Population | None, was_paid: bool) -> None:
        while True:
            X = self.stepper.next_batch(evaluated, was_paid, self.stopped_by is not None)
            if X is None:
                self._end_generation()
                if self.stopped_by:
                    return self.finish()
                self.begin_generation()
                evaluated = None
                continue
            request = self.ledger.open(X, not self.stopped_by)
            if request.n_pending and not self.stopped_by:
                self.request = request
                return None
            # Once the budget is spent, empty batches let the generation end and select from what it has.
            evaluated, was_paid = self._closed(request), False

    def _closed(self, request: Request) -> Population:
        self.request = None
        X, outcome, places = self.ledger.close(request)
        population = self.stepper.evaluated(X, outcome, places)
        if len(population.X) < len(X):
            self._count_failures(outcome, request.n_failed_earlier)
        return population

    def _count_failures(self, outcome: Outcome, n_earlier: int) -> None:
        failed = np.flatnonzero(has_failed(outcome))
        if len(failed) > n_earlier and not self.position.failures and not self.stopped_by:
            reason = outcome.reason(int(failed[0]))
            _log.warning(f"An evaluation failed ({reason}). The run goes on, and counts the failures.")
        self.position.failures += len(failed) - n_earlier

    def _end_generation(self) -> None:
        position, algorithm, seconds = self.position, self.algorithm, perf_counter() - self.began
        position.generations += 1
        position.n_idle = 0 if position.evaluations > self._before[0] else position.n_idle + 1
        if self.ledger.extras:
            self.ledger.keep_extras_of(value for value in vars(algorithm).values() if isinstance(value, Population))
        self.recorder.record(algorithm, position, seconds)
        reason = self.stopping.after_generation(position, seconds, algorithm.population)
        if self.on_generation and self.on_generation():
            reason = reason or "callback"
        self.stopped_by = self.stopped_by or reason

    def _absorbing(self) -> Generation:
        is_first = not self.stepper.form.has_seen_any
        yield np.empty((0, 0))  # The stepper passes over this batch.
        if is_first:
            self.ledger.know(self.ledger.page())
            yield from self.stepper.starting_from(self.ledger.earlier)
        else:
            self.stepper.absorb(self.ledger.page())

    def _state(self) -> dict[str, Any]:
        stall, notes, self.notes = self.stopping.stall, self.notes, {}
        return notes | {
            "counters": astuple(self.position),
            "rng": self.algorithm.rng.bit_generator.state,
            "minima": self.stepper.form.minima.copy(),
            "stall": stall.state() if stall else {},
            "extras": [(digest.hex(), extra) for digest, extra in self.ledger.extras.items()],
            "algorithm": capture(self.algorithm, self._after_setup),
        }
