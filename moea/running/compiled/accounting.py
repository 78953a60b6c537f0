"""How many generations a run lets pass unseen, and how it hears of them afterwards."""

import numpy as np

from moea.base.arrays import Floats
from moea.core.algorithm import Generation
from moea.core.batch import Columns
from moea.problems.outcome import Outcome
from moea.running.loop.search import InHand, Search
from moea.running.records.archive import has_failed


def next_call(search: Search) -> float:
    """The progress before which no callback is due."""
    return search.next_call_from if search.on_generation else np.inf


def can_pass_batches(search: Search) -> bool:
    """Whether batches may be evaluated and given back unseen, to be accounted for afterwards."""
    is_watched = search.stopping.reason or search.stopping.streak.is_watching or search.repeats.looks_up
    return not (is_watched or search.ledger.n_open)


def generations_to_next_look(search: Search, n: int, until: float) -> int:
    """How many generations of n children may pass at once, all below the progress `until`."""
    stopping, evaluations = search.stopping, search.ledger.evaluations
    most = min(
        1 if search.recorder.looks_at_members else 2**30,
        stopping.generations_to_next_look(evaluations, n, until),
        max(1, stopping.generations_to_next_look(evaluations, n, next_call(search)) + 1),
    )
    # A generation that may end the run is stored with its rows, since a larger budget would run it again.
    return int(max(0, most - bool(search.checkpoint)))


def enter(search: Search, X: Floats, outcome: Outcome, seconds: float, is_plain: bool) -> None:
    """Account for children that the loop has evaluated. To a checkpoint, each is a batch of its own.

    If the outcome `is_plain`, it has no failure and no extras.
    """
    if is_plain and not (search.checkpoint or search.retention.rows_wanted(search.stepper.form)):
        search.ledger.pass_over(len(X))
        search.busy_seconds += seconds
        search.stopping.review(search.ledger.evaluations, search.seconds)
    else:
        search.record(ids := search.ledger.issue(X), outcome, seconds)
    search.algorithm.progress = search.stopping.budget.share(
        search.ledger.evaluations, search.stopping.generations + 1, search.seconds
    )
    if search.checkpoint:
        search.checkpoint.course.ids.append(ids)
        search.checkpoint.course.progress += [search.algorithm.progress] * len(ids)


def pass_generations(
    search: Search, n: int, ends: Floats, X: Floats, outcome: Outcome, seconds: float, ends_last: bool
) -> None:
    """Account for generations of n children that compiled code has run, and that ended at these times.

    The rows are those of the last generations, and any before them all succeeded. Unless it `ends_last`, the last
    generation is left to be ended as any other.
    """
    ledger, stopping, n_unseen = search.ledger, search.stopping, n * len(ends) - len(X)
    counts = np.arange(1, max(len(ends) + ends_last, 1))
    evaluations, failures = ledger.evaluations + n * counts, np.full(len(ends), n_failed := ledger.n_failed)
    if n_unseen:
        ledger.pass_over(n_unseen)
    search.record(ledger.issue(X), outcome, seconds)
    if ledger.n_failed > n_failed:
        failures[n_unseen // n :] += has_failed(outcome).cumsum()[n - 1 :: n]
    rows = stopping.generations + counts, evaluations, failures[: len(counts)], ends[: len(counts)] - search.began
    search.recorder.history._extend_counts(*rows)
    stopping.pass_generations(len(counts))


def take_over(search: Search, steps: Generation, X: Floats, data: Columns | None, answered: Outcome) -> None:
    """Go on with a generation whose children compiled code has made, and of which the first are `answered`."""
    search.stepper.go_on_with(steps, len(X), data)
    search.batch = batch = InHand(X, search.repeats)
    if n := len(answered.F):
        search.adopt(ids := search.ledger.issue(batch.X[:n]))
        search.record(ids, answered, 0.0)
