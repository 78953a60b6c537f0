"""`Problem`: what is to be optimised."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, as_count, as_floats, as_matrix, as_positive, require_memory
from moea.base.component import parameters_of, plain
from moea.base.errors import InputError, unknown
from moea.base.identity import identity_of
from moea.operators.variation.domain import Domain, Kind
from moea.problems.outcome import Outcome, Outputs
from moea.problems.variables import Variable, check_bounds

Maximize = bool | str | Sequence[bool] | Sequence[str]

FRONT_POINTS = 10_000


class Problem:
    """Objectives to minimise over a box (`lower`, `upper`) or over named `variables`. Subclasses define `evaluate`.

    Args:
        n_obj: The number of objectives. It may be left out if `objectives` names them.
        n_var: The number of variables, if `lower` and `upper` are both single numbers.
        n_constr: The number of inequalities g <= 0.
        n_eq: The number of equalities h = 0, which are met when |h| <= `tolerance`.
        maximize: True for every objective, one flag an objective, or the names of those to maximise.
    """

    vectorized = True
    """Whether `evaluate` gains from whole batches. If not, a run hands it one solution at a time."""

    def __init__(
        self,
        *,
        n_obj: int | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        n_var: int | None = None,
        variables: Mapping[str, Variable] | None = None,
        n_constr: int = 0,
        n_eq: int = 0,
        tolerance: float = 1e-4,
        objectives: Sequence[str] | None = None,
        maximize: Maximize = False,
        name: str | None = None,
    ) -> None:
        self.name = name or type(self).__name__
        self.objectives = _objective_names(n_obj, objectives)
        self.n_obj = len(self.objectives)
        self.maximize = _maximized(maximize, self.objectives)
        self.n_constr = as_count(n_constr, "n_constr", 0)
        self.n_eq = as_count(n_eq, "n_eq", 0)
        self.tolerance = as_positive(tolerance, "tolerance")
        if variables is not None and (lower is not None or upper is not None):
            raise InputError("give either variables, or lower and upper, not both")
        self.domain = _box(lower, upper, n_var) if variables is None else _mixed(variables)
        self.variables = None if variables is None else dict(variables)
        self.lower, self.upper, self.n_var = self.domain.lower, self.domain.upper, len(self.domain)
        if n_var is not None and n_var != self.n_var:
            raise InputError(f"n_var is {n_var}, but there are {self.n_var} variables", ("n_var",))
        if shared := set(self.objectives) & set(self.variables or ()):
            raise InputError(f"{min(shared)!r} names both an objective and a variable")
        self.outputs = Outputs(self.name, self.n_obj, self.n_constr, self.n_eq)

    @staticmethod
    def from_function(
        function: Callable[[Any], Any],
        n_obj: int | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        n_constr: int = 0,
        vectorized: bool = False,
        maximize: Maximize = False,
        *,
        n_var: int | None = None,
        variables: Mapping[str, Variable] | None = None,
        n_eq: int = 0,
        tolerance: float = 1e-4,
        objectives: Sequence[str] | None = None,
        repair: Callable[[Any], Any] | None = None,
        name: str | None = None,
    ) -> "Problem":
        """A problem from a function of one solution: a vector, or with `variables` a dict by name.

        The function returns f, (f, g) with inequalities, (f, h) with equalities or (f, g, h) with both, and may add a
        dict of extra outputs at the end. If `vectorized`, it takes all solutions at once, as a matrix or a dict of
        columns, and returns a row for each. `repair` takes what the function takes and returns it mended.
        """
        from moea.problems.adapters.function import FunctionProblem  # It is a subclass.

        return FunctionProblem(
            function,
            vectorized,
            repair,
            n_obj=n_obj,
            lower=lower,
            upper=upper,
            n_var=n_var,
            variables=variables,
            n_constr=n_constr,
            n_eq=n_eq,
            tolerance=tolerance,
            objectives=objectives,
            maximize=maximize,
            name=name,
        )

    def evaluate(self, X: Floats) -> Any:
        """F for the rows of X, or (F, G) with constraints. Equalities H, then a dict of extra columns, may follow."""
        raise InputError(f"{type(self).__name__} must define evaluate(self, X)")

    def repair(self, X: Floats) -> Floats:
        """Mend solutions before they are evaluated. The mended ones take their place."""
        return X

    @cached_property
    def repairs(self) -> bool:
        """Whether `repair` does anything."""
        return getattr(self.repair, "__func__", None) is not Problem.repair

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        """About `n_points` points of the true front, or None if it is not known."""
        return None

    def front_along(self, directions: Floats) -> Floats | None:
        """Where rays from the origin meet the true front before its objectives are scaled, or None if not known."""
        return None

    def outcome(self, X: Floats) -> Outcome:
        """`evaluate` on a copy of X, with its answer checked."""
        return self.outputs.of_batch(self.evaluate(X.copy()), len(X))

    def as_inequalities(self, G: Floats) -> Floats:
        """The constraint values of an outcome in the form that algorithms see, which is met where it is at most 0."""
        if not self.n_eq:
            return G
        return np.hstack([G[:, : self.n_constr], np.abs(G[:, self.n_constr :]) - self.tolerance])

    def for_seed(self, seed: int) -> "Problem":
        """The problem that a run with this seed evaluates. A noisy one returns a copy whose noise follows the seed."""
        return self

    @staticmethod
    def require_size(n_var: int) -> None:
        """Refuse a number of variables whose very bounds would not fit in memory."""
        require_memory(200 * n_var, f"{n_var} variables", path=("n_var",))

    def as_rows(self, X: ArrayLike) -> Floats:
        """X as an (n, n_var) float matrix. One vector is one row."""
        return as_matrix(X if getattr(X, "ndim", 0) == 2 else np.atleast_2d(as_floats(X, "X")), "X", self.n_var)

    @property
    def columns(self) -> list[str]:
        """A name for each column of X."""
        if self.variables is None:
            return [f"x{j + 1}" for j in range(self.n_var)]
        return [
            f"{name}{j + 1}" if variable.kind is Kind.PERMUTATION else name
            for name, variable in self.variables.items()
            for j in range(variable.width)
        ]

    def decode(self, X: ArrayLike) -> list[dict[str, Any]]:
        """The rows of X as dicts of typed values, by name."""
        rows = self.as_rows(X).tolist()
        if self.variables is None:
            columns = self.columns
            return [dict(zip(columns, row)) for row in rows]
        layout = list(variable_blocks(self.variables))
        return [{name: variable.decode(row[block]) for name, variable, block in layout} for row in rows]

    def encode(self, solutions: Sequence[Mapping[str, Any]]) -> Floats:
        """Dicts of values by name as rows of X."""
        names = list(self.variables or self.columns)
        for solution in solutions:
            if strangers := [name for name in solution if name not in names]:
                raise InputError(unknown("variable", strangers[0], names))
            if missing := [name for name in names if name not in solution]:
                raise InputError(f"a solution has no value for the variable {missing[0]!r}")
        if self.variables is None:
            return self.as_rows([[solution[name] for name in names] for solution in solutions])
        X = np.empty((len(solutions), self.n_var))
        for name, variable, block in variable_blocks(self.variables):
            for row, solution in enumerate(solutions):
                try:
                    X[row, block] = variable.encode(solution[name]).reshape(variable.width)
                except ValueError as error:
                    raise InputError(f"variable {name!r}: {error}") from None
        return X

    def outline(self) -> dict[str, Any]:
        """The arguments that make a Problem with these variables, objectives and constraints, but with no code."""
        shape = ("name", "objectives", "maximize", "n_constr", "n_eq", "tolerance")
        return {key: getattr(self, key) for key in (*shape, *(["variables"] if self.variables else ["lower", "upper"]))}

    def settings(self) -> dict[str, Any]:
        """What tells this problem from another, as plain data. It includes constructor arguments kept as attributes."""
        arguments = {name: identity_of(value) for name, value in self._arguments().items()}
        settings = {"name": self.name, "n_obj": self.n_obj, "n_var": self.n_var} | arguments | self.outline()
        if self.variables:
            settings["variables"] = {name: variable.written() for name, variable in self.variables.items()}
        return plain(settings)

    def _arguments(self) -> dict[str, Any]:
        """The constructor's arguments that are kept as attributes, apart from those of the outline."""
        kept, outline = vars(self), self.outline()
        return {name: kept[name] for name in parameters_of(type(self)) if name in kept and name not in outline}

    def __repr__(self) -> str:
        return (
            f"<{self.name}: {self.n_var} variables, {self.n_obj} objectives, {self.n_constr + self.n_eq} constraints>"
        )


