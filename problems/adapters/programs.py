"""Running a program, and reading what it has written."""

import locale
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])([dD](?=[-+\d])|(?=[-+]\d{3}$))")  # Fortran prints 1e-100 as 1.0-100.
# How the C libraries of Windows print NaN and infinity.
NOT_FINITE = re.compile(r"[-+]?(nan\(\w*\)|1\.#(INF|IND|QNAN|SNAN)\S*)", re.IGNORECASE)
# A group of its own keeps Ctrl-C from reaching the program, so that the run decides when it ends.
_OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,  # Windows ignores this, and has the flag in its place.
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}

# Kept outside the problems, which must stay picklable.
_CALLS: "dict[Call, int]" = {}


class Finished(NamedTuple):
    """A program's exit status, and what it printed."""

    status: int
    output: bytes
    errors: bytes


class Call:
    """One run of a program, which another thread may abandon at any moment, also before it has started."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._is_abandoned = False

    def run(self, command: Sequence[str], folder: Path, given: bytes, timeout: float | None, logs: bool) -> Finished:
        """With `logs`, what it prints stays in the folder. It raises `TimeoutExpired` once the program is killed."""
        # Files, since a pipe stays open for as long as any child of the program lives.
        with tempfile.TemporaryDirectory(prefix="moea-", ignore_cleanup_errors=True) as scratch:
            (source := Path(scratch, "stdin")).write_bytes(given)
            output, errors = (Path(folder if logs else scratch, name) for name in ("stdout.log", "stderr.log"))
            try:
                with self._lock, source.open("rb") as stdin, output.open("ab") as stdout, errors.open("ab") as stderr:
                    if self._is_abandoned:
                        return Finished(-1, b"", b"the run has ended")
                    streams: dict[str, Any] = {"stdin": stdin, "stdout": stdout, "stderr": stderr}
                    self._process = subprocess.Popen(command, cwd=folder, **streams, **_OWN_GROUP)
                with _killed_with_us(self._process.pid):
                    status = self._process.wait(timeout)
            finally:
                self.abandon()
                if self._process:
                    self._process.wait()
            # A program may tidy up its folder.
            return Finished(status, *(path.read_bytes() if path.exists() else b"" for path in (output, errors)))

    def abandon(self) -> None:
        """Kill the program, with all that it started, unless it has ended."""
        with self._lock:
            self._is_abandoned = True
            if self._process and self._process.returncode is None:
                from moea.base.process_trees import kill_tree  # Few runs need psutil.

                kill_tree(self._process.pid)


@contextmanager
def _killed_with_us(group: int) -> Iterator[None]:
    """After a SIGKILL we can end nothing. So a shell waits for its input to close, and then kills that group."""
    try:
        command = ["/bin/sh", "-c", f"read line; kill -s KILL -- -{group}"]
        watcher = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, **_OWN_GROUP)
    except OSError:  # There is no such shell, as on Windows.
        watcher = None
    with watcher or nullcontext():
        try:
            yield
        finally:
            if watcher:
                watcher.kill()


@contextmanager
def call_of(owner: object) -> Iterator[Call]:
    """A call that `abandon_calls` can find."""
    _CALLS[call := Call()] = id(owner)
    try:
        yield call
    finally:
        del _CALLS[call]


def abandon_calls(owner: object) -> None:
    for call, its_owner in _CALLS.copy().items():
        if its_owner == id(owner):
            call.abandon()


def lines_of(output: bytes, most: int = 0) -> list[str]:
    """The lines, or the last `most`. Those that are not Unicode are read in the system's code page, or Windows-1252."""
    if output[:2] in (b"\xff\xfe", b"\xfe\xff"):
        output = output.decode("utf-16", errors="replace").encode()
    elif output[-4:][1::2] == b"\0\0":
        output = output[len(output) % 2 :].decode("utf-16-le", errors="replace").encode()
    return [_decoded(line) for line in output.rstrip().rstrip(b"\x1a").splitlines()[-most:]] or [""]


def number_in(word: str) -> float:
    """A number as C or Fortran prints it."""
    return float(_FORTRAN_EXPONENT.sub("e", NOT_FINITE.sub("nan", word)) if "e" not in word.lower() else word)


def _decoded(line: bytes) -> str:
    for encoding in ("utf-8-sig", locale.getencoding()):
        with suppress(UnicodeDecodeError, LookupError):
            return line.decode(encoding)
    return line.decode("cp1252", errors="replace")
