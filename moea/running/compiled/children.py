"""The compiled loop for a steady-state algorithm: the children of one generation, one at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moea.base.arrays import Ints, as_indices
from moea.core.algorithm import Algorithm
from moea.operators.selection.stages import NO_NUMBERS, NO_VECTORS
from moea.operators.survival.replacement import Renewing, Replacement
from moea.running.compiled import accounting
from moea.running.compiled.loop import Loop, settings_of
from moea.running.compiled.rounds import (
    BREED,
    BUSY,
    CHILDREN_A_LOOK,
    MOST_ROUNDS,
    N_PASSED,
    N_SPOILED,
    ROUND,
    ROW,
    Breeding,
    Stretch,
    loop_for,
)

_NO_BUDGET = (1.0, 1.0, 1.0)


class ChildLoop(Loop):
    _plan: tuple[Any, ...] = ()

    def run_children(self, algorithm: Any, mates: Ints, replacement: Callable[[], Replacement | None]) -> int:
        search, n_done = self._search, 0
        stop = int(min(mates.shape[-1], search.room))
        if not (algorithm is search.algorithm and stop and self._may_run(CHILDREN_A_LOOK) and (rule := replacement())):
            return 0
        members, n_parents, variation = algorithm.population, algorithm.crossover.n_parents, self._variation()
        self._mates = mates = as_indices(mates, "mates", (n_parents, n := mates.shape[-1]), below=len(members.X))
        if (plan := (variation, mates.shape, algorithm.rng)) != self._plan:
            self._plan, self._stages[BREED] = plan, self._breed
            self._prepare(variation, 0, 0, 0)
            self._varying = np.arange(0, mates.size, n)[:, None], settings_of(variation)
        # The mates are not copied, since a rule may choose those of the later children as it goes.
        breeding = Breeding(mates, *self._varying, NO_VECTORS, NO_NUMBERS)
        accept, state, is_random, settings, renew = rule if isinstance(rule, Renewing) else Renewing(*rule, (), None)
        loop, rows = loop_for(accept, renew), (members.X, members.F, members.G, members.violation)
        n_further = self._n_further(n) if renew and variation else 0
        while True:
            work, deadline = self._make_room(stop, 1, n_parents, 1), self._deadline()
            if n_further:
                deadline = min(deadline, search.began + accounting.next_call(search) * search.stopping.budget.seconds)
            work.tally[ROUND] = first = n_done
            stretch = Stretch(stop, 1, 1, deadline, np.inf, _NO_BUDGET, _NO_BUDGET, n_further)
            error, n_further = self._run(loop, breeding, (state, is_random, settings), rows, stretch), 0
            if n_passed := work.tally.item(N_PASSED):
                accounting.pass_generations(search, n, work.ends[:n_passed], *self._answered(0, 0), 0.0, ends_last=True)
                search.first_id = search.ledger.next_id
            if (n_done := work.tally.item(ROUND)) > first:
                is_plain = not (work.tally[N_SPOILED] or self._outcome.extras)
                accounting.enter(search, *self._answered(0, n_done - first), work.gauges.item(BUSY), is_plain)
            if error:
                raise error
            self._report(self._was_costly)
            if n_done in (first, stop) or not self._may_run(CHILDREN_A_LOOK):
                return n_done

    def _n_further(self, n: int) -> int:
        """How many generations may follow this one unseen. A checkpoint needs the state at the start of each."""
        search = self._search
        if search.checkpoint or search.retention.rows_wanted(search.stepper.form):
            return 0
        return min(max(0, accounting.generations_to_next_look(search, n, np.inf) - 1), MOST_ROUNDS)

    def _breed(self) -> bool:
        tally, stepper = self._work.tally, self._search.stepper
        number = tally.item(ROUND)
        X, _ = stepper.prepared(Algorithm.offspring(stepper.algorithm, self._mates[:, number : number + 1]))
        self._work.X[tally[ROW]] = X[0]
        return True
