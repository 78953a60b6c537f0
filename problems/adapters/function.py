"""A problem made from a plain function."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.base.identity import content_of
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem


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
        self._repair, self.repairs = repair, repair is not None

    def evaluate(self, X: Floats) -> Any:
        return self.outputs.as_returned(self.outcome(self.as_rows(X)))

    def outcome(self, X: Floats) -> Outcome:
        if self.vectorized:
            return self.outputs.of_batch(self.function(self._batch_argument(X)), len(X))
        outcome = self.outputs.blank(len(X))
        for row, argument in enumerate(self.arguments(X)):
            self.outputs.put_row(outcome, row, self.function(argument))
        return outcome

    def arguments(self, X: Floats) -> list[Any]:
        """What the function of one solution is given for each row."""
        return list(X.copy()) if self.variables is None else self.decode(X)

    def repair(self, X: Floats) -> Floats:
        if self._repair is None or not len(X):
            return X
        mended = self._repair(self._batch_argument(X)) if self.vectorized else [*map(self._repair, self.arguments(X))]
        if mended is None or (isinstance(mended, list) and any(solution is None for solution in mended)):
            raise InputError(f"the repair function of {self.name} must return the mended solution, got None")
        if self.variables is None:
            return self.as_rows(mended)
        if isinstance(mended, Mapping):
            mended = [dict(zip(mended, values)) for values in zip(*mended.values())]
        return self.encode(mended)

    def _arguments(self) -> dict[str, Any]:
        """The data that is bound to the function, as by `functools.partial`."""
        bound = content_of(self.function)
        return {"bound": bound} if bound else {}

    def _batch_argument(self, X: Floats) -> Any:
        if self.variables is None:
            return X.copy()
        solutions = self.decode(X)
        return {name: _column([solution[name] for solution in solutions]) for name in self.variables}


def _column(values: list[Any]) -> np.ndarray[Any, Any]:
    """Values of one plain type as an array of that type. NumPy would turn a mixture into text."""
    types = {type(value) for value in values}
    if len(types) == 1 and types <= {bool, int, float, str, list}:
        return np.array(values)
    return np.fromiter(values, dtype=object, count=len(values))
