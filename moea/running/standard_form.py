"""From a problem's raw answers to what an algorithm may see: minimised objectives, violations, and no failures."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.core.population import Population, assembled
from moea.indicators.inputs import signs
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem


class StandardForm:
    """Also keeps the ideal point, which costs nothing in the same pass."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.signs = signs(problem.maximize, problem.n_obj)
        self._maximizes = bool(problem.maximize.any())
        self.set_minima(np.full((2, problem.n_obj), np.inf))

    def set_minima(self, minima: Floats) -> None:
        """`minima` holds those of the feasible solutions, and those of the others."""
        self.minima = minima
        self.ideal = minima[0 if minima[0, 0] < np.inf else 1].copy()
        self.has_seen_any = bool(self.ideal[0] < np.inf)

    def population(self, X: Floats, outcome: Outcome, rows: Ints | None = None, is_new: bool = False) -> Population:
        """The solutions that did not fail. `rows` are their places in the batch; `is_new` ones move the ideal point."""
        F = outcome.F * self.signs if self._maximizes else outcome.F
        G = self.problem.as_inequalities(outcome.G) if outcome.G.shape[1] else outcome.G
        violation = np.empty(len(X))
        any_failed, has_moved = _screen(F, G, violation, self.minima if is_new else self.minima.copy())
        if has_moved and is_new:
            self.set_minima(self.minima)
        if not any_failed:
            return assembled(X, F, G, violation, rows)
        sound = np.flatnonzero(~np.isnan(violation))
        return assembled(X[sound], F[sound], G[sound], violation[sound], sound if rows is None else rows[sound])


@kernel
def _screen(F: Floats, G: Floats, violation: Floats, minima: Floats) -> tuple[bool, bool]:
    """Fills `violation`, with NaN for a failure, and lowers `minima`. Tells whether any failed, and any was lower."""
    any_failed = has_moved = False
    for i in range(len(F)):
        total, has_failed = 0.0, False
        for m in range(F.shape[1]):
            has_failed |= not abs(F[i, m]) < np.inf
        for k in range(G.shape[1]):
            has_failed |= G[i, k] != G[i, k]
            total += max(G[i, k], 0.0)
        violation[i] = np.nan if has_failed else total
        any_failed |= has_failed
        row = int(total > 0)
        for m in range(F.shape[1]):
            if F[i, m] < minima[row, m] and not has_failed:
                minima[row, m], has_moved = F[i, m], True
    return any_failed, has_moved
