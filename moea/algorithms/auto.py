import logging
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np

from moea.algorithms._front import FrontKeeper, leaders
from moea.algorithms._portfolio import Portfolio
from moea.algorithms._predictor import MOST_MODELLED_VARIABLES
from moea.algorithms.surrogate import Surrogate
from moea.core import Generation, Population
from moea.operators import Floats, PopulationSize

if TYPE_CHECKING:
    _SizeSettledBySetup = int
else:
    _SizeSettledBySetup = PopulationSize | None

_MOST_MODELLED_EVALUATIONS, _MODELLING_SHARE_OF_TIME = 1000, 0.2
_MOST_INHERITED = 200


class Auto(FrontKeeper):
    """Chooses how to spend the budget, says what it chose, and returns the front of all its evaluations.

    `Surrogate` makes the first 1000 evaluations, if the run has a budget of evaluations or seconds and at most 200
    variables. The others are shared among IBEA with differential evolution, restarted CMA-ES and three local searches.
    IBEA has most of them while it improves, and the rest go by the hypervolume that each source has lately added.

    Attributes:
        method: The algorithm that is at work.

    Examples:
        >>> import moea
        >>> result = moea.minimize(moea.get_problem("re21"), moea.Auto(), evaluations=60, seed=1)
        >>> len(result.F) > 20
        True
    """

    citation = "This project"
    good_for = "Any problem, with no choices to make; the first thing to try"
    can_overlap = True
    trial_budget: ClassVar[int] = 43
    withheld = ("sampling",)

    pop_size: _SizeSettledBySetup = cast(int, None)
    """The first sample of `surrogate`, and the population of IBEA. By default they follow from the budget."""

    def setup(self) -> None:
        self.given_size: int | None = self.pop_size
        self.inherited = self.population  # Results that the user brought. Unlike those of the models, IBEA gets them.
        self.own_seconds, self.said = 0.0, ""
        self.pop_size = self.population_size(self.max_evaluations)
        self.method: FrontKeeper
        if min(self.max_evaluations, self.max_seconds) < np.inf and self.problem.n_var <= MOST_MODELLED_VARIABLES:
            budget = self.max_evaluations
            first_sample = self.given_size or _in_fours(
                np.clip(np.clip(self.problem.n_var, budget / 4, budget / 2), 8, 20)
            )
            self.pop_size = self.pop_size if self.outlasts_models() else first_sample
            self.use(Surrogate, first_sample)
        else:
            self.use(Portfolio, self.pop_size)

    def start(self) -> Generation:
        self.announce()
        self.method._known, self._known = self._known, self._known[:0]
        yield from self.drive(self.method.start())

    def step(self) -> Generation:
        self.announce()
        if isinstance(models := self.method, Surrogate):
            # A long run's generations are all about as large, so that `generations` and `stall` keep their meaning.
            goal = models.n_evaluated + self.pop_size * self.outlasts_models()
            while not self.are_models_done(models):
                before = models.n_evaluated
                yield from self.drive(models.step())
                if not before < models.n_evaluated < goal or self.n_wanted or self.progress == 1:
                    return
            self.hand_over(models.tried, models.n_evaluated)
        yield from self.drive(self.method.step())

    def absorb(self, population: Population) -> None:
        self.method.absorb(self._with_sides(population))
        self.population, self.is_thinned = self.method.population, self.is_thinned or self.method.is_thinned
        if isinstance(self.method, Surrogate) and self.n_wanted is None:
            pool = self.inherited + Population(population.X, population.F, population.G)
            self.inherited = pool[leaders(pool, _MOST_INHERITED)]

    def absorb_failures(self, X: Floats) -> None:
        self.method.absorb_failures(X)

    def upgrade_state(self) -> None:
        """In version 0.2 the method kept no whole front, and a long run had IBEA alone."""
        old, inherited = self.method, cast(Population | None, self.inherited)
        self.inherited = self.population[:0]
        if isinstance(old, Surrogate):
            old.population, old.front_size, old.n_initial = self.population, self.front_size, 0
        elif len(members := old.population if inherited is None else inherited):
            self.inherited = Population(members.X, members.F, members.G)
            self.hand_over(members.X, round(self.progress * min(self.max_evaluations, 1e9)))
        else:
            self.use(Portfolio, self.pop_size)

    def outlasts_models(self) -> bool:
        """Whether the budget of evaluations goes beyond the part of the models."""
        return self.max_evaluations > _MOST_MODELLED_EVALUATIONS

    def are_models_done(self, models: Surrogate) -> bool:
        """They end early if they have used their share of a limited time, and evaluations are the quicker by far."""
        is_slow = self.own_seconds > _MODELLING_SHARE_OF_TIME * self.max_seconds
        return is_slow or models.n_evaluated >= _MOST_MODELLED_EVALUATIONS

    def population_size(self, budget: float) -> int:
        """With constraints it is larger, since the scouts have about half of the children, or more."""
        has_constraints = self.problem.n_constr + self.problem.n_eq > 0
        return self.given_size or _in_fours(np.clip(budget / (100 if has_constraints else 250), 20, 100))

    def use(self, kind: type[FrontKeeper], size: int) -> None:
        self.method = kind(pop_size=size, crossover=self.crossover, mutation=self.mutation, front_size=self.front_size)
        self.method.attach(self.problem, self.rng, self._known)
        self.inform()

    def hand_over(self, tried: Floats, n_evaluated: int) -> None:
        """Go on with the sources of `Portfolio`, in a size that suits what is left of the budget."""
        budget = self.max_evaluations
        if self.max_seconds < np.inf:
            waited = max(self.progress * self.max_seconds - self.own_seconds, 1e-9)
            budget = min(budget, max(n_evaluated, 1) * self.max_seconds / waited)
        self.pop_size = self.population_size(budget)
        self.use(Portfolio, self.pop_size)
        cast(Portfolio, self.method).take_over(self.population, tried, n_evaluated, self.inherited)
        self.inherited = self.population[:0]

    def announce(self) -> None:
        """Say what was chosen and why, unless that has been said."""
        method = f"IBEA with local searches and a population of {self.for_workers(self.pop_size)}"
        if isinstance(self.method, Surrogate):
            method = f"surrogate with a first sample of {self.for_workers(self.method.pop_size)}"
            method += (
                f", and IBEA with local searches after {_MOST_MODELLED_EVALUATIONS} evaluations"
                * self.outlasts_models()
            )
        if method == self.said or (self.said and isinstance(self.method, Portfolio)):
            return
        limits = [f"{self.max_evaluations:.0f} evaluations"] * (self.max_evaluations < np.inf)
        limits += [f"{self.max_seconds:g} seconds"] * (self.max_seconds < np.inf)
        reason = f"a budget of {' or '.join(limits)}" if limits else "a run with no limit on evaluations"
        n_variables = len(self.problem.variables or self.problem.lower)
        shape = f"{n_variables} variables and {self.problem.n_obj} objectives"
        # As a notice it is seen in Python with no logging set up, and is left out of the runs of a study.
        logging.getLogger("moea").warning(f"auto chose {method}, for {reason}, {shape}.")
        self.said = method

    def inform(self) -> None:
        """Show the method what the run shows this algorithm."""
        method = self.method
        method.ideal, method.progress, method.in_flight = self.ideal, self.progress, self.in_flight
        method.n_wanted, method.parallel_evaluations = self.n_wanted, self.parallel_evaluations

    def drive(self, steps: Generation) -> Generation:
        """Pass on the method's batches, time its own work, and show its front."""
        born = cast(Population, None)
        with suppress(StopIteration):
            while True:
                self.inform()
                began = perf_counter()
                try:
                    batch = steps.send(born)
                finally:
                    # With no limit on time the clock stays out of the state, so that equal runs store the same.
                    self.own_seconds += (perf_counter() - began) * (self.max_seconds < np.inf)
                    self.population, self.is_thinned = self.method.population, self.is_thinned or self.method.is_thinned
                born = yield batch


def _in_fours(size: float) -> int:
    """The nearest multiple of 4, so that 1, 2 and 4 workers give the same run."""
    return 4 * round(size / 4)
