"""The promises of the contract, in the order in which they are checked."""

import inspect
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.component import detached
from moea.core.algorithm import Algorithm
from moea.core.normalizing import Normalizing, UnitDependent
from moea.indicators import gd
from moea.operators import Floats, non_dominated, uniform_sampling
from moea.problems import Binary, Choice, Integer, Permutation, Problem, Real
from moea.problems.variables import Variable
from moea.running.results.result import Result
from moea.running.run import Run
from moea.testing.trials import Trials, are_same, global_random_state

Check = Callable[[Trials], None]

PROMISES: dict[str, Check] = {}

_VARIABLES: dict[str, dict[str, Variable]] = {
    "real": {"plain": Real(-1, 1), "logarithmic": Real(1e-3, 10, log=True), "fixed": Real(2, 2)},
    "integer": {"count": Integer(-2, 5)},
    "binary": {"flag": Binary()},
    "choice": {"option": Choice(["a", "b", "c"])},
    "permutation": {"order": Permutation(5)},
}


def _promise(text: str) -> Callable[[Check], Check]:
    return partial(PROMISES.setdefault, text)


@_promise("it keeps the right number of survivors, each in bounds and with its own objectives")
def _survivors(trials: Trials) -> None:
    for X, wanted in trials.baseline.generations[1:] if trials.algorithm.exact_survivors else ():
        advice = "if that is meant, set exact_survivors = False"
        _require(len(X) == wanted, f"it has {len(X)} members, and pop_size is {wanted}; {advice}")
    _require_true_values(trials.baseline.result, trials.problem)


@_promise("the same seed gives the same bytes, and no global random state is used")
def _random_state(trials: Trials) -> None:
    first = trials.baseline.result
    _require(
        trials.random_state_before == global_random_state(), "it drew from a global random generator; use self.rng"
    )
    advice = "draw random numbers from self.rng alone, and keep state in attributes of self"
    _require(
        are_same(first, trials.by_ask_and_tell) or are_same(first, trials.solve()),
        f"two runs with one seed differ; {advice}, or it is also lost on resuming",
    )
    other = Run(trials.problem, trials.algorithm, evaluations=trials.budget, seed=2)
    evaluated = np.concatenate(trials.baseline.batches)
    while not other.done and np.array_equal(X := other.ask(), evaluated[other.evaluations :][: len(X)]):
        other.tell(trials.problem.evaluate(X))
    _require(not other.done, "two seeds give the same run")


@_promise("a run leaves the algorithm object unchanged")
def _unchanged(trials: Trials) -> None:
    _require(
        trials.attributes() == trials.attributes_before,
        "its attributes, or its class's, differ after a run, so a checkpoint would lose that state on resuming",
    )


@_promise("the budget is exact")
def _budget(trials: Trials) -> None:
    for budget in (1, 7, trials.budget):
        result, batches, _ = trials.baseline if budget == trials.budget else trials.watched(evaluations=budget)
        spent = sum(map(len, batches))
        _require(spent == result.evaluations == budget, f"it spent {spent} of {budget} evaluations")
        _require(len(result.F), f"a budget of {budget} gave no solution")


@_promise("ask and tell give what minimize gives")
def _ask_and_tell(trials: Trials) -> None:
    _require(are_same(trials.by_ask_and_tell, trials.baseline.result), "the results differ")


