from typing import Any, NamedTuple

import numpy as np

from moea.algorithms.regions import AngularRegions
from moea.core import Generation, Population, SteadyState
from moea.operators import (
    Bools,
    Count,
    Floats,
    Ints,
    NonNegative,
    Probability,
    Replacement,
    Rows,
    copy_member,
    decompose,
    inlined,
    kernel,
    nearest_neighbours,
    rank,
    unit_rows,
)


class _Standing(NamedTuple):
    """What the update knows of the N members, with a last row for the child. Y is (F − origin) × scales."""

    Y: Floats
    violation: Floats
    regions: Ints
    fronts: Ints
    units: Floats
    origin: Floats
    scales: Floats


class MOEADD(SteadyState, AngularRegions):
    """MOEA/DD: each child joins, and one member goes by its front, the crowding of its region and its PBI value.

    A dominated or infeasible member that is alone in its region survives. The defaults are PlatEMO's; the paper has 20
    neighbours and SBX with eta = 30. Unlike in PlatEMO, the fronts are always the true ones.
    """

    citation = "Li, Deb, Zhang and Kwong (2015), IEEE Transactions on Evolutionary Computation 19(5)"
    good_for = "Many objectives with a regular front near the origin"
    batch_variant = "'theta-dea'"
    compiled_hooks = ("step", "offspring")

    theta: NonNegative = 5.0
    """PBI's penalty on the distance from the direction."""
    neighbours: Count | None = None
    """T, the number of regions in a neighbourhood. By default it is a tenth of the population."""
    neighbour_mating: Probability = 0.9
    """δ, the probability that the parents come from the neighbourhood rather than the whole population."""

    def setup(self) -> None:
        super().setup()
        near = nearest_neighbours(self.weights, self.neighbours or max(2, -(-self.pop_size // 10)))
        self.is_near = np.zeros((len(near), len(near)), dtype=bool)
        np.put_along_axis(self.is_near, near, True, axis=1)

    def step(self) -> Generation:
        standing, n = self.standing(), len(self.is_near)
        scopes = self.is_near | (self.rng.random((n, 1)) >= self.neighbour_mating)
        draws = self.rng.random((n, self.crossover.n_parents, 2))
        mates = np.empty((self.crossover.n_parents, n), dtype=np.int64)
        # The parents of a child are chosen again once the child before it has been placed.
        _choose_mates(mates, 0, n, scopes, draws, standing.regions, standing.violation)
        state = (mates, scopes, draws, self.lowest, float(self.theta), tuple(standing))
        for i in range(self.breed_compiled(mates, lambda: Replacement(_accept, state)), n):
            if len(child := (yield self.offspring(mates[:, i : i + 1]))):
                _accept(state, _rows(self.population), _rows(child), i, self.ideal, 0.0)

    def absorb(self, population: Population) -> None:
        """Each newcomer joins as a child does."""
        fresh = self.best_newcomers(population)
        self.origin(fresh)
        standing = self.standing(self.population + fresh)
        for row in range(len(fresh)):
            self.admit(fresh[row], standing)

    def standing(self, measured: Population | None = None) -> _Standing:
        """The regions and fronts of the members. The origin and the scales are fixed until the next call."""
        members = self.population
        origin = self.origin(members)
        self.normalized(measured or members)
        scales = self.scaled(np.ones(len(origin)))
        Y = (np.vstack([members.F, origin]) - origin) * scales
        violation, fronts = np.append(members.violation, 0), np.append(rank(Y[:-1]), 0)
        units = np.ascontiguousarray(unit_rows(self.weights).T)
        return _Standing(Y, violation, decompose(Y, self.weights).subspace, fronts, units, origin, scales)

    def admit(self, child: Population, standing: _Standing) -> None:
        """Add one solution, and remove the worst of the N + 1."""
        _admit(_rows(self.population), _rows(child), self.lowest, float(self.theta), tuple(standing))


def _rows(members: Population) -> Rows:
    return members.X, members.F, members.G, members.violation


@kernel
def _accept(state: tuple[Any, ...], members: Rows, child: Rows, i: int, ideal: Floats, seed: float) -> None:
    mates, scopes, draws, lowest, theta, standing = state
    _admit(members, child, lowest, theta, standing)
    _choose_mates(mates, i + 1, min(i + 2, len(scopes)), scopes, draws, standing[2], standing[1])


@kernel
def _choose_mates(
    mates: Ints, start: int, stop: int, scopes: Bools, draws: Floats, regions: Ints, violation: Floats
) -> None:
    """Tournaments on the violation among the members in the regions of a scope, or among all if those are too few."""
    n = len(regions) - 1
    rows = np.empty(n, np.int64)
    for i in range(start, stop):
        size = 0
        for p in range(n):
            rows[size] = p
            size += scopes[i, regions[p]]
        for k in range(len(mates)):
            a = rows[int(draws[i, k, 0] * size)] if size > 1 else int(draws[i, k, 0] * n)
            b = rows[int(draws[i, k, 1] * size)] if size > 1 else int(draws[i, k, 1] * n)
            mates[k, i] = b if violation[b] < violation[a] else a


@kernel
def _admit(members: Rows, child: Rows, lowest: Floats, theta: float, standing: tuple[Any, ...]) -> None:
    Y, violation, regions, fronts, units, origin, scales = standing
    child_F, child_violation = child[1], child[3]
    n, z, lengths = len(Y) - 1, np.empty(len(lowest)), np.zeros(units.shape[1])
    for m in range(len(z)):
        lowest[m] = min(lowest[m], child_F[0, m])
        y = Y[n, m] = (child_F[0, m] - origin[m]) * scales[m]
        z[m] = (lowest[m] - origin[m]) * scales[m]
        for k in range(len(lengths)):
            lengths[k] += y * units[m, k]
    region, longest = 0, -np.inf
    for k in range(len(lengths)):
        if lengths[k] > longest:
            region, longest = k, lengths[k]
    violation[n], regions[n], fronts[n] = child_violation[0], region, _front_of(Y, fronts, n, n)
    _update_fronts_behind(Y, fronts, n, n + 1)
    worst = _worst(Y, violation, regions, fronts, units, z, theta)
    # The one that goes changes places with the child, so that the members are again the first N rows.
    for m in range(len(z)):
        Y[worst, m], Y[n, m] = Y[n, m], Y[worst, m]
    violation[worst], regions[worst], fronts[worst] = violation[n], regions[n], fronts[n]
    _update_fronts_behind(Y, fronts, n, n)
    if worst < n:
        copy_member(members, worst, child, 0)


@kernel
def _worst(Y: Floats, violation: Floats, regions: Ints, fronts: Ints, units: Floats, z: Floats, theta: float) -> int:
    counts, worst, last = np.zeros(units.shape[1], np.int64), 0, 0
    for p in range(len(Y)):
        counts[regions[p]] += 1
        last = max(last, fronts[p])
    for p in range(len(Y)):
        if violation[p] > 0:
            is_shared, was_shared = counts[regions[p]] > 1, counts[regions[worst]] > 1 and violation[worst] > 0
            worst = p if (is_shared, violation[p]) > (was_shared, violation[worst]) else worst
    if violation[worst] > 0:
        return worst
    is_open, n_last, most = np.full(len(counts), False), 0, 0
    for p in range(len(Y)):
        if fronts[p] == last:
            is_open[regions[p]], worst, n_last, most = True, p, n_last + 1, max(most, counts[regions[p]])
    if n_last == 1 and most > 1:
        return worst
    # The general rule looks at all regions, and at the worst front within the most crowded one.
    is_general = most == 1
    for k in range(len(counts) * is_general):
        is_open[k], most = True, max(most, counts[k])
    g, sums, region = np.empty(len(Y)), np.zeros(len(counts)), -1
    for p in range(len(Y)):
        k = regions[p]
        if is_open[k] and counts[k] == most:
            d1 = square = 0.0
            for m in range(len(z)):
                d1 += (Y[p, m] - z[m]) * units[m, k]
            for m in range(len(z)):
                square += (Y[p, m] - z[m] - d1 * units[m, k]) ** 2
            g[p] = d1 + theta * np.sqrt(square)
            sums[k] += g[p]
    for k in range(len(counts)):
        region = k if is_open[k] and counts[k] == most and (region < 0 or sums[k] > sums[region]) else region
    worst = -1
    for p in range(len(Y)):
        if regions[p] == region and (
            worst < 0 or (fronts[p] * is_general, g[p]) > (fronts[worst] * is_general, g[worst])
        ):
            worst = p
    return worst


@inlined
def _dominates(Y: Floats, p: int, q: int) -> bool:
    most, least = -np.inf, np.inf
    for m in range(Y.shape[1]):
        most, least = max(most, Y[p, m] - Y[q, m]), min(least, Y[p, m] - Y[q, m])
        if most > 0 and m % 4 == 3:
            break
    return most <= 0 and least < 0


@kernel
def _front_of(Y: Floats, fronts: Ints, q: int, n: int) -> int:
    """One more than the last front of the first n rows that dominate q."""
    front = 0
    for p in range(n):
        if fronts[p] >= front and _dominates(Y, p, q):
            front = fronts[p] + 1
    return front


@kernel
def _update_fronts_behind(Y: Floats, fronts: Ints, p: int, n: int) -> None:
    """When p comes or goes, only the points that it dominates can move. Their old order is one of dominance."""
    behind, size = np.empty(n, np.int64), 0
    for q in range(n):
        if _dominates(Y, p, q):
            place, size = size, size + 1
            while place and fronts[behind[place - 1]] > fronts[q]:
                behind[place], place = behind[place - 1], place - 1
            behind[place] = q
    for q in behind[:size]:
        fronts[q] = _front_of(Y, fronts, q, n)
