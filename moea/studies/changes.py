"""What has changed since a study last ran in a folder, and which stored runs still count."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from moea.base.errors import InputError
from moea.config.plan import Case, Cell, Plan
from moea.config.resolved import resolved_text
from moea.files.store import NewerFormat
from moea.studies.folders import cell_folder, find_former_folders, folder_stem
from moea.studies.manifest import Manifest, StoredCell


def find_stored_runs(plan: Plan, folder: Path, resume: bool) -> list[float | None]:
    """Point each cell at its folder, say which have lost theirs, and return every `timeout` that the study has had.

    With `resume`, a cell in which only the source code has changed keeps the folder that it last had.
    """
    try:
        earlier = Manifest.load(folder)
    except NewerFormat:
        raise
    except InputError:  # It is missing or damaged, and is made anew.
        earlier = None
    find_former_folders(plan, folder, timeouts := earlier.timeouts if earlier else [])
    changed: dict[bool, list[str]] = {True: [], False: []}
    for case, cell, before, is_code in _moved(plan, earlier) if earlier else ():
        has_own = (folder / "runs" / cell_folder(case, cell)).exists()
        if resume and is_code and not has_own and (folder / "runs" / before.folder).exists():
            cell.folder = Path(before.folder).name
        else:
            changed[is_code].append(f"{cell.caption} on {case.entry.caption}")
    for is_code, names in changed.items():
        if names:
            logging.getLogger("moea").warning(
                f"The {'source code' if is_code else 'settings'} changed for {names[0]}"
                + f" and {len(names) - 1} more" * (len(names) > 1)
                + ". The old runs are kept apart."
            )
    return list(dict.fromkeys([plan.file.timeout, *timeouts]))


def _moved(plan: Plan, earlier: Manifest) -> Iterator[tuple[Case, Cell, StoredCell, bool]]:
    """The cells that had another folder, each with what it was, and whether only its code has changed."""
    stored = {(case.caption, case.n_obj, cell.caption): cell for case in earlier.cases for cell in case.cells}
    by_settings = {cell.settings: cell for cell in stored.values()}
    is_same_file: bool | None = None
    for case, cell in plan.cells:
        before = stored.get((case.entry.caption, case.problem.n_obj, cell.caption))
        before = before or by_settings.get(cell.settings_digest)
        if not before or before.folder == cell_folder(case, cell):
            continue
        if before.settings or not cell.algorithm:
            yield case, cell, before, before.settings == cell.settings_digest
        else:  # Before version 0.3, only the run file tells.
            is_same_file = _has_same_runs(earlier, plan) if is_same_file is None else is_same_file
            yield case, cell, before, is_same_file and before.folder.startswith(folder_stem(case, cell))


def _has_same_runs(earlier: Manifest, plan: Plan) -> bool:
    old, new = (yaml.safe_load(text) for text in (earlier.settings, resolved_text(plan, plan.seeds[0])))
    return all(_holds(new[key], old[key]) for key in ("problems", "algorithms", "stop", "skip_repeats", "sort_stats"))


def _holds(new: Any, old: Any) -> bool:
    """Whether they are equal, but for keys that were added since and for the folders of source files."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_holds(new.get(key), value) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_holds, new, old))
    if isinstance(old, str) and isinstance(new, str) and ".py:" in old:
        return Path(old).name == Path(new).name
    return bool(old == new)
