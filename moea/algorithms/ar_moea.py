import numpy as np

from moea.core import Generation, GeneticAlgorithm, Normalizing, Population
from moea.operators import (
    Floats,
    Ints,
    Sorter,
    farthest_points,
    first_occurrences,
    kernel,
    lattice_within,
    leading_fronts,
    non_dominated,
    tournament,
    unit_rows,
)


class ARMOEA(Normalizing, GeneticAlgorithm):
    """AR-MOEA: survival by the indicator IGD-NS, against reference points that an archive adapts to the front's shape.

    As in PlatEMO, feasibility goes first. Its small constants are here shares of the widest range of an objective.
    """

    citation = "Tian, Cheng, Zhang, Cheng and Jin (2018), IEEE Transactions on Evolutionary Computation 22(4)"
    good_for = "Any number of objectives, with a regular or an irregular front"
    can_overlap = True
    bytes_per_pair = 8

    sorter: Sorter = "auto"

    def setup(self) -> None:
        self.weights = lattice_within(self.pop_size, self.problem.n_obj)  # W
        self.references = self.weights  # R, from the ideal point z
        self.archive = np.empty((0, self.problem.n_obj))  # A
        self.nadir: Floats | None = None  # z′

    def start(self) -> Generation:
        yield from super().start()
        self.adapt(self.population)

    def step(self) -> Generation:
        children = yield self.vary(self.population[self.mate(self.population, self.pop_size)])
        self.admit(children)

    def absorb(self, population: Population) -> None:
        """The newcomers join the archive and compete with the members, as children do."""
        self.admit(self.best_newcomers(population))

    def admit(self, children: Population) -> None:
        """Adapt the reference points to the children, and select."""
        self.adapt(children)
        self.population = self.select(self.population + children)

    def mate(self, population: Population, n: int) -> Ints:
        losses, feasible = np.zeros(len(population)), np.flatnonzero(population.feasible)
        if len(feasible) > 1:
            losses[feasible] = _remove_least(self.distances(population.F[feasible], self.references), len(feasible))
        return tournament(n, self.rng, population.violation, -losses)

    def survive(self, pool: Population, n: int) -> Ints:
        rows, fronts = leading_fronts(pool.F, n, self.sorter)
        accepted, last = rows[fronts < fronts.max()], rows[fronts == fronts.max()]
        losses = _remove_least(self.distances(pool.F[last], self.references), n - len(accepted))
        survivors = np.sort(np.concatenate([accepted, last[losses > -np.inf]]))
        self.nadir = pool.F[survivors].max(axis=0)
        return survivors

    def adapt(self, new: Population) -> None:
        """Add the feasible objectives to the archive A, and make the reference points R from W and A."""
        A = np.concatenate([self.archive, new.F[new.feasible]])
        A = A[non_dominated(A, self.sorter)]
        self.archive = A = A[first_occurrences(A)] if len(A) else A
        self.normalized(self.population + new)
        if len(A) and self.nadir is None:
            self.nadir = A.max(axis=0)
        if len(A) <= 1:
            self.references = self.weights
            return
        Y, ranges = self.scaled(A - self.ideal), self.ranges()
        V = self.weights * np.where(ranges > 1e-6 * ranges.max(), ranges, ranges.max() or Y.max())
        d = self.distances(A, V)
        contributors = np.unique(d.argmin(axis=1))
        valid = V[np.unique(d[:, contributors].argmin(axis=0))]
        kept = farthest_points(unit_rows(Y), 3 * len(V), contributors)
        candidates = np.concatenate([valid, Y[kept]])
        self.archive = A[kept]
        self.references = candidates[farthest_points(unit_rows(candidates), len(V), np.arange(len(valid)))]

    def ranges(self) -> Floats:
        """z′ − z."""
        return np.zeros(1) if self.nadir is None else self.scaled(self.nadir - self.ideal)

    def distances(self, F: Floats, references: Floats) -> Floats:
        """d[r, p], after each reference point has moved along its line to the foot of the point nearest to the line."""
        Y = self.scaled(F - self.ideal)
        directions = unit_rows(np.maximum(references, 1e-6 * references.max()))
        return _adjusted_distances(np.ascontiguousarray(np.maximum(Y, 1e-6 * self.ranges().max()).T), directions)


@kernel
def _adjusted_distances(columns: Floats, directions: Floats) -> Floats:
    n = columns.shape[1]
    d, squares, along = np.zeros((len(directions), n)), np.zeros(n), np.zeros(n)
    for m in range(len(columns)):
        for p in range(n):
            squares[p] += columns[m, p] ** 2
    for r in range(len(directions)):
        for m in range(len(columns)):
            share = directions[r, m]
            for p in range(n):
                along[p] += share * columns[m, p]
        foot, least = 0.0, np.inf
        for p in range(n):
            if squares[p] - along[p] ** 2 < least:
                foot, least = along[p], squares[p] - along[p] ** 2
        for p in range(n):
            d[r, p] = np.sqrt(max(0.0, squares[p] - along[p] ** 2) + (along[p] - foot) ** 2)
            along[p] = 0.0
    return d


@kernel
def _remove_least(d: Floats, n: int) -> Floats:
    """Remove the point of least loss until n are left. Gives the losses of those, and −∞ for the removed points.

    The loss of a point is the change of IGD-NS if it goes. A point that is nearest to no reference point is idle.
    """
    n_references, size = d.shape
    closest, losses = np.full(size, np.inf), np.zeros(size)  # c(p), and the loss of p
    first, second, following = np.full(n_references, -1), np.full(n_references, -1), np.empty(n_references, np.int64)
    served, counted_for, removed = np.empty(size, np.int64), np.empty(size, np.int64), -1
    for r in range(n_references):
        for p in range(size):
            closest[p] = min(closest[p], d[r, p]) + 0.0  # The zero avoids a slow masked store.
    for n_left in range(size, max(n, 2) - 1, -1):
        for p in range(size):
            served[p] = counted_for[p] = -1
        for r in range(n_references):
            if removed in (first[r], second[r]):
                a, b, least, next_least = -1, -1, np.inf, np.inf
                for p in range(size):
                    if (d[r, p] < next_least or b < 0) and losses[p] > -np.inf:
                        if d[r, p] < least or a < 0:
                            a, b, least, next_least = p, a, d[r, p], least
                        else:
                            b, next_least = p, d[r, p]
                first[r], second[r] = a, b
            following[r], served[first[r]] = served[first[r]], r  # A list of the references that each point serves
        removed = -1
        for p in range(size):
            if losses[p] > -np.inf:
                r, loss = served[p], -closest[p] if served[p] < 0 else 0.0
                while r >= 0:
                    q = second[r]
                    loss += d[r, q] - d[r, p] - (closest[q] if served[q] < 0 and counted_for[q] != p else 0.0)
                    counted_for[q], r = p, following[r]
                losses[p] = loss if abs(loss) < np.inf else -1e308  # Overflow marks a point that is far away.
                removed = p if removed < 0 or losses[p] < losses[removed] else removed
        if n_left > n:
            losses[removed] = -np.inf
    return losses
