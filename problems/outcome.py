"""What evaluating a batch gives, and the one check of what a user's code returned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from moea.operators.support.arrays import Floats, as_floats
from moea.operators.support.errors import InputError


@dataclass(slots=True)
class Outcome:
    """Objectives in the user's sign, and constraints G <= 0 with each equality last, as |h| − tolerance.

    `extras` and `reasons` are by row: a simulation's further outputs, and why it failed.
    """

    F: Floats
    G: Floats
    extras: dict[int, dict[str, Any]] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)

    @staticmethod
    def join(parts: "Sequence[Outcome]") -> "Outcome":
        if len(parts) == 1:
            return parts[0]
        joined = Outcome(np.concatenate([part.F for part in parts]), np.concatenate([part.G for part in parts]))
        offset = 0
        for part in parts:
            joined.extras.update({offset + row: extra for row, extra in part.extras.items()})
            joined.reasons.update({offset + row: reason for row, reason in part.reasons.items()})
            offset += len(part.F)
        return joined


class Outputs(NamedTuple):
    """How many values of each sort a problem gives."""

    name: str
    n_obj: int
    n_constr: int
    n_eq: int
    tolerance: float

    def failure(self, n_rows: int, reason: str) -> Outcome:
        """An outcome in which every row has failed."""
        F, G = np.full((n_rows, self.n_obj), np.nan), np.full((n_rows, self.n_constr + self.n_eq), np.nan)
        return Outcome(F, G, reasons=dict.fromkeys(range(n_rows), reason))

    def of_batch(self, returned: Any, n_rows: int) -> Outcome:
        """The outcome from F, (F, G), (F, H) or (F, G, H), any of them followed by a dict of extra columns."""
        if type(returned) is np.ndarray and not self.n_constr and not self.n_eq:
            return Outcome(self._matrix(returned, "objectives", n_rows, self.n_obj), np.empty((n_rows, 0)))
        f, g, h, columns = self.split(returned)
        outcome = self.of_parts(f, g, h, n_rows)
        for name, column in columns.items():
            if np.shape(column)[:1] != (n_rows,):
                raise InputError(f"{self.name}: the extra output {name!r} must hold {n_rows} values, one a solution")
            for row, value in enumerate(np.asarray(column).tolist()):
                outcome.extras.setdefault(row, {})[name] = value
        return outcome

    def split(self, returned: Any) -> tuple[Any, Any, Any, Mapping[str, Any]]:
        """What a user's code returned as objectives, inequalities, equalities and extra outputs."""
        extras: Mapping[str, Any] = {}
        n_parts = 1 + bool(self.n_constr) + bool(self.n_eq)
        if isinstance(returned, tuple) and returned and isinstance(returned[-1], dict):
            returned, extras = returned[0] if len(returned) == 2 and n_parts == 1 else returned[:-1], returned[-1]
        if n_parts == 1:
            return returned, None, None, extras
        if isinstance(returned, tuple | list) and len(returned) == 3 and self.n_eq:
            return returned[0], returned[1], returned[2], extras
        if isinstance(returned, tuple | list) and len(returned) == 2 == n_parts:
            return (returned[0], returned[1], None, extras) if self.n_constr else (returned[0], None, returned[1], extras)
        wanted = ", ".join(["objectives", *["constraints"] * bool(self.n_constr), *["equalities"] * bool(self.n_eq)])
        came = f"{len(returned)} values" if isinstance(returned, tuple | list) else f"a {type(returned).__name__}"
        raise InputError(f"{self.name} has constraints, so it must return ({wanted}); got {came}")

    def of_parts(self, f: Any, g: Any, h: Any, n_rows: int) -> Outcome:
        F = self._matrix(f, "objectives", n_rows, self.n_obj)
        G = self._matrix(g, "constraints", n_rows, self.n_constr) if self.n_constr else np.empty((n_rows, 0))
        if self.n_eq:
            G = np.hstack([G, np.abs(self._matrix(h, "equalities", n_rows, self.n_eq)) - self.tolerance])
        return Outcome(F, G)

    def _matrix(self, values: Any, what: str, n_rows: int, n_columns: int) -> Floats:
        if values is None:
            raise InputError(f"{self.name} returned None for its {what}")
        try:
            matrix = as_floats(values, what)
        except InputError as error:
            hint = "; if it returns constraints too, set n_constr" if isinstance(values, tuple) else ""
            raise InputError(f"{self.name}: its {error}{hint}") from None
        if matrix.shape != (n_rows, n_columns):
            if matrix.shape != (n_rows * n_columns,) or min(n_rows, n_columns) > 1:
                raise InputError(
                    f"{self.name}: expected {what} of shape {(n_rows, n_columns)}, a row a solution, got {matrix.shape}"
                )
            matrix = matrix.reshape(n_rows, n_columns)
        return matrix.copy()  # The user's code may reuse its array.
