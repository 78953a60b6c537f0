"""Lets a steady-state algorithm use the compiled loop wherever the run need not see each child."""

import ctypes
from collections.abc import Callable
from functools import cached_property
from time import perf_counter

import numpy as np

from moea.base.arrays import Ints, as_indices
from moea.operators.survival.replacement import Replacement
from moea.problems.adapters.function import FunctionProblem
from moea.problems.compiled import CompiledObjectives, compiled_objectives
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.compiled.compiled_loop import EVALUATED, LAST, NOT_EVALUATED, loop_for, variation_of
from moea.running.evaluating.evaluator import OnError, _failure
from moea.running.evaluating.signals import InterruptGuard, is_interrupt
from moea.running.loop.search import Search
from moea.running.records.retention import COSTLY_SECONDS

_Callback = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_ssize_t)


class Breeder:
    """A problem with no kernel is called back in Python for each child, which still spares the run's own work.

    `report` is called after each use of the loop, with whether its last evaluation was costly.
    """

    def __init__(
        self, search: Search, on_error: OnError, guard: InterruptGuard, report: Callable[[int, float, bool], None]
    ) -> None:
        self._search, self._on_error, self._guard, self._report = search, on_error, guard, report
        self._problem = problem = search.stepper.form.problem
        self._function = problem.function if isinstance(problem, FunctionProblem) and not problem.vectorized else None
        self._callback = _Callback(self._evaluate)
        self._error: BaseException | None = None
        self._was_costly, self._last_call = False, (-np.inf, 0)

    def breed(self, mates: Ints, replacement: Callable[[], Replacement | None]) -> int:
        search, problem = self._search, self._problem
        algorithm, form = search.algorithm, search.stepper.form
        n = int(min(mates.shape[-1], search.stopping.budget.evaluations - search.ledger.evaluations))
        if not (n and self._is_allowed() and (variation := variation_of(algorithm)) and (rule := replacement())):
            return 0
        members = algorithm.population
        mates = as_indices(mates, "mates", (algorithm.crossover.n_parents, mates.shape[-1]), below=len(members.X))
        self._X = np.empty((n, problem.n_var))
        self._outcome = Outcome(np.empty((n, problem.n_obj)), np.empty((n, problem.n_constr)))
        began = perf_counter()
        n_made, _ = loop_for(variation[0], rule.accept)(
            (members.X, members.F, members.G, members.violation),
            mates,
            (problem.lower, problem.upper),
            variation[1],
            rule.state,
            rule.is_random,
            self._addresses,
            self._objectives.integers,
            form.signs,
            (form.minima, form.levels, form.penalty),
            (self._X, self._outcome.F, self._outcome.G),
        )
        form.move_ideal()
        algorithm.ideal = form.ideal
        if n_made:
            search.enter(
                self._X[:n_made],
                self._outcome if n_made == n else self._outcome.part(0, n_made),
                perf_counter() - began,
            )
        error, self._error = self._error, None
        if error:
            raise error
        self._report(n_made, 0.0, self._was_costly)
        return n_made

    def _is_allowed(self) -> bool:
        search, problem, members = self._search, self._problem, self._search.algorithm.population
        sees_each_child = search.stopping.streak.is_watching or search.repeats.looks_up
        is_plain = problem.domain.is_box and not (problem.repairs or problem.n_eq or problem._named_constraints)
        if search.stopping.reason or self._guard.is_pending or sees_each_child or members._data or not is_plain:
            return False
        if type(problem).as_inequalities is not Problem.as_inequalities:
            return False
        # A kernel cannot stop to save, so it must have been quick since the last generation.
        (then, before), self._last_call = self._last_call, (perf_counter(), search.ledger.evaluations)
        is_quick = perf_counter() - then < COSTLY_SECONDS * (search.ledger.evaluations - before)
        return is_quick or not (search.checkpoint and self._objectives.address)

    @cached_property
    def _objectives(self) -> CompiledObjectives:
        return compiled_objectives(self._problem)

    @cached_property
    def _addresses(self) -> tuple[int, ...]:
        generator = self._search.algorithm.rng.bit_generator.ctypes
        draw, python = (
            ctypes.cast(code, ctypes.c_void_p).value or 0 for code in (generator.next_double, self._callback)
        )
        return draw, generator.state_address, self._objectives.address, python

    def _evaluate(self, row: int) -> int:
        """No exception can pass through compiled code, so one is kept for afterwards."""
        guard, problem, began = self._guard, self._problem, perf_counter()
        try:
            try:
                guard.is_open = True
                if self._function:
                    answer = self._function(
                        self._X[row].copy() if problem.variables is None else problem.decode(self._X[row])[0]
                    )
                    guard.is_open = False
                    problem.outputs.put_row(self._outcome, row, answer)
                else:
                    self._outcome.put(row, problem.outcome(self._X[row : row + 1]))
            except Exception as error:
                self._outcome.put(row, _failure(problem, self._X[row : row + 1], error, self._on_error))
            finally:
                guard.is_open = False
        except BaseException as error:
            guard.is_pending |= is_interrupt(error)  # The run then ends as it does between two children.
            self._error = None if is_interrupt(error) else error
            return NOT_EVALUATED
        now, search = perf_counter(), self._search
        self._was_costly = search.checkpoint is not None and now - began > COSTLY_SECONDS
        is_last = self._was_costly or guard.is_pending or now - search.began >= search.stopping.budget.seconds
        return LAST if is_last else EVALUATED
