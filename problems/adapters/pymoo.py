"""A pymoo problem as one of ours. pymoo itself is never imported here."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_floats
from moea.base.errors import InputError
from moea.base.identity import content_of
from moea.problems.outcome import Outcome, SomeFailed
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.variables import Binary, Choice, Integer, Real, Variable, check_bounds

_NOT_EXTRAS = ("X", "F", "G", "H", "dF", "dG", "dH", "ddF", "ddG", "ddH")
_POOLS = {"StarmapParallelization": "starmap", "DaskParallelization": "client"}


def as_problem(value: Any) -> Any:
    """`value` as a `Problem` if it is a pymoo problem. Anything else is returned as it is."""
    return PymooProblem(value) if is_pymoo_class(type(value)) else value


def is_pymoo_class(kind: type) -> bool:
    """Whether it is a subclass of pymoo's `Problem`."""
    return "Problem" in _pymoo_bases(kind)


class PymooProblem(Problem):
    """Evaluates a pymoo problem through its own `evaluate`. Other keys of its `out` are extra outputs.

    As in pymoo, `out["X"]` takes the place of the solution that was asked for.
    The variables are those of its `vars`. Without those they are integers or bits if `vtype` says so, and else real.
    """

    def __init__(self, problem: Any) -> None:
        name = type(problem).__name__
        if not hasattr(problem, "n_obj"):
            raise InputError(f"{name}.__init__ must call super().__init__(n_var=..., n_obj=..., xl=..., xu=...)")
        self.problem = problem
        self._is_mixed = bool(getattr(problem, "vars", None))
        self._dtype = _dtype_of(problem)
        try:
            super().__init__(
                name=name, n_obj=problem.n_obj, n_constr=problem.n_ieq_constr, n_eq=problem.n_eq_constr, **self._space()
            )
        except InputError as error:
            raise InputError(f"the pymoo problem {name}: {error}") from None
        # A runner of the user's own evaluates a batch in parallel.
        runner = type(getattr(problem, "elementwise_runner", None)).__name__
        self._has_runner = problem.elementwise and runner != "LoopedElementwiseEvaluation"
        self.vectorized = not problem.elementwise or self._has_runner

    def evaluate(self, X: Floats) -> Any:
        try:
            return self.outputs.as_returned(self.outcome(self.as_rows(X)))
        except SomeFailed as some:
            raise some.errors[min(some.errors)] from None

    def outcome(self, X: Floats) -> Outcome:
        if not len(X):
            return self.outputs.blank(0)
        errors: dict[int, Exception] = {}
        out = self._call(X, errors)
        parts = [out[key] for key, count in zip("FGH", (self.n_obj, self.n_constr, self.n_eq)) if count]
        extras = {key: own for key, own in out.items() if key not in _NOT_EXTRAS and np.shape(own)[:1] == (len(X),)}
        outcome = self.outputs.of_batch((*parts, extras), len(X))
        if out.get("X") is not None:
            corrected = self._corrected(out["X"], len(X))
            rows = np.flatnonzero((corrected != X).any(axis=1) & np.isfinite(corrected).all(axis=1)).tolist()
            outcome.moved = {row: corrected[row].tolist() for row in rows if row not in errors}
        for row in errors:  # They hold another row's answer until now.
            outcome.F[row], outcome.G[row] = np.nan, np.nan
            outcome.extras.pop(row, None)
        if errors:
            raise SomeFailed(outcome, errors)
        return outcome

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        """The front that the pymoo problem gives with its own defaults, or None if it gives none."""
        try:
            front = self.problem.pareto_front()
        except Exception:  # Some need arguments, and some a download.
            return None
        return None if front is None else np.array(front, dtype=np.float64)

    def _call(self, X: Floats, errors: dict[int, Exception]) -> dict[str, Any]:
        """pymoo's `out`. The exceptions in a runner's calls go into `errors`, so that the other calls are not lost."""
        problem = self.problem
        argument: Any = X.astype(self._dtype)
        if self._is_mixed:
            argument = np.array([dict(zip(problem.vars, own.values())) for own in self.decode(X)], dtype=object)
        if self._has_runner:  # On a twin, since other threads may be using the problem.
            problem = object.__new__(type(problem))
            vars(problem).update(vars(self.problem), elementwise_runner=lambda f, rows: self._run(f, rows, errors))
        try:
            return problem.evaluate(argument, return_as_dictionary=True)
        except (KeyError, TypeError, AttributeError) as error:
            if getattr(problem, "requires_kwargs", False) and re.search("'algorithm'|'NoneType'", str(error)):
                raise InputError(
                    f"the pymoo problem {self.name} has requires_kwargs, and seems to need pymoo's running algorithm, "
                    f"which moea cannot give it ({type(error).__name__}: {error})"
                ) from error
            raise

    def _run(self, function: Callable[[Any], Any], rows: Any, errors: dict[int, Exception]) -> list[Any]:
        runner, attempt = self.problem.elementwise_runner, partial(_attempt, function)
        if hasattr(function, "problem"):
            function.problem = self.problem  # Not the twin.
        # A runner leaves its pool behind when it is sent to another process.
        has_pool = hasattr(runner, _POOLS.get(type(runner).__name__, "__call__"))
        answers = list(runner(attempt, rows) if has_pool else map(attempt, rows))
        errors.update({row: own for row, own in enumerate(answers) if isinstance(own, Exception)})
        if len(errors) == len(answers):
            raise errors[0]
        stand_in = next(own for row, own in enumerate(answers) if row not in errors)
        return [stand_in if row in errors else own for row, own in enumerate(answers)]

    def _corrected(self, given: Any, n_rows: int) -> Floats:
        if self._is_mixed:
            return self.encode([{str(name): value for name, value in own.items()} for own in given])
        if (X := as_floats(given, 'out["X"]')).size != n_rows * self.n_var:
            raise InputError(f'{self.name}: out["X"] must have the shape ({n_rows}, {self.n_var}), got {X.shape}')
        return X.reshape(n_rows, self.n_var)

    def _arguments(self) -> dict[str, Any]:
        shape = ("n_var", "n_obj", "xl", "xu", "vars", "elementwise_runner", "elementwise_func", "callback")
        data = {key: value for key, value in content_of(self.problem).items() if key not in shape}
        return {"pymoo": data} if data else {}

    def _space(self) -> dict[str, Any]:
        problem = self.problem
        if self._is_mixed:
            if len(set(map(str, problem.vars))) < len(problem.vars):
                raise InputError("two keys of its vars have the same text")
            return {"variables": {str(name): _variable(name, own) for name, own in problem.vars.items()}}
        if self._dtype is bool:
            return {"variables": {f"x{j + 1}": Binary() for j in range(problem.n_var)}}
        if problem.xl is None or problem.xu is None or isinstance(problem.xl, Mapping):
            raise InputError("it needs the bounds xl and xu")
        n_var = problem.n_var if problem.n_var > 0 else None
        lower, upper = (np.squeeze(bound) for bound in (problem.xl, problem.xu))
        if self._dtype is float:
            return {"lower": lower, "upper": upper, "n_var": n_var}
        box = Problem(n_obj=1, lower=lower, upper=upper, n_var=n_var)
        return {"variables": {name: _integer(*bounds) for name, *bounds in zip(box.columns, box.lower, box.upper)}}


