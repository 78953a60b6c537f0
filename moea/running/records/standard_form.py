"""From a problem's raw answers to what an algorithm may see: minimised objectives, violations, and no failures."""

from collections.abc import Iterator

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.base.native_calls import FLAG, MATRIX, VECTOR, KernelType, types
from moea.core.population import Population, assembled
from moea.indicators.inputs import signs
from moea.operators.survival.penalties import find_penalties, has_gap, no_levels, note_levels
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.archive import Evaluations

# That of `_screen`.
SCREENING = KernelType(types.UniTuple(FLAG, 2), MATRIX, MATRIX, VECTOR, MATRIX, MATRIX, VECTOR)


class StandardForm:
    """Turns answers into populations. It also keeps the ideal point, and what it takes to recognise a penalty.

    Attributes:
        minima: The least values among the feasible solutions, and in a second row among the others.
        levels: The largest values of each objective, by which a penalty is known. It has no rows if none is sought.
        penalty: The objectives of the last solution that was left out as penalised, or NaN.
        ideal: The minima of the feasible solutions, or of the others while none is feasible.
        has_seen_any: Whether any solution has been given to the algorithm.
    """

    def __init__(self, problem: Problem, detects_penalties: bool = True) -> None:
        self.problem = problem
        self.signs = signs(problem.maximize, problem.n_obj)
        self._maximizes = bool(problem.maximize.any())
        self.minima, self.penalty = np.full((2, problem.n_obj), np.inf), np.full(problem.n_obj, np.nan)
        self.levels = no_levels(problem.n_obj) if detects_penalties else np.empty((0, problem.n_obj))
        self.move_ideal()

    def state(self) -> dict[str, Floats]:
        return {"minima": self.minima.copy(), "levels": self.levels.copy(), "penalty": self.penalty.copy()}

    def restore(self, state: dict[str, Floats]) -> None:
        self.minima, self.levels, self.penalty = (state[name].copy() for name in ("minima", "levels", "penalty"))
        self.move_ideal()

    def population(self, X: Floats, outcome: Outcome, rows: Ints | None = None, is_new: bool = False) -> Population:
        """The solutions that did not fail.

        Args:
            X: The decision vectors, of shape (solutions, variables).
            outcome: Their answers.
            rows: Their places in the batch that the algorithm yielded, if they are not all of it.
            is_new: Whether they are on their way to the algorithm. They then move the ideal point, and those that
                hold a constant penalty are left out too.
        """
        F = outcome.F * self.signs if self._maximizes else outcome.F
        G = self.problem.as_inequalities(outcome.G) if outcome.G.shape[1] else outcome.G
        violation = np.empty(len(X))
        # As `_screen`, but most runs never meet a suspect, and so need not compile the search for penalties.
        any_left_out, has_moved, is_suspect = _screen_failures(F, G, violation, self.minima, self.levels, is_new)
        if is_suspect:
            any_left_out, has_moved = _screen_penalties(F, violation, self.minima, self.levels, self.penalty)
        if has_moved:
            self.move_ideal()
        raw = outcome.G
        if any_left_out:
            sound = np.flatnonzero(~np.isnan(violation))
            X, F, G, raw, violation = (own[sound] for own in (X, F, G, raw, violation))
            rows = sound if rows is None else rows[sound]
        population = assembled(X, F, G, violation, rows)
        if self.problem.n_eq:
            population._deviations = raw - self.problem._targets
        return population

    def front_rows(self, evaluations: Evaluations) -> Ints:
        """The feasible evaluations that none dominates, each solution once."""
        sound = self.population(*evaluations)
        return sound.rows[sound.best()]

    def notices(self) -> Iterator[str]:
        """What the user should know about the answers, at the end of the run."""
        if not np.isnan(self.penalty[0]):
            values = ", ".join(f"{value:g}" for value in self.penalty * self.signs)
            yield (
                f"Some answers hold a constant penalty: a fixed value far beyond all others, as in ({values}). They "
                "were kept out of the search, since they would distort its scale. It is better to return NaN for a "
                "solution that has no value, or to state a constraint. If such values are honest, set "
                "detect_penalties to false."
            )

    def move_ideal(self) -> None:
        """Follow a change in `minima`."""
        self.ideal = self.minima[0 if self.minima[0, 0] < np.inf else 1].copy()
        self.has_seen_any = bool(self.ideal[0] < np.inf)


@inlined
def _screen(
    F: Floats, G: Floats, violation: Floats, minima: Floats, levels: Floats, penalty: Floats
) -> tuple[bool, bool]:
    """Fills `violation`, with NaN for a row to leave out. Tells whether there is one, and whether a minimum fell."""
    any_left_out, has_moved, is_suspect = _screen_failures(F, G, violation, minima, levels, True)
    return _screen_penalties(F, violation, minima, levels, penalty) if is_suspect else (any_left_out, has_moved)


@inlined
def _screen_failures(
    F: Floats, G: Floats, violation: Floats, minima: Floats, levels: Floats, is_new: bool
) -> tuple[bool, bool, bool]:
    """The last flag says that a row may hold a penalty. The minima are then left to `_screen_penalties`."""
    any_left_out = False
    for i in range(len(F)):
        total, has_failed = 0.0, False
        for m in range(F.shape[1]):
            has_failed |= not abs(F[i, m]) < np.inf
        for k in range(G.shape[1]):
            has_failed |= G[i, k] != G[i, k]
            total += max(G[i, k], 0.0)
        violation[i] = np.nan if has_failed else total
        any_left_out |= has_failed
    is_suspect = is_new and len(levels) > 0 and note_levels(F, violation, levels) and has_gap(levels)
    return any_left_out, is_new and not is_suspect and _lower_minima(F, violation, minima), is_suspect


@kernel
def _screen_penalties(
    F: Floats, violation: Floats, minima: Floats, levels: Floats, penalty: Floats
) -> tuple[bool, bool]:
    is_penalized, any_left_out = find_penalties(F, levels), False
    for i in range(len(F)):
        # Until a solution is feasible, the violations of the penalised ones may be all that leads to one.
        if is_penalized[i] and (violation[i] == 0 or (violation[i] > 0 and minima[0, 0] < np.inf)):
            violation[i] = np.nan
            for m in range(F.shape[1]):
                penalty[m] = F[i, m]
        any_left_out |= np.isnan(violation[i])
    return any_left_out, _lower_minima(F, violation, minima)


@inlined
def _lower_minima(F: Floats, violation: Floats, minima: Floats) -> bool:
    has_moved = False
    for i in range(len(F)):
        row = np.int64(violation[i] > 0)
        for m in range(F.shape[1]):
            if F[i, m] < minima[row, m] and violation[i] >= 0:
                minima[row, m], has_moved = F[i, m], True
    return has_moved
