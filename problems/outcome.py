"""What evaluating a batch gives, and the one check of what a user's code returned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Floats, as_floats
from moea.base.component import plain
from moea.base.errors import InputError

_CONSTRAINTS_HINT = "; if it returns constraints too, set n_constr"


class UnreadableAnswer(InputError):
    """What a problem's code returned cannot be read as its outputs. It says what was expected and what came."""


@dataclass(slots=True)
class Outcome:
    """Objectives in the user's sign, and constraint values: the inequalities, then the equalities.

    `extras` and `reasons` are by row: a simulation's further outputs, and why it failed.
    """

    F: Floats
    G: Floats
    extras: dict[int, dict[str, Any]] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)

    def copy(self) -> "Outcome":
        return Outcome(self.F.copy(), self.G.copy(), self.extras, self.reasons)

    def reason(self, row: int) -> str:
        """Why a failed row failed."""
        is_objective = not np.isfinite(self.F[row]).all()
        return self.reasons.get(row, "an objective is NaN or infinite" if is_objective else "a constraint is NaN")

    def part(self, start: int, stop: int) -> "Outcome":
        extras = {row - start: extra for row, extra in self.extras.items() if start <= row < stop}
        reasons = {row - start: reason for row, reason in self.reasons.items() if start <= row < stop}
        return Outcome(self.F[start:stop], self.G[start:stop], extras, reasons)

    def put(self, start: int, part: "Outcome") -> None:
        """Overwrite the rows from `start` on."""
        self.F[start : start + len(part.F)], self.G[start : start + len(part.F)] = part.F, part.G
        self.extras.update({start + row: extra for row, extra in part.extras.items()})
        self.reasons.update({start + row: reason for row, reason in part.reasons.items()})

    @staticmethod
    def join(parts: "Sequence[Outcome]") -> "Outcome":
        if len(parts) == 1:
            return parts[0]
        n_rows, start = sum(len(part.F) for part in parts), 0
        joined = Outcome(np.empty((n_rows, parts[0].F.shape[1])), np.empty((n_rows, parts[0].G.shape[1])))
        for part in parts:
            joined.put(start, part)
            start += len(part.F)
        return joined


class Outputs(NamedTuple):
    """How many values of each sort a problem gives."""

    name: str
    n_obj: int
    n_constr: int
    n_eq: int

    def blank(self, n_rows: int) -> Outcome:
        return Outcome(np.full((n_rows, self.n_obj), np.nan), np.full((n_rows, self.n_constr + self.n_eq), np.nan))

    def failure(self, n_rows: int, reason: str) -> Outcome:
        """An outcome in which every row has failed."""
        outcome = self.blank(n_rows)
        outcome.reasons = dict.fromkeys(range(n_rows), reason)
        return outcome

    def as_returned(self, outcome: Outcome) -> Any:
        """F, (F, G), (F, H) or (F, G, H), as `Problem.evaluate` gives them."""
        constraints = [part for part in np.hsplit(outcome.G, [self.n_constr]) if part.shape[1]]
        return (outcome.F, *constraints) if constraints else outcome.F

    def of_batch(self, returned: Any, n_rows: int) -> Outcome:
        """The outcome from what `Problem.evaluate` gives, which may end with a dict of extra columns."""
        is_plain = (
            type(returned) is np.ndarray and returned.shape == (n_rows, self.n_obj) and returned.dtype.kind == "f"
        )
        if is_plain and not self.n_constr and not self.n_eq:
            return Outcome(returned.astype(np.float64, order="C"), np.empty((n_rows, 0)))
        f, g, h, columns = self._split(returned)
        F = self._matrix(f, "objectives", n_rows, self.n_obj)
        G = self._matrix(g, "constraints", n_rows, self.n_constr) if self.n_constr else np.empty((n_rows, 0))
        outcome = Outcome(F, np.hstack([G, self._matrix(h, "equalities", n_rows, self.n_eq)]) if self.n_eq else G)
        for name, column in columns.items():
            if np.shape(column)[:1] != (n_rows,):
                raise UnreadableAnswer(
                    f"{self.name}: the extra output {name!r} must hold {n_rows} values, one a solution"
                )
            for row, value in enumerate(np.asarray(column).tolist()):
                outcome.extras.setdefault(row, {})[name] = value
        return outcome

    def put_row(self, outcome: Outcome, row: int, returned: Any) -> None:
        """Check and store what a function of one solution returned."""
        f, g, h, extras = self._split(returned)
        self._put(outcome.F, row, f, "objectives", self.n_obj)
        if self.n_constr:
            self._put(outcome.G[:, : self.n_constr], row, g, "constraints", self.n_constr)
        if self.n_eq:
            self._put(outcome.G[:, self.n_constr :], row, h, "equalities", self.n_eq)
        if extras:
            outcome.extras[row] = plain(extras)

    def _split(self, returned: Any) -> tuple[Any, Any, Any, Mapping[str, Any]]:
        """Objectives, inequalities, equalities and extra outputs."""
        extras: Mapping[str, Any] = {}
        is_constrained = self.n_constr or self.n_eq
        if isinstance(returned, tuple) and returned and isinstance(returned[-1], dict):
            returned, extras = returned[0] if len(returned) == 2 and not is_constrained else returned[:-1], returned[-1]
        if not is_constrained:
            return returned, None, None, extras
        n_parts = len(returned) if isinstance(returned, tuple | list) else 0
        if n_parts == 3 and self.n_eq:
            return returned[0], returned[1], returned[2], extras
        if n_parts == 2 and not (self.n_constr and self.n_eq):
            return returned[0], returned[1], returned[1], extras
        wanted = ", ".join(["objectives", *["constraints"] * bool(self.n_constr), *["equalities"] * bool(self.n_eq)])
        came = f"{n_parts} values" if n_parts else f"a {type(returned).__name__}"
        raise UnreadableAnswer(f"{self.name} has constraints, so it must return ({wanted}); got {came}")

    def _put(self, matrix: Floats, row: int, values: Any, what: str, count: int) -> None:
        try:
            if (len(values) if count > 1 else np.size(values)) == count and not isinstance(values, str | None):
                matrix[row] = values
                return
        except (TypeError, ValueError):
            pass
        hint = "" if self.n_constr or self.n_eq or not _is_nested(values) else _CONSTRAINTS_HINT
        came = f"{len(values)}: " if isinstance(values, tuple | list) or np.ndim(values) > 0 else ""
        raise UnreadableAnswer(f"{self.name}: expected {count} numbers as its {what}, got {came}{values!r}{hint}")

    def _matrix(self, values: Any, what: str, n_rows: int, n_columns: int) -> Floats:
        if values is None:
            raise UnreadableAnswer(f"{self.name} returned None for its {what}")
        try:
            matrix = as_floats(values, what)
        except InputError as error:
            hint = _CONSTRAINTS_HINT if _is_nested(values) else ""
            raise UnreadableAnswer(f"{self.name}: its {error}{hint}") from None
        if matrix.shape != (n_rows, n_columns):
            if matrix.shape != (n_rows * n_columns,) or min(n_rows, n_columns) > 1:
                raise UnreadableAnswer(
                    f"{self.name}: expected {what} of shape {(n_rows, n_columns)}, a row a solution, got {matrix.shape}"
                )
            matrix = matrix.reshape(n_rows, n_columns)
        return matrix.copy()  # The user's code may reuse its array.


def _is_nested(values: Any) -> bool:
    return isinstance(values, tuple) and any(isinstance(value, tuple | list | np.ndarray) for value in values)
