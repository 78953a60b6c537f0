import math

import numpy as np

from moea.core import Generation, Population, TwoPopulations
from moea.operators import (
    Floats,
    Ints,
    de_children,
    distance_matrix,
    distinct_mates,
    non_dominated,
    strength_fitness,
    strength_survival,
    truncate,
    unit_rows,
)

_SCALES, _CROSSOVER_RATES, _N_NEIGHBOURS = (0.6, 0.8, 1.0), (0.1, 0.2, 1.0), 10


class IMTCMO(TwoPopulations):
    """IMTCMO: two populations under local and global differential evolution. The helpers' violation may be up to ε.

    The steps are PlatEMO's, in which ε falls with half of the spent budget, and so ends near exp(−6) and not at 0. The
    search depends on the units of the constraints.
    """

    citation = "Qiao, Liang, Yu, Yue, Lin, Zhang and Qu (2024), IEEE Transactions on Evolutionary Computation 28(4)"
    good_for = "Large infeasible regions and linked real variables"
    needs_budget = True
    variable_types = frozenset({"real", "integer"})
    withheld = ("crossover",)
    bytes_per_pair = 54

    epsilon = np.inf

    def start(self) -> Generation:
        yield from super().start()
        self.helpers = self.helpers[
            strength_survival(self.scaled(self.helpers.F), self.pop_size, self.helpers.violation)
        ]
        self.origins = np.array([self.population.F.min(axis=0), self.helpers.F.min(axis=0)])  # z_1, z_2
        violation = (self.population + self.helpers).violation
        self.first_epsilon = self.epsilon = float(violation[violation < np.inf].max(initial=0)) or 1.0  # ε_0

    def step(self) -> Generation:
        spent = max(0, self.progress / 2 - self.pop_size / self.max_evaluations)  # kN/E_max
        self.epsilon = self.first_epsilon * (1 - spent) ** max(0, (6 + math.log(self.first_epsilon)) / math.log(2))
        X, helpers_X = map(self.evolved, (self.population, self.helpers), self.origins)
        children, of_helpers = yield from self.evaluate_both(X, helpers_X)
        own, helpers_own = children[~of_helpers], children[of_helpers]
        self.origins = np.minimum(self.origins, [part.F.min(axis=0, initial=np.inf) for part in (own, helpers_own)])
        self.population = self.fittest(self.population + own + helpers_own)  # P1
        self.helpers = self.fittest_helpers(self.helpers + helpers_own + own)  # P2

    def evolved(self, members: Population, origin: Floats) -> Floats:
        """N children. Global and local ones alternate, and each draws its own F and CR."""
        domain, rng, n, size = self.problem.domain, self.rng, self.pop_size, len(members)
        X, mates = domain.to_search(members.X), np.empty((3, n), np.int64)
        mates[:, ::2] = distinct_mates(size, 3, rng)[:, np.resize(rng.permutation(size), (n + 1) // 2)]
        mates[:, 1::2] = self.local_mates(self.scaled(members.F - origin), np.resize(rng.permutation(size), n // 2))
        x, a, b = X[mates]
        steps, leaders = a - b, X[rng.integers(min(size, max(2, (n + 5) // 10)), size=(n + 1) // 2)]
        steps[::2] += leaders - x[::2]  # DE/current-to-pbest/1
        X = de_children(x, x, steps, rng.choice(_SCALES, n), rng.choice(_CROSSOVER_RATES, n), rng, force_one=False)
        lower, upper = domain.search_lower, domain.search_upper
        return domain.from_search(self.mutation(X.clip(lower, upper), lower, upper, rng))

    def local_mates(self, Y: Floats, targets: Ints) -> Ints:
        """As three rows: the targets, and for each two distinct ones of the members at the smallest angles to it."""
        chords, k = distance_matrix(unit_rows(Y))[targets], max(1, min(_N_NEIGHBOURS, len(Y) - 1))
        chords[np.arange(len(targets)), targets] = np.inf
        neighbours = np.sort(chords.argpartition(k - 1)[:, :k])  # The order of a partition differs among processors.
        return np.vstack([targets, self.rng.permuted(neighbours, axis=1)[:, [0, -1]].T])

    def fittest_helpers(self, pool: Population) -> Population:
        """Those within ε survive by SPEA2's fitness in (f, CV). Constrained dominance fills any places left."""
        n, is_within = self.pop_size, pool.violation <= self.epsilon
        within, beyond = pool[is_within], pool[~is_within]
        criteria = np.column_stack([self.scaled(within.F), np.minimum(within.violation, 1e150)])
        if within.violation.any() and len(front := non_dominated(criteria)) > n:
            kept = front[truncate(distance_matrix(criteria[front, :-1]), n)]
            return within[kept[strength_fitness(criteria)[kept].argsort(kind="stable")]]
        best = within[strength_survival(criteria, n)]
        if len(best) == n:
            return best
        return best + beyond[strength_survival(self.scaled(beyond.F), n - len(best), beyond.violation)]
