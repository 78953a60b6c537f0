"""An external program as the objective function."""

import json
import locale
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.problems.constraints import Constraint
from moea.problems.outcome import Outcome
from moea.problems.problem import Maximize, Problem
from moea.problems.variables import Variable

_PLACEHOLDER = re.compile(r"\{([^\W\d][\w .-]*)\}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+\d])")
# How the C libraries of Windows print NaN and infinity.
_NOT_FINITE = re.compile(r"[-+]?(nan\(\w*\)|1\.#(INF|IND|QNAN|SNAN)\S*)", re.IGNORECASE)
_NO_BRACKETS = str.maketrans("", "", "[]()")
_QUOTED_LENGTH = 300
_MOST_LINES = 10_000
# A group of its own keeps Ctrl-C from reaching the program, so that the run decides when it ends.
_OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,  # Windows ignores this, and has the flag in its place.
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}

# Kept outside the problems, which must stay picklable.
_RUNNING: "dict[subprocess.Popen[bytes], int]" = {}


class External(Problem):
    """Runs `command`, with no shell, once for each solution.

    The variables arrive on standard input as one JSON object, and in the place of any `{name}` in the arguments.
    The last line printed is the answer: the objectives and the constraints as plain numbers, or a JSON object that
    has them by name, with any extra outputs. Constraints that have no names are the lists "g" and "h".
    A non-zero exit status or an unreadable answer makes that solution a failure.

    Args:
        command: The program and then each argument. `{python}` stands for this interpreter.
        folder: Where the program runs. By default it is the current folder.

    The other arguments are those of `Problem`.
    """

    vectorized = False

    def __init__(
        self,
        command: Sequence[str | float],
        n_obj: int | None = None,
        lower: float | Sequence[float] | None = None,
        upper: float | Sequence[float] | None = None,
        n_var: int | None = None,
        variables: Mapping[str, Variable] | None = None,
        n_constr: int = 0,
        n_eq: int = 0,
        tolerance: float = 1e-4,
        objectives: Sequence[str] | None = None,
        maximize: Maximize = False,
        folder: Path | None = None,
        constraints: Mapping[str, Constraint] | None = None,
    ) -> None:
        box: dict[str, Any] = {"lower": lower, "upper": upper, "n_var": n_var, "variables": variables}
        limits: dict[str, Any] = {
            "n_constr": n_constr,
            "n_eq": n_eq,
            "tolerance": tolerance,
            "constraints": constraints,
        }
        super().__init__(n_obj=n_obj, objectives=objectives, maximize=maximize, **box, **limits)
        if isinstance(command, str) or not command:
            raise InputError(
                "command must be a list: the program, then each argument. No shell splits it", ("command",)
            )
        self.command = [str(part) for part in command]
        self.folder = Path(folder or ".").resolve()
        self._program = self._find_program()
        names = ["python", *(self.variables or self.columns)]
        for name in (name for part in self.command[1:] for name in _PLACEHOLDER.findall(part) if name not in names):
            raise InputError(unknown("placeholder", name, names), ("command",))

    def evaluate(self, X: Floats) -> Any:
        return self.outputs.as_returned(self.outcome(self.as_rows(X)))

    def outcome(self, X: Floats, timeout: float | None = None) -> Outcome:
        """The outcome of a call for each row. A call that outlasts `timeout` seconds is killed, with all it started."""
        outcomes = [self._run(solution, timeout) for solution in self.decode(X)]
        return Outcome.join(outcomes) if outcomes else self.outputs.blank(0)

    def _arguments(self) -> dict[str, Any]:
        """Without the folder, so that a project can be moved."""
        return {key: value for key, value in super()._arguments().items() if key != "folder"}

    def abandon(self) -> None:
        """End the evaluations that other threads are still waiting for."""
        for process, owner in list(_RUNNING.items()):
            if owner == id(self) and process.returncode is None:
                _kill(process)

    def _find_program(self) -> str:
        name = self.command[0]
        if name == "{python}":
            return name
        found = shutil.which(str(self.folder / name)) if os.path.dirname(name) else shutil.which(name)
        if not (found := found or shutil.which(str(self.folder / name))):
            raise InputError(f"the program {name!r} is not found, or is not executable", ("command",))
        return os.path.abspath(found)

    def _run(self, solution: dict[str, Any], timeout: float | None) -> Outcome:
        texts = {name: " ".join(map(str, v)) if isinstance(v, list) else str(v) for name, v in solution.items()}
        texts.setdefault("python", sys.executable)
        arguments = [_PLACEHOLDER.sub(lambda match: texts[match[1]], part) for part in self.command[1:]]
        program = sys.executable if self._program == "{python}" else self._program
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen([program, *arguments], cwd=self.folder, **_OWN_GROUP, **pipes) as process:
            _RUNNING[process] = id(self)
            try:
                output, errors = process.communicate(json.dumps(solution, default=_as_json).encode() + b"\n", timeout)
            except subprocess.TimeoutExpired:
                return self.outputs.failure(1, f"no answer within {timeout:g} s")
            finally:
                del _RUNNING[process]
                if process.returncode is None:
                    _kill(process)
        if process.returncode:
            last = _lines(errors)[-1].strip()
            return self.outputs.failure(1, f"exit status {process.returncode}: {last[-_QUOTED_LENGTH:]}")
        answer = _answer_in(_lines(output))
        try:
            return self._parse(answer)
        except (ValueError, RecursionError) as error:
            cause = str(error).removeprefix(f"{self.name}: ")
            return self.outputs.failure(1, f"unreadable answer {answer[-_QUOTED_LENGTH:]!r}: {cause}")

    def _parse(self, answer: str) -> Outcome:
        outcome = self.outputs.blank(1)
        if answer.startswith("{"):
            self.outputs.put_row(outcome, 0, json.loads(answer), needs_names=True)
            return outcome
        words = re.split(r"\s*[,;]\s*|\s+", _NOT_FINITE.sub("nan", answer).translate(_NO_BRACKETS).strip())
        numbers = [float(_FORTRAN_EXPONENT.sub("e", word)) for word in words]
        if len(numbers) != (n_expected := self.n_obj + self.n_constr + self.n_eq):
            raise ValueError(f"expected {n_expected} numbers, got {len(numbers)}")
        outcome.F[0], outcome.G[0] = numbers[: self.n_obj], numbers[self.n_obj :]
        return outcome


def _as_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _lines(output: bytes) -> list[str]:
    """The last lines, at least one. Those that are not Unicode are read in the system's code page, or Windows-1252."""
    if output[:2] in (b"\xff\xfe", b"\xfe\xff"):
        output = output.decode("utf-16", errors="replace").encode()
    elif output[-4:][1::2] == b"\0\0":
        output = output[len(output) % 2 :].decode("utf-16-le", errors="replace").encode()
    return [_decoded(line) for line in output.strip().rstrip(b"\x1a").splitlines()[-_MOST_LINES:]] or [""]


def _decoded(line: bytes) -> str:
    for encoding in ("utf-8-sig", locale.getencoding()):
        with suppress(UnicodeDecodeError, LookupError):
            return line.decode(encoding)
    return line.decode("cp1252", errors="replace")


def _answer_in(lines: list[str]) -> str:
    """The last line, or the last lines if they are an indented JSON object."""
    if lines[-1].strip() != "}":
        return lines[-1].strip()
    start = max((k for k, line in enumerate(lines) if line.startswith("{")), default=-1)
    return "\n".join(lines[start:]).strip()


def _kill(process: "subprocess.Popen[bytes]") -> None:
    from moea.base.process_trees import kill_tree  # Few runs need psutil.

    kill_tree(process.pid)
