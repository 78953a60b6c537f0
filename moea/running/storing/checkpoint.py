"""Checkpoints: the state at the start of a generation, and the ledger's rows since.

The file is a container like the other formats, followed by records of what has happened since it was written. Both
have the same keys, so loading is a fold over them.
"""

import os
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from moea._version import __version__
from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.files import journal
from moea.files.store import Format
from moea.problems.outcome import Outcome
from moea.running.records.archive import Archive, Evaluations, outcome_from_stored, stored_outcome
from moea.running.records.history import History
from moea.running.records.ledger import DIGEST_SIZE, Ledger, in_order

FORMAT = Format("checkpoint", 2)

# An evaluation that takes this long is worth the tenth of a millisecond that saving it takes.
COSTLY_SECONDS = 1e-3

_LEAST_SECONDS_BETWEEN_SAVES = 0.5
_MOST_SHARE_OF_TIME = 0.03
_SECONDS_BETWEEN_SYNCS = 1.0
# Below this size, writing the file anew is about as quick as appending to it.
_SMALL = 2**22


class Unplaced(NamedTuple):
    """Answers in a checkpoint of version 1, which has only a checksum of their solutions."""

    checksum: int
    outcome: Outcome
    progress: float


@dataclass
class Saved:
    """What a checkpoint holds.

    Attributes:
        outline_keys: The keys of the problem's settings that make its outline.
        status: The run's position at the time of saving.
        state: The algorithm, its generator of random numbers and the counters, at the start of the generation.
        history, archived, failed, seen: The history and the ledger up to that start.
        batches: The solutions that were asked for since, with the `progress` that went with each batch's outcome.
        answers: The numbers of some of those rows, with their outcome.
        stamp: The identity and size of the file, if it holds exactly this and a record may be appended to it.
    """

    settings: dict[str, Any]
    outline_keys: list[str]
    status: dict[str, Any] = field(default_factory=dict)
    state: dict[str, Any] = field(default_factory=dict)
    history: History = field(default_factory=History)
    archived: list[Evaluations] = field(default_factory=list)
    failed: list[Floats] = field(default_factory=list)
    seen: list[bytes] = field(default_factory=list)
    batches: list[Floats] = field(default_factory=list)
    progress: list[float] = field(default_factory=list)
    answers: list[tuple[Ints, Outcome]] = field(default_factory=list)
    unplaced: list[Unplaced] | None = None
    stamp: tuple[int, int] | None = None
    n_records: int = 0

    @staticmethod
    def read(path: str | os.PathLike[str]) -> "Saved":
        stamp = _stamp_of(Path(path))
        content, records, is_whole = journal.read(Path(path)) if os.path.isfile(path) else (None, [], False)
        data = FORMAT.load(path, content)
        if "journal" in data:
            return _from_version_1(data)
        saved = Saved(data["settings"], data["outline_keys"], stamp=stamp if is_whole else None, n_records=len(records))
        for record in (data, *records):
            saved._fold(record)
        return saved

    def finished(self) -> tuple[Ints, Evaluations | None]:
        """The rows of this generation that have an outcome: their numbers in ascending order, and the rows."""
        return in_order(self.batches, self.answers) if self.answers else (np.arange(0), None)

    def _fold(self, record: dict[str, Any]) -> None:
        self.status = record["status"]
        if generation := record.get("generation"):
            self.state, self.batches, self.progress, self.answers = generation["state"], [], [], []
            if not len(self.history):
                self.history = History(generation["history"])
            else:
                for row in History(generation["history"]):
                    self.history.append(row)
            self.archived = [] if generation["archive_is_whole"] else self.archived
            self.archived += [Evaluations.from_stored(part) for part in generation["archived"]]
            self.failed += generation["failed"]
            self.seen += map(bytes, generation["seen"])
        if asked := record.get("asked"):
            self.batches += np.split(asked["X"], np.cumsum(asked["sizes"])[:-1])
        if answers := record.get("answers"):
            self.answers.append((answers["rows"], outcome_from_stored(answers)))
        self.progress += record["progress"]


