from typing import Annotated

import numpy as np
from pydantic import Field

from moea.core import GeneticAlgorithm, Population
from moea.operators import Floats, Ints, kernel, normalize, require_memory


class IBEA(GeneticAlgorithm):
    """IBEA with the additive epsilon indicator: the point that the others cover best is removed, again and again.

    It has the paper's one scaling constant. PlatEMO has one for each point, and its removals do not cancel their terms.
    """

    citation = "Zitzler and Künzli (2004), Parallel Problem Solving from Nature VIII"
    good_for = "Fast convergence at any number of objectives, with a less even front"
    best_first = scale_free = True

    kappa: Annotated[float, Field(ge=0.002, allow_inf_nan=False)] = 0.05
    """The scale of the fitness: the smaller, the more a point's closest rival alone counts."""

    def survive(self, pool: Population, n: int) -> Ints:
        require_memory(16 * len(pool) ** 2, f"IBEA on {len(pool)} points", "use a smaller population")
        # Scaled to [0, 1], the largest |I| is 1.
        pressure = np.exp(_epsilon_indicator(np.ascontiguousarray(normalize(pool.F).T)) / -self.kappa)
        np.fill_diagonal(pressure, 0)
        # F(q) = −Σ_p exp(−I(p, q)/κ). The least is removed, and its terms are taken out of the others' sums.
        return _remove_worst(pressure, pressure.sum(axis=0), n).argsort(kind="stable")[:n]


@kernel
def _epsilon_indicator(columns: Floats) -> Floats:
    """I[p, q]: how far p must move to dominate q."""
    n = columns.shape[1]
    indicator = np.full((n, n), -np.inf)
    for p in range(n):
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(n):
                indicator[p, q] = max(indicator[p, q], own - columns[m, q])
    return indicator


@kernel
def _remove_worst(pressure: Floats, losses: Floats, n: int) -> Floats:
    """The negated fitness of the n that stay, and infinity for the others."""
    for _ in range(len(losses) - n):
        worst = losses.argmax()
        for q in range(len(losses)):
            losses[q] -= pressure[worst, q]
        losses[worst] = -np.inf
    for q in range(len(losses)):
        losses[q] = np.inf if losses[q] == -np.inf else losses[q]
    return losses
