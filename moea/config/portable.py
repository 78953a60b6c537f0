"""A run file that names its files by relative paths, with the files that must go along."""

import os
import posixpath
import re
import shutil
import sys
from importlib.metadata import packages_distributions
from pathlib import Path, PurePosixPath
from typing import Any

from moea.base.errors import InputError
from moea.config.plan import Plan
from moea.config.user_code import UserCode, local_files

_OUTSIDE = "files"
_TEXT_KEYS = ("title", "label", "baseline", "variables", "objectives", "pattern", "initial")


class Portable:
    """Files keep their places below the run file's folder. Any other folder becomes `files/1`, `files/2` and so on.

    Attributes:
        data: The run file.
        files: Each file by its place beside the run file.
        folders: The place of each folder that files are taken from.
        left_out: The folders that the run file names, but whose files were not taken.
    """

    def __init__(self, plan: Plan, resolved: dict[str, Any]) -> None:
        self._plan, home = plan, plan.code.folder
        self.files: dict[str, Path] = {}
        # Below a folder such as /home, a relative path would still hold the user's name.
        self.folders = {} if home in Path.home().parents else {home: PurePosixPath()}
        self.left_out: list[Path] = []
        self.data = self._relocated(resolved)
        for _, cell in plan.cells:
            for run in cell.imported:
                self.add(run.path)

    def add(self, path: Path) -> str:
        """Take a file or a whole folder along, and return its place."""
        place = self._place(path, path.parent)
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                self.files[self._place(file, path.parent)] = file
        for file in _with_imports(path, path.parent) if path.suffix == ".py" else ():
            self.files[self._place(file, file.parent)] = file
        return place

    def _place(self, path: Path, folder: Path) -> str:
        """`folder` gets a place of its own, if `path` is in none that has one."""
        known = next((own for own in self.folders if path.is_relative_to(own)), folder)
        n_outside = sum(bool(place.name) for place in self.folders.values())
        self.folders.setdefault(known, PurePosixPath(_OUTSIDE, str(n_outside + 1)))
        return str(self.folders[known] / path.relative_to(known).as_posix())

    def _relocated(self, value: Any, key: str = "") -> Any:
        if key in _TEXT_KEYS:
            return value
        if isinstance(value, dict):
            if value.get("name") == "external":
                return self._external(value)
            return {own: self._relocated(item, own) for own, item in value.items()}
        if isinstance(value, list):
            return [self._relocated(item) for item in value]
        if not isinstance(value, str):
            return value
        if key == "fronts":
            fixed = Path(re.split(r"[*{]", value.replace("\\", "/"))[0] + "x").parent
            folder = self._plan.code.path(fixed)
            rest = PurePosixPath(value.replace("\\", "/")).parts[len(fixed.parts) :]
            return str(PurePosixPath(self._place(folder, folder), *rest))
        if UserCode.is_reference(value) and (".py:" in value or value.partition(":")[0] in sys.modules):
            where, name = (part.strip() for part in value.rsplit(":", 1))
            return f"{self.add(self._plan.code.path(where)) if where.endswith('.py') else self._module(where)}:{name}"
        return self._named(Path(value)) if _is_path(value) else value

    def _named(self, path: Path) -> str:
        """A folder elsewhere, such as one for scratch files, may hold anything. It goes along only on request."""
        if path.is_file() or self._plan.code.folder in path.parents:
            return self.add(path)
        self.left_out.append(path)
        return self._place(path, path)

    def _external(self, entry: dict[str, Any]) -> dict[str, Any]:
        """A solver's files are named relative to its folder, and only those that are named go along."""
        folder = Path(entry["folder"])
        place = self._place(folder, folder)

        def relocated(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: relocated(item) for key, item in value.items()}
            if isinstance(value, list):
                return list(map(relocated, value))
            if not isinstance(value, str) or not _is_path(str(folder / value)) or (folder / value) == folder:
                return value
            path = Path(os.path.normpath(folder / value))
            if path == Path(sys.executable):
                return "{python}"
            if value == entry["command"][0] and not path.is_relative_to(folder) and shutil.which(path.name):
                return path.name  # An installed program.
            is_program = value == entry["command"][0]  # Without a slash, it would be looked for among those installed.
            return "./" * is_program + posixpath.relpath(self._named(path), place)

        own = {key: relocated(entry[key]) for key in ("command", "templates", "copy") if key in entry}
        rest = self._relocated({key: item for key, item in entry.items() if key not in (*own, "name", "folder")})
        return entry | rest | own | {"folder": place}

    def _module(self, name: str) -> str:
        """A module that is not installed goes to the top, where a run file finds it."""
        file = getattr(sys.modules.get(name), "__file__", None)
        if name == "__main__" or not file:
            raise InputError(f"code of {name} cannot be packed: put it into a file, and name it as file.py:Name")
        path = Path(file).resolve()
        root = path.parents[name.count(".") + (path.name == "__init__.py")]
        if root == self._plan.code.folder or name.partition(".")[0] not in ("moea", *packages_distributions()):
            self.files |= {own.relative_to(root).as_posix(): own for own in _with_imports(path, root)}
        return name


def _with_imports(path: Path, root: Path) -> list[Path]:
    """A Python file, the local files that it imports, and the `__init__.py` of their packages."""
    found = local_files(path, root, set())
    for file in list(found):
        for package in (folder for folder in file.parents if root in folder.parents):
            if (package / "__init__.py").is_file():
                local_files(package / "__init__.py", root, found)
    return sorted(found)


def _is_path(text: str) -> bool:
    return os.path.isabs(text) and (os.path.isfile(text) or os.path.isdir(text)) and Path(text).parent != Path(text)
