"""`Run`: one optimisation, driven from outside. It is a thin front for the parts in this package."""

import hashlib
import os
import secrets
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any, get_args

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.errors import InputError, unknown
from moea.base.identity import identity_of
from moea.core.algorithm import Algorithm, get_algorithm
from moea.core.population import Population, assembled
from moea.core.steady_state import SteadyState
from moea.operators.sorting.ordering import first_occurrences
from moea.problems.adapters import as_problem
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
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
from moea.running.records.ledger import Ledger
from moea.running.records.standard_form import StandardForm
from moea.running.results.result import Result
from moea.running.results.starting_points import Evaluated, Initial, earlier_results, initial_solutions
from moea.running.storing.added_parameters import added_defaults
from moea.running.storing.checkpoint import COSTLY_SECONDS, Checkpoint, Saved
from moea.running.storing.differences import differences


class Run:
    """One optimisation, driven from outside: `while not run.done: run.tell(problem.evaluate(run.ask()))`.

    Args:
        problem: What to optimise.
        algorithm: How to optimise it. By default `Auto` chooses.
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
        checkpoint: A file to save to, at every `ask` and `tell`. If it exists, the run goes on from it.
        retry_failed: Evaluate the failed solutions of that checkpoint again. They count against the budget once.
        track: Functions of the current front, by name, whose values the history records in each generation.
        sort_stats: Record the time and the comparisons that sorting takes in each generation.
        parallel_evaluations: How many solutions can be evaluated at once. Some algorithms fit their batches to it.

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
    ) -> None:
        self.budget, began = Budget(evaluations, generations, seconds), perf_counter()
        if not self.budget.is_finite and stall is None:
            raise InputError("a run needs a budget: give evaluations, generations, seconds or stall")
        problem = as_problem(problem)
        algorithm = get_algorithm("auto") if algorithm is None else algorithm
        require_fit(problem, algorithm, self.budget.is_finite)
        if archive is not None and archive not in get_args(Keep):
            raise InputError(unknown("archive setting", archive, get_args(Keep)), ("archive",))
        if sort_stats and not hasattr(algorithm, "sorter"):
            raise InputError(f"{type(algorithm).__name__} has no sorter to measure", ("sort_stats",))
        known, earlier = initial_solutions(problem, initial), earlier_results(problem, evaluated)
        self._settings: dict[str, Any] = {
            "problem": problem.settings(),
            "algorithm": algorithm.settings(),
            "seed": None if seed is None else as_count(seed, "seed", 0),
            "initial": None if known is None else hashlib.sha256(known.tobytes()).hexdigest()[:16],
            "evaluated": None if earlier is None else identity_of([earlier.X, earlier.F, earlier.G]),
            "skip_repeats": bool(skip_repeats),
            "archive": archive,
        }
        store = None if checkpoint is None else Checkpoint(checkpoint, self._settings, list(problem.outline()))
        saved = store and self._own_checkpoint(store, algorithm)
        if self._settings["seed"] is None:
            self._settings["seed"] = secrets.randbits(32)
        self.seed: int = self._settings["seed"]
        self.problem = problem.for_seed(self.seed)
        self._is_costly, self._recorded_at = False, began

        def new_search() -> Search:
            form, rng = StandardForm(self.problem), np.random.default_rng(self.seed)
            n_parallel = as_count(parallel_evaluations, "parallel_evaluations")
            working = working_copy(self.problem, algorithm, rng, known, self.budget, n_parallel)
            recorder = Recorder(track or {}, sort_stats, form.signs)
            recorder.attach(working)
            ledger = Ledger(
                form,
                archive,
                skip_repeats,
                store is not None,
                None if earlier is None else Evaluations.of_archive(earlier),
            )
            stopping = Stopping(
                self.budget, stall, stall_tolerance, FailureStreak(failures_in_a_row, problem.vectorized)
            )
            search = self._search = Search(Stepper(working, form), ledger, stopping, recorder, store)
            search.began, search.on_generation = began, (lambda: is_true(callback(self))) if callback else None
            return search

        if not (store and saved):
            new_search().start()
            return
        try:
            if retry_failed and saved.unplaced is not None:  # Only a checkpoint of today's format has their solutions.
                resume(new_search, saved, False)
                self.save()
                saved = Saved.read(store.path)
            resume(new_search, saved, retry_failed)
        except InputError as error:
            raise InputError(f"the checkpoint {store.path} cannot be resumed: {error}") from None

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._search.ended_after is not None

    @property
    def stopped_by(self) -> str | None:
        """Why the run ends, as in `Result.stopped_by`; or None while it goes on."""
        return self._search.stopped_by

    @property
    def evaluations(self) -> int:
        """The evaluations made so far, failed ones included."""
        return self._search.position.evaluations

    @property
    def generations(self) -> int:
        """The generations that have ended."""
        return self._search.position.generations

    @property
    def failures(self) -> int:
        """The evaluations that have failed."""
        return self._search.position.failures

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

    def ask(self) -> Floats:
        """The decision vectors to evaluate next, one in each row. Asking again before `tell` gives the same."""
        if self.done:
            raise InputError("the run is done, and has nothing more to ask")
        is_new, X = self._search.promised is None, self._search.promise()
        if is_new:
            self.save()
        return X.copy()

    def tell(self, F: Any, *constraints: Any) -> None:
        """Hand over the answers for the solutions that `ask` gave, in their order.

        Args:
            F: The objectives, or all that `problem.evaluate` returns. NaN marks a solution as failed.
            *constraints: The inequalities and the equalities, if `F` does not hold them.
        """
        if self._search.promised is None:
            raise InputError("call ask() before tell()")
        n_asked = len(self.pending())
        self._search.record(0, self.problem.outputs.of_batch((F, *constraints) if constraints else F, n_asked))
        self.save()
        self._search.advance()
        if self.done:
            self.save()

    def pending(self) -> Floats:
        """As `ask`, for a driver that calls `record` and `advance`. The array must not be changed."""
        self._recorded_at = perf_counter()
        return self._search.pending()

    def record(self, start: int, outcome: Outcome, is_costly: bool = False) -> None:
        """Take the `outcome` that `problem.outcome` gave for the rows of `pending()` from `start` on, in any order.

        The checkpoint is saved at once if the evaluations took a millisecond each or `is_costly` says so, and
        otherwise about twice a second.
        """
        search = self._search
        search.record(start, outcome)
        if search.checkpoint:
            now = perf_counter()
            self._is_costly = is_costly or now - self._recorded_at > COSTLY_SECONDS * len(outcome.F)
            if self._is_costly or now >= search.checkpoint.due:
                search.checkpoint.save(self._status())
            self._recorded_at = perf_counter()

    def advance(self) -> None:
        """Let the algorithm go on, if all of its batch is recorded or the run is ending."""
        search = self._search
        search.advance()
        if self._is_costly and search.checkpoint and search.request:
            search.checkpoint.save(self._status())

    def evaluate_here(self, on_error: OnError, guard: InterruptGuard, show: Callable[[], object] | None) -> None:
        """For a driver: let a `SteadyState` algorithm call the problem itself, in its compiled loop.

        Args:
            on_error: As for `minimize`.
            guard: Holds back Ctrl-C.
            show: Is called after each use of that loop.
        """
        search = self._search
        if not (isinstance(search.algorithm, SteadyState) and search.algorithm._keeps_its_hooks()):
            return
        from moea.running.compiled.breeding import Breeder  # Other algorithms need not load it.

        def report(is_costly: bool) -> None:
            if search.checkpoint and (is_costly or perf_counter() >= search.checkpoint.due):
                search.checkpoint.save(self._status())
            if show:
                show()

        search.provide("_breed", Breeder(search, on_error, guard, report).breed)

    def interrupt(self) -> None:
        """End now, with what has been recorded. The checkpoint can still be resumed."""
        self._search.interrupt()

    def save(self) -> None:
        """Bring the checkpoint up to date, if there is one, and wait for the disk."""
        if checkpoint := self._search.checkpoint:
            checkpoint.save(self._status(), is_last=self.done, durable=True)

    def result(self) -> Result:
        """The result so far."""
        population, ledger = self._final_population(), self._search.ledger
        archive = ledger.archive()
        return Result(
            Problem(**self.problem.outline()),
            population,
            History(self.history.head(len(self.history))),
            None if archive is None else archive.as_archive(),
            self.evaluations,
            self.generations,
            self.failures,
            self.seconds,
            self.seed,
            self.stopped_by,
            self._settings,
            ledger.extras_of(population.X),
        )

    @property
    def _algorithm(self) -> Algorithm:
        return self._search.algorithm

    @property
    def _is_stored(self) -> bool:
        return self._search.checkpoint is not None

    def _stop_storing_unless_slow(self) -> None:
        """For a study, between generations: quick evaluations are not worth a checkpoint, and nobody asked for one."""
        if self.seconds < COSTLY_SECONDS * self.evaluations or not self._search.can_be_stored():
            self._search.stop_storing()

    def _final_population(self) -> Population:
        members = self.population
        if self.done and len(members) > self.evaluations - self.failures:
            members = members[np.sort(first_occurrences(members.X))]  # Repeats only filled empty places.
        return assembled(members.X, members.F, members.G, members.violation, None, members._data)

    def _own_checkpoint(self, store: Checkpoint, algorithm: Algorithm) -> Saved | None:
        """What the file holds, which must be of this run. A seed of None takes the file's."""
        if saved := store.load():
            old: dict[str, Any] = {"evaluated": None} | saved.settings
            old["algorithm"] = added_defaults(type(algorithm)) | old["algorithm"]
            if self._settings["seed"] is None:
                self._settings["seed"] = old["seed"]
            if found := differences(old, self._settings):
                raise InputError(f"the checkpoint {store.path} is of another run: {found}")
        return saved

    def _status(self) -> dict[str, Any]:
        search = self._search
        status: dict[str, Any] = {
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
        }
        if search.request and search.promised is not None:
            status["promised"] = (search.request.offset + search.promised).tolist()
        if self.done:  # So that the file opens as the result, with no algorithm to run the generation again.
            members = self._final_population()
            status["end"] = {
                "population": {"X": members.X, "F": members.F, "G": members.G},
                "extras": search.ledger.extras_of(members.X),
                "last_row": self.history.head(len(self.history), max(0, len(self.history) - 1)),
            }
        return status
