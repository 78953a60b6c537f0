"""The method of `Auto` when evaluations are plentiful: sources of solutions, and the rule that shares the budget."""

from collections.abc import Generator

import numpy as np

from moea.algorithms._front import FrontKeeper, fingerprints, leaders
from moea.algorithms._gauge import Gauge
from moea.algorithms._sources.coordinates import CoordinateSearch
from moea.algorithms._sources.evolution import UNMARKED, Evolution
from moea.algorithms._sources.neighbours import Between, Differences
from moea.algorithms._sources.restarts import RestartedCMAES
from moea.core import Generation, Population
from moea.operators import Bools, Floats, Ints

_Answers = Generator[Floats, Population, Population]

_EVOLUTION, _BETWEEN, _DIFFERENCES, _COORDINATES, _RESTARTS, _NOBODY = range(6)
# The least shares of the sources while evolution is improving, and once it has stalled.
_WHILE_IMPROVING, _ONCE_STALLED = np.array([0.88, 0.02, 0.02, 0.08, 0]), np.array([0.04, 0.03, 0.03, 0.03, 0.6])
# Evolution counts as half stalled if, at its pace, as many evaluations again would add this much hypervolume.
_SLOW_GAIN = 0.25
# It always counts as this far stalled, since a population that creeps along a ridge gains much on its own small scale.
_LEAST_STALL = 0.3
# Nor does it count as stalled much before this many evaluations for each pair of variables, which CMA-ES needs.
_EVALUATIONS_A_PAIR = 40
_JOINING_PROGRESS, _JOINING_INTERVAL = 0.7, 0.07
# Gains are remembered for about this share of the evaluations so far, and for at least so many.
_MEMORY, _LEAST_MEMORY = 0.02, 200
_MOST_TRIED, _MOST_TRIED_IF_DISCRETE = 2000, 100_000