def variable_blocks(variables: Mapping[str, Variable]) -> Iterator[tuple[str, Variable, slice]]:
    """Each variable with its name and its columns of X."""
    start = 0
    for name, variable in variables.items():
        yield name, variable, slice(start, start + variable.width)
        start += variable.width


def _objective_names(n_obj: int | None, objectives: Sequence[str] | None) -> list[str]:
    if objectives is None:
        count = as_count(n_obj, "n_obj")
        require_memory(8 * count * count, f"{count} objectives", path=("n_obj",))
        return [f"f{m + 1}" for m in range(count)]
    names = [] if isinstance(objectives, str) else list(objectives)
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise InputError(f"objectives must be a list of distinct names, got {objectives!r}", ("objectives",))
    if n_obj is not None and n_obj != len(names):
        raise InputError(f"n_obj is {n_obj}, but objectives names {len(names)}", ("n_obj",))
    return names


def _maximized(maximize: Maximize, objectives: list[str]) -> Bools:
    if isinstance(maximize, bool | np.bool_):
        return np.full(len(objectives), maximize)
    items = np.atleast_1d(np.array(maximize, dtype=object)).tolist()
    if all(isinstance(item, str) for item in items):
        if strangers := [item for item in items if item not in objectives]:
            raise InputError(unknown("objective", strangers[0], objectives), ("maximize",))
        return np.array([name in items for name in objectives])
    if len(items) != len(objectives) or not all(isinstance(item, bool | np.bool_) for item in items):
        raise InputError(
            f"maximize must be true, false, {len(objectives)} of those, or objectives' names; got {maximize!r}",
            ("maximize",),
        )
    return np.array(items, dtype=bool)


