"""The loop of a run, which ties its parts together: the stepper, the ledger, stopping, recording and the checkpoint.

One generation is under way at a time. To overlap, its batch goes back short, and the rows that are still out become
late: their answers reach the algorithm through `absorb`, between generations. So do added results, and stored ones
that a resumed generation no longer asks for.
"""

import logging
from collections.abc import Callable
from time import perf_counter
from typing import Any, Protocol

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.core.population import Population
from moea.core.steady_state import RUNNING_LOOP
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.variation.sampling import latin_hypercube_sampling
from moea.problems.outcome import Outcome
from moea.running.loop.recorders import Recorder
from moea.running.loop.stepper import Stepper
from moea.running.loop.stopping import Stopping
from moea.running.loop.uncounted import notice_uncounted
from moea.running.records.archive import Evaluations, has_failed
from moea.running.records.ledger import NO_IDS, Ledger, State
from moea.running.records.repeats import Repeats, is_among, noise_notice
from moea.running.records.retention import Retention
from moea.running.storing.checkpoint import Checkpoint

_log = logging.getLogger("moea")

# With this many draws for each solution of a small space, the last new one is missed once in 20 000 times.
_MORE_DRAWS = 10


class CompiledLoop(Protocol):
    def run_generations(self) -> bool: ...

    def evaluated(self, X: Floats) -> Population | None: ...

    def close(self) -> None: ...


class InHand:
    """The batch that the algorithm waits for. A row gets its id when it is handed out.

    Attributes:
        places: The places of its rows among those that the algorithm yielded, if any was skipped.
        ids: For each row, its id, that of the known result which answers for it, or 0.
        unissued: The rows whose id is 0.
    """

    __slots__ = ("X", "ids", "places", "unissued")

    def __init__(self, X: Floats, repeats: Repeats) -> None:
        if repeats.looks_up:
            self.places, self.ids = repeats.sift(X)
            self.X, self.unissued = X if self.places is None else X[self.places], np.flatnonzero(self.ids == 0)
        else:
            self.X, self.places, self.ids, self.unissued = X, None, np.zeros(len(X), np.int64), np.arange(len(X))


