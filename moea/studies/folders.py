"""Where a study keeps its runs."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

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
    return cell.folder or f"{_stem(case, cell)}-{cell.fingerprint}"


def find_former_folders(plan: Plan, folder: Path, claim: bool) -> None:
    """Point each cell at the runs that version 0.1 stored for it under another name.

    To `claim` them is to leave an empty file there, named by the cell's fingerprint. They are then still found after a
    comment has been edited, and are never taken for those of a cell that differs in what version 0.1 did not look at.
    """
    claims = {path.stem: path.parent.name for path in folder.glob("runs/*/*.key")}
    cells = [(case, cell) for case in plan.cases for cell in case.cells]
    for case, cell in cells if (folder / "runs").is_dir() else ():
        cell.folder = claims.get(cell.fingerprint, "")
        if cell.former and not (folder / "runs" / cell_folder(case, cell)).exists():
            former = folder / "runs" / f"{_stem(case, cell)}-{digest_of(cell.former())}"
            if former.exists() and former.name not in claims.values():
                cell.folder = claims[cell.fingerprint] = former.name
                if claim:
                    (former / f"{cell.fingerprint}.key").touch()


def run_path(folder: Path, cell: _HasFolder | str, seed: int) -> Path:
    return folder / "runs" / Path(cell if isinstance(cell, str) else cell.folder).name / f"seed-{seed}.npz"


def _stem(case: Case, cell: Cell) -> str:
    algorithm = cell.identity.get("algorithm", {}).get("name", "imported")
    return file_names([f"{case.problem.name} m{case.problem.n_obj} {algorithm}"])[0]