def _box(lower: ArrayLike | None, upper: ArrayLike | None, n_var: int | None) -> Domain:
    if lower is None or upper is None:
        raise InputError(f"the {'lower' if lower is None else 'upper'} bounds are missing: give both, or variables")
    low, high = as_floats(lower, "lower"), as_floats(upper, "upper")
    lengths = {len(bound) for bound in (low, high) if bound.ndim} or {as_count(1 if n_var is None else n_var, "n_var")}
    if len(lengths) > 1 or max(low.ndim, high.ndim) > 1 or 0 in lengths:
        raise InputError(f"lower and upper must be lists of one length, got the shapes {low.shape} and {high.shape}")
    size = lengths.pop()
    Problem.require_size(size)
    low, high = np.broadcast_to(low, size), np.broadcast_to(high, size)
    with np.errstate(invalid="ignore", over="ignore"):
        for j in np.flatnonzero(~np.isfinite(high - low) | (low > high)):
            check_bounds(float(low[j]), float(high[j]), f"variable x{j + 1}")
    return Domain(low, high)


def _mixed(variables: Mapping[str, Variable]) -> Domain:
    if not isinstance(variables, Mapping) or not variables:
        raise InputError(f"variables must map at least one name to its type, got {variables!r}", ("variables",))
    for name, variable in variables.items():
        if not isinstance(name, str) or not isinstance(variable, Variable):
            raise InputError(
                f"variable {name!r} must be a Real, Integer, Binary, Choice or Permutation, got {variable!r}",
                ("variables", name),
            )
    by_column = [variable for variable in variables.values() for _ in range(variable.width)]
    lower, upper = np.array([variable.bounds for variable in by_column]).T
    permutations = [block for _, variable, block in variable_blocks(variables) if variable.kind is Kind.PERMUTATION]
    return Domain(lower, upper, [variable.kind for variable in by_column], permutations)
