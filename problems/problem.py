"""`Problem`: what is to be optimised."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, as_count, as_floats, as_matrix, as_positive, require_memory
from moea.base.component import parameters_of, plain
from moea.base.errors import InputError, unknown
from moea.base.identity import identity_of
from moea.operators.variation.domain import Domain, Kind, Sizes
from moea.problems.answers import Outputs
from moea.problems.conditions import conditions_of
from moea.problems.constraints import Constraint, Equal, constraint_from
from moea.problems.outcome import Outcome
from moea.problems.variables import Integer, Real, Subset, Variable, check_bounds, variable_from

if TYPE_CHECKING:
    from moea.problems.rules import Region

Maximize = bool | str | Sequence[bool] | Sequence[str]
Rules = Sequence[str | Callable[[Any], Any]] | str | Callable[[Any], Any]

FRONT_POINTS = 10_000
# The share of a step by which a given value may miss its grid.
_OFF_GRID = 1e-6


class Problem:
    """Objectives to minimise over a box (`lower`, `upper`) or over named `variables`. Subclasses define `evaluate`.

    Args:
        n_obj: The number of objectives. It may be left out if `objectives` names them.
        lower: The lower bound of each variable, or one number for all of them.
        upper: The upper bounds, in the same form.
        n_var: The number of variables, if `lower` and `upper` are both single numbers.
        variables: The type of each variable by name, in the place of `lower` and `upper`.
        constraints: The limit of each constraint by name, such as `{"stress": AtMost(250e6)}`. They take the place of
            `n_constr` and `n_eq`, and their values are given in this order.
        n_constr: The number of inequalities g <= 0.
        n_eq: The number of equalities h = 0.
        tolerance: How far from its target an equality may be, unless it has a tolerance of its own.
        objectives: The names of the objectives. By default they are f1, f2 and so on.
        maximize: True for every objective, one flag for each objective, or the names of those to maximise.
        name: The name in messages and reports. By default it is that of the class.
        rules: What is known without an evaluation: expressions such as "a + b + c == 1", and functions that take one
            solution and return True if it is allowed. A run evaluates no solution that breaks one.
        noisy: Whether one solution can give different answers. The result then holds estimates, with standard errors.
    """

    vectorized = True
    """Whether `evaluate` gains from whole batches. If not, a run hands it one solution at a time."""
    constraints: Any = None
    """The limit of each constraint by name, if the constraints have names."""
    _region: "Region | None" = None
    _is_noisy = False  # A subclass may have a `noisy` of its own.

    def __init__(
        self,
        *,
        n_obj: int | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        n_var: int | None = None,
        variables: Mapping[str, Variable] | None = None,
        constraints: Mapping[str, Constraint] | None = None,
        n_constr: int = 0,
        n_eq: int = 0,
        tolerance: float = 1e-4,
        objectives: Sequence[str] | None = None,
        maximize: Maximize = False,
        name: str | None = None,
        rules: Rules | None = None,
        noisy: bool = False,
    ) -> None:
        self.name = name or type(self).__name__
        self.objectives = _objective_names(n_obj, objectives)
        self.n_obj = len(self.objectives)
        self.maximize = _maximized(maximize, self.objectives)
        self.n_constr = as_count(n_constr, "n_constr", 0)
        self.n_eq = as_count(n_eq, "n_eq", 0)
        # Subclasses may have `constraints` of their own, so nothing here relies on that attribute.
        self._named_constraints = _limits(constraints)
        if self._named_constraints:
            self.constraints = dict(self._named_constraints)
            self.n_constr, self.n_eq = _counts(self._named_constraints, self.n_constr, self.n_eq)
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
        self.outputs = Outputs(self.name, self.objectives, self.n_constr, self.n_eq, list(self._named_constraints))
        if not isinstance(noisy, bool | np.bool_):
            raise InputError(f"noisy must be true or false, got {noisy!r}", ("noisy",))
        if noisy:
            self._is_noisy = True
        if rules:
            self._keep_to(rules)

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
        constraints: Mapping[str, Constraint] | None = None,
        n_eq: int = 0,
        tolerance: float = 1e-4,
        objectives: Sequence[str] | None = None,
        repair: Callable[[Any], Any] | None = None,
        name: str | None = None,
        rules: Rules | None = None,
        noisy: bool = False,
    ) -> "Problem":
        """A problem from a function of one solution.

        `n_obj`, `lower`, `upper`, `n_var`, `variables`, `constraints`, `n_constr`, `n_eq`, `tolerance`, `objectives`,
        `maximize`, `name`, `rules` and `noisy` are as for `Problem`.

        Args:
            function: It takes a vector, or with `variables` a dict by name. It returns one dict by name, whose other
                keys are extra outputs. Or it returns f, (f, g) with constraints, (f, h) with `n_eq` equalities or
                (f, g, h) with both, and may add a dict of extra outputs at the end.
            vectorized: Whether the function takes all solutions at once, as a matrix or a dict of columns, and returns
                a row for each.
            repair: It takes what the function takes, and returns the solution to evaluate in its place.

        Returns:
            The problem.

        Examples:
            >>> import moea
            >>> problem = moea.Problem.from_function(
            ...     lambda x: {"mass": x["width"], "cost": 1 / x["width"], "stress": 100 / x["width"]},
            ...     objectives=["mass", "cost"],
            ...     variables={"width": moea.Real(0.5, 4, step=0.5)},
            ...     constraints={"stress": moea.AtMost(80)},
            ... )
            >>> problem.evaluate([[2.0]])
            (array([[2. , 0.5]]), array([[50.]]))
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
            constraints=constraints,
            n_constr=n_constr,
            n_eq=n_eq,
            tolerance=tolerance,
            objectives=objectives,
            maximize=maximize,
            name=name,
            rules=rules,
            noisy=noisy,
        )

    @staticmethod
    def from_outline(data: Mapping[str, Any]) -> "Problem":
        """A problem with no code, from `data` as `outline` gives it, or as `settings` gives the same keys."""
        arguments = dict(data)
        if "variables" in arguments:
            arguments["variables"] = {name: variable_from(own) for name, own in arguments["variables"].items()}
        return Problem(**arguments)

    def evaluate(self, X: Floats) -> Any:
        """The answers for the rows of X, which has the shape (solutions, n_var).

        Returns:
            F of shape (solutions, n_obj), or (F, G) with constraints. Equalities H, and then a dict of extra columns,
            may follow. One dict of columns by name, or a DataFrame, is taken as well.
        """
        raise InputError(f"{type(self).__name__} must define evaluate(self, X)")

    def repair(self, X: Floats) -> Floats:
        """The solutions to evaluate in the place of the rows of X, in an array of the same shape."""
        return X

    @cached_property
    def repairs(self) -> bool:
        """Whether `repair` does anything."""
        return getattr(self.repair, "__func__", None) is not Problem.repair

    def broken_rules(self, X: ArrayLike) -> dict[int, str]:
        """For each row of `X` that breaks a rule, the rule. A miss by 0.01% of its sides is taken for rounding."""
        return self._region.broken(self.as_rows(X)) if self._region else {}

    def _keep_to(self, rules: Rules) -> None:
        from moea.problems.rules import Region  # Most problems have no rules.

        layout: dict[str, tuple[Variable | None, slice]] = {"x": (None, slice(0, self.n_var))}
        layout |= {name: (None, slice(j, j + 1)) for j, name in enumerate(self.columns)}
        if self.variables:
            layout = {name: (variable, block) for name, variable, block in variable_blocks(self.variables)}
        self.domain.region = self._region = Region(rules, layout, self.domain, self._one_by_one)
        # On the instance, so that a subclass's own `repair` cannot leave the rules out.
        vars(self)["repair"] = self._repair_within_rules

    def _repair_within_rules(self, X: Floats) -> Floats:
        """The rules have the last word."""
        assert self._region
        own = self.domain.legal(type(self).repair(self, self._region.repaired(X)), "what repair returned")
        return self._region.repaired(own)

    def _one_by_one(self, X: Floats) -> list[Any]:
        """What a function of one solution is given for each row."""
        return list(X.copy()) if self.variables is None else self.decode(X)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats | None:
        """About `n_points` points of the true front, or None if it is not known."""
        return None

    def front_along(self, directions: Floats) -> Floats | None:
        """Where rays along `directions` meet the true front before its objectives are scaled, or None if not known."""
        return None

    def outcome(self, X: Floats) -> Outcome:
        """`evaluate` on a copy of X, with its answer checked."""
        return self.outputs.of_call(self.evaluate, X.copy())

    def as_inequalities(self, G: Floats) -> Floats:
        """An outcome's constraint values `G` as algorithms see them: scaled, and met where they are at most 0."""
        if self._named_constraints:
            with np.errstate(over="ignore"):
                return np.column_stack(
                    [
                        own.excess(values, self.tolerance) / own.unit
                        for own, values in zip(self._named_constraints.values(), G.T)
                    ]
                )
        if not self.n_eq:
            return G
        return np.hstack([G[:, : self.n_constr], np.abs(G[:, self.n_constr :]) - self.tolerance])

    @property
    def transforms_constraints(self) -> bool:
        """Whether `as_inequalities` changes the values."""
        return bool(self.n_eq or self._named_constraints)

    @property
    def _targets(self) -> Floats:
        """For each column of G, the value that it should equal, or NaN if it is an inequality."""
        if self._named_constraints:
            return np.array([own.limits.get("equal", np.nan) for own in self._named_constraints.values()])
        return np.repeat([np.nan, 0.0], [self.n_constr, self.n_eq])

    def from_inequalities(self, G: Floats) -> Floats:
        """Values for which `as_inequalities` gives `G`, to rounding. Of two such values, the larger is taken."""
        if self._named_constraints:
            limits = self._named_constraints.values()
            return np.column_stack(
                [own.value_at(values * own.unit, self.tolerance) for own, values in zip(limits, G.T)]
            )
        return np.hstack([G[:, : self.n_constr], G[:, self.n_constr :] + self.tolerance])

    @cached_property
    def constraint_names(self) -> list[str]:
        """A name for each column of G. Constraints that have no names are g1, g2, ... and then h1, h2, ..."""
        return self.outputs.constraint_names

    def constraint_margins(self, G: Floats) -> dict[str, Floats]:
        """How far each solution is inside each limit, in the user's units. A margin is negative where it is violated.

        Args:
            G: Constraint values as algorithms see them, such as `result.G`. Those of an archive must go through
                `as_inequalities` first.

        Returns:
            A vector for each constraint, by its name in `constraint_names`.
        """
        names = self.outputs.constraint_names
        G = as_matrix(G, "G", len(names))
        units = [own.unit for own in self._named_constraints.values()] or [1.0] * len(names)
        return {name: 0.0 - values * unit for name, values, unit in zip(names, G.T, units)}

    def for_seed(self, seed: int) -> "Problem":
        """The problem that a run with this `seed` evaluates. One that draws its own noise gives a seeded copy."""
        return self

    @staticmethod
    def require_size(n_var: int) -> None:
        """Refuse `n_var` variables if even their bounds would not fit in memory."""
        require_memory(200 * n_var, f"{n_var} variables", path=("n_var",))

    def as_rows(self, X: ArrayLike) -> Floats:
        """X as an (n, n_var) float matrix. One vector is one row."""
        return as_matrix(X if getattr(X, "ndim", 0) == 2 else np.atleast_2d(as_floats(X, "X")), "X", self.n_var)

    def as_legal(self, X: ArrayLike) -> Floats:
        """X as rows of legal values. One that is not legal, by more than rounding, raises an `InputError`."""
        X = self.domain.at_rest(self.as_rows(X))
        legal = self.domain.legal(X)
        for row, column in np.argwhere(np.abs(legal - X) > _OFF_GRID * self.domain.steps)[:1]:
            low, high, value, step = self.lower[column], self.upper[column], X[row, column], self.domain.steps[column]
            fault = f"{self.columns[column]} must be within its bounds, {low:g} to {high:g}, got {value:g}"
            if low <= value <= high:
                wanted = f"{low:g} plus a multiple of {step:g}" if step else "a whole number"
                fault = f"{self.columns[column]} must be {wanted}, got {value:g}"
            for name, variable, block in variable_blocks(self.variables or {}):
                if isinstance(variable, Subset) and block.start <= column < block.stop and value in (0, 1):
                    fault = f"{name} {variable.size_fault(int(X[row, block].sum()))}"
            raise InputError(f"solution {row + 1}: {fault}")
        for row, rule in self.broken_rules(legal).items():
            raise InputError(f"solution {row + 1}: it breaks the rule {rule}")
        return self._region.repaired(legal) if self._region else legal

    @property
    def columns(self) -> list[str]:
        """A name for each column of X."""
        if self.variables is None:
            return [f"x{j + 1}" for j in range(self.n_var)]
        return [column for name, variable in self.variables.items() for column in variable.columns(name)]

    def decode(self, X: ArrayLike) -> list[dict[str, Any]]:
        """The rows of X as dicts of typed values, by name. Inactive variables are left out."""
        rows = (X := self.as_rows(X)).tolist()
        if self.variables is None:
            columns = self.columns
            return [dict(zip(columns, row)) for row in rows]
        layout = list(variable_blocks(self.variables))
        if self.domain.conditions:
            return [
                {name: variable.decode(row[block]) for name, variable, block in layout if active[block.start]}
                for row, active in zip(rows, self.domain.active(X).tolist())
            ]
        return [{name: variable.decode(row[block]) for name, variable, block in layout} for row in rows]

    def encode(self, solutions: Sequence[Mapping[str, Any]]) -> Floats:
        """`solutions`, which are dicts of values by name, as rows of X. Inactive variables need no value."""
        names = list(self.variables or self.columns)
        needed = [name for name in names if not (self.variables and self.variables[name].when)]
        for solution in solutions:
            if strangers := [name for name in solution if name not in names]:
                raise InputError(unknown("variable", strangers[0], names))
            if missing := [name for name in needed if name not in solution]:
                raise InputError(f"a solution has no value for the variable {missing[0]!r}")
        if self.variables is None:
            return self.as_rows([[solution[name] for name in names] for solution in solutions])
        X, faults = np.full((len(solutions), self.n_var), np.nan), {}
        for name, variable, block in variable_blocks(self.variables):
            for row, solution in enumerate(solutions):
                try:
                    X[row, block] = variable.encode(solution[name]).reshape(variable.width)
                except KeyError:
                    faults[row, block.start] = f"a solution has no value for the variable {name!r}"
                except ValueError as error:
                    faults[row, block.start] = f"variable {name!r}: {error}"
        active = self.domain.active(X)
        for fault in (fault for cell, fault in faults.items() if active[cell]):
            raise InputError(fault)
        return self.domain.at_rest(X)

    def outline(self) -> dict[str, Any]:
        """The arguments that make a Problem with these variables, objectives and constraints, but with no code."""
        shape = ("name", "objectives", "maximize", "n_constr", "n_eq", "tolerance")
        space = ["variables"] if self.variables else ["lower", "upper"]
        limits = {"constraints": dict(self._named_constraints)} if self._named_constraints else {}
        noise = {"noisy": True} if self._is_noisy else {}
        return {key: getattr(self, key) for key in (*shape, *space)} | limits | noise

    def settings(self) -> dict[str, Any]:
        """What tells this problem from another, as plain data. It includes constructor arguments kept as attributes."""
        arguments = {name: identity_of(value) for name, value in self._arguments().items()}
        settings = {"name": self.name, "n_obj": self.n_obj, "n_var": self.n_var} | arguments | self.outline()
        if self.variables:
            settings["variables"] = {name: variable.written() for name, variable in self.variables.items()}
        if self._named_constraints:
            settings["constraints"] = {name: limit.written() for name, limit in self._named_constraints.items()}
        return plain(settings | ({"rules": self._region.written()} if self._region else {}))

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


