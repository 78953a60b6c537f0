"""The contract that every algorithm is held to, built in or yours."""

import inspect
import logging
import random
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.component import detached, plain
from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.core.normalizing import Normalizing, UnitDependent
from moea.indicators import gd, igd
from moea.operators import Floats, non_dominated, uniform_sampling
from moea.problems import DTLZ2, Binary, Choice, Integer, Permutation, Problem, Real
from moea.problems.variables import Variable
from moea.running.minimize import minimize
from moea.running.result import Result
from moea.running.run import Run

__all__ = ["check_algorithm"]

_VARIABLES: dict[str, dict[str, Variable]] = {
    "real": {"plain": Real(-1, 1), "logarithmic": Real(1e-3, 10, log=True), "fixed": Real(2, 2)},
    "integer": {"count": Integer(-2, 5)},
    "binary": {"flag": Binary()},
    "choice": {"option": Choice(["a", "b", "c"])},
    "permutation": {"order": Permutation(5)},
}


def check_algorithm(algorithm: Algorithm | type[Algorithm], report: Callable[[str], Any] | None = None) -> None:
    """Run the contract, and raise an AssertionError that names the first promise broken.

    `report` is called with each promise that holds. The problems have 3 objectives, or as many as the algorithm's own
    directions. The algorithm must take real variables.
    """
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        algorithm = algorithm()
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"expected a moea.Algorithm, got {algorithm!r}")
    contract = _Contract(algorithm)
    for check in (check for name, check in vars(_Contract).items() if name.startswith("check_")):
        try:
            with _quiet():
                check(contract)
        except Exception as error:
            cause = error if isinstance(error, AssertionError | InputError) else f"{type(error).__name__}: {error}"
            raise AssertionError(f'{type(algorithm).__name__} breaks the promise "{check.__doc__}": {cause}') from error
        if report:
            report(check.__doc__)


@contextmanager
def _quiet() -> Iterator[None]:
    log = logging.getLogger("moea")
    log.addFilter(_is_below_warning)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            yield
    finally:
        log.removeFilter(_is_below_warning)


def _global_random_state() -> str:
    return repr(plain([np.random.get_state(), random.getstate()]))


def _attributes(algorithm: Algorithm) -> str:
    shared = [{n: v for n, v in vars(base).items() if not n.startswith("__")} for base in type(algorithm).__mro__]
    return repr(plain([vars(algorithm), shared]))


def _is_below_warning(notice: logging.LogRecord) -> bool:
    return notice.levelno < logging.WARNING


def _inherits_unchanged(algorithm: Algorithm, name: str) -> bool:
    """Whether a claim or a parameter speaks for this class: no method was added below the class that has it."""
    bases = type(algorithm).__mro__
    declared = next(place for place, base in enumerate(bases) if name in vars(base))
    ours = next(place for place, base in enumerate(bases) if base.__module__.startswith("moea."))
    if bases[declared] is Normalizing and bases[ours] is Normalizing:
        return True
    return not any(inspect.isfunction(part) for base in bases[: min(declared, ours)] for part in vars(base).values())


def _require(holds: Any, otherwise: str) -> None:
    if not holds:  # Not an assert, which `python -O` would drop.
        raise AssertionError(otherwise)


def _require_same(first: Result, second: Result, otherwise: str) -> None:
    a, b = (
        (r.population.X.tobytes(), r.population.F.tobytes(), r.history["evaluations"].tolist()) for r in (first, second)
    )
    _require(a == b, otherwise)


