"""A problem made from a plain function."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from moea.operators.support.arrays import Floats
from moea.operators.support.errors import InputError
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
        self._function = function
        self._repair = repair

    def evaluate(self, X: Floats) -> Any:
        outcome = self.outcome(self.as_rows(X))
        return (outcome.F, outcome.G) if outcome.G.shape[1] else outcome.F

    def outcome(self, X: Floats) -> Outcome:
        if self.vectorized:
            return self.outputs.of_batch(self._function(self._batch_argument(X)), len(X))
        return self.outcome_of([self._function(argument) for argument in self.arguments(X)])

    def arguments(self, X: Floats) -> Iterable[Any]:
        """What the function of one solution is given for each row."""
        return X.copy() if self.variables is None else self.decode(X)

    def outcome_of(self, answers: Sequence[Any]) -> Outcome:
        """The outcome from what the function of one solution returned for each row."""
        if not answers:
            return self.outputs.failure(0, "")
        f, g, h, extras = zip(*map(self.outputs.split, answers))
        try:
            outcome = self.outputs.of_parts(f, g, h, len(answers))
        except InputError:
            for parts in zip(f, g, h):
                self._check_one(parts)
            raise
        outcome.extras = {row: dict(extra) for row, extra in enumerate(extras) if extra}
        return outcome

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

    def _batch_argument(self, X: Floats) -> Any:
        if self.variables is None:
            return X.copy()
        solutions = self.decode(X)
        return {name: _column([solution[name] for solution in solutions]) for name in self.variables}

    def _check_one(self, parts: tuple[Any, Any, Any]) -> None:
        expected = {"objectives": self.n_obj, "constraints": self.n_constr, "equalities": self.n_eq}
        for (what, count), values in zip(expected.items(), parts):
            try:
                fits = values is not None and np.atleast_1d(np.asarray(values, dtype=float)).shape == (count,)
            except (TypeError, ValueError):
                fits = False
            if count and not fits:
                raise InputError(f"{self.name} must return {count} numbers as its {what}, got {values!r}") from None


def _column(values: list[Any]) -> np.ndarray[Any, Any]:
    """Values of one plain type as an array of that type. NumPy would turn a mixture into text."""
    types = {type(value) for value in values}
    if len(types) == 1 and types <= {bool, int, float, str, list}:
        return np.array(values)
    return np.fromiter(values, dtype=object, count=len(values))
