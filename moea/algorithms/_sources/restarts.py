"""A source that minimises one weighted sum of the objectives after another."""

import numpy as np

from moea.algorithms._front import FrontKeeper, rescaled
from moea.algorithms._gauge import Gauge
from moea.algorithms._predictor import modelling
from moea.algorithms._sources.source import Source
from moea.core import Population
from moea.operators import CMAES, Floats, Ints

_MOST_VARIABLES = 100
_NARROW, _ROAMING, _WIDE = range(3)
# For each kind of search: its first step size, and its part of the evaluations.
_SIGMAS, _PARTS = (0.02, 0.15, 0.2), (1, 1, 3)
_MOST_DOUBLINGS = 3
# A search ends when its values move by less than the tolerance, or by less than a share of their lag behind the front.
_TOLERANCE, _SHARE_OF_LAG, _N_STEADY = 1e-4, 0.2, 10
_ONLY = np.zeros(1, np.int64)


class ActiveCMAES(CMAES):
    """One search, which also shrinks its covariance along its worst steps (Jastrebski and Arnold, 2006)."""

    def take_shape_of(self, other: "ActiveCMAES") -> None:
        """Begin halfway to the covariance that another search has learnt, with the longest axis at 1."""
        self._axes, self._lengths = other._axes.copy(), (other._lengths / other._lengths.max()).clip(1e-4) ** 0.5
        self.covariances = (self._axes * self._lengths[:, None] ** 2) @ self._axes.mT

    def update(self, searches: Ints, ranked: Floats) -> None:
        if ranked.shape[1] == self.n_samples:
            d, (weights, _, c_1, c_mu) = ranked.shape[2], self._learning_rates()
            steps = (ranked[0, ::-1][: len(weights)] - self.means) / self.sigmas
            squares = ((steps @ self._axes[0] / self._lengths) ** 2).sum(axis=1) + 1e-30
            rate = min(c_1 + c_mu, (1 - c_1 - c_mu) / d)  # So the matrix stays positive definite.
            self.covariances += rate * (self.covariances - (steps.T * (weights * d / squares)) @ steps)
        super().update(searches, ranked)


class RestartedCMAES(Source):
    """CMA-ES on each objective alone, then on equal weights, and then on random ones. It learns narrow valleys.

    The first searches are narrow, and start from the best known solution for their weights. Later ones take turns with
    two kinds that look for other basins, much as in BIPOP-CMA-ES (Hansen, 2009): roaming ones from a random point, and
    wide ones with ever more samples, which see the trend under a rugged surface.

    Attributes:
        start: The solution that the search started from, which supplies the variables that are not numbers.
        record: The best value on the front when it started.
        medians: The median value of each of its latest steps.
        spending: The evaluations of each kind of search, after the first ones.
        last_narrow: The latest narrow search, from whose shape the next one begins.
    """

    can_overlap = False

    def __init__(self, run: FrontKeeper, gauge: Gauge) -> None:
        super().__init__(run, gauge)
        self.search: ActiveCMAES | None = None
        self.last_narrow: ActiveCMAES | None = None
        self.answers, self.spending = run.population[:0], np.zeros(3)
        self.n_searches = self.n_wide = 0

    def is_ready(self, front: Population) -> bool:
        problem = self.problem
        is_suited = 0 < len(problem.domain.numeric) <= _MOST_VARIABLES and not problem.n_eq
        return is_suited and bool(front.feasible.any())

    def propose(self, run: FrontKeeper) -> tuple[Floats, Ints]:
        with modelling():
            if self.search is None or not self.advance(self.search):
                self.search = self.restarted(run)
            points = self.search.sample(_ONLY, self.rng)[0]
        self.answers = self.answers[:0]
        self.spending[self.kind] += len(points) * (self.n_searches > self.problem.n_obj + 1)
        return self.moved(self.start, points), np.zeros(len(points), np.int64)

    def learn(self, born: Population, marks: Ints) -> None:
        self.answers += Population(born.X, born.F, born.G)

    def restarted(self, run: FrontKeeper) -> ActiveCMAES:
        front, rng, n_obj = run.population, self.rng, self.problem.n_obj
        if self.n_searches <= n_obj:
            self.kind, self.weights = _NARROW, np.vstack([np.eye(n_obj), np.full(n_obj, 1 / n_obj)])[self.n_searches]
        else:
            self.kind = _WIDE - int((self.spending / _PARTS)[::-1].argmin())
            self.weights = rng.dirichlet(np.full(n_obj, 0.6))
        self.n_searches, self.n_wide = self.n_searches + 1, self.n_wide + (self.kind == _WIDE)
        self.ideal, self.ranges, self.medians = self.gauge.ideal, self.gauge.ranges, np.empty(0)
        values = self.values(front.F)
        self.start, self.record = front.X[[values.argmin()]], float(values.min())
        mean = self.units(self.start)
        if self.kind == _ROAMING or (self.kind == _WIDE and self.n_wide % 2 == 0):
            mean = rng.uniform(0.1, 0.9, mean.shape)
        n_samples = 4 * round(1 + 0.75 * np.log(max(mean.size, 2)))  # The usual 4 + 3 ln D, as a multiple of 4.
        n_samples *= 2 ** min(self.n_wide, _MOST_DOUBLINGS) if self.kind == _WIDE else 1
        search = ActiveCMAES(mean, _SIGMAS[self.kind], run.for_workers(n_samples))
        if self.kind == _NARROW:
            if self.last_narrow:
                search.take_shape_of(self.last_narrow)
            self.last_narrow = search
        return search

    def values(self, F: Floats) -> Floats:
        """Every objective counts a little, so that a tie in one is settled by the others."""
        return (rescaled(F, self.ideal, self.ranges) * (self.weights + 1e-3)).sum(axis=1)

    def advance(self, search: CMAES) -> bool:
        """Learn from the last answers, and tell whether the search should go on."""
        answers = self.answers[: search.n_samples]
        if len(answers) < search.n_samples // 2:  # The others failed, or were repeats.
            return False
        values = self.values(answers.F)
        search.update(_ONLY, self.units(answers.X[np.lexsort((values, answers.violation))])[None])
        window = _N_STEADY + 30 * search.means.size // search.n_samples
        medians = self.medians = np.append(self.medians, np.sort(values)[len(values) // 2])[-2 * window :]
        if len(medians) <= _N_STEADY:
            return True
        tolerance = max(_TOLERANCE, _SHARE_OF_LAG * (medians[-1] - self.record))
        is_stuck = len(medians) == 2 * window and np.median(medians[window:]) > np.median(medians[:window]) - tolerance
        return not is_stuck and bool(np.ptp(medians[-_N_STEADY:]) > tolerance)
