"""A run's checkpoint: when it is saved, and how it is read.

The file is a small container that says which run it is, followed by records of what has happened.
"""

import os
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from moea._version import __version__
from moea.base.arrays import Ints
from moea.base.errors import InputError
from moea.files import journal
from moea.files.atomic import replacing
from moea.files.lock import holding
from moea.files.store import Format, Unreadable, set_aside
from moea.running.records.archive import Evaluations
from moea.running.records.history import History
from moea.running.records.ledger import Ledger, State
from moea.running.records.repeats import DIGEST_SIZE
from moea.running.storing import deltas
from moea.running.storing.saved import VERSION, Course, Saved, folded, stored_entries

FORMAT = Format("checkpoint", VERSION)

# A kill then loses half a second of quick evaluations, and saving slows no run noticeably.
_LEAST_SECONDS_BETWEEN_SAVES = 0.5
_MOST_SHARE_OF_TIME = 0.03
# Waiting for the disk takes milliseconds. This is what a power cut can lose.
_SECONDS_BETWEEN_SYNCS = 1.0
# A file is written anew when it has grown to this many times what lasts, which keeps the cost of that linear.
_MOST_GROWTH = 4
# Below this size, outdated records cost little to read, and are got rid of only when the run ends.
_SMALL = 2**22
# A file that is written anew has its rows in so many records, so that damage to one loses few of them.
_N_PARTS = 8
# A lost record may have handed out ids. None of them must come again, with another solution.
_IDS_LEFT_OUT = 100_000


class Damaged(InputError):
    """The file was a checkpoint, and no part of it can be used."""


class _Mark(NamedTuple):
    """A state, and how much of the history and of the seen digests belongs to it."""

    state: dict[str, Any]
    history: History
    n_history: int
    seen: list[bytes]
    n_seen: int
    course: Course


class _Written(NamedTuple):
    """What the file holds. `lasting` is its size without the outdated records and the ledger's rows."""

    mark: _Mark
    course_sizes: tuple[int, int, int]
    n_records: int
    lasting: int


def is_checkpoint(path: str | os.PathLike[str]) -> bool:
    """Whether the file is one, even if its beginning is damaged."""
    return FORMAT.is_kind_of(path) or (os.path.isfile(path) and journal.MARK in Path(path).read_bytes())


def read(path: str | os.PathLike[str], earlier: Evaluations | None = None) -> Saved:
    """The sound part of a checkpoint of any version. The first two did not store the run's `earlier` results."""
    content = Path(path).read_bytes() if os.path.isfile(path) else b""
    container, records = journal.parsed(content)
    try:
        head = FORMAT.load(path, container)
    except Unreadable as error:
        if not (is_checkpoint(path) or b"PK\x03\x04".startswith(content.rstrip(b"\0")[:4])):
            raise
        if not (records and records[0] and "head" in records[0]):
            raise Damaged(str(error)) from None
        head, records = records[0]["head"], [None, *records]
    if "journal" in head:
        from moea.running.storing.version_1 import from_version_1

        return from_version_1(head, earlier)
    if "generation" in head:
        from moea.running.storing.version_2 import from_version_2

        return from_version_2(head, records, earlier)
    if not any(records):
        raise Damaged(f"{path} is damaged, or was cut short")
    saved = folded(head, records)
    if saved.is_cut_short and not saved.status["is_driven"]:
        saved.status["ledger"]["next_id"] += _IDS_LEFT_OUT
    return saved


