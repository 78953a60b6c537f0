"""An external program as the objective function."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.problems.outcome import Outcome
from moea.problems.problem import Maximize, Problem
from moea.problems.variables import Variable

_PLACEHOLDER = re.compile(r"\{([^\W\d][\w .-]*)\}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+\d])")
_QUOTED_LENGTH = 300

# Kept outside the problems, which must stay picklable.
_RUNNING: "dict[subprocess.Popen[bytes], int]" = {}


class External(Problem):
    """Runs `command`, with no shell, once for each solution.

    The variables arrive on standard input as one JSON object, and in the place of any `{name}` in the arguments;
    `{python}` is this interpreter. The last line printed is the answer: the objectives, inequalities and equalities as
    plain numbers, or a JSON object with each objective by name, the lists "g" and "h", and any extra outputs.
    A non-zero exit status or an unreadable answer makes that solution a failure.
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
    ) -> None:
        box: dict[str, Any] = {"lower": lower, "upper": upper, "n_var": n_var, "variables": variables}
        limits: dict[str, Any] = {"n_constr": n_constr, "n_eq": n_eq, "tolerance": tolerance}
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
        outcomes = [self._run(solution, timeout) for solution in self.decode(X)]
        return Outcome.join(outcomes) if outcomes else self.outputs.blank(0)

    def _arguments(self) -> dict[str, Any]:
        """Without the folder, so that a project can be moved."""
        return {key: value for key, value in super()._arguments().items() if key != "folder"}

    def abandon(self) -> None:
        """End the evaluations that other threads are still waiting for."""
        for process, owner in list(_RUNNING.items()):
            if owner == id(self):
                _kill_group(process)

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
        with subprocess.Popen([program, *arguments], cwd=self.folder, start_new_session=True, **pipes) as process:
            _RUNNING[process] = id(self)
            try:
                output, errors = process.communicate(json.dumps(solution, default=str).encode() + b"\n", timeout)
            except subprocess.TimeoutExpired:
                return self.outputs.failure(1, f"no answer within {timeout:g} s")
            finally:
                del _RUNNING[process]
                if process.returncode is None:
                    _kill_group(process)
        if process.returncode:
            return self.outputs.failure(1, f"exit status {process.returncode}: {_last_line(errors)[-_QUOTED_LENGTH:]}")
        try:
            return self._parse(_last_line(output))
        except (ValueError, TypeError) as error:
            return self.outputs.failure(1, f"unreadable answer {_last_line(output)[-_QUOTED_LENGTH:]!r}: {error}")

    def _parse(self, line: str) -> Outcome:
        answer: dict[str, Any] = {}
        if line.startswith("{"):
            answer = json.loads(line)
            keys = [*self.objectives, *["g"] * bool(self.n_constr), *["h"] * bool(self.n_eq)]
            if missing := [key for key in keys if key not in answer]:
                raise ValueError(f"the key {missing[0]!r} is missing")
            numbers = np.hstack([answer.pop(key) for key in keys]).astype(float)
        else:
            numbers = np.array(
                re.split(r"\s*[,;]\s*|\s+", _FORTRAN_EXPONENT.sub("e", line.strip("[]() "))), dtype=float
            )
        if len(numbers) != (n_expected := self.n_obj + self.n_constr + self.n_eq):
            raise ValueError(f"expected {n_expected} numbers, got {len(numbers)}")
        return Outcome(numbers[None, : self.n_obj], numbers[None, self.n_obj :], {0: answer} if answer else {})


def _last_line(output: bytes) -> str:
    encoding = "utf-16" if output[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return (output.decode(encoding, errors="replace").strip().splitlines() or [""])[-1].strip()


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    """End the program and whatever it started."""
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
