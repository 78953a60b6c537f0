"""The evaluation stage alone, for a generation that the loop's kernel does not run."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from moea.base.arrays import Floats, Ints
from moea.core.population import Population
from moea.operators.survival.replacement import Replacement
from moea.running.compiled import accounting
from moea.running.evaluating.evaluator import OnError, _attempt
from moea.running.evaluating.signals import InterruptGuard
from moea.running.loop.search import InHand, Search


class DirectCalls:
    """It is the base of the loops. Whatever they leave undone takes the usual path, with the same result.

    Args:
        report: Saves the checkpoint if that is due, and shows the progress. It is told if the last answer was costly.
    """

    def __init__(
        self, search: Search, on_error: OnError, guard: InterruptGuard, report: Callable[[bool], None]
    ) -> None:
        self._search, self._on_error, self._guard, self._report = search, on_error, guard, report
        self._problem = search.stepper.form.problem

    def run_generations(self) -> bool:
        """Called at the start of a generation. Tells whether the loop has taken that on, and perhaps further ones."""
        return False

    def run_children(self, algorithm: Any, mates: Ints, replacement: Callable[[], Replacement | None]) -> int:
        """As `SteadyState.breed_compiled`."""
        return 0

    def evaluated(self, X: Floats) -> Population | None:
        """A batch as the algorithm gets it back, if one call answers it and the ledger would only forget its rows."""
        search, guard = self._search, self._guard
        if search.checkpoint or guard.is_pending or not (self._problem.vectorized and 0 < len(X) <= search.room):
            return None
        if search.retention.rows_wanted(search.stepper.form) or not accounting.can_pass_batches(search):
            return None
        began = perf_counter()
        try:
            guard.is_open = True
            outcome = _attempt(self._problem, X, self._on_error)
            guard.is_open = False
        except BaseException:
            guard.is_open, search.batch = False, InHand(X, search.repeats)
            raise
        seconds, solutions = perf_counter() - began, X.copy() if outcome.moved else X
        for row, x in outcome.moved.items():
            solutions[row] = x
        population = search.stepper.evaluated(solutions, outcome, None)
        accounting.enter(search, X, outcome, seconds, len(population.X) == len(X) and not outcome.extras)
        self._report(False)
        return population

    def close(self) -> None:
        """Let go of any arrays, which would otherwise wait for the garbage collector."""
        vars(self).clear()
