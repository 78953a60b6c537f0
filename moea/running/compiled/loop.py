"""The Python side of the compiled loop: it finds the kernels that the parts offer, and does the other stages itself."""

import ctypes
from collections.abc import Callable, Generator
from functools import cached_property
from time import perf_counter
from typing import Any

import numpy as np

from moea.base.arrays import INT, Floats
from moea.base.offers import offer_of
from moea.operators.sorting.ordering import ORDERING, _sort
from moea.operators.survival.replacement import Rows
from moea.operators.variation.stages import CROSSING, MUTATING, Variation
from moea.problems.compiled import CompiledObjectives, compiled_objectives
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.compiled import accounting, rounds
from moea.running.compiled.direct_calls import DirectCalls
from moea.running.compiled.rounds import (
    ASKED,
    BUSY,
    IS_LAST,
    N_MEMBERS,
    ROW,
    Addresses,
    Breeding,
    Judging,
    Stretch,
    Work,
)
from moea.running.evaluating.evaluator import LocalCalls, OnError
from moea.running.evaluating.signals import InterruptGuard, is_interrupt
from moea.running.loop.search import Search
from moea.running.records.retention import COSTLY_SECONDS
from moea.running.records.standard_form import SCREENING, _screen

# The run looks at Ctrl-C, its checkpoint and its progress bar at least so often, unless one round takes longer.
SECONDS_A_STRETCH = 0.05

_Callback = ctypes.CFUNCTYPE(None, ctypes.c_ssize_t)
_CLOCK = ctypes.CFUNCTYPE(ctypes.c_double)(perf_counter)


