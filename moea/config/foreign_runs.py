"""Finding and reading the runs that another tool made of one problem."""

import glob
import logging
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.entries import Entry
from moea.config.inputs import read_front, read_fronts
from moea.config.user_code import UserCode
from moea.files.platemo import is_saved_run, read_saved_run
from moea.indicators.inputs import signs
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import Problem

_FIELD = re.compile(r"(\*|\{(?:problem|Problem|n_obj|n_var|run)\})")


@dataclass
class ForeignRun:
    """The final front that a file holds. `facts` are further fields of a study's record, if the file has them."""

    path: Path
    F: Floats
    facts: dict[str, Any] = field(default_factory=dict)


def read_foreign_runs(pattern: str, entry: Entry, n_runs: int, code: UserCode) -> list[ForeignRun]:
    """`{run}` in the pattern counts from 1, and `*` takes files in natural order. One file may hold all the runs."""
    problem, fields = entry.made, {"{problem}": entry.label, "{n_obj}": entry.made.n_obj, "{n_var}": entry.made.n_var}
    if "{run}" in pattern:
        paths = [_only_file(pattern, fields | {"{run}": run + 1}, entry, code) for run in range(n_runs)]
    else:
        paths = _files(pattern, fields, entry, code)
    if len(paths) == 1 < n_runs and not is_saved_run(paths[0]):
        runs = [ForeignRun(paths[0], _non_dominated(F, problem)) for F in read_fronts(paths[0], problem)]
        n_found, found_as = len(runs), "sets of points in one file"
    else:
        runs = [_read(path, problem) for path in paths[:n_runs]]
        n_found, found_as = len(paths), "files"
    shown = _filled(pattern, fields)
    if n_found < n_runs:
        count = "1 file" if n_found == 1 else f"{n_found} {found_as}"
        raise InputError(f"{shown} gives {count} for {n_runs} runs" + "; use {run} or * in it" * ("*" not in pattern))
    if n_found > n_runs:
        logging.getLogger("moea").warning(f"{shown} gives {n_found} {found_as}; the first {n_runs} are used.")
    return runs[:n_runs]


def require_own_files(problems: list[tuple[Entry, list[ForeignRun]]]) -> None:
    """Refuse a pattern that gives one file to two different problems."""
    owners: dict[Path, Entry] = {}
    for entry, path in ((entry, run.path) for entry, runs in problems for run in runs):
        other = owners.setdefault(path, entry)
        if other is not entry and other.made.settings() != entry.made.settings():
            sizes = [name for name in ("n_obj", "n_var") if getattr(other.made, name) != getattr(entry.made, name)]
            advice = f"put {{{sizes[0]}}} into the pattern" if sizes else "give each a label, and use {problem}"
            if other.label != entry.label:
                advice = "let the pattern tell them apart, with {problem}"
            raise InputError(f"{path} would be scored for both {other.caption} and {entry.caption}; {advice}")


def _filled(pattern: str, fields: dict[str, Any]) -> str:
    return "".join(str(fields.get(part, part)) for part in _FIELD.split(pattern))


def _only_file(pattern: str, fields: dict[str, Any], entry: Entry, code: UserCode) -> Path:
    if len(paths := _files(pattern, fields, entry, code)) != 1:
        found = f"both {paths[0]} and {paths[1]}" if paths else "no file"
        raise InputError(f"{_filled(pattern, fields)} matches {found} for {entry.caption}")
    return paths[0]


def _files(pattern: str, fields: dict[str, Any], entry: Entry, code: UserCode) -> list[Path]:
    if "*" not in pattern and "{Problem}" not in pattern:
        return [code.path(_filled(pattern, fields))]
    parts = [str(fields.get(part, part)) for part in _FIELD.split(os.path.expanduser(pattern.replace("\\", "/")))]
    spellings = (r"[^\w/]*_*".join(map(re.escape, re.sub(r"[\W_]", "", name))) for name in (entry.label, entry.name))
    wild = {"*": "[^/]*", "{Problem}": f"(?:{'|'.join(spellings)})"}
    found = glob.glob("".join("*" if part in wild else glob.escape(part) for part in parts), root_dir=code.folder)
    # A field is not part of a longer name or number, as `dtlz1` is of `idtlz1` and `D10` of `D100`.
    edges = {"{Problem}": "(?<![a-z]){}(?![0-9])"} | dict.fromkeys(fields, "{}(?![0-9])")
    edges["{run}"] = "(?<![0-9]){}(?![0-9])"
    kinds = _FIELD.split(pattern)
    beside_star = [kind if "*" in kinds[max(0, k - 2) : k + 3] else "" for k, kind in enumerate(kinds)]
    whole = "".join(edges.get(k, "{}").format(wild.get(part, re.escape(part))) for k, part in zip(beside_star, parts))
    names = [name for name in found if re.fullmatch(whole, name.replace(os.sep, "/"), re.IGNORECASE)]
    names.sort(key=lambda name: [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)])
    return list(map(code.path, names))


def _read(path: Path, problem: Problem) -> ForeignRun:
    if not is_saved_run(path):
        return ForeignRun(path, _non_dominated(read_front(path, problem), problem))
    snapshots, seconds = read_saved_run(path)
    last, sign = snapshots[-1], signs(problem.maximize, problem.n_obj)
    for what, found, wanted in (("objectives", last.F, problem.n_obj), ("variables", last.X, problem.n_var)):
        if found.shape[1] != wanted:
            raise InputError(f"{path} has {found.shape[1]} {what}, and {problem.name} has {wanted}")
    *fronts, F = (_non_dominated(own.F[own.feasible] * sign, problem) for own in snapshots)
    facts = {"evaluations": last.evaluations, "seconds": seconds, "members": len(last.F)}
    return ForeignRun(path, F, facts | {"marks": [own.evaluations for own in snapshots[:-1]], "fronts": fronts})


def _non_dominated(F: Floats, problem: Problem) -> Floats:
    return F[non_dominated(F * signs(problem.maximize, problem.n_obj))]
