"""The compiled loop for a `GeneticAlgorithm`: whole generations, for as long as the run need not look at one."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import is_
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import INT, Floats
from moea.core.algorithm import Generation, _grouped
from moea.core.batch import Columns
from moea.core.genetic import GeneticAlgorithm
from moea.core.population import Population, assembled
from moea.operators.selection.stages import NO_NUMBERS, NO_VECTORS, SELECTING, Selection
from moea.operators.sorting import auto
from moea.operators.sorting.ranking import loose_rank
from moea.operators.variation.stages import Variation
from moea.running.compiled import accounting, rounds
from moea.running.compiled.loop import Loop, settings_of
from moea.running.compiled.rounds import ASKED, BUSY, IS_LAST, N_MEMBERS, N_POOL, PROGRESS, ROUND, ROW, Stretch

# The most that the rows of one stretch may take. It keeps them in the processor's cache.
_MOST_BYTES = 2**20


class _Plan(NamedTuple):
    """What the algorithm offers. A stage with nothing is done in Python."""

    pop_size: int
    rng: np.random.Generator
    variation: tuple[Variation, Variation] | None
    mating: Selection | None
    survival: Selection | None
    operators: tuple[Any, ...]

    def holds(self, algorithm: GeneticAlgorithm) -> bool:
        """Whether the algorithm would still offer these kernels."""
        pop_size, rng, _, mating, survival, operators = self
        if algorithm.pop_size != pop_size or algorithm.rng is not rng:
            return False
        if mating and not (
            _is_same(algorithm._offered_mating(), mating) and all(map(is_, _operators(algorithm), operators))
        ):
            return False
        return not survival or _is_same(algorithm._offered_survival(), survival)


class GenerationLoop(Loop):
    """The members are in the loop's arrays. The algorithm is given them before any of its own code runs."""

    _is_suited, _has_odd_rows, _has_just_run = True, False, False

    def run_generations(self) -> bool:
        search, algorithm = self._search, self._algorithm
        n, members = algorithm.pop_size, algorithm.population
        if self._has_just_run:  # Only now has the checkpoint the state that goes with those generations.
            self._has_just_run = False
            self._report(self._was_costly)
        if not (self._is_suited and len(members.X) and self._may_run(1 if self._problem.vectorized else n)):
            return False
        until = algorithm._offered_until()
        n_rounds = accounting.generations_to_next_look(search, n, until)
        if n_rounds < 2 or algorithm.progress >= until or algorithm._recorded:
            return False
        self._plan = plan = self._offered()
        # A checkpoint needs the state before an unfinished generation, and only kernels can be taken back.
        if search.checkpoint and not (plan.mating and type(plan.rng.bit_generator) is np.random.PCG64):
            return False
        n_kept = np.inf if self._has_odd_rows else search.retention.rows_wanted(search.stepper.form)
        if n_kept:
            n_rounds = min(n_rounds, int(min(n_kept, _MOST_BYTES / search.ledger.bytes_a_row) // n) + 1)
        spent = float(search.ledger.evaluations), float(search.stopping.generations), search.began
        budget = search.stopping.budget
        limits = float(budget.evaluations), float(budget.generations), float(budget.seconds)
        until = min(until, accounting.next_call(search))
        stretch = Stretch(
            min(n_rounds, rounds.MOST_ROUNDS), n, n * bool(n_kept), self._deadline(), until, spent, limits
        )
        self._account(self._run_stretch(plan, stretch))
        return True

    @property
    def _algorithm(self) -> GeneticAlgorithm:
        algorithm: Any = self._search.algorithm
        return algorithm

    def _offered(self) -> _Plan:
        algorithm = self._algorithm
        mating = _if_callable(algorithm._offered_mating())
        variation = self._variation() if mating else None
        survival, operators = _if_callable(algorithm._offered_survival()), _operators(algorithm) if variation else ()
        return _Plan(algorithm.pop_size, algorithm.rng, variation, variation and mating, survival, operators)

    def _run_stretch(self, plan: _Plan, stretch: Stretch) -> BaseException | None:
        algorithm, (n, _, variation, mating, survival, _) = self._algorithm, plan
        n_members = max(n, len(algorithm.population.X), len(survival.vectors) if survival else 0)
        n_parents, n_children = variation[0][3:] if variation else (1, 1)
        n_groups = -(-n // n_children)
        work = self._make_room(n + (stretch.stop - 1) * stretch.stride, n_members + n, n_parents, n_groups)
        self._X, self._places = np.empty((n_members, self._problem.n_var)), np.arange(n_members)
        self._unfinished: tuple[Floats, Columns | None] | None = None
        self._stages |= {rounds.BREED: self._breed, rounds.SORT: self._sort, rounds.SURVIVE: self._survive}
        self._take_members()
        work.ideal[:], work.gauges[PROGRESS] = algorithm.ideal, algorithm.progress

        sorter = survival and survival.sorter
        sort = auto.kernel_for(n_members + n, self._problem.n_obj) if sorter == "auto" else None
        self._prepare(
            variation,
            SELECTING.address_of(mating.kernel) if mating else 0,
            auto.SORTING.address_of(sort) if sort else 0,
            SELECTING.address_of(survival.kernel) if survival else 0,
        )
        groups = _grouped(n, n_parents, n_groups)
        breeding = rounds.Breeding(
            np.empty((1, n_members + n), INT), groups, settings_of(variation), *_settings(mating)
        )
        keeps_a_small_pool = bool(algorithm.exact_survivors and not algorithm.best_first)
        how = rounds.Survival(
            sorter is not None, not algorithm.handles_constraints, keeps_a_small_pool, *_settings(survival)
        )
        members = self._X, work.pool_F, work.pool_G, work.violation
        return self._run(rounds.loop_for(None, None), breeding, how, members, stretch)

    def _account(self, error: BaseException | None) -> None:
        """Tell the run what has happened. A generation that the loop has left in the middle goes on in Python."""
        search, work, (_, n, stride, *_) = self._search, self._work, self._stretch
        n_ended, stage, row = work.tally.item(ROUND), work.tally.item(ASKED), work.tally.item(ROW)
        is_open = stage == rounds.EVALUATE or self._unfinished is not None
        if error and not is_open:  # The algorithm may be half changed, so the checkpoint stays as it was before.
            self._report(True)
            search.stop_storing()
        self._give_members()
        # Without a stride, only the last generation's rows are still there, unless an open one has replaced them.
        n_rows = n_ended * n if stride else 0 if is_open or error else n
        X, outcome = self._answered(0, n_rows)
        if work.tally[rounds.N_SPOILED] or self._outcome.moved:
            self._has_odd_rows = True
        ends, busy = work.ends[:n_ended], work.gauges.item(BUSY)
        accounting.pass_generations(search, n, ends, X, outcome, busy, ends_last=is_open or bool(error))
        if is_open:
            X, data = self._unfinished or (work.X[row : row + n].copy(), None)
            if n_ended:
                with self._before_breeding():
                    search._begin()
            accounting.take_over(
                search, _rest_of_step(self._algorithm), X, data, self._outcome.part(row, max(row, self._calls.row))
            )
        if error:
            raise error
        if is_open:
            self._report(self._was_costly)
        self._has_just_run = not is_open

    @contextmanager
    def _before_breeding(self) -> Iterator[None]:
        """For a checkpoint: set the generator back by the numbers that the last mating and variation took."""
        if not self._search.checkpoint:
            yield
            return
        bits: Any = self._plan.rng.bit_generator
        now = bits.state
        bits.state = now | {"state": bits.advance(-self._work.tally.item(rounds.N_DRAWS) - 2).state["state"]}
        try:
            yield
        finally:
            bits.state = now

    def _breed(self) -> bool:
        algorithm, work = self._algorithm, self._work
        self._give_members()
        self._show_ideal()
        members = algorithm.population
        self._unfinished = X, data = self._search.stepper.prepared(
            algorithm.vary(members[algorithm.mate(members, algorithm.pop_size)])
        )
        if data or len(X) != self._stretch.n or not self._follows_plan():
            self._is_suited = False
            return False
        row, self._unfinished = work.tally.item(ROW), None
        work.X[row : row + len(X)] = X
        return True

    def _sort(self) -> bool:
        work, survival = self._work, self._plan.survival
        assert survival and survival.sorter is not None
        size = work.tally.item(rounds.N_SORTED)
        work.fronts[:size] = loose_rank(work.contenders[:size], survival.sorter, min(size, self._stretch.n))
        return True

    def _survive(self) -> bool:
        algorithm, work, n = self._algorithm, self._work, self._stretch.n
        start, stop, row = work.tally.item(N_MEMBERS), work.tally.item(N_POOL), work.tally.item(ROW)
        born = work.X[row : row + n] if stop - start == n else work.X.take(work.rows[start:stop], 0)
        values = work.pool_F[:stop].copy(), work.pool_G[:stop].copy(), work.violation[:stop].copy()
        algorithm.progress = work.gauges.item(PROGRESS)
        self._show_ideal()
        algorithm.population = algorithm.select(assembled(np.concatenate((algorithm.population.X, born)), *values))
        if not self._follows_plan():
            work.tally[IS_LAST] = True
        return True

    def _follows_plan(self) -> bool:
        """After the algorithm's own code, which may have changed anything: take its members, if the loop can go on."""
        algorithm = self._algorithm
        members = algorithm.population
        if algorithm._recorded or type(members) is not Population or members._data:
            self._is_suited = False
            return False
        if not (0 < len(members.X) <= len(self._X) and self._plan.holds(algorithm)):
            return False
        self._take_members()
        return True

    def _take_members(self) -> None:
        members, work = self._algorithm.population, self._work
        n = work.tally[N_MEMBERS] = len(members.X)
        self._X[:n], work.rows[:n], work.pool_F[:n] = members.X, self._places[:n], members.F
        work.violation[:n], self._taken_at = members.violation, work.tally.item(ROUND)
        if work.pool_G.size:
            work.pool_G[:n] = members.G

    def _give_members(self) -> None:
        algorithm, work = self._algorithm, self._work
        if self._plan.survival and work.tally[ROUND] > self._taken_at:
            n, algorithm.progress = work.tally[N_MEMBERS], work.gauges.item(PROGRESS)
            values = work.pool_F[:n].copy(), work.pool_G[:n].copy(), work.violation[:n].copy()
            algorithm.population, self._taken_at = (
                assembled(self._X.take(work.rows[:n], 0), *values),
                work.tally.item(ROUND),
            )


def _rest_of_step(algorithm: GeneticAlgorithm) -> Generation:
    children = yield NO_VECTORS  # The run has the children already.
    algorithm.population = algorithm.select(algorithm.population + children)


def _operators(algorithm: GeneticAlgorithm) -> tuple[Any, ...]:
    """The crossover and the mutation, with their settings."""
    crossover, mutation = algorithm.crossover, algorithm.mutation
    return crossover, mutation, *vars(crossover).values(), *vars(mutation).values()


def _if_callable(selection: Selection | None) -> Selection | None:
    return selection if selection and SELECTING.address_of(selection.kernel) else None


def _settings(selection: Selection | None) -> tuple[Floats, Floats]:
    return (selection.vectors, selection.numbers) if selection else (NO_VECTORS, NO_NUMBERS)


def _is_same(first: Selection | None, second: Selection | None) -> bool:
    if first is second or not (first and second):
        return first is second
    return first[:2] == second[:2] and all(map(np.array_equal, first[2:], second[2:]))
