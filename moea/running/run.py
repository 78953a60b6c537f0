"""`Run`: one optimisation, driven from outside. It is a thin front for the parts in this package."""

import hashlib
import os
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from time import perf_counter
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_count
from moea.base.errors import InputError, unknown
from moea.base.identity import identity_of
from moea.core.algorithm import Algorithm, get_algorithm
from moea.core.population import Population
from moea.core.pymoo_algorithm import as_algorithm
from moea.files.lock import holding
from moea.operators.sorting.ordering import first_occurrences
from moea.problems.adapters import as_problem
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.compiled import loop_for
from moea.running.evaluating.evaluator import OnError
from moea.running.evaluating.signals import InterruptGuard
from moea.running.loop.recorders import Recorder
from moea.running.loop.resuming import resume
from moea.running.loop.search import Search
from moea.running.loop.stepper import Stepper
from moea.running.loop.stopping import Budget, FailureStreak, Stopping, is_true
from moea.running.loop.validation import require_fit, working_copy
from moea.running.records.archive import Evaluations, Keep
from moea.running.records.history import History
from moea.running.records.ledger import Ledger, State
from moea.running.records.repeats import Repeats
from moea.running.records.retention import ALWAYS_KEPT, COSTLY_SECONDS, Retention
from moea.running.records.standard_form import StandardForm
from moea.running.results.answer_tables import as_ids, matched
from moea.running.results.assembling import archives, members_with_extras
from moea.running.results.result import Result
from moea.running.results.starting_points import Evaluated, Initial, earlier_results, initial_solutions
from moea.running.storing.checkpoint import Checkpoint
from moea.running.storing.identity import Identity


