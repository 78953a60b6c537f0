import logging
from collections.abc import Generator

import numpy as np

from moea.core import Generation, Normalizing, Population
from moea.operators import (
    CMAES,
    DE,
    Bools,
    Count,
    Floats,
    Ints,
    Positive,
    Sorter,
    feasibility_first,
    first_occurrences,
    kernel,
    non_dominated,
    penalized,
    rank,
    unit_rows,
)

_PROBES, _SAMPLES, _DIVERSITY_ROUNDS = 50, 16, 200
_FIRST_DIVERSITY_STAGE, _CONVERGED = 0.6, 1e-10


class S3CMAES(Normalizing):
    """S3-CMA-ES: small subpopulations at fixed positions converge by one CMA-ES for each group of distance variables.

    Finding the groups takes 50 D + 1 + n (n + 1)/2 evaluations for n distance variables. If the budget ends first,
    the result is one random point, as in the published tables, and a warning says so.

    Unlike in PlatEMO, samples stay in the problem's own box, step sizes are shares of its ranges, the best sample (not
    the first) enters the context, and a subpopulation's representative is its best so far.
    """

    citation = "Chen, Cheng, Wen, Li and Weng (2020), Information Sciences 509"
    good_for = "Many variables in separable groups, with a very large budget"
    handles_constraints = needs_budget = True
    exact_survivors = False
    variable_types = frozenset({"real"})
    withheld = ("crossover", "mutation")

    subpopulations: Count = 5
    """How many there are at first. After a diversity stage there is one for each of up to `pop_size` members."""
    group_size: Count = 35
    """How many separable variables share one CMA-ES."""
    sigma: Positive = 0.05
    """The first step size, as a share of each range. After a diversity stage it is a fifth of this."""
    sorter: Sorter = "auto"

    active: Ints

    def setup(self) -> None:
        n_var = self.problem.n_var
        n_distance = max(0, n_var - self.problem.n_obj + 1)
        if (cost := _PROBES * n_var + 1 + n_distance * (n_distance + 1) // 2) >= self.max_evaluations:
            logging.getLogger("moea").warning(
                f"S3-CMA-ES needs {cost} evaluations for its set-up alone, and the budget is {self.max_evaluations}: "
                "it will not search, and its result is one random point."
            )
        self.has_diversified = False

    def start(self) -> Generation:
        self.population = yield self.sample(1)
        fronts = yield from self.count_fronts()
        self.position, distance = (
            np.sort(part) for part in np.split(fronts.argsort(kind="stable"), [self.problem.n_obj - 1])
        )
        self.groups = grouped(distance, (yield from self.interactions(distance)), self.group_size)
        contexts = self.in_cube(self.sample(self.subpopulations))
        contexts[:, self.position] = 0.05 + 0.9 * contexts[:, self.position]
        self.restart(contexts, np.tile(self.in_cube(self.population.X[:1]), (len(contexts), 1)), self.sigma)
        self.owners = np.full(len(self.population), -1)

    def step(self) -> Generation:
        if len(self.active):
            yield from self.converge()
        if not len(self.active) or (self.progress > _FIRST_DIVERSITY_STAGE and not self.has_diversified):
            yield from self.diversify()

    def absorb(self, population: Population) -> None:
        """The front of the members and the newcomers becomes the subpopulations, as after a diversity stage."""
        pool = self.population + self.best_newcomers(population)
        self.population = pool[self.reduce(pool)]
        contexts = self.in_cube(self.population.X)
        contexts = np.vstack([contexts, self.contexts[len(contexts) : self.subpopulations]])
        self.restart(contexts, contexts, self.sigma)
        self.owners = np.arange(len(self.population))

    def count_fronts(self) -> Generator[Floats, Population, Ints]:
        """The number of fronts along a sweep of each variable. Position variables give the fewest."""
        counts = np.zeros(self.problem.n_var, dtype=np.int64)
        first, samples = self.population, []
        for variable in range(self.problem.n_var):
            probes = np.full((_PROBES, self.problem.n_var), 0.2)
            probes[:, variable] = np.linspace(0.05, 0.95, _PROBES)
            sweep = yield self.in_box(probes)
            if not len(sweep) and self.progress >= 1:
                break
            counts[variable] = (rank(sweep.F, self.sorter).max() + 1) * _PROBES // len(sweep) if len(sweep) else _PROBES
            if len(first) == 1 and self.population is first and _leaves_plateau(first, sweep):
                self.population = sweep[[np.lexsort(self.keys(sweep))[0]]]  # The searches would be blind there.
            samples.append(sweep[::7])
        self.normalized(sum(samples, self.population))
        return counts

    def interactions(self, distance: Ints) -> Generator[Floats, Population, Bools]:
        """Which pairs of distance variables are not additive in some objective, beyond rounding."""
        n, base = len(distance), np.full(self.problem.n_var, 0.5)
        base[distance] = 0
        moves = np.tile(base, (n, 1))
        moves[np.arange(n), distance] = 0.5
        first = yield from self.objectives(np.vstack([base, moves]))
        neither, single, interacts = first[0], first[1:], np.zeros((n, n), dtype=bool)
        for i in range(n - 1):
            if np.isnan(neither).any():  # Nothing can be told without the base point.
                break
            both = yield from self.objectives(np.maximum(moves[i], moves[i + 1 :]))
            sizes = abs(neither) + abs(single[i]) + abs(single[i + 1 :]) + abs(both)
            residues = abs((single[i] - neither) - (both - single[i + 1 :]))
            interacts[i, i + 1 :] = (residues > sizes * np.finfo(float).eps * np.sqrt(n)).any(axis=1)
        return interacts

    def objectives(self, points: Floats) -> Generator[Floats, Population, Floats]:
        """A row for each point of the unit cube, NaN where there is no answer."""
        F = np.full((len(points), self.problem.n_obj), np.nan)
        evaluated = yield self.in_box(points)
        F[evaluated.rows] = evaluated.F
        return F

    def converge(self) -> Generation:
        """One CMA-ES step of λ = 16 samples for each group of each subpopulation that is still improving."""
        active, contexts = self.active, self.contexts[self.active]
        for group, search in zip(self.groups, self.searches):
            samples = search.sample(active, self.rng)
            points = contexts.repeat(_SAMPLES, axis=0)
            points[:, group] = samples.reshape(len(points), -1)
            tried = yield self.in_box(points)
            keys = np.full((2, len(points)), np.inf)
            keys[:, tried.rows] = self.keys(tried)
            order = np.lexsort(keys.reshape(2, len(active), _SAMPLES))
            ranked = np.take_along_axis(samples, order[:, :, None], axis=1)
            search.update(active, ranked)
            self.contexts[np.ix_(active, group)] = ranked[:, 0]
            self.keep_best(tried, active[tried.rows // _SAMPLES])
        scores = np.take_along_axis(keys[0].reshape(order.shape), order[:, :1], axis=1)[:, 0]
        has_converged = np.isclose(scores, self.scores[active], rtol=_CONVERGED, atol=0) & np.isfinite(scores)
        self.scores[active], self.active = scores, active[~has_converged]

    def keys(self, members: Population) -> Floats:
        """For `lexsort`: the squared distance from the origin, and before it the violation."""
        return np.array([(self.translated(members.F) ** 2).sum(axis=1), members.violation])

    def translated(self, F: Floats) -> Floats:
        """Objectives as seen from the origin, which is the ideal point with `normalize` or where that is negative."""
        return self.scaled(F - (self.ideal if self.is_normalizing else np.minimum(self.ideal, 0)))

    def keep_best(self, tried: Population, owners: Ints) -> None:
        """Make the population each subpopulation's best point so far."""
        if len(tried):
            pool, owners = self.population + tried, np.concatenate([self.owners, owners])
            order = np.lexsort(self.keys(pool))
            self.owners, firsts = np.unique(owners[order], return_index=True)
            self.population, self.owners = pool[order[firsts[self.owners >= 0]]], self.owners[self.owners >= 0]

    def diversify(self) -> Generation:
        """Spread the members by DE on the position variables alone, and make each of them a subpopulation."""
        de, n_position = DE(CR=0.2), len(self.position)
        for _ in range(_DIVERSITY_ROUNDS if n_position else 0):
            points = self.in_cube(self.population.X)
            mates = [np.arange(len(points)), self.rng.permutation(len(points)), self.rng.permutation(len(points))]
            points[:, self.position] = de(
                points[:, self.position][mates], np.zeros(n_position), np.ones(n_position), self.rng
            )
            pool = self.population + (yield self.in_box(points))
            self.population = pool[self.reduce(pool)]
        contexts = self.in_cube(self.population.X)
        self.restart(contexts, contexts, self.sigma / 5)
        self.has_diversified, self.owners = True, np.arange(len(contexts))

    def reduce(self, pool: Population) -> Ints:
        """The indices of up to `pop_size` non-dominated members that lie far apart."""
        self.normalized(pool)

        def spread_front(feasible: Ints) -> Ints:
            front = non_dominated(pool.F[feasible], self.sorter)
            front = front[first_occurrences(pool.F[feasible[front]])]
            return front[farthest_points(self.translated(pool.F[feasible[front]]), self.pop_size)]

        return feasibility_first(pool.violation, min(self.subpopulations, self.pop_size), spread_front)

    def restart(self, contexts: Floats, means: Floats, sigma: float) -> None:
        """Begin a subpopulation for each context vector, with a new CMA-ES for each group."""
        self.contexts, self.scores = contexts, np.full(len(contexts), np.inf)
        self.searches = [CMAES(means[:, group], sigma, _SAMPLES) for group in self.groups]
        self.active = np.arange(len(contexts) if self.groups else 0)

    def in_box(self, points: Floats) -> Floats:
        """The decision vectors of points in the unit cube."""
        domain = self.problem.domain
        return domain.from_search(domain.search_lower + points * (domain.search_upper - domain.search_lower))

    def in_cube(self, X: Floats) -> Floats:
        """The points in the unit cube of decision vectors."""
        domain = self.problem.domain
        spans = domain.search_upper - domain.search_lower
        return (domain.to_search(X) - domain.search_lower) / np.where(spans > 0, spans, 1)


def _leaves_plateau(first: Population, sweep: Population) -> bool:
    """Whether a sweep shows that the first point has a constant penalty. On its own, it looked like any other."""
    if not len(sweep):
        return False
    is_flat = (sweep.F == first.F).all(axis=1).sum() > 1 and (sweep.F < first.F).all(axis=1).any()
    return bool(is_flat or penalized(np.vstack([first.F, sweep.F]))[0])


def grouped(variables: Ints, interacts: Bools, size: int) -> list[Ints]:
    """Each connected set of interacting variables, then the separable ones in groups of `size`."""
    from scipy.sparse.csgraph import connected_components

    _, parts = connected_components(interacts, directed=False)
    counts = np.bincount(parts)
    separable = variables[counts[parts] == 1]
    linked = [variables[parts == part] for part in np.flatnonzero(counts > 1)]
    return linked + [separable[start : start + size] for start in range(0, len(separable), size)]


def farthest_points(F: Floats, n: int) -> Ints:
    """Up to n rows: the one closest to each axis, then always the farthest from those chosen, in the 1/2-norm."""
    return np.arange(len(F)) if len(F) <= n else _farthest_points(F, np.unique(unit_rows(F).argmax(axis=0)), n)


@kernel
def _farthest_points(F: Floats, corners: Ints, n: int) -> Ints:
    chosen, gaps = np.empty(n, np.int64), np.full(len(F), np.inf)
    for k in range(n):
        chosen[k] = corners[k] if k < len(corners) else gaps.argmax()
        for i in range(len(F)):
            total = 0.0
            for m in range(F.shape[1]):
                total += np.sqrt(abs(F[i, m] - F[chosen[k], m]))
            gaps[i] = min(gaps[i], total)
    return chosen