class Loop(DirectCalls):
    """What the two uses of the kernel share."""

    _work: Work

    def __init__(
        self, search: Search, on_error: OnError, guard: InterruptGuard, report: Callable[[bool], None]
    ) -> None:
        super().__init__(search, on_error, guard, report)
        problem = self._problem
        self._calls = LocalCalls(problem, on_error, guard)
        self._stages: dict[int, Callable[[], bool]] = {
            rounds.EVALUATE: self._evaluate,
            rounds.CONSTRAIN: self._constrain,
        }
        has_own_form = getattr(problem.as_inequalities, "__func__", None) is not Problem.as_inequalities
        self._is_transformed = bool(problem.n_constr + problem.n_eq) and (
            problem.transforms_constraints or has_own_form
        )
        self._spent = 0, 0.0
        self._seconds_a_row = np.inf
        self._as_asked: dict[int, Floats] = {}
        self._sizes: tuple[int, ...] = ()
        self._error: BaseException | None = None
        next(server := self._serving())
        self._callback = _Callback(server.send)

    def _may_run(self, n_rows_a_look: int) -> bool:
        """Whether the run can do without seeing each batch, and the latest evaluations were quick."""
        search, (evaluations, seconds) = self._search, self._spent
        if search.ledger.evaluations > evaluations:
            self._seconds_a_row = (search.busy_seconds - seconds) / (search.ledger.evaluations - evaluations)
            self._spent = search.ledger.evaluations, search.busy_seconds
        is_quick = self._seconds_a_row < min(COSTLY_SECONDS, 2 * SECONDS_A_STRETCH / n_rows_a_look)
        if (
            not (is_quick and accounting.can_pass_batches(search) and search.stepper.has_plain_members)
            or self._guard.is_pending
        ):
            return False
        has_addresses = SCREENING.address_of(_screen) and ORDERING.address_of(_sort)
        return bool(has_addresses) and type(search.algorithm.rng) is np.random.Generator

    @cached_property
    def _objectives(self) -> CompiledObjectives:
        return compiled_objectives(self._problem)

    def _variation(self) -> tuple[Variation, Variation] | None:
        """The kernels of crossover and mutation, if they alone make the children that are evaluated."""
        algorithm, problem = self._search.algorithm, self._problem
        if not problem.domain.is_box or problem.repairs:
            return None
        crossover = algorithm.crossover
        cross = offer_of(getattr(crossover, "__call__", None))  # noqa: B004
        mutate = offer_of(getattr(algorithm.mutation, "__call__", None), problem.n_var)  # noqa: B004
        if not (cross and mutate and cross[3:] == (crossover.n_parents, crossover.n_children)):
            return None
        return (cross, mutate) if CROSSING.address_of(cross.kernel) and MUTATING.address_of(mutate.kernel) else None

    def _make_room(self, n_rows: int, n_pool: int, n_parents: int, n_groups: int) -> Work:
        """The arrays, which are kept from one stretch to the next while they fit."""
        problem, sizes = self._problem, (n_pool, n_parents, n_groups)
        n_var, n_obj, n_limits = problem.n_var, problem.n_obj, problem.n_constr + problem.n_eq
        if sizes != self._sizes or n_rows > len(self._work.F):
            self._sizes, self._work = (
                sizes,
                Work(
                    np.zeros(rounds.TALLY_SIZE, INT),
                    np.zeros(2),
                    np.empty((n_rows + 1, n_var)),
                    np.empty((n_rows, n_obj)),
                    np.empty((n_rows, n_limits)),
                    np.empty(rounds.MOST_ROUNDS),
                    np.empty((n_pool, n_obj)),
                    np.empty((n_pool, n_limits)),
                    np.empty(n_pool),
                    np.empty(n_pool, INT),
                    np.empty((n_pool, n_obj)),
                    np.empty(n_pool, INT),
                    np.empty((n_parents, n_groups, n_var)),
                    np.empty(n_pool),
                    np.empty(n_obj),
                ),
            )
        self._work.tally.fill(0)
        self._work.gauges.fill(0)
        return self._work

    def _prepare(self, variation: tuple[Variation, Variation] | None, mate: int, sort: int, survive: int) -> None:
        """Take these stages for the next rounds."""
        search, problem, (cross, mutate) = self._search, self._problem, variation or (None, None)
        form, rng = search.stepper.form, search.algorithm.rng
        generator = rng.bit_generator.ctypes
        self._drawn_from = rng  # It must outlive the rounds, whatever the algorithm does with it.
        self._addresses = Addresses(
            mate,
            CROSSING.address_of(cross.kernel) if cross else 0,
            MUTATING.address_of(mutate.kernel) if mutate else 0,
            self._objectives.address,
            SCREENING.address_of(_screen),
            sort,
            survive,
            ORDERING.address_of(_sort),
            _address(generator.next_double),
            generator.state_address,
            _address(_CLOCK),
            _address(self._callback),
        )
        own = self._objectives.integers, form.signs, self._is_transformed, form.minima, form.levels, form.penalty
        self._judging = Judging(problem.lower, problem.upper, *own)

    def _run(
        self, loop: Callable[..., None], breeding: Breeding, survival: Any, members: Rows, stretch: Stretch
    ) -> BaseException | None:
        """Run the rounds, and give the exception that ended them."""
        work = self._work
        self._stretch, self._outcome, self._calls.row = stretch, Outcome(work.F, work.G), 0
        self._keeps_rows = stretch.stride and not stretch.n_further
        # Calls that have turned slow go back to the run, which saves each.
        self._patience = min(COSTLY_SECONDS * stretch.n, 2 * SECONDS_A_STRETCH)
        self._was_costly, work.tally[ASKED] = False, -1
        try:
            loop(self._addresses[:], breeding[:], self._judging[:], survival, members, work[:], stretch[:])
        except BaseException as error:
            self._error = error
        while self._as_asked:
            row, work.X[row] = self._as_asked.popitem()
        self._show_ideal()
        met, self._error = self._error, None
        if met and work.tally[ASKED] == rounds.EVALUATE and is_interrupt(met):
            self._guard.is_pending = True  # The run then ends as it does between two evaluations.
            return None
        return met

    def _serving(self) -> Generator[None, int, None]:
        """No exception can pass through compiled code. A generator is inside its `try` even as it is entered."""
        while True:
            try:
                while True:
                    if self._stages[(yield)]():
                        self._work.tally[ASKED] = -1
            except GeneratorExit:
                raise
            except BaseException as error:
                self._error = error

    def _evaluate(self) -> bool:
        calls, stretch, began = self._calls, self._stretch, perf_counter()
        first, due = self._work.tally.item(ROW), began + self._patience
        calls.fill(self._work.X, self._outcome, first, stop := first + stretch.n, due, False)
        now = perf_counter()
        self._was_costly = now > due
        if calls.row < stop:
            self._work.gauges[BUSY] += now - began
            return False
        # The members must be what was evaluated, and the ledger's rows what was asked.
        if moved := self._outcome.moved:
            for row in filter(moved.__contains__, range(first, stop)):
                self._as_asked[row], self._work.X[row] = self._work.X[row].copy(), moved[row]
        would_lose_notes = (self._outcome.extras or moved) and not self._keeps_rows
        if now > due or now > stretch.deadline or self._guard.is_pending or would_lose_notes:
            self._work.tally[IS_LAST] = True
        calls.row = 0  # It counts only for a round that is left unfinished.
        return True

    def _constrain(self) -> bool:
        work, n = self._work, self._stretch.n
        row, start = work.tally.item(ROW), work.tally.item(N_MEMBERS)
        work.pool_G[start : start + n] = self._problem.as_inequalities(work.G[row : row + n].copy())
        return True

    def _show_ideal(self) -> None:
        form = self._search.stepper.form
        form.move_ideal()
        self._search.algorithm.ideal = form.ideal

    def _answered(self, start: int, stop: int) -> tuple[Floats, Outcome]:
        outcome = self._outcome
        return self._work.X[start:stop], outcome if stop - start == len(outcome.F) else outcome.part(start, stop)

    def _deadline(self) -> float:
        search = self._search
        return min(perf_counter() + SECONDS_A_STRETCH, search.began + search.stopping.budget.seconds)


def settings_of(variation: tuple[Variation, Variation] | None) -> tuple[float, float, float, float]:
    return (*variation[0][1:3], *variation[1][1:3]) if variation else (0.0, 0.0, 0.0, 0.0)


def _address(function: Any) -> int:
    return ctypes.c_size_t.from_buffer(function).value
