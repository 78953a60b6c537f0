import numpy as np

from moea.core import Generation, Population, ReferenceDirections
from moea.operators import (
    Bools,
    Count,
    Ints,
    NonNegative,
    Probability,
    Scalarizing,
    Subproblems,
    nearest_neighbours,
    neighbourhood_mates,
)


class MOEAD(ReferenceDirections):
    """MOEA/D: one scalar subproblem a member. Each child replaces every neighbour that it matches or beats.

    A smaller constraint violation wins before the scalar value is looked at.
    """

    citation = "Zhang and Li (2007), IEEE Transactions on Evolutionary Computation 11(6)"
    good_for = "Regular fronts, with objectives on one scale"
    handles_constraints = True
    batch_variant = "'moead-batch'"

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
        neighbours = nearest_neighbours(self.weights, self.neighbours)
        limit = self.max_replacements or self.pop_size
        self.subproblems = Subproblems(self.weights, neighbours, self.scalarizing, self.theta, limit)

    def step(self) -> Generation:
        mates, replaces_locally = self.mate()
        for slot, parents in zip(np.arange(self.pop_size)[:, None], mates.T[:, :, None]):
            child = yield self.offspring(parents)
            self.replace(child, slot, replaces_locally)

    def mate(self) -> tuple[Ints, Bools]:
        """The parents for each slot, as a column, and whether its child competes in the neighbourhood alone."""
        neighbours, n_parents = self.subproblems.neighbours, self.crossover.n_parents
        mates, _ = neighbourhood_mates(neighbours, n_parents, self.neighbour_mating, self.rng)
        return mates, np.ones(self.pop_size, dtype=bool)

    def replace(self, children: Population, slots: Ints, is_local: Bools) -> None:
        """Let each child in turn compete around the slot that it was made for."""
        members = self.population
        winners = self.subproblems.contest(
            members.F, members.violation, children.F, children.violation, slots, is_local, self.ideal, self.rng
        )
        if winners is not None:
            members.overwrite(winners, children)
