from collections import deque
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from moea.core import Generation, Normalizing, Population, ReferenceDirections, SteadyState
from moea.operators import (
    DE,
    Count,
    Crossover,
    Floats,
    Ints,
    NonNegative,
    Probability,
    Replacement,
    Rows,
    column_bounds,
    copy_member,
    crowded_front,
    crowding_survival,
    kernel,
    nearest_neighbours,
    neighbourhood_mates,
    unit_rows,
    vary,
)

_Rule = tuple[Floats, Floats, bool, float, int]


class PPS(Normalizing, SteadyState, ReferenceDirections):
    """Push and pull search: MOEA/D-DE ignores the constraints until it stalls, then tightens a tolerance ε on them.

    The result is an archive of feasible points. The defaults are PlatEMO's. The paper has `pop_size` 300, `threshold`
    0.001, `shrink` 0.1 and `control` 0.8. Unlike in PlatEMO, the pull always begins by the end of `control`.
    """

    citation = "Fan, Li, Cai, Li, Wei, Zhang, Deb and Goodman (2019), Swarm and Evolutionary Computation 44"
    good_for = "Large infeasible regions and linked real variables, with a large budget"
    handles_constraints = needs_budget = True
    exact_survivors = False
    variable_types = frozenset({"real", "integer"})
    batch_variant = "'ccmo' with the crossover 'de'"
    compiled_hooks = ("step", "replace")

    crossover: Crossover = DE()
    neighbours: Count | None = None
    """T, the size of a neighbourhood. By default it is a tenth of the population."""
    neighbour_mating: Probability = 0.9
    """δ, the probability that a child's donors and rivals come from the neighbourhood."""
    max_replacements: Count = 2
    """The most members that one child may replace."""
    window: Annotated[int, Field(ge=2)] = 20
    """The number of generations over which the ideal and nadir points are watched."""
    threshold: NonNegative = 0.1
    """The push ends when the relative change of those points is at most this."""
    alpha: Probability = 0.95
    """While a smaller share of the members is feasible, ε shrinks geometrically. Otherwise it follows the budget."""
    shrink: Probability = 0.05
    """τ, the share by which ε then shrinks in a generation."""
    control: Annotated[float, Field(gt=0, le=1)] = 0.9
    """The share of the run after which ε is 0."""

    def setup(self) -> None:
        super().setup()
        self.neighbourhoods = nearest_neighbours(self.weights, self.neighbours or max(2, -(-self.pop_size // 10)))
        self.lowest = np.full(self.problem.n_obj, np.inf)  # z, over feasible and infeasible solutions
        self.recent_bounds: deque[Floats] = deque(maxlen=self.window)
        self.is_pushing, self.epsilon, self.first_epsilon = True, 0.0, 0.0

    def start(self) -> Generation:
        yield from super().start()
        self.slots, self.population = self.population, self.archived(self.population)
        self.lowest = column_bounds(self.slots.F)[0]

    def step(self) -> Generation:
        self.update_epsilon()
        self.record(epsilon=self.epsilon)
        weights, n, domain, rng = self.scaled_weights(), self.pop_size, self.problem.domain, self.rng
        n_donors = self.crossover.n_parents - 1
        donors, is_local = neighbourhood_mates(self.neighbourhoods, n_donors, self.neighbour_mating, rng)
        mates, far_rows = np.vstack([np.arange(n), donors]), np.where(is_local, -1, (~is_local).cumsum() - 1)
        # The rivals of each child in random order: its neighbourhood, or one row of all slots.
        near = rng.permuted(self.neighbourhoods, axis=1)
        far = rng.permuted(np.tile(np.arange(n), ((~is_local).sum(), 1)), axis=1)
        rule = Replacement(_accept, (near, far, far_rows, self.rule(weights, self.max_replacements)))
        archive, self.population = self.population, self.slots  # The compiled loop works on the population.
        try:
            n_done = self.breed_compiled(mates, lambda: rule)
        finally:
            self.population = archive
        for i in range(n_done, n):
            child = yield vary(self.slots.X.take(mates[:, i : i + 1], 0), 1, domain, self.crossover, self.mutation, rng)
            self.replace(child, near[i] if is_local[i] else far[far_rows[i]], weights, self.max_replacements)
        self.population = self.archived(self.population + self.slots)

    def absorb(self, population: Population) -> None:
        """The archive takes the best solutions. Each also competes for the two slots whose directions fit it best."""
        fresh = self.best_newcomers(population)
        self.population = self.archived(self.population + fresh)
        self.lowest = np.minimum(self.lowest, column_bounds(population.F)[0])
        weights = self.scaled_weights()
        aims = unit_rows(1 / np.maximum(self.weights, 1e-6))  # The Tchebycheff optimum for w lies along 1/w.
        candidates = self.population + population[crowding_survival(population.F, 2 * self.pop_size)]
        for row, y in enumerate(self.scaled(candidates.F - self.lowest)):
            self.replace(candidates[row], (aims @ -y).argsort(kind="stable")[:2], weights, 2)

    def update_epsilon(self) -> None:
        """Switch from push to pull when the search has stalled, and lower ε while pulling."""
        bounds = np.vstack([self.lowest, column_bounds(self.slots.F)[1]])
        self.recent_bounds.append(bounds)
        if (share := self.progress / self.control) >= 1:  # k/K
            self.is_pushing, self.epsilon = False, 0.0
            return
        if self.is_pushing and len(self.recent_bounds) == self.window:
            earlier = self.recent_bounds[0]
            sizes = np.maximum(abs(earlier), 1e-6 * (earlier[1] - earlier[0]))
            if (abs(bounds - earlier) <= self.threshold * sizes).all():
                violation = self.slots.violation
                self.first_epsilon = self.epsilon = float(violation.max(initial=0, where=violation < np.inf))
                self.is_pushing = False
        if not self.is_pushing:
            is_mostly_feasible = self.slots.feasible.mean() >= self.alpha
            self.epsilon = (
                self.first_epsilon * (1 - share) ** 2 if is_mostly_feasible else (1 - self.shrink) * self.epsilon
            )

    def scaled_weights(self) -> Floats:
        """The Tchebycheff weights for this generation, in the objectives' own units."""
        self.normalized(self.slots)
        return self.scaled(np.maximum(self.weights, 1e-6))

    def replace(self, child: Population, scope: Ints, weights: Floats, limit: int) -> None:
        """Let the child, if it did not fail, take the first `limit` slots of `scope` in which it wins."""
        if len(child):
            slots, rival = ((part.X, part.F, part.G, part.violation) for part in (self.slots, child))
            _contest(slots, rival, np.ascontiguousarray(scope), self.rule(weights, limit))

    def rule(self, weights: Floats, limit: int) -> _Rule:
        """What the kernels need to compare a child with the holder of a slot."""
        return weights, self.lowest, self.is_pushing, float(self.epsilon), limit

    def archived(self, pool: Population) -> Population:
        """The least crowded feasible non-dominated members of `pool`, or its least violating ones."""
        return pool[crowded_front(pool.F, self.pop_size, pool.violation)]


@kernel
def _accept(state: tuple[Any, ...], slots: Rows, child: Rows, i: int, ideal: Floats, seed: float) -> None:
    near, far, far_rows, rule = state
    _contest(slots, child, near[i] if far_rows[i] < 0 else far[far_rows[i]], rule)


@kernel
def _contest(slots: Rows, child: Rows, scope: Ints, rule: _Rule) -> None:
    """Lower z, and copy the child into the slots that it takes."""
    weights, z, is_pushing, epsilon, n_left = rule
    F, violation, child_F, own = slots[1], slots[3], child[1], child[3][0]
    for m in range(len(z)):
        z[m] = min(z[m], child_F[0, m])
    for j in scope:
        g_child = g_holder = 0.0
        for m in range(len(z)):
            g_child = max(g_child, (child_F[0, m] - z[m]) * weights[j, m])
            g_holder = max(g_holder, (F[j, m] - z[m]) * weights[j, m])
        is_level = is_pushing or own == violation[j] or max(own, violation[j]) <= epsilon
        if (is_level and g_child <= g_holder) or (not is_pushing and own < violation[j]):
            copy_member(slots, j, child, 0)
            n_left -= 1
            if not n_left:
                break
