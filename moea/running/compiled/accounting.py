"""How many generations a run lets pass unseen, and how it hears of them afterwards."""

import numpy as np

from moea.base.arrays import Floats
from moea.core.algorithm import Generation
from moea.core.batch import Columns
from moea.problems.outcome import Outcome
from moea.running.loop.search import InHand, Search
from moea.running.records.archive import has_failed


def generations_to_next_look(search: Search, n: int, until: float) -> int:
    """How many generations of n children may pass at once, all below the progress `until`."""
    stopping, evaluations = search.stopping, search.ledger.evaluations
    most = min(
        1 if search.recorder.looks_at_members else 2**30,
        stopping.generations_to_next_look(evaluations, n, until),
        max(1, stopping.generations_to_next_look(evaluations, n, search.next_call) + 1),
    )
    # A generation that may end the run is stored with its rows, since a larger budget would run it again.
    return int(max(0, most - bool(search.checkpoint)))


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
