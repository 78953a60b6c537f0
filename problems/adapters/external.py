"""An external program as the objective function."""

import json
import logging
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from copy import copy as shallow_copy
from pathlib import Path
from typing import Any, Literal

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.problems.adapters.call_folders import CallFiles, Copies, Readings, Templates, Unanswered, new_folder
from moea.problems.adapters.placeholders import Placeholders
from moea.problems.adapters.programs import NOT_FINITE, Call, abandon_calls, call_of, lines_of, number_in
from moea.problems.constraints import Constraint
from moea.problems.outcome import Outcome
from moea.problems.problem import Maximize, Problem, Rules
from moea.problems.variables import Choice, Variable

SCRIPTS = (".py", ".sh", ".m", ".r", ".jl", ".js", ".pl", ".bat", ".ps1")

_PLACEHOLDER = re.compile(r"\{([^\W\d][\w .-]*)\}")
_NO_BRACKETS = str.maketrans("", "", "[]()")
_QUOTED_LENGTH = 300
_MOST_LINES = 10_000


class External(Problem):
    """Runs `command`, with no shell, once for each solution.

    The variables arrive on standard input as one JSON object, and in the place of any `{name}` in the arguments.
    The last line printed is the answer: the objectives and the constraints as plain numbers, or a JSON object that
    has them by name, with any extra outputs. Constraints that have no names are the lists "g" and "h".
    A non-zero exit status or an unreadable answer makes that solution a failure.

    With `templates`, `copy` or `read`, each call runs in a new folder, `calls/ID`, which the extra output "folder"
    names. The program and any script among its arguments are still found in `folder`.

    Args:
        command: The program and then each argument. `{python}` stands for this interpreter.
        folder: Where the program runs, or where its files and `calls` are. By default it is the current folder.
        templates: For each input file of the program, the path of its template. There `{name}` and `{name:10.4f}`
            stand for a variable's value, and other braces stay as they are.
        copy: Files and folders that each call gets a copy of.
        read: In the place of the last line printed: for each objective, constraint and extra output, a "file" and a
            "pattern". The value is the first group of the last match of that regular expression. With no file, what
            the program prints is searched.
        keep_folders: Whether the folders of "all" calls are kept, or only those of the "failed" ones.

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
        rules: Rules | None = None,
        templates: Templates | None = None,
        copy: Copies | None = None,
        read: Readings | None = None,
        keep_folders: Literal["all", "failed"] = "all",
        noisy: bool = False,
    ) -> None:
        box: dict[str, Any] = {"lower": lower, "upper": upper, "n_var": n_var, "variables": variables}
        limits: dict[str, Any] = {
            "n_constr": n_constr,
            "n_eq": n_eq,
            "tolerance": tolerance,
            "constraints": constraints,
            "noisy": noisy,
        }
        super().__init__(n_obj=n_obj, objectives=objectives, maximize=maximize, rules=rules, **box, **limits)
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
        if keep_folders not in ("all", "failed"):
            raise InputError(unknown("keep_folders setting", keep_folders, ("all", "failed")), ("keep_folders",))
        self._keep_folders, self._calls = keep_folders, self.folder / "calls"
        has_folders = not (templates is None and copy is None and read is None)
        self._files = CallFiles(templates or {}, copy or (), read or {}, self.folder) if has_folders else None
        self._placeholders = Placeholders(names, takes_formats=has_folders)
        if self._files:
            self._check_files(self._files)

    def evaluate(self, X: Floats) -> Any:
        return self.outputs.as_returned(self.outcome(self.as_rows(X)))

    def outcome(self, X: Floats, timeout: float | None = None) -> Outcome:
        """The outcome of a call for each row. A call that outlasts `timeout` seconds is killed, with all it started."""
        outcomes = [self._run(solution, timeout) for solution in self.decode(X)]
        return Outcome.join(outcomes) if outcomes else self.outputs.blank(0)

    def abandon(self) -> None:
        """End the evaluations that other threads are still waiting for."""
        abandon_calls(self)

    def _arguments(self) -> dict[str, Any]:
        """Without the folder, so that a project can be moved."""
        kept = {key: value for key, value in super()._arguments().items() if key != "folder"}
        return kept | (self._files.identity if self._files else {})

    def _check_files(self, files: CallFiles) -> None:
        if files.readings:
            for name in (name for name in (*self.objectives, *self.constraint_names) if name not in files.readings):
                raise InputError(f"read does not say where {name!r} is; it has {', '.join(files.readings)}", ("read",))
        extremes: dict[str, list[Any]] = {"python": [sys.executable]}
        for name, lower, upper in zip(self.columns, self.lower, self.upper) if not self.variables else ():
            extremes[name] = [lower, upper]
        for name, variable in (self.variables or {}).items():
            ends = [variable.decode(np.full(variable.width, bound).tolist()) for bound in variable.bounds]
            extremes[name] = list(variable.options) if isinstance(variable, Choice) else ends
        texts = {f"the template of {name}": deck.text for name, deck in files.decks.items()}
        texts["the command"] = " ".join(self.command[1:])
        for where, text in texts.items():
            self._placeholders.check(text, extremes, where)
        used = self._placeholders.names_in(" ".join(texts.values()))
        if files.decks and (unused := [name for name in self.variables or self.columns if name not in used]):
            logging.getLogger("moea").warning(
                f"No template or argument holds {', '.join(f'{{{name}}}' for name in unused)}, so the solver gets that "
                "only on its standard input. Is a placeholder misspelt?"
            )

    def _find_program(self) -> str:
        name = self.command[0]
        if name == "{python}":
            return name
        found = shutil.which(str(self.folder / name)) if os.path.dirname(name) else shutil.which(name)
        if not (found := found or shutil.which(str(self.folder / name))):
            raise InputError(f"the program {name!r} is not found, or is not executable", ("command",))
        return os.path.abspath(found)

    def _run(self, solution: dict[str, Any], timeout: float | None) -> Outcome:
        with call_of(self) as call:
            if not self._files:
                return self._answer(call, solution, timeout, self.folder, {})
            folder = new_folder(self._calls)
            copied = self._files.put_into(folder, self._placeholders, self._values(solution))
            outcome = self._answer(call, solution, timeout, folder, copied)
        name = f"{folder.parent.name}/{folder.name}"
        if not np.isfinite(outcome.F).all() or np.isnan(outcome.G).any():
            outcome.reasons.update({row: f"{reason} (in {name})" for row, reason in outcome.reasons.items()})
        elif self._keep_folders == "failed":
            shutil.rmtree(folder, ignore_errors=True)
            return outcome
        extras = outcome.extras.setdefault(0, {})
        extras["call folder" if "folder" in extras else "folder"] = name
        return outcome

    def _values(self, solution: dict[str, Any]) -> dict[str, Any]:
        return {"python": sys.executable} | solution

    def _argument(self, part: str, values: dict[str, Any]) -> str:
        if self._files and part.lower().endswith(SCRIPTS):
            is_own = Path(part).as_posix() in (*self._files.decks, *self._files.copies)
            if not is_own and os.path.isfile(self.folder / part):
                return str(self.folder / part)
        return self._placeholders.filled(part, values)

    def _answer(
        self, call: Call, solution: dict[str, Any], timeout: float | None, folder: Path, copied: dict[str, int]
    ) -> Outcome:
        program = sys.executable if self._program == "{python}" else self._program
        command = [program, *(self._argument(part, self._values(solution)) for part in self.command[1:])]
        given = json.dumps(solution, default=_as_json).encode() + b"\n"
        try:
            status, output, errors = call.run(command, folder, given, timeout, logs=self._files is not None)
        except subprocess.TimeoutExpired:
            return self.outputs.failure(1, f"no answer within {timeout:g} s")
        if status:
            return self.outputs.failure(1, f"exit status {status}: {lines_of(errors, 1)[0].strip()[-_QUOTED_LENGTH:]}")
        if self._files and self._files.readings:
            try:
                values = self._files.read_from(folder, output, copied, [*self.objectives, *self.constraint_names])
            except Unanswered as error:
                return self.outputs.failure(1, str(error))
            F, G = (np.array([[values[name] for name in own]]) for own in (self.objectives, self.constraint_names))
            extras = {name: own for name, own in values.items() if name not in self.objectives + self.constraint_names}
            return Outcome(F, G, {0: extras} if extras else {})
        answer = _answer_in(lines_of(output.lstrip(), _MOST_LINES))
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
        words = re.split(r"\s*[,;]\s*|\s+", NOT_FINITE.sub("nan", answer).translate(_NO_BRACKETS).strip())
        numbers = list(map(number_in, words))
        if len(numbers) != (n_expected := self.n_obj + self.n_constr + self.n_eq):
            raise ValueError(f"expected {n_expected} numbers, got {len(numbers)}")
        outcome.F[0], outcome.G[0] = numbers[: self.n_obj], numbers[self.n_obj :]
        return outcome


def with_calls_in(problem: Problem, calls: Path) -> Problem:
    """The same problem. If its calls have numbered folders, those are made in `calls`."""
    if isinstance(problem, External) and problem._files:
        problem = shallow_copy(problem)
        problem._calls = calls
    return problem


def notice_shared_folder(problem: Problem) -> None:
    """For a problem that is about to be called several times at once."""
    if isinstance(problem, External) and not problem._files:
        logging.getLogger("moea").warning(
            f"The workers share one folder, {problem.folder}. If the program uses files with fixed names, calls will "
            "read each other's results. Give each a folder of its own with templates, copy or read; `copy: []` will do."
        )


def _as_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _answer_in(lines: list[str]) -> str:
    """The last line, or the last lines if they are an indented JSON object."""
    if lines[-1].strip() != "}":
        return lines[-1].strip()
    start = max((k for k, line in enumerate(lines) if line.startswith("{")), default=-1)
    return "\n".join(lines[start:]).strip()
