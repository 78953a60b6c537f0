"""What all sources of solutions have in common."""

from typing import ClassVar

import numpy as np

from moea.algorithms._front import FrontKeeper
from moea.algorithms._gauge import Gauge
from moea.core import Population
from moea.operators import Floats, Ints


class Source:
    """A way to make solutions. Its answers may come late, in parts, or never.

    Attributes:
        gauge: The scale of the front.
        gained: The hypervolume that its recent solutions have added to the front.
        spent: The number of those solutions.
        owed: How many evaluations it is behind its share.
    """

    can_overlap: ClassVar[bool] = True
    """Whether it can propose again before its last answers are all in."""

    def __init__(self, run: FrontKeeper, gauge: Gauge) -> None:
        self.problem, self.rng, self.gauge = run.problem, run.rng, gauge
        self.gained = self.spent = self.owed = 0.0

    def is_ready(self, front: Population) -> bool:
        """Whether it has anything to start from."""
        return True

    def propose(self, run: FrontKeeper) -> tuple[Floats, Ints]:
        """New solutions for `run`, whose population is the front. Each has a mark, which `learn` is given back."""
        raise NotImplementedError

    def learn(self, born: Population, marks: Ints) -> None:
        """Take in answers."""

    def units(self, X: Floats) -> Floats:
        """The numeric variables of X, scaled to [0, 1]."""
        domain = self.problem.domain
        spans = domain.search_upper - domain.search_lower
        return (domain.to_search(X) - domain.search_lower) / np.where(spans > 0, spans, 1)

    def moved(self, X: Floats, units: Floats) -> Floats:
        """A solution for each row of `units`. Its other variables are those of X, which may be one row for all."""
        domain, X = self.problem.domain, np.array(np.broadcast_to(X, (len(units), X.shape[-1])))
        steps = (units - self.units(X)) * (domain.search_upper - domain.search_lower)
        # What does not move keeps its exact value, so that a repeat can be recognised.
        X[:, domain.numeric] = np.where(steps, domain.from_search(domain.to_search(X) + steps), X[:, domain.numeric])
        return X
