"""Checkpoints: the state at the start of a generation, and the evaluations told since, to replay on loading."""

import os
import zlib
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from moea._version import __version__
from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.files.store import Format
from moea.problems.outcome import Outcome
from moea.running.differences import differences

FORMAT = Format("checkpoint", 1)

_SECONDS_BETWEEN_SAVES = 1.0
_MOST_SHARE_OF_TIME = 0.1


class Told(NamedTuple):
    """Evaluations, and the progress that the algorithm was given with them. Replaying makes their X again."""

    checksum: int
    outcome: Outcome
    progress: float


class Saved(NamedTuple):
    """`status` is the run's position at the time of saving."""

    state: dict[str, Any]
    journal: list[Told]
    status: dict[str, Any]


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], settings: dict[str, Any]) -> None:
        self.path, self.settings = Path(path), settings
        if self.path.is_dir():
            raise InputError(f"the checkpoint {self.path} is a folder; name a file")
        self._generation: tuple[Callable[[], dict[str, Any]], list[Told]] = (dict, [])
        self.due = 0.0

    def begin_generation(self, state: Callable[[], dict[str, Any]]) -> None:
        self._generation = (state, [])  # One assignment, so that an interrupt cannot part the two.

    def add(self, X: Floats, outcome: Outcome, progress: float) -> None:
        self._generation[1].append(Told(checksum(X), outcome.copy(), progress))

    def save(self, status: dict[str, Any]) -> None:
        began = perf_counter()
        state, journal = self._generation
        data = {"moea": __version__, "settings": self.settings, "status": status, "state": state()}
        FORMAT.save(self.path, data | {"journal": _packed(journal) if journal else None})
        now = perf_counter()
        self.due = now + max(_SECONDS_BETWEEN_SAVES, (now - began) / _MOST_SHARE_OF_TIME)

    def load(self) -> Saved | None:
        """What the file holds, if there is one. A seed of None takes the file's."""
        if not self.path.exists():
            return None
        try:
            data = FORMAT.load(self.path)
        except InputError as error:
            raise InputError(f"{error}. It was left as it is; move it away to start afresh") from None
        if self.settings["seed"] is None:
            self.settings["seed"] = data["settings"]["seed"]
        if found := differences(data["settings"], self.settings):
            raise InputError(f"the checkpoint {self.path} is of another run: {found}")
        return Saved(data["state"], _unpacked(**data["journal"]) if data["journal"] else [], data["status"])


def checksum(X: Floats) -> int:
    return zlib.crc32(X.tobytes())


def _packed(journal: list[Told]) -> dict[str, Any]:
    outcome = Outcome.join([told.outcome for told in journal])
    return {
        "checksums": np.array([told.checksum for told in journal]),
        "F": outcome.F,
        "G": outcome.G,
        "extras": list(outcome.extras.items()),
        "reasons": list(outcome.reasons.items()),
        "sizes": np.array([len(told.outcome.F) for told in journal]),
        "progress": np.array([told.progress for told in journal]),
    }


def _unpacked(
    checksums: Any, F: Floats, G: Floats, extras: Any, reasons: Any, sizes: Any, progress: Floats
) -> list[Told]:
    outcome, stops = Outcome(F, G, dict(extras), dict(reasons)), np.cumsum(sizes)
    spans = zip(checksums.tolist(), (stops - sizes).tolist(), stops.tolist(), progress.tolist())
    return [Told(digest, outcome.part(start, stop), share) for digest, start, stop, share in spans]