class Search:
    """Rows are handed out by `pending` or `request`, and answered by `record`. Then `advance` goes on.

    Attributes:
        batch: It is None between generations, and while the algorithm is running.
        late: The ids whose answers the algorithm has not had, and that belong to no batch in hand.
        first_id: The first id of this generation.
        busy_seconds: The time that all evaluations have taken.
        on_generation: Called after each generation. It ends the run by returning True.
        next_call_from: The progress before which `on_generation` has said that it may be passed over.
        loop: It is offered each generation before the algorithm's own `step` runs, and each batch before it goes out.
    """

    def __init__(
        self,
        new_stepper: Callable[[int], Stepper],
        ledger: Ledger,
        repeats: Repeats,
        retention: Retention,
        stopping: Stopping,
        recorder: Recorder,
        checkpoint: Checkpoint | None,
    ) -> None:
        self.ledger, self.repeats, self.retention, self.stopping = ledger, repeats, retention, stopping
        self.recorder, self.checkpoint, self._new_stepper = recorder, checkpoint, new_stepper
        self.stepper, self._budget = new_stepper(0), stopping.budget
        self.began, self.busy_seconds = perf_counter(), 0.0
        self.ended_after: float | None = None
        self.on_generation: Callable[[], bool] | None = None
        self.next_call_from = 0.0
        self.loop: CompiledLoop | None = None
        self.batch: InHand | None = None
        self.late, self.first_id = NO_IDS, ledger.next_id
        self._n_wanted: int | None = None
        self.is_in_callback = False
        self._knows_of_noise = False
        recorder.attach(self.algorithm)

    @property
    def algorithm(self) -> Algorithm:
        return self.stepper.algorithm

    @property
    def seconds(self) -> float:
        return perf_counter() - self.began if self.ended_after is None else self.ended_after

    @property
    def room(self) -> float:
        """How many more rows the budget can pay for."""
        return 0 if self.stopping.reason else self._budget.evaluations - self.ledger.n_asked

    def start(self, earlier: Evaluations | None) -> None:
        """Run a new algorithm until it wants evaluations."""
        self.late = NO_IDS if earlier is None else self.ledger.add(earlier)
        self.notice_noise()
        self._go_on()

    def pending(self) -> tuple[Ints, Floats]:
        """All that is open, and the rest of the batch, as far as the budget reaches. X must not be changed."""
        self._n_wanted = None
        if not self.ledger.n_open:
            return self._issue(self.room)
        self._issue(self.room)
        ids = self._within_budget(self.ledger.open_ids())
        return ids, self.ledger.asked(ids)

    def request(self, n: int) -> Ints:
        """Hand out up to n more rows. For that, an algorithm that can overlap goes on without the answers."""
        if self.is_in_callback:
            raise InputError("a callback cannot request solutions, since the next generation waits for it to return")
        ledger, n_out = self.ledger, len(self.ledger.ids(State.OUT))
        ids = self._within_budget(ledger.ids(State.QUEUED), n_out)[: 0 if self.stopping.is_urgent else n]
        while True:
            ledger.mark(ids, State.OUT)
            batch, n_more = self.batch, int(min(n - len(ids), self.room))
            if n_more <= 0:
                return ids
            if batch and len(batch.unissued):
                ids = np.concatenate([ids, self._issue(n_more)[0]])
            elif not self.algorithm.supports_overlap():
                return ids
            elif batch and not self.stepper.form.has_seen_any and ledger.are_finished(batch.ids).mean() < 0.5:
                ids = np.concatenate([ids, self._sample(n_more)])  # There is too little to breed from yet.
            else:
                self._n_wanted = n_more
                self.hand_over() if batch else self._go_on()

    def record(self, ids: Ints, outcome: Outcome, seconds: float) -> None:
        """Take the answers for open rows, which took that many seconds."""
        ledger = self.ledger
        n_failed = ledger.record(ids, outcome)
        self.busy_seconds += seconds
        self.stopping.after_answers(ids, outcome, ledger, perf_counter() - self.began)
        if 0 < n_failed == ledger.n_failed and not self.stopping.reason:
            reason = outcome.reason(int(has_failed(outcome).argmax()))
            _log.warning(f"An evaluation failed ({reason}). The run goes on, and counts the failures.")
        if self.ended_after is not None:
            self.late = np.union1d(self.late, ids)

    def add(self, evaluations: Evaluations) -> Ints:
        """Take results that nobody asked for. A generation that has handed out nothing is made again, if it can be."""
        is_untouched = self.batch is not None and self.first_id == self.ledger.next_id
        self.late = np.concatenate([self.late, ids := self.ledger.add(evaluations)])
        if is_untouched and not self.stepper.form.has_seen_any:
            self.start_again()
        elif is_untouched and self.algorithm.supports_overlap():
            self.stepper.abandon()
            self.rest()
        return ids

    def correct(self, ids: Ints, outcome: Outcome) -> None:
        """Replace finished answers. An algorithm cannot unlearn one, so if it may have seen any, it starts again."""
        is_unseen = np.isin(ids, self.undelivered()).all()
        self.ledger.correct(ids, outcome)
        if not is_unseen:
            self.start_again()

    def start_again(self) -> None:
        """Take a fresh algorithm, whose first generation begins from all that the ledger holds."""
        self.stepper = self._new_stepper(self.ledger.n_asked)
        self.recorder.attach(self.algorithm)
        self.repeats.restore({"known": NO_IDS}, self.repeats.seen)
        self.late = self.ledger.ids()
        self.rest()

    def advance(self) -> None:
        """Go on, if all of the batch is answered, or if the run is ending and waits for nothing more."""
        batch, ledger = self.batch, self.ledger
        if batch is None:
            if not self.is_in_callback and self._may_begin():
                self._go_on()
        elif self._is_over() or not (
            len(batch.unissued) or (ledger.n_open and not ledger.are_finished(batch.ids).all())
        ):
            self.hand_over()

    def hand_over(self, progress: float | None = None, missed: Ints | None = None) -> None:
        """Give the algorithm the answers that its batch has. A replay gives the `progress` and the `missed` rows."""
        batch, self.batch, ledger = self.batch, None, self.ledger
        assert batch is not None
        if progress is None:
            progress = self._budget.share(
                ledger.evaluations, self.stopping.generations + 1, perf_counter() - self.began
            )
        self.algorithm.progress = progress
        missed = ledger.open_ids() if missed is None else missed
        if len(missed):
            missed = np.intersect1d(missed, batch.ids)
            self.late = np.union1d(self.late, missed)
            self.stepper.show(self.ledger.asked(self.late), self._n_wanted)
        if self.checkpoint and not self.stopping.reason:  # The last batch stays open, for a larger budget.
            self.checkpoint.course.close(progress, missed)
        self._run(self._evaluated(batch, missed), True)

    def adopt(self, ids: Ints) -> None:
        """Let the next rows of the batch be these rows of the ledger."""
        batch = self.batch
        assert batch is not None
        rows, batch.unissued = batch.unissued[: len(ids)], batch.unissued[len(ids) :]
        batch.ids[rows] = ids
        if self.repeats.skips:
            self.repeats.note(batch.X[rows])
        if self.checkpoint:
            self.checkpoint.course.ids.append(ids)

    def interrupt(self) -> None:
        """End now, with what has been recorded."""
        if self.ended_after is not None:
            return
        self.stopping.interrupt()
        # With no batch, it may have come from inside the algorithm or the callback, which cannot go on.
        n_open = (self.ledger.open_ids() >= self.first_id).sum()
        if self.batch and self.ledger.next_id - self.first_id > n_open:
            self.hand_over()
        else:
            self.batch = None
            self._finish()

    def notice_noise(self) -> None:
        """Say once if a problem that is not `noisy` has given one solution different answers."""
        ledger, form = self.ledger, self.stepper.form
        if self._knows_of_noise or form.problem._is_noisy or ledger.next_id <= 2:
            return
        known = self.algorithm.population
        if ledger.is_complete:
            known = form.population(*ledger.take(ledger.ids(State.DONE)))
        if notice := noise_notice(known, form):
            self._knows_of_noise = True
            _log.warning(notice, extra={"is_final": True})

    def undelivered(self) -> Ints:
        """The finished rows that the algorithm has not had."""
        ids = np.union1d(self.late, self.batch.ids[self.batch.ids >= self.first_id]) if self.batch else self.late
        return ids[self.ledger.are_finished(ids)]

    def begin_as_stored(self) -> None:
        """Run a restored generation until it wants evaluations."""
        self._mark()
        self.stepper.begin(self._known)
        self._run(None, False)

    def rest(self) -> None:
        """Stay between generations."""
        self.batch, self.first_id = None, self.ledger.next_id
        self._mark()

    def stop_storing(self) -> None:
        self.checkpoint, self.retention.keeps_failures = None, False

    def restore(self, state: dict[str, Any], seen: list[bytes]) -> None:
        """The ledger must have been restored first."""
        self.first_id, self.late = state["first_id"], np.intersect1d(state["late"], self.ledger.ids())
        self.stopping.restore(state["stopping"])
        self.repeats.restore(state["repeats"], seen)
        self.stepper.restore(state)
        self.recorder.attach(self.algorithm)
        self._n_wanted = self.algorithm._shown_n_wanted

    def _run(self, evaluated: Population | None, was_paid: bool) -> None:
        token = RUNNING_LOOP.set(self.loop)
        try:
            self._run_to_a_batch(evaluated, was_paid)
        finally:
            RUNNING_LOOP.reset(token)

    def _run_to_a_batch(self, evaluated: Population | None, was_paid: bool) -> None:
        while True:
            X = self.stepper.next_batch(evaluated, was_paid, self.stopping.reason is not None)
            if X is None:
                if not self._begin_next():
                    return self.hand_over() if self.batch and self._is_over() else None
                evaluated = None
                continue
            if self.loop and (evaluated := self.loop.evaluated(X)) is not None:
                was_paid = True
                continue
            batch = InHand(X, self.repeats)
            if len(batch.unissued) and not self.stopping.reason:
                self.batch = batch
                return None
            # Once the budget is spent, empty batches let the generation end and select from what it has.
            evaluated, was_paid = self._evaluated(batch, NO_IDS), False

    def _begin_next(self) -> bool:
        """End a generation, and let the loop run those that it can. Tells whether one has begun for `step` to run."""
        self._end_generation()
        while self._may_begin():
            self._begin()
            if not (self.loop and self.loop.run_generations()):
                return True
            if self.batch:
                return False
            self._end_generation()
            if self.stopping.reason:  # The checkpoint's state is that of many generations ago.
                self.rest()
        if self.ended_after is None:
            self.rest()
        return False

    def _issue(self, n: float) -> tuple[Ints, Floats]:
        batch = self.batch
        if batch is None or n <= 0:
            return NO_IDS, self.ledger.asked(NO_IDS)
        is_whole = len(batch.X) == len(batch.unissued) <= n
        X = batch.X if is_whole else batch.X[batch.unissued[: int(min(n, len(batch.X)))]]
        self.adopt(ids := self.ledger.issue(X))
        return ids, X

    def _sample(self, n: int) -> Ints:
        """Further random solutions, new ones first. They have their own stream, since a replay would not draw them."""
        problem, known = self.stepper.form.problem, self.ledger.asked(self.ledger.ids())
        rng = np.random.default_rng([self.algorithm.rng.bit_generator.state["state"]["state"], self.ledger.next_id])
        X = known[:0]
        for size in (n, _MORE_DRAWS * (n + len(known))):
            drawn = problem.domain.legal(latin_hypercube_sampling(problem.domain, size, rng))
            X = np.vstack([X, self.stepper.repaired(drawn) if problem.repairs else drawn])
            is_new = np.isin(np.arange(len(X)), first_occurrences(X)) & ~is_among(X, known)
            if is_new.sum() >= n:
                break
        spare = InHand(X[np.argsort(~is_new, kind="stable")[:n]], self.repeats)
        if not len(X := spare.X[spare.unissued]):
            self.hand_over()
        elif self.repeats.skips:
            self.repeats.note(X)
        self.late = np.concatenate([self.late, ids := self.ledger.issue(X)])
        return ids

    def _within_budget(self, ids: Ints, n_out: int = 0) -> Ints:
        """A resumed run may have a smaller budget than the one that queued them."""
        return ids[: int(max(0, min(len(ids), self._budget.evaluations - self.ledger.evaluations - n_out)))]

    def _evaluated(self, batch: InHand, missed: Ints) -> Population:
        X, ids, places = batch.X, batch.ids, batch.places
        if len(batch.unissued) or len(missed):
            rows = np.flatnonzero((ids > 0) & ~np.isin(ids, missed))
            X, ids, places = X[rows], ids[rows], rows if places is None else places[rows]
        return self.stepper.evaluated(*self.ledger.take(ids, X), places)

    def _is_over(self) -> bool:
        stopping, ledger = self.stopping, self.ledger
        if not (stopping.reason and ledger.n_open):
            return stopping.reason is not None
        return stopping.reason == "interrupt" or (stopping.is_urgent and not len(ledger.ids(State.OUT)))

    def _may_begin(self) -> bool:
        """Between generations: finish if the run is over. Otherwise the next one waits until nothing is open."""
        if self.stopping.reason and self._is_over():
            if not self.stepper.form.has_seen_any and len(self.undelivered()):
                return True  # Only a first generation can take them in. It will be given nothing else.
            self._finish()
        return not (self.stopping.reason or self.ledger.n_open)

    def _go_on(self) -> None:
        self._begin()
        self._run(None, False)

    def _begin(self) -> None:
        if len(self.late) or self._n_wanted != self.algorithm._shown_n_wanted:
            self._absorb_late()
        self.retention.apply(self.algorithm, self.stepper.form, [self.late, self.repeats.known], self.busy_seconds)
        self.first_id = self.ledger.next_id
        self._mark()
        self.stepper.begin(self._known)

    def _mark(self) -> None:
        """Give the checkpoint a state to go on from. If that fails, it still has the last one, and its rows."""
        if self.checkpoint:
            own = {"first_id": self.first_id, "late": self.late}
            parts = {"stopping": self.stopping.state(), "repeats": self.repeats.state()}
            self.checkpoint.mark(self.stepper.state() | parts | own, self.recorder.history, self.repeats.seen)

    def _known(self) -> Evaluations:
        return self.ledger.take(self.repeats.known)

    def _absorb_late(self) -> None:
        """Before the first generation, they become known results, from which it then begins."""
        are_finished, is_first = self.ledger.are_finished(self.late), not self.stepper.form.has_seen_any
        ids, self.late = self.late[are_finished], self.late[~are_finished]
        self.stepper.show(self.ledger.asked(self.late), self._n_wanted)
        if len(ids):
            self.repeats.know(ids if is_first else np.intersect1d(ids, self.ledger.ids(given=True)))
        if len(ids) and not is_first:
            self.stepper.absorb(self.ledger.take(ids))

    def _end_generation(self) -> None:
        stopping, ledger, algorithm, seconds = self.stopping, self.ledger, self.algorithm, perf_counter() - self.began
        stopping.after_generation(algorithm.population, self.first_id == ledger.next_id)
        self.recorder.record(algorithm, stopping.generations, ledger, seconds)
        stopping.between_generations(ledger.evaluations, seconds, self.is_called_off())

    def is_called_off(self) -> bool:
        """Call the callback."""
        if self.on_generation is None:
            return False
        self.is_in_callback = True
        try:
            return self.on_generation()
        finally:
            self.is_in_callback = False

    def _finish(self) -> None:
        ledger, stopping, history = self.ledger, self.stopping, self.recorder.history
        if stopping.reason != "interrupt" and len(self.undelivered()):
            self._absorb_late()
            is_news = not len(history) or history["evaluations"][-1] < ledger.evaluations
            if is_news and stopping.generations < self._budget.generations:
                stopping.after_generation(self.algorithm.population, False)
                self.recorder.record(self.algorithm, stopping.generations, ledger, self.seconds)
        if self.ended_after is None:
            self.ended_after = self.seconds
            self._give_final_notices()

    def _give_final_notices(self) -> None:
        ledger, members = self.ledger, self.algorithm.population
        self.notice_noise()
        for notice in (*self.stepper.form.notices(), *self.algorithm.final_notices()):
            _log.warning(notice, extra={"is_final": True})
        notice_uncounted(self.algorithm)
        if self.stopping.reason == "failures":
            _log.warning(self.stopping.streak.explanation(), extra={"is_final": True})
        elif ledger.n_failed:
            _log.warning(f"{ledger.n_failed} of {ledger.evaluations} evaluations failed.")
        if ledger.evaluations and not members.feasible.any():
            least = f"the least violation is {members.violation.min():g}" if len(members) else "no evaluation succeeded"
            _log.warning(f"No feasible solution was found: {least}.")
