"""One of our problems, and its solutions, as a pymoo algorithm sees them."""

from typing import Any, NoReturn

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.core.population import Population
from moea.problems.problem import Problem
from moea.problems.variables import Binary, Choice, Integer, Real, Variable


def has_pymoo_base(kind: type, name: str) -> bool:
    return any(base.__name__ == name and str(base.__module__).startswith("pymoo.") for base in kind.__mro__)


class PymooView:
    """Solutions are rows of X, or dicts by name for an algorithm with pymoo's operators for mixed variables.

    Attributes:
        problem: The pymoo problem. All its objectives are minimised, and all its constraints are inequalities.
    """

    def __init__(self, problem: Problem, algorithm: Any) -> None:
        from pymoo.core.problem import Problem as PymooProblem

        original = getattr(problem, "problem", None)

        class Outline(PymooProblem):  # type: ignore[misc]
            def _evaluate(self, *_: Any, **__: Any) -> NoReturn:
                raise InputError(
                    f"pymoo's {type(algorithm).__name__} calls the problem itself, outside its ask and tell, so it "
                    "cannot be kept to a budget"
                )

            def __getattr__(self, name: str) -> Any:
                """Operators that were written for a pymoo problem may read its data."""
                if name == "vars" or name.startswith("_") or not has_pymoo_base(type(original), "Problem"):
                    raise AttributeError(name)
                return getattr(original, name)

        self._own, self._largest = problem, np.zeros(problem.n_obj + problem.n_constr + problem.n_eq)
        self._is_by_name = has_pymoo_base(type(getattr(algorithm, "mating", None)), "MixedVariableMating")
        sizes = {"n_obj": problem.n_obj, "n_ieq_constr": problem.n_constr + problem.n_eq}
        if self._is_by_name:
            variables = problem.variables or dict(zip(problem.columns, map(Real, problem.lower, problem.upper)))
            self.problem = Outline(vars={name: _variable(name, own) for name, own in variables.items()}, **sizes)
        else:
            self.problem = Outline(n_var=problem.n_var, xl=problem.lower.copy(), xu=problem.upper.copy(), **sizes)

    def rows(self, solutions: Any) -> Floats:
        """The X of pymoo's population, or of one individual."""
        found = [own.X for own in _each(solutions)]
        return self._own.encode(found) if self._is_by_name else np.array(found, dtype=np.float64)

    def fill(self, solutions: Any, asked: Floats, X: Floats, values: Floats) -> None:
        """Give each its X as evaluated, and its F and G. pymoo cannot leave one out, so a row of NaN is the worst."""
        has_failed: Any = np.isnan(values).any(axis=1)
        sound = values[~has_failed]
        self._largest = np.maximum(self._largest, np.abs(sound).max(axis=0, initial=0))
        values = np.where(has_failed[:, None], 2 * self._largest + 1, values)
        n_obj, changed = self._own.n_obj, set(np.flatnonzero((asked != X).any(axis=1)).tolist())
        for k, own in enumerate(_each(solutions)):
            if k in changed:
                own.X = self._own.decode(X[k])[0] if self._is_by_name else _like(own.X, X[k])
            own.F, own.G, own.H, own.CV = values[k, :n_obj], values[k, n_obj:], np.empty(0), None
            own.evaluated.update("FGH")
            own.set("has_failed", has_failed[k])

    def members(self, algorithm: Any) -> Population:
        """The algorithm's population, and the best solutions that it keeps beside it."""
        members = list(algorithm.pop)
        known = set(map(id, members))
        members += [own for own in (() if algorithm.opt is None else algorithm.opt) if id(own) not in known]
        members = [own for own in members if not own.get("has_failed")]
        shapes = self._own.n_var, self._own.n_obj, self.problem.n_ieq_constr
        parts: Any = self.rows(members), [own.F for own in members], [own.G for own in members]
        return Population(*(np.reshape(part, (len(members), width)) for part, width in zip(parts, shapes)))


def _each(solutions: Any) -> Any:
    return solutions if isinstance(solutions, np.ndarray | list) else [solutions]


def _like(old: Any, new: Floats) -> Any:
    """Bits and permutations keep the type that their operators need."""
    cast = new.astype(np.asarray(old).dtype)
    return cast if np.array_equal(cast, new) else new.copy()


def _variable(name: str, variable: Variable) -> Any:
    from pymoo.core import variable as kinds

    if isinstance(variable, Binary):
        return kinds.Binary()
    if isinstance(variable, Choice):
        return kinds.Choice(options=list(variable.options))
    if not isinstance(variable, Integer | Real):
        raise InputError(f"pymoo's operators for mixed variables have none for the {type(variable).__name__} {name!r}")
    return (kinds.Integer if isinstance(variable, Integer) else kinds.Real)(bounds=(variable.lower, variable.upper))
