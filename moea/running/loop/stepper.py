"""Driving an algorithm's generator: its batches are made legal and repaired, and their outcome is put in its terms."""

from collections.abc import Callable, Generator
from types import GeneratorType
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.core.algorithm import Algorithm, Generation, best_members
from moea.core.batch import Batch, Columns
from moea.core.population import Population, as_batch
from moea.problems.outcome import Outcome
from moea.running.records.archive import Evaluations
from moea.running.records.repeats import is_among
from moea.running.records.standard_form import StandardForm
from moea.running.storing.state import UnstorableState, capture, restore

# A generation that waits for an answer which never comes is ended after this many empty batches.
_MOST_IDLE_BATCHES = 5000
# These follow from the arguments of the run in hand, whatever a checkpoint holds.
_SET_BY_THE_RUN = ("max_evaluations", "max_seconds", "parallel_evaluations")


class Stepper:
    def __init__(self, algorithm: Algorithm, form: StandardForm) -> None:
        self.algorithm, self.form = algorithm, form
        self._problem = form.problem
        # The data for a plain array. With it, a subclass that was written before members had data keeps working.
        self._plain_data = getattr(algorithm, "_plain_data", None)
        self._data: Columns | None = None
        self._n_yielded = self._n_idle = 0
        self._after_setup = dict(vars(algorithm))

    def state(self) -> dict[str, Any]:
        """The algorithm, its random numbers and what it has been shown. No generation may be under way."""
        algorithm = self.algorithm
        stored = capture(algorithm, self._after_setup)
        return {"algorithm": stored, "rng": algorithm.rng.bit_generator.state, "form": self.form.state()}

    def restore(self, state: dict[str, Any]) -> None:
        algorithm = self.algorithm
        given = {name: getattr(algorithm, name) for name in _SET_BY_THE_RUN}
        algorithm.rng.bit_generator.state = state["rng"]
        self.form.restore(state["form"])
        restore(algorithm, state["algorithm"])
        vars(algorithm).update(given)

    def can_be_stored(self) -> bool:
        try:
            self.state()
        except UnstorableState:
            return False
        return True

    def begin(self, known: Callable[[], Evaluations]) -> None:
        """Begin a generation. The first one takes in the `known` results."""
        steps = self._generator(self.algorithm.step) if self.form.has_seen_any else self._starting_from(known())
        self._steps, self._n_idle = steps, 0

    def abandon(self) -> None:
        """Drop the generation that is under way."""
        self._steps.close()

    def next_batch(self, evaluated: Population | None, was_paid: bool, is_ending: bool) -> Floats | None:
        """Hand over the last batch, and get the next one; or None at the end of the generation."""
        try:
            if evaluated is not None and not (was_paid and len(evaluated.X)):
                self._n_idle += 1
                # With no population yet there is nothing to go on from: the next generation starts afresh.
                if not self.form.has_seen_any or self._n_idle > _MOST_IDLE_BATCHES:
                    self._steps.close()
                    raise StopIteration
            yielded: Any = self._steps.send(evaluated)  # type: ignore[arg-type]
        except StopIteration:
            if not isinstance(members := self.algorithm.population, Population):
                name = type(self.algorithm).__name__
                raise InputError(f"{name}.population must be a Population, got {members!r}") from None
            return None
        X, self._data = self.prepared(yielded, is_ending)
        self._n_yielded = len(X)
        return X

    def prepared(self, yielded: Any, is_ending: bool = False) -> tuple[Floats, Columns | None]:
        """What the algorithm has yielded, as it is to be evaluated; and its data."""
        yielded, data = (yielded.X, yielded.data) if isinstance(yielded, Batch) else (yielded, None)
        X = self._problem.domain.legal(yielded, "what the algorithm yielded")
        if data is None and self._plain_data:
            data = Columns(len(X), self._plain_data(X))
        return self.repaired(X) if self._problem.repairs and not is_ending else X, data

    def go_on_with(self, steps: Generation, n_rows: int, data: Columns | None) -> None:
        """Let `steps` finish the generation. Its first batch, of that many rows, has been prepared elsewhere."""
        next(steps)
        self._steps, self._n_yielded, self._data = steps, n_rows, data

    @property
    def has_plain_members(self) -> bool:
        """Whether the algorithm has begun, and its solutions carry no data."""
        return self.form.has_seen_any and not (self._plain_data or self.algorithm.population._data)

    def repaired(self, X: Floats) -> Floats:
        repaired = self._problem.domain.legal(self._problem.repair(X), "what repair returned")
        if len(repaired) != len(X):
            raise InputError(f"repair must return its {len(X)} rows, got {len(repaired)}")
        return repaired

    def show(self, in_flight: Floats, n_wanted: int | None) -> None:
        """Tell the algorithm what is out."""
        algorithm = self.algorithm
        algorithm._shown_in_flight, algorithm._shown_n_wanted = in_flight, n_wanted
        if len(in_flight) and len(algorithm._sampled):  # These are yet to come, so `absorb` must not pass them over.
            algorithm._sampled = algorithm._sampled[~is_among(algorithm._sampled, in_flight)]

    def evaluated(self, X: Floats, outcome: Outcome, places: Ints | None) -> Population:
        """The last batch as the algorithm gets it back."""
        population = self.form.population(X, outcome, places, True)
        self.algorithm.ideal = self.form.ideal
        if self._data or len(population.X) < self._n_yielded:
            return as_batch(population, self._n_yielded, self._data)
        return population

    def _starting_from(self, earlier: Evaluations) -> Generation:
        """The first generation. The best earlier results join its sample, and then all go to `absorb`."""
        algorithm, initial = self.algorithm, self.algorithm._known
        if len(earlier.X):
            sound = self.form.population(*earlier)
            sound = sound[~is_among(sound.X, initial)]
            best = sound.X[best_members(sound, max(0, algorithm.pop_size - len(initial)))]
            algorithm._known = np.concatenate([initial, best])
        found = yield from _watching_for(initial, self._generator(algorithm.start))
        if len(earlier.X) or found:
            self.absorb(earlier, *found)

    def absorb(self, evaluations: Evaluations, *more: Population) -> None:
        sound = self.form.population(evaluations.X.copy(), evaluations.outcome.copy(), None, True)
        self.algorithm.ideal = self.form.ideal
        if len(sound) < len(evaluations.X):
            self.algorithm.absorb_failures(evaluations.X[evaluations.failed])
        if len(pool := sum((part[~is_among(part.X, sound.X)] for part in more), sound[:])):
            newcomers = Population(pool.X, pool.F, pool.G)
            newcomers._deviations = np.vstack([sound.deviations, pool[len(sound) :].deviations])
            self.algorithm.absorb(newcomers)

    @staticmethod
    def _generator(hook: Any) -> Generation:
        steps: Generation = hook()
        if type(steps) is not GeneratorType and not isinstance(steps, Generator):
            raise InputError(f"{hook.__qualname__} must be a generator: write `children = yield X` to evaluate X")
        return steps


def _watching_for(X: Floats, steps: Generation) -> Generator[Floats | Batch, Population, list[Population]]:
    """Pass `steps` through, and return the evaluated rows of X that came by."""
    found: list[Population] = []
    evaluated: Any = None
    while True:
        try:
            evaluated = yield steps.send(evaluated)
        except StopIteration:
            return found
        if sum(map(len, found)) < len(X) and (is_wanted := is_among(evaluated.X, X)).any():
            found.append(Population(evaluated.X[is_wanted], evaluated.F[is_wanted], evaluated.G[is_wanted]))
