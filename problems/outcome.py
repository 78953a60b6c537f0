"""What evaluating a batch gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError


class UnreadableAnswer(InputError):
    """What a problem's code returned cannot be read as its outputs. It says what was expected and what came."""


class SomeFailed(Exception):
    """Some calls of a batch raised the `errors`, by row. The `outcome` has the answers of the others."""

    def __init__(self, outcome: "Outcome", errors: dict[int, Exception]) -> None:
        super().__init__(outcome, errors)
        self.outcome, self.errors = outcome, errors


@dataclass(slots=True)
class Outcome:
    """The answers for a batch of solutions, as the problem gave them.

    Attributes:
        F: The objectives in the user's signs, of shape (solutions, objectives).
        G: The constraint values: named ones in their declared order, or the inequalities and then the equalities.
        extras: The further outputs as plain data, by row.
        reasons: By row, why a call gave no answer at all.
        moved: By row, the decision vector that was really evaluated, where it is not the one that was asked for.
    """

    F: Floats
    G: Floats
    extras: dict[int, dict[str, Any]] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    moved: dict[int, list[float]] = field(default_factory=dict)

    @property
    def notes(self) -> tuple[dict[int, Any], dict[int, Any], dict[int, Any]]:
        """All that is kept by row."""
        return self.extras, self.reasons, self.moved

    def copy(self) -> "Outcome":
        """An outcome with arrays of its own."""
        return Outcome(self.F.copy(), self.G.copy(), *self.notes)

    def reason(self, row: int) -> str:
        """Why a failed row failed."""
        is_objective = not np.isfinite(self.F[row]).all()
        return self.reasons.get(row, "an objective is NaN or infinite" if is_objective else "a constraint is NaN")

    def part(self, start: int, stop: int) -> "Outcome":
        """A view of the rows from `start` up to `stop`."""
        notes = ({row - start: note for row, note in own.items() if start <= row < stop} for own in self.notes)
        return Outcome(self.F[start:stop], self.G[start:stop], *notes)

    def put(self, start: int, part: "Outcome") -> None:
        """Overwrite the rows from `start` on."""
        self.F[start : start + len(part.F)], self.G[start : start + len(part.F)] = part.F, part.G
        for own, theirs in zip(self.notes, part.notes):
            own.update({start + row: note for row, note in theirs.items()})

    @staticmethod
    def join(parts: "Sequence[Outcome]") -> "Outcome":
        """The rows of one or more outcomes, in order."""
        if len(parts) == 1:
            return parts[0]
        n_rows, start = sum(len(part.F) for part in parts), 0
        joined = Outcome(np.empty((n_rows, parts[0].F.shape[1])), np.empty((n_rows, parts[0].G.shape[1])))
        for part in parts:
            joined.put(start, part)
            start += len(part.F)
        return joined
