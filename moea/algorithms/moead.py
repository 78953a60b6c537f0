from functools import partial

import numpy as np

from moea.core import Generation, Normalizing, Population, ReferenceDirections, SteadyState
from moea.operators import (
    Bools,
    Count,
    Ints,
    NonNegative,
    Probability,
    Replacement,
    Scalarizing,
    Subproblems,
    nearest_neighbours,
    neighbourhood_mates,
)


class MOEAD(SteadyState, Normalizing, ReferenceDirections):
    """MOEA/D: each member holds one scalar subproblem. Each child replaces every neighbour that it matches or beats.

    A smaller constraint violation wins before the scalar value is looked at.
    """

    citation = "Zhang and Li (2007), IEEE Transactions on Evolutionary Computation 11(6)"
    good_for = "Regular fronts"
    handles_constraints = True
    batch_variant = "'moead-batch'"
    compiled_hooks = ("step", "offspring", "replace", "scaled")

    scalarizing: Scalarizing = "pbi"
    """The function that turns a subproblem's objectives into one value."""
    theta: NonNegative = 5.0
    """PBI's penalty on the distance from the direction."""
    neighbours: Count = 20
    """The size of a neighbourhood, its own slot included."""
    neighbour_mating: Probability = 0.9
    """The probability that mates come from the neighbourhood rather than the whole population."""
    max_replacements: Count | None = None
    """The most members that one child may replace; by default there is no limit."""

    def setup(self) -> None:
        super().setup()
        neighbours = nearest_neighbours(self.weights, self.neighbours)  # B(i): the T nearest weight vectors to λ^i
        limit = self.max_replacements or self.pop_size
        self.subproblems = Subproblems(self.weights, neighbours, self.scalarizing, self.theta, limit)

    def step(self) -> Generation:
        self.normalized(self.population)
        mates, replaces_locally = self.mate()
        for i in range(self.breed_compiled(mates, partial(self._compiled_rule, replaces_locally)), self.pop_size):
            child = yield self.offspring(mates[:, i : i + 1])  # y; the run updates z
            self.replace(child, np.array([i]), replaces_locally)  # x^j = y for j in B(i) with g(y | λ^j) ≤ g(x^j | λ^j)

    def absorb(self, population: Population) -> None:
        """Place the members and the newcomers anew, each in the subproblem that fits it."""
        pool = self.population + self.best_newcomers(population)
        Y = self.normalized(pool) - self.scaled(self.ideal)
        self.population = pool[self.subproblems.match(Y, pool.violation)]

    def mate(self) -> tuple[Ints, Bools]:
        """Draw the parents of a generation.

        Returns:
            The indices of the parents, of shape (parents, slots), and for each slot whether its child competes only
            in its neighbourhood.
        """
        neighbours, n_parents = self.subproblems.neighbours, self.crossover.n_parents
        mates, is_local = neighbourhood_mates(neighbours, n_parents, self.neighbour_mating, self.rng)
        is_local.fill(True)  # Wherever its parents came from.
        return mates, is_local

    def _mate_settings(self) -> tuple[float, int, bool]:
        return self.neighbour_mating, 0, True

    def _compiled_rule(self, is_local: Bools) -> Replacement | None:
        """`replace` for compiled code. Where that can also `mate`, it need not come back after each generation."""
        rule = self.subproblems.replacement(self.population.F, is_local, self._ranges)
        settings = type(self).step is MOEAD.step and self._is_scaling_idle() and self._beside("mate", "_mate_settings")
        return self.subproblems._renewing(rule, *settings) if rule and settings else rule

    def replace(self, children: Population, slots: Ints, is_local: Bools) -> None:
        """Let each child in turn compete for the slots around the one that it was made for.

        Args:
            children: The evaluated children.
            slots: For each child, the slot that it was made for.
            is_local: For each slot, whether its child competes only in its neighbourhood.
        """
        members, F, child_F, ideal = self.population, self.population.F, children.F, self.ideal
        if self.normalize:
            F, child_F, ideal = self.scaled(F), self.scaled(child_F), self.scaled(ideal)
        winners = self.subproblems.contest(
            F, members.violation, child_F, children.violation, slots, is_local, ideal, self.rng
        )
        if winners is not None:
            members.overwrite(winners, children)
