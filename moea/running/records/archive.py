"""Evaluations with their solutions: as the run holds them, and as its user gets them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem

Keep = Literal["front", "all"]

# Among the stored extras of a member, the key of its constraint values as the problem gave them.
RAW_CONSTRAINTS = "$constraints"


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
        ids: The number of each in its run, counting from 1. It is None for a population, and for the archive of a
            result from an earlier release.
    """

    X: Floats
    F: Floats
    G: Floats
    reasons: list[str]
    extras: list[dict[str, Any]]
    ids: Ints | None = None

    @property
    def failed(self) -> Bools:
        """For each evaluation, whether it failed."""
        return np.array([bool(reason) for reason in self.reasons], dtype=bool)

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Ints | Bools | slice) -> "Archive":
        rows = np.atleast_1d(np.arange(len(self))[index])
        texts = [self.reasons[row] for row in rows], [self.extras[row] for row in rows]
        return Archive(self.X[rows], self.F[rows], self.G[rows], *texts, None if self.ids is None else self.ids[rows])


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

    @property
    def failed(self) -> Bools:
        return has_failed(self.outcome)

    def take(self, rows: Ints) -> "Evaluations":
        return Evaluations(self.X[rows], outcome_rows(self.outcome, rows))

    def as_archive(self, ids: Ints | None = None) -> Archive:
        outcome, reasons = self.outcome, [""] * len(self.X)
        for row in np.flatnonzero(self.failed).tolist():
            reasons[row] = outcome.reason(row)
        extras = [outcome.extras.get(row) or {} for row in range(len(self.X))]
        return Archive(self.X, outcome.F.copy(), outcome.G.copy(), reasons, extras, ids)


def has_failed(outcome: Outcome) -> Bools:
    return np.logical_or(~np.isfinite(outcome.F).all(axis=1), np.isnan(outcome.G).any(axis=1))


def outcome_rows(outcome: Outcome, rows: Ints) -> Outcome:
    return Outcome(outcome.F[rows], outcome.G[rows], *(renumbered(notes, rows) for notes in outcome.notes))


def renumbered(notes: dict[int, Any], keys: Ints) -> dict[int, Any]:
    """The notes that have one of these keys, by the place of that key."""
    return {new: notes[old] for new, old in enumerate(keys.tolist()) if old in notes} if notes else {}
