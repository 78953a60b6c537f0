"""Which single run a folder holds, and whether a command may go on with it."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.plan import Plan
from moea.files.store import Format, NewerFormat, set_aside
from moea.running.results.result import Result
from moea.running.storing.added_parameters import added_defaults
from moea.running.storing.differences import differences
from moea.workflows.folders import put_away, require_no_other_results

FORMAT = Format("run", 3)

_Stored = TypeVar("_Stored")

MARKER, CHECKPOINT, RESULT, EVALUATED = "run.npz", "checkpoint.npz", "result.npz", "evaluated.csv"
ADVICE = "choose another --output, or start afresh with --force"


class Restart(NamedTuple):
    """`force` starts afresh, `resume` goes on although the user's code has changed, `retry_failed` as in `Run`."""

    force: bool = False
    resume: bool = False
    retry_failed: bool = False


@dataclass
class Marker:
    """`span` holds the least and the largest values of the first front that was written.

    With no known front, the reference point of the hypervolume comes from it, so it stays when the run is extended.
    `earlier` is the subfolder into which `--force` moved the files that were there before this run.
    """

    identity: dict[str, Any]
    seed: int
    stop: dict[str, Any]
    span: Floats | None = None
    earlier: str | None = None

    def fix_span(self, result: Result) -> None:
        F = result.best_found.F if len(result.best_found) > 1 else result.population.F[result.population.feasible]
        if self.span is None and len(F):
            self.span = np.array([F.min(axis=0), F.max(axis=0)])

    def save(self, folder: Path) -> None:
        FORMAT.save(folder / MARKER, vars(self))


def claim(folder: Path, plan: Plan, how: Restart) -> Marker:
    """Mark the folder as that of the plan's run, unless it holds the evaluations of another."""
    case = plan.cases[0]
    # A budget may grow, and a time limit or the handling of errors change, in a run that is under way.
    keys = "skip_repeats", "initial", "evaluated", "detect_penalties"
    fixed = {key: case.cells[0].identity["run"].get(key) for key in keys}
    seed = secrets.randbits(32) if plan.file.seed is None else plan.file.seed
    marker = Marker(case.cells[0].identity | {"run": fixed}, seed, case.stop.parameters())
    if how.force:
        _put_away(folder, marker, plan)
    else:
        require_no_other_results(folder, MARKER)
        if not _takes_over(folder, marker, plan, how):
            for name in (CHECKPOINT, RESULT, "archive.csv"):
                (folder / name).unlink(missing_ok=True)
            if (folder / EVALUATED).exists():  # A run with no checkpoint has left it, when an error ended that.
                _put_away(folder, marker, plan)
    marker.save(folder)
    return marker


def moved_inputs(folder: Path, force: bool) -> dict[Path, Path]:
    """Where the files are now that this folder's run may have started from. With `force`, newer ones come first."""
    with suppress(InputError):
        moved = _moved(folder, FORMAT.load(folder / MARKER).get("earlier"))
        return {old: new for old, new in moved.items() if not (force and old.exists())}
    return {}


def _put_away(folder: Path, marker: Marker, plan: Plan) -> None:
    """The run may start from one of the files that are moved, so the plan must follow them."""
    marker.earlier = put_away(folder)
    plan.code.moved |= _moved(folder, marker.earlier)


def _moved(folder: Path, earlier: str | None) -> dict[Path, Path]:
    return {folder.resolve() / path.name: path for path in (folder.resolve() / earlier).glob("*")} if earlier else {}


def _sound(path: Path, load: Callable[[Path], _Stored]) -> _Stored | None:
    """None if the file is missing or cannot be used. It is then set aside."""
    try:
        return load(path) if path.exists() else None
    except NewerFormat as error:
        raise InputError(f"{error}. Nothing was changed; {ADVICE}") from None
    except InputError:
        set_aside(path, "The run goes on without it")
        path.unlink()
        return None


def _takes_over(folder: Path, marker: Marker, plan: Plan, how: Restart) -> bool:
    """True if the folder holds this run, whose seed and span the marker then gets; False if it holds nothing."""
    if not (folder / MARKER).exists():
        return False
    earlier = _sound(folder / MARKER, lambda path: Marker(**FORMAT.load(path)))
    result = _sound(folder / RESULT, Result.load)
    stored = _sound(folder / CHECKPOINT, Result.load) or result
    if earlier is None:  # Only the checkpoint can still tell whether this is the same run.
        if not (stored and stored is not result and plan.file.checkpoint):
            _put_away(folder, marker, plan)
            return False
        earlier = replace(marker, seed=stored.seed if plan.file.seed is None else marker.seed)
    marker.earlier = earlier.earlier
    if result:
        earlier.fix_span(result)
    if stored is None or not (stored.evaluations or result or plan.by_sheets):  # A sheet may be out.
        return False
    if objection := _objection(folder, earlier, marker, plan, how.resume):
        if stored.stopped_by == "failures" and stored.failures == stored.evaluations:
            return False  # The user has corrected what made every call fail.
        raise InputError(objection)
    marker.seed, marker.span = earlier.seed, earlier.span
    return True


def _objection(folder: Path, earlier: Marker, marker: Marker, plan: Plan, resume: bool) -> str:
    cell = plan.cases[0].cells[0]
    assert cell.algorithm is not None and cell.former is not None
    defaults = added_defaults(type(cell.algorithm))
    old: dict[str, Any]
    new: dict[str, Any]
    old, new = (
        own.identity | {"algorithm": defaults | own.identity["algorithm"], "seed": own.seed, "code": ""}
        for own in (earlier, marker)
    )
    old["run"] = dict.fromkeys(new["run"]) | old["run"]  # Version 0.1 lacks some keys.
    if plan.file.seed is None:
        del new["seed"]
    if not ((folder / CHECKPOINT).exists() and plan.file.checkpoint):  # Then the run starts again: only the same may.
        old["stop"], new["stop"] = dict.fromkeys(marker.stop) | earlier.stop, marker.stop
    if found := differences(old, new):
        return f"{folder} holds the results of another run: {found}. To keep them, {ADVICE}"
    if (
        resume
        or earlier.identity["code"] == marker.identity["code"]
        or earlier.identity["code"] == cell.former()["code"]
    ):
        return ""
    return f"your source code has changed since the run in {folder}: go on all the same with --resume, {ADVICE}"
