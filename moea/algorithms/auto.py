import logging
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, cast

import numpy as np

from moea.algorithms._evolution import RobustIBEA
from moea.algorithms._front import FrontKeeper
from moea.algorithms.surrogate import Surrogate
from moea.core import Algorithm, Generation, Population
from moea.operators import Floats, PopulationSize

if TYPE_CHECKING:
    _SizeSettledBySetup = int
else:
    _SizeSettledBySetup = PopulationSize | None

_MOST_MODELLED_EVALUATIONS, _MOST_MODELLED_VARIABLES = 1000, 200


class Auto(FrontKeeper):
    """Chooses a method and its population size, says what it chose, and returns the front of all its evaluations.

    Attributes:
        method: The algorithm that it chose.
    """

    citation = "This project"
    good_for = "Any problem, with no choices to make; the first thing to try"
    withheld = ("sampling",)

    pop_size: _SizeSettledBySetup = cast(int, None)
    """The population of the method, or the first sample of `surrogate`. By default it follows from the budget."""

    def setup(self) -> None:
        self.given_size: int | None = self.pop_size
        self.seconds_each, self.has_spoken = 0.0, False
        self.must_time = self.max_seconds < np.inf and not self.suits_surrogate() and self.can_model()
        self.choose(self.must_time or self.suits_surrogate())

    def start(self) -> Generation:
        method = self.method
        if len(known := self.sample(0)):
            method.attach(self.problem, self.rng, known)
        if self.must_time and isinstance(method, Surrogate):
            # The first call also pays for starting the workers, and earlier results cost nothing.
            yield from self.drive(method.evaluate(method.sample(self.parallel_evaluations)))
            X, began = method.sample(self.for_workers(self.pop_size - 1)), perf_counter()
            yield from self.drive(method.evaluate(X))
            self.seconds_each = (perf_counter() - began) / len(X)
            if self.suits_surrogate():
                self.announce()
        else:
            self.announce()
            yield from self.drive(method.start())

    def step(self) -> Generation:
        method = self.method
        if isinstance(method, Surrogate) and not self.suits_surrogate():
            self.choose(False)
            self.announce()
            yield from self.drive(self.method.start())
            self.method.absorb(method.known + self.population)
        else:
            self.announce()
            yield from self.drive(method.step())

    def absorb(self, population: Population) -> None:
        self.keep(population)
        self.method.absorb(population)

    def absorb_failures(self, X: Floats) -> None:
        self.method.absorb_failures(X)

    def budget(self) -> float:
        """How many evaluations the run can expect to make."""
        return min(self.max_evaluations, self.max_seconds / self.seconds_each if self.seconds_each else np.inf)

    def can_model(self) -> bool:
        return self.problem.n_var <= _MOST_MODELLED_VARIABLES

    def suits_surrogate(self) -> bool:
        return self.budget() <= _MOST_MODELLED_EVALUATIONS and self.can_model()

    def choose(self, is_costly: bool) -> None:
        share, least, most = (4, 8, 20) if is_costly else (50, 20, 100)
        self.pop_size = self.given_size or 4 * round(np.clip(self.budget() / share, least, most) / 4)
        self.method: Algorithm = (Surrogate if is_costly else RobustIBEA)(
            pop_size=self.pop_size, crossover=self.crossover, mutation=self.mutation
        )
        self.method.attach(self.problem, self.rng)
        self.has_spoken = False

    def announce(self) -> None:
        if self.has_spoken:
            return
        size, budget = self.for_workers(self.pop_size), self.budget()
        method = f"IBEA with differential evolution and a population of {size}"
        if isinstance(self.method, Surrogate):
            method = f"surrogate with a first sample of {size}"
        reason = f"a budget of {budget:.0f} evaluations" if budget < np.inf else "a run with no limit on evaluations"
        if budget < self.max_evaluations:
            reason = f"the {float(f'{budget:.2g}'):.0f} or so evaluations that fit in {self.max_seconds:g} seconds"
        shape = f"{self.problem.n_var} variables and {self.problem.n_obj} objectives"
        # As a notice it is seen in Python with no logging set up, and is left out of the runs of a study.
        logging.getLogger("moea").warning(f"auto chose {method}, for {reason}, {shape}.")
        self.has_spoken = True

    def drive(self, steps: Generation) -> Generation:
        """Pass on the method's batches, and keep the front of what comes back."""
        method = self.method
        method.pop_size, method.parallel_evaluations = self.for_workers(self.pop_size), self.parallel_evaluations
        with suppress(StopIteration):
            batch = next(steps)
            while True:
                born = yield batch
                self.keep(born)
                method.ideal, method.progress = self.ideal, self.progress
                batch = steps.send(born)
