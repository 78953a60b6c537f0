from typing import Annotated

import numpy as np
from pydantic import Field

from moea.core import Generation, Normalizing, Population
from moea.operators import (
    SBX,
    Bools,
    Floats,
    Ints,
    PolynomialMutation,
    PopulationSize,
    Positive,
    Sorter,
    feasibility_first,
    first_occurrences,
    kernel,
    normalize,
    power,
    rank,
    vary,
)

_NO_CROSSOVER, _NO_MUTATION = SBX(prob=0), PolynomialMutation(prob=0)


class TwoArch2(Normalizing):
    """Two_Arch2: a convergence archive that survives as in IBEA, and a diversity archive spread by a fractional norm.

    The result is the diversity archive. A generation costs twice `pop_size`: half of the children cross the two
    archives, and half are mutants of the first. As in PlatEMO, each point has its own scaling constant in IBEA.
    """

    citation = "Wang, Jiao and Yao (2015), IEEE Transactions on Evolutionary Computation 19(4)"
    good_for = "Many objectives with a front of any shape"
    handles_constraints = True
    exact_survivors = False
    bytes_per_pair = 18

    convergence_size: PopulationSize | None = None
    """The size of the convergence archive. By default it is `pop_size`; the paper has 100."""
    p: Positive | None = None
    """The exponent of the norm in the diversity archive. By default it is 1 over the number of objectives."""
    kappa: Annotated[float, Field(ge=0.002, allow_inf_nan=False)] = 0.05
    """The scale of IBEA's fitness."""
    sorter: Sorter = "auto"

    def start(self) -> Generation:
        born = yield self.sample(self.pop_size)
        self.converging, self.population = self.converged(born), self.diversified(born)  # CA, DA

    def step(self) -> Generation:
        ca, da, n, rng, domain = self.converging, self.population, self.pop_size, self.rng, self.problem.domain
        n_groups = -(-n // self.crossover.n_children)
        a, b = rng.integers(len(ca), size=(2, n_groups))
        first = ca.X[np.where(ca[a].dominates(ca[b]), a, b)]
        others = da.X[rng.integers(len(da), size=(self.crossover.n_parents - 1, n_groups))]
        crossed = vary(np.concatenate([first[None], others]), n, domain, self.crossover, _NO_MUTATION, rng)
        originals = ca.X[rng.integers(len(ca), size=n)]
        mutants = vary(np.stack([originals, originals]), n, domain, _NO_CROSSOVER, self.mutation, rng)
        # The rows alternate, so that a batch that the budget cuts short holds both kinds.
        children = yield np.stack([crossed, mutants], axis=1).reshape(2 * n, -1)
        self.converging, self.population = self.converged(ca + children), self.diversified(da + children)

    def absorb(self, population: Population) -> None:
        """The newcomers compete for both archives, as children do."""
        fresh = self.best_newcomers(population)
        pool = self.converging + fresh
        self.converging = self.converged(pool[first_occurrences(pool.X)])
        self.population = self.diversified(self.population + fresh)

    def converged(self, pool: Population) -> Population:
        """The update of CA."""
        n = self.convergence_size or self.pop_size

        def choose(rows: Ints) -> Ints:
            return np.flatnonzero(_remove_worst(np.ascontiguousarray(normalize(pool.F[rows]).T), n, self.kappa))

        return pool[feasibility_first(pool.violation, n, choose)]

    def diversified(self, pool: Population) -> Population:
        """The update of DA: the non-dominated points, or the ends of each objective and the points farthest apart."""
        front = pool[rank(pool.F, self.sorter, enough=1, violation=pool.violation) == 0]
        F = self.normalized(front)
        if len(front) <= self.pop_size:
            return front
        ends = np.union1d(F.argmin(axis=0), F.argmax(axis=0))
        if len(ends) > self.pop_size:
            ends = self.rng.permutation(ends)[: self.pop_size]
        return front[_spread(F.T.copy(), ends, self.pop_size, self.p or 1 / F.shape[1])]


@kernel
def _remove_worst(columns: Floats, n: int, kappa: float) -> Bools:
    """With I[p, q] = max (f(p) − f(q)) and c[q] = max |I[:, q]|, the loss of q is Σ exp(−I[p, q]/(κ c[q]))."""
    size = columns.shape[1]
    indicator, c, losses = np.empty((size, size)), np.full(size, 1e-12), np.zeros(size)
    is_kept = np.full(size, True)
    for p in range(size):
        for q in range(size):
            indicator[p, q] = -np.inf
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(size):
                indicator[p, q] = max(indicator[p, q], own - columns[m, q]) + 0.0  # It avoids a masked store.
        for q in range(size):
            c[q] = max(c[q], abs(indicator[p, q])) + 0.0
    for q in range(size):
        c[q] = -np.log2(np.e) / (kappa * c[q])
    for p in range(size):
        for q in range(size):
            losses[q] += power(2.0, indicator[p, q] * c[q])
    for _ in range(size - n):
        worst, most = -1, -np.inf
        for q in range(size):
            if losses[q] > most and is_kept[q]:
                worst, most = q, losses[q]
        is_kept[worst], factor = False, c[worst]
        for q in range(size):
            losses[q] -= power(2.0, indicator[worst, q] * factor)
    return is_kept


@kernel
def _spread(columns: Floats, ends: Ints, n: int, p: float) -> Bools:
    """After the ends, choose the point farthest from its nearest chosen one, by Σ |Δ|^p, until there are n.

    The waiting points are kept at the head of `columns`, which is overwritten, so that chosen ones cost nothing.
    """
    size = columns.shape[1]
    rows, gaps, sums, is_chosen = np.arange(size), np.full(size, np.inf), np.zeros(size), np.full(size, False)
    for k in range(n):
        place = 0
        for q in range(size):
            is_farther = gaps[q] > gaps[place] or (gaps[q] == gaps[place] and rows[q] < rows[place])
            if rows[q] == ends[k] if k < len(ends) else is_farther:
                place = q
        size, is_chosen[rows[place]] = size - 1, True
        rows[place], gaps[place] = rows[size], gaps[size]
        for m in range(len(columns)):
            own, columns[m, place] = columns[m, place], columns[m, size]
            for q in range(size):
                sums[q] += power(abs(columns[m, q] - own) + 1e-300, p)
        for q in range(size):
            gaps[q], sums[q] = min(gaps[q], sums[q]) + 0.0, 0.0
    return is_chosen
