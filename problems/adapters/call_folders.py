"""A folder for each call of an old solver: the files that go into it, and the values that are read from it."""

import glob
import hashlib
import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, NamedTuple

from moea.base.errors import InputError, unknown
from moea.base.parameters import respelled
from moea.problems.adapters.placeholders import Placeholders
from moea.problems.adapters.programs import lines_of, number_in

Templates = Mapping[str, str | os.PathLike[str]]
Copies = Sequence[str | os.PathLike[str]] | str
Readings = Mapping[str, Mapping[str, str] | str]

# Not an argument, since users override `outcome`, and adapters wrap it.
_evaluation_id: ContextVar[int | None] = ContextVar("evaluation_id", default=None)


class Deck(NamedTuple):
    """A template's text, with its own line ends, and the encoding in which the solver gets it."""

    text: str
    encoding: str


class Reading(NamedTuple):
    """Where a value stands: in a file, or with none in what the solver prints."""

    file: str
    pattern: re.Pattern[str]


class Unanswered(Exception):
    """The solver has not written a value."""


class CallFiles:
    """The `templates`, `copy` and `read` of `External`, checked, with paths that are relative to `home`."""

    def __init__(self, templates: Templates, copy: Copies, read: Readings, home: Path) -> None:
        self.decks: dict[str, Deck] = {}
        self.copies: dict[str, Path] = {}
        self.readings: dict[str, Reading] = {}
        for key, given in (("templates", templates), ("read", read)):
            if not isinstance(given, Mapping):
                raise InputError(f"{key} must be a mapping by name, got {given!r}", (key,))
        for name, source in templates.items():
            with _under("templates", name):
                self.decks[_inside(name)] = _deck(_found(source, home)[0])
        for source in [copy] if isinstance(copy, str | os.PathLike) else copy:
            with _under("copy"):
                self.copies |= {_place_of(path, home): path for path in _found(source, home)}
        for name, written in read.items():
            with _under("read", name):
                self.readings[name] = _reading(written)
        # Contents, since an edited deck or mesh makes another problem, and a moved project does not.
        self.identity = {
            "templates": {name: _digest(deck.text.replace("\r\n", "\n")) for name, deck in self.decks.items()},
            "copy": {name: _digest_of_files(path) for name, path in self.copies.items()},
            "read": {name: [own.file, own.pattern.pattern] for name, own in self.readings.items()},
        }

    def put_into(self, folder: Path, placeholders: Placeholders, values: Mapping[str, Any]) -> dict[str, int]:
        """Fill the folder. Returns the time of each file to be read that is there already, as a copy."""
        for name in (*self.copies, *self.decks, *(own.file for own in self.readings.values() if own.file)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, source in self.copies.items():
            if source.is_dir():
                shutil.copytree(source, folder / name, dirs_exist_ok=True)
            else:
                shutil.copy2(source, folder / name)
        for name, deck in self.decks.items():
            (folder / name).unlink(missing_ok=True)  # A copy may be read-only.
            (folder / name).write_bytes(placeholders.filled(deck.text, values).encode(deck.encoding))
        files = {own.file for own in self.readings.values()} - {"", *self.decks}
        return {file: (folder / file).stat().st_mtime_ns for file in files if (folder / file).exists()}

    def read_from(self, folder: Path, printed: bytes, copied: dict[str, int], numeric: Sequence[str]) -> dict[str, Any]:
        """Each value, from the last match of its pattern. Those that are not `numeric` may be text."""
        texts: dict[str, str] = {}
        values: dict[str, Any] = {}
        for name, (file, pattern) in self.readings.items():
            if file not in texts:
                if file and (not (folder / file).is_file() or (folder / file).stat().st_mtime_ns == copied.get(file)):
                    raise Unanswered(f"no output: the solver did not write {file}")
                texts[file] = "\n".join(lines_of((folder / file).read_bytes() if file else printed))
            source = file or "what the solver printed"
            if not (matches := list(pattern.finditer(texts[file]))):
                raise Unanswered(f"no value for {name}: nothing in {source} matches {pattern.pattern}")
            values[name] = word = next((own for own in matches[-1].groups() if own is not None), matches[-1][0]).strip()
            try:
                values[name] = number_in(word.rstrip(",;"))
            except ValueError:
                if name in numeric:
                    raise Unanswered(f"no value for {name}: {word[:80]!r} in {source} is not a number") from None
        return values


@contextmanager
def numbered(evaluation_id: int) -> Iterator[None]:
    """A folder that is made in this block is named after that evaluation."""
    token = _evaluation_id.set(evaluation_id)
    try:
        yield
    finally:
        _evaluation_id.reset(token)


def new_folder(parent: Path) -> Path:
    """An empty folder for this evaluation, or outside a run for a free number. A second call for 12 gets 12-2."""
    number = _evaluation_id.get()
    parent.mkdir(parents=True, exist_ok=True)
    names = (
        map(str, count(len(os.listdir(parent))))
        if number is None
        else (f"{number}-{attempt}" if attempt > 1 else str(number) for attempt in count(1))
    )
    while True:
        with suppress(FileExistsError):
            (folder := parent / next(names)).mkdir()
            return folder


@contextmanager
def _under(*keys: str) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError, UnicodeError) as error:
        raise InputError(f"{'.'.join(map(str, keys))}: {error}", keys) from None


