"""Knowing a solution again by its values: as an earlier result, as a repeat, or as a member of a population."""

from collections import defaultdict, deque
from hashlib import blake2b
from typing import Any

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.core.population import Population
from moea.operators.sorting.ordering import first_occurrences
from moea.running.records.ledger import NO_IDS, Ledger, State
from moea.running.records.standard_form import StandardForm

DIGEST_SIZE = 16


class Repeats:
    """Which of the solutions that an algorithm yields need no evaluation.

    Attributes:
        known: The ids of the results that answer for their solutions.
        seen: The digests of all solutions that were asked for, if repeats are skipped.
    """

    def __init__(self, ledger: Ledger, skips: bool) -> None:
        self._ledger, self.skips = ledger, skips
        self.restore({"known": NO_IDS}, [])

    @property
    def looks_up(self) -> bool:
        return self.skips or bool(self._ids)

    def know(self, ids: Ints) -> None:
        """From now on, these finished rows answer for their solutions."""
        self.known: Ints = np.union1d(self.known, ids)
        for digest, own in zip(digests(self._ledger.take(ids).X), ids.tolist()):
            self._ids.setdefault(digest, own)

    def note(self, X: Floats) -> None:
        """Remember solutions that are being asked for."""
        self.seen += (fresh := [digest for digest in digests(X) if digest not in self._is_seen])
        self._is_seen.update(fresh)

    def sift(self, X: Floats) -> tuple[Ints | None, Ints]:
        """The rows of X that are not skipped, or None for all; and for each the id of its known result, or 0."""
        keys, places = digests(X), None
        if self.skips:
            firsts: dict[bytes, int] = {}
            for row, digest in enumerate(keys):
                if digest not in self._is_seen or digest in self._ids:
                    firsts.setdefault(digest, row)
            keys, places = list(firsts), np.array(list(firsts.values()), dtype=np.int64)
        return places, np.array([self._ids.get(digest, 0) for digest in keys], dtype=np.int64)

    def state(self) -> dict[str, Any]:
        return {"known": self.known}

    def restore(self, state: dict[str, Any], seen: list[bytes]) -> None:
        self.known, self.seen, self._is_seen = NO_IDS, [*seen], set(seen)
        self._ids: dict[bytes, int] = {}
        if len(state["known"]):
            self.know(np.intersect1d(state["known"], self._ledger.finished_ids()))


def ids_of_members(members: Population, ledger: Ledger, form: StandardForm) -> Ints:
    """For each member, the evaluation with its X, F and G, or 0. Members that are alike take one each, in turn.

    Algorithms make populations from bare arrays, so a member can carry no id. One whose values an algorithm has
    changed is known by X, if that was evaluated only once.
    """
    ids = ledger.ids(State.DONE)
    rows = ledger.take(ids)
    near = np.flatnonzero(np.isin(rows.X[:, 0], members.X[:, 0]))
    ids, evaluated = ids[near].tolist(), form.population(*rows.take(near))
    by_values, by_solution = defaultdict[bytes, deque[int]](deque), dict[bytes, int]()
    for own, values, solution in zip(ids, _digests_of_values(evaluated), digests(evaluated.X)):
        by_values[values].append(own)
        by_solution[solution] = 0 if solution in by_solution else own
    found = []
    for values, solution in zip(_digests_of_values(members), digests(members.X)):
        alike = by_values[values]
        found.append(alike.popleft() if len(alike) > 1 else alike[0] if alike else by_solution.get(solution, 0))
    return np.array(found, dtype=np.int64)


def noise_notice(known: Population, form: StandardForm) -> str:
    """What to tell the user if two of these have one solution, and answers that differ by more than rounding."""
    n_solutions, values = len(first_occurrences(known.X)), np.hstack([known.F * form.signs, known.G])
    if n_solutions == len(known) or n_solutions == len(first_occurrences(np.hstack([known.X, values]))):
        return ""
    _, firsts, solution_of = np.unique(known.X + 0.0, axis=0, return_index=True, return_inverse=True)
    earlier, problem = values[firsts[solution_of.ravel()]], form.problem
    for row, column in np.argwhere(~np.isclose(values, earlier, rtol=1e-9, atol=1e-12))[:1]:
        name = [*problem.objectives, *problem.constraint_names][column]
        both = f", {earlier[row, column]:.10g} and {values[row, column]:.10g}" if column < problem.n_obj else ""
        return (
            f"One solution has different values of {name}{both}. The front will favour the lucky ones. If the "
            "answers are noisy, set noisy to true in the problem: replicates are then averaged."
        )
    return ""


def digests(X: Floats) -> list[bytes]:
    return [blake2b(row.tobytes(), digest_size=DIGEST_SIZE).digest() for row in X + 0.0]  # −0.0 + 0.0 is 0.0.


def is_among(X: Floats, others: Floats) -> Bools:
    known = set(digests(others))
    return np.array([digest in known for digest in digests(X)], dtype=bool)


def _digests_of_values(members: Population) -> list[bytes]:
    return digests(np.hstack([members.X, members.F, members.G]))
