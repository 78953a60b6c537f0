from collections.abc import Iterable

import numpy as np

from moea.core import Batch, Generation, Population, Selecting
from moea.operators import Bools, Count, Floats, Sorter, crowding_distance, first_occurrences, rank, tournament, vary

_NUMBERS_A_BATCH = 2**22


class SparseEA(Selecting):
    """SparseEA: each member has values and a mask that switches them on. A child's mask changes by two bits at most.

    It suits problems whose optimal variables are mostly exact zeros. It first scores the variables by trying each one
    alone. Beyond about 4 million numbers, those trials are spread over several generations, to save memory. A variable
    whose bounds exclude 0 is off at the nearest bound. Each member carries its `values` and its `mask` in
    `Population.data`.

    Attributes:
        scores: For each variable, the sum of the fronts of its trials. Less is better. It is empty until all are made.
    """

    citation = "Tian, Zhang, Wang and Jin (2020), IEEE Transactions on Evolutionary Computation 24(2)"
    good_for = "Hundreds or thousands of variables that are mostly 0 at the optima, as in choosing features"
    handles_constraints = needs_budget = scale_free = True
    exact_survivors = False
    variable_types = frozenset({"real", "integer", "binary"})

    rounds: Count = 5
    """How often each variable is tried alone: 5 in PlatEMO, and 1 in the paper. It is lowered to what half of the
    budget pays for, and to 1 if all variables are binary."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        domain, n_var = self.problem.domain, self.problem.n_var
        self.off = domain.legal(np.zeros((1, n_var)))[0]
        self.off[domain.nominal] = 0
        n_rounds = max(1, int(min(self.rounds, self.max_evaluations / (2 * n_var)))) if len(domain.numeric) else 1
        self.trials = np.full((n_rounds * n_var, self.problem.n_obj + self.population.G.shape[1]), np.nan)  # f and g
        self.n_tried, self.scores = 0, np.empty(0)

    def start(self) -> Generation:
        yield from self.try_variables(self.sample(0))

    def step(self) -> Generation:
        members, n, rng = self.population, self.pop_size, self.rng
        if not len(self.scores):
            yield from self.try_variables(members.X[:0])
            return
        mates = tournament(self.crossover.n_parents * n, rng, np.arange(len(members))).reshape(-1, n)
        values = vary(members.data["values"][mates], n, self.problem.domain, self.crossover, self.mutation, rng)
        values[:, self.problem.domain.nominal] = 1
        mask, other = members.data["mask"][mates[[0, -1]]]
        self.flip(mask, mask != other)  # Crossover
        self.flip(mask, np.ones_like(mask))  # Mutation
        children = yield Batch(np.where(mask, values, self.off), values=values, mask=mask)
        self.population = self.select(members + children)

    def absorb(self, population: Population) -> None:
        """The newcomers compete with the members, with the masks that their zeros show."""
        self.population = self.select(self.population + self.with_genes(self.best_newcomers(population)))

    def try_variables(self, given: Floats) -> Generation:
        """A batch of trials, after the `given` solutions. The last is followed by members with well-scored masks."""
        n_var, pool = self.problem.n_var, self.population[:0]
        numbers = np.arange(self.n_tried, min(len(self.trials), self.n_tried + max(1, _NUMBERS_A_BATCH // n_var)))
        self.n_tried += len(numbers)  # If the very first batch fails as a whole, the run does not come back here.
        if len(numbers):
            alone = np.where(np.arange(n_var) == numbers[:, None] % n_var, self.fresh_values(len(numbers)), self.off)
            pool = yield np.vstack([given, alone])
            rows = pool.rows - len(given)
            self.trials[numbers[rows[rows >= 0]]] = np.hstack([pool.F, pool.G])[rows >= 0]
        if self.n_tried == len(self.trials):
            self.scores = sum(map(self.fronts, np.split(self.trials, len(self.trials) // n_var)), np.zeros(n_var))
            mask = np.zeros((self.pop_size, n_var), bool)
            for row in mask:
                row[tournament(int(self.rng.integers(n_var)) + 1, self.rng, self.scores)] = True
            pool = (yield np.where(mask, self.fresh_values(self.pop_size), self.off)) + pool
        self.population = self.select(self.population + self.with_genes(self.select(pool)))

    def fronts(self, trials: Floats) -> Floats:
        """The front of each trial of a round, with the constraints as further objectives. A missing one is last."""
        is_made, fronts = ~np.isnan(trials[:, 0]), np.zeros(len(trials))
        fronts[is_made] = rank(trials[is_made], self.sorter)
        return np.where(is_made, fronts, fronts.max() + 1)

    def flip(self, mask: Bools, candidates: Bools) -> None:
        """In each row, the worse of two candidates that are on goes off, or the better of two that are off goes on."""
        turns_off = self.rng.random(len(mask)) < 0.5
        eligible = candidates & (mask == turns_off[:, None])
        counts, places = eligible.sum(axis=1), np.flatnonzero(eligible)
        rows = np.flatnonzero(counts)
        draws = (counts.cumsum() - counts)[rows] + self.rng.integers(counts[rows], size=(2, len(rows)))
        a, b = places[draws] % mask.shape[1]
        mask[rows, np.where((self.scores[a] > self.scores[b]) == turns_off[rows], a, b)] = ~turns_off[rows]

    def select(self, pool: Population) -> Population:
        """NSGA-II's survivors, best first, from the least violating point of each objective vector."""
        order = pool.violation.argsort(kind="stable")
        order = order[first_occurrences(pool.F[order])]
        fronts = rank(pool.F[order], self.sorter, violation=pool.violation[order])
        return pool[order[np.lexsort((-crowding_distance(pool.F[order], fronts), fronts))[: self.pop_size]]]

    def fresh_values(self, n: int) -> Floats:
        """Random values for n members. Those of binary variables are always 1."""
        values = self.sample(n)
        values[:, self.problem.domain.nominal] = 1
        return values

    def with_genes(self, members: Population) -> Population:
        """Give the members the masks that their variables show, and fresh values where those are off."""
        mask = self.off != members.X
        members.data.update(mask=mask, values=np.where(mask, members.X, self.fresh_values(len(members))))
        return members

    def final_notices(self) -> Iterable[str]:
        if not len(self.scores) or self.max_evaluations <= len(self.trials):
            yield (
                f"SparseEA first tries each variable alone, in {len(self.trials)} evaluations. The run ended before "
                "its search began, so give it a larger budget."
            )
