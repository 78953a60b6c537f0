"""The ledger: a row for each evaluation, written when it is asked for and filled when it finishes, in any order."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.core.population import Population
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.archive import Evaluations, Keep, has_failed, outcome_rows
from moea.running.records.standard_form import StandardForm

DIGEST_SIZE = 16
# Among the extras of a member, the key of its constraint values as the problem gave them.
RAW_CONSTRAINTS = "$constraints"

_LEAST_BETWEEN_PRUNINGS = 1000


class Request:
    """The rows of one batch.

    Attributes:
        places: Their places among the rows that the algorithm yielded, if any was skipped.
        outcome: What is known of them, or None while nothing is.
        is_pending: Which have no outcome yet. It is None unless some have one and others have not.
        is_split: Whether each row stands for a batch of its own, as those of the compiled loop do.
        n_failed_earlier: How many are earlier results that failed, which this run does not count.
        progress: What the algorithm was told of the run's progress with the outcome, once it has been.
    """

    __slots__ = (
        "X",
        "is_pending",
        "is_split",
        "n_failed_earlier",
        "n_pending",
        "offset",
        "outcome",
        "places",
        "progress",
    )

    def __init__(self, X: Floats, places: Ints | None) -> None:
        self.X, self.places, self.n_pending, self.offset = X, places, len(X), 0
        self.n_failed_earlier, self.is_split = 0, False
        self.outcome: Outcome | None = None
        self.is_pending: Bools | None = None
        self.progress: float | None = None

    @property
    def batch_sizes(self) -> list[int]:
        return [1] * len(self.X) if self.is_split else [len(self.X)]

    def pending_rows(self) -> Ints:
        return np.arange(self.n_pending) if self.is_pending is None else np.flatnonzero(self.is_pending)

    def fill(self, rows: Ints | None, part: Outcome) -> None:
        """`rows` may be None for the first rows of a batch that has no outcome yet."""
        n, size = len(part.F), len(self.X)
        self.n_pending -= n
        if n == size:
            self.outcome = part
            return
        if self.outcome is None:
            self.outcome = Outcome(np.full((size, part.F.shape[1]), np.nan), np.full((size, part.G.shape[1]), np.nan))
            self.is_pending = np.ones(size, dtype=bool)
        assert self.is_pending is not None
        rows = np.arange(n) if rows is None else rows
        self.outcome.F[rows], self.outcome.G[rows], self.is_pending[rows] = part.F, part.G, False
        self.outcome.extras.update({int(rows[row]): extra for row, extra in part.extras.items()})
        self.outcome.reasons.update({int(rows[row]): reason for row, reason in part.reasons.items()})


class Ledger:
    """It keeps only what the run has a use for. With no checkpoint and no archive, that is the batch in hand.

    Attributes:
        requests: The batches of this generation. Their rows are numbered through.
        answers: The numbers of some of those rows, with their outcome, in the order in which they finished.
        archived: The evaluations of earlier generations that the archive keeps, in parts.
        failed: The solutions of earlier generations whose evaluation failed, in parts.
        seen: The digests of all evaluated solutions, if repeats are skipped.
        extras: The extra outputs of the solutions that the algorithm still holds, by digest.
    """

    def __init__(
        self, form: StandardForm, archive: Keep | None, skip_repeats: bool, is_stored: bool, earlier: Evaluations | None
    ) -> None:
        self._form, self._keep, self._skips, self.is_stored = form, archive, skip_repeats, is_stored
        self.keeps_rows = is_stored or archive is not None
        self.requests: list[Request] = []
        self.answers: list[tuple[Ints, Outcome]] = []
        self.archived: list[Evaluations] = []
        self.failed: list[Floats] = []
        self.seen: list[bytes] = []
        self.extras: dict[bytes, dict[str, Any]] = {}
        self.earlier = Evaluations.none(form.problem)
        self._earlier_rows: dict[bytes, int] = {}
        self._is_seen: set[bytes] = set()
        self._room, self._n_extras_kept = _LEAST_BETWEEN_PRUNINGS, 0
        if earlier:
            self.know(earlier)
            self.archived += [earlier] * bool(archive)

    @property
    def looks_up(self) -> bool:
        """Whether a solution may be a repeat to skip, or an earlier result."""
        return self._skips or bool(self._earlier_rows)

    def know(self, earlier: Evaluations) -> None:
        """From now on, answer for these solutions without evaluating them."""
        for row, digest in enumerate(digests(earlier.X), len(self.earlier.X)):
            self._earlier_rows.setdefault(digest, row)
        self.earlier = Evaluations.join([self.earlier, earlier])

    def restore(self, archived: list[Evaluations], failed: list[Floats], seen: list[bytes]) -> None:
        self.requests, self.answers = [], []
        self.archived, self.failed, self.seen, self._is_seen = [*archived], [*failed], [*seen], set(seen)
        self._room = max(sum(len(part.X) for part in archived), _LEAST_BETWEEN_PRUNINGS)

    def stop_storing(self) -> None:
        self.is_stored, self.keeps_rows, self.failed = False, self._keep is not None, []

    def open(self, X: Floats, is_payable: bool, as_given: bool = False) -> Request:
        """Write the rows of a batch. Unless it is taken `as_given`, repeats and earlier results are not pending."""
        request = Request(X, None) if as_given or not self.looks_up else self._sifted(X)
        if self.keeps_rows and request.n_pending and is_payable:
            request.offset = self.requests[-1].offset + len(self.requests[-1].X) if self.requests else 0
            self.requests.append(request)
        return request

    def fill(self, request: Request, rows: Ints | None, part: Outcome) -> None:
        request.fill(rows, part)
        if self.keeps_rows:
            self.answers.append((request.offset + (np.arange(len(part.F)) if rows is None else rows), part))

    def close(self, request: Request) -> tuple[Floats, Outcome, Ints | None]:
        """The rows that have an outcome, for the algorithm to own, and their places among those that it yielded."""
        X, outcome, places = request.X, request.outcome, request.places
        if outcome is None:
            return X[:0], self._form.problem.outputs.blank(0), None
        if request.n_pending:
            assert request.is_pending is not None
            rows = np.flatnonzero(~request.is_pending)
            X, outcome, places = X[rows], outcome_rows(outcome, rows), rows if places is None else places[rows]
        elif self.keeps_rows:
            X, outcome = X.copy(), outcome.copy()
        if self._skips:
            self.seen += (fresh := [digest for digest in digests(X) if digest not in self._is_seen])
            self._is_seen.update(fresh)
        if outcome.extras or outcome.G.size:
            self.extras.update(extras_by_digest(self._form.problem, X, outcome))
        return X, outcome, places

    def turn_page(self, has_failures: bool) -> None:
        """A generation begins, so the last one's rows go where they are kept."""
        if self.answers and (self._keep or has_failures):
            page = self.page()
            if has_failures and self.is_stored:
                self.failed.append(page.X[page.failed])
            if self._keep:
                self.archived.append(page)
                self._room -= len(page.X)
        self.requests, self.answers = [], []
        if self._keep == "front" and self._room < 0:  # Only once it has doubled, which keeps the cost linear.
            self.archived = [front_of(Evaluations.join(self.archived), self._form)]
            self._room = max(len(self.archived[0].X), _LEAST_BETWEEN_PRUNINGS)

    def page(self) -> Evaluations:
        """The finished evaluations of this generation, in the order in which they were asked for."""
        batches = [request.X for request in self.requests]
        return in_order(batches, self.answers)[1] if self.answers else Evaluations.none(self._form.problem)

    def archive(self) -> Evaluations | None:
        if not self._keep:
            return None
        every = Evaluations.join([*self.archived, self.page()])
        return every if self._keep == "all" else front_of(every, self._form)

    def keep_extras_of(self, populations: Iterable[Population]) -> None:
        """Forget the others, once there are enough of them to be worth the search."""
        if len(self.extras) > 2 * self._n_extras_kept:
            held = {digest for population in populations for digest in digests(population.X)}
            self.extras = {digest: extra for digest, extra in self.extras.items() if digest in held}
            self._n_extras_kept = len(held)

    def extras_of(self, X: Floats) -> list[dict[str, Any]] | None:
        """The extra outputs of each row, or None if the problem gives none."""
        known = self.extras
        if self._earlier_rows:
            rows = np.array(
                [self._earlier_rows[key] for key in digests(X) if key in self._earlier_rows], dtype=np.int64
            )
            known = extras_by_digest(self._form.problem, *self.earlier.take(rows)) | known
        return [known.get(key, {}) for key in digests(X)] if known else None

    def sides_of(self, X: Floats) -> Floats:
        """For solutions of this generation: −1 or 1 where a value is below or above its equality's target, else NaN."""
        targets = self._form.problem._targets
        sides = np.full((len(X), len(targets)), np.nan)
        for row, extra in enumerate(self.extras_of(X) or ()):
            sides[row] = np.sign(np.array(extra.get(RAW_CONSTRAINTS, np.nan), dtype=float) - targets)
        return sides

    def _sifted(self, X: Floats) -> Request:
        keys, places = digests(X), None
        if self._skips:
            firsts: dict[bytes, int] = {}
            for row, digest in enumerate(keys):
                if digest not in self._is_seen or digest in self._earlier_rows:
                    firsts.setdefault(digest, row)
            keys, places = list(firsts), np.array(list(firsts.values()), dtype=np.int64)
        request = Request(X if places is None else X[places], places)
        if known := [(row, self._earlier_rows[key]) for row, key in enumerate(keys) if key in self._earlier_rows]:
            rows, sources = np.array(known).T
            request.fill(rows, answers := outcome_rows(self.earlier.outcome, sources))
            request.n_failed_earlier = int(has_failed(answers).sum())
        return request