def _inside(name: str) -> str:
    """A file outside a call's folder would be shared by all calls."""
    path = PurePosixPath(str(name).replace("\\", "/"))
    if PureWindowsPath(path).anchor or ".." in path.parts or not path.name:
        raise InputError(f"{name!r} must be the name of a file within the call's folder")
    return str(path)


def _found(source: str | os.PathLike[str], home: Path) -> list[Path]:
    """A path, which may have been typed on Windows, or the matches of a pattern such as *.dat."""
    typed = os.path.expanduser(source)
    for text in (glob.escape(typed), glob.escape(typed.replace("\\", "/")), typed.replace("\\", "/")):
        if names := glob.glob(text, root_dir=home):
            return [Path(os.path.normpath(home / name)) for name in sorted(names)]
    raise InputError(f"there is no file {home / typed}")


def _place_of(source: Path, home: Path) -> str:
    if home.is_relative_to(source):
        raise InputError(f"{source} would hold its own copies; name the files in it, or a folder below it")
    return source.relative_to(home).as_posix() if source.is_relative_to(home) else source.name


def _deck(path: Path) -> Deck:
    """An editor's byte order mark, or its UTF-16, would stop a solver."""
    data = path.read_bytes()
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return Deck(data.decode("utf-16"), "utf-8")
    for reading, writing in (("utf-8-sig", "utf-8"), ("cp1252", "cp1252")):
        with suppress(UnicodeDecodeError):
            return Deck(data.decode(reading), writing)
    return Deck(data.decode("latin-1"), "latin-1")


def _reading(written: Mapping[str, str] | str) -> Reading:
    keys = respelled(written, ("file", "pattern")) if isinstance(written, Mapping) else {"pattern": written}
    for key in keys.keys() - {"file", "pattern"}:
        raise InputError(unknown("key", key, ("file", "pattern")))
    try:
        pattern = re.compile(keys.get("pattern", r"(?s)\A.*"), re.MULTILINE)
    except (re.error, TypeError) as error:
        raise InputError(f"the pattern is not a regular expression: {error}") from None
    return Reading(_inside(keys["file"]) if "file" in keys else "", pattern)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _digest_of_files(source: Path) -> str:
    digests = []
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if path.is_file() and "__pycache__" not in path.parts:
            with path.open("rb") as file:
                digests.append((path.relative_to(source).as_posix(), hashlib.file_digest(file, "sha256").hexdigest()))
    return _digest(repr(digests))