class Portfolio(FrontKeeper):
    """Gives each batch to the source that is farthest behind its share, and keeps the front of what they all find.

    Evolution has most of the budget while its own population improves. As it stalls, restarted CMA-ES gets a fixed
    share, since its gains come late, and the rest goes by the hypervolume that each source has lately added.

    Attributes:
        n_proposed: The solutions that were proposed so far, repeats included.
        tried: The fingerprints of the latest of them, which are asked for again only if the problem is noisy.
        awaited: For each solution in flight, a row with its fingerprint, its source and its mark.
        began_infeasible: Whether no feasible solution was known when the sources began.
    """

    def setup(self) -> None:
        self.gauge = Gauge(self.problem.n_obj)
        self.evolution = Evolution(self, self.gauge)
        others = (Between, Differences, CoordinateSearch, RestartedCMAES)
        self.sources = [self.evolution, *(kind(self, self.gauge) for kind in others)]
        self.tried: Ints = np.empty(0, np.int64)
        self.awaited: Ints = np.empty((0, 3), np.int64)
        self.n_proposed = self.n_tried = self.joined_at = 0
        self.began_infeasible = True

    def take_over(self, front: Population, tried: Floats, n_evaluated: int, members: Population) -> None:
        """Go on from another method. Evolution gets only `members` for now, and not what is in flight."""
        if len(members):
            self.evolution.admit(members)
        self.keep(front)
        self.n_proposed, self.began_infeasible = n_evaluated, not front.feasible.any()
        self.remember(fingerprints(np.vstack([tried, self.in_flight])))
        self.await_answers(fingerprints(self.in_flight), _NOBODY, np.zeros(len(self.in_flight), np.int64))

    def start(self) -> Generation:
        self.keep((yield from self.consult(_EVOLUTION)))

    def step(self) -> Generation:
        if self.population.feasible.any():
            self.gauge.follow(self.population.F, self.evolution.members.F)
        self.join()
        self.awaited = self.awaited[np.isin(self.awaited[:, 0], fingerprints(self.in_flight))]
        shares, began, n_tried, found = self.shares(), self.n_proposed, self.n_tried, self.population[:0]
        while self.n_proposed - began < self.pop_size and (self.n_wanted is None or self.n_proposed == began):
            free = [
                k for k in np.flatnonzero(shares).tolist() if self.sources[k].can_overlap or k not in self.awaited[:, 1]
            ]
            chosen, before = max(free, key=lambda k: self.sources[k].owed), self.n_proposed
            found += yield from self.consult(chosen)
            for k, source in enumerate(self.sources):  # One that waits for answers cannot save up without limit.
                source.owed = min(
                    source.owed + (shares[k] - (k == chosen)) * (self.n_proposed - before), 10 * self.pop_size
                )
        if 10 * (self.n_tried - n_tried) < self.n_proposed - began:  # The sources offer little but repeats.
            found += yield from self.evaluate(self.sample(self.pop_size), _EVOLUTION, np.full(self.pop_size, UNMARKED))
        self.keep(found)

    def shares(self) -> Floats:
        """Each source's share of the next evaluations."""
        problem, is_ready = self.problem, np.array([source.is_ready(self.population) for source in self.sources])
        if not self.population.feasible.any():
            return is_ready / is_ready.sum()
        gain = min(self.evolution.pace * max(self.n_proposed, 1) / _SLOW_GAIN, 1e6)
        maturity = min(1.0, self.n_proposed / (_EVALUATIONS_A_PAIR * problem.n_var**2))
        stall = maturity**4 * max(_LEAST_STALL, 1 / (1 + gain**2))
        least = is_ready * ((1 - stall) * _WHILE_IMPROVING + stall * _ONCE_STALLED)
        least[_RESTARTS] *= len(problem.domain.numeric) / problem.n_var
        merits = is_ready * np.array([source.gained / (source.spent or 1) + 1e-30 for source in self.sources]) ** 2
        return least + (1 - least.sum()) * merits / merits.sum()

    def join(self) -> None:
        """Give evolution the front late in the run, when it has had its chance, or if it needs a feasible start."""
        front = self.population
        is_late = self.progress > _JOINING_PROGRESS and self.n_proposed >= (1 + _JOINING_INTERVAL) * self.joined_at
        if front.feasible.any() and (is_late or (self.began_infeasible and not self.evolution.members.feasible.any())):
            self.evolution.admit(front[np.unique(self.gauge.neighbourhoods(front.F, self.pop_size, 1, self.rng))])
            self.joined_at = self.n_proposed

    def consult(self, source: int) -> _Answers:
        X, marks = self.sources[source].propose(self)
        self.n_proposed += max(1, len(X))
        return (yield from self.evaluate(X, source, marks))

    def evaluate(self, X: Floats, source: int, marks: Ints) -> _Answers:
        """Have the new rows of X evaluated, and give their source the answers that come at once."""
        prints = fingerprints(self.repaired(X))
        new = np.unique(prints, return_index=True)[1]
        new = np.sort(new if self.problem._is_noisy else new[~_is_among(prints[new], self.tried)])
        X, prints, marks = X[new], prints[new], marks[new]
        self.remember(prints)
        born = yield X
        if len(self.in_flight):
            self.await_answers(np.delete(prints, born.rows), source, np.delete(marks, born.rows))
        self.credit(source, born, marks[born.rows])
        return Population(born.X, born.F, born.G)

    def credit(self, number: int, born: Population, marks: Ints) -> None:
        gain = self.gauge.add(born.F[born.feasible])
        if len(born) and number != _NOBODY:
            source, kept = self.sources[number], np.exp(-len(born) / max(_LEAST_MEMORY, _MEMORY * self.n_proposed))
            source.gained, source.spent = kept * source.gained + gain, kept * source.spent + len(born)
            source.learn(self._with_sides(born), marks)

    def absorb(self, population: Population) -> None:
        """A late answer goes to its source. Of any others, the best go to evolution."""
        population, prints = self._with_sides(population), fingerprints(population.X)
        places = {fingerprint: place for place, fingerprint in enumerate(self.awaited[:, 0].tolist())}
        rows = np.array([places.get(fingerprint, -1) for fingerprint in prints.tolist()], np.int64)
        _, sources, marks = np.vstack([self.awaited, [0, _EVOLUTION, UNMARKED]])[rows].T
        for source in np.unique(sources):
            own = np.flatnonzero(sources == source)
            if len(own) > 2 * self.pop_size and source == _EVOLUTION:
                own = own[leaders(population[own], 2 * self.pop_size)]
            self.credit(source, population[own], marks[own])
        self.remember(prints[rows < 0])
        self.keep(population)

    def absorb_failures(self, X: Floats) -> None:
        self.remember(fingerprints(X))

    def await_answers(self, prints: Ints, source: int, marks: Ints) -> None:
        self.awaited = np.vstack([self.awaited, np.column_stack([prints, np.full(len(prints), source), marks])])

    def remember(self, prints: Ints) -> None:
        domain = self.problem.domain
        most = _MOST_TRIED_IF_DISCRETE if domain.is_integer.all() else _MOST_TRIED
        self.tried, self.n_tried = np.append(self.tried, prints), self.n_tried + len(prints)
        if len(self.tried) > most:
            self.tried = self.tried[-most // 2 :]


def _is_among(numbers: Ints, others: Ints) -> Bools:
    ordered = np.sort(others)
    return ordered.searchsorted(numbers, "right") > ordered.searchsorted(numbers)
