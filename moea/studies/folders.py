"""Where a study keeps its runs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

from moea.config.identity import digest_of
from moea.config.plan import Case, Cell, Plan


class _HasFolder(Protocol):
    folder: str


def file_names(labels: Iterable[str]) -> list[str]:
    """Names that are safe on any system and in LaTeX, and distinct even where case is ignored."""
    names: list[str] = []
    for label in labels:
        name = stem = re.sub(r"[^a-z0-9]+", "-", label.lower()).strip("-")[:60] or "unnamed"
        while name in names:
            name = f"{stem}-{len(names) + 1}" if name == stem else f"{name}-2"
        names.append(name)
    return names


def cell_folder(case: Case, cell: Cell) -> str:
    """It does not depend on labels, so renaming an algorithm costs no runs."""
    return cell.folder or f"{folder_stem(case, cell)}-{cell.fingerprint}"


def folder_stem(case: Case, cell: Cell) -> str:
    algorithm = cell.identity.get("algorithm", {}).get("name", "imported")
    return file_names([f"{case.problem.name} m{case.problem.n_obj} {algorithm}"])[0]


def find_former_folders(plan: Plan, folder: Path, timeouts: Sequence[float | None]) -> None:
    """Point each cell at the runs that were claimed for it, or that version 0.1 or 0.2 stored under another name.

    Their names also depend on `on_error`, on `timeout`, which had one of the `timeouts`, and on whole source files.
    """
    if not (folder / "runs").is_dir():
        return
    claims = {path.stem: path.parent.name for path in folder.glob("runs/*/*.key")}
    stored = {path.name for path in (folder / "runs").iterdir()}
    handlings = [
        {"timeout": timeout, "on_error": on_error}
        for timeout in dict.fromkeys([plan.file.timeout, *timeouts, None])
        for on_error in dict.fromkeys([plan.file.on_error, "raise", "fail"])
    ]

    def found(stem: str, identity: dict[str, Any]) -> list[str]:
        names = (f"{stem}-{digest_of(identity | {'run': identity['run'] | own})}" for own in handlings)
        return [name for name in names if name in stored]

    claimed = set(claims.values())
    for case, cell in plan.cells:
        cell.folder = claims.get(cell.fingerprint, "")
        if cell.folder or not cell.former:
            continue
        stem, own = folder_stem(case, cell), cell_folder(case, cell)
        names = found(stem, cell.identity)
        if not names and own not in stored:
            # A folder of version 0.1 is not shared between cells that differ in what that version did not look at.
            names = [name for name in found(stem, cell.former()) if name not in claimed]
        if names and names != [own]:
            cell.folder = claims[cell.fingerprint] = names[0]
            claimed.add(cell.folder)


def claim_folders(plan: Plan, folder: Path) -> None:
    """Leave an empty file, named by the cell's fingerprint, in each folder that has another name.

    The folder is then still found after a comment, `timeout` or `on_error` has been changed.
    """
    for cell in (cell for _, cell in plan.cells if cell.folder):
        (folder / "runs" / cell.folder / f"{cell.fingerprint}.key").touch()


def run_path(folder: Path, cell: _HasFolder | str, seed: int) -> Path:
    return folder / "runs" / Path(cell if isinstance(cell, str) else cell.folder).name / f"seed-{seed}.npz"