class Checkpoint:
    """It alone decides when to save.

    Attributes:
        head: Which run it is, as in `Saved`.
        is_driven: Whether the rows that are out are with the run's own workers. They are stored as queued.
        is_costly: Whether the last answers were worth saving at once.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()  # The problem's code may change the working folder.
        if self.path.is_dir():
            raise InputError(f"the checkpoint {self.path} is a folder; name a file")
        self.head: dict[str, Any] = {}
        self.is_driven = self.is_costly = self._is_writing = False
        self._due = self._sync_due = 0.0
        self._stamp: tuple[int, int] | None = None
        self._written: _Written | None = None

    @property
    def course(self) -> Course:
        return self._mark.course

    @property
    def has_changed(self) -> bool:
        """Whether another has written the file since this object last read or wrote it."""
        return not self._is_writing and _stamp_of(self.path) not in (None, self._stamp)

    def load(self, earlier: Evaluations | None) -> Saved | None:
        self._stamp, self._written, self._is_writing = _stamp_of(self.path), None, False
        try:
            return read(self.path, earlier) if self._stamp else None
        except Damaged:
            set_aside(self.path, "Nothing in it can be used, so the run starts afresh")
            self.path.unlink()
            return None
        except InputError as error:
            raise InputError(f"{error}. It was left as it is; move it away to start afresh") from None

    def disown(self) -> None:
        """The run could not be restored from the file, which therefore still counts as changed."""
        self._stamp = None

    def go_on_from(self, saved: Saved) -> bool:
        """The run has been restored from the file. Tells whether that was damaged, and should be saved anew now."""
        if is_damaged := saved.has_gaps or saved.is_cut_short:
            set_aside(self.path, "The run goes on from its sound part")
        elif saved.version == VERSION and saved.state is not None:
            mark = _Mark(saved.state, saved.history, len(saved.history), saved.seen, len(saved.seen), Course())
            self._written = _Written(mark, (0, 0, 0), saved.n_records, 0)
        return is_damaged

    def mark(self, state: dict[str, Any], history: History, seen: list[bytes]) -> None:
        """Take the state to go on from. It is one assignment, so that an interrupt cannot part it from its course."""
        self._mark = _Mark(state, history, len(history), seen, len(seen), Course())

    def is_due(self, is_costly: bool) -> bool:
        """Whether to save, now that answers have come."""
        self.is_costly = is_costly
        return self.is_costly or perf_counter() >= self._due

    def save(self, ledger: Ledger, status: dict[str, Any], *, is_last: bool, durable: bool) -> None:
        """Append what is new. A file that another run has changed is refused."""
        began, status = perf_counter(), status | {"ledger": ledger.state(), "is_driven": self.is_driven}
        with holding(self.path):
            if self.has_changed:
                raise InputError(f"the checkpoint {self.path} has been changed by another run; open it again to go on")
            # After a write that did not end, what the file holds is in doubt.
            written, stamp, self._is_writing = None if self._is_writing else self._written, _stamp_of(self.path), True
            lasting = ledger.n_rows * ledger.bytes_a_row + (written.lasting if written else 0)
            room = 0 if is_last and lasting < _SMALL else max(_MOST_GROWTH * lasting, _SMALL)
            if written and stamp and stamp[1] <= room:
                if durable := durable or began > self._sync_due:
                    self._sync_due = began + _SECONDS_BETWEEN_SYNCS
                record = {"status": status} | self._rows(ledger, ledger.unsaved_ids()) | self._news(written)
                journal.append(self.path, journal.framed(written.n_records, record), durable=durable)
                n_records, lasting = written.n_records + 1, written.lasting
            else:
                n_records, lasting = self._write_anew(ledger, status)
            ledger.mark_saved()
            self._written = _Written(self._mark, self.course.sizes(), n_records, lasting)
            self._stamp, self._is_writing, now = _stamp_of(self.path), False, perf_counter()
        self._due = now + max(_LEAST_SECONDS_BETWEEN_SAVES, (now - began) / _MOST_SHARE_OF_TIME)

    def _write_anew(self, ledger: Ledger, status: dict[str, Any]) -> tuple[int, int]:
        """The head stands twice, and each record has the counts, so that any one part can be lost."""
        head, ids = {"moea": __version__} | self.head, ledger.ids()
        brief = {"status": {key: value for key, value in status.items() if key != "end"}}
        parts = np.array_split(ids, min(_N_PARTS, 1 + len(ids) // _N_PARTS)) if len(ids) else []
        with replacing(self.path) as file:
            FORMAT.write(file, head)
            file.write(journal.framed(0, {"head": head} | brief))
            for number, part in enumerate(parts, 1):
                file.write(journal.framed(number, brief | self._rows(ledger, part)))
            return len(parts) + 2, file.write(journal.framed(len(parts) + 1, {"status": status} | self._news(None)))

    def _rows(self, ledger: Ledger, ids: Ints) -> dict[str, Any]:
        if not len(ids):
            return {}
        entries = ledger.entries(ids)
        if self.is_driven:
            entries.states[entries.states == State.OUT] = State.QUEUED
        return {"rows": stored_entries(entries)}

    def _news(self, written: _Written | None) -> dict[str, Any]:
        mark = self._mark
        if written and written.mark is mark:
            return {"course": mark.course.since(*written.course_sizes)}
        state, _, n_history, _, n_seen, _ = written.mark if written else (None, None, 0, None, 0, None)
        stored = {
            "is_first": written is None,
            "state": deltas.shortened(mark.state, state),
            "history": mark.history.head(mark.n_history, n_history),
            "seen": np.frombuffer(b"".join(mark.seen[n_seen : mark.n_seen]), np.uint8).reshape(-1, DIGEST_SIZE),
        }
        return {"mark": stored, "course": mark.course.since(0, 0, 0)}


def _stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size