class Run:
    """One optimisation, driven from outside: `while not run.done: run.tell(problem.evaluate(run.ask()))`.

    With `request` in the place of `ask`, each solution comes with an id, and the answers may come in any order. Any
    number of processes may open one checkpoint: each call first catches up with what the others have stored.

    Args:
        problem: What to optimise.
        algorithm: How to optimise it. By default `Auto` chooses. An algorithm of pymoo is taken too.
        evaluations: The most evaluations. No more solutions than this are ever asked for.
        generations: The most generations, the first population included.
        seconds: The most seconds. The first of these three budgets that is reached ends the run.
        stall: End once the front has gained less than `stall_tolerance` in each of two spans of this many generations.
        stall_tolerance: The gain, as a share of the front's range, that counts as none.
        failures_in_a_row: End after this many failed evaluations in a row. By default the run ends only if its first
            20 calls all raise the same exception or exit in the same way.
        seed: Fixes the run. Without one, one is drawn, and the result reports it.
        callback: Called with the run after each generation. Returning True ends the run.
        initial: Solutions to start from, which are then evaluated: rows, dicts by name, a DataFrame or a table's path.
        evaluated: Earlier results, which are never evaluated again and cost none of the budget: a `Result`, an
            `Archive`, (X, F), (X, F, G), a DataFrame, or the path of a table, a result or a checkpoint.
        skip_repeats: Never ask for a decision vector twice.
        archive: Keep "all" evaluations, or the "front" of them all, in `result.archive`.
        checkpoint: A file to save to, whenever solutions go out or answers come. If it exists, the run goes on from it.
        retry_failed: Evaluate the failed solutions of that checkpoint again. They count against the budget once.
        track: Functions of the current front, by name, whose values the history records in each generation.
        sort_stats: Record the time and the comparisons that sorting takes in each generation.
        parallel_evaluations: How many solutions can be evaluated at once. Some algorithms fit their batches to it.
        detect_penalties: Keep solutions from the algorithm whose objectives hold a constant far beyond all others.

    Attributes:
        problem: The problem that is evaluated.
        seed: The seed, which was given or drawn.
        budget: The limits `evaluations`, `generations` and `seconds`. One that was not given is infinite.

    Examples:
        >>> problem = moea.problems.ZDT1()
        >>> run = Run(problem, moea.NSGA2(), evaluations=250, seed=1)
        >>> while not run.done:
        ...     run.tell(problem.evaluate(run.ask()))
        >>> run.result().history["evaluations"].tolist()
        [100, 200, 250]
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm | None = None,
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        seconds: float | None = None,
        stall: int | None = None,
        stall_tolerance: float = 1e-3,
        failures_in_a_row: int | None = None,
        seed: int | None = None,
        callback: "Callable[[Run], Any] | None" = None,
        initial: Initial | None = None,
        evaluated: Evaluated | None = None,
        skip_repeats: bool = False,
        archive: Keep | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        retry_failed: bool = False,
        track: Mapping[str, Callable[[Floats], float]] | None = None,
        sort_stats: bool = False,
        parallel_evaluations: int = 1,
        detect_penalties: bool = True,
    ) -> None:
        self.budget, began = Budget(evaluations, generations, seconds), perf_counter()
        if not self.budget.is_finite and stall is None:
            raise InputError("a run needs a budget: give evaluations, generations, seconds or stall")
        problem = as_problem(problem)
        algorithm = get_algorithm("auto") if algorithm is None else as_algorithm(algorithm)
        require_fit(problem, algorithm, self.budget.is_finite)
        if archive is not None and archive not in get_args(Keep):
            raise InputError(unknown("archive setting", archive, get_args(Keep)), ("archive",))
        if sort_stats and not hasattr(algorithm, "sorter"):
            raise InputError(f"{type(algorithm).__name__} has no sorter to measure", ("sort_stats",))
        known, earlier = initial_solutions(problem, initial), earlier_results(problem, evaluated)
        settings = {
            "problem": problem.settings(),
            "algorithm": algorithm.settings(),
            "seed": None if seed is None else as_count(seed, "seed", 0),
            "initial": None if known is None else hashlib.sha256(known.tobytes()).hexdigest()[:16],
            "evaluated": None if earlier is None else identity_of([earlier.X, earlier.F, earlier.G]),
            "skip_repeats": bool(skip_repeats),
            "archive": archive,
            "detect_penalties": bool(detect_penalties),
        }
        n_parallel, drawn_seed = as_count(parallel_evaluations, "parallel_evaluations"), secrets.randbits(32)
        store = None if checkpoint is None else Checkpoint(checkpoint)
        given = None if earlier is None else Evaluations.of_archive(earlier)
        self._identity = Identity(problem, algorithm, settings, store is not None)

        def new_stepper(n_asked: int) -> Stepper:
            # One that starts again must not draw what the first one drew.
            rng = np.random.default_rng([self.seed, n_asked] if n_asked else self.seed)
            working = working_copy(self.problem, algorithm, rng, known, self.budget, n_parallel)
            return Stepper(working, StandardForm(self.problem, detect_penalties))

        def new_search() -> Search:
            ledger, streak = Ledger(self.problem), FailureStreak(failures_in_a_row, problem.vectorized)
            kept: Keep | None = "all" if problem._is_noisy else archive  # The estimates need the unlucky ones too.
            parts = Repeats(ledger, skip_repeats), Retention(ledger, kept, store is not None)
            stopping = Stopping(self.budget, stall, stall_tolerance, streak)
            recorder = Recorder(track or {}, sort_stats)
            search = self._search = Search(new_stepper, ledger, *parts, stopping, recorder, store)
            search.began, search.on_generation = began, (lambda: is_true(callback(self))) if callback else None
            return search

        def open_run(retries: bool = False) -> None:
            nonlocal began
            saved = store.load(given) if store else None
            self.seed: int = self._identity.settle(saved, drawn_seed, store)
            self.problem = problem.for_seed(self.seed)
            self._asked: Ints | None = None
            if not (store and saved):
                return new_search().start(given)
            began = perf_counter()
            self.problem.outputs.restore(saved.status.get("answers", self.problem.outputs.state()))
            try:
                resume(new_search, saved, retries)
            except InputError as error:
                raise InputError(f"the checkpoint {store.path} cannot be resumed: {error}") from None
            self._asked = saved.status.get("asked")
            if store.go_on_from(saved):
                self.save()

        self._open, self._is_in_transaction = open_run, False
        self._handed_out_at: float | None = None
        self._numberings: list[Ints] = []
        with holding(store.path) if store else nullcontext():
            open_run(retry_failed)
        # Answers in order are for the ask that this object knows of, even if another process has asked since.
        self._own_ask = self._asked

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._search.ended_after is not None

    @property
    def stopped_by(self) -> str | None:
        """Why the run ends, as in `Result.stopped_by`; or None while it goes on."""
        return self._search.stopping.reason

    @property
    def evaluations(self) -> int:
        """The evaluations made so far, failed ones included."""
        return self._search.ledger.evaluations

    @property
    def generations(self) -> int:
        """The generations that have ended."""
        return self._search.stopping.generations

    @property
    def failures(self) -> int:
        """The evaluations that have failed."""
        return self._search.ledger.n_failed

    @property
    def history(self) -> History:
        """A row for each generation that has ended."""
        return self._search.recorder.history

    @property
    def seconds(self) -> float:
        """The time spent so far, including that before the run was resumed."""
        return self._search.seconds

    @property
    def progress(self) -> float:
        """The largest spent share of the budgets, from 0 to 1."""
        return self.budget.share(self.evaluations, self.generations, self.seconds)

    @property
    def population(self) -> Population:
        """A copy of the current population, with the objectives in the user's signs."""
        members = self._algorithm.population.copy()
        members.F = members.F * self._search.stepper.form.signs
        return members

    @property
    def front(self) -> Floats:
        """The objectives of the feasible, non-dominated members."""
        members = self._algorithm.population
        return members.F[members.best()] * self._search.stepper.form.signs

    @property
    def waiting(self) -> Ints:
        """The ids of the solutions that have been handed out, and have no answer yet."""
        with self._transaction():
            return self._search.ledger.ids(State.OUT)

    def ask(self) -> Floats:
        """The decision vectors to evaluate next, one in each row. Asking again before `tell` gives the same."""
        with self._transaction():
            if self.done:
                raise InputError("the run is done, and has nothing more to ask")
            search, ids = self._search, self._asked
            if ids is None or not len(ids := np.intersect1d(ids, search.ledger.open_ids())):
                search.ledger.mark(ids := search.pending()[0], State.OUT)
            self._asked, self._own_ask, self._handed_out_at = ids, ids, perf_counter()
            return search.ledger.asked(ids)

    def request(self, n: int) -> tuple[Ints, Floats]:
        """Up to `n` further solutions, whatever is still out: their ids, and their decision vectors in rows.

        They are fewer only if the run is ending, or if the algorithm cannot overlap its generations and must have
        the answers first.
        """
        n = as_count(n, "n", 0)
        with self._transaction():
            ids, self._handed_out_at = self._search.request(n), perf_counter()
            if len(ids):  # From now on, an `id` in a table is ours.
                self._asked = self._own_ask = None
            return ids, self._search.ledger.asked(ids)

    def tell(self, F: Any, *constraints: Any, ids: ArrayLike | None = None) -> None:
        """Hand over answers. If any of them is refused, none is taken.

        The rows of a table are matched by its `id` column, or else by its variables. After `ask`, answers without the
        variables stand in the order in which they were asked for.

        Args:
            F: The objectives, or all that `problem.evaluate` returns. NaN marks a solution as failed. It may also be a
                table: a DataFrame, dicts by name, or a file's path.
            *constraints: The inequalities and the equalities, if `F` does not hold them.
            ids: Which evaluations the rows are for, from `request`.
        """
        answer, named = (F, *constraints) if constraints else F, None if ids is None else as_ids(ids)
        with self._transaction():
            asked = self._asked if self._own_ask is None else self._own_ask
            self._take(*matched(self.problem, self._search.ledger, answer, named, asked))
        self._own_ask = None if self._asked is None else self._own_ask

    def add(self, results: Evaluated) -> Ints:
        """Take in `results` that the run did not ask for, in any form that `evaluated` takes, and give their ids.

        They cost none of the budget.
        """
        archive = earlier_results(self.problem, results)
        with self._transaction():
            return self._search.add(
                Evaluations.none(self.problem) if archive is None else Evaluations.of_archive(archive)
            )

    def pending(self) -> Floats:
        """As `ask`, for a driver that calls `record` and `advance`. The array must not be changed."""
        ids, X = self._pending()
        open_ids = self._search.ledger.open_ids()
        self._numberings = [
            *(own for own in self._numberings if np.isin(own, open_ids).any() and not np.array_equal(own, ids)),
            ids,
        ]
        return X

    def record(self, start: int, outcome: Outcome, is_costly: bool = False) -> None:
        """Take the `outcome` that `problem.outcome` gave for the rows of `pending()` from `start` on, in any order.

        The checkpoint is saved at once if the evaluations took a millisecond each or `is_costly` says so, and
        otherwise about twice a second. Rows that have their answer are refused. So is a `start` that could count in
        either of two calls of `pending()`.
        """
        n, open_ids = len(outcome.F), self._search.ledger.open_ids()
        meant = {
            tuple(ids)
            for own in self._numberings
            if np.isin(ids := own[max(start, 0) : start + n], open_ids).sum() == n
        }
        if len(meant) != 1:
            fault = "could be those of either of two calls of pending()" if meant else "are not pending"
            raise InputError(f"the {n} rows from {start} on {fault}; request() and tell() name them by ids")
        self._record(np.array(meant.pop(), dtype=np.int64), outcome, None, is_costly)

    def advance(self) -> None:
        """Let the algorithm go on, if all of its batch is recorded or the run is ending."""
        self._search.advance()

    def evaluate_here(self, on_error: OnError, guard: InterruptGuard, show: Callable[[], object] | None) -> None:
        """For a driver: let the compiled loop call the problem itself, inside `advance`, wherever it can.

        Args:
            on_error: As for `minimize`.
            guard: Holds back Ctrl-C.
            show: Is called at each use of that loop.
        """
        search = self._search

        def report(is_costly: bool) -> None:
            if search.checkpoint and search.checkpoint.is_due(is_costly):
                self._save()
            if show:
                show()

        search.loop = loop_for(search, on_error, guard, report)

    def interrupt(self) -> None:
        """End now, with what has been recorded. The checkpoint can still be resumed."""
        self._search.interrupt()

    def save(self) -> None:
        """Bring the checkpoint up to date, if there is one, and wait for the disk."""
        self._save(durable=True)

    def result(self) -> Result:
        """The result so far. Its population also has the answers that the algorithm is yet to be given."""
        search, settings = self._search, self._identity.settings
        population, extras = self._members()
        archive, evaluated = archives(search.ledger, search.stepper.form, settings["archive"])
        facts = self.evaluations, self.generations, self.failures, self.seconds, self.seed, self.stopped_by, settings
        history = History(self.history.head(len(self.history)))
        return Result(Problem(**self.problem.outline()), population, history, archive, *facts, extras, evaluated)

    @property
    def _algorithm(self) -> Algorithm:
        return self._search.algorithm

    @property
    def _is_stored(self) -> bool:
        return self._search.checkpoint is not None

    def _call_back_from(self, progress: float) -> None:
        """For a callback of our own: it has no work in the generations that end below this progress."""
        self._search.next_call_from = progress

    def _stop_storing_unless_slow(self) -> None:
        """For a study, between generations: quick evaluations are not worth a checkpoint, and nobody asked for one."""
        if self.seconds < COSTLY_SECONDS * self.evaluations or not self._search.stepper.can_be_stored():
            self._search.stop_storing()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Changes that are stored together, or not at all. The algorithm goes on once they are on the disk."""
        store = self._search.checkpoint
        if self._is_in_transaction:
            yield
            return
        with holding(store.path) if store else nullcontext():
            if store and store.has_changed:
                self._catch_up(store)
            self._is_in_transaction, ledger = True, self._search.ledger
            n_changes = ledger.n_changes
            try:
                yield
                if has_changed := ledger.n_changes != n_changes:
                    self.save()
                    if store and ledger.n_rows <= ALWAYS_KEPT:  # An experiment may never reach its final notices.
                        self._search.notice_noise()
            except BaseException:
                if store and ledger.n_changes != n_changes:
                    self._catch_up(store)
                raise
            finally:
                self._is_in_transaction = False
            if has_changed:
                self._search.advance()
                if self.done:
                    self.save()

    def _catch_up(self, store: Checkpoint) -> None:
        try:
            self._open()
        except BaseException:
            store.disown()  # Or a second try would go on from what we have, and write that over the file.
            raise

    def _take(self, ids: Ints, outcome: Outcome) -> None:
        """Answers from the user. Where another process handed them out, they cannot be timed, and count as costly."""
        now, since = perf_counter(), self._handed_out_at
        self._search.record(ids, outcome, 2 * COSTLY_SECONDS * len(ids) if since is None else now - since)
        self._handed_out_at = since and now
        if self._asked is not None and self._search.ledger.are_finished(self._asked).all():
            self._asked = None

    def _pending(self) -> tuple[Ints, Floats]:
        """For a driver. Costly rows are saved before they go out, so that their ids hold after a kill."""
        search, self._asked, self._own_ask = self._search, None, None
        ids, X = search.pending()
        if search.checkpoint and search.checkpoint.is_costly:
            self._save()
        self._handed_out_at = perf_counter()
        return ids, X

    def _record(self, ids: Ints, outcome: Outcome, seconds: float | None, is_costly: bool) -> None:
        """For a driver. Unless it gives the `seconds` that the answers took, they took the time since the last."""
        search, now = self._search, perf_counter()
        search.record(ids, outcome, seconds := now - (self._handed_out_at or now) if seconds is None else seconds)
        if search.checkpoint and search.checkpoint.is_due(is_costly or seconds > COSTLY_SECONDS * len(ids)):
            self._save()
            now = perf_counter()
        self._handed_out_at = now

    def _members(self) -> tuple[Population, list[dict[str, Any]] | None]:
        search, members = self._search, self._algorithm.population.copy()
        if self.done and len(members) > self.evaluations - self.failures:
            members = members[np.sort(first_occurrences(members.X))]  # Repeats only filled empty places.
        return members_with_extras(members, search.undelivered(), search.ledger, search.stepper.form)

    def _save(self, durable: bool = False) -> None:
        search = self._search
        if not search.checkpoint:
            return
        status: dict[str, Any] = {
            "seconds": self.seconds,
            "busy_seconds": search.busy_seconds,
            "stopped_by": self.stopped_by,
        }
        status |= {"asked": self._asked, "answers": self.problem.outputs.state()}
        status |= self._identity.state(self.evaluations, self.done)
        if self.done:  # So that the file opens as the result, with no algorithm to run the generation again.
            members, extras = self._members()
            last_rows = self.history.head(len(self.history), max(0, len(self.history) - 2))
            population = {"X": members.X, "F": members.F, "G": members.G}
            status["end"] = {"population": population, "extras": extras, "last_rows": last_rows}
        search.checkpoint.save(search.ledger, status, is_last=self.done, durable=durable)
