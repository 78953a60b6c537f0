from typing import Annotated

import numpy as np
from pydantic import Field

from moea.core import GeneticAlgorithm, Population
from moea.operators import Floats, Ints, kernel, normalize


class IBEA(GeneticAlgorithm):
    """IBEA with the additive epsilon indicator: the point that the others cover best is removed, again and again.

    It has the paper's one scaling constant. PlatEMO has one for each point, and its removals do not cancel their terms.
    """

    citation = "Zitzler and Künzli (2004), Parallel Problem Solving from Nature VIII"
    good_for = "Fast convergence at any number of objectives, with a less even front"
    best_first = scale_free = True
    bytes_per_pair = 8

    kappa: Annotated[float, Field(ge=0.002, allow_inf_nan=False)] = 0.05
    """The scale of the fitness: the smaller, the more a point's closest rival alone counts."""

    def survive(self, pool: Population, n: int) -> Ints:
        # Scaled to [0, 1], the largest |I| is 1.
        exponents = _epsilon_indicator(np.ascontiguousarray(normalize(pool.F).T), -self.kappa)
        pressure = np.exp(exponents, out=exponents)
        np.fill_diagonal(pressure, 0)
        # F(q) = −Σ_p exp(−I(p, q)/κ). The least is removed, and its terms are taken out of the others' sums.
        return _remove_worst(pressure, pressure.sum(axis=0), n).argsort(kind="stable")[:n]


@kernel
def _epsilon_indicator(columns: Floats, divisor: float) -> Floats:
    """I[p, q], which is how far p must move to dominate q, over the divisor. A pass takes four objectives."""
    (n_obj, n), last = columns.shape, len(columns) - 1
    indicator = np.empty((n, n))
    for p in range(n):
        for m in range(0, n_obj, 4):
            a, b, c, d = columns[m], columns[min(m + 1, last)], columns[min(m + 2, last)], columns[min(m + 3, last)]
            w, x, y, z = a[p], b[p], c[p], d[p]
            for q in range(n):
                most = max(max(w - a[q], x - b[q]), max(y - c[q], z - d[q]))
                most = max(indicator[p, q], most) if m else most
                indicator[p, q] = most / divisor if m + 4 > last else most + 0.0  # The zero avoids a slow masked store.
    return indicator


@kernel
def _remove_worst(pressure: Floats, losses: Floats, n: int) -> Floats:
    """The negated fitness of the n that stay, and infinity for the others."""
    for _ in range(len(losses) - n):
        worst, most = 0, losses[0]
        for q in range(len(losses)):
            if losses[q] > most:
                worst, most = q, losses[q]
        for q in range(len(losses)):
            losses[q] -= pressure[worst, q]
        losses[worst] = -np.inf
    for q in range(len(losses)):
        losses[q] = np.inf if losses[q] == -np.inf else losses[q]
    return losses
