"""A problem made from a plain function."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.base.identity import content_of
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.problems.variables import Choice, Integer, Real, Subset, Variable


class FunctionProblem(Problem):
    """See `Problem.from_function`."""

    def __init__(
        self, function: Callable[[Any], Any], vectorized: bool, repair: Callable[[Any], Any] | None, **shape: Any
    ) -> None:
        if not callable(function) or not (repair is None or callable(repair)):
            raise InputError(f"expected a function, got {repair if callable(function) else function!r}")
        name = shape.pop("name", None) or getattr(function, "__name__", type(function).__name__)
        super().__init__(name=name, **shape)
        self.vectorized = vectorized
        self.function = function
        self._repair, self.repairs = repair, repair is not None or self._region is not None

    def evaluate(self, X: Floats) -> Any:
        return self.outputs.as_returned(self.outcome(self.as_rows(X)))

    def outcome(self, X: Floats) -> Outcome:
        if self.vectorized:
            return self.outputs.of_call(lambda rows: self.function(self._batch_argument(rows)), X)
        outcome = self.outputs.blank(len(X))
        for row, argument in enumerate(self.arguments(X)):
            self.outputs.put_row(outcome, row, self.function(argument))
        return outcome

    def arguments(self, X: Floats) -> list[Any]:
        """What the function of one solution is given for each row."""
        return self._one_by_one(X)

    def repair(self, X: Floats) -> Floats:
        if self._repair is None or not len(X):
            return X
        repaired = self._repair(self._batch_argument(X)) if self.vectorized else [*map(self._repair, self.arguments(X))]
        if repaired is None or (isinstance(repaired, list) and any(solution is None for solution in repaired)):
            raise InputError(f"the repair function of {self.name} must return the repaired solution, got None")
        if self.variables is None:
            return self.as_rows(repaired)
        if isinstance(repaired, Mapping):
            repaired = [dict(zip(repaired, values)) for values in zip(*repaired.values())]
        return self.encode(repaired)

    def _arguments(self) -> dict[str, Any]:
        """The data that is bound to the function, as by `functools.partial`."""
        bound = content_of(self.function)
        return {"bound": bound} if bound else {}

    def _batch_argument(self, X: Floats) -> Any:
        if self.variables is None:
            return X.copy()
        solutions = self.decode(X)
        return {name: _column([own.get(name) for own in solutions], kind) for name, kind in self.variables.items()}


def _column(values: list[Any], variable: Variable) -> np.ndarray[Any, Any]:
    """Values of one plain type as an array of that type, and others as objects. NumPy would turn those into text.

    Lists form a matrix only if they would in every batch. An inactive number is NaN, and anything else None.
    """
    if variable.when:
        is_number = isinstance(variable, Real | Integer)
        return np.array(values, dtype=float) if is_number else np.fromiter(values, dtype=object, count=len(values))
    possible = variable.options if isinstance(variable, Choice) else values
    types = {type(value) for value in values}
    is_plain = len(types) == 1 and types <= {bool, int, float, str, list}
    if isinstance(variable, Subset):
        is_plain = isinstance(variable.items, int) and variable.size[0] == variable.size[1]
    elif types == {list}:
        shapes = {tuple(map(type, value)) if isinstance(value, list) else (object,) for value in possible}
        kinds = {kind for shape in shapes for kind in shape}
        is_plain = len(set(map(len, shapes))) == 1 and (kinds <= {bool, int, float} or kinds == {str})
    return np.array(values) if is_plain else np.fromiter(values, dtype=object, count=len(values))
