"""The compiled loop for a steady-state algorithm: the children of one generation, one at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from moea.base.arrays import Ints, as_indices
from moea.core.algorithm import Algorithm
from moea.operators.selection.stages import NO_NUMBERS, NO_VECTORS
from moea.operators.survival.replacement import Replacement
from moea.running.compiled.loop import Loop, settings_of
from moea.running.compiled.rounds import BREED, BUSY, CHILDREN_A_LOOK, N_SPOILED, ROUND, ROW, Breeding, Stretch

_NO_BUDGET = (1.0, 1.0, 1.0)


class ChildLoop(Loop):
    _plan: tuple[Any, ...] = ()

    def run_children(self, algorithm: Any, mates: Ints, replacement: Callable[[], Replacement | None]) -> int:
        search, n_done = self._search, 0
        stop = int(min(mates.shape[-1], search.room))
        if not (algorithm is search.algorithm and stop and self._may_run(CHILDREN_A_LOOK) and (rule := replacement())):
            return 0
        members, n_parents = algorithm.population, algorithm.crossover.n_parents
        self._mates = mates = as_indices(mates, "mates", (n_parents, mates.shape[-1]), below=len(members.X))
        if (plan := (self._variation(), mates.shape, algorithm.rng)) != self._plan:
            self._plan, self._stages[BREED] = plan, self._breed
            self._prepare(plan[0], 0, 0, 0)
            self._varying = np.arange(0, mates.size, mates.shape[1])[:, None], settings_of(plan[0])
        # The mates are not copied, since a rule may choose those of the later children as it goes.
        breeding = Breeding(mates.ravel(), *self._varying, NO_VECTORS, NO_NUMBERS)
        rows = members.X, members.F, members.G, members.violation
        while True:
            work = self._make_room(stop, 1, n_parents, 1)
            work.tally[ROUND] = first = n_done
            stretch = Stretch(stop, 1, 1, self._deadline(), np.inf, _NO_BUDGET, _NO_BUDGET)
            error = self._run(rule.accept, breeding, rule[1:], rows, stretch)
            if (n_done := work.tally.item(ROUND)) > first:
                is_sound = not (work.tally[N_SPOILED] or self._outcome.extras)
                search.enter(*self._answered(0, n_done - first), work.gauges.item(BUSY), is_sound)
            if error:
                raise error
            self._report(self._was_costly)
            if n_done in (first, stop) or not self._may_run(CHILDREN_A_LOOK):
                return n_done

    def _breed(self) -> bool:
        tally, stepper = self._work.tally, self._search.stepper
        number = tally.item(ROUND)
        X, _ = stepper.prepared(Algorithm.offspring(stepper.algorithm, self._mates[:, number : number + 1]))
        self._work.X[tally[ROW]] = X[0]
        return True
