import logging
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, cast

import numpy as np

from moea.algorithms._evolution import RobustIBEA
from moea.algorithms._front import FrontKeeper
from moea.algorithms._predictor import MOST_MODELLED_VARIABLES
from moea.algorithms.surrogate import Surrogate
from moea.core import Algorithm, Generation, Population
from moea.operators import Floats, PopulationSize

if TYPE_CHECKING:
    _SizeSettledBySetup = int
else:
    _SizeSettledBySetup = PopulationSize | None

_MOST_MODELLED_EVALUATIONS = 1000


class Auto(FrontKeeper):
    """Chooses a method and its population size, says what it chose, and returns the front of all its evaluations.

    It takes `Surrogate` if the run can make at most 1000 evaluations and has at most 200 variables. Otherwise it takes
    IBEA, with a robust scale and a share of differential evolution. If `seconds` limit the run, it times its first
    sample to learn how many evaluations fit. A run of `Surrogate` that is resumed with a larger budget changes to IBEA,
    and keeps what it has found.

    Attributes:
        method: The algorithm that it chose.

    Examples:
        >>> import moea
        >>> result = moea.minimize(moea.get_problem("re21"), moea.Auto(), evaluations=2000, seed=1)
        >>> len(result.F) > 100
        True
    """

    citation = "This project"
    good_for = "Any problem, with no choices to make; the first thing to try"
    can_overlap = True
    withheld = ("sampling",)

    pop_size: _SizeSettledBySetup = cast(int, None)
    """The population of the method, or the first sample of `surrogate`. By default it follows from the budget."""

    def setup(self) -> None:
        self.given_size: int | None = self.pop_size
        self.inherited: Population | None = None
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
            n_missing = max(1, self.pop_size - method.n_evaluated)
            X, began = method.sample(self.for_workers(n_missing)), perf_counter()
            n_out = len(X) + len(self.in_flight)
            yield from self.drive(method.evaluate(X))
            self.seconds_each = (perf_counter() - began) / max(1, n_out - len(self.in_flight))
        else:
            self.announce()
            yield from self.drive(method.start())
        self.review()

    def step(self) -> Generation:
        if self.inherited is None:
            yield from self.drive(self.method.step())
        else:
            yield from self.drive(self.method.start())
            self.method.absorb(self.inherited + self.population)
            self.inherited = None
        self.review()

    def review(self) -> None:
        """Leave `Surrogate` if the budget is larger than it was, or than it seemed.

        This ends a generation, so that a resumed one first asks for what it asked before.
        """
        if isinstance(self.method, Surrogate) and not self.suits_surrogate():
            known = self.method.known
            self.inherited = Population(known.X, known.F, known.G)
            self.choose(False)
        self.announce()

    def absorb(self, population: Population) -> None:
        self.keep(population)
        if self.inherited is None:  # A method that has not started is given the front when it does.
            self.method.absorb(self._with_sides(population))

    def absorb_failures(self, X: Floats) -> None:
        self.method.absorb_failures(X)

    def budget(self) -> float:
        """How many evaluations the run can expect to make."""
        return min(self.max_evaluations, self.max_seconds / self.seconds_each if self.seconds_each else np.inf)

    def can_model(self) -> bool:
        """Whether the problem is small enough for `Surrogate`."""
        return self.problem.n_var <= MOST_MODELLED_VARIABLES

    def suits_surrogate(self) -> bool:
        """Whether evaluations are so few that models repay their cost."""
        return self.budget() <= _MOST_MODELLED_EVALUATIONS and self.can_model()

    def choose(self, is_costly: bool) -> None:
        """Make the method. Its size is a multiple of 4, so that 1, 2 and 4 workers give the same run."""
        budget = self.budget()
        first_sample = np.clip(np.clip(self.problem.n_var, budget / 4, budget / 2), 8, 20)
        size = first_sample if is_costly else np.clip(budget / 50, 20, 100)
        self.pop_size = self.given_size or 4 * round(size / 4)
        self.method: Algorithm = (Surrogate if is_costly else RobustIBEA)(
            pop_size=self.pop_size, crossover=self.crossover, mutation=self.mutation
        )
        self.method.attach(self.problem, self.rng)
        self.has_spoken = False

    def announce(self) -> None:
        """Say what was chosen and why, unless that has been said."""
        if self.has_spoken:
            return
        size, budget = self.for_workers(self.pop_size), self.budget()
        method = f"IBEA with differential evolution and a population of {size}"
        if isinstance(self.method, Surrogate):
            method = f"surrogate with a first sample of {size}"
        reason = f"a budget of {budget:.0f} evaluations" if budget < np.inf else "a run with no limit on evaluations"
        if budget < self.max_evaluations:
            reason = f"the {float(f'{budget:.2g}'):.0f} or so evaluations that fit in {self.max_seconds:g} seconds"
        n_variables = len(self.problem.variables or self.problem.lower)
        shape = f"{n_variables} variables and {self.problem.n_obj} objectives"
        # As a notice it is seen in Python with no logging set up, and is left out of the runs of a study.
        logging.getLogger("moea").warning(f"auto chose {method}, for {reason}, {shape}.")
        self.has_spoken = True

    def drive(self, steps: Generation) -> Generation:
        """Pass on the method's batches, and keep the front of what comes back."""
        method = self.method
        method.pop_size, method.parallel_evaluations = self.for_workers(self.pop_size), self.parallel_evaluations
        method.in_flight, method.n_wanted = self.in_flight, self.n_wanted
        with suppress(StopIteration):
            batch = next(steps)
            while True:
                born = yield batch
                self.keep(born)
                method.ideal, method.progress, method.in_flight = self.ideal, self.progress, self.in_flight
                batch = steps.send(self._with_sides(born))
