"""`Run`: drives an algorithm, and owns the budget, the history and the checkpoint."""

import hashlib
import inspect
import logging
import os
import secrets
from collections import deque
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any, get_args

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_positive
from moea.base.errors import InputError, unknown
from moea.core.algorithm import Algorithm, Generation
from moea.core.batch import Batch
from moea.core.population import Population, as_batch, assembled
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.archive import Archive, Archivist, Keep
from moea.running.checkpoint import Checkpoint, Saved, Told, checksum
from moea.running.history import History
from moea.running.repeats import Seen
from moea.running.result import Result
from moea.running.sort_meter import SortMeter
from moea.running.standard_form import StandardForm
from moea.running.state import capture, restore
from moea.running.stopping import Budget, Stall
from moea.running.validation import Initial, known_solutions, require_fit, working_copy

_log = logging.getLogger("moea")

_MOST_IDLE_GENERATIONS = 100
_MOST_EMPTY_BATCHES = 5000


class Run:
    """One optimisation, driven from outside: `while not run.done: run.tell(problem.evaluate(run.ask()))`.

    Args:
        evaluations, generations, seconds: Budgets; the first that is reached ends the run. The first population counts
            as a generation. No more than `evaluations` vectors are ever asked for.
        stall: End once the front has gained less than `stall_tolerance` in each of two spans of this many generations.
        seed: Fixes the run. Without one, one is drawn, and the result reports it.
        callback: Called with the run after each generation. Returning True ends the run.
        initial: Known solutions to start from, as rows or as dicts by name.
        skip_repeats: Never ask for a decision vector twice.
        archive: Keep "all" evaluations, or the "front" of them all, in `result.archive`.
        checkpoint: A file to save to, at every `ask` and `tell`. If it exists, the run goes on from it.
        track: Functions of the current front, by name, whose values the history records in each generation.
        sort_stats: Record the time and the comparisons that sorting takes in each generation.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        seconds: float | None = None,
        stall: int | None = None,
        stall_tolerance: float = 1e-3,
        seed: int | None = None,
        callback: "Callable[[Run], Any] | None" = None,
        initial: Initial | None = None,
        skip_repeats: bool = False,
        archive: Keep | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        track: Mapping[str, Callable[[Floats], float]] | None = None,
        sort_stats: bool = False,
    ) -> None:
        self._began = perf_counter()
        self._budget = Budget(evaluations, generations, seconds)
        if not self._budget.is_finite and stall is None:
            raise InputError("a run needs a budget: give evaluations, generations, seconds or stall")
        require_fit(problem, algorithm, self._budget.is_finite)
        if archive is not None and archive not in get_args(Keep):
            raise InputError(unknown("archive setting", archive, get_args(Keep)), ("archive",))
        if sort_stats and not hasattr(algorithm, "sorter"):
            raise InputError(f"{type(algorithm).__name__} has no sorter to measure", ("sort_stats",))
        known = known_solutions(problem, initial)
        self._settings: dict[str, Any] = {
            "problem": problem.settings(),
            "algorithm": algorithm.settings(),
            "seed": None if seed is None else as_count(seed, "seed", 0),
            "initial": None if known is None else hashlib.sha256(known.tobytes()).hexdigest()[:16],
            "skip_repeats": bool(skip_repeats),
            "archive": archive,
        }
        self._checkpoint = None if checkpoint is None else Checkpoint(checkpoint, self._settings)
        saved = self._checkpoint.load() if self._checkpoint else None
        if self._settings["seed"] is None:
            self._settings["seed"] = secrets.randbits(32)

        self.seed: int = self._settings["seed"]
        self.problem = problem = problem.for_seed(self.seed)
        self.evaluations = self.generations = self.failures = 0
        self.history = History()
        self.stopped_by: str | None = None
        self._algorithm = working_copy(
            problem, algorithm, np.random.default_rng(self.seed), known, self._budget.evaluations
        )
        self._meter = SortMeter(getattr(self._algorithm, "sorter", "auto")) if sort_stats else None
        if self._meter:
            vars(self._algorithm)["sorter"] = self._meter
        self._after_setup = dict(vars(self._algorithm))
        self._screen = StandardForm(problem)
        self._stall = (
            None if stall is None else Stall(as_count(stall, "stall"), as_positive(stall_tolerance, "stall_tolerance"))
        )
        self._seen = Seen() if skip_repeats else None
        self._archivist = None if archive is None else Archivist(archive, self._screen)
        self._callback, self._track = callback, dict(track or {})

        self._was_asked = False
        self._n_idle = self._evaluations_before = 0
        self._ended_after: float | None = None
        self._replay: deque[Told] = deque()
        # The batch being evaluated, its places among the rows that were yielded, and the outcomes told so far.
        self._batch: Floats | None = None
        self._rows: Ints | None = None
        self._parts: list[Outcome] = []
        self._n_told = 0
        if saved:
            self._resume(saved)
        else:
            self._begin_generation()
            self._advance(None)

    @property
    def done(self) -> bool:
        return self._ended_after is not None

    @property
    def seconds(self) -> float:
        """The time spent so far, with that of any earlier sitting."""
        return perf_counter() - self._began if self._ended_after is None else self._ended_after

    @property
    def progress(self) -> float:
        """The largest spent share of the budgets, from 0 to 1."""
        return self._budget.share(self.evaluations, self.generations, self.seconds)

    @property
    def population(self) -> Population:
        """A copy of the current population, with the objectives in the user's signs."""
        members = self._algorithm.population
        return assembled(members.X.copy(), members.F * self._screen.signs, members.G.copy(), members.violation.copy())

    @property
    def front(self) -> Floats:
        """The objectives of the feasible, non-dominated members."""
        members = self._algorithm.population
        return members.F[members.best()] * self._screen.signs

    def ask(self) -> Floats:
        """The decision vectors to evaluate next, one a row. Asking again before `tell` gives the same."""
        if self.done:
            raise InputError("the run is done, and has nothing more to ask")
        if not self._was_asked:
            self._was_asked = True
            self._save()
        return self._wanted().copy()

    def tell(self, F: Any, *constraints: Any) -> None:
        """Hand over what `problem.evaluate` gives for the vectors asked for. NaN marks a solution as failed."""
        if not self._was_asked:
            raise InputError("call ask() before tell()")
        self._tell(self.problem.outputs.of_batch((F, *constraints) if constraints else F, len(self._wanted())))
        self._save()

    def result(self) -> Result:
        """The result so far."""
        population = self.population
        if self.done and len(population) > self.evaluations - self.failures:
            population = population[: self.evaluations - self.failures]  # The rest only filled empty places.
        return Result(
            Problem(**self.problem.outline()),
            population,
            History(self.history.head(len(self.history))),
            self._archivist.as_of_now()() if self._archivist else None,
            self.evaluations,
            self.generations,
            self.failures,
            self.seconds,
            self.seed,
            self.stopped_by,
            self._settings,
        )

    def _wanted(self) -> Floats:
        assert self._batch is not None
        room = self._budget.evaluations - self.evaluations
        if not self._n_told and room >= len(self._batch):
            return self._batch
        return self._batch[self._n_told : self._n_told + int(min(room, len(self._batch)))]

    def _tell(self, outcome: Outcome, progress: float | None = None) -> None:
        """Take the outcome of the first rows wanted. The algorithm gets a whole batch, unless the run ends."""
        assert self._batch is not None
        n, seconds = len(outcome.F), perf_counter() - self._began
        if progress is None:
            progress = self._budget.share(self.evaluations + n, self.generations + 1, seconds)
        if self._checkpoint or self._seen or self._archivist:
            X = self._batch[self._n_told : self._n_told + n]
            if self._checkpoint:
                self._checkpoint.add(X, outcome, progress)
            if self._seen:
                self._seen.add(X)
            if self._archivist:
                self._archivist.add(X, outcome)
        self._algorithm.progress, self._was_asked = progress, False
        self._parts.append(outcome)
        self._n_told += n
        self.evaluations += n
        if self.evaluations >= self._budget.evaluations:
            self.stopped_by = "evaluations"
        elif seconds >= self._budget.seconds and not self._replay:
            self.stopped_by = "seconds"
        if self._n_told == len(self._batch) or self.stopped_by:
            self._advance(self._evaluated())

    def _interrupt(self) -> None:
        """End now, with what has been told."""
        if not self.done:
            self.stopped_by = "interrupt"
            # With no batch, it came from inside the algorithm or the callback, which cannot go on.
            if self._batch is None or self.evaluations == self._evaluations_before:
                self._finish()
            else:
                self._advance(self._evaluated())

    def _evaluated(self) -> Population:
        """The told part of the batch, without its failures."""
        X, n, self._batch = self._batch, self._n_told, None
        assert X is not None
        outcome = Outcome.join(self._parts) if n else self.problem.outputs.blank(0)
        if n < len(X):
            X, self._rows = X[:n], None if self._rows is None else self._rows[:n]
        population = self._screen.population(X, outcome, self._rows, True)
        if len(population.X) < n and (failed := self._screen.failed(outcome)).any():
            if not self.failures:
                first = int(failed.argmax())
                _log.warning(
                    f"An evaluation failed ({outcome.reason(first)}). The run goes on, and counts the failures."
                )
            self.failures += int(failed.sum())
        self._algorithm.ideal = self._screen.ideal
        return as_batch(population, self._n_yielded, self._data)

    def _advance(self, evaluated: Population | None) -> None:
        """Run the algorithm until it wants evaluations, or the run ends."""
        n_empty = 0
        while True:
            try:
                if evaluated is not None and not len(evaluated.X):
                    n_empty += 1
                    # With no population yet there is nothing to go on from: the next generation starts afresh.
                    if not self._screen.has_seen_any or n_empty > _MOST_EMPTY_BATCHES:
                        self._steps.close()
                        raise StopIteration
                yielded = self._steps.send(evaluated)  # type: ignore[arg-type]
            except StopIteration:
                self._end_generation()
                if self.stopped_by:
                    return self._finish()
                self._begin_generation()
                evaluated, n_empty = None, 0
                continue
            self._take_batch(yielded)
            if len(self._batch) and not self.stopped_by:  # type: ignore[arg-type]
                return None
            # Once the budget is spent, empty batches let the generation end and select from what it has.
            evaluated = self._evaluated()

    def _take_batch(self, yielded: Floats | Batch) -> None:
        domain = self.problem.domain
        self._data: Any = None
        if isinstance(yielded, Batch):
            yielded, self._data = yielded.X, yielded.data
        self._n_yielded = len(yielded)
        X = domain.legal(yielded, "what the algorithm yielded")
        if self.problem.repairs and not self.stopped_by:
            X = domain.legal(self.problem.repair(X), "what repair returned")
            if len(X) != len(yielded):
                raise InputError(f"repair must return its {len(yielded)} rows, got {len(X)}")
        self._rows = self._seen.new_rows(X) if self._seen else None
        self._batch, self._parts, self._n_told = X if self._rows is None else X[self._rows], [], 0

    def _begin_generation(self) -> None:
        if self._checkpoint:
            self._checkpoint.begin_generation(self._snapshot())
        self._evaluations_before = self.evaluations
        hook = self._algorithm.step if self._screen.has_seen_any else self._algorithm.start
        self._steps: Generation = hook()
        if not inspect.isgenerator(self._steps):
            raise InputError(f"{hook.__qualname__} must be a generator: write `children = yield X` to evaluate X")

    def _end_generation(self) -> None:
        algorithm = self._algorithm
        if not isinstance(algorithm.population, Population):
            raise InputError(
                f"{type(algorithm).__name__}.population must be a Population, got {algorithm.population!r}"
            )
        self.generations += 1
        self._n_idle = 0 if self.evaluations > self._evaluations_before else self._n_idle + 1
        row, algorithm._recorded = algorithm._recorded, {}
        if self._meter:
            row |= self._meter.take()
        if self._track:
            front = self.front
            row |= {name: measure(front) for name, measure in self._track.items()}
        seconds = self.seconds
        row.update(generation=self.generations, evaluations=self.evaluations, failures=self.failures, seconds=seconds)
        self.history.append(row)
        endings = {
            "generations": self.generations >= self._budget.generations,
            "stall": self._stall and self._stall.has_stalled(self.generations, algorithm.population),
            "exhausted": self._n_idle >= _MOST_IDLE_GENERATIONS,
            "seconds": seconds >= self._budget.seconds,
            "callback": self._callback and _is_true(self._callback(self)),
        }
        if not self.stopped_by and any(endings.values()):
            self.stopped_by = next(reason for reason, holds in endings.items() if holds)

    def _finish(self) -> None:
        self._ended_after = self.seconds
        members = self._algorithm.population
        for notice in (*self._algorithm.final_notices(), *self._screen.notices()):
            _log.warning(notice)
        if self.failures:
            _log.warning(f"{self.failures} of {self.evaluations} evaluations failed.")
        if self.evaluations and not members.feasible.any():
            least = f"the least violation is {members.violation.min():g}" if len(members) else "no evaluation succeeded"
            _log.warning(f"No feasible solution was found: {least}.")

    def _save(self) -> None:
        if self._checkpoint:
            status = {
                "evaluations": self.evaluations,
                "seconds": self.seconds,
                "stopped_by": self.stopped_by,
                "was_asked": self._was_asked,
            }
            self._checkpoint.save(status)

    def _snapshot(self) -> Callable[[], dict[str, Any]]:
        """The state now. What only ever grows is cut to its present length when it is saved, instead of copied."""
        state = {
            "counters": [self.evaluations, self.generations, self.failures, self._n_idle],
            "rng": self._algorithm.rng.bit_generator.state,
            "minima": self._screen.minima.copy(),
            "stall": self._stall.state() if self._stall else {},
            "algorithm": capture(self._algorithm, self._after_setup),
        }
        n_rows = len(self.history)
        seen, archive = (keeper.as_of_now() if keeper else None for keeper in (self._seen, self._archivist))
        return lambda: (
            state
            | {"history": self.history.head(n_rows), "seen": seen and seen(), "archive": archive and vars(archive())}
        )

    def _resume(self, saved: Saved) -> None:
        assert self._checkpoint is not None
        state, status, callback = saved.state, saved.status, self._callback
        self.evaluations, self.generations, self.failures, self._n_idle = state["counters"]
        self._algorithm.rng.bit_generator.state = state["rng"]
        self._screen.set_minima(state["minima"])
        self.history = History(state["history"])
        self._seen = self._seen and Seen(state["seen"])
        self._archivist = self._archivist and Archivist(
            self._settings["archive"], self._screen, Archive(**state["archive"])
        )
        if self._stall:
            vars(self._stall).update(state["stall"])
        self._began -= status["seconds"]
        self._replay = deque(saved.journal)
        # The callback has seen this generation, unless it ended the run there and may now decide otherwise.
        self._callback = callback if status["stopped_by"] == "callback" else None
        try:
            self._budget.require(
                self.evaluations + sum(len(told.outcome.F) for told in self._replay),
                self.generations + bool(self._replay),
            )
            restore(self._algorithm, state["algorithm"])
            getattr(self._algorithm, "upgrade_state", lambda: None)()
            self._algorithm.max_evaluations = self._budget.evaluations
            if not self._replay and self._budget.share(self.evaluations, self.generations, 0) >= 1:
                self.stopped_by = "evaluations" if self.evaluations >= self._budget.evaluations else "generations"
                self._checkpoint.begin_generation(self._snapshot())
                return self._finish()
            self._begin_generation()
            self._advance(None)
            while self._replay:
                digest, outcome, progress = self._replay.popleft()
                if self.done or checksum(self._wanted()[: len(outcome.F)]) != digest:
                    raise InputError(
                        f"{type(self._algorithm).__name__} asks for other solutions than when it was saved. Its code "
                        "has changed, or it keeps state or randomness outside its own attributes and self.rng"
                    )
                # Nothing told or asked depends on the last progress, so a larger budget may change that one.
                self._tell(outcome, progress if self._replay or status["was_asked"] else None)
        except InputError as error:
            raise InputError(f"the checkpoint {self._checkpoint.path} cannot be resumed: {error}") from None
        self._callback, self._was_asked = callback, status["was_asked"] and not self.done
        return None


def _is_true(answer: Any) -> bool:
    """Only a boolean ends the run: a callback that ends in `file.write(...)` returns a count by accident."""
    return isinstance(answer, bool | np.bool_) and bool(answer)