def _limits(constraints: Mapping[str, Constraint] | None) -> dict[str, Constraint]:
    if constraints is None:
        return {}
    if not isinstance(constraints, Mapping) or not all(isinstance(name, str) for name in constraints):
        raise InputError(
            f"constraints must map names to limits, as in {{'stress': AtMost(250e6)}}, got {constraints!r}",
            ("constraints",),
        )
    limits = {}
    for name, written in constraints.items():
        try:
            limits[name] = constraint_from(written)
        except InputError as error:
            raise InputError(f"constraint {name!r}: {error}", ("constraints", name)) from None
    return limits


def _counts(limits: dict[str, Constraint], n_constr: int, n_eq: int) -> tuple[int, int]:
    """The numbers of inequalities and equalities, which must agree with any that were given."""
    n_equal = sum(isinstance(limit, Equal) for limit in limits.values())
    for key, given, count in (("n_constr", n_constr, len(limits) - n_equal), ("n_eq", n_eq, n_equal)):
        if given and given != count:
            raise InputError(f"{key} is {given}, but constraints names {count} of that kind; leave {key} out", (key,))
    return len(limits) - n_equal, n_equal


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
                f"variable {name!r} must be a Real, Integer, Binary, Choice, Ordinal, Subset or Permutation, "
                f"got {variable!r}",
                ("variables", name),
            )
    Problem.require_size(sum(variable.width for variable in variables.values()))
    by_column = [variable for variable in variables.values() for _ in range(variable.width)]
    lower, upper = np.array([variable.bounds for variable in by_column]).T
    blocks = [(variable, block) for _, variable, block in variable_blocks(variables)]
    return Domain(
        lower,
        upper,
        [variable.kind for variable in by_column],
        [block for variable, block in blocks if variable.kind is Kind.PERMUTATION],
        [(variable.step or 0.0) if isinstance(variable, Real) else 0.0 for variable in by_column],
        [Sizes(block, *variable.size) for variable, block in blocks if isinstance(variable, Subset)],
        [block.start for variable, block in blocks if isinstance(variable, Integer) and variable.log],
        conditions_of(dict(zip(variables, blocks))),
    )
