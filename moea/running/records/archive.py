"""Evaluations with their solutions: as the run holds them, and as its user gets them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem

Keep = Literal["front", "all"]


@dataclass(frozen=True, eq=False)
class Archive:
    """Evaluations in the order in which they were asked for, one in each row, with the values that the problem gave.

    `archive[indices]` takes some of them.

    Attributes:
        X: The decision vectors.
        F: The objectives, in the user's signs.
        G: The constraint values, in the order of `problem.constraint_names`.
        reasons: Why each failed, and "" for one that did not.
        extras: The extra outputs of each.
    """

    X: Floats
    F: Floats
    G: Floats
    reasons: list[str]
    extras: list[dict[str, Any]]

    @property
    def failed(self) -> Bools:
        """For each evaluation, whether it failed."""
        return np.array([bool(reason) for reason in self.reasons], dtype=bool)

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Ints | Bools | slice) -> "Archive":
        rows = np.atleast_1d(np.arange(len(self))[index])
        texts = [self.reasons[row] for row in rows], [self.extras[row] for row in rows]
        return Archive(self.X[rows], self.F[rows], self.G[rows], *texts)


class Evaluations(NamedTuple):
    """Solutions and their outcome. Unlike an `Archive`, it costs nothing for rows with no extras and no reason."""

    X: Floats
    outcome: Outcome

    @staticmethod
    def none(problem: Problem) -> "Evaluations":
        return Evaluations(np.empty((0, problem.n_var)), problem.outputs.blank(0))

    @staticmethod
    def join(parts: "Sequence[Evaluations]") -> "Evaluations":
        return Evaluations(np.concatenate([part.X for part in parts]), Outcome.join([part.outcome for part in parts]))

    @staticmethod
    def of_archive(archive: Archive) -> "Evaluations":
        extras = {row: extra for row, extra in enumerate(archive.extras) if extra}
        reasons = {row: reason for row, reason in enumerate(archive.reasons) if reason}
        return Evaluations(archive.X, Outcome(archive.F, archive.G, extras, reasons))

    @staticmethod
    def from_stored(stored: dict[str, Any]) -> "Evaluations":
        return Evaluations(stored["X"], outcome_from_stored(stored))

    @property
    def failed(self) -> Bools:
        return has_failed(self.outcome)

    def take(self, rows: Ints) -> "Evaluations":
        return Evaluations(self.X[rows], outcome_rows(self.outcome, rows))

    def stored(self) -> dict[str, Any]:
        return {"X": self.X, **stored_outcome(self.outcome)}

    def as_archive(self) -> Archive:
        outcome, reasons = self.outcome, [""] * len(self.X)
        for row in np.flatnonzero(self.failed).tolist():
            reasons[row] = outcome.reason(row)
        extras = [outcome.extras.get(row) or {} for row in range(len(self.X))]
        return Archive(self.X, outcome.F.copy(), outcome.G.copy(), reasons, extras)


def has_failed(outcome: Outcome) -> Bools:
    return np.logical_or(~np.isfinite(outcome.F).all(axis=1), np.isnan(outcome.G).any(axis=1))


def outcome_rows(outcome: Outcome, rows: Ints) -> Outcome:
    def chosen(by_row: dict[int, Any]) -> dict[int, Any]:
        return {new: by_row[old] for new, old in enumerate(rows.tolist()) if old in by_row} if by_row else {}

    return Outcome(outcome.F[rows], outcome.G[rows], chosen(outcome.extras), chosen(outcome.reasons))


def stored_outcome(outcome: Outcome) -> dict[str, Any]:
    return {"F": outcome.F, "G": outcome.G, "extras": [*outcome.extras.items()], "reasons": [*outcome.reasons.items()]}


def outcome_from_stored(stored: dict[str, Any]) -> Outcome:
    return Outcome(stored["F"], stored["G"], dict(stored["extras"]), dict(stored["reasons"]))
