from typing import Annotated

import numpy as np
from pydantic import Field

from moea.algorithms.nsga2_sdr import NSGA2SDR
from moea.core import Generation, Selecting
from moea.operators import LocalStep, NonNegative, opposite
from moea.operators import local_search as neighbours_of


class NSGA2SDROLS(Selecting, NSGA2SDR):
    """NSGA-II/SDR-OLS: NSGA-II/SDR with opposition-based learning at the start and a local search in each generation.

    The default `local_step` is the only reading of the paper that gives its tables. It moves all variables by one
    amount, and so helps only where the optimal variables are about equal, as on LSMOP. Check with `Mirrored`.
    """

    citation = "Zhang, Wang and Wang (2023), Mathematics 11(8), 1911"
    good_for = "Very many variables whose optimal values are about equal"
    can_overlap = True
    variable_types = frozenset({"real", "integer"})

    opposition: bool = True
    """Also evaluate the opposite of each first member."""
    local_search: bool = True
    """Begin each generation with two neighbours of each member."""
    local_step: LocalStep = "shared"
    """The step to a neighbour: one amount for all variables, one for each, or a scaled difference vector."""
    scaled: bool = False
    """Take the shared step as a share of each variable's range."""
    mu: Annotated[float, Field(allow_inf_nan=False)] = 0.0
    """The mean of the normal factor in the step."""
    sigma: NonNegative = 1.0
    """Its standard deviation."""

    def start(self) -> Generation:
        X = self.sample(self.pop_size)
        if self.opposition:
            X = np.vstack([X, opposite(X, self.problem.domain)])  # l + u − x
        self.population = self.select((yield X))

    def step(self) -> Generation:
        if self.local_search:
            domain, settings = self.problem.domain, (self.local_step, self.mu, self.sigma, self.scaled)
            members = domain.to_search(self.population.X)
            moved = neighbours_of(
                members, domain.search_lower, domain.search_upper, self.rng, *settings
            )  # x ± c (u − v)
            neighbours = yield domain.from_search(moved)
            self.population = self.select(self.population + neighbours)
        yield from super().step()
        yield from super().step()