def _attempt(function: Callable[[Any], Any], x: Any) -> Any:
    try:
        return function(x)
    except Exception as error:
        return error


def _dtype_of(problem: Any) -> type:
    declared = getattr(problem, "vtype", None) or getattr(problem, "data", {}).get("type_var")
    try:
        return {"b": bool, "i": int, "u": int}.get(np.dtype(declared).kind, float)
    except TypeError:
        return float


def _variable(name: str, variable: Any) -> Variable:
    kinds = _pymoo_bases(type(variable))
    if "Binary" in kinds:
        return Binary()
    if "Choice" in kinds:
        return Choice(variable.options)
    if not kinds & {"Real", "Integer"} or any(bound is None for bound in variable.bounds):
        raise InputError(f"the variable {name!r} must be a Binary, a Choice, or a Real or Integer with bounds")
    lower, upper = map(float, variable.bounds)
    return Real(lower, upper) if "Real" in kinds else _integer(lower, upper)


def _integer(lower: float, upper: float) -> Integer:
    check_bounds(lower, upper, "an integer variable")
    return Integer(math.ceil(lower), math.floor(upper))


def _pymoo_bases(kind: type) -> set[str]:
    return {base.__name__ for base in kind.__mro__ if str(base.__module__).startswith("pymoo.core.")}
