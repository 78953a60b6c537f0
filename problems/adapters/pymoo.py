"""A pymoo problem as one of ours. pymoo itself is never imported here."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.base.identity import content_of
from moea.problems.outcome import Outcome
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.variables import Binary, Choice, Integer, Real, Variable

_NOT_EXTRAS = ("F", "G", "H", "dF", "dG", "dH", "ddF", "ddG", "ddH")


def as_problem(value: Any) -> Any:
    """`value` as a `Problem` if it is a pymoo problem. Anything else is returned as it is."""
    return PymooProblem(value) if is_pymoo_class(type(value)) else value


def is_pymoo_class(kind: type) -> bool:
    """Whether it is a subclass of pymoo's `Problem`."""
    return "Problem" in _pymoo_bases(kind)


class PymooProblem(Problem):
    """Evaluates a pymoo problem through its own `evaluate`. Other keys of its `out` are extra outputs.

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
        self.vectorized = not problem.elementwise or runner != "LoopedElementwiseEvaluation"

    def evaluate(self, X: Floats) -> Any:
        return self.outputs.as_returned(self.outcome(self.as_rows(X)))

    def outcome(self, X: Floats) -> Outcome:
        if not len(X):
            return self.outputs.blank(0)
        argument = np.array(self.decode(X), dtype=object) if self._is_mixed else X.astype(self._dtype)
        out = self.problem.evaluate(argument, return_as_dictionary=True)
        parts = [out[key] for key, count in zip("FGH", (self.n_obj, self.n_constr, self.n_eq)) if count]
        extras = {key: own for key, own in out.items() if key not in _NOT_EXTRAS and np.shape(own)[:1] == (len(X),)}
        return self.outputs.of_batch((*parts, extras), len(X))

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        """The front that the pymoo problem gives with its own defaults, or None if it gives none."""
        try:
            front = self.problem.pareto_front()
        except Exception:  # Some need arguments, and some a download.
            return None
        return None if front is None else np.array(front, dtype=np.float64)

    def _arguments(self) -> dict[str, Any]:
        shape = ("n_var", "n_obj", "xl", "xu", "vars", "elementwise_runner", "elementwise_func", "callback")
        data = {key: value for key, value in content_of(self.problem).items() if key not in shape}
        return {"pymoo": data} if data else {}

    def _space(self) -> dict[str, Any]:
        problem = self.problem
        if self._is_mixed:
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
    return Integer(math.ceil(lower), math.floor(upper))


def _pymoo_bases(kind: type) -> set[str]:
    return {base.__name__ for base in kind.__mro__ if str(base.__module__).startswith("pymoo.core.")}