@dataclass
class _Written:
    """How much of each growing part of the run the file holds."""

    state: dict[str, Any] | None = None
    archived: list[Evaluations] | None = None
    n_archived: int = 0
    n_history: int = 0
    n_failed: int = 0
    n_seen: int = 0
    n_requests: int = 0
    n_closed: int = 0
    n_answers: int = 0


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], settings: dict[str, Any], outline_keys: list[str]) -> None:
        self.path = Path(path).absolute()  # The problem's code may change the working folder.
        self._head = {"moea": __version__, "settings": settings, "outline_keys": outline_keys}
        if self.path.is_dir():
            raise InputError(f"the checkpoint {self.path} is a folder; name a file")
        self.due = self._sync_due = 0.0
        self._written = _Written()
        self._n_records = self._lasting = 0
        self._stamp: tuple[int, int] | None = None

    def load(self) -> Saved | None:
        try:
            return Saved.read(self.path) if self.path.exists() else None
        except InputError as error:
            raise InputError(f"{error}. It was left as it is; move it away to start afresh") from None

    def begin_generation(self, state: dict[str, Any], ledger: Ledger, history: History) -> None:
        # One assignment, so that an interrupt cannot part a state from its rows.
        self._start = state, history, len(history), len(ledger.seen), ledger.requests, ledger.answers
        self._past = ledger.archived, len(ledger.archived), ledger.failed, len(ledger.failed), ledger.seen

    def go_on_from(self, saved: Saved, ledger: Ledger) -> None:
        """The ledger has been restored from the file, so a large file need not be written anew."""
        if saved.stamp and saved.stamp[1] > _SMALL:
            sizes = len(saved.archived), len(saved.history), len(saved.failed), len(saved.seen)
            self._written = _Written(None, ledger.archived, *sizes)
            self._stamp, self._n_records, self._lasting = saved.stamp, saved.n_records, _bytes_of(saved.archived)

    def save(self, status: dict[str, Any], *, is_last: bool = False, durable: bool = False) -> None:
        """Append what is new. The file is written anew if another has changed it, or if most of it is outdated."""
        began, stamp, self._stamp = perf_counter(), self._stamp, None
        # Waiting until the rest outweighs what lasts keeps the cost of all rewriting linear.
        room = 0 if is_last and self._lasting < _SMALL else max(2 * self._lasting, _SMALL)
        if stamp is None or stamp != _stamp_of(self.path) or stamp[1] > room:
            self._written, self._n_records = _Written(), 0
            FORMAT.save(self.path, self._head | self._news(status))
            self._lasting = self.path.stat().st_size
        else:
            if durable := durable or began > self._sync_due:
                self._sync_due = began + _SECONDS_BETWEEN_SYNCS
            journal.append(self.path, self._n_records, self._news(status), durable=durable)
            self._n_records += 1
        self._stamp, now = _stamp_of(self.path), perf_counter()
        self.due = now + max(_LEAST_SECONDS_BETWEEN_SAVES, (now - began) / _MOST_SHARE_OF_TIME)

    def _news(self, status: dict[str, Any]) -> dict[str, Any]:
        """All that the file lacks, which from now on counts as written."""
        state, history, n_history, n_seen, requests, answers = self._start
        news, written = {"status": status}, self._written
        if state is not written.state:
            archived, n_archived, failed, n_failed, seen = self._past
            is_whole = archived is not written.archived
            parts = archived[0 if is_whole else written.n_archived : n_archived], failed[written.n_failed : n_failed]
            self._lasting += 0 if is_whole else _bytes_of(parts[0])
            news["generation"] = {
                "state": state,
                "history": history.head(n_history, written.n_history),
                "archive_is_whole": is_whole,
                "archived": [Evaluations.join(parts[0]).stored()] if parts[0] else [],
                "failed": [np.concatenate(parts[1])] if parts[1] else [],
                "seen": np.frombuffer(b"".join(seen[written.n_seen : n_seen]), np.uint8).reshape(-1, DIGEST_SIZE),
            }
            written = self._written = _Written(state, archived, n_archived, n_history, n_failed, n_seen)
        if asked := requests[written.n_requests :]:
            sizes = [size for request in asked for size in request.batch_sizes]
            news["asked"] = {"X": np.concatenate([request.X for request in asked]), "sizes": sizes}
        if filled := answers[written.n_answers :]:
            rows, outcomes = zip(*filled)
            news["answers"] = {"rows": np.concatenate(rows), **stored_outcome(Outcome.join(outcomes))}
        closed = [request for request in requests[written.n_closed :] if request.progress is not None]
        written.n_requests, written.n_answers = len(requests), len(answers)
        written.n_closed += len(closed)
        return news | {"progress": [request.progress for request in closed for _ in request.batch_sizes]}


def _stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size


def _bytes_of(parts: list[Evaluations]) -> int:
    return sum(part.X.nbytes + part.outcome.F.nbytes + part.outcome.G.nbytes for part in parts)


def _from_version_1(data: dict[str, Any]) -> Saved:
    state, status, told = data["state"], data["status"], data["journal"]
    domain = ["variables"] if "variables" in data["settings"]["problem"] else ["lower", "upper"]
    outline_keys = ["name", "objectives", "maximize", "n_constr", "n_eq", "tolerance", *domain]
    saved = Saved(data["settings"], outline_keys, status, state, History(state["history"]), unplaced=[])
    saved.seen = [] if state["seen"] is None else list(map(bytes, state["seen"]))
    if state["archive"]:
        archive = Evaluations.of_archive(Archive(**state["archive"]))
        saved.archived, saved.failed = [archive], [archive.X[archive.failed]]
    if told:
        outcome, stops = outcome_from_stored(told), np.cumsum(told["sizes"])
        spans = zip(told["checksums"].tolist(), (stops - told["sizes"]).tolist(), stops.tolist(), told["progress"])
        saved.unplaced = [Unplaced(crc, outcome.part(start, stop), float(share)) for crc, start, stop, share in spans]
    return saved