def in_order(batches: list[Floats], answers: list[tuple[Ints, Outcome]]) -> tuple[Ints, Evaluations]:
    """The numbers of the answered rows of the batches in ascending order, and those rows."""
    numbers = np.concatenate([numbers for numbers, _ in answers])
    order, outcome = numbers.argsort(), Outcome.join([part for _, part in answers])
    return numbers[order], Evaluations(np.concatenate(batches)[numbers[order]], outcome_rows(outcome, order))


def front_of(evaluations: Evaluations, form: StandardForm) -> Evaluations:
    """The feasible evaluations that none dominates, each solution once."""
    sound = form.population(*evaluations)
    return evaluations.take(sound.rows[sound.best()])


def extras_by_digest(problem: Problem, X: Floats, outcome: Outcome) -> dict[bytes, dict[str, Any]]:
    """What a population does not hold: the extras, and the constraint values if `as_inequalities` changes them."""
    extras = outcome.extras
    if problem.transforms_constraints:
        extras = {row: extras.get(row, {}) | {RAW_CONSTRAINTS: values} for row, values in enumerate(outcome.G.tolist())}
    return dict(zip(digests(X[list(extras)]), extras.values())) if extras else {}


def digests(X: Floats) -> list[bytes]:
    return [blake2b(row.tobytes(), digest_size=DIGEST_SIZE).digest() for row in X + 0.0]  # −0.0 + 0.0 is 0.0.


def is_among(X: Floats, others: Floats) -> Bools:
    known = set(digests(others))
    return np.array([digest in known for digest in digests(X)], dtype=bool)
