"""What a checkpoint holds, and its records."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from moea.base.arrays import Ints
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.history import History
from moea.running.records.ledger import NO_IDS, Entries, Ledger, State
from moea.running.storing import deltas

VERSION = 3


@dataclass
class Course:
    """How a generation has gone, which is all that it takes to run it again.

    Attributes:
        ids: Those of the rows that its batches have handed out, in order, in parts.
        progress: For each batch that went back to the algorithm, the progress that went with it.
        missed: The ids that had no answer by then, in parts.
    """

    ids: list[Ints] = field(default_factory=list)
    progress: list[float] = field(default_factory=list)
    missed: list[Ints] = field(default_factory=list)

    def close(self, progress: float, missed: Ints) -> None:
        self.progress.append(progress)
        self.missed += [missed] * bool(len(missed))

    def sizes(self) -> tuple[int, int, int]:
        return len(self.ids), len(self.progress), len(self.missed)

    def since(self, n_ids: int, n_closed: int, n_missed: int) -> dict[str, Any]:
        ids, missed = (np.concatenate([NO_IDS, *parts]) for parts in (self.ids[n_ids:], self.missed[n_missed:]))
        return {"ids": ids.tolist(), "progress": self.progress[n_closed:], "missed": missed.tolist()}

    def extend(self, stored: dict[str, Any]) -> None:
        self.ids.append(np.array(stored["ids"], dtype=np.int64))
        self.missed.append(np.array(stored["missed"], dtype=np.int64))
        self.progress += stored["progress"]


@dataclass
class Saved:
    """The content of a checkpoint.

    Attributes:
        head: Which run it is: its `settings`, the `outline_keys` among the problem's, and the problem's `data`.
        status: The run's counts at the time of saving.
        entries: The rows of the ledger.
        state: The algorithm and the other parts, between two generations. It is None if damage has taken it.
        history, seen: The history and the digests of `skip_repeats`, up to that state.
        course: What has happened since.
        n_records: How many records the file has.
        has_gaps, is_cut_short: Whether records are damaged before the last sound one, or after it.
        replay: For a format whose answers have no ids: what gives them to the search, once its generation has begun.
    """

    head: dict[str, Any]
    status: dict[str, Any]
    entries: Entries
    state: dict[str, Any] | None
    history: History
    seen: list[bytes]
    course: Course
    version: int = VERSION
    n_records: int = 0
    has_gaps: bool = False
    is_cut_short: bool = False
    replay: Callable[[Any], None] | None = None

    def ledger(self, problem: Problem) -> Ledger:
        ledger = Ledger(problem)
        ledger.restore(self.status["ledger"], self.entries)
        return ledger


def outline_in(head: dict[str, Any]) -> Problem:
    return Problem.from_outline({key: head["settings"]["problem"][key] for key in head["outline_keys"]})


def stored_entries(entries: Entries) -> dict[str, Any]:
    ids, states, are_given, X, outcome = entries
    return {
        "keys": np.column_stack([ids, states, are_given]),
        "values": np.hstack([X, outcome.F, outcome.G]),
        "notes": [[*notes.items()] for notes in outcome.notes],
    }


def folded(head: dict[str, Any], records: list[dict[str, Any] | None]) -> Saved:
    """The sum of the records, of which one at least must be sound. None stands for damaged ones."""
    state, history, seen, course, is_unbroken = None, History(), list[bytes](), Course(), False
    for record in records:
        mark = record and record.get("mark")
        # A state builds on the one before, and a course on its state. Rows stand alone.
        is_unbroken = record is not None and (is_unbroken or bool(mark and mark["is_first"]))
        if mark and is_unbroken:
            state, course = deltas.patched(mark["state"], state), Course()
            history = History(mark["history"]) if mark["is_first"] else history
            for row in () if mark["is_first"] else History(mark["history"]):
                history.append(row)
            seen += map(bytes, mark["seen"])
        if record and is_unbroken and "course" in record:
            course.extend(record["course"])
    sound = [record for record in records if record]
    entries = _latest([record["rows"] for record in sound if "rows" in record], outline_in(head))
    if state := deltas.joined(state):  # A quick run may have forgotten the answer before the next save.
        is_stale = (entries.states < State.DONE) & (entries.ids < state["first_id"])
        entries = entries.take(np.flatnonzero(~is_stale | np.isin(entries.ids, state["late"])))
    saved = Saved(head, sound[-1]["status"], entries, state, history, seen, course)
    saved.n_records, saved.is_cut_short = len(records), records[-1] is None
    saved.has_gaps = any(own is None and after is not None for own, after in pairwise(records))
    return saved


def _latest(parts: list[dict[str, Any]], problem: Problem) -> Entries:
    """Each id's last row."""
    blank = problem.outputs.blank(0)
    keys = np.concatenate([np.empty((0, 3), np.int64), *(part["keys"] for part in parts)])
    values = np.concatenate(
        [np.empty((0, problem.n_var + problem.n_obj + blank.G.shape[1])), *(part["values"] for part in parts)]
    )
    X, F, G = np.hsplit(values, [problem.n_var, problem.n_var + problem.n_obj])
    outcome, start = Outcome(F, G), 0
    for part in parts:
        for notes, stored in zip(outcome.notes, part["notes"]):
            notes.update({start + row: note for row, note in stored})
        start += len(part["keys"])
    rows = len(keys) - 1 - np.unique(keys[::-1, 0], return_index=True)[1]
    return Entries(keys[:, 0], keys[:, 1].astype(np.int8), keys[:, 2] > 0, X, outcome).take(rows)
