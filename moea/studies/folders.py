"""Where a study keeps its runs."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from moea.config.plan import Case, Cell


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


def run_path(folder: Path, cell: _HasFolder | str, seed: int) -> Path:
    return folder / "runs" / Path(cell if isinstance(cell, str) else cell.folder).name / f"seed-{seed}.npz"


def _stem(case: Case, cell: Cell) -> str:
    algorithm = cell.identity.get("algorithm", {}).get("name", "imported")
    return file_names([f"{case.problem.name} m{case.problem.n_obj} {algorithm}"])[0]