@_promise("resuming from a checkpoint equals going on")
def _resuming(trials: Trials) -> None:
    spent, stops = [0], [trials.budget * share // 7 for share in (1, 3, 6)]

    def interrupted(X: Floats) -> Floats:
        if stops and spent[0] + len(X) > stops[0]:
            del stops[0]
            raise KeyboardInterrupt
        spent[0] += len(X)
        return trials.problem.evaluate(X)

    with tempfile.TemporaryDirectory() as folder:
        resumed = partial(trials.solve, trials.altered(interrupted), checkpoint=Path(folder, "run.ckpt"))
        while (result := resumed()).stopped_by == "interrupt":
            trials.solve(generations=2, seed=3)  # It disturbs any state that the checkpoint lacks.
    _require(are_same(result, trials.baseline.result), "state was lost on resuming; keep it in attributes of self")


@_promise("constant objectives give no NaN and no warning")
def _degenerate_objectives(trials: Trials) -> None:
    for mask in (np.arange(trials.problem.n_obj) > 0, np.zeros(trials.problem.n_obj)):
        problem = trials.altered(partial(lambda mask, X: trials.problem.evaluate(X) * mask, mask))
        _require_true_values(trials.solve(problem), problem)


@_promise("tiny and odd populations work")
def _small_populations(trials: Trials) -> None:
    for size in (2, 3, 25):
        small = detached(trials.algorithm)
        small.pop_size = size
        _require_true_values(trials.solve(algorithm=small, generations=min(50, 600 // size)), trials.problem)


@_promise("failed evaluations are survived and counted, also a whole batch of them")
def _failures(trials: Trials) -> None:
    rng = np.random.default_rng(0)
    counts: list[int] = []

    def failing(X: Floats) -> Floats:
        has_failed = (rng.random(len(X)) < 0.3) | (len(counts) in (0, 3, 5))
        counts.append(has_failed.sum())
        return np.where(has_failed[:, None], np.nan, trials.problem.evaluate(X))

    result = trials.solve(trials.altered(failing))
    _require_true_values(result, trials.problem)
    _require(result.failures == sum(counts), f"it reports {result.failures} of {sum(counts)} failures")


@_promise("constraints are handled, or refused before the first evaluation")
def _constraints(trials: Trials) -> None:
    if not trials.algorithm.supports_constraints():
        return
    # The constraint opposes the objectives, so ignoring it ends with nothing feasible.
    problem = trials.altered(
        lambda X: (trials.problem.evaluate(X), np.abs(X[:, -2:] - 0.95).sum(axis=1) - 0.3), n_constr=1
    )
    result = trials.solve(problem, evaluations=3 * trials.budget)
    _require_true_values(result, problem)
    _require(result.population.feasible.mean() > 0.3, "its last population is mostly infeasible")


@_promise("the variable types that it declares work")
def _variable_types(trials: Trials) -> None:
    kinds = [kind for kind in _VARIABLES if kind in trials.algorithm.variable_types]
    variables = {name: variable for kind in kinds for name, variable in _VARIABLES[kind].items()}
    centres = np.arange(trials.problem.n_obj)

    def mixed(solution: dict[str, Any]) -> Floats:
        return (solution["plain"] - centres) ** 2 + len(str(solution.get("order", ""))) + solution["logarithmic"]

    problem = Problem.from_function(mixed, len(centres), variables=variables)
    _require_true_values(trials.solve(problem), problem)


@_promise("it ends closer to the front than random sampling")
def _progress(trials: Trials) -> None:
    budget, front = 4 * trials.budget, np.asarray(trials.problem.pareto_front())
    F = trials.problem.evaluate(uniform_sampling(trials.problem.domain, budget, np.random.default_rng(1)))
    own, by_chance = gd(trials.solve(evaluations=budget).F, front), gd(F[non_dominated(F)], front)
    _require(own < by_chance, f"its GD is {own:.3g}, and that of random sampling {by_chance:.3g}")


@_promise("the units of the objectives do not matter, if it is scale_free or is given normalize")
def _units(trials: Trials) -> None:
    algorithm = detached(trials.algorithm)
    if isinstance(algorithm, UnitDependent) and _is_own(algorithm, "normalize"):
        algorithm.normalize = True
        unscaled = trials.solve(algorithm=algorithm)
    elif algorithm.scale_free and _is_own(algorithm, "scale_free"):
        unscaled = trials.baseline.result
    else:
        return
    # Powers of two, from 1e-3 to 1e6, are exact: most algorithms then make the very same run, which settles it.
    units = 2.0 ** np.roll(np.linspace(-10, 20, trials.problem.n_obj).round(), 1)
    problem = trials.altered(lambda X: trials.problem.evaluate(X) * units)
    if not np.array_equal(trials.solve(problem, algorithm).population.X, unscaled.population.X):
        before, after = trials.typical_igd(trials.problem, algorithm), trials.typical_igd(problem, algorithm, units)
        _require(after <= 1.3 * before, f"its IGD is {before:.3g}, and {after:.3g} with the objectives in other units")


@_promise("a constant penalty, up to 1e300, does no more harm than a failure")
def _penalties(trials: Trials) -> None:
    def with_holes(first: float, second: float) -> Problem:
        def function(X: Floats) -> Floats:
            F = trials.problem.evaluate(X)
            # The first holes are scattered, so that children meet them until the end.
            F[np.sin(99 * X.sum(axis=1)) > 0.7], F[X[:, -1] > 0.8] = first, second
            return F

        return trials.altered(function)

    failing, penalising = with_holes(np.nan, np.nan), with_holes(1e4, 1e300)
    result = trials.solve(penalising)
    _require_true_values(result, penalising)
    if not np.array_equal(result.population.X, trials.solve(failing).population.X):
        before, after = (trials.typical_igd(problem, trials.algorithm) for problem in (failing, penalising))
        _require(after <= 2 * before, f"its IGD is {before:.3g} with failures, and {after:.3g} with penalties")


@_promise("earlier results are taken in, and are not evaluated again")
def _earlier_results(trials: Trials) -> None:
    # There are more than a first population holds, so some can enter only through `absorb`. Half are optimal.
    n_members = trials.baseline.generations[0][1]
    X = uniform_sampling(trials.problem.domain, 4 * n_members, np.random.default_rng(0))
    X[::2, trials.problem.n_obj - 1 :] = 0.5
    earlier = {x.tobytes() for x in X}
    result, batches, generations = trials.watched(evaluated=(X, trials.problem.evaluate(X)), generations=4)
    _require_true_values(result, trials.problem)
    _require(not any(x.tobytes() in earlier for batch in batches for x in batch), "it evaluated one of them again")
    _require(any(x.tobytes() in earlier for x in generations[0][0]), "none of them is in its first population")


@_promise("late answers are taken in, if it can overlap")
def _overlap(trials: Trials) -> None:
    if not trials.algorithm.supports_overlap():
        return
    advice = "it must cope with a short batch, and learn from absorb; or set can_overlap = False"
    run, rng = Run(trials.problem, trials.algorithm, evaluations=2 * trials.budget, seed=1), np.random.default_rng(0)
    n_out, out = max(4, trials.baseline.generations[0][1] // 2), dict[int, Floats]()
    while not run.done:
        out.update(zip(*run.request(n_out - len(out))))
        ids = rng.permutation(list(out))[: n_out // 4]
        run.tell(trials.problem.evaluate(np.array([out.pop(own) for own in ids])) if len(ids) else [], ids=ids)
    result = run.result()
    _require(result.evaluations == 2 * trials.budget, f"it ended after {result.evaluations} evaluations; {advice}")
    _require_true_values(result, trials.problem)
    # Half the evaluations in whole generations are a bar that any use of the late answers clears.
    own, whole = gd(result.F, trials.front), gd(trials.baseline.result.F, trials.front)
    _require(own < 1.5 * whole, f"its GD is {own:.3g}, and {whole:.3g} after half as many in whole batches; {advice}")


def _is_own(algorithm: Algorithm, name: str) -> bool:
    """Whether a claim speaks for this class. It does not once a user's subclass has added methods to its maker."""
    bases = type(algorithm).__mro__
    maker = next(place for place, base in enumerate(bases) if name in vars(base))
    heirs = [base for base in bases[:maker] if not base.__module__.startswith("moea.")]
    if bases[maker] is Normalizing and len(heirs) == maker:
        return True  # The user chose that base.
    return not any(inspect.isfunction(part) for heir in heirs for part in vars(heir).values())


def _require(holds: Any, otherwise: str) -> None:
    if not holds:  # Not an assert, which `python -O` would drop.
        raise AssertionError(otherwise)


def _require_true_values(result: Result, problem: Problem) -> None:
    X, F = result.population.X, result.population.F
    _require(len(X), "its population is empty")
    _require(np.array_equal(problem.domain.legal(X), X), "a member is outside the bounds, or not a legal value")
    _require(np.allclose(problem.outcome(X).F, F, rtol=1e-9, atol=0), "a member's F is not the objectives of its X")
