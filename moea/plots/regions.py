"""The feasible region of a problem of two objectives, found by sampling."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_count
from moea.base.errors import InputError
from moea.plots.style import REGION_COLOUR
from moea.problems.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CELLS, _BATCH, _EVALUATIONS = 110, 1000, 200_000
_MARGIN = 0.05


def feasible_region(
    problem: Problem, ax: "Axes", *, start: ArrayLike | None = None, evaluations: int = _EVALUATIONS
) -> "Axes":
    """Shade the objective values that feasible solutions reach, behind a front that is already drawn.

    The region is found by evaluating the problem many times, so this suits only a cheap problem.

    Args:
        problem: A problem of two objectives, whose variables are real or integer.
        ax: The axes. The region is sought within their limits.
        start: Known solutions to spread out from, of shape (N, D), such as `result.X`.
        evaluations: How many evaluations to spend.

    Returns:
        The axes.
    """
    if problem.n_obj != 2 or len(problem.domain.numeric) < problem.n_var:
        raise InputError("a feasible region needs two objectives, and variables that are real or integer")
    limits = np.sort(np.column_stack([ax.get_xlim(), ax.get_ylim()]), axis=0)
    known = None if start is None else problem.as_rows(start)
    Region(problem, limits, known, as_count(evaluations, "evaluations"), margin=0).draw(ax)
    return ax


@dataclass
class Region:
    """The region within `limits`, widened by a `margin`. It is sampled once, however often it is drawn."""

    problem: Problem
    limits: Floats
    start: Floats | None
    evaluations: int = _EVALUATIONS
    margin: float = _MARGIN

    def draw(self, axes: Any) -> None:
        """Shade the region, and leave the axes' limits as they are."""
        from scipy.ndimage import gaussian_filter

        shown = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
        x, y = np.linspace(self._window[0], self._window[1], _CELLS).T
        axes.contourf(x, y, gaussian_filter(self.cells.T.astype(float), 0.7), [0.4, 2], colors=REGION_COLOUR, zorder=0)
        axes.set(**shown)

    @cached_property
    def cells(self) -> Bools:
        """For each point of a square grid over the window, whether a feasible solution was found next to it.

        Uniform samples seldom come near a front. So, as in MAP-Elites (Mouret and Clune, 2015), each cell keeps its
        least violating solution, and new solutions are variations of those. Half of the parents are from cells that
        improved lately, which spreads the samples, and half from cells that no other dominates, which finds the front.
        """
        from scipy.ndimage import binary_closing

        problem, rng, side = self.problem, np.random.default_rng(0), _CELLS + 2
        elites, ages = np.zeros((side**2, problem.n_var)), np.zeros(side**2)
        least, lowest = np.full((2, side**2), np.inf)
        X = rng.uniform(problem.lower, problem.upper, (_BATCH, problem.n_var))
        X, n_left = X if self.start is None else np.vstack([self.start, X]), self.evaluations
        while n_left > 0:
            X = problem.domain.legal(problem.repair(problem.domain.legal(X[:n_left])))
            n_left -= len(X)
            places, violations, sums = self._located(X)
            order = np.lexsort((sums, violations))
            rows = order[np.unique(places[order], return_index=True)[1]]
            gains = violations[rows] < least[places[rows]]
            ages += 1
            ages[places[rows[gains]]] = 0
            rows = rows[gains | ((violations[rows] == least[places[rows]]) & (sums[rows] < lowest[places[rows]]))]
            elites[places[rows]], least[places[rows]], lowest[places[rows]] = X[rows], violations[rows], sums[rows]
            if not len(filled := np.flatnonzero(np.isfinite(least))):
                break
            chances, is_leading = 1 / (1 + ages[filled]) ** 2, _leading(filled % side)
            chances = chances / chances.sum() + is_leading / is_leading.sum()
            X = _varied(elites[rng.choice(filled, (2, _BATCH), p=chances / 2)], problem, rng)
        least = least.reshape(side, side)[1:-1, 1:-1]
        # A small hole where no feasible solution happened to fall is filled.
        return binary_closing(np.pad(least == 0, 2, mode="edge"), np.ones((3, 3)))[2:-2, 2:-2]

    @property
    def _window(self) -> Floats:
        ranges = np.where(self.limits[1] > self.limits[0], self.limits[1] - self.limits[0], 1)
        return self.limits + np.outer([-self.margin, self.margin], ranges)

    def _located(self, X: Floats) -> tuple[Ints, Floats, Floats]:
        """Each solution's cell, violation and sum of objectives. Those outside join a ring and add their distance."""
        outcome, (low, high) = self.problem.outcome(X), self._window
        violations = np.maximum(self.problem.as_inequalities(outcome.G), 0).sum(axis=1)
        has_failed = ~np.isfinite(outcome.F).all(axis=1) | np.isnan(violations)
        exact = (np.where(has_failed[:, None], low, outcome.F) - low) / (high - low) * (_CELLS - 1) + 1
        cells = exact.round().clip(0, _CELLS + 1)
        violations += np.maximum(np.abs(exact - cells) - 0.5, 0).sum(axis=1)
        return (cells @ [_CELLS + 2, 1]).astype(np.int64), np.where(has_failed, np.inf, violations), exact.sum(axis=1)


def _leading(heights: Ints) -> Bools:
    """Which cells are lower than all before them. The cells are in the order of the first objective."""
    return np.diff(np.minimum.accumulate(heights), prepend=np.inf) < 0


def _varied(pairs: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
    """A step towards or away from another solution, some of its variables, and a step in a single variable."""
    parents, others = pairs
    n = len(parents)
    steps = rng.normal(size=(2, n)) * 10 ** rng.uniform(-3, 0, (2, n))
    is_crossed = rng.integers(0, 256, parents.shape, dtype=np.uint8) < rng.choice([0, 0, 25, 128], (n, 1))
    X = np.where(is_crossed, others, parents + steps[0, :, None] * (others - parents))
    columns = rng.integers(problem.n_var, size=n)
    X[np.arange(n), columns] += steps[1] * (problem.upper - problem.lower)[columns]
    return X