class _Contract:
    """Each check's docstring is its promise."""

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm, self.before = algorithm, _attributes(algorithm)
        directions = getattr(algorithm, "directions", "")
        self.problem = DTLZ2(n_obj := len(directions[0]) if isinstance(directions, list) else 3, n_obj + 4)
        self.budget = getattr(algorithm, "trial_budget", None) or max(1203, 8 * (algorithm.pop_size or 0) + 3)

    def solve(self, problem: Problem | None = None, **options: Any) -> Result:
        options = {"evaluations": self.budget, "seed": 1} | options
        return minimize(problem or self.problem, self.algorithm, **options)

    def altered(self, function: Callable[[Floats], Any], **shape: Any) -> Problem:
        return Problem.from_function(
            function, self.problem.n_obj, self.problem.lower, self.problem.upper, vectorized=True, **shape
        )

    def require_true_values(self, result: Result, problem: Problem) -> None:
        X, F = result.population.X, result.population.F
        _require(len(X), "its population is empty")
        _require(np.array_equal(problem.domain.legal(X), X), "a member is outside the bounds, or not a legal value")
        _require(np.allclose(problem.outcome(X).F, F, rtol=1e-9, atol=0), "a member's F is not the objectives of its X")

    def check_survivors(self) -> None:
        """it keeps the right number of survivors, each in bounds and with its own objectives"""

        def count(run: Run) -> None:
            size, wanted = len(run.population), run._algorithm.pop_size
            is_right = size == wanted or not self.algorithm.exact_survivors or run.generations == 1
            _require(
                is_right,
                f"it has {size} members, and pop_size is {wanted}; if that is meant, set exact_survivors = False",
            )

        self.require_true_values(self.solve(callback=count), self.problem)

    def check_random_state(self) -> None:
        """the same seed gives the same bytes, and no global random state is used"""
        before, first = _global_random_state(), self.solve()
        _require(before == _global_random_state(), "it drew from a global random generator; use self.rng")
        advice = "draw random numbers from self.rng alone, and keep state in attributes of self"
        _require_same(first, self.solve(), f"two runs with one seed differ; {advice}, or it is also lost on resuming")
        _require(not np.array_equal(first.population.X, self.solve(seed=2).population.X), "two seeds give the same run")

    def check_unchanged(self) -> None:
        """a run leaves the algorithm object unchanged"""
        _require(
            _attributes(self.algorithm) == self.before,
            "its attributes, or its class's, differ after a run, so a checkpoint would lose that state on resuming",
        )

    def check_budget(self) -> None:
        """the budget is exact"""
        for budget in (1, 7, self.budget):
            sizes: list[int] = []
            result = self.solve(self.altered(partial(self.counted, sizes)), evaluations=budget)
            _require(sum(sizes) == result.evaluations == budget, f"it spent {sum(sizes)} of {budget} evaluations")
            _require(len(result.F), f"a budget of {budget} gave no solution")

    def counted(self, sizes: list[int], X: Floats) -> Floats:
        sizes.append(len(X))
        return self.problem.evaluate(X)

    def check_ask_and_tell(self) -> None:
        """ask and tell give what minimize gives"""
        run = Run(self.problem, self.algorithm, evaluations=self.budget, seed=1)
        while not run.done:
            run.tell(self.problem.evaluate(run.ask()))
        _require_same(run.result(), self.solve(), "the results differ")

    def check_resuming(self) -> None:
        """resuming from a checkpoint equals going on"""
        spent, stops = [0], [self.budget * share // 7 for share in (1, 3, 6)]

        def interrupted(X: Floats) -> Floats:
            if stops and spent[0] + len(X) > stops[0]:
                del stops[0]
                raise KeyboardInterrupt
            spent[0] += len(X)
            return self.problem.evaluate(X)

        with tempfile.TemporaryDirectory() as folder:
            resumed = partial(self.solve, self.altered(interrupted), checkpoint=Path(folder, "run.ckpt"))
            while (result := resumed()).stopped_by == "interrupt":
                self.solve(evaluations=self.budget // 4, seed=3)  # It disturbs any state that the checkpoint lacks.
        _require_same(result, self.solve(), "state was lost on resuming; keep it in attributes of self")

    def check_degenerate_objectives(self) -> None:
        """constant objectives give no NaN and no warning"""
        for mask in (np.arange(self.problem.n_obj) > 0, np.zeros(self.problem.n_obj)):
            problem = self.altered(partial(lambda mask, X: self.problem.evaluate(X) * mask, mask))
            self.require_true_values(self.solve(problem), problem)

    def check_small_populations(self) -> None:
        """tiny and odd populations work"""
        for size in (2, 3, 25):
            small = detached(self.algorithm)
            small.pop_size = size
            self.require_true_values(
                minimize(self.problem, small, evaluations=min(600, self.budget), seed=1), self.problem
            )

    def check_failures(self) -> None:
        """failed evaluations are survived and counted, also a whole batch of them"""
        rng = np.random.default_rng(0)
        counts: list[int] = []

        def failing(X: Floats) -> Floats:
            has_failed = (rng.random(len(X)) < 0.3) | (len(counts) in (0, 3, 5))
            counts.append(has_failed.sum())
            return np.where(has_failed[:, None], np.nan, self.problem.evaluate(X))

        result = self.solve(self.altered(failing))
        self.require_true_values(result, self.problem)
        _require(result.failures == sum(counts), f"it reports {result.failures} of {sum(counts)} failures")

    def check_constraints(self) -> None:
        """constraints are handled, or refused before the first evaluation"""
        # The constraint opposes the objectives, so ignoring it ends with nothing feasible.
        problem = self.altered(
            lambda X: (self.problem.evaluate(X), np.abs(X[:, -2:] - 0.95).sum(axis=1) - 0.3), n_constr=1
        )
        if self.algorithm.supports_constraints():
            result = self.solve(problem, evaluations=3 * self.budget)
            self.require_true_values(result, problem)
            _require(result.population.feasible.mean() > 0.3, "its last population is mostly infeasible")

    def check_variable_types(self) -> None:
        """the variable types that it declares work"""
        variables = {
            name: v
            for kind, own in _VARIABLES.items()
            if kind in self.algorithm.variable_types
            for name, v in own.items()
        }
        centres = np.arange(self.problem.n_obj)

        def mixed(solution: dict[str, Any]) -> Floats:
            return (solution["plain"] - centres) ** 2 + len(str(solution.get("order", ""))) + solution["logarithmic"]

        problem = Problem.from_function(mixed, len(centres), variables=variables)
        self.require_true_values(self.solve(problem), problem)

    def check_progress(self) -> None:
        """it ends closer to the front than random sampling"""
        budget, front = 4 * self.budget, np.asarray(self.problem.pareto_front())
        F = self.problem.evaluate(uniform_sampling(self.problem.domain, budget, np.random.default_rng(1)))
        own, by_chance = gd(self.solve(evaluations=budget).F, front), gd(F[non_dominated(F)], front)
        _require(own < by_chance, f"its GD is {own:.3g}, and that of random sampling {by_chance:.3g}")

    def check_units(self) -> None:
        """the units of the objectives do not matter, if it claims to be scale_free or is given normalize"""
        algorithm = detached(self.algorithm)
        if isinstance(algorithm, UnitDependent) and _inherits_unchanged(algorithm, "normalize"):
            algorithm.normalize = True
        elif not (algorithm.scale_free and _inherits_unchanged(algorithm, "scale_free")):
            return
        # Powers of two, from 1e-3 to 1e6, are exact: most algorithms then make the very same run, which settles it.
        factors = 2.0 ** np.roll(np.linspace(-10, 20, self.problem.n_obj).round(), 1)
        problems = self.problem, self.altered(lambda X: self.problem.evaluate(X) * factors)
        plain_X, scaled_X = (minimize(p, algorithm, evaluations=self.budget, seed=1).population.X for p in problems)
        if np.array_equal(plain_X, scaled_X):
            return
        front = np.asarray(self.problem.pareto_front())
        before, after = (
            np.median(
                [igd(minimize(p, algorithm, evaluations=5 * self.budget, seed=s).F / by, front) for s in range(5)]
            )
            for p, by in zip(problems, (1, factors))
        )
        _require(after <= 1.3 * before, f"its IGD is {before:.3g}, and {after:.3g} with the objectives in other units")
